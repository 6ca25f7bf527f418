//! Prints an SDPA file.

use std::io;
use std::io::{BufWriter, Write};

use super::encode::{Encoding, Entry};
use crate::formats::unscale::shortest_unscaled;

pub(super) fn write(encoding: &Encoding, output: impl Write) -> io::Result<()> {
    let mut output = BufWriter::new(output);
    write_comments(encoding, &mut output)?;
    writeln!(output, "{}\n{}", encoding.objective.len(), encoding.blocks.len())?;
    let sizes =
        encoding.blocks.iter().map(|block| block.order as i64 * if block.is_diagonal { -1 } else { 1 });
    write_list(sizes, &mut output)?;
    // Adding zero turns -0.0 into 0.0.
    write_list(encoding.objective.iter().map(|cost| cost + 0.0), &mut output)?;
    let mut scratch = String::new();
    for &Entry { matrix, block, row, column, value, is_scaled } in &encoding.entries {
        let value = if is_scaled { shortest_unscaled(value, &mut scratch) } else { value };
        writeln!(output, "{matrix} {} {} {} {value:?}", block + 1, row + 1, column + 1)?;
    }
    if !encoding.integers.is_empty() {
        writeln!(output, "*INTEGER")?;
        encoding.integers.iter().try_for_each(|variable| writeln!(output, "*{}", variable + 1))?;
    }
    output.flush()
}

fn write_comments(encoding: &Encoding, output: &mut impl Write) -> io::Result<()> {
    let relation = if encoding.is_negated { "is the negative of" } else { "equals" };
    writeln!(output, "* Written by robust-sdp. The optimal value of this file {relation} the model's.")?;
    if encoding.is_dual {
        writeln!(
            output,
            "* The model's variables are in the dual matrix Y, so infeasible and unbounded swap."
        )?;
    } else {
        writeln!(output, "* The model's variables are the vector x.")?;
    }
    if encoding.has_constant {
        writeln!(output, "* The last entry of x carries the constant term of the objective.")?;
    }
    Ok(())
}

/// `Debug` prints the shortest exact decimal, and unlike `Display` uses an exponent where one helps.
fn write_list(
    numbers: impl Iterator<Item = impl std::fmt::Debug>,
    output: &mut impl Write,
) -> io::Result<()> {
    for (position, number) in numbers.enumerate() {
        write!(output, "{}{number:?}", if position == 0 { "" } else { " " })?;
    }
    writeln!(output)
}

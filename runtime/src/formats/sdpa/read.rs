//! The entries of an SDPA file, gathered into a conic program with one row for each block entry.

use robust_sdp_conic::cones::{Cone, push_cone};
use robust_sdp_conic::problem::Problem;

use super::entry::Entry;
use super::fields::{data_lines, fields, finite_number, integer};
use super::header::Header;
use super::{Block, dense, header};
use crate::formats::notes::Notes;
use crate::formats::text::{Line, Quoted, invalid_file};
use crate::words::listed;
use crate::{Error, ErrorKind, Result};

/// The program that the text of an SDPA file states.
pub fn parse(text: &str, notes: &mut Notes) -> Result<Problem> {
    let mut lines = data_lines(text);
    let Header { blocks, objective } = header::read(&mut lines, text.len())?;
    let mut problem =
        Problem { variable_cones: vec![Cone::Free(objective.len())], objective, ..Default::default() };
    let mut placed = Vec::with_capacity(blocks.len());
    let mut row_count = 0;
    for block in blocks {
        placed.push((block, row_count));
        row_count += block.cone().dimension();
        push_cone(&mut problem.constraint_cones, block.cone());
    }

    let count = problem.variable_count();
    let mut entries =
        match lines.clone().map(|line| parse_entry(line?, count, &placed)).collect::<Result<Vec<_>>>() {
            Ok(entries) => check_unused(&entries, &problem.objective, notes).map(|()| entries)?,
            Err(_) if dense::is_dense(lines.clone(), count, &placed) => dense::read(lines, count, &placed)?,
            Err(error) => return Err(error),
        };
    entries.sort_unstable_by_key(Entry::place);
    refuse_repeats(&entries)?;

    problem.integers = super::integers::read(text, problem.variable_count())?;
    problem.offset = vec![0.0; row_count];
    let mut rest = &entries[..];
    for row in 0..row_count {
        let (mut terms, later) =
            rest.split_at(rest.iter().take_while(|entry| entry.row as usize == row).count());
        rest = later;
        if let [constant @ Entry { matrix: 0, .. }, others @ ..] = terms {
            (problem.offset[row], terms) = (-constant.value, others);
        }
        problem.matrix.push_row(terms.iter().map(|entry| (entry.matrix as usize - 1, entry.value)));
    }
    Ok(problem)
}

/// Reads `matrix block row column value`. Each block comes with its first row in the program.
fn parse_entry(line: Line<'_>, variable_count: usize, blocks: &[(Block, usize)]) -> Result<Entry> {
    let mut rest = fields(line);
    let [Some(matrix), Some(block), Some(i), Some(j), Some(value), None] = [(); 6].map(|()| rest.next())
    else {
        let count = fields(line).count();
        let text = Quoted(line.text.trim());
        let hint = if count < 5 { "; is the file cut short?" } else { "" };
        return Err(line.error(format_args!(
            "an entry has 5 fields (matrix, block, row, column, value), but {text} has {count}{hint}"
        )));
    };
    let index = |field, what, first: usize, last: usize| match usize::try_from(integer(line, field, what)?) {
        Ok(index) if (first..=last).contains(&index) => Ok(index - first),
        _ => {
            Err(line.error(format_args!("{what} is {}, outside the range {first} to {last}", Quoted(field))))
        }
    };
    let number = index(block, "the block number", 1, blocks.len())?;
    let (block, first_row) = blocks[number];
    // SCIP-SDP negates the number of a variable that switches a linear row on.
    if block.is_diagonal
        && (-(variable_count as i64)..0).contains(&integer(line, matrix, "the matrix number")?)
    {
        let cause = "a negative matrix number declares an indicator constraint, which is not supported; write the \
            row with a large constant times the variable";
        return Err(line.locate(Error::new(ErrorKind::Unsupported, cause)));
    }
    let matrix = index(matrix, "the matrix number", 0, variable_count)?;
    let (i, j) = (index(i, "the row", 1, block.order)?, index(j, "the column", 1, block.order)?);
    if block.is_diagonal && i != j {
        return Err(line.error(format_args!(
            "entry ({}, {}) is off the diagonal, but block {} is diagonal",
            i + 1,
            j + 1,
            number + 1
        )));
    }
    Entry::new(line, matrix, (block, first_row), (i, j), finite_number(line, value, "the value")?)
}

/// Notes the variables that no constraint holds. The format does not count its entries, so last matrices
/// that never come are also the only sign of a file cut between two lines.
fn check_unused(entries: &[Entry], objective: &[f64], notes: &mut Notes) -> Result<()> {
    /// More matrices than this are missing because the file is cut short, even if their variables cost nothing.
    const MOST_MISSING: usize = 10;
    let Some(last) = entries.last() else {
        return Err(invalid_file("the file is cut short: it has no entries after the objective"));
    };
    let (count, mut is_used) = (objective.len(), vec![false; objective.len() + 1]);
    entries.iter().for_each(|entry| is_used[entry.matrix as usize] = true);
    let missing = is_used[1..].iter().rev().take_while(|&&is_used| !is_used).count();
    if missing > MOST_MISSING
        || missing == count
        || objective[count - missing..].iter().any(|&cost| cost != 0.0)
    {
        return Err(invalid_file(format!(
            "line {}: the file is cut short: it ends with no entry of matrix {count} \
             (if that matrix is zero, add the line `{count} 1 1 1 0`)",
            last.line
        )));
    }
    let unused: Vec<_> =
        (1..=count).filter(|&matrix| !is_used[matrix]).map(|matrix| matrix.to_string()).collect();
    let doubt = if missing > 0 { "; if that is not meant, the file is cut short" } else { "" };
    notes.count(
        "kept",
        unused.len(),
        "variable",
        &format!(" that no constraint holds: {}{doubt}", listed(&unused, ", ")),
    );
    Ok(())
}

/// Solvers disagree on whether repeats add up or replace each other, so neither is guessed.
fn refuse_repeats(sorted: &[Entry]) -> Result<()> {
    let Some([a, b]) = sorted.array_windows().find(|[a, b]| a.place() == b.place()) else {
        return Ok(());
    };
    Err(invalid_file(format!(
        "line {}: duplicate of the entry on line {}; give each entry once, in either triangle",
        a.line.max(b.line),
        a.line.min(b.line)
    )))
}

//! The sections of coefficients. Each line becomes an entry of one table.

use linalg::packed;

use super::records::{Section, index, weighted_value};
use super::structure::Side;
use crate::Result;
use crate::formats::text::{Line, invalid_file};

/// The row of the objective, and the column of the constants. It sorts last.
pub(super) const OUTER: u32 = u32::MAX;

/// A coefficient, with its value packed. The limits on size keep both indices below [`OUTER`].
pub(super) struct Entry {
    pub row: u32,
    pub column: u32,
    pub value: f64,
    line: usize,
}

/// What a section's lines name among the rows, or among the columns.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Target {
    /// Nothing: the row is the objective, or the column is the constant.
    Outer,
    Scalar,
    Matrix,
}

/// Each section with its rows and its columns, in the order that the manual lists them.
pub(super) const SECTIONS: [(&str, Target, Target); 8] = [
    ("OBJFCOORD", Target::Outer, Target::Matrix),
    ("OBJACOORD", Target::Outer, Target::Scalar),
    ("OBJBCOORD", Target::Outer, Target::Outer),
    ("FCOORD", Target::Scalar, Target::Matrix),
    ("ACOORD", Target::Scalar, Target::Scalar),
    ("BCOORD", Target::Scalar, Target::Outer),
    ("HCOORD", Target::Matrix, Target::Scalar),
    ("DCOORD", Target::Matrix, Target::Outer),
];

/// One axis of the table, as a section addresses it.
pub(super) struct Axis<'a> {
    pub target: Target,
    pub side: &'a Side,
    /// What messages call a scalar and a matrix.
    pub names: [&'static str; 2],
}

impl Axis<'_> {
    fn leading_fields(&self) -> usize {
        usize::from(self.target != Target::Outer)
    }

    /// The position that `number` and, in a matrix, `within` name, and the weight of a value there.
    fn locate(&self, line: Line<'_>, number: &str, within: [&str; 2]) -> Result<(u32, f64)> {
        let Side { scalar_count, matrices, .. } = self.side;
        Ok(match self.target {
            Target::Outer => (OUTER, 1.0),
            Target::Scalar => (index(line, number, *scalar_count, self.names[0])? as u32, 1.0),
            Target::Matrix => {
                let matrix = matrices[index(line, number, matrices.len(), self.names[1])?];
                let i = index(line, within[0], matrix.order, "matrix row")?;
                let j = index(line, within[1], matrix.order, "matrix column")?;
                ((scalar_count + matrix.first + packed::index(i, j)) as u32, packed::weight(i, j))
            }
        })
    }
}

/// Reads lines of the form `[constraint] [variable] [matrix row, matrix column] value`.
pub(super) fn read(
    section: &mut Section<'_, '_>,
    rows: &Axis<'_>,
    columns: &Axis<'_>,
    entries: &mut Vec<Entry>,
) -> Result<()> {
    let leading = rows.leading_fields() + columns.leading_fields();
    let has_matrix = rows.target == Target::Matrix || columns.target == Target::Matrix;
    let value_field = leading + if has_matrix { 2 } else { 0 };
    // The objective's constant is the one section with no count.
    let count = if leading == 0 { 1 } else { section.count()?.1 };
    for _ in 0..count {
        let (line, fields) = section.fields(value_field + 1)?;
        let within = [fields[leading], fields[leading + 1]];
        let (row, row_weight) = rows.locate(line, fields[0], within)?;
        let (column, column_weight) = columns.locate(line, fields[rows.leading_fields()], within)?;
        let value = weighted_value(line, fields[value_field], row_weight * column_weight)?;
        entries.push(Entry { row, column, value, line: line.number });
    }
    Ok(())
}

/// Sorts by row and then by column. The format forbids repeats, also of a mirror entry.
pub(super) fn sort_distinct(entries: &mut [Entry]) -> Result<()> {
    let place = |entry: &Entry| u64::from(entry.row) << 32 | u64::from(entry.column);
    entries.sort_unstable_by_key(place);
    let Some([a, b]) = entries.array_windows().find(|[a, b]| place(a) == place(b)) else {
        return Ok(());
    };
    Err(invalid_file(format!(
        "line {}: duplicate of the coordinate on line {}; give each once, and in one triangle of a matrix",
        a.line.max(b.line),
        a.line.min(b.line)
    )))
}

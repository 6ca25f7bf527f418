//! An entry of one of the matrices of an SDPA file, as a coefficient of the conic program.

use linalg::packed;

use super::Block;
use crate::Result;
use crate::formats::text::Line;

/// An entry of `F_matrix`, with its value packed. The header's limits keep both indices in range.
pub(super) struct Entry {
    pub row: u32,
    pub matrix: u32,
    pub value: f64,
    pub line: usize,
}

impl Entry {
    /// Entry (i, j) of a block, which comes with its first row in the program.
    pub fn new(
        line: Line,
        matrix: usize,
        (block, first_row): (Block, usize),
        (i, j): (usize, usize),
        value: f64,
    ) -> Result<Self> {
        let packed_value = value * packed::weight(i, j);
        if !packed_value.is_finite() {
            return Err(line.error(format_args!("the value `{value:e}` is too large")));
        }
        let row = first_row + if block.is_diagonal { i } else { packed::index(i, j) };
        Ok(Self { row: row as u32, matrix: matrix as u32, value: packed_value, line: line.number })
    }

    pub fn place(&self) -> u64 {
        u64::from(self.row) << 32 | u64::from(self.matrix)
    }
}

//! Symmetric matrices in files: Matrix Market, or a square table.

mod entry;
mod grid;
mod labels;
pub(super) mod market;
mod survey;
mod symmetric;

use std::path::Path;

use nalgebra_sparse::CsrMatrix;

use super::foreign;
use super::notes::Notes;
use super::text::{decode, parse_file};
use crate::Result;

pub(super) use self::entry::{Entry, differ_by_rounding};
pub(super) use self::grid::Grid;
/// A symmetric matrix, and how it was read.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MatrixFile {
    /// Both triangles and the diagonal, with no zeros.
    pub matrix: CsrMatrix<f64>,
    /// The name of each row and column, if the file gives names.
    pub labels: Option<Vec<String>>,
    /// What was averaged, ignored or assumed, in words to show to the user.
    pub notes: Vec<String>,
}

/// Reads the matrix alone, as [`read_matrix_file`] does with its labels and notes.
pub fn read_matrix(path: impl AsRef<Path>) -> Result<CsrMatrix<f64>> {
    parse_file(path.as_ref(), parse_matrix)
}

/// Reads the matrix alone, as [`parse_matrix_file`] does with its labels and notes.
///
/// ```
/// let file = b"%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 3\n2 1 -1\n";
/// assert_eq!(robust_sdp::formats::parse_matrix(file)?.values(), [3.0, -1.0, -1.0]);
/// # Ok::<(), robust_sdp::Error>(())
/// ```
pub fn parse_matrix(bytes: &[u8]) -> Result<CsrMatrix<f64>> {
    Ok(parse_matrix_file(bytes)?.matrix)
}

/// Reads a symmetric matrix from a file, as [`parse_matrix_file`] does from memory.
pub fn read_matrix_file(path: impl AsRef<Path>) -> Result<MatrixFile> {
    parse_file(path.as_ref(), parse_matrix_file)
}

/// Reads a symmetric matrix: in Matrix Market format, or as CSV or plain text with or without labels.
///
/// Mirror entries that differ by rounding are averaged, and a note says so. An entry given twice is an
/// error, because some tools mean the sum by that and others the last value.
///
/// ```
/// let file = robust_sdp::formats::parse_matrix_file(b";oil;gas\noil;2;0,5\ngas;0,5;1\n")?;
/// assert_eq!(file.matrix.values(), [2.0, 0.5, 0.5, 1.0]);
/// assert_eq!(file.labels.unwrap(), ["oil", "gas"]);
/// # Ok::<(), robust_sdp::Error>(())
/// ```
pub fn parse_matrix_file(bytes: &[u8]) -> Result<MatrixFile> {
    let text = decode(bytes)?;
    if market::has_banner(&text) {
        let mut notes = Notes::default();
        let matrix = symmetric::from_market(&text, &mut notes)?;
        return Ok(MatrixFile { matrix, labels: None, notes: notes.0 });
    }
    foreign::refuse_text(&text, "the matrix")?;
    let grid = Grid::find(&text)?;
    let labels = grid.labels()?;
    let mut notes = grid.notes.clone();
    Ok(MatrixFile { matrix: symmetric::from_grid(&grid, &mut notes)?, labels, notes: notes.0 })
}

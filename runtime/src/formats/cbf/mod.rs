//! Conic Benchmark Format, as in H. A. Friberg's reference manual for CBLIB.

mod assemble;
mod coordinates;
mod power;
mod read;
mod records;
mod structure;
mod write;

use std::io::Write;
use std::path::Path;

use super::text;
use crate::conic::ConicProblem;
use crate::{Model, Result};

pub(super) use self::read::{is_cbf, parse};
/// Reads a file in Conic Benchmark Format (`.cbf`), as [`parse_cbf`] does. Errors name the file.
pub fn read_cbf(path: impl AsRef<Path>) -> Result<Model> {
    text::parse_file(path.as_ref(), parse_cbf)
}

/// Reads the contents of a file in Conic Benchmark Format, versions 1 to 4.
///
/// The model has one variable, the vector `"x"`. It starts with the file's scalar variables, in
/// their order and with their signs. Each matrix variable follows, packed as in
/// [`Cone::Psd`](crate::conic::Cone::Psd). Reading stops at `CHANGE`, and [`Model::notes`] says so.
///
/// # Errors
///
/// [`InvalidFile`](crate::ErrorKind::InvalidFile) for a fault in the file,
/// [`TooLarge`](crate::ErrorKind::TooLarge) for sizes past the [limits](crate::limits), and
/// [`Unsupported`](crate::ErrorKind::Unsupported) for rank-one constraints and for cones that the library lacks.
pub fn parse_cbf(bytes: &[u8]) -> Result<Model> {
    super::problem::model(&text::decode(bytes)?, parse)
}

/// Writes any conic program in Conic Benchmark Format, with the same sense and optimal value. For a
/// model, pass its [`counterpart`](Model::counterpart).
///
/// Semidefinite variables become `PSDVAR`, and the others `VAR`, each in their order. The format lets
/// no `PSDVAR` hold integers or enter a `PSDCON`, so such a matrix becomes scalars and a `PSDCON`.
///
/// # Errors
///
/// Those of [`ConicProblem::validate`], before anything is written, and [`Io`](crate::ErrorKind::Io).
pub fn write_cbf(problem: &ConicProblem, output: impl Write) -> Result<()> {
    problem.validate()?;
    Ok(write::write(problem.clone().into(), output)?)
}

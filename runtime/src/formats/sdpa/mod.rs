//! SDPA format, sparse or dense: minimize `c'x`, with `sum_i x_i F_i - F_0` positive semidefinite.

mod dense;
mod encode;
mod entry;
mod fields;
mod header;
mod integers;
mod read;
mod write;

use std::io::Write;
use std::path::Path;

use robust_sdp_conic::cones::Cone;
use robust_sdp_conic::problem::Problem;
use robust_sdp_conic::problem::conversion::Conversion;

use super::text;
use crate::conic::ConicProblem;
use crate::{Model, Result};

pub(super) use self::read::parse;
/// Reads a file in SDPA format, sparse (`.dat-s`) or dense (`.dat`), as [`parse_sdpa`] does. Errors name the file.
pub fn read_sdpa(path: impl AsRef<Path>) -> Result<Model> {
    text::parse_file(path.as_ref(), parse_sdpa)
}

/// Reads the contents of a file in SDPA format, sparse or dense.
///
/// The model minimizes `c'x` over its one variable, the vector `"x"`, with `sum_i x_i F_i - F_0`
/// positive semidefinite. An `*INTEGER` section lists the entries of x that are whole numbers.
///
/// # Errors
///
/// [`InvalidFile`](crate::ErrorKind::InvalidFile) for a fault in the file,
/// [`TooLarge`](crate::ErrorKind::TooLarge) for sizes past the [limits](crate::limits), and
/// [`Unsupported`](crate::ErrorKind::Unsupported) for a `*RANK1` section or an indicator constraint.
pub fn parse_sdpa(bytes: &[u8]) -> Result<Model> {
    super::problem::model(&text::decode(bytes)?, parse)
}

/// Writes any conic program in SDPA sparse format. For a model, pass its
/// [`counterpart`](Model::counterpart).
///
/// The program's variables become SDPA's vector x, or its dual matrix Y if that gives fewer
/// constraint matrices. SDPA minimizes over x and maximizes over Y, so the file's optimal value is
/// either the program's or its negative. A comment at the top of the file says which. A program with
/// integers is always written as x, with an `*INTEGER` section.
///
/// # Errors
///
/// Those of [`ConicProblem::validate`] and one for an exponential or power cone, before anything is written, and
/// [`Io`](crate::ErrorKind::Io).
pub fn write_sdpa(problem: &ConicProblem, output: impl Write) -> Result<()> {
    problem.validate()?;
    let problem = Problem::from(problem.clone());
    if problem.cones().any(Cone::is_nonsymmetric) {
        let cause = "the SDPA format has no exponential or power cones; write a CBF file";
        return Err(crate::Error::new(crate::ErrorKind::Unsupported, cause));
    }
    let plain = Conversion::new(&problem, |_| true).map_or(problem, |(_, plain)| plain);
    Ok(write::write(&encode::encode(&plain), output)?)
}

/// One block on the diagonal of every matrix.
#[derive(Clone, Copy)]
struct Block {
    order: usize,
    is_diagonal: bool,
}

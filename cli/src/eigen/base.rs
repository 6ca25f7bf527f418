//! The matrix D0: fixed, or with an interval for each entry.

use std::path::{Path, PathBuf};

use clap::Args;
use robust_sdp::nalgebra_sparse::CsrMatrix;
use robust_sdp::problems::RobustEigenvalue;
use robust_sdp::{Error, ErrorKind, Result, formats};

use crate::input;
use crate::page::number;
use crate::range::parse_share;

#[derive(Args)]
pub struct Base {
    /// The constant matrix D0, or - for standard input
    #[arg(required_unless_present_any = ["low", "high"], conflicts_with_all = ["low", "high"])]
    file: Option<PathBuf>,

    /// The least value of each entry of D0, with --high in place of its file
    #[arg(long, value_name = "FILE", requires = "high")]
    low: Option<PathBuf>,

    /// The largest value of each entry of D0
    #[arg(long, value_name = "FILE", requires = "low")]
    high: Option<PathBuf>,

    /// Let each entry of D0 move by this share of its size: 20% or 0.2
    #[arg(long, value_name = "SHARE", value_parser = parse_share, allow_negative_numbers = true, conflicts_with_all = ["low", "high"])]
    deviation: Option<f64>,
}

impl Base {
    /// There is at least one.
    pub fn files(&self) -> Vec<&Path> {
        [&self.file, &self.low, &self.high].into_iter().flatten().map(PathBuf::as_path).collect()
    }

    /// The problem with no further parameters, and its order.
    pub fn problem(&self) -> Result<(RobustEigenvalue, usize)> {
        let first = self.files()[0];
        let matrix = read(first)?;
        let order = matrix.nrows();
        let moved = |share: f64| {
            let mut moved = matrix.clone();
            moved.values_mut().iter_mut().for_each(|entry| *entry += share * entry.abs());
            moved
        };
        let problem = match (&self.high, self.deviation) {
            (Some(high), _) => RobustEigenvalue::between(matrix, read_like(high, first, order)?),
            (None, Some(share)) => RobustEigenvalue::between(moved(-share), moved(share)),
            (None, None) => RobustEigenvalue::new(matrix),
        };
        Ok((problem, order))
    }

    /// How the entries may move, if they may.
    pub fn intervals(&self) -> Option<String> {
        let between = self.low.as_ref().zip(self.high.as_ref());
        let between =
            between.map(|(low, high)| format!("each from {} to {}", input::name(low), input::name(high)));
        between.or(self.deviation.map(|share| format!("each within {}% of its size", number(100.0 * share))))
    }
}

fn read(file: &Path) -> Result<CsrMatrix<f64>> {
    input::read(file, |path| formats::read_matrix(path), formats::parse_matrix)
}

/// Reads a matrix that must have the `order` of the one in the `first` file.
pub fn read_like(file: &Path, first: &Path, order: usize) -> Result<CsrMatrix<f64>> {
    let matrix = read(file)?;
    if matrix.nrows() != order {
        let cause = format!(
            "{} has order {}, but {} has order {order}",
            input::name(file),
            matrix.nrows(),
            input::name(first)
        );
        return Err(Error::new(ErrorKind::InvalidModel, cause));
    }
    Ok(matrix)
}

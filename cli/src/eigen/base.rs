//! The matrix D0: fixed, or with an interval for each entry.

use std::path::{Path, PathBuf};

use clap::Args;
use robust_sdp::Result;
use robust_sdp::problems::RobustEigenvalue;

use super::matrices::Matrices;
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

    /// The problem with no further parameters.
    pub fn problem(&self, matrices: &mut Matrices) -> Result<RobustEigenvalue> {
        let matrix = matrices.read(self.files()[0])?;
        let moved = |share: f64| {
            let mut moved = matrix.clone();
            moved.values_mut().iter_mut().for_each(|entry| *entry += share * entry.abs());
            moved
        };
        Ok(match (&self.high, self.deviation) {
            (Some(high), _) => RobustEigenvalue::between(matrix, matrices.read(high)?),
            (None, Some(share)) => RobustEigenvalue::between(moved(-share), moved(share)),
            (None, None) => RobustEigenvalue::new(matrix),
        })
    }

    /// How the entries may move, if they may.
    pub fn intervals(&self) -> Option<String> {
        let between = self.low.as_ref().zip(self.high.as_ref());
        let between =
            between.map(|(low, high)| format!("each from {} to {}", input::name(low), input::name(high)));
        between.or(self.deviation.map(|share| format!("each within {}% of its size", number(100.0 * share))))
    }
}

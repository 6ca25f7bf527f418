//! The probability simplex: `p >= 0` and `sum p = 1`.

use robust_sdp_conic::cones::Cone;
use robust_sdp_conic::problem::Problem;

use super::weights::probabilities;
use super::{UncertaintySet, description};
use crate::conic::ConicProblem;
use crate::{Result, Shape};

/// All probability distributions over the entries. Its centre is the uniform one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Simplex;

impl UncertaintySet for Simplex {
    fn describe(&self, shape: Shape) -> Result<ConicProblem> {
        let count = self.center(shape)?.len();
        let mut set = Problem::default();
        set.add_variables(Cone::Nonneg(count));
        set.add_row(Cone::Zero, (0..count).map(|entry| (entry, 1.0)), -1.0);
        Ok(set.into())
    }

    fn center(&self, shape: Shape) -> Result<Vec<f64>> {
        probabilities(None, shape)
    }

    fn maximizer(&self, shape: Shape, slopes: &[f64]) -> Result<Vec<f64>> {
        description::ensure_length(slopes.len(), shape, "the list of slopes")?;
        let steepest = (0..slopes.len()).max_by(|&a, &b| slopes[a].total_cmp(&slopes[b]));
        Ok(certainty(steepest.unwrap_or(0), slopes.len()))
    }

    fn vertices(&self, shape: Shape) -> Option<Vec<Vec<f64>>> {
        let count = shape.count();
        (count.saturating_mul(count) <= description::MOST_VERTEX_ENTRIES)
            .then(|| (0..count).map(|entry| certainty(entry, count)).collect())
    }

    fn is_nonnegative(&self) -> bool {
        true
    }

    fn summary(&self, _shape: Shape) -> Option<String> {
        Some("Simplex".into())
    }

    fn is_regular(&self) -> bool {
        true
    }
}

/// The distribution that is sure of one `entry`.
fn certainty(entry: usize, count: usize) -> Vec<f64> {
    (0..count).map(|other| f64::from(other == entry)).collect()
}

//! The whole space: entries with no restriction.

use super::Cone;
use super::facts::{Decomposition, Facts, ScaleMean};
use super::interval::Interval;

#[derive(Clone, Copy)]
pub(super) struct Free(pub usize);

impl Facts for Free {
    fn dimension(self) -> usize {
        self.0
    }

    fn dual(self) -> Cone {
        Cone::Zero(self.0)
    }

    fn plain(self) -> Cone {
        Cone::Free(self.0)
    }

    fn linear_kind(self) -> Option<fn(usize) -> Cone> {
        Some(Cone::Free)
    }

    fn diagonal_length(self) -> usize {
        0
    }

    fn violation(self, _point: &[f64]) -> f64 {
        0.0
    }

    fn has_inside(self, _point: &[f64], _margin: f64) -> bool {
        true
    }

    fn project(self, _point: &mut [f64]) {}

    fn narrow(self, _entries: &mut [Interval]) {}

    fn fit_sizes(self, _sizes: &mut [f64]) {}

    fn scale_mean(self, entry: usize, _is_row: bool) -> ScaleMean {
        ScaleMean::of(entry)
    }

    fn eigenvalues(self, _point: &[f64]) -> Option<Vec<f64>> {
        Some(Vec::new())
    }

    fn decompose(self, _x: &[f64], _z: &[f64]) -> Option<Decomposition> {
        Some(Decomposition::empty())
    }
}

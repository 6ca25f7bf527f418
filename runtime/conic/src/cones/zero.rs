//! The origin: entries that are all 0.

use linalg::dense;

use super::Cone;
use super::face::Span;
use super::facts::{Decomposition, Facts, ScaleMean};
use super::interval::Interval;

#[derive(Clone, Copy)]
pub(super) struct Zero(pub usize);

impl Facts for Zero {
    fn dimension(self) -> usize {
        self.0
    }

    fn dual(self) -> Cone {
        Cone::Free(self.0)
    }

    fn plain(self) -> Cone {
        Cone::Zero(self.0)
    }

    fn linear_kind(self) -> Option<fn(usize) -> Cone> {
        Some(Cone::Zero)
    }

    fn diagonal_length(self) -> usize {
        0
    }

    fn violation(self, point: &[f64]) -> f64 {
        dense::max_abs(point)
    }

    fn has_inside(self, _point: &[f64], _margin: f64) -> bool {
        false
    }

    fn project(self, point: &mut [f64]) {
        point.fill(0.0);
    }

    fn narrow(self, entries: &mut [Interval]) {
        entries.fill((0.0, 0.0));
    }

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

    fn orthogonal_face(self, _vector: &[(usize, f64)]) -> Option<Span> {
        Some(Span::Nothing)
    }
}

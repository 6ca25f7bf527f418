//! The nonnegative orthant.

use linalg::Mat;

use super::Cone;
use super::face::Span;
use super::facts::{Decomposition, Facts, ScaleMean};
use super::interval::{Interval, at_least};

#[derive(Clone, Copy)]
pub(super) struct Nonneg(pub usize);

impl Facts for Nonneg {
    fn dimension(self) -> usize {
        self.0
    }

    fn dual(self) -> Cone {
        Cone::Nonneg(self.0)
    }

    fn plain(self) -> Cone {
        Cone::Nonneg(self.0)
    }

    fn linear_kind(self) -> Option<fn(usize) -> Cone> {
        Some(Cone::Nonneg)
    }

    fn diagonal_length(self) -> usize {
        self.0
    }

    fn violation(self, point: &[f64]) -> f64 {
        point.iter().fold(0.0, |worst, value| worst.max(-value))
    }

    fn has_inside(self, point: &[f64], margin: f64) -> bool {
        point.iter().all(|&value| value > margin)
    }

    fn project(self, point: &mut [f64]) {
        point.iter_mut().for_each(|value| *value = value.max(0.0));
    }

    fn narrow(self, entries: &mut [Interval]) {
        entries.iter_mut().for_each(|entry| at_least(entry, 0.0));
    }

    fn fit_sizes(self, _sizes: &mut [f64]) {}

    fn scale_mean(self, entry: usize, _is_row: bool) -> ScaleMean {
        ScaleMean::of(entry)
    }

    fn eigenvalues(self, point: &[f64]) -> Option<Vec<f64>> {
        Some(point.to_vec())
    }

    fn decompose(self, x: &[f64], z: &[f64]) -> Option<Decomposition> {
        Some(Decomposition::entrywise(x, z))
    }

    fn span(self, kept: Vec<usize>, _eigenvectors: &Mat<f64>) -> Span {
        Span::Entries(kept)
    }

    fn orthogonal_face(self, vector: &[(usize, f64)]) -> Option<Span> {
        let is_absent = |k: &usize| vector.binary_search_by_key(k, |entry| entry.0).is_err();
        self.dual_contains(vector).then(|| Span::Entries((0..self.0).filter(is_absent).collect()))
    }

    fn dual_contains(self, vector: &[(usize, f64)]) -> bool {
        vector.iter().all(|entry| entry.1 > 0.0)
    }
}

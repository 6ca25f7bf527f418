//! The positive semidefinite matrices of some order, [packed].

use std::f64::consts::SQRT_2;

use linalg::{Mat, definite, dense, packed, spectra};

use super::Cone;
use super::elimination::Elimination;
use super::face::Span;
use super::facts::{Decomposition, Facts, Fate, ScaleMean};
use super::interval::{Interval, at_least, nearest, within};

#[derive(Clone, Copy)]
pub(super) struct Psd(pub usize);

impl Facts for Psd {
    fn dimension(self) -> usize {
        packed::length(self.0)
    }

    fn dual(self) -> Cone {
        Cone::Psd(self.0)
    }

    fn plain(self) -> Cone {
        Cone::Psd(self.0)
    }

    fn diagonal_length(self) -> usize {
        self.0
    }

    fn diagonal_entry(self, k: usize) -> usize {
        packed::index(k, k)
    }

    fn violation(self, point: &[f64]) -> f64 {
        definite::negative_part(point, self.0)
    }

    fn has_inside(self, point: &[f64], margin: f64) -> bool {
        definite::is_definite(point, self.0, -margin)
    }

    /// The splitting solver has a quicker way, which keeps the eigenvectors from one projection to the next.
    fn project(self, point: &mut [f64]) {
        let Some((values, vectors)) = spectra::eigen(packed::unpack(point, self.0).as_ref()) else { return };
        let factor = Mat::from_fn(self.0, self.0, |i, k| vectors[(i, k)] * values[k].max(0.0).sqrt());
        packed::pack(linalg::product(&factor, factor.transpose()).as_ref(), point);
    }

    /// By the minors of order 1 and 2.
    fn narrow(self, entries: &mut [Interval]) {
        (0..self.0).for_each(|i| at_least(&mut entries[packed::index(i, i)], 0.0));
        for (i, j) in (0..self.0).flat_map(|j| (0..j).map(move |i| (i, j))) {
            let [ii, ij, jj] = [(i, i), (i, j), (j, j)].map(|(i, j)| packed::index(i, j));
            let square = 0.5 * nearest(entries[ij]).powi(2);
            let (first, second) = (entries[ii].1, entries[jj].1);
            at_least(&mut entries[ii], square / second);
            at_least(&mut entries[jj], square / first);
            within(&mut entries[ij], SQRT_2 * (first * second).sqrt());
        }
    }

    /// `D X D` is semidefinite with X. So the diagonal keeps its sizes d, and entry (i, j) takes `√(d_i d_j)`.
    fn fit_sizes(self, sizes: &mut [f64]) {
        let roots: Vec<f64> = (0..self.0).map(|i| sizes[packed::index(i, i)].sqrt()).collect();
        let products = (0..self.0).flat_map(|j| roots[..=j].iter().zip(std::iter::repeat(roots[j])));
        sizes.iter_mut().zip(products).for_each(|(size, (a, b))| *size = a * b);
    }

    fn scale_mean(self, entry: usize, _is_row: bool) -> ScaleMean {
        let (first, second) = packed::position(entry);
        ScaleMean { first, second, weight: 0.5 }
    }

    fn zero_bounded_entries(self, point: &mut [f64]) {
        for i in 0..self.0 {
            if point[packed::index(i, i)] == 0.0 {
                (0..self.0).for_each(|j| point[packed::index(i, j)] = 0.0);
            }
        }
    }

    fn eigenvalues(self, point: &[f64]) -> Option<Vec<f64>> {
        spectra::eigenvalues(packed::unpack(point, self.0).as_ref())
    }

    /// Where `X Z = 0`, both have the eigenvectors of `X - Z`.
    fn decompose(self, x: &[f64], z: &[f64]) -> Option<Decomposition> {
        let difference: Vec<f64> = x.iter().zip(z).map(|(x, z)| x - z).collect();
        let (values, eigenvectors) = spectra::eigen(packed::unpack(&difference, self.0).as_ref())?;
        let image = linalg::product(packed::unpack(z, self.0), &eigenvectors);
        let pair = |k: usize| {
            let z = dense::dot(eigenvectors.col_as_slice(k), image.col_as_slice(k));
            (values[k] + z, z)
        };
        Some(Decomposition { pairs: (0..self.0).map(pair).collect(), eigenvectors })
    }

    fn span(self, kept: Vec<usize>, eigenvectors: &Mat<f64>) -> Span {
        Span::Range(Mat::from_fn(self.0, kept.len(), |i, k| eigenvectors[(i, kept[k])]))
    }

    fn orthogonal_face(self, vector: &[(usize, f64)]) -> Option<Span> {
        Elimination::of(vector).map(|elimination| elimination.kernel(self.0))
    }

    fn dual_contains(self, vector: &[(usize, f64)]) -> bool {
        Elimination::of(vector).is_some()
    }

    /// A zero on the diagonal takes its row and its column with it.
    fn face_with_zeros(self, is_zero: &[bool]) -> Option<(Cone, Vec<Fate>)> {
        let is_kept = |i: usize| !is_zero[packed::index(i, i)];
        let fate = |(i, j)| if is_kept(i) && is_kept(j) { Fate::InCone } else { Fate::Zero };
        let order = (0..self.0).filter(|&i| is_kept(i)).count();
        Some((Cone::Psd(order), (0..is_zero.len()).map(packed::position).map(fate).collect()))
    }
}

//! A partial eigendecomposition that follows a slowly changing matrix.
//!
//! After a full decomposition, the eigenvectors on one side of the level and a few beyond it are kept
//! up to date by one step of Davidson's method for each new matrix. The other eigenpairs stay as they
//! were, and serve as its preconditioner. A step is matrix products only, and its error is about the
//! change of the matrix times the drift since the full decomposition, over the gap to those others.

use linalg::kernels::{Part, matmul};
use linalg::{Accum, Mat, MatRef, Par, dense, kernels, spectra};

use crate::solvers::Request;
use crate::{Error, Result};

/// Eigenvalues in rising order, and their eigenvectors.
pub(super) struct Spectrum {
    pub values: Vec<f64>,
    vectors: Mat<f64>,
}

impl Spectrum {
    /// For the matrix with this `upper` triangle.
    pub fn of(upper: &Mat<f64>, request: &Request) -> Result<Self> {
        /// Up to this order a decomposition is over before a stop would be noticed.
        const QUICK: usize = 1000;
        let found = match upper.nrows() {
            order if order > QUICK && request.has_limit() => {
                let upper = upper.clone();
                request.abandon_on_stop(f64::INFINITY, move || Self::of_lower(upper.transpose()))?
            }
            _ => Self::of_lower(upper.transpose()),
        };
        found.ok_or_else(|| Error::numerical("an eigendecomposition of the splitting solver failed"))
    }

    fn of_lower(lower: MatRef<'_, f64>) -> Option<Self> {
        spectra::eigen(lower).map(|(values, vectors)| Self { values, vectors })
    }

    /// V for which `V V'` is the part of the matrix above the `level`, or minus the part below, and
    /// whether it is that above.
    pub fn smaller_side(&self, level: f64) -> (Mat<f64>, bool) {
        let is_above = 2 * self.values.partition_point(|&value| value <= level) >= self.values.len();
        (self.side(is_above, level), is_above)
    }

    fn side(&self, is_above: bool, level: f64) -> Mat<f64> {
        let below = self.values.partition_point(|&value| value <= level);
        let kept = if is_above { below..self.values.len() } else { 0..below };
        let mut factor = self.vectors.subcols(kept.start, kept.len()).to_owned();
        for (k, value) in self.values[kept].iter().enumerate() {
            let root = (value - level).abs().sqrt();
            factor.col_as_slice_mut(k).iter_mut().for_each(|entry| *entry *= root);
        }
        factor
    }
}

pub(super) struct Eigenspace {
    /// The eigenpairs that are kept up to date, and the others.
    inner: Spectrum,
    outer: Spectrum,
    is_above: bool,
    /// The level at the full decomposition, and its distance from the nearest outer eigenvalue.
    level: f64,
    gap: f64,
}

impl Eigenspace {
    /// `None` if the matrix, which last `moved` this far, would soon drift across every gap that leaves
    /// few enough eigenvectors to follow.
    pub fn new(spectrum: Spectrum, is_above: bool, level: f64, moved: f64) -> Option<Self> {
        /// Below this order a full decomposition is as quick.
        const LEAST_ORDER: usize = 24;
        let Spectrum { values, vectors } = spectrum;
        let order = values.len();
        let depth =
            |count: usize| if is_above { level - values[order - 1 - count] } else { values[count] - level };
        // With more vectors than this, a step costs as much as a full decomposition.
        let most = 3 * order / 5;
        if order < LEAST_ORDER {
            return None;
        }
        // A few more vectors cost little, and widen the gap.
        let least = (1..most).find(|&count| depth(count) > moved)?;
        let count = (least + 2 + least / 8).min(most);
        let gap = depth(count);
        let split = if is_above { order - count } else { count };
        let part = |range: std::ops::Range<usize>| Spectrum {
            vectors: vectors.subcols(range.start, range.len()).to_owned(),
            values: values[range].to_vec(),
        };
        let (lower, upper) = (part(0..split), part(split..order));
        let (inner, outer) = if is_above { (upper, lower) } else { (lower, upper) };
        Some(Self { inner, outer, is_above, level, gap })
    }

    /// For when the part of the matrix below the level, and the level, were multiplied by `ratio`. Gives the
    /// factor on the outer eigenvalues.
    pub fn rescale(&mut self, ratio: f64) -> f64 {
        let factor = if self.is_above { ratio } else { 1.0 };
        self.outer
            .values
            .iter_mut()
            .chain([&mut self.level, &mut self.gap])
            .for_each(|value| *value *= factor);
        factor
    }

    /// As [`Spectrum::smaller_side`] with its level, for the matrix with this `upper` triangle. `None`
    /// if its `drift` could have taken an outer eigenvalue to the level.
    pub fn follow(
        &mut self,
        upper: MatRef<'_, f64>,
        drift: f64,
        level: impl Fn(&[f64]) -> f64,
    ) -> Option<(Mat<f64>, bool, f64)> {
        // The drift is a Frobenius norm, which is far above the shift of any one eigenvalue. One that is missed
        // all the same makes the next measurement fail, and that discards this decomposition.
        let allowed = 2.0 * self.gap;
        if drift > allowed {
            return None;
        }
        let basis = self.inner.vectors.as_ref();
        let par = dense::threads_for(upper.nrows());
        let times = |left: MatRef<'_, f64>, right: MatRef<'_, f64>| product(left, right, par);
        let image = symmetric_product(upper, basis, par);
        let ritz = Spectrum::of_lower(times(basis.transpose(), image.as_ref()).as_ref())?;
        let level = level(&ritz.values);
        if drift + (level - self.level).abs() > allowed {
            return None;
        }
        let mut vectors = times(basis, ritz.vectors.as_ref());
        let mut residual = times(image.as_ref(), ritz.vectors.as_ref());
        for (k, value) in ritz.values.iter().enumerate() {
            dense::add_scaled(residual.col_as_slice_mut(k), -value, vectors.col_as_slice(k));
        }
        let mut correction = times(self.outer.vectors.transpose(), residual.as_ref());
        let sign = if self.is_above { 1.0 } else { -1.0 };
        for (k, value) in ritz.values.iter().enumerate() {
            // A vector near the outer ones adds nothing to the projection, and need not be exact.
            for (entry, outer) in correction.col_as_slice_mut(k).iter_mut().zip(&self.outer.values) {
                *entry *= sign / (sign * (value - outer)).max(0.5 * self.gap);
            }
        }
        matmul(vectors.as_mut(), Accum::Add, self.outer.vectors.as_ref(), correction.as_ref(), 1.0, par);
        self.inner = Spectrum { values: ritz.values, vectors: orthonormal(vectors, self.is_above, par)? };
        Some((self.inner.side(self.is_above, level), self.is_above, level))
    }
}

fn product(left: MatRef<'_, f64>, right: MatRef<'_, f64>, par: Par) -> Mat<f64> {
    let mut product = Mat::zeros(left.nrows(), right.ncols());
    matmul(product.as_mut(), Accum::Replace, left, right, 1.0, par);
    product
}

fn symmetric_product(upper: MatRef<'_, f64>, right: MatRef<'_, f64>, par: Par) -> Mat<f64> {
    let mut product = Mat::zeros(right.nrows(), right.ncols());
    for half in [(upper, Part::TriangularUpper), (upper.transpose(), Part::StrictTriangularLower)] {
        let out = (product.as_mut(), Part::Rectangular);
        kernels::matmul_parts(out, Accum::Add, [half, (right, Part::Rectangular)], 1.0, par);
    }
    product
}

/// Gram-Schmidt on nearly orthonormal columns, by a Cholesky factorization. It starts with those
/// furthest from the level, which are the last if the columns are `above` it, and the most exact.
fn orthonormal(mut vectors: Mat<f64>, is_above: bool, par: Par) -> Option<Mat<f64>> {
    let mut gram = product(vectors.transpose(), vectors.as_ref(), par);
    let (gram, columns) = match is_above {
        true => (gram.as_mut().reverse_rows_and_cols_mut(), vectors.as_mut().reverse_cols_mut()),
        false => (gram.as_mut(), vectors.as_mut()),
    };
    kernels::solve_lower(linalg::cholesky(gram.as_ref())?.as_ref(), columns.transpose_mut(), par);
    Some(vectors)
}

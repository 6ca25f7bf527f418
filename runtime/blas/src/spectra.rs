//! Eigenvalues and singular values. `None` means input that is not finite, or no convergence.

use std::ops::Range;

use linalg::{Mat, MatRef, kernels};

use crate::dense::{all_finite, parallelism, symmetric};

/// Eigenvalues in rising order, as one column, and their vectors if those were asked for.
pub(crate) struct Eigen {
    pub values: Mat<f64>,
    pub vectors: Option<Mat<f64>>,
}

/// Singular values in falling order, as one column, and the vectors that were asked for.
pub(crate) struct Singular {
    pub values: Mat<f64>,
    pub left: Option<Mat<f64>>,
    pub right: Option<Mat<f64>>,
}

/// Divides by the largest entry and returns it, so that squares neither overflow nor vanish.
fn normalize(matrix: &mut Mat<f64>) -> Option<f64> {
    if !all_finite(matrix.as_ref()) {
        return None;
    }
    let largest = matrix.norm_max();
    if largest == 0.0 {
        return Some(1.0);
    }
    for column in matrix.col_iter_mut() {
        column.iter_mut().for_each(|entry| *entry /= largest);
    }
    Some(largest)
}

fn rescaled(values: &[f64], scale: f64) -> Option<Mat<f64>> {
    let values = Mat::from_fn(values.len(), 1, |i, _| values[i] * scale);
    all_finite(values.as_ref()).then_some(values)
}

/// Decomposes the symmetric matrix with this lower triangle.
pub(crate) fn eigen(lower: MatRef<'_, f64>, with_vectors: bool) -> Option<Eigen> {
    let order = lower.nrows();
    let mut matrix = symmetric(lower);
    let scale = normalize(&mut matrix)?;

    let mut vectors = with_vectors.then(|| Mat::zeros(order, order));
    let values =
        kernels::eigen(matrix.as_ref(), vectors.as_mut().map(Mat::as_mut), parallelism(order, order, order))?;
    Some(Eigen { values: rescaled(&values, scale)?, vectors })
}

impl Eigen {
    /// The positions of the eigenvalues above `low` and not above `high`.
    pub fn within(&self, low: f64, high: f64) -> Range<usize> {
        let values = self.values.col_as_slice(0);
        values.partition_point(|value| *value <= low)..values.partition_point(|value| *value <= high)
    }
}

/// Decomposes a matrix with at least one entry. A side gets the given number of vectors: none, as
/// many as there are singular values, or a whole basis.
pub(crate) fn singular(matrix: MatRef<'_, f64>, left_count: usize, right_count: usize) -> Option<Singular> {
    let (rows, columns) = matrix.shape();
    let rank = rows.min(columns);
    let mut matrix = matrix.to_owned();
    let scale = normalize(&mut matrix)?;

    let mut left = (left_count > 0).then(|| Mat::zeros(rows, left_count));
    let mut right = (right_count > 0).then(|| Mat::zeros(columns, right_count));
    let vectors = [&mut left, &mut right].map(|side| side.as_mut().map(Mat::as_mut));
    let values = kernels::svd(matrix.as_ref(), vectors, parallelism(rows, columns, rank))?;
    Some(Singular { values: rescaled(&values, scale)?, left, right })
}

//! Eigenvalues and singular values. `None` means an entry that is not finite, or no convergence.
//!
//! From order 128, faer's divide-and-conquer step loses digits on entries that are far from 1. So every matrix is
//! first divided by a power of two near its largest entry.

use crate::dense::threads_for;
use crate::{Mat, MatMut, MatRef, kernels, power_of_two};

/// Eigenvalues in rising order, and eigenvectors as columns, of the symmetric matrix with this `lower` triangle.
pub fn eigen(lower: MatRef<'_, f64>) -> Option<(Vec<f64>, Mat<f64>)> {
    let mut vectors = Mat::zeros(lower.nrows(), lower.nrows());
    Some((symmetric(lower, Some(&mut vectors))?, vectors))
}

/// The values of [`eigen`] alone.
pub fn eigenvalues(lower: MatRef<'_, f64>) -> Option<Vec<f64>> {
    symmetric(lower, None)
}

/// `left * Diag(values) * right'`, with the values in falling order.
pub struct Svd {
    pub left: Mat<f64>,
    pub values: Vec<f64>,
    pub right: Mat<f64>,
}

/// With as many vectors on each side as there are values.
pub fn thin_svd(matrix: MatRef<'_, f64>) -> Option<Svd> {
    let rank = matrix.nrows().min(matrix.ncols());
    let (mut left, mut right) = (Mat::zeros(matrix.nrows(), rank), Mat::zeros(matrix.ncols(), rank));
    let values = singular(matrix, [Some(left.as_mut()), Some(right.as_mut())])?;
    Some(Svd { left, values, right })
}

/// The values of [`thin_svd`] alone.
pub fn singular_values(matrix: MatRef<'_, f64>) -> Option<Vec<f64>> {
    singular(matrix, [None, None])
}

/// Divides the matrix by a unit, and gives that.
fn normalize(matrix: &mut Mat<f64>) -> Option<f64> {
    let unit = matrix.is_all_finite().then(|| power_of_two(matrix.norm_max()))?;
    *matrix *= faer::Scale(1.0 / unit);
    Some(unit)
}

fn symmetric(lower: MatRef<'_, f64>, vectors: Option<&mut Mat<f64>>) -> Option<Vec<f64>> {
    let order = lower.nrows();
    let mut matrix = Mat::zeros(order, order);
    matrix.copy_from_triangular_lower(lower);
    let unit = normalize(&mut matrix)?;
    let values = kernels::eigen(matrix.as_ref(), vectors.map(Mat::as_mut), threads_for(order))?;
    Some(values.iter().map(|value| value * unit).collect())
}

fn singular(matrix: MatRef<'_, f64>, vectors: [Option<MatMut<'_, f64>>; 2]) -> Option<Vec<f64>> {
    let par = threads_for(matrix.nrows().min(matrix.ncols()));
    let mut matrix = matrix.to_owned();
    let unit = normalize(&mut matrix)?;
    Some(kernels::svd(matrix.as_ref(), vectors, par)?.iter().map(|value| value * unit).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::product;

    /// The matrix min(i, j) has the eigenvalues `1 / (4 sin²((2k - 1) π / (4n + 2)))`.
    #[test]
    fn a_large_matrix_keeps_its_digits_at_any_size() {
        let order = 130;
        let angle = |k: usize| (2 * k + 1) as f64 * std::f64::consts::PI / (4 * order + 2) as f64;
        let exact: Vec<f64> = (0..order).map(|k| 0.25 / angle(k).sin().powi(2)).collect();
        for size in [1e-200, 1e-12, 1e12, 1e200] {
            let matrix = Mat::from_fn(order, order, |i, j| size * (1 + i.min(j)) as f64);
            let (values, vectors) = eigen(matrix.as_ref()).unwrap();
            let singular = thin_svd(matrix.as_ref()).unwrap().values;
            let images = product(&matrix, &vectors);
            for (k, exact) in exact.iter().enumerate() {
                let mirrored = order - 1 - k;
                let miss =
                    (images.col(mirrored) - vectors.col(mirrored) * values[mirrored]).norm_max() / size;
                let errors = [values[mirrored] / size - exact, singular[k] / size - exact, miss];
                assert!(errors.iter().all(|error| error.abs() < 1e-10), "{size:e}, {k}: {errors:?}");
            }
        }
    }
}

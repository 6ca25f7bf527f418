//! The barrier `log det (V' V)` on the low-rank factor V.
//!
//! Without it, the columns of V that the optimum barely needs shrink to nothing. The gradient is then blind to the
//! dual matrix in their directions, and the multipliers prove little. With it, that matrix is positive definite at a
//! maximum, as on the central path of an interior-point method, and the bound is the weight times the rank too high.

use linalg::Accum;

use super::vectors::{Rows, add_scaled};

/// Keeps the determinant positive where V has fewer rows than columns.
const SHIFT: f32 = 1e-3;

/// Adds `weight` times the gradient of the barrier to `gradient`, and gives that much of its value.
#[inline(always)]
pub(super) fn add_gradient(vectors: &Rows, weight: f32, gradient: &mut Rows) -> f64 {
    let rank = vectors.width;
    let mut inverse = Rows::zeros(vectors.width, vectors.width);
    inverse.multiply(Accum::Replace, vectors.view().transpose(), vectors.view(), 1.0);
    // Gauss-Jordan elimination in place. The matrix is positive definite, so it needs no pivoting.
    let mut logarithm = 0.0;
    let mut row = vec![0.0; rank];
    for k in 0..rank {
        let pivot = (inverse.row(k)[k] + SHIFT).max(0.1 * SHIFT);
        logarithm += f64::from(pivot.ln());
        row.iter_mut().zip(inverse.row(k)).for_each(|(entry, old)| *entry = old * (1.0 / pivot));
        // With this in its place, the same update puts the inverse's column where the pivot's was.
        row[k] = 1.0 + 1.0 / pivot;
        for other in inverse.iter_mut() {
            add_scaled(other, -other[k], &row);
        }
        row[k] = 1.0 / pivot;
        inverse.entries[k * rank..][..rank].copy_from_slice(&row);
    }
    gradient.multiply(Accum::Add, vectors.view(), inverse.view(), 2.0 * weight);
    f64::from(weight) * logarithm
}

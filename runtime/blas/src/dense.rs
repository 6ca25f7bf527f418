//! What the routines share: the choice of threads, and triangles.

use linalg::kernels::all_threads;
use linalg::{Mat, MatMut, MatRef, Par};

/// Threads for a task of about `a * b * c` multiplications. Waking them costs more than a small task.
pub(crate) fn parallelism(a: usize, b: usize, c: usize) -> Par {
    const SMALLEST_PARALLEL_TASK: usize = 256 * 256 * 256;
    match a.saturating_mul(b).saturating_mul(c) < SMALLEST_PARALLEL_TASK {
        true => Par::Seq,
        false => all_threads(),
    }
}

pub(crate) fn all_finite(matrix: MatRef<'_, f64>) -> bool {
    matrix.col_iter().all(|column| column.iter().all(|entry| entry.is_finite()))
}

/// The symmetric matrix with this lower triangle. The other triangle is not read.
pub(crate) fn symmetric(lower: MatRef<'_, f64>) -> Mat<f64> {
    Mat::from_fn(lower.nrows(), lower.ncols(), |i, j| lower[(i.max(j), i.min(j))])
}

/// Replaces each entry (i, j) of the lower triangle, and touches no other.
pub(crate) fn update_lower(mut matrix: MatMut<'_, f64>, entry: impl Fn(usize, usize, &f64) -> f64) {
    for j in 0..matrix.ncols() {
        for i in j..matrix.nrows() {
            matrix[(i, j)] = entry(i, j, &matrix[(i, j)]);
        }
    }
}

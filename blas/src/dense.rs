//! What the routines share: the scalar type, the choice of threads, and triangles.

use faer::traits::RealField;
use faer::traits::math_utils::is_finite;
use faer::{Mat, MatMut, MatRef, Par};

/// `f32` or `f64`.
pub(crate) trait Real: RealField + Copy + From<f32> + std::fmt::Display {}
impl Real for f32 {}
impl Real for f64 {}

/// Threads for a task of about `a * b * c` multiplications. Waking them costs more than a small task.
pub(crate) fn parallelism(a: usize, b: usize, c: usize) -> Par {
    const SMALLEST_PARALLEL_TASK: usize = 256 * 256 * 256;
    match a.saturating_mul(b).saturating_mul(c) < SMALLEST_PARALLEL_TASK {
        true => Par::Seq,
        false => Par::rayon(0),
    }
}

pub(crate) fn all_finite<T: Real>(matrix: MatRef<'_, T>) -> bool {
    matrix.col_iter().all(|column| column.iter().all(is_finite))
}

/// The symmetric matrix with this lower triangle. The other triangle is not read.
pub(crate) fn symmetric<T: Real>(lower: MatRef<'_, T>) -> Mat<T> {
    Mat::from_fn(lower.nrows(), lower.ncols(), |i, j| lower[(i.max(j), i.min(j))])
}

/// Replaces each entry (i, j) of the lower triangle, and touches no other.
pub(crate) fn update_lower<T: Real>(mut matrix: MatMut<'_, T>, entry: impl Fn(usize, usize, &T) -> T) {
    for j in 0..matrix.ncols() {
        for i in j..matrix.nrows() {
            matrix[(i, j)] = entry(i, j, &matrix[(i, j)]);
        }
    }
}

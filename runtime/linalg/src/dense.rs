//! Small helpers for dense vectors and symmetric matrices.

use crate::kernels::all_threads;
use crate::{Mat, MatMut, MatRef, Par, simd};

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    simd::vectorized(
        #[inline(always)]
        || simd::dot(a, b),
    )
}

pub fn norm(values: &[f64]) -> f64 {
    faer::ColRef::from_slice(values).norm_l2()
}

/// The length of `a - b`, for entries whose squares do not overflow.
pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    simd::vectorized(
        #[inline(always)]
        || {
            let mut sums = [0.0; 16];
            for (a, b) in a.chunks(16).zip(b.chunks(16)) {
                sums.iter_mut().zip(a.iter().zip(b)).for_each(|(sum, (a, b))| *sum += (a - b) * (a - b));
            }
            sums.iter().sum::<f64>().sqrt()
        },
    )
}

#[inline]
pub fn max_abs(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| largest.max(value.abs()))
}

/// The least size other than 0, or infinity if there is none.
#[inline]
pub fn min_nonzero_abs(values: &[f64]) -> f64 {
    values.iter().map(|value| value.abs()).filter(|&size| size > 0.0).fold(f64::INFINITY, f64::min)
}

/// Where the largest size is.
pub fn position_of_largest(values: &[f64]) -> usize {
    (0..values.len()).max_by(|&a, &b| values[a].abs().total_cmp(&values[b].abs())).unwrap_or(0)
}

/// The sum of the sizes of the terms of a [`dot`] product.
pub fn dot_terms(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a * b).abs()).sum()
}

/// `target += factor * values`.
pub fn add_scaled(target: &mut [f64], factor: f64, values: &[f64]) {
    simd::vectorized(
        #[inline(always)]
        || simd::add_scaled(target, factor, values),
    );
}

/// A column of a matrix that is stored by columns, as all of ours are.
#[inline(always)]
pub fn column(matrix: MatRef<'_, f64>, j: usize) -> &[f64] {
    matrix.col(j).try_as_col_major().map_or(&[], |column| column.as_slice())
}

/// Threads for dense work on matrices of this order, where they pay.
pub fn threads_for(order: usize) -> Par {
    if order >= 128 { all_threads() } else { Par::Seq }
}

/// The vector scaled to length 1, or zero.
pub fn unit(mut values: Vec<f64>) -> Vec<f64> {
    let length = norm(&values);
    if length > 0.0 {
        values.iter_mut().for_each(|value| *value /= length);
    }
    values
}

#[inline(always)]
pub fn column_mut<'a>(matrix: &'a mut MatMut<'_, f64>, j: usize) -> &'a mut [f64] {
    matrix.as_mut().col_mut(j).try_as_col_major_mut().map_or(&mut [], |column| column.as_slice_mut())
}

/// Calls `work(j, column j)` for each column, on all threads if the matrix is large.
pub fn for_columns(matrix: &mut Mat<f64>, work: impl Fn(usize, &mut [f64]) + Sync) {
    fn run(mut part: MatMut<'_, f64>, first: usize, work: &(impl Fn(usize, &mut [f64]) + Sync)) {
        let count = part.ncols();
        if count * part.nrows() > 20_000 && count > 16 {
            let (left, right) = part.split_at_col_mut(count / 2);
            crate::parallel::join(|| run(left, first, work), || run(right, first + count / 2, work));
        } else {
            simd::vectorized(
                #[inline(always)]
                || {
                    for j in 0..count {
                        work(first + j, column_mut(&mut part, j));
                    }
                },
            );
        }
    }
    run(matrix.as_mut(), 0, &work);
}

/// The sum of the `count` largest sizes, where the count may be fractional or infinite, and the
/// first size that is not taken whole.
pub fn sum_of_largest(values: &[f64], count: f64) -> (f64, f64) {
    let sizes = values.iter().map(|value| value.abs());
    if count >= values.len() as f64 {
        return (sizes.sum(), 0.0);
    }
    let mut sizes: Vec<f64> = sizes.collect();
    let (larger, next, _) = sizes.select_nth_unstable_by(count as usize, |a, b| b.total_cmp(a));
    (larger.iter().sum::<f64>() + count.fract() * *next, *next)
}

/// The nearest power of two, so that scaling rounds nothing; 1 for a size of 0.
pub fn power_of_two(size: f64) -> f64 {
    if size.is_normal() { size.log2().round().clamp(-1000.0, 1000.0).exp2() } else { 1.0 }
}

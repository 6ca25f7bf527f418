//! Cholesky and LU factorizations. An error is LAPACK's `INFO`.

use linalg::kernels::{self, CholeskyWorkspace};
use linalg::{MatMut, MatRef};

use crate::dense::{all_finite, parallelism, symmetric, update_lower};
use crate::products;

/// The first row of the lower triangle that holds NaN or an infinity.
fn first_non_finite_row(lower: MatRef<'_, f64>) -> Option<usize> {
    (0..lower.nrows()).find(|&i| (0..=i).any(|j| !lower[(i, j)].is_finite()))
}

/// Replaces the lower triangle of A by L, where `A = L L'`. The error is the order of the first
/// leading minor that is not positive definite.
pub(crate) fn cholesky(lower: MatMut<'_, f64>) -> Result<(), i32> {
    let order = lower.nrows();
    let finite = first_non_finite_row(lower.as_ref()).unwrap_or(order);
    // A copy, because faer may write to the other triangle, which belongs to the caller.
    let mut factor = symmetric(lower.as_ref().submatrix(0, 0, finite, finite));
    let threads = parallelism(order, order, order / 3);
    match CholeskyWorkspace::new(finite).factor(factor.as_mut(), threads) {
        Err(index) => Err(index as i32 + 1),
        Ok(()) if finite < order => Err(finite as i32 + 1),
        Ok(()) => {
            update_lower(lower, |i, j, _| factor[(i, j)]);
            Ok(())
        }
    }
}

/// Replaces B by the solution of `L L' X = B`.
pub(crate) fn solve_cholesky(lower: MatRef<'_, f64>, mut b: MatMut<'_, f64>) -> Result<(), i32> {
    if first_non_finite_row(lower).is_some() {
        return Err(-4);
    }
    if !all_finite(b.as_ref()) {
        return Err(-6);
    }
    let threads = parallelism(b.nrows(), b.nrows(), b.ncols());
    kernels::solve_lower(lower, b.as_mut(), threads);
    kernels::solve_upper(lower.transpose(), b, threads);
    Ok(())
}

/// Replaces A by its LU factors and B by the solution of `A X = B`. Row i was swapped with row
/// `pivots[i]`, counted from 1. A positive error is the first zero on the diagonal of U.
pub(crate) fn solve_general(
    mut a: MatMut<'_, f64>,
    pivots: &mut [i32],
    mut b: MatMut<'_, f64>,
) -> Result<(), i32> {
    if !all_finite(a.as_ref()) {
        return Err(-3);
    }
    if !all_finite(b.as_ref()) {
        return Err(-6);
    }
    let order = a.nrows();
    factor_columns(a.as_mut(), 0, order, pivots);
    if let Some(zero) = (0..order).find(|&i| a[(i, i)] == 0.0) {
        return Err(zero as i32 + 1);
    }
    for (row, &pivot) in pivots.iter().enumerate() {
        swap_rows(b.as_mut(), row, pivot as usize - 1);
    }
    let threads = parallelism(order, order, b.ncols());
    kernels::solve_unit_lower(a.as_ref(), b.as_mut(), threads);
    kernels::solve_upper(a.as_ref(), b, threads);
    Ok(())
}

/// Recursive LU with row pivoting, of the columns `start..end`. LAPACK finishes the factors of a
/// singular matrix, where faer's LU divides by the zero pivot.
fn factor_columns(mut a: MatMut<'_, f64>, start: usize, end: usize, pivots: &mut [i32]) {
    let order = a.nrows();
    if end - start == 1 {
        let larger = |best, row| if a[(row, start)].abs() > a[(best, start)].abs() { row } else { best };
        let pivot_row = (start..order).fold(start, larger);
        pivots[start] = pivot_row as i32 + 1;
        swap_rows(a.as_mut(), start, pivot_row);
        let pivot = a[(start, start)];
        if pivot != 0.0 {
            (start + 1..order).for_each(|row| a[(row, start)] /= pivot);
        }
    } else if end > start {
        let half = (end - start) / 2;
        factor_columns(a.as_mut(), start, start + half, pivots);
        let panel = a.as_mut().submatrix_mut(start, start, order - start, end - start);
        let (corner, mut right, below, rest) = panel.split_at_mut(half, half);
        kernels::solve_unit_lower(corner.as_ref(), right.as_mut(), parallelism(half, half, half));
        products::general(-1.0, below.as_ref(), right.as_ref(), 1.0, rest);
        factor_columns(a, start + half, end, pivots);
    }
}

fn swap_rows(mut matrix: MatMut<'_, f64>, a: usize, b: usize) {
    for j in 0..matrix.ncols() {
        (matrix[(a, j)], matrix[(b, j)]) = (matrix[(b, j)], matrix[(a, j)]);
    }
}

//! Whether a packed matrix is definite, and by how much it is not.

use crate::dense::{norm, threads_for};
use crate::kernels::CholeskyWorkspace;
use crate::sparse_cholesky::{Analysed, Triangle};
use crate::{MatMut, Side, packed, spectra};

/// Whether a packed matrix is positive definite once `shift` is added to its diagonal.
pub fn is_definite(values: &[f64], order: usize, shift: f64) -> bool {
    // Only one triangle is written, so only that takes memory.
    let mut entries = vec![0.0; order * order];
    for (j, column) in entries.chunks_mut(order.max(1)).enumerate() {
        upper_column(values, j).for_each(|(i, value)| column[i] = value);
        column[j] += shift;
    }
    let lower = MatMut::from_row_major_slice_mut(&mut entries, order, order);
    CholeskyWorkspace::new(order).factor(lower, threads_for(order / 2)).is_ok()
}

/// Minus the least eigenvalue of a packed matrix, or 0 if it is semidefinite to rounding error. For a
/// large sparse matrix it may be up to a tenth too large.
pub fn negative_part(values: &[f64], order: usize) -> f64 {
    // A Cholesky factorization settles the usual case at a tenth of the cost of eigenvalues.
    let size = norm(values);
    let shift = 1e-14 * size;
    if shift == 0.0 {
        return 0.0;
    }
    if let Some(sparse) = sparse(values, order) {
        return if sparse.is_definite(shift) { 0.0 } else { sparse.least_shift([shift, 2.0 * size], 1.1) };
    }
    if is_definite(values, order, shift) {
        return 0.0;
    }
    let eigenvalues = spectra::eigenvalues(packed::unpack(values, order).as_ref());
    eigenvalues.map_or(f64::INFINITY, |eigenvalues| (-eigenvalues[0]).max(0.0))
}

/// The entries of column j, down to the diagonal.
fn upper_column(values: &[f64], j: usize) -> impl Iterator<Item = (usize, f64)> {
    let column = values[packed::index(0, j)..=packed::index(j, j)].iter().enumerate();
    column.map(move |(i, value)| (i, value * packed::inverse_weight(i, j)))
}

/// `None` unless a sparse factor is far cheaper than a dense one.
fn sparse(values: &[f64], order: usize) -> Option<Analysed> {
    const LEAST_ORDER: usize = 500;
    if order < LEAST_ORDER || values.iter().filter(|&&value| value != 0.0).count() > values.len() / 20 {
        return None;
    }
    let mut upper = Triangle::new(Side::Upper);
    for j in 0..order {
        upper.push_column(upper_column(values, j).filter(|&(i, value)| value != 0.0 || i == j));
    }
    upper.analyse().filter(|analysed| analysed.factor_size() <= values.len() / 2)
}

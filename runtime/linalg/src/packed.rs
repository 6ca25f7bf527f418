//! Symmetric matrices as vectors: the upper triangle by columns, off-diagonals times √2.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use crate::{Mat, MatRef};

/// The number of packed entries of a matrix of this order.
#[inline]
pub fn length(order: usize) -> usize {
    order.saturating_mul(order.saturating_add(1)) / 2
}

/// The position of entry (i, j), from either triangle.
#[inline]
pub fn index(i: usize, j: usize) -> usize {
    let (row, column) = (i.min(j), i.max(j));
    column * (column + 1) / 2 + row
}

/// The (row, column) at a position, with row ≤ column.
#[inline]
pub fn position(index: usize) -> (usize, usize) {
    // Exact: the root of an integer below 2^52 never rounds across a whole number.
    let column = ((((8 * index + 1) as f64).sqrt() as usize) - 1) / 2;
    (index - column * (column + 1) / 2, column)
}

/// A packed value over its matrix entry.
#[inline]
pub fn weight(i: usize, j: usize) -> f64 {
    if i == j { 1.0 } else { SQRT_2 }
}

/// A matrix entry over its packed value.
#[inline]
pub fn inverse_weight(i: usize, j: usize) -> f64 {
    if i == j { 1.0 } else { FRAC_1_SQRT_2 }
}

pub fn unpack(values: &[f64], order: usize) -> Mat<f64> {
    Mat::from_fn(order, order, |i, j| values[index(i, j)] * inverse_weight(i, j))
}

/// Packs the symmetric part of `matrix`.
pub fn pack(matrix: MatRef<'_, f64>, values: &mut [f64]) {
    for j in 0..matrix.ncols() {
        for (i, value) in values[index(0, j)..=index(j, j)].iter_mut().enumerate() {
            *value = 0.5 * (matrix[(i, j)] + matrix[(j, i)]) * weight(i, j);
        }
    }
}

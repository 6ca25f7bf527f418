//! Products of a dense matrix with one that lives on a pattern, and other passes over a block.

use linalg::dense::{column, column_mut, for_columns, threads_for};
use linalg::simd::{add_scaled, vectorized};
use linalg::{Accum, Mat, MatMut, MatRef, Par, packed, parallel};

use super::panels;
use crate::solvers::Request;

/// A symmetric matrix, as packed values on positions.
#[derive(Clone, Copy)]
pub(super) struct Patterned<'a> {
    pub positions: &'a [(u32, u32)],
    pub values: &'a [f64],
}

impl Patterned<'_> {
    /// One triangle's nonzero entries.
    #[inline(always)]
    pub fn entries(self) -> impl Iterator<Item = (usize, usize, f64)> {
        let nonzero = self.positions.iter().zip(self.values).filter(|entry| *entry.1 != 0.0);
        nonzero.map(|(&(i, j), value)| {
            (i as usize, j as usize, value * packed::inverse_weight(i as usize, j as usize))
        })
    }

    pub fn nonzero_count(self) -> usize {
        self.values.iter().filter(|&&value| value != 0.0).count()
    }

    /// Overwrites the lower triangle of `out`.
    pub fn write_lower(self, out: &mut Mat<f64>) {
        (0..out.ncols()).for_each(|j| out.col_as_slice_mut(j)[j..].fill(0.0));
        self.entries().for_each(|(i, j, value)| out[(j, i)] = value);
    }

    /// Adds `dense * self` to `out`. `scratch` is overwritten.
    pub fn add_product(
        self,
        dense: MatRef<'_, f64>,
        out: &mut Mat<f64>,
        scratch: &mut Mat<f64>,
        request: &Request,
    ) {
        let n = dense.nrows();
        let count = self.nonzero_count();
        if count > n * n / 20 {
            scratch.fill(0.0);
            self.entries().for_each(|(i, j, value)| (scratch[(i, j)], scratch[(j, i)]) = (value, value));
            panels::multiply(out.as_mut(), Accum::Add, [dense, scratch.as_ref()], threads_for(n), request);
        } else if count > 0 {
            self.add_sparse_product(dense, out.as_mut(), threads_for(n) != Par::Seq);
        }
    }

    /// Bands of rows are independent, and a band of both matrices stays in cache.
    fn add_sparse_product(self, dense: MatRef<'_, f64>, mut out: MatMut<'_, f64>, is_parallel: bool) {
        let rows = dense.nrows();
        if is_parallel && rows > 96 {
            let half = (rows / 2).next_multiple_of(8);
            let (top, bottom) = dense.split_at_row(half);
            let (out_top, out_bottom) = out.split_at_row_mut(half);
            parallel::join(
                || self.add_sparse_product(top, out_top, true),
                || self.add_sparse_product(bottom, out_bottom, true),
            );
            return;
        }
        vectorized(
            #[inline(always)]
            || {
                for (i, j, value) in self.entries() {
                    add_scaled(column_mut(&mut out, j), value, column(dense, i));
                    if i != j {
                        add_scaled(column_mut(&mut out, i), value, column(dense, j));
                    }
                }
            },
        );
    }
}

/// Overwrites `out` with the transpose of the square `matrix`.
pub(super) fn transpose(matrix: &Mat<f64>, out: &mut Mat<f64>) {
    // Neighbouring columns read the same cache lines, so the strided reads stay in cache.
    for_columns(
        out,
        #[inline(always)]
        |j, out| out.iter_mut().zip(matrix.row(j).iter()).for_each(|(out, value)| *out = *value),
    );
}

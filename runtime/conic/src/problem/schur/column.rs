//! Computes one block's share of some columns of the Schur complement.

use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Range;

use linalg::dense::column;
use linalg::kernels::matmul;
use linalg::simd::{add_scaled, sparse_dot, vectorized};
use linalg::{Accum, MatMut, MatRef, Par};

use super::plan::{BlockPlan, Formula, Row, Split};

/// One thread's buffers. Pages that no formula touches are never mapped.
pub(super) struct Workspace {
    /// `X P`, `Y Q` and their product G, by columns.
    left: Vec<f64>,
    right: Vec<f64>,
    product: Vec<f64>,
    /// A constraint's matrix on its support, or G on the pattern.
    local: Vec<f64>,
    slots: Vec<usize>,
    /// G on the pattern, for each column of a run.
    panel: Vec<f64>,
    panel_products: Vec<f64>,
}

impl Workspace {
    pub fn new(plans: &[BlockPlan<'_>], run: usize) -> Self {
        let most = |size: &dyn Fn(&BlockPlan<'_>) -> usize| plans.iter().map(size).max().unwrap_or(0);
        let square = || vec![0.0; most(&|plan| plan.order * plan.order)];
        Self {
            left: square(),
            right: square(),
            product: square(),
            local: square(),
            slots: vec![0; most(&|plan| plan.order)],
            panel: vec![
                0.0;
                most(&|plan| plan.positions.len()
                    * run.min(plan.rows.len())
                    * usize::from(!plan.dense_rows.is_empty()))
            ],
            panel_products: vec![0.0; most(&|plan| plan.dense_rows.len() * run)],
        }
    }

    /// Adds to `columns`, each of length `order`, of which the first is column `first`.
    pub fn add_columns(
        &mut self,
        plan: &BlockPlan<'_>,
        rows: Range<usize>,
        [x, y]: [MatRef<'_, f64>; 2],
        columns: &mut [f64],
        first: usize,
        order: usize,
    ) {
        let rows = &plan.rows[rows];
        let n = plan.order;
        let pattern = plan.positions.len();
        let paneled = rows.partition_point(|row| row.later_dense < plan.dense_rows.len());
        for (k, row) in rows.iter().enumerate() {
            let out = &mut columns[(row.index - first) * order..][..order];
            if row.formula == Formula::Direct {
                add_direct(plan, row, x, y, out);
                continue;
            }
            self.form_factors(plan, row, x, y);
            let width = row.width();
            let (left, right) = (&self.left[..n * width], &self.right[..n * width]);
            if row.formula == Formula::Entrywise {
                match width {
                    1 => add_entrywise::<1>(plan, row, left, right, out),
                    2 => add_entrywise::<2>(plan, row, left, right, out),
                    3 => add_entrywise::<3>(plan, row, left, right, out),
                    _ => add_later(plan, row, out, |i, j| {
                        left.chunks(n).zip(right.chunks(n)).map(|(l, r)| l[i] * r[j] + l[j] * r[i]).sum()
                    }),
                }
                continue;
            }
            let g = &mut self.product[..n * n];
            let [left, right] = [left, right].map(|factor| MatRef::from_column_major_slice(factor, n, width));
            matmul(
                MatMut::from_column_major_slice_mut(g, n, n),
                Accum::Replace,
                left,
                right.transpose(),
                1.0,
                Par::Seq,
            );
            let both = |i: usize, j: usize| g[j * n + i] + g[i * n + j];
            if row.formula == Formula::Product {
                add_later(plan, row, out, both);
                continue;
            }
            let gathered = if k < paneled {
                &mut self.panel[k * pattern..][..pattern]
            } else {
                &mut self.local[..pattern]
            };
            gathered
                .iter_mut()
                .zip(plan.positions)
                .for_each(|(value, &(i, j))| *value = half_weight(i, j) * both(i as usize, j as usize));
            for later in &plan.sparse_rows[row.later_sparse..] {
                out[later.index] +=
                    sparse_dot(later.columns, later.values, |column| gathered[column - plan.offset]);
            }
        }
        if paneled > 0 {
            self.add_dense_rows(plan, &rows[..paneled], columns, first, order);
        }
    }

    /// All dense rows against a run of gathered G, in one matrix product.
    fn add_dense_rows(
        &mut self,
        plan: &BlockPlan<'_>,
        rows: &[Row<'_>],
        columns: &mut [f64],
        first: usize,
        order: usize,
    ) {
        let skipped = rows[0].later_dense;
        let pattern = plan.positions.len();
        let count = plan.dense_rows.len() - skipped;
        let products = &mut self.panel_products[..count * rows.len()];
        let panel = MatRef::from_column_major_slice(&self.panel[..pattern * rows.len()], pattern, rows.len());
        let target = MatMut::from_column_major_slice_mut(products, count, rows.len());
        matmul(target, Accum::Replace, plan.dense.get(.., skipped..).transpose(), panel, 1.0, Par::Seq);
        for (row, products) in rows.iter().zip(products.chunks(count)) {
            for (&later, product) in
                plan.dense_rows[skipped..].iter().zip(products).skip(row.later_dense - skipped)
            {
                columns[(row.index - first) * order + later] += product;
            }
        }
    }

    /// Fills `left` and `right`.
    fn form_factors(&mut self, plan: &BlockPlan<'_>, row: &Row<'_>, x: MatRef<'_, f64>, y: MatRef<'_, f64>) {
        let n = plan.order;
        let size = row.support.len();
        let (left, right) = (&mut self.left[..n * row.width()], &mut self.right[..n * row.width()]);
        let pick = |matrix: MatRef<'_, f64>, out: &mut [f64]| {
            out.chunks_mut(n)
                .zip(&row.support)
                .for_each(|(out, &node)| out.copy_from_slice(column(matrix, node as usize)));
        };
        if let Split::LowRank(factors) = &row.split {
            return vectorized(
                #[inline(always)]
                || {
                    for (matrix, weights, out) in [(x, &factors.left, left), (y, &factors.right, right)] {
                        out.fill(0.0);
                        for (out, weights) in out.chunks_mut(n).zip(weights.chunks(size)) {
                            for (&node, &weight) in
                                row.support.iter().zip(weights).filter(|entry| *entry.1 != 0.0)
                            {
                                add_scaled(out, weight, column(matrix, node as usize));
                            }
                        }
                    }
                },
            );
        }
        pick(x, left);
        let slots = &mut self.slots;
        row.support.iter().enumerate().for_each(|(slot, &node)| slots[node as usize] = slot);
        if matches!(row.split, Split::Sparse) {
            right.fill(0.0);
            return vectorized(
                #[inline(always)]
                || {
                    for (i, j, value) in plan.matrix_entries(row.entries) {
                        add_scaled(&mut right[slots[j] * n..][..n], value, column(y, i));
                        if i != j {
                            add_scaled(&mut right[slots[i] * n..][..n], value, column(y, j));
                        }
                    }
                },
            );
        }
        let local = &mut self.local[..size * size];
        local.fill(0.0);
        for (i, j, value) in plan.matrix_entries(row.entries) {
            (local[slots[j] * size + slots[i]], local[slots[i] * size + slots[j]]) = (value, value);
        }
        pick(y, &mut self.product[..n * size]);
        let picked = MatRef::from_column_major_slice(&self.product[..n * size], n, size);
        let local = MatRef::from_column_major_slice(local, size, size);
        matmul(
            MatMut::from_column_major_slice_mut(right, n, size),
            Accum::Replace,
            picked,
            local,
            1.0,
            Par::Seq,
        );
    }
}

/// Turns `G[i, j] + G[j, i]` into the packed value of G's symmetric part.
#[inline(always)]
fn half_weight(i: u32, j: u32) -> f64 {
    if i == j { 0.5 } else { FRAC_1_SQRT_2 }
}

/// Adds `<A_l, G>` for each later row l, where `both(i, j)` is `G[i, j] + G[j, i]`.
#[inline(always)]
fn add_later(plan: &BlockPlan<'_>, row: &Row<'_>, out: &mut [f64], both: impl Fn(usize, usize) -> f64) {
    for later in &plan.sparse_rows[row.later_sparse..] {
        let mut total = 0.0;
        for (&column, value) in later.columns.iter().zip(later.values) {
            let (i, j) = plan.positions[column as usize - plan.offset];
            total += value * half_weight(i, j) * both(i as usize, j as usize);
        }
        out[later.index] += total;
    }
}

fn add_entrywise<const WIDTH: usize>(
    plan: &BlockPlan<'_>,
    row: &Row<'_>,
    left: &[f64],
    right: &[f64],
    out: &mut [f64],
) {
    let n = plan.order;
    let pairs: [_; WIDTH] = std::array::from_fn(|k| (&left[k * n..][..n], &right[k * n..][..n]));
    add_later(plan, row, out, |i, j| pairs.iter().map(|(l, r)| l[i] * r[j] + l[j] * r[i]).sum());
}

fn add_direct(plan: &BlockPlan<'_>, row: &Row<'_>, x: MatRef<'_, f64>, y: MatRef<'_, f64>, out: &mut [f64]) {
    for (p, q, value) in plan.matrix_entries(row.entries) {
        let [xp, xq, yp, yq] =
            [(x, p), (x, q), (y, p), (y, q)].map(|(matrix, k)| &column(matrix, k)[..plan.order]);
        if p == q {
            add_later(plan, row, out, |i, j| value * (xp[i] * yp[j] + xp[j] * yp[i]));
        } else {
            add_later(plan, row, out, |i, j| {
                value * ((xp[i] * yq[j] + xp[j] * yq[i]) + (xq[i] * yp[j] + xq[j] * yp[i]))
            });
        }
    }
}

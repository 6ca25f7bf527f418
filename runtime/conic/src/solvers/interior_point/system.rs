//! The Schur system `[M F; F' 0]`, with `M = A H A'` and F the columns of the free variables.
//!
//! Adding `F D F'` to M changes no solution, and makes M definite where only free variables reach.
//! Its Cholesky factor L then leaves `(L⁻¹F)'(L⁻¹F)` for the free variables. Dependent rows or
//! columns are met by raising the diagonal a little, which refinement makes up for.

use linalg::dense::{add_scaled, dot, threads_for};
use linalg::kernels::{CholeskyWorkspace, matmul};
use linalg::{Accum, Mat, MatMut, MatRef, SparseRows};

use super::gram::add_gram;
use super::iterate::{Blocks, Iterate};
use super::lanczos::{solve, solve_transposed};
use super::panels;
use crate::problem::schur::Assembler;
use crate::solvers::Request;

/// Added to each row's diagonal. Along a dependency y then stays put if the right sides agree, and
/// otherwise runs off, which is the proof of infeasibility.
const ROW_FLOOR: f64 = 1e-14;

/// The same for dependent free variables, and unboundedness.
const FREE_FLOOR: f64 = 1e-11;

pub(super) struct System<'a> {
    assembler: Assembler<'a>,
    order: usize,
    /// Only its lower triangle is touched, so only that takes memory.
    matrix: Vec<f64>,
    free_columns: SparseRows,
    free_weights: Vec<f64>,
    /// `L⁻¹F`, and the factor of its Gram matrix.
    coupling: Mat<f64>,
    free_factor: Mat<f64>,
    /// The relative rise of the diagonals.
    shift: f64,
    workspace: CholeskyWorkspace,
    request: &'a Request,
}

impl<'a> System<'a> {
    pub fn new(iterate: &Iterate<'a>, request: &'a Request) -> Self {
        let (problem, free) = (iterate.problem, iterate.free.len());
        let order = problem.b.len();
        let mut free_columns = SparseRows::new();
        for ((place, _), rows) in
            iterate.blocks.all.iter().zip(problem.rows_of_blocks()).filter(|(entry, _)| entry.1.is_none())
        {
            let columns = problem.a.columns_of(&rows, place.columns.clone());
            (0..columns.row_count()).for_each(|k| free_columns.push_row(columns.row(k)));
        }
        Self {
            assembler: Assembler::new(problem, |_| true),
            order,
            matrix: vec![0.0; order * order],
            free_columns,
            free_weights: vec![0.0; free],
            coupling: Mat::zeros(order, free),
            free_factor: Mat::zeros(free, free),
            shift: 0.0,
            request,
            workspace: CholeskyWorkspace::new(order.max(free)),
        }
    }

    /// Assembles and factors, with the least rise of the diagonal that works. False if none does.
    pub fn factor(&mut self, blocks: &mut Blocks<'_>) -> bool {
        self.shift /= 2.0;
        while !self.try_factor(blocks) {
            self.shift = (30.0 * self.shift).max(4e-15);
            if self.shift > 1e-4 || self.request.is_stopped() {
                return false;
            }
        }
        true
    }

    fn try_factor(&mut self, blocks: &mut Blocks<'_>) -> bool {
        let order = self.order;
        let empty = MatRef::from_column_major_slice(&[], 0, 0);
        self.assembler.assemble(
            &mut self.matrix,
            order,
            || self.request.is_stopped(),
            |number| blocks.all[number].1.as_ref().and_then(|block| block.matrices()).unwrap_or([empty; 2]),
        );
        blocks
            .all
            .iter_mut()
            .filter_map(|entry| entry.1.as_mut())
            .for_each(|block| block.add_schur(&mut self.matrix, order));
        for (k, weight) in self.free_weights.iter_mut().enumerate() {
            let (rows, values) = self.free_columns.row_slices(k);
            let largest = rows.iter().map(|&row| self.matrix[row as usize * (order + 1)]).fold(0.0, f64::max);
            *weight = if largest > 0.0 { (largest / dot(values, values)).min(1.0 / FREE_FLOOR) } else { 1.0 };
        }
        add_gram(&mut self.matrix, order, &self.free_columns, |k| self.free_weights[k]);
        if !factor_shifted(
            MatMut::from_column_major_slice_mut(&mut self.matrix, order, order),
            self.shift,
            ROW_FLOOR,
            &mut self.workspace,
            self.request,
        ) {
            return false;
        }
        if self.free_weights.is_empty() {
            return true;
        }
        self.coupling.fill(0.0);
        (0..self.free_weights.len())
            .for_each(|k| self.free_columns.row(k).for_each(|(row, value)| self.coupling[(row, k)] = value));
        let par = threads_for(order.min(8 * self.free_weights.len()));
        panels::solve_lower(
            MatRef::from_column_major_slice(&self.matrix, order, order),
            self.coupling.as_mut(),
            par,
            self.request,
        );
        matmul(
            self.free_factor.as_mut(),
            Accum::Replace,
            self.coupling.transpose(),
            self.coupling.as_ref(),
            1.0,
            par,
        );
        factor_shifted(self.free_factor.as_mut(), self.shift, FREE_FLOOR, &mut self.workspace, self.request)
    }

    /// Replaces a right side, rows first and then free variables, by the solution.
    pub fn solve(&self, vector: &mut [f64]) {
        let (rows, free) = vector.split_at_mut(self.order);
        let lower = MatRef::from_column_major_slice(&self.matrix, self.order, self.order);
        for (k, (weight, right)) in self.free_weights.iter().zip(&*free).enumerate() {
            self.free_columns.row(k).for_each(|(row, value)| rows[row] += weight * right * value);
        }
        solve(lower, rows);
        free.iter_mut()
            .enumerate()
            .for_each(|(k, value)| *value = dot(self.coupling.col_as_slice(k), rows) - *value);
        solve(self.free_factor.as_ref(), free);
        solve_transposed(self.free_factor.as_ref(), free);
        free.iter()
            .enumerate()
            .for_each(|(k, value)| add_scaled(rows, -value, self.coupling.col_as_slice(k)));
        solve_transposed(lower, rows);
        // The floor leaves `F'dy` a little short, and with it the term that was added to M.
        free.iter_mut()
            .zip(&self.free_weights)
            .for_each(|(value, weight)| *value *= 1.0 + weight * FREE_FLOOR);
    }
}

fn factor_shifted(
    mut matrix: MatMut<'_, f64>,
    shift: f64,
    floor: f64,
    workspace: &mut CholeskyWorkspace,
    request: &Request,
) -> bool {
    (0..matrix.nrows()).for_each(|i| matrix[(i, i)] = matrix[(i, i)] * (1.0 + shift) + floor);
    let par = threads_for(matrix.nrows() / 2);
    panels::cholesky(matrix, par, workspace, request)
}

//! Newton directions: `A dx = b - A x`, `dz = r - A'dy`, and dx the blocks' response to dz.
//!
//! The Schur matrix loses digits as the iterates near the boundary. So a corrector is measured
//! against the equations themselves, and refined by a few steps of a minimum-residual method.

use linalg::dense::{add_scaled, dot, norm};

use super::block::{Terms, Use};
use super::iterate::Iterate;
use super::system::System;
use crate::solvers::Request;

const MOST_REFINEMENTS: usize = 6;

pub(super) struct Newton<'a> {
    system: System<'a>,
    pub dx: Vec<f64>,
    pub dz: Vec<f64>,
    /// dy, and then the free variables' dx.
    pub solution: Vec<f64>,
    residual: Vec<f64>,
    /// Each refinement's change of the solution, and the change of the residual that it buys.
    searched: Vec<[Vec<f64>; 2]>,
    correction: Vec<f64>,
    /// dy without the rows that blocks hold back.
    rest: Vec<f64>,
    probe: Vec<f64>,
    response: Vec<f64>,
}

impl<'a> Newton<'a> {
    pub fn new(iterate: &Iterate<'a>, request: &'a Request) -> Self {
        let short = || vec![0.0; iterate.y.len() + iterate.free.len()];
        let [dx, dz, probe, response] = std::array::from_fn(|_| vec![0.0; iterate.x.len()]);
        let searched = (0..MOST_REFINEMENTS).map(|_| [short(), short()]).collect();
        Self {
            system: System::new(iterate, request),
            dx,
            dz,
            solution: short(),
            residual: short(),
            searched,
            correction: short(),
            rest: vec![0.0; iterate.y.len()],
            probe,
            response,
        }
    }

    pub fn factor(&mut self, iterate: &mut Iterate<'_>) -> bool {
        self.system.factor(&mut iterate.blocks)
    }

    pub fn direction(&mut self, iterate: &mut Iterate<'_>, primal_residual: &[f64], terms: Terms) {
        let rows = iterate.y.len();
        self.correction.fill(0.0);
        iterate.blocks.hold_back(&mut self.correction);
        iterate.blocks.respond(&iterate.dual_residual, terms, Use::Probe, &mut self.dx);
        iterate.free.iter().for_each(|&column| self.dx[column] = 0.0);
        shortfall(iterate, primal_residual, &self.dx, &iterate.dual_residual, &mut self.solution);
        self.system.solve(&mut self.solution);
        self.dz.copy_from_slice(&iterate.dual_residual);
        subtract_rows(iterate, &self.solution[..rows], &mut self.rest, &mut self.dz);
        iterate.blocks.respond(&self.dz, terms, Use::Keep, &mut self.dx);
        if terms == Terms::Predictor {
            iterate.blocks.map(&self.dz, (), |(), ()| (), |block, dz| block.remember_predictor(dz));
        }
        subtract_held_rows(iterate, &self.solution, &mut self.rest, &mut self.dz);
        set_free(iterate, &self.solution, &mut self.dx);
    }

    /// Brings the direction's error in the equations down to `enough`, as far as that is possible.
    pub fn refine(&mut self, iterate: &mut Iterate<'_>, primal_residual: &[f64], enough: f64) {
        let (a, rows) = (&iterate.problem.a, iterate.y.len());
        shortfall(iterate, primal_residual, &self.dx, &self.dz, &mut self.residual);
        let initial = norm(&self.residual);
        if initial <= enough {
            return;
        }
        self.correction.fill(0.0);
        for step in 0..MOST_REFINEMENTS {
            let (earlier, [[change, effect], ..]) = self.searched.split_at_mut(step) else { break };
            change.copy_from_slice(&self.residual);
            self.system.solve(change);
            self.probe.fill(0.0);
            subtract_rows(iterate, &change[..rows], &mut self.rest, &mut self.probe);
            iterate.blocks.respond(&self.probe, Terms::Correction, Use::Probe, &mut self.response);
            set_free(iterate, change, &mut self.response);
            (0..rows).for_each(|row| effect[row] = a.row_dot(row, &self.response));
            effect[rows..]
                .iter_mut()
                .zip(&iterate.free)
                .for_each(|(effect, &column)| *effect = -self.probe[column]);
            for [earlier_change, earlier_effect] in earlier.iter() {
                let overlap = dot(effect, earlier_effect);
                add_scaled(effect, -overlap, earlier_effect);
                add_scaled(change, -overlap, earlier_change);
            }
            let length = norm(effect);
            if !length.is_normal() {
                break;
            }
            effect.iter_mut().chain(change.iter_mut()).for_each(|value| *value /= length);
            let (before, weight) = (norm(&self.residual), dot(&self.residual, effect));
            add_scaled(&mut self.correction, weight, change);
            add_scaled(&mut self.residual, -weight, effect);
            let after = norm(&self.residual);
            if after <= enough || (step > 0 && after > 0.9 * before) {
                break;
            }
        }
        if norm(&self.residual) < 0.9 * initial {
            add_scaled(&mut self.solution, 1.0, &self.correction);
            self.probe.fill(0.0);
            subtract_rows(iterate, &self.correction[..rows], &mut self.rest, &mut self.probe);
            add_scaled(&mut self.dz, 1.0, &self.probe);
            subtract_held_rows(iterate, &self.correction, &mut self.rest, &mut self.dz);
            iterate.blocks.respond(&self.probe, Terms::Correction, Use::Keep, &mut self.dx);
            set_free(iterate, &self.solution, &mut self.dx);
        }
    }
}

/// What (dx, dz) leaves unmet: of the primal equalities, and then of the free variables' dual ones.
fn shortfall(iterate: &Iterate<'_>, primal_residual: &[f64], dx: &[f64], dz: &[f64], out: &mut [f64]) {
    let (rows, free) = out.split_at_mut(primal_residual.len());
    iterate.problem.a.write_shortfall(primal_residual, dx, rows);
    free.iter_mut().zip(&iterate.free).for_each(|(out, &column)| *out = dz[column]);
}

/// Subtracts `A'dy` from `dz`, but for the rows that blocks take over. `rest` gets the others.
fn subtract_rows(iterate: &mut Iterate<'_>, dy: &[f64], rest: &mut [f64], dz: &mut [f64]) {
    rest.copy_from_slice(dy);
    iterate.blocks.hold_back(rest);
    iterate.problem.a.add_transposed_product(dz, -1.0, rest);
}

/// Completes what `subtract_rows` left out.
fn subtract_held_rows(iterate: &Iterate<'_>, dy: &[f64], rest: &mut [f64], dz: &mut [f64]) {
    rest.iter_mut().zip(dy).for_each(|(rest, dy)| *rest -= dy);
    iterate.problem.a.add_transposed_product(dz, 1.0, rest);
}

fn set_free(iterate: &Iterate<'_>, solution: &[f64], dx: &mut [f64]) {
    iterate.free.iter().zip(&solution[iterate.y.len()..]).for_each(|(&column, &value)| dx[column] = value);
}

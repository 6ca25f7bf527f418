//! A primal-dual interior-point method on the Schur complement.
//!
//! It is Mehrotra's predictor-corrector from an infeasible start, with the HKM direction on
//! semidefinite blocks and Nesterov-Todd scaling on second-order cones. The start, centring and
//! step rules follow Toh, Todd and Tütüncü. Every buffer is allocated before the first iteration.

mod block;
mod gram;
mod iterate;
mod lanczos;
mod linear;
mod low_rank_rows;
mod newton;
mod panels;
mod path;
mod products;
mod second_order;
mod semidefinite;
mod system;

use linalg::parallel;

use self::block::Sides;
use super::{Answer, Claim, ConicSolver, Request};
use crate::Result;
use crate::cones::Cone;
use crate::problem::Problem;
use crate::problem::compact::Compact;
use crate::problem::standard::StandardForm;

pub(crate) struct InteriorPoint;

impl ConicSolver for InteriorPoint {
    fn name(&self) -> &str {
        "interior-point"
    }

    fn answers_from_interior(&self) -> bool {
        true
    }

    fn memory(&self, problem: &Problem) -> f64 {
        let (rows, free, _) = StandardForm::plan(problem);
        let squares = problem
            .cones()
            .map(|cone| if let Cone::Psd(order) = cone { (order as f64).powi(2) } else { 0.0 });
        8.0 * (((rows + free) as f64).powi(2) + 16.0 * squares.sum::<f64>())
            + 50.0 * problem.matrix.nonzero_count() as f64
    }

    fn iteration_seconds(&self, problem: &Problem) -> f64 {
        // It factors a dense matrix with a row for each equality, and multiplies the blocks.
        let (rows, free, _) = StandardForm::plan(problem);
        let cube = |cone| if let Cone::Psd(order) = cone { (order as f64).powi(3) } else { 0.0 };
        let flops = ((rows + free) as f64).powi(3) / 3.0 + 20.0 * problem.cones().map(cube).sum::<f64>();
        flops / 5e10 + 2e-8 * problem.size() as f64
    }

    fn solve(&self, problem: &Problem, request: &Request) -> Result<Answer> {
        let mut form = StandardForm::new(problem);
        let compact = Compact::new(&form, true);
        form.release_rows();
        // On one of the pool's threads, handing out work needs no wake-up of the caller.
        let end = parallel::in_pool(|| path::follow(&compact, form.c.len(), request))?;
        let mut y = vec![0.0; end.y.len()];
        compact.rows.iter().zip(end.y).for_each(|(&row, value)| y[row] = value);
        let is_ray = matches!(end.claim, Claim::Infeasible | Claim::Unbounded);
        let (mut x, mut y) = if is_ray { form.recover_ray(end.x, &y) } else { form.recover(end.x, &y) };
        // After a stop, time is short for checking a half that is known to be infeasible.
        let Sides { primal, dual } = end.is_feasible;
        let (has_x, has_y) = if form.is_dualized { (dual, primal) } else { (primal, dual) };
        if end.claim == Claim::Stopped {
            (x, y) = (if has_x { x } else { Vec::new() }, if has_y { y } else { Vec::new() });
        }
        let claim = match end.claim {
            Claim::Infeasible if form.is_dualized => Claim::Unbounded,
            Claim::Unbounded if form.is_dualized => Claim::Infeasible,
            claim => claim,
        };
        Ok(Answer::new(claim, x, y, end.iterations))
    }
}

//! Douglas-Rachford splitting, for problems with too many rows for an interior-point step.
//!
//! The problem is written as the sum of two functions whose proximal maps are cheap. The first
//! holds the cones, and the second the cost and the linear algebra. An iteration costs one
//! eigendecomposition of each semidefinite block, or less, whatever the number of rows.
//!
//! | File | Job |
//! |---|---|
//! | `intervals` | Turns slack variables into intervals for multipliers, so that a box is projected on and not dualized |
//! | `roles`, `form` | Deal the problem out to the two functions, and map an iterate back |
//! | `cones`, `semidefinite`, `eigenspace` | The first proximal map |
//! | `separable`, `coupling` | The second |
//! | `iteration`, `balance`, `anderson` | The loop, its step size and its acceleration |
//! | `stopping`, `rays` | When to return a point or a ray |

mod anderson;
mod balance;
mod cones;
mod coupling;
mod eigenspace;
mod form;
mod intervals;
mod iteration;
mod rays;
mod roles;
mod semidefinite;
mod separable;
mod stopping;

use std::sync::Arc;

use linalg::parallel;

use super::{Answer, Claim, ConicSolver, Request};
use crate::Result;
use crate::cones::Cone;
use crate::problem::Problem;

pub(crate) const NAME: &str = "splitting";

/// The relative error of a point and its multipliers.
pub(crate) type Measure = dyn Fn(&[f64], &[f64]) -> f64 + Send + Sync;

pub(crate) struct Splitting {
    /// Each digit costs as much as the first, so it stops by the measure that its answer is held to.
    pub measure: Arc<Measure>,

    pub most_iterations: usize,
}

impl Splitting {
    /// A typical count on the models that it is chosen for.
    pub const TYPICAL_ITERATIONS: f64 = 200.0;
    pub const MOST_ITERATIONS: usize = 100_000;

    /// About how long an iteration takes.
    pub fn seconds_each(problem: &Problem) -> f64 {
        let eigenvectors = |cone: Cone| match cone.matrix_order() {
            Some(order) => (order as f64).powi(3) / 1e10 + 8e-8 * (order as f64).powi(2),
            None if cone.is_nonsymmetric() => 2e-6,
            None => 0.0,
        };
        // Rows of many entries that share variables fill the factor of the coupling.
        let long_rows = (0..problem.row_count()).filter(|&row| problem.matrix.row(row).len() > 8).count();
        let fill = (long_rows.min(problem.variable_count()) as f64).powi(2);
        problem.cones().map(eigenvectors).sum::<f64>() + 5e-9 * problem.size() as f64 + 5e-10 * fill
    }
}

impl ConicSolver for Splitting {
    fn name(&self) -> &str {
        NAME
    }

    fn takes_cone(&self, _cone: Cone) -> bool {
        true
    }

    fn takes_start(&self) -> bool {
        true
    }

    fn memory(&self, problem: &Problem) -> f64 {
        // A semidefinite entry has its history and its share of the dense matrices.
        let curved: usize = problem.cones().filter(|cone| cone.is_curved()).map(Cone::dimension).sum();
        300.0 * curved as f64 + 100.0 * problem.size() as f64
    }

    fn iteration_seconds(&self, problem: &Problem) -> f64 {
        Self::seconds_each(problem)
    }

    fn solve(&self, problem: &Problem, request: &Request) -> Result<Answer> {
        let matrix_entries = |cones: &[Cone]| -> usize {
            cones.iter().filter(|cone| matches!(cone, Cone::Psd(_))).map(|cone| cone.dimension()).sum()
        };
        let run = |problem: &Problem, start: Option<[&[f64]; 2]>, measure: stopping::Measure<'_>| {
            // On one of the pool's threads, handing out work needs no wake-up of the caller.
            parallel::in_pool(|| iteration::run(problem, start, measure, self.most_iterations, request))
        };
        let start = request.warm_start();
        if matrix_entries(&problem.constraint_cones) <= matrix_entries(&problem.variable_cones) {
            return run(problem, start.map(|(x, y)| [x, y]), &*self.measure);
        }
        // A matrix inequality is a matrix variable of the dual, where its structure can be used.
        let start = start.map(|(x, y)| [y, x]);
        let Answer { claim, x, y, iterations, .. } =
            run(&problem.dual(), start, &|y, x| (self.measure)(x, y))?;
        let claim = match claim {
            Claim::Infeasible => Claim::Unbounded,
            Claim::Unbounded => Claim::Infeasible,
            claim => claim,
        };
        Ok(Answer::new(claim, y, x, iterations))
    }
}

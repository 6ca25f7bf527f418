//! The one way to the low-rank solver, for problems too large to write as a conic program.

use super::presolve::equilibrate;
use super::solve::solve_scaled;
use crate::problem::Problem;
use crate::solvers::low_rank::{LowRankSolution, ParametricCost};
use crate::solvers::{Request, Solver, low_rank};
use crate::{Error, ErrorKind, Result};

/// What decides whether a problem goes to the low-rank solver.
pub struct LowRank<'a> {
    pub order: usize,
    /// Up to this order `Solver::Auto` prefers an interior-point solve, which refines exactly.
    pub largest_refined: usize,
    /// What the solver needs, for the error if it was asked for and the problem has another form.
    pub requirement: &'a str,
}

impl LowRank<'_> {
    /// An interior-point solve of this order takes seconds at most.
    pub const LARGEST_REFINED: usize = 500;

    /// The problem in the solver's `form`, if it has one and the settings send it there.
    pub fn choose<T>(&self, request: &Request, form: impl FnOnce() -> Option<T>) -> Result<Option<T>> {
        match request.settings.solver {
            Solver::LowRank => form().map(|form| (self.order > 0).then_some(form)).ok_or_else(|| {
                Error::new(ErrorKind::Unsupported, format!("the low-rank solver {}", self.requirement))
            }),
            Solver::Auto if self.order > self.largest_refined => Ok(form()),
            _ => Ok(None),
        }
    }

    /// Whether a problem with a fixed trace and this many `parameters` is for the low-rank solver. It solves a
    /// small problem in all of them for each new vector, so with many the splitting solver is quicker while it fits.
    pub fn suits_trace(&self, parameters: usize, request: &Request) -> bool {
        const LARGEST_DENSE: usize = 3000;
        parameters <= self.order
            || self.order > LARGEST_DENSE
            || matches!(request.settings.solver, Solver::LowRank)
    }

    /// Solves to a relative `gap`. Its point is feasible by construction, and it checks its own bound.
    pub fn solve(cost: &ParametricCost, gap: f64, request: &Request) -> Result<LowRankSolution> {
        request.log(format_args!(
            "call {}: {}, on order {}",
            request.count_call(),
            low_rank::NAME,
            cost.order
        ));
        low_rank::solve(cost, gap, solve_small, request)
    }
}

/// The problem on a subspace. Its basis is orthonormal, so equilibration is all that it needs.
fn solve_small(problem: Problem, request: &Request) -> Result<[Vec<f64>; 2]> {
    let (problem, scaling) = equilibrate(problem);
    let found = solve_scaled(&problem, &request.aiming_at(1e-12))?;
    Ok([scaling.original_point(found.x), scaling.original_multipliers(&problem.constraint_cones, found.y)])
}

//! Robust semidefinite programs that fix only the diagonal or the trace, solved as `Y = V V'` after
//! Burer and Monteiro.
//!
//! Memory is linear in the order times the rank, plus the nonzeros. A run stops on the gap between
//! the true worst case of V and a dual bound.
//!
//! Ties are broken by maximizing the worst case plus a weight times the nominal value, which is the
//! same problem on a set shrunk towards the nominal scenario. Nothing dominates its maximizer. The
//! weight starts large, where ties resolve quickly, and falls until it costs a fraction of the gap.

mod confirm;
mod cost;
mod diagonal;
mod lanczos;
mod links;
mod pages;
mod schedule;
mod steering;
mod sweeps;
mod trace;

use linalg::parallel;
use nalgebra::DMatrix;

use self::cost::{Scenario, Values};
use super::Request;
use crate::Result;
use crate::problem::Problem;

pub use self::cost::{Normalization, ParametricCost};
pub use self::links::adjacency;
pub const NAME: &str = "low-rank";

/// Solves a small conic program, and gives its variables and multipliers.
pub(crate) type SmallSolver = fn(Problem, &Request) -> Result<[Vec<f64>; 2]>;

/// A factored solution, with its dual bound.
pub struct LowRankSolution {
    /// A column for each row of Y.
    pub vectors: DMatrix<f64>,
    pub worst_case: f64,
    pub nominal: f64,
    pub bound: f64,
    /// The distance between the two, over the size of the bound.
    pub gap: f64,
    /// The parameters, in [-1, 1], that the bound holds for.
    pub scenario: Vec<f64>,
    /// The multipliers of the diagonal entries, or the one of the trace.
    pub multipliers: Vec<f64>,
    /// The most nominal value that a dominating point could add.
    pub possible_gain: f64,
    pub is_confirmed: bool,
    pub is_converged: bool,
    pub was_stopped: bool,
    /// Whether every scenario ranks the solutions alike.
    pub is_certain: bool,
    pub iterations: usize,
}

/// Solves to a relative `gap`. If interrupted or stalled, gives the best answer so far.
pub fn solve(
    objective: &ParametricCost,
    gap: f64,
    solve_small: SmallSolver,
    request: &Request,
) -> Result<LowRankSolution> {
    // On one of the pool's threads, handing out work needs no wake-up of the caller.
    let mut found = parallel::in_pool(|| match objective.normalization {
        Normalization::Diagonal => diagonal::solve(objective, gap, request),
        Normalization::Trace => trace::solve(objective, gap, solve_small, request),
    })?;
    found.was_stopped = !found.is_converged && request.proceed().is_err();
    request.report(super::Progress::Solving { gap: found.gap, target: gap });
    Ok(found)
}

/// An upper bound on the largest value in one scenario, and so on the best worst case.
#[derive(Clone)]
struct Bound {
    value: f64,
    scenario: Scenario,
    multipliers: Vec<f64>,
    is_confirmed: bool,
}

/// The bounds that a run has found.
#[derive(Default)]
struct Bounds {
    best: Option<Bound>,
    /// The nominal weight of each scenario tried, with its bound.
    history: Vec<(f64, f64)>,
}

impl Bounds {
    fn add(&mut self, bound: Bound) {
        self.history.push((bound.scenario.weight, bound.value));
        if self
            .best
            .as_ref()
            .is_none_or(|best| (bound.is_confirmed, -bound.value) > (best.is_confirmed, -best.value))
        {
            self.best = Some(bound);
        }
    }

    fn value(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.value)
    }

    fn finish(
        self,
        objective: &ParametricCost,
        vectors: DMatrix<f64>,
        values: &Values,
        target: f64,
        iterations: usize,
    ) -> Result<LowRankSolution> {
        let best = self.best.ok_or_else(|| crate::Error::numerical("the low-rank solver found no bound"))?;
        let bound = best.value.max(values.worst_case);
        // A dominating point has at least this worst case, and (worst + w nominal) / (1 + w) <= bound.
        let gain = |&(weight, bound): &(f64, f64)| {
            ((1.0 + weight) * bound - values.worst_case) / weight - values.nominal
        };
        let possible_gain = match objective.is_certain() {
            true => bound - values.worst_case,
            false => self
                .history
                .iter()
                .filter(|entry| entry.0 > 0.0)
                .map(gain)
                .fold(f64::INFINITY, f64::min)
                .max(0.0),
        };
        let gap = (bound - values.worst_case) / objective.scale(bound);
        Ok(LowRankSolution {
            vectors,
            worst_case: values.worst_case,
            nominal: values.nominal,
            bound,
            gap,
            scenario: best.scenario.parameters,
            multipliers: best.multipliers,
            possible_gain,
            is_confirmed: best.is_confirmed,
            is_converged: gap <= target,
            was_stopped: false,
            is_certain: objective.is_certain(),
            iterations,
        })
    }
}

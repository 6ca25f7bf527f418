//! What a built-in problem class proved about its relaxation.

use robust_sdp_conic::solvers;
use robust_sdp_conic::solvers::low_rank::LowRankSolution;
use robust_sdp_conic::solvers::{Request, low_rank};

use crate::sets::limited_by;
use crate::{Error, Model, Pareto, Result, Settings, Solution, Status};

/// The gap of a low-rank solve, unless the user sets one.
pub(super) const DEFAULT_GAP: f64 = 1e-4;

/// The upper bound on a problem's best worst case, and how sure it is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Certificate {
    /// No feasible matrix has a larger worst case.
    pub bound: f64,
    /// The distance from the solution's worst case up to the bound, over the size of the bound.
    pub gap: f64,
    /// Whether a factorization confirms the bound. Otherwise it rests on a Lanczos estimate.
    pub is_confirmed: bool,
    /// Whether the gap that was asked for is reached. Time, cancellation or stalling can come first.
    pub is_converged: bool,
    /// Whether the time limit or a cancellation is why it is not.
    pub was_stopped: bool,
    /// What was proved about Pareto optimality.
    pub pareto: Pareto,
    /// The name of the solver.
    pub solver: String,
    /// The number of columns of the solution's factor.
    pub rank: usize,
}

impl Certificate {
    /// For a solution of the model, with a `bound` whose dual matrix was checked as a dense one.
    pub(super) fn of_solution(
        solution: &Solution,
        worst_case: f64,
        bound: f64,
        least_scale: f64,
        rank: usize,
    ) -> Self {
        let bound = bound.max(worst_case);
        Self {
            bound,
            gap: match bound.is_finite() {
                true => (bound - worst_case) / bound.abs().max(least_scale).max(f64::MIN_POSITIVE),
                false => f64::INFINITY,
            },
            is_confirmed: bound.is_finite(),
            is_converged: solution.status() == Status::Optimal,
            was_stopped: solution.was_stopped,
            pareto: solution.pareto(),
            solver: solution.solver().to_owned(),
            rank,
        }
    }

    /// The bound is checked by itself, so it can meet the `gap` that was asked for where a residual of
    /// the solve fell short.
    pub(super) fn judge_by(&mut self, gap: f64) {
        self.is_converged |= self.gap <= gap;
    }

    pub(super) fn of_low_rank(found: &LowRankSolution) -> Self {
        let undominated = Pareto::Undominated {
            worst_case_loss: found.bound - found.worst_case,
            possible_gain: found.possible_gain,
        };
        Self {
            bound: found.bound,
            gap: found.gap,
            is_confirmed: found.is_confirmed,
            is_converged: found.is_converged,
            was_stopped: found.was_stopped,
            pareto: match (found.is_converged, found.is_certain) {
                (false, _) => Pareto::Unproved,
                (true, true) => Pareto::Certain,
                (true, false) => undominated,
            },
            solver: low_rank::NAME.to_owned(),
            rank: found.vectors.nrows(),
        }
    }
}

pub(super) fn ensure_gap(gap: Option<f64>) -> Result<()> {
    match gap {
        Some(gap) if !(1e-12..1.0).contains(&gap) => {
            Err(Error::invalid(format!("the gap is {gap}, but must be at least 1e-12 and below 1")))
        }
        _ => Ok(()),
    }
}

/// Why the low-rank solver refuses parameters in a set that it cannot steer within.
pub(super) const OTHER_SET: &str = "does not take this uncertainty set; choose the solver `auto`";

/// Builds a problem's model under the clock of `request`, and solves it in the time that is left, to a
/// tolerance that also reaches `gap`.
pub(super) fn solve_model(
    build: impl FnOnce() -> Result<Model>,
    gap: Option<f64>,
    request: &Request,
) -> Result<Solution> {
    let model = limited_by(request, build)?;
    let tolerance = gap.map_or(request.tolerance(), |gap| gap.min(request.tolerance()));
    let settings = Settings(solvers::Settings {
        tolerance,
        time_limit: request.remaining(),
        ..request.settings.clone()
    });
    model.with_settings(settings).solve()
}

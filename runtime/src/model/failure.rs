//! A failed solve as the user gets it: an error, with its cause and with all that was found.

use std::sync::Arc;

use super::check::{Enforced, evaluated};
use super::definition::Definition;
use super::diagnosis::{Conflict, find_conflict, unbounded_variables};
use super::solution::Solution;
use crate::Error;
use crate::counterpart::{RobustProgram, Treatment};
use crate::pipeline::{Failure, Stop};
use crate::solvers::Request;

/// What a stopped solve had found.
struct SoFar {
    best: Option<Solution>,
    bound: Option<f64>,
}

impl Error {
    /// After [`TimeLimit`](crate::ErrorKind::TimeLimit) or [`Cancelled`](crate::ErrorKind::Cancelled), or when a search tree has
    /// outgrown the memory: the best point that was found and checked to be feasible, if there is one. It has no duals.
    ///
    /// ```
    /// use std::time::Duration;
    /// # let model = robust_sdp::robust_sdp! { var x: nonneg; minimize x; }?;
    ///
    /// let settings = robust_sdp::Settings::default().time_limit(Duration::from_secs(60));
    /// let value = match model.with_settings(settings).solve() {
    ///     Ok(best) => best.worst_case_value(),
    ///     Err(error) => error.best_solution().ok_or_else(|| error.clone())?.worst_case_value(),
    /// };
    /// # Ok::<(), robust_sdp::Error>(())
    /// ```
    pub fn best_solution(&self) -> Option<&Solution> {
        self.attachment::<SoFar>()?.best.as_ref()
    }

    /// After a stop: a worst-case value that no feasible point beats, if one was proved.
    pub fn best_bound(&self) -> Option<f64> {
        self.attachment::<SoFar>()?.bound
    }

    /// After [`Infeasible`](crate::ErrorKind::Infeasible): the constraints that cannot hold together,
    /// if the search for them found any.
    pub fn conflict(&self) -> Option<&Conflict> {
        self.attachment()
    }
}

/// Adds the cause to a failure of the `program` that was solved for a model. An explanation that cannot be had is left out.
pub(super) fn explained(
    definition: &Arc<Definition>,
    program: &RobustProgram,
    failure: Failure,
    request: &Request,
) -> Error {
    let diagnosis = request.for_diagnosis();
    let (mut lines, mut conflict) = (Vec::new(), None);
    match &failure {
        Failure::Infeasible(ray) => {
            conflict = find_conflict(definition, program, ray, &diagnosis);
            lines.extend(conflict.as_ref().map(Conflict::to_string));
        }
        Failure::Unbounded(ray) => lines.extend(unbounded_variables(definition, program, ray, &diagnosis)),
        Failure::Unknown(_) => {}
        Failure::Stopped(stop) => {
            return stop.cause.clone().with_attachment(so_far(definition, stop, request));
        }
        Failure::NoParetoOptimum | Failure::Refused(_) => return failure.into(),
    }
    let error = Error::from(failure);
    let lines: Vec<_> =
        [error.to_string()].into_iter().chain(lines).chain(definition.scaling_hint()).collect();
    let error = Error::new(error.kind(), lines.join("\n"));
    conflict.into_iter().fold(error, Error::with_attachment)
}

/// Checks what a stop holds against the model.
fn so_far(definition: &Arc<Definition>, stop: &Stop, request: &Request) -> SoFar {
    let (program, request) = (&definition.program, &request.with_grace());
    let bound = stop.bound.filter(|bound| bound.is_finite());
    let best = stop.best.as_ref().and_then(|best| {
        // Certain constraints are rows of the counterpart, where the pipeline has just checked them.
        let is_checked = program.uncertain_rows.is_empty() && definition.calls.0.is_empty();
        let mut solution = evaluated(
            definition,
            if is_checked { Enforced::Already } else { Enforced::Always },
            best,
            request,
        )
        .ok()?;
        (solution.was_stopped, solution.is_conservative) = (true, definition.treatment() != Treatment::Exact);
        solution.bound = bound.unwrap_or(solution.bound);
        solution.residuals.gap = (solution.worst_case_value - solution.bound).abs() / best.scale;
        (solution.residuals.primal <= request.tolerance()).then_some(solution)
    });
    SoFar { best, bound }
}

//! A failed solve as the user gets it: an error, with its cause and with all that was found.

use std::sync::Arc;

use robust_sdp_conic::pipeline::{Failure, Stop};
use robust_sdp_conic::solvers::Request;

use super::Solution;
use super::check::check_incumbent;
use super::diagnosis::{Conflict, find_conflict, unbounded_variables};
use crate::Error;
use crate::lower::Definition;
use crate::robust::RobustProgram;

/// What a solve had found when it ended early.
struct SoFar {
    best: Option<Solution>,
    bound: Option<f64>,
}

impl Error {
    /// After [`TimeLimit`](crate::ErrorKind::TimeLimit) or [`Cancelled`](crate::ErrorKind::Cancelled), after
    /// [`Numerical`](crate::ErrorKind::Numerical) trouble, or when a search tree has outgrown the memory:
    /// the best point that was found and checked to be feasible, if there is one. It has no duals.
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

    /// In the same cases: a worst-case value that no feasible point beats, if one was proved.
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
pub(crate) fn explained(
    definition: &Arc<Definition>,
    program: &RobustProgram,
    failure: Failure,
    request: &Request,
) -> Error {
    let diagnosis = request.for_diagnosis();
    let mut lines = Vec::new();
    let mut conflict = None;
    let mut found = None;
    match &failure {
        Failure::Infeasible(ray) => {
            conflict = find_conflict(definition, program, ray, &diagnosis);
            lines.extend(conflict.as_ref().map(Conflict::to_string));
            lines.extend(definition.rounding_hint(ray, |_| true));
        }
        Failure::Unbounded(ray) => lines.extend(unbounded_variables(definition, program, ray, &diagnosis)),
        Failure::Unknown(stop) => found = Some(so_far(definition, stop, request)),
        Failure::Stopped(stop) => {
            return Error::from(stop.cause.clone()).with_attachment(so_far(definition, stop, request));
        }
        Failure::NoParetoOptimum | Failure::Refused(_) => return failure.into(),
    }
    let error = Error::from(failure);
    let lines: Vec<_> =
        [error.to_string()].into_iter().chain(lines).chain(definition.scaling_hint()).collect();
    let error = Error::new(error.kind(), lines.join("\n"));
    let error = found.into_iter().fold(error, Error::with_attachment);
    conflict.into_iter().fold(error, Error::with_attachment)
}

/// Checks what a stop holds against the model.
fn so_far(definition: &Arc<Definition>, stop: &Stop, request: &Request) -> SoFar {
    let bound = stop.bound.filter(|bound| bound.is_finite());
    let best = stop
        .best
        .as_ref()
        .and_then(|best| check_incumbent(definition, best, bound, &request.with_grace()).ok());
    SoFar { best, bound }
}

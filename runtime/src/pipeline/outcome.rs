//! What the pipeline is asked for, and what comes out of it.

use std::sync::Arc;

use super::tolerances;
use crate::conic::{Residuals, Sense};
use crate::solvers::splitting::{self, Start};
use crate::{Error, ErrorKind};

/// How much must be found, beyond the optimal value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    /// A point that is optimal to the tolerance.
    Value,
    /// That point made exact on its face, where this can be done.
    ExactPoint,
    /// The whole optimal set too.
    Face,
}

pub(crate) type Outcome<T = Optimum> = Result<T, Failure>;

/// A checked point with its bound, in the units of the problem as given. The residuals may be above
/// the tolerance.
#[derive(Clone, Debug)]
pub(crate) struct Optimum {
    pub x: Vec<f64>,
    /// One multiplier for each row, or none.
    pub y: Vec<f64>,
    /// The dual value. If it [is proved](Self::has_bound), no feasible point is better.
    pub bound: f64,
    /// What differences in the objective are relative to.
    pub scale: f64,
    pub residuals: Residuals,
    pub solver: String,
    pub iterations: usize,
}

impl Optimum {
    /// A start for a like problem. Only the splitting solver takes one, so only its answers are kept.
    pub fn warm_start(&self) -> Option<Arc<Start>> {
        (self.solver == splitting::NAME).then(|| Arc::new(Start { x: self.x.clone(), y: self.y.clone() }))
    }

    /// Whether the multipliers are feasible enough to prove the bound.
    pub fn has_bound(&self, tolerance: f64) -> bool {
        self.residuals.dual <= tolerances::bound(tolerance)
    }

    /// The dual value, if the multipliers prove it. Short of the tolerance it is weakened by the gap,
    /// which holds what their violations could add.
    pub fn proved_bound(&self, sense: Sense, tolerance: f64) -> Option<f64> {
        let Residuals { dual, gap, .. } = self.residuals;
        let doubt = if dual > 0.0 && gap > tolerance { gap * self.scale } else { 0.0 };
        self.has_bound(tolerance).then_some(self.bound - sense.cost_sign() * doubt)
    }
}

/// Every way to end without an optimum. Each becomes an [`Error`] at the public API.
#[derive(Debug)]
pub(crate) enum Failure {
    /// With the multipliers of a Farkas ray. Branch and bound leaves none.
    Infeasible(Vec<f64>),
    /// With an improving ray. A feasible point was found too.
    Unbounded(Vec<f64>),
    /// A ray of the feasible set loses in no scenario and gains in some.
    NoParetoOptimum,
    Stopped(Box<Stop>),
    /// No answer passed the check, for this reason.
    Unknown(Error),
    /// The problem is invalid, too large, or of a kind that no solver takes.
    Refused(Error),
}

/// What was known when the time limit or the cancel flag came.
#[derive(Debug)]
pub(crate) struct Stop {
    pub cause: Error,
    /// The best feasible point. Its own bound and multipliers say nothing.
    pub best: Option<Optimum>,
    pub bound: Option<f64>,
}

impl Failure {
    pub fn unknown(reason: impl std::fmt::Display) -> Self {
        Self::Unknown(Error::numerical(reason))
    }

    /// For a solve with another objective: if it was stopped, only its point is of use.
    pub fn without_bound(mut self) -> Self {
        if let Self::Stopped(stop) = &mut self {
            stop.bound = None;
        }
        self
    }

    /// For a later solve that builds on `optimum`: if it was stopped, that is the best so far.
    pub fn after(self, optimum: &Optimum, tolerance: f64) -> Self {
        match self {
            Self::Stopped(stop) => Self::Stopped(Box::new(Stop {
                cause: stop.cause,
                best: Some(optimum.clone()),
                bound: optimum.has_bound(tolerance).then_some(optimum.bound),
            })),
            failure => failure,
        }
    }
}

/// The value of a step that may fail without harm. Only a stop stays a failure.
pub(crate) fn unless_stopped<T>(outcome: Outcome<T>) -> Outcome<Option<T>> {
    match outcome {
        Err(stop @ Failure::Stopped(_)) => Err(stop),
        outcome => Ok(outcome.ok()),
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error.kind() {
            ErrorKind::TimeLimit | ErrorKind::Cancelled => {
                Self::Stopped(Box::new(Stop { cause: error, best: None, bound: None }))
            }
            ErrorKind::Numerical => Self::Unknown(error),
            _ => Self::Refused(error),
        }
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Infeasible(ray) => Self::new(
                ErrorKind::Infeasible,
                match ray.is_empty() {
                    true => {
                        "the model is infeasible: no point with whole numbers in its integer variables \
                         meets all its constraints"
                    }
                    false => "the model is infeasible: no point meets all its constraints",
                },
            ),
            Failure::Unbounded(_) => Self::new(
                ErrorKind::Unbounded,
                "the model is unbounded: its worst-case value improves without limit",
            ),
            Failure::NoParetoOptimum => Self::new(
                ErrorKind::NoParetoOptimum,
                "no Pareto robustly optimal solution exists: every robust optimum can be improved without \
                 limit in some scenario, at no cost in any; bound the variables, or call `solve_robust`",
            ),
            Failure::Stopped(stop) => stop.cause,
            Failure::Unknown(error) | Failure::Refused(error) => error,
        }
    }
}

//! What the pipeline is asked for, and what comes out of it.

use std::sync::Arc;

use crate::problem::Residuals;
use crate::solvers::{ConicSolver, Start};
use crate::{Error, ErrorKind};

/// How much must be found, beyond the optimal value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// A point that is optimal to the tolerance.
    Value,
    /// That point made exact on its face, where this can be done.
    ExactPoint,
    /// The whole optimal set too.
    Face,
}

pub type Outcome<T = Optimum> = Result<T, Failure>;

/// A checked point with its bound, in the units of the problem as given. The residuals may be above
/// the tolerance.
#[derive(Clone, Debug)]
pub struct Optimum {
    pub x: Vec<f64>,
    /// One multiplier for each row, or none.
    pub y: Vec<f64>,
    /// If it `has_bound`, no feasible point is better. Otherwise it is an estimate.
    pub bound: f64,
    pub has_bound: bool,
    /// What differences in the objective are relative to.
    pub scale: f64,
    pub residuals: Residuals,
    pub source: Source,
    pub iterations: usize,
}

/// What is known of the solver that an answer comes from.
#[derive(Clone, Debug)]
pub struct Source {
    pub name: String,
    pub answers_from_interior: bool,
    pub takes_start: bool,
}

impl Source {
    pub fn of(solver: &dyn ConicSolver) -> Self {
        Self {
            name: solver.name().to_owned(),
            answers_from_interior: solver.answers_from_interior(),
            takes_start: solver.takes_start(),
        }
    }

    /// A method that is no [`ConicSolver`].
    pub fn named(name: &str) -> Self {
        Self { name: name.to_owned(), answers_from_interior: false, takes_start: false }
    }
}

impl Optimum {
    /// A start for a like problem, if its solver takes one.
    pub fn warm_start(&self) -> Option<Arc<Start>> {
        self.source.takes_start.then(|| Arc::new(Start { x: self.x.clone(), y: self.y.clone() }))
    }

    pub fn proved_bound(&self) -> Option<f64> {
        self.has_bound.then_some(self.bound)
    }
}

/// Every way to end without an optimum. Each becomes an [`Error`] at the public API.
#[derive(Debug)]
pub enum Failure {
    /// With the multipliers of a Farkas ray. Branch and bound leaves none.
    Infeasible(Vec<f64>),
    /// With an improving ray. A feasible point was found too.
    Unbounded(Vec<f64>),
    /// A ray of the feasible set loses in no scenario and gains in some.
    NoParetoOptimum,
    Stopped(Box<Stop>),
    /// No answer passed the check.
    Unknown(Box<Stop>),
    /// The problem is invalid, too large, or of a kind that no solver takes.
    Refused(Error),
}

/// Why a solve ended early, and what was known by then.
#[derive(Debug)]
pub struct Stop {
    pub cause: Error,
    /// The best feasible point. Its own bound and multipliers say nothing.
    pub best: Option<Optimum>,
    pub bound: Option<f64>,
}

impl Failure {
    pub fn unknown(reason: impl std::fmt::Display) -> Self {
        Error::numerical(reason).into()
    }

    /// What was found before a stop or before numerical trouble.
    pub fn so_far(&mut self) -> Option<&mut Stop> {
        match self {
            Self::Stopped(stop) | Self::Unknown(stop) => Some(stop),
            _ => None,
        }
    }

    /// For a solve with another objective: if it ended early, only its point is of use.
    pub fn without_bound(mut self) -> Self {
        if let Some(stop) = self.so_far() {
            stop.bound = None;
        }
        self
    }

    /// For a later solve that builds on `optimum`: if it ended early, that is the best so far.
    pub fn after(mut self, optimum: &Optimum) -> Self {
        if let Some(stop) = self.so_far() {
            (stop.best, stop.bound) = (Some(optimum.clone()), optimum.proved_bound());
        }
        self
    }
}

/// The value of a step that may fail without harm. Only a stop stays a failure.
pub fn unless_stopped<T>(outcome: Outcome<T>) -> Outcome<Option<T>> {
    match outcome {
        Err(stop @ Failure::Stopped(_)) => Err(stop),
        outcome => Ok(outcome.ok()),
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let with_nothing = |cause: Error| Box::new(Stop { cause, best: None, bound: None });
        match error.kind() {
            ErrorKind::TimeLimit | ErrorKind::Cancelled => Self::Stopped(with_nothing(error)),
            ErrorKind::Numerical => Self::Unknown(with_nothing(error)),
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
            Failure::Stopped(stop) | Failure::Unknown(stop) => stop.cause,
            Failure::Refused(error) => error,
        }
    }
}

/// What is known of the set of all optima.
#[derive(Clone)]
pub enum OptimalSet<F> {
    Unknown,
    Point,
    /// It is the feasible set of this smaller problem.
    Face(F),
}

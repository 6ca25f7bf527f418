//! What a solver is asked, and what it answers.

use super::Request;
use crate::cones::Cone;
use crate::problem::Problem;
use crate::{Error, Result};

/// A solver of scaled minimizations. `robust_sdp::solvers::ConicSolver` has the contract of each method.
pub trait ConicSolver: Send + Sync + 'static {
    fn name(&self) -> &str;

    /// In bytes.
    fn memory(&self, _problem: &Problem) -> f64 {
        0.0
    }

    fn takes_integers(&self) -> bool {
        false
    }

    /// If it does not take a cone, it gets the [plain](Cone::plain) one.
    fn takes_cone(&self, cone: Cone) -> bool {
        matches!(cone, Cone::Free(_) | Cone::Zero(_) | Cone::Nonneg(_) | Cone::SecondOrder(_) | Cone::Psd(_))
    }

    /// Whether its answers lie in the relative interior of the optimal set.
    fn answers_from_interior(&self) -> bool {
        false
    }

    fn takes_start(&self) -> bool {
        false
    }

    fn iteration_seconds(&self, _problem: &Problem) -> f64 {
        0.0
    }

    fn solve(&self, problem: &Problem, request: &Request) -> Result<Answer>;
}

/// A point and multipliers to start from.
#[derive(Debug)]
pub struct Start {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
}

/// What a solver says of its answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Claim {
    /// `x` and `y` are a primal and a dual solution, as good as could be had.
    Solved,
    /// `y` is a ray of the dual that proves the problem infeasible.
    Infeasible,
    /// `x` is a ray along which the objective falls without limit.
    Unbounded,
    /// The request ended first. `x` and `y` are the best so far, and either may be empty.
    Stopped,
}

/// A solver's answer, before it is checked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// What `x` and `y` are.
    pub claim: Claim,
    /// One value for each variable.
    pub x: Vec<f64>,
    /// One multiplier for each row, with the signs that `ConicProblem` states.
    pub y: Vec<f64>,
    /// The iterations taken.
    pub iterations: usize,
    /// The bound of a branch-and-bound search that was stopped.
    pub(crate) search_bound: Option<f64>,
    /// Why such a search was stopped, if it was not by the request.
    pub(crate) search_end: Option<SearchEnd>,
}

/// A reason of its own for which a search over integers ends short of a proof.
#[derive(Clone, Debug)]
pub(crate) enum SearchEnd {
    /// It has reached the gap that was asked for.
    Gap,
    Memory(Error),
}

impl Answer {
    /// An answer from its parts.
    pub fn new(claim: Claim, x: Vec<f64>, y: Vec<f64>, iterations: usize) -> Self {
        Self { claim, x, y, iterations, search_bound: None, search_end: None }
    }
}

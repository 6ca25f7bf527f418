//! What a solver is asked, and what it answers.

use super::Request;
use crate::conic::{Cone, ConicProblem};
use crate::{Error, Result};

/// A solver for conic programs. Choose one with [`Solver::custom`](crate::Solver::custom).
///
/// The problem that it gets is scaled and is a minimization. Its answer is checked, so a solver
/// may return its best attempt. What it can do beyond that, it says by the optional methods.
pub trait ConicSolver: Send + Sync + 'static {
    /// The name that reports show.
    fn name(&self) -> &str;

    /// About how many bytes a solve needs. One that would not fit is refused before it starts.
    fn memory(&self, _problem: &ConicProblem) -> f64 {
        0.0
    }

    /// Whether it honours [`ConicProblem::integers`]. Only then is it given such a problem, whose
    /// cones are all linear. Its answer to one needs no multipliers and no ray, and its word is
    /// taken that the point is optimal or that there is none.
    fn takes_integers(&self) -> bool {
        false
    }

    /// Whether it can be given a problem with this cone. The default is the linear, second-order
    /// and semidefinite cones, so any other reaches only the solvers that ask for it. A rotated cone that
    /// it does not take comes as a second-order one, and a dual cone as its primal.
    fn takes_cone(&self, cone: Cone) -> bool {
        matches!(cone, Cone::Free(_) | Cone::Zero(_) | Cone::Nonneg(_) | Cone::SecondOrder(_) | Cone::Psd(_))
    }

    /// Whether its answers lie in the relative interior of the optimal set, as those of an interior-point method with
    /// no crossover do. A zero in such an answer is a zero in every optimum, and refinement relies on that.
    ///
    /// The default is `false`, which is safe for any method. Ties are then read from the multipliers alone, and broken
    /// by a built-in solver.
    fn answers_from_interior(&self) -> bool {
        false
    }

    /// Whether it can use a [start](Request::warm_start). Only then is it given one.
    fn takes_start(&self) -> bool {
        false
    }

    /// About how many seconds one iteration takes. [`Solver::Auto`](crate::Solver::Auto) ranks the
    /// built-in solvers by it.
    fn iteration_seconds(&self, _problem: &ConicProblem) -> f64 {
        0.0
    }

    /// Solves the problem. A long solve calls [`Request::proceed`] now and then. If that fails, it
    /// returns the error, or what it has so far as [`Claim::Stopped`].
    fn solve(&self, problem: &ConicProblem, request: &Request) -> Result<Answer>;
}

/// A point and multipliers to start from.
#[derive(Debug)]
pub(crate) struct Start {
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
    /// One multiplier for each row, with the signs that [`ConicProblem`] states.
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

//! A solver of the user's own: what it is asked, and how the conic layer calls it.

use std::sync::Arc;
use std::time::Duration;

use robust_sdp_conic::problem::Problem;
use robust_sdp_conic::{cones, solvers};

use super::{Answer, Progress};
use crate::Result;
use crate::conic::{Cone, ConicProblem};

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
    /// returns the error, or what it has so far as [`Claim::Stopped`](super::Claim::Stopped).
    fn solve(&self, problem: &ConicProblem, request: &Request) -> Result<Answer>;
}

/// The accuracy, clock and log of one call such as [`Model::solve`](crate::Model::solve).
#[derive(Clone, Debug)]
pub struct Request(solvers::Request);

impl Request {
    /// The relative error to aim for. It is below the tolerance that the answer is held to.
    pub fn accuracy(&self) -> f64 {
        self.0.accuracy()
    }

    /// An error to return at once if time is up or the solve was cancelled.
    pub fn proceed(&self) -> Result<()> {
        Ok(self.0.proceed()?)
    }

    /// A point and multipliers of a like problem, in the form of the one to be solved. Only a solver that
    /// [takes a start](super::ConicSolver::takes_start) gets them. They need not be feasible.
    pub fn warm_start(&self) -> Option<(&[f64], &[f64])> {
        self.0.warm_start()
    }

    /// The time left, if there is a limit.
    pub fn remaining(&self) -> Option<Duration> {
        self.0.remaining()
    }

    /// Writes a line to standard error if a log was asked for.
    pub fn log(&self, line: std::fmt::Arguments<'_>) {
        self.0.log(line);
    }

    /// Tells the user's [watcher](super::Settings::on_progress), if there is one, how far the solve has come.
    pub fn report(&self, progress: Progress) {
        self.0.report(progress);
    }
}

/// It gets a copy of each problem, in the public form.
pub(super) struct Custom(pub Arc<dyn ConicSolver>);

impl solvers::ConicSolver for Custom {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn memory(&self, problem: &Problem) -> f64 {
        self.0.memory(&problem.clone().into())
    }

    fn takes_integers(&self) -> bool {
        self.0.takes_integers()
    }

    fn takes_cone(&self, cone: cones::Cone) -> bool {
        self.0.takes_cone(cone.into())
    }

    fn answers_from_interior(&self) -> bool {
        self.0.answers_from_interior()
    }

    fn takes_start(&self) -> bool {
        self.0.takes_start()
    }

    fn iteration_seconds(&self, problem: &Problem) -> f64 {
        self.0.iteration_seconds(&problem.clone().into())
    }

    fn solve(&self, problem: &Problem, request: &solvers::Request) -> robust_sdp_conic::Result<Answer> {
        Ok(self.0.solve(&problem.clone().into(), &Request(request.clone()))?)
    }
}

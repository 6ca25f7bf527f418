//! The best feasible point and the best bound of all attempts, for a solve that may end with no optimum.

use super::attempt::Attempt;
use super::choice::Choice;
use super::outcome::{Failure, Stop};
use super::presolve::Presolved;
use super::verify::Point;

#[derive(Default)]
pub(super) struct Incumbent {
    best: Option<(Point, Presolved, Choice)>,
    /// In the user's units of cost.
    bound: Option<f64>,
}

impl Incumbent {
    /// Keeps the halves of an attempt that pass the check.
    pub fn note(&mut self, attempt: &Attempt, tolerance: f64) {
        if let Some(point) = attempt.review.point.as_ref().filter(|_| !attempt.is_diverging()) {
            self.offer(point, &attempt.presolved, &attempt.solver, tolerance);
        }
    }

    pub fn offer(&mut self, point: &Point, presolved: &Presolved, solver: &Choice, tolerance: f64) {
        if point.has_bound && self.bound.is_none_or(|bound| point.bound > bound) {
            self.bound = Some(point.bound);
        }
        if point.local.primal <= tolerance && self.best.as_ref().is_none_or(|best| point.value < best.0.value)
        {
            self.best = Some((point.clone(), presolved.clone(), solver.clone()));
        }
    }

    /// Adds them to a stop or to numerical trouble.
    pub fn attach_to(self, mut failure: Failure) -> Failure {
        if let Some(Stop { best, bound, .. }) = failure.so_far() {
            *bound = self.bound;
            *best = self.best.and_then(|(point, presolved, choice)| {
                let optimum = point.into_optimum(&presolved, &*choice.solver, false);
                presolved.omitted.broken_at(&optimum.x).is_empty().then_some(optimum)
            });
        }
        failure
    }
}

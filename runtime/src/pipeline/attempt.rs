//! One pass through the pipeline, as the driver remembers it.

use super::call::Choice;
use super::face::Extent;
use super::presolve::{Options, Presolved};
use super::tolerances::{self, INACCURATE_LIMIT};
use super::verify::Review;

#[derive(Clone)]
pub(super) struct Attempt {
    pub options: Options,
    pub presolved: Presolved,
    pub solver: Choice,
    /// The solvers that have not had this presolved problem yet, best first.
    pub untried: Vec<Choice>,
    pub review: Review,
    pub face: FaceSearch,
    pub interior: InteriorSearch,
}

/// How far the search for a Slater point of the presolved problem has come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum InteriorSearch {
    Due,
    Failed,
    Found,
}

/// How far the search for the optimal face has come.
#[derive(Clone)]
pub(super) enum FaceSearch {
    Due,
    Failed,
    /// It succeeded, or nothing more can or need be done.
    Over(Extent),
}

impl Attempt {
    /// Whether its point is good enough to return, if only as inaccurate.
    pub fn is_usable(&self) -> bool {
        self.review.error() <= INACCURATE_LIMIT
    }

    /// Whether its point is so large that it may only look feasible.
    pub fn is_diverging(&self) -> bool {
        self.review.is_large && self.interior != InteriorSearch::Found
    }

    /// Whether `other` has a feasible point that beats this one's bound, which is then false.
    pub fn is_refuted_by(&self, other: &Self, tolerance: f64) -> bool {
        let points = self.review.point.as_ref().zip(other.review.point.as_ref());
        !other.is_diverging()
            && points.is_some_and(|(own, other)| {
                other.residuals.primal <= tolerance
                    && other.value < own.bound - tolerances::tie(tolerance) * own.scale
            })
    }

    /// Whether to go on from a `later` attempt at the same problem, and not from this one.
    pub fn yields_to(&self, later: &Self, tolerance: f64) -> bool {
        let (own, other) = (self.review.error(), later.review.error());
        match self.is_usable() && !self.is_diverging() {
            true => other <= tolerance.max(0.5 * own) && !later.is_diverging(),
            false => other.is_finite(),
        }
    }
}

//! One pass through the pipeline, as the driver remembers it.

use super::choice::Choice;
use super::face::Extent;
use super::presolve::{Options, Presolved};
use super::tolerances::{self, INACCURATE_LIMIT};
use super::verify::Review;
use crate::conic::{Units, dense};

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
    pub has_sought_rays: bool,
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

    /// The units to solve again in, if there are any. The polish of a curved face makes a value
    /// of 0 exact by itself, where finer units would make the rounding of the data look like a cost.
    pub fn better_units(&self) -> Option<&Units> {
        let awaits_polish = matches!(self.face, FaceSearch::Due) && self.presolved.problem().is_curved();
        self.review
            .units_for_zero_value
            .as_ref()
            .filter(|_| !awaits_polish)
            .or(self.review.units_from_answer.as_ref())
    }

    /// The same, which are then used up.
    pub fn take_better_units(&mut self) -> Option<Units> {
        let units = self.better_units().cloned();
        (self.review.units_for_zero_value, self.review.units_from_answer) = (None, None);
        units
    }

    /// Without a Slater point the multipliers have no bound, so modest ones put the blame elsewhere.
    pub fn suggests_no_interior(&self) -> bool {
        const MODEST: f64 = 1e2;
        !self.is_usable() || self.review.point.as_ref().is_none_or(|point| dense::max_abs(&point.y) > MODEST)
    }

    /// Whether `other` has a feasible point that beats this one's bound, which is then false.
    pub fn is_refuted_by(&self, other: &Self, tolerance: f64) -> bool {
        let points = self.review.point.as_ref().zip(other.review.point.as_ref());
        !other.is_diverging()
            && points.is_some_and(|(own, other)| {
                other.residuals.primal <= tolerance
                    && other.value + other.residuals.gap.min(INACCURATE_LIMIT) * other.scale
                        < own.bound - tolerances::tie(tolerance) * own.scale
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

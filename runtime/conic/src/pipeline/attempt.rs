//! One pass through the pipeline, as the driver remembers it.

use linalg::dense;

use super::choice::Choice;
use super::outcome::OptimalSet;
use super::presolve::{Options, Presolved};
use super::verify::Review;
use crate::cones::{Cone, cone_ranges};
use crate::problem::Scaling;
use crate::tolerances;
use crate::tolerances::{INACCURATE_LIMIT, TINY};

/// A few more digits are worth another solver if an iteration takes at most this many seconds.
const QUICK_ITERATION: f64 = 1e-3;

/// The same solver in other units seldom gains them, so it must be quicker still.
const INSTANT_ITERATION: f64 = 1e-4;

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
    Over(OptimalSet<Presolved>),
}

impl Attempt {
    /// Whether its point is near an optimum, as far as can be told there.
    pub fn is_usable(&self) -> bool {
        self.review.local_error() <= INACCURATE_LIMIT
    }

    /// Whether its point is so large that it may only look feasible.
    pub fn is_diverging(&self) -> bool {
        self.review.is_large && self.interior != InteriorSearch::Found
    }

    /// The units to solve again in, if there are any. The polish of a curved face makes a value
    /// of 0 exact by itself, where finer units would make the rounding of the data look like a cost.
    pub fn better_scaling(&self) -> Option<&Scaling> {
        let awaits_polish = matches!(self.face, FaceSearch::Due) && self.presolved.problem().is_curved();
        self.review
            .units_for_zero_value
            .as_ref()
            .filter(|_| !awaits_polish)
            .or(self.review.units_from_answer.as_ref())
            .or(self
                .review
                .units_for_more_digits
                .as_ref()
                .filter(|_| self.solver.seconds <= INSTANT_ITERATION))
    }

    /// The same, which are then used up.
    pub fn take_better_scaling(&mut self) -> Option<Scaling> {
        let scaling = self.better_scaling().cloned();
        let Review { units_for_zero_value, units_from_answer, units_for_more_digits, .. } = &mut self.review;
        (*units_for_zero_value, *units_from_answer, *units_for_more_digits) = (None, None, None);
        scaling
    }

    /// Units from the point of an attempt on a `face` of this one's problem, if they are far from those that the face was
    /// found in.
    pub fn units_against(&self, face: &Self) -> Option<Scaling> {
        let x = face.presolved.point_at(self.presolved.depth(), face.review.point.as_ref()?.x.clone());
        let (problem, floors) = (self.presolved.problem(), &self.presolved.reduced.floors);
        let Scaling { variables, rows, .. } = floors.sizes(problem, &x);
        let cones: Vec<Cone> = problem.cones().collect();
        let sizes = [variables, rows].concat();
        let mut curved =
            cone_ranges(&cones).filter(|(cone, _)| cone.is_curved()).flat_map(|(_, range)| &sizes[range]);
        curved.any(|size| !(TINY..1.0 / TINY).contains(size)).then(|| floors.units_at(problem, &x, 0.0))
    }

    /// The position of the first untried solver that is affordable. A slower one is worth a few more digits only if it
    /// is still quick. With no answer at all, it may take seconds.
    pub fn next_solver(&self) -> Option<usize> {
        let quick = if self.is_usable() { QUICK_ITERATION } else { 0.1 };
        self.untried.iter().position(|next| next.seconds <= (10.0 * self.solver.seconds).max(quick))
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
            && points.is_some_and(|(this, other)| {
                other.local.primal <= tolerance
                    && other.value + other.local.gap.min(INACCURATE_LIMIT) * other.scale
                        < this.bound - tolerances::tie(tolerance) * this.scale
            })
    }

    /// Whether to go on from a `later` attempt at the same problem, and not from this one.
    pub fn yields_to(&self, later: &Self, tolerance: f64) -> bool {
        let (this, other) = (self.review.error(), later.review.error());
        match self.is_usable() && !self.is_diverging() {
            true => other <= tolerance.max(0.5 * this) && later.is_usable() && !later.is_diverging(),
            false => later.review.point.is_some(),
        }
    }
}

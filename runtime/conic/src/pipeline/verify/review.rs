//! Judges one answer: a proved failure, or a point with the doubts that remain.

use std::cell::LazyCell;

use linalg::dense;

use super::bound::{farkas_ray, ranges_up_to};
use super::point::Point;
use super::rays::rays;
use super::rescaling;
use super::residuals::is_slater_point;
use crate::Error;
use crate::cones::interval::UNLIMITED;
use crate::pipeline::outcome::{Failure, Outcome};
use crate::pipeline::presolve::Presolved;
use crate::problem::Scaling;
use crate::solvers::{Answer, Claim, Request};
use crate::tolerances::{DIVERGING, INACCURATE_LIMIT};

/// What an answer that proves no failure does show.
#[derive(Clone, Default)]
pub(crate) struct Review {
    pub point: Option<Point>,
    /// Why there is none.
    pub rejection: Option<Error>,
    /// The omitted inequalities that the point breaks, or that stop the ray.
    pub crossed: Vec<usize>,
    /// A claim whose ray fails the check.
    pub unproved: Option<Claim>,
    /// Whether the point is so large that it can be trusted only if a Slater point exists.
    pub is_large: bool,
    /// Units in which the point's errors would show, if these could hide them.
    pub units_from_answer: Option<Scaling>,
    /// Units that may gain a sound point its last digits.
    pub units_for_more_digits: Option<Scaling>,
    pub units_for_zero_value: Option<Scaling>,
    pub scaling_for_small_costs: Option<Scaling>,
}

impl Review {
    pub fn rejected(error: Error) -> Self {
        Self { rejection: Some(error), ..Self::default() }
    }

    /// The largest residual of the point.
    pub fn error(&self) -> f64 {
        self.point.as_ref().map_or(f64::INFINITY, |point| point.residuals().largest())
    }

    /// The same, to first order.
    pub fn local_error(&self) -> f64 {
        self.point.as_ref().map_or(f64::INFINITY, |point| point.local.largest())
    }
}

/// Judges the `answer` of the solver of this `name`. `cost` is the objective on the user's variables. A bound is
/// proved only if one `wants_bound`.
pub(crate) fn review(
    presolved: &Presolved,
    cost: &[f64],
    answer: Answer,
    name: &str,
    wants_bound: bool,
    request: &Request,
) -> Outcome<Review> {
    let tolerance = request.tolerance();
    let unproved = |what: &str| Review {
        unproved: Some(answer.claim),
        ..Review::rejected(Error::numerical(format!(
            "{name} calls the model {what}, but its proof fails the check"
        )))
    };
    let problem = presolved.problem();
    match answer.claim {
        // Branch and bound leaves no short proof, so this one claim is the solver's word.
        Claim::Infeasible if !problem.integers.is_empty() => Err(Failure::Infeasible(Vec::new())),
        Claim::Infeasible => {
            let ranges = LazyCell::new(|| {
                ranges_up_to(
                    presolved.with_omitted(),
                    vec![UNLIMITED; problem.variable_count()],
                    f64::INFINITY,
                )
            });
            match farkas_ray(problem, &|j| ranges[j], &answer.y, request) {
                Some(ray) => Err(Failure::Infeasible(presolved.user_multipliers(ray))),
                None => Ok(unproved("infeasible")),
            }
        }
        Claim::Unbounded if answer.x.len() != problem.variable_count() => Ok(unproved("unbounded")),
        Claim::Unbounded => {
            let original_scaled = &presolved.original_scaled;
            let omitted = &presolved.omitted;
            let mut review = unproved("unbounded");
            let cost = original_scaled.scaling.scaled_cost(cost.to_vec());
            let rough = presolved.point_at(0, answer.x);
            for mut ray in rays(&original_scaled.problem, &cost, &rough, tolerance) {
                ray.direction = original_scaled.scaling.original_point(ray.direction);
                let stopping =
                    (0..omitted.numbers.len()).filter(|&row| ray.is_stopped_by(&omitted.matrix, row));
                review.crossed = omitted.nearest(stopping);
                if review.crossed.is_empty() {
                    return Err(Failure::Unbounded(ray.direction));
                }
            }
            Ok(review)
        }
        Claim::Solved | Claim::Stopped => {
            let point = Point::new(presolved, answer, tolerance);
            let point = if wants_bound { point.with_proved_bound(presolved, request) } else { point };
            Ok(review_point(presolved, point, name, tolerance))
        }
    }
}

fn review_point(presolved: &Presolved, point: Point, name: &str, tolerance: f64) -> Review {
    let scaled = &presolved.reduced;
    let x = &point.x;
    let residuals = point.residuals();
    let fails = || Error::numerical(format!("the best answer, from {name}, fails the check ({residuals})"));
    if !scaled.problem.integers.is_empty() {
        // A simplex method can drift along a tie, until the data are lost in the rounding of its real variables.
        let is_real = |j: &usize| scaled.problem.integers.binary_search(j).is_err();
        if (0..x.len()).filter(is_real).any(|j| f64::EPSILON * x[j].abs() > INACCURATE_LIMIT) {
            return Review::rejected(Error::numerical(format!(
                "the answer from {name} is too large to be checked"
            )));
        }
        return if residuals.gap <= tolerance && residuals.primal <= INACCURATE_LIMIT {
            Review { point: Some(point), ..Review::default() }
        } else {
            Review::rejected(Error::numerical(format!(
                "the answer from {name} fails the check once its integers are rounded ({residuals})"
            )))
        };
    }
    if !point.local.largest().is_finite() {
        return Review::rejected(fails());
    }
    let crossed = match presolved.omitted.numbers.is_empty() {
        true => Vec::new(),
        false => presolved.omitted.broken_at(&presolved.user_point(x.clone())),
    };
    if !crossed.is_empty() {
        return Review { crossed, ..Review::rejected(Error::numerical("the answer breaks a far bound")) };
    }
    let is_large = scaled.problem.is_curved() && dense::max_abs(x) > DIVERGING && !is_slater_point(scaled, x);
    let is_in_doubt = residuals.largest() > tolerance || is_large;
    let lacks_only_digits = !is_large
        && point.charged.is_empty()
        && residuals.primal <= tolerance
        && residuals.largest() <= INACCURATE_LIMIT;
    let larger =
        is_in_doubt.then(|| rescaling::for_large_answer(scaled, x, point.local, tolerance)).flatten();
    let (optional, needed) = if lacks_only_digits { (larger, None) } else { (None, larger) };
    Review {
        is_large,
        units_from_answer: rescaling::from_answer(scaled, x, point.local, is_in_doubt).or(needed),
        units_for_more_digits: optional,
        units_for_zero_value: rescaling::for_zero_value(scaled, x, point.local, tolerance),
        scaling_for_small_costs: rescaling::for_small_costs(scaled, x, &point.charged),
        point: Some(point),
        ..Review::default()
    }
}

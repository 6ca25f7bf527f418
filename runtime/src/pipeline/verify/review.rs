//! Judges one answer: a proved failure, or a point with the doubts that remain.

use super::rays::rays;
use super::residuals::{is_slater_point, measure, own_violation};
use super::units;
use crate::Error;
use crate::conic::{Residuals, Units, dense};
use crate::pipeline::outcome::{Failure, Optimum, Outcome};
use crate::pipeline::presolve::Presolved;
use crate::pipeline::tolerances::{DIVERGING, INACCURATE_LIMIT};
use crate::solvers::{Answer, Claim};

/// A measured solution of the presolved problem.
#[derive(Clone)]
pub(crate) struct Point {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub residuals: Residuals,
    /// The value and the bound, in the user's units of cost.
    pub value: f64,
    pub bound: f64,
    /// What differences between them are relative to.
    pub scale: f64,
    pub iterations: usize,
}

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
    pub units_from_answer: Option<Units>,
    pub units_for_zero_value: Option<Units>,
    pub units_for_small_costs: Option<Units>,
}

impl Review {
    pub fn rejected(error: Error) -> Self {
        Self { rejection: Some(error), ..Self::default() }
    }

    /// The largest residual of the point.
    pub fn error(&self) -> f64 {
        self.point.as_ref().map_or(f64::INFINITY, |point| point.residuals.largest())
    }
}

/// Judges the `answer` of the solver of this `name`. `cost` is the objective on the user's variables.
pub(crate) fn review(
    presolved: &Presolved,
    cost: &[f64],
    answer: Answer,
    name: &str,
    tolerance: f64,
) -> Outcome<Review> {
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
        Claim::Infeasible => match rays(&problem.dual(), &problem.offset, &answer.y, tolerance).next() {
            Some(ray) => Err(Failure::Infeasible(presolved.user_multipliers(ray.direction))),
            None => Ok(unproved("infeasible")),
        },
        Claim::Unbounded if answer.x.len() != problem.variable_count() => Ok(unproved("unbounded")),
        Claim::Unbounded => {
            let (whole, omitted, mut review) = (&presolved.whole, &presolved.omitted, unproved("unbounded"));
            let (cost, rough) = (whole.units.scaled_cost(cost.to_vec()), presolved.point_at(0, answer.x));
            for mut ray in rays(&whole.problem, &cost, &rough, tolerance) {
                ray.direction = whole.units.original_point(ray.direction);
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
            Ok(review_point(presolved, Point::new(presolved, answer), name, tolerance))
        }
    }
}

fn review_point(presolved: &Presolved, point: Point, name: &str, tolerance: f64) -> Review {
    let (scaled, Point { x, y, residuals, .. }) = (&presolved.reduced, &point);
    let fails = || Error::numerical(format!("the best answer, from {name}, fails the check ({residuals})"));
    if !scaled.problem.integers.is_empty() {
        return if residuals.gap <= tolerance && residuals.primal <= INACCURATE_LIMIT {
            Review { point: Some(point), ..Review::default() }
        } else {
            Review::rejected(Error::numerical(format!(
                "the answer from {name} fails the check once its integers are rounded ({residuals})"
            )))
        };
    }
    if !residuals.largest().is_finite() {
        return Review::rejected(fails());
    }
    let crossed = match presolved.omitted.numbers.is_empty() {
        true => Vec::new(),
        false => presolved.omitted.broken_at(&presolved.user_point(x.clone())),
    };
    if !crossed.is_empty() {
        return Review { crossed, ..Review::rejected(Error::numerical("the answer breaks a far bound")) };
    }
    Review {
        rejection: Some(fails()),
        is_large: scaled.problem.is_curved() && dense::max_abs(x) > DIVERGING && !is_slater_point(scaled, x),
        units_from_answer: units::from_answer(scaled, x, *residuals, tolerance),
        units_for_zero_value: units::for_zero_value(scaled, x, *residuals, tolerance),
        units_for_small_costs: units::for_small_costs(scaled, x, y, tolerance),
        point: Some(point),
        ..Review::default()
    }
}

impl Point {
    /// Measures an answer: on the presolved problem, and for feasibility on the problem as written.
    pub fn new(presolved: &Presolved, Answer { x, y, iterations, search_bound, .. }: Answer) -> Self {
        let (scaled, whole) = (&presolved.reduced, &presolved.whole);
        let mut residuals = measure(scaled, &x, &y);
        let (mut value, mut bound, mut scale) = (f64::INFINITY, f64::NEG_INFINITY, 1.0);
        if residuals.primal.is_finite() {
            (value, scale) = (scaled.problem.value(&x), scaled.value_size(&x));
            if presolved.depth() > 0 {
                let violation =
                    own_violation(&whole.problem, &presolved.point_at(0, x.clone()), &whole.floors);
                residuals.primal = residuals.primal.max(violation.relative);
            }
        }
        if let Some(searched) = search_bound {
            (bound, residuals.dual, residuals.gap) = (searched, 0.0, (value - searched).abs() / scale);
        } else if residuals.dual.is_finite() {
            bound = scaled.problem.bound(&y);
        }
        let [value, bound, scale] = [value, bound, scale].map(|cost| cost * scaled.units.objective);
        Self { x, y, residuals, value, bound, scale, iterations }
    }

    /// Postsolve: the point in the user's variables, as a solution of a minimization with no constant.
    pub fn into_optimum(self, presolved: &Presolved, solver: &str, has_multipliers: bool) -> Optimum {
        let Self { x, y, residuals, bound, scale, iterations, .. } = self;
        let y = if has_multipliers { presolved.user_multipliers(y) } else { Vec::new() };
        Optimum {
            x: presolved.user_point(x),
            y,
            bound,
            scale,
            residuals,
            solver: solver.to_owned(),
            iterations,
        }
    }
}

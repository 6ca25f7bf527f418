//! The one place where multipliers become a bound, or a proof that no point is feasible.
//!
//! For multipliers y in the dual cones, and reduced costs `c - A'y = z + e` with z in the dual cones too, every
//! feasible x costs at least `-b'y + e'x`. A small residual e is not harmless if its variable can go far. So each is
//! charged at the worse end of its variable's range (Jansson; Neumaier and Shcherbina).
//!
//! | The residual | Is charged |
//! |---|---|
//! | Is a [small](Allowance) share of its own terms, so that it is exact for data that differ by as much | At the point |
//! | Has an end in the way that it gains | At that end |
//! | Has none | At a [multiple](Allowance::reach) of its variable's size. That is an estimate |
//! | Has none, and is an [unbalanced](UNBALANCED) cost | At [`REACH`] times that size, or without limit if the cost is above the tolerance |
//!
//! If the charges matter, the multipliers are [corrected](super::correction) and charged again.

use std::cell::LazyCell;

use linalg::dense;

use super::correction::{Correction, INACTIVE_RATIOS};
use super::multipliers::Multipliers;
use super::rays::{is_in_cones, rays};
use crate::cones::interval::Interval;
use crate::cones::{Cone, identity};
use crate::problem::ranges::implied_ranges;
use crate::problem::{Problem, Scaling};
use crate::solvers::Request;
use crate::tolerances::{Allowance, INTEGER_ROW, REACH, ROUNDING, UNBALANCED};

/// The range of a variable. It is asked for only if a residual needs it.
pub(crate) type Ranges<'a> = dyn Fn(usize) -> Interval + 'a;

/// The ranges that a scaled `problem` implies within `known` ones, over the points that cost at most `limit`.
///
/// Along a chain of rows, intervals can grow far beyond every constant of the model. Such an end counts as none.
pub(crate) fn ranges_up_to(mut problem: Problem, known: Vec<Interval>, limit: f64) -> Vec<Interval> {
    const BEYOND_CONSTANTS: f64 = 1e4;
    let intercept =
        |row: usize| problem.offset[row].abs() / dense::min_nonzero_abs(problem.matrix.row_slices(row).1);
    let horizon = BEYOND_CONSTANTS * (0..problem.row_count()).map(intercept).fold(1.0, f64::max);
    if limit.is_finite() {
        problem.limit_cost(limit);
    }
    let upper = |end: f64| if end > horizon { f64::INFINITY } else { end };
    implied_ranges(&problem, known).into_iter().map(|(low, high)| (-upper(-low), upper(high))).collect()
}

/// A lower bound on the cost of a scaled minimization, within the ranges.
#[derive(Clone)]
pub(crate) struct Bound {
    pub value: f64,
    /// How much of the charges is for variables with no range.
    pub estimated: f64,
    /// For each variable, how much more its residual was charged than at the point.
    pub charges: Vec<f64>,
    pub residuals: Vec<f64>,
    multipliers: Multipliers,
}

impl Bound {
    /// The multipliers of the rows that it rests on.
    pub fn y(&self) -> &[f64] {
        self.multipliers.of_rows()
    }
}

/// The best bound that `y` or its corrections prove, for multipliers that came with the point `x`. No correction is
/// made once a bound `is_enough`.
pub(crate) fn lower_bound(
    problem: &Problem,
    scaling: &Scaling,
    ranges: &Ranges<'_>,
    (x, y): (&[f64], &[f64]),
    is_enough: impl Fn(&Bound) -> bool,
    request: &Request,
) -> Bound {
    let matters = |j: usize| {
        problem.objective[j].abs() * scaling.objective > request.tolerance() * scaling.variables[j]
    };
    // Equalities can pass a cost on to a variable that has none. The noise of curved cones would look the same.
    let least_cost = LazyCell::new(|| {
        (0..x.len()).filter(|&j| matters(j)).map(|j| problem.objective[j].abs()).fold(f64::INFINITY, f64::min)
    });
    let is_linear = !problem.is_curved();
    let charging = Charging {
        problem,
        ranges,
        x,
        is_cost: &|j, residual| matters(j) || is_linear && residual.abs() > 0.01 * *least_cost,
        allowance: Allowance::new(problem.is_curved(), request.tolerance()),
    };
    charging.best(y, || [x, &problem.slacks(x)].concat(), &is_enough, request)
}

/// Multipliers that prove that no point within the ranges is feasible, if a `rough` ray leads to any.
///
/// They bound a cost of 0 above 0. Nothing tells the size of a point that does not exist, so an estimate counts only
/// beside a ray that is [exact on its own terms](rays).
pub(crate) fn farkas_ray(
    problem: &Problem,
    ranges: &Ranges<'_>,
    rough: &[f64],
    request: &Request,
) -> Option<Vec<f64>> {
    /// Smaller multipliers are dropped first, as those of constraints that take no part in the conflict.
    const NOISE: f64 = 1e-4;
    if rough.len() != problem.row_count() || !rough.iter().all(|value| value.is_finite()) {
        return None;
    }
    let origin = vec![0.0; problem.variable_count()];
    let problem = &Problem { objective: origin.clone(), constant: 0.0, ..problem.clone() };
    let is_above = |bound: &Bound, share: f64| {
        let constants = problem.offset.iter().zip(bound.y()).map(|(offset, y)| offset * y);
        bound.value > share * constants.chain(bound.charges.iter().copied()).map(f64::abs).sum::<f64>()
    };
    let proof = |y: &[f64], allowance: Allowance, is_proof: &dyn Fn(&Bound) -> bool| {
        let noise = NOISE * dense::max_abs(y);
        let slacks =
            || identity(&problem.cones().collect::<Vec<_>>()).iter().map(|entry| noise * entry).collect();
        let bound = Charging { problem, ranges, x: &origin, is_cost: &|_, _| false, allowance }
            .best(y, slacks, is_proof, request);
        is_proof(&bound).then(|| bound.y().to_vec())
    };
    let is_exact = |bound: &Bound| {
        let values = bound.multipliers.values.clone();
        let sizes = values.iter().map(|value| value.abs()).collect();
        bound.estimated == 0.0
            && is_in_cones(&problem.cones().map(Cone::dual).collect::<Vec<_>>(), values, sizes, ROUNDING)
    };
    let dual = problem.dual();
    let usual = Allowance::new(problem.is_curved(), request.tolerance());
    rays(&dual, &problem.offset, rough, request.tolerance())
        .take(1)
        .find_map(|ray| proof(&ray.direction, usual, &|bound| is_above(bound, 0.0)).map(|_| ray.direction))
        .or_else(|| proof(rough, Allowance::EXACT, &|bound| is_above(bound, INTEGER_ROW) && is_exact(bound)))
}

struct Charging<'a> {
    problem: &'a Problem,
    ranges: &'a Ranges<'a>,
    x: &'a [f64],
    /// Whether a variable's residual may be a cost that is above the tolerance in the user's units, however small it is here.
    is_cost: &'a dyn Fn(usize, f64) -> bool,
    allowance: Allowance,
}

impl Charging<'_> {
    /// Constraints whose `slacks` are larger than their multipliers count as inactive in a correction.
    fn best(
        &self,
        y: &[f64],
        slacks: impl FnOnce() -> Vec<f64>,
        is_enough: &dyn Fn(&Bound) -> bool,
        request: &Request,
    ) -> Bound {
        let given = Multipliers::new(self.problem, y);
        let mut best = self.bound(&given);
        if is_enough(&best) {
            return best;
        }
        let slacks = slacks();
        for ratio in INACTIVE_RATIOS {
            let mut correction = Correction::new(self.problem, &given, &slacks, ratio);
            while let Some(corrected) = correction.next(request) {
                let bound = self.bound(corrected);

                if is_enough(&bound) {
                    return bound;
                }
                let goes_on = correction.learn(&bound.charges);
                if bound.value > best.value {
                    best = bound;
                }
                if !goes_on {
                    break;
                }
            }
        }
        best
    }

    fn bound(&self, multipliers: &Multipliers) -> Bound {
        let Self { problem, ranges, x, is_cost, allowance } = *self;
        let (residuals, terms) = (multipliers.residuals(problem), multipliers.terms(problem));
        let mut charges = vec![0.0; x.len()];
        let mut estimated = 0.0;
        let in_matrix = multipliers.in_matrix(problem);
        for (j, &residual) in residuals.iter().enumerate() {
            let share = residual.abs() / terms[j];
            if residual == 0.0
                || share <= allowance.with_range
                || in_matrix[j] && share <= allowance.without_range
            {
                continue;
            }
            let (low, high) = ranges(j);
            let distance = if residual > 0.0 { x[j] - low } else { high - x[j] };
            let is_unbalanced = share > UNBALANCED && !in_matrix[j];
            let reach = match is_unbalanced {
                true if is_cost(j, residual) => f64::INFINITY,
                true if problem.objective[j].abs() > UNBALANCED * terms[j] => REACH,
                _ => allowance.reach,
            } * (1.0 + x[j].abs().max(low).max(-high));
            if distance.is_finite() && (!in_matrix[j] || distance <= reach) {
                charges[j] = residual.abs() * distance;
            } else if share > allowance.without_range {
                charges[j] = residual.abs() * reach;
                estimated += charges[j];
            }
        }
        let at_point = problem.bound(multipliers.of_rows()) + dense::dot(&residuals, x);
        let value = at_point - charges.iter().sum::<f64>();
        let value = if value.is_nan() { f64::NEG_INFINITY } else { value };
        Bound { value, estimated, charges, residuals, multipliers: multipliers.clone() }
    }
}

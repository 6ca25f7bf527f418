//! A range for each variable that the constraints imply, by interval propagation through rows and cones.

use super::Problem;
use crate::cones::interval::Interval;
use crate::cones::{Cone, pieces};
use crate::tolerances::RANGE_WIDENING;

/// Ranges can creep towards each other for ever. Stopping early only leaves them wider.
const MOST_PASSES: usize = 8;

/// Narrows `ranges` so that they still hold every feasible point of `problem` within them.
pub(crate) fn implied_ranges(problem: &Problem, mut ranges: Vec<Interval>) -> Vec<Interval> {
    let domains: Vec<_> =
        pieces(&problem.variable_cones).filter(|(cone, _)| !matches!(cone, Cone::Free(_))).collect();
    let mut constraints: Vec<_> = pieces(&problem.constraint_cones).collect();
    for _ in 0..MOST_PASSES {
        let mut has_gained = false;
        for (cone, variables) in &domains {
            let mut entries = ranges[variables.clone()].to_vec();
            cone.narrow(&mut entries);
            variables.clone().zip(entries).for_each(|(j, new)| has_gained |= intersect(&mut ranges[j], new));
        }
        for (cone, rows) in &constraints {
            let activities: Vec<_> = rows.clone().map(|row| Activity::new(problem, row, &ranges)).collect();
            let mut entries: Vec<_> = activities.iter().map(Activity::interval).collect();
            cone.narrow(&mut entries);
            for ((row, activity), allowed) in rows.clone().zip(activities).zip(entries) {
                if allowed != activity.interval() {
                    has_gained |= narrow_by_row(problem, row, allowed, &mut ranges);
                }
            }
        }
        if !has_gained {
            break;
        }
        // A chain of rows is followed to its end in one pass, whichever way it was written.
        constraints.reverse();
    }
    ranges
}

/// The point of the `ranges` that is cheapest by `costs`. Where a variable costs nothing, it is nearest to 0.
pub(crate) fn cheapest(costs: &[f64], ranges: &[Interval]) -> Vec<f64> {
    let end = |(&cost, &(low, high)): (&f64, &Interval)| match cost {
        0.0 => 0.0_f64.clamp(low, high),
        ..0.0 => high,
        _ => low,
    };
    costs.iter().zip(ranges).map(end).collect()
}

/// The least and the largest value of a row.
struct Activity([Sum; 2]);

/// A sum that keeps its infinite terms apart, so that one term can be taken out again.
#[derive(Clone, Copy)]
struct Sum {
    finite: f64,
    unlimited: usize,
    /// The sum of the sizes of the finite terms.
    terms: f64,
}

impl Sum {
    /// The sum less one of its terms, rounded towards the side of this `sign`.
    fn without(self, term: f64, sign: f64) -> f64 {
        match self.unlimited - usize::from(!term.is_finite()) {
            0 => self.finite - if term.is_finite() { term } else { 0.0 } + sign * RANGE_WIDENING * self.terms,
            _ => sign * f64::INFINITY,
        }
    }
}

fn scaled((low, high): Interval, factor: f64) -> [f64; 2] {
    if factor > 0.0 { [factor * low, factor * high] } else { [factor * high, factor * low] }
}

impl Activity {
    fn new(problem: &Problem, row: usize, ranges: &[Interval]) -> Self {
        let offset = problem.offset[row];
        let mut sums = [Sum { finite: offset, unlimited: 0, terms: offset.abs() }; 2];
        for (variable, factor) in problem.matrix.row(row) {
            for (sum, term) in sums.iter_mut().zip(scaled(ranges[variable], factor)) {
                if term.is_finite() {
                    sum.finite += term;
                    sum.terms += term.abs();
                } else {
                    sum.unlimited += 1;
                }
            }
        }
        Self(sums)
    }

    fn interval(&self) -> Interval {
        (self.0[0].without(0.0, -1.0), self.0[1].without(0.0, 1.0))
    }
}

/// Narrows the variables of a row whose value is `allowed` to be in an interval. Tells whether that gained much.
fn narrow_by_row(problem: &Problem, row: usize, allowed: Interval, ranges: &mut [Interval]) -> bool {
    let Activity([least, most]) = Activity::new(problem, row, ranges);
    let mut has_gained = false;
    for (variable, factor) in problem.matrix.row(row) {
        let [low, high] = scaled(ranges[variable], factor);
        let term = (allowed.0 - most.without(high, 1.0), allowed.1 - least.without(low, -1.0));
        has_gained |= intersect(&mut ranges[variable], scaled(term, 1.0 / factor).into());
    }
    has_gained
}

/// Tells whether an end has moved much. Ends that would cross stay as they are: emptiness is for a ray to prove.
fn intersect(range: &mut Interval, (low, high): Interval) -> bool {
    let outwards = |end: f64, sign: f64| end + sign * RANGE_WIDENING * end.abs();
    let new = (range.0.max(outwards(low, -1.0)), range.1.min(outwards(high, 1.0)));
    if new.0 > new.1 {
        return false;
    }
    let has_moved = |old: f64, new: f64| (old - new).abs() > 0.1 * old.abs().min(new.abs());
    let old = std::mem::replace(range, new);
    has_moved(old.0, new.0) || has_moved(old.1, new.1)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{E, SQRT_2};

    use super::*;
    use crate::cones::Exponent;
    use crate::cones::interval::UNLIMITED;

    /// The range of t when `rows` of (factor of t, factor of k, constant) are in `cone`, with k in [2, 4].
    fn range_of(cone: Cone, rows: &[(f64, f64, f64)]) -> Interval {
        let mut problem = Problem::default();
        problem.add_variables(Cone::Free(2));
        problem.add_rows(cone, rows.iter().map(|&(t, k, constant)| ([(0, t), (1, k)], constant)));
        problem.add_row(Cone::Nonneg, [(1, 1.0)], -2.0);
        problem.add_row(Cone::Nonneg, [(1, -1.0)], 4.0);
        implied_ranges(&problem, vec![UNLIMITED; 2])[0]
    }

    #[test]
    fn an_epigraph_variable_gets_the_range_of_its_function() {
        let (t, k, one) = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0));
        let cube = Cone::Power(Exponent::new(1.0 / 3.0).unwrap());
        let endless = f64::INFINITY;
        for (cone, rows, expected) in [
            (Cone::Zero(1), vec![(2.0, -1.0, 0.0)], (1.0, 2.0)),
            (Cone::SecondOrder(3), vec![t, k, one], (5_f64.sqrt(), endless)),
            (Cone::RotatedSecondOrder(3), vec![t, k, one], (0.125, endless)),
            (Cone::RotatedSecondOrder(3), vec![k, one, t], (-8_f64.sqrt(), 8_f64.sqrt())),
            (cube, vec![t, one, k], (8.0, endless)),
            (Cone::Exponential, vec![k, one, t], (E * E, endless)),
            (Cone::Exponential, vec![t, one, k], (-endless, 4_f64.ln())),
            (Cone::Psd(2), vec![t, (0.0, SQRT_2, 0.0), one], (4.0, endless)),
        ] {
            let found = range_of(cone, &rows);
            let is_near = |a: f64, b: f64| a == b || (a - b).abs() < 1e-9;
            assert!(found.0 <= expected.0 && expected.1 <= found.1, "{cone:?}: {found:?}");
            assert!(is_near(found.0, expected.0) && is_near(found.1, expected.1), "{cone:?}: {found:?}");
        }
    }
}

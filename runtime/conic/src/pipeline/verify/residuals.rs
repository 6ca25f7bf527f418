//! How far a point and its multipliers are from feasible and optimal.

use linalg::dense;

use crate::cones::{Cone, cone_ranges, exponent_shift, fit_to_cones};
use crate::pipeline::floors::Floors;
use crate::pipeline::presolve::geometric_mean;
use crate::pipeline::scaled::Scaled;
use crate::problem::{Problem, Residuals, Scaling};

/// The errors of `x` and `y`. Either may be missing, and then has an infinite error.
pub(crate) fn measure(scaled: &Scaled, x: &[f64], y: &[f64]) -> Residuals {
    let problem = &scaled.problem;
    let is_usable =
        |values: &[f64], count: usize| values.len() == count && values.iter().all(|value| value.is_finite());
    let slacks = is_usable(x, problem.variable_count()).then(|| problem.slacks(x));
    let reduced = is_usable(y, problem.row_count()).then(|| problem.reduced_costs(y));
    let (variables, rows) = (&problem.variable_cones, &problem.constraint_cones);

    let primal = slacks.as_ref().map_or(Tally::MISSING, |slacks| {
        let sizes = scaled.floors.sizes(problem, x);
        let y = reduced.as_ref().map(|_| y);
        Tally::new(variables, x, &sizes.variables, reduced.as_deref()).and(Tally::new(
            rows,
            slacks,
            &sizes.rows,
            y,
        ))
    });
    let dual = reduced.as_ref().map_or(Tally::MISSING, |reduced| {
        let tally = |cones: &[Cone], values: &[f64], mut terms: Vec<f64>, partners: Option<&[f64]>| {
            terms.iter_mut().for_each(|terms| *terms = 1.0 + terms.abs());
            fit_to_cones(cones, &mut terms);
            Tally::new(&cones.iter().map(|cone| cone.dual()).collect::<Vec<_>>(), values, &terms, partners)
        };
        let costs = tally(variables, reduced, problem.column_terms(y), slacks.as_ref().map(|_| x));
        costs.and(tally(rows, y, y.to_vec(), slacks.as_deref()))
    });
    let gap = slacks.and(reduced).map_or(f64::INFINITY, |_| {
        ((problem.value(x) - problem.bound(y)).abs() + primal.effect.max(dual.effect)) / scaled.value_size(x)
    });
    Residuals { primal: primal.worst, dual: dual.worst, gap: if gap.is_nan() { f64::INFINITY } else { gap } }
}

/// Whether `x` is inside all its cones by more than rounding error. With an equality that cannot be told.
pub(super) fn is_slater_point(Scaled { problem, floors, .. }: &Scaled, x: &[f64]) -> bool {
    let Scaling { variables, rows, .. } = floors.sizes(problem, x);
    let cones: Vec<Cone> = problem.cones().collect();
    let sizes = [variables, rows].concat();
    let values: Vec<f64> =
        x.iter().chain(&problem.slacks(x)).zip(sizes).map(|(value, size)| value / size).collect();
    cone_ranges(&cones).all(|(cone, range)| cone.has_inside(&values[range], 4.0 * f64::EPSILON))
}

/// The place where a point misses its cones by most.
#[derive(Clone, Copy, Debug)]
pub struct Violation {
    pub relative: f64,
    /// Whether `position` counts rows; otherwise it counts variables.
    pub is_row: bool,
    pub position: usize,
}

impl Violation {
    fn new(problem: &Problem, x: &[f64], Scaling { variables, rows, .. }: Scaling) -> Self {
        let domains = Tally::new(&problem.variable_cones, x, &variables, None);
        let rows = Tally::new(&problem.constraint_cones, &problem.slacks(x), &rows, None);
        let is_row = rows.worst >= domains.worst;
        let tally = if is_row { rows } else { domains };
        Self { relative: tally.worst, is_row, position: tally.position }
    }
}

/// Measures each variable and row at `x` against its own terms plus its floor.
pub fn own_violation(problem: &Problem, x: &[f64], floors: &Floors) -> Violation {
    Violation::new(problem, x, floors.sizes(problem, x))
}

/// Measures `x` on a problem in any units, against the largest of its entries. Rows have further
/// terms of the `folded` sizes, which are part of their offsets.
pub fn overall_violation(problem: &Problem, x: &[f64], folded: &[f64]) -> Violation {
    let steepest = |row: usize| dense::max_abs(problem.matrix.row_slices(row).1);
    // The size that the constant terms ask of x stands in when x itself is near zero.
    let implied = (0..problem.row_count()).filter(|&row| problem.offset[row] != 0.0);
    let size =
        dense::max_abs(x).max(geometric_mean(implied.map(|row| problem.offset[row].abs() / steepest(row))));
    let row_size = |(row, terms): (usize, f64)| {
        terms.max(problem.offset[row].abs() + size * steepest(row)) + folded.get(row).unwrap_or(&0.0)
    };
    let mut rows: Vec<f64> = problem.row_terms(x).enumerate().map(row_size).collect();
    for (_, range) in cone_ranges(&problem.constraint_cones).filter(|(cone, _)| !cone.is_linear()) {
        let largest = dense::max_abs(&rows[range.clone()]);
        rows[range].fill(largest);
    }
    Violation::new(problem, x, Scaling { variables: vec![size; x.len()], rows, objective: 1.0 })
}

/// The violations of a vector over a list of cones.
#[derive(Default)]
pub(super) struct Tally {
    /// The largest, each over the size of its entries.
    pub worst: f64,
    position: usize,
    /// Each times its partner on the other side: to first order, what they change in the objective.
    effect: f64,
}

impl Tally {
    const MISSING: Self = Self { worst: f64::INFINITY, position: 0, effect: f64::INFINITY };

    /// Dividing by `sizes` must map each cone to itself. A value with the size 0 must be 0.
    pub fn new(cones: &[Cone], values: &[f64], sizes: &[f64], partners: Option<&[f64]>) -> Self {
        let relative = |k: usize| if values[k] == 0.0 { 0.0 } else { values[k] / sizes[k] };
        let weight = |k: usize| partners.map_or(0.0, |partners| sizes[k] * partners[k]);
        let mut tally = Self::default();
        for (cone, range) in cone_ranges(cones) {
            if cone.is_linear() {
                let mut effect = 0.0;
                for k in range {
                    let violation = cone.violation(&[relative(k)]);
                    effect += violation.copysign(values[k]) * weight(k);
                    tally.record(violation, k);
                }
                tally.effect += f64::abs(effect);
            } else {
                let mut point: Vec<f64> = range.clone().map(relative).collect();
                if cone == Cone::Exponential {
                    point[0] -= exponent_shift(cone, &sizes[range.clone()]) * point[1];
                }
                let violation = cone.violation(&point);
                let shifted = if cone.is_nonsymmetric() { Cone::Nonneg(3) } else { cone }.diagonal();
                tally.effect += violation * shifted.map(|k| weight(range.start + k).abs()).sum::<f64>();
                tally.record(violation, range.start);
            }
        }
        tally
    }

    fn and(self, other: Self) -> Self {
        Self { worst: self.worst.max(other.worst), effect: self.effect + other.effect, ..self }
    }

    fn record(&mut self, violation: f64, position: usize) {
        if violation > self.worst {
            (self.worst, self.position) = (violation, position);
        }
    }
}

//! Errors measured against their own terms, and not against the largest number in the problem.
//!
//! Scaling makes the typical number 1. Beside a bound or a penalty of 1e12, the numbers that decide
//! the answer are then tiny, and so is any error in them. Here each row is measured by the size of
//! its terms at the answer. Where those all vanish, a floor stands in: the size of the smallest
//! data, or 1 in the user's units if that is more, but never more than the typical size.

use crate::conic::{Cone, ConicProblem, GAP_FLOOR, Units, cone_ranges, dense, fit_to_cones, packed};

/// A value that cancels to less than this share of its terms is measured against that share,
/// as long as that is within the second figure of its floor.
const DEEPEST_CANCELLATION: f64 = 1e-4;
const MOST_EXCUSED: f64 = 1e3;

/// The least size that each quantity is taken to have.
#[derive(Clone)]
pub(crate) struct Floors(pub Units);

impl Floors {
    /// For a problem that was just scaled to `units`.
    pub fn new(scaled: &ConicProblem, units: &Units) -> Self {
        let offset = least_size(&scaled.constraint_cones, &scaled.offset).min(1.0);
        let value = offset * least_size(&scaled.variable_cones, &scaled.objective);
        let floors = |units: &[f64]| units.iter().map(|unit| offset.max(1.0 / unit).min(1.0)).collect();
        Self(Units {
            variables: floors(&units.variables),
            rows: floors(&units.rows),
            objective: value.max(1.0 / units.objective).min(GAP_FLOOR),
        })
    }

    /// The size of each quantity at `x`, which is at least its floor.
    pub fn sizes(&self, problem: &ConicProblem, x: &[f64]) -> Units {
        let mut variables = magnitudes(problem, x);
        let mut rows: Vec<f64> =
            problem.row_terms(&variables).zip(&self.0.rows).map(|(a, b)| a + b).collect();
        dense::add_scaled(&mut variables, 1.0, &self.0.variables);
        fit_to_cones(&problem.variable_cones, &mut variables);
        fit_to_cones(&problem.constraint_cones, &mut rows);
        Units { variables, rows, objective: self.value_size(problem, x) }
    }

    /// What a difference in the objective is relative to.
    pub fn value_size(&self, problem: &ConicProblem, x: &[f64]) -> f64 {
        let terms: f64 = problem.objective.iter().zip(x).map(|(cost, value)| (cost * value).abs()).sum();
        let floor = (DEEPEST_CANCELLATION * terms).min(MOST_EXCUSED * self.0.objective).max(self.0.objective);
        dense::dot(&problem.objective, x).abs().max(floor)
    }

    /// Units in which an answer near `x`, whose value is in doubt by `gap`, has sizes near 1.
    pub fn units_at(&self, problem: &ConicProblem, x: &[f64], gap: f64) -> Units {
        let sizes = self.sizes(problem, x);
        let objective = sizes.objective.max(gap);
        // A variable that is all but zero gets a unit that swamps neither the objective nor a row.
        let costs = problem.objective.iter().zip(&self.0.variables);
        let mut variables: Vec<f64> = costs.map(|(cost, floor)| floor.min(objective / cost.abs())).collect();
        for (row, size) in sizes.rows.iter().enumerate() {
            for (column, value) in problem.matrix.row(row) {
                variables[column] = variables[column].min(size / value.abs());
            }
        }
        dense::add_scaled(&mut variables, 1.0, &magnitudes(problem, x));
        fit_to_cones(&problem.variable_cones, &mut variables);
        let or_floor = |(terms, floor): (f64, &f64)| if terms > 0.0 { terms } else { *floor };
        let rows = problem.row_terms(&variables).zip(&self.0.rows).map(or_floor).collect();
        Units { variables, rows, objective }.rounded(problem)
    }
}

/// The size of each variable. An entry of a curved cone is as uncertain as what bounds it there.
fn magnitudes(problem: &ConicProblem, x: &[f64]) -> Vec<f64> {
    let mut sizes: Vec<f64> = x.iter().map(|value| value.abs()).collect();
    fit_to_cones(&problem.variable_cones, &mut sizes);
    sizes
}

/// The least size other than 0 of a linear entry, a row of a matrix, or another cone.
fn least_size(cones: &[Cone], values: &[f64]) -> f64 {
    let mut sizes = Vec::new();
    for (cone, range) in cone_ranges(cones) {
        let values = &values[range];
        match cone {
            Cone::Free(_) | Cone::Zero(_) | Cone::Nonneg(_) => sizes.extend(values),
            Cone::Psd(order) => {
                let mut rows = vec![0.0_f64; order];
                for (position, value) in values.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
                    let (i, j) = packed::position(position);
                    (rows[i], rows[j]) = (rows[i].max(value.abs()), rows[j].max(value.abs()));
                }
                sizes.extend(rows);
            }
            _ => sizes.push(dense::max_abs(values)),
        }
    }
    dense::min_nonzero_abs(&sizes)
}

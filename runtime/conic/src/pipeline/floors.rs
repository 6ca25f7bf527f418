//! Errors measured against their own terms, and not against the largest number in the problem.
//!
//! Scaling makes the typical number 1. Beside a bound or a penalty of 1e12, the numbers that decide
//! the answer are then tiny, and so is any error in them. Here each row is measured by the size of
//! its terms at the answer. Where those all vanish, a floor stands in: the size of the smallest
//! data, or 1 in the user's units if that is more, but never more than the typical size.

use std::cell::LazyCell;

use linalg::{dense, packed};

use crate::cones::{Cone, cone_ranges, fit_to_cones, fit_to_rows};
use crate::problem::{Problem, Scaling};
use crate::tolerances::{DEEPEST_CANCELLATION, GAP_FLOOR, MOST_EXCUSED, NOISE_CONSTANT, USERS_NOISE};

/// The least size that each quantity is taken to have.
#[derive(Clone)]
pub struct Floors(pub Scaling);

impl Floors {
    /// For a problem that was just scaled to `scaling`.
    pub fn new(scaled: &Problem, scaling: &Scaling) -> Self {
        Self::of_rows(scaled, &scaled.constraint_cones, scaling)
    }

    /// The same without the constants of curved cones. The 1 in `t * 1 >= x²` says nothing of the size of x.
    pub fn of_linear_rows(scaled: &Problem, scaling: &Scaling) -> Self {
        let linear = |&cone: &Cone| if cone.is_curved() { Cone::Free(cone.dimension()) } else { cone };
        Self::of_rows(scaled, &scaled.constraint_cones.iter().map(linear).collect::<Vec<_>>(), scaling)
    }

    fn of_rows(scaled: &Problem, cones: &[Cone], scaling: &Scaling) -> Self {
        let has_slack = LazyCell::new(|| rows_with_slack(scaled));
        let is_noise = |row: usize, offset: f64| {
            let size = (offset * scaling.rows[row]).abs();
            offset.abs() < NOISE_CONSTANT && (size < USERS_NOISE || size < 1.0 && has_slack[row])
        };
        let mut data = scaled.offset.clone();
        data.iter_mut()
            .enumerate()
            .filter(|(row, offset)| is_noise(*row, **offset))
            .for_each(|entry| *entry.1 = 0.0);
        cone_ranges(cones)
            .filter(|(cone, _)| matches!(cone, Cone::Free(_)))
            .for_each(|(_, rows)| data[rows].fill(0.0));
        let offset = least_size(cones, &data).min(1.0);
        let value = offset * least_size(&scaled.variable_cones, &scaled.objective);
        let floors = |scaling: &[f64]| scaling.iter().map(|unit| offset.max(1.0 / unit).min(1.0)).collect();
        Self(Scaling {
            variables: floors(&scaling.variables),
            rows: floors(&scaling.rows),
            objective: value.max(1.0 / scaling.objective).min(GAP_FLOOR),
        })
    }

    /// Each floor times a `share`.
    pub fn times(&self, share: f64) -> Self {
        let lowered = |floors: &[f64]| floors.iter().map(|floor| share * floor).collect();
        let Scaling { variables, rows, objective } = &self.0;
        Self(Scaling { variables: lowered(variables), rows: lowered(rows), objective: share * objective })
    }

    /// The size of each quantity at `x`, which is at least its floor.
    pub fn sizes(&self, problem: &Problem, x: &[f64]) -> Scaling {
        let mut variables = magnitudes(problem, x);
        let mut rows: Vec<f64> =
            problem.row_terms(&variables).zip(&self.0.rows).map(|(a, b)| a + b).collect();
        dense::add_scaled(&mut variables, 1.0, &self.0.variables);
        fit_to_cones(&problem.variable_cones, &mut variables);
        fit_to_rows(&problem.constraint_cones, &mut rows);
        Scaling { variables, rows, objective: self.value_size(problem, x) }
    }

    /// What a difference in the objective is relative to.
    pub fn value_size(&self, problem: &Problem, x: &[f64]) -> f64 {
        let terms = dense::dot_terms(&problem.objective, x);
        let floor = (DEEPEST_CANCELLATION * terms).min(MOST_EXCUSED * self.0.objective).max(self.0.objective);
        dense::dot(&problem.objective, x).abs().max(floor)
    }

    /// Units in which an answer near `x`, whose value is in doubt by `gap`, has sizes near 1.
    pub fn units_at(&self, problem: &Problem, x: &[f64], gap: f64) -> Scaling {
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
        Scaling { variables, rows, objective }.rounded(problem)
    }
}

/// The size of each variable. An entry of a curved cone is as uncertain as what bounds it there.
fn magnitudes(problem: &Problem, x: &[f64]) -> Vec<f64> {
    let mut sizes: Vec<f64> = x.iter().map(|value| value.abs()).collect();
    fit_to_cones(&problem.variable_cones, &mut sizes);
    sizes
}

/// The least size other than 0 of a linear entry, a row of a matrix, or another cone.
fn least_size(cones: &[Cone], values: &[f64]) -> f64 {
    let mut sizes = Vec::new();
    for (cone, range) in cone_ranges(cones) {
        let values = &values[range];
        if cone.is_linear() {
            sizes.extend(values);
        } else if let Cone::Psd(order) = cone {
            let mut rows = vec![0.0_f64; order];
            for (position, value) in values.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
                let (i, j) = packed::position(position);
                (rows[i], rows[j]) = (rows[i].max(value.abs()), rows[j].max(value.abs()));
            }
            sizes.extend(rows);
        } else {
            sizes.push(dense::max_abs(values));
        }
    }
    dense::min_nonzero_abs(&sizes)
}

/// Whether each row has a variable that nothing keeps from rising to meet it, as t in `t >= |x - a|`. It may push on
/// rows that have such a variable in turn.
fn rows_with_slack(problem: &Problem) -> Vec<bool> {
    const MOST_NESTING: usize = 4;
    let mut has_slack = vec![false; problem.row_count()];
    for _ in 0..MOST_NESTING {
        let mut can_rise = vec![false; problem.variable_count()];
        for (cone, range) in cone_ranges(&problem.variable_cones) {
            can_rise[range].fill(matches!(cone, Cone::Free(_) | Cone::Nonneg(_)));
        }
        for (cone, rows) in cone_ranges(&problem.constraint_cones) {
            for row in rows.filter(|&row| !has_slack[row]) {
                for (variable, value) in problem.matrix.row(row) {
                    can_rise[variable] &= matches!(cone, Cone::Nonneg(_)) && value > 0.0;
                }
            }
        }
        for (row, has_slack) in has_slack.iter_mut().enumerate() {
            *has_slack |= problem.matrix.row(row).any(|(variable, _)| can_rise[variable]);
        }
    }
    has_slack
}

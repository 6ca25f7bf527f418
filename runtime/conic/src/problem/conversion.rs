//! Rewrites cones as the plainer ones that they are linear images of.

use linalg::SparseRows;

use super::Problem;
use crate::cones::{Cone, cone_ranges};

#[derive(Clone)]
pub struct Conversion {
    /// The old variables from the new, and the new rows from the old.
    variables: SparseRows,
    rows: SparseRows,
}

impl Conversion {
    /// Converts the cones that are `unwanted`. `None` if that changes nothing.
    pub fn new(problem: &Problem, is_unwanted: impl Fn(Cone) -> bool) -> Option<(Self, Problem)> {
        let converted = |cone: Cone| if is_unwanted(cone) { cone.plain() } else { cone };
        problem.cones().find(|&cone| converted(cone) != cone)?;
        let map = |cones: &[Cone], is_inverse: bool| {
            let mut map = SparseRows::new();
            for (cone, range) in cone_ranges(cones) {
                let leading =
                    if converted(cone) == cone { Vec::new() } else { cone.map_to_plain(is_inverse) };
                leading.iter().for_each(|row| map.push_row((range.start..).zip(row.iter().copied())));
                range.skip(leading.len()).for_each(|entry| map.push_row([(entry, 1.0)]));
            }
            map
        };
        let this = Self {
            variables: map(&problem.variable_cones, true),
            rows: map(&problem.constraint_cones, false),
        };
        let mut objective = vec![0.0; problem.variable_count()];
        this.variables.add_transposed_product(&mut objective, 1.0, &problem.objective);
        let plain = Problem {
            objective,
            variable_cones: problem.variable_cones.iter().copied().map(converted).collect(),
            matrix: this.carry(&this.rows.substituted(|row| Some(problem.matrix.row_slices(row)))),
            offset: this.rows.multiply(&problem.offset),
            constraint_cones: problem.constraint_cones.iter().copied().map(converted).collect(),
            sense: problem.sense,
            constant: problem.constant,
            integers: problem.integers.clone(),
        };
        Some((this, plain))
    }

    /// Functions of the old variables, as functions of the new.
    pub fn carry(&self, functions: &SparseRows) -> SparseRows {
        functions.substituted(|variable| Some(self.variables.row_slices(variable)))
    }

    /// The old variables. A vector of another length is no point, and stays as it is.
    pub fn old_point(&self, x: Vec<f64>) -> Vec<f64> {
        if x.len() == self.variables.row_count() { self.variables.multiply(&x) } else { x }
    }

    pub fn old_multipliers(&self, y: Vec<f64>) -> Vec<f64> {
        if y.len() != self.rows.row_count() {
            return y;
        }
        let mut old = vec![0.0; y.len()];
        self.rows.add_transposed_product(&mut old, 1.0, &y);
        old
    }
}

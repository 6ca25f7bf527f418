//! Multipliers that lie in their cones, so that all their error is in the balance of the costs.

use linalg::dense;

use crate::cones::{Cone, cone_ranges, fit_to_cones, identity};
use crate::problem::Problem;

#[derive(Clone)]
pub(super) struct Multipliers {
    /// z for the cones of the variables, and then y for those of the rows.
    pub values: Vec<f64>,
    variable_count: usize,
}

impl Multipliers {
    /// `y` moved into the dual cones, with the reduced costs that it leaves moved into theirs.
    pub fn new(problem: &Problem, y: &[f64]) -> Self {
        let mut y = y.to_vec();
        move_inside(&problem.constraint_cones, &mut y);
        let mut z = problem.reduced_costs(&y);
        move_inside(&problem.variable_cones, &mut z);
        Self { variable_count: z.len(), values: [z, y].concat() }
    }

    pub fn of_rows(&self) -> &[f64] {
        &self.values[self.variable_count..]
    }

    /// `c - A'y - z`.
    pub fn residuals(&self, problem: &Problem) -> Vec<f64> {
        let mut residuals = problem.reduced_costs(self.of_rows());
        dense::add_scaled(&mut residuals, -1.0, &self.values[..self.variable_count]);
        residuals
    }

    /// The sum of the sizes of each residual's terms. An entry of a matrix is as uncertain as the diagonal beside it.
    pub fn terms(&self, problem: &Problem) -> Vec<f64> {
        let mut sizes: Vec<f64> = self.of_rows().iter().map(|value| value.abs()).collect();
        for (cone, rows) in cone_ranges(&problem.constraint_cones).filter(|(cone, _)| is_matrix(*cone)) {
            fit_to_cones(&[cone], &mut sizes[rows]);
        }
        let mut terms = problem.column_terms(&sizes);
        for (_, variables) in cone_ranges(&problem.variable_cones).filter(|(cone, _)| cone.is_curved()) {
            let largest = dense::max_abs(&terms[variables.clone()]);
            terms[variables].fill(largest);
        }
        terms
    }

    /// For each variable, whether it is an entry of a matrix or is in a matrix inequality with multipliers.
    pub fn in_matrix(&self, problem: &Problem) -> Vec<bool> {
        let mut marks = vec![false; self.variable_count];
        for (_, variables) in cone_ranges(&problem.variable_cones).filter(|(cone, _)| is_matrix(*cone)) {
            marks[variables].fill(true);
        }
        for (_, rows) in cone_ranges(&problem.constraint_cones).filter(|(cone, _)| is_matrix(*cone)) {
            rows.flat_map(|row| problem.matrix.row(row)).for_each(|(variable, _)| marks[variable] = true);
        }
        marks
    }
}

fn is_matrix(cone: Cone) -> bool {
    matches!(cone, Cone::Psd(2..))
}

/// Moves `values` into the duals of `cones`: each linear entry to its bound, and a curved cone's along its identity.
pub(super) fn move_inside(cones: &[Cone], values: &mut [f64]) {
    for (cone, range) in cone_ranges(cones) {
        let entries = &mut values[range];
        let dual = cone.dual();
        if dual.is_linear() {
            dual.project(entries);
            continue;
        }
        let violation = dual.violation(entries);
        if violation > 0.0 {
            dense::add_scaled(entries, violation, &identity(&[dual]));
        }
    }
}

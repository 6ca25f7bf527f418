//! The search for a Slater point: maximize the margin t by which every cone can be shifted inwards.
//!
//! If t > 0 the point is strictly feasible, and if t < 0 no point is feasible. At t = 0 the optimal
//! set is the feasible set itself, so the dual solution exposes a face that holds all of it. That is
//! one step of facial reduction. This problem has a Slater point even where the original has none.

use super::Problem;
use crate::cones::{Cone, identity};

pub struct Margin {
    /// The shifted variables, and then t.
    pub problem: Problem,
    /// The identity of the variable cones.
    axis: Vec<f64>,
}

impl Margin {
    /// The margin is held below `cap`, which keeps the problem bounded.
    pub fn new(set: &Problem, cap: f64) -> Self {
        let (axis, row_axis) = (identity(&set.variable_cones), identity(&set.constraint_cones));
        let mut problem = Problem {
            objective: vec![0.0; axis.len()],
            variable_cones: set.variable_cones.clone(),
            constraint_cones: set.constraint_cones.clone(),
            ..Problem::default()
        };
        let t = problem.add_variables(Cone::Free(1));
        problem.objective[t] = -1.0;
        for (row, shift) in row_axis.into_iter().enumerate() {
            problem.push_row(
                set.matrix.row(row).chain([(t, set.matrix.row_dot(row, &axis) - shift)]),
                set.offset[row],
            );
        }
        problem.add_row(Cone::Nonneg, [(t, -1.0)], cap);
        Self { problem, axis }
    }

    /// The margin, and the point of the set, at a solution of the problem.
    pub fn point(&self, solution: &[f64]) -> (f64, Vec<f64>) {
        let t = solution[self.axis.len()];
        (t, solution.iter().zip(&self.axis).map(|(x, axis)| x + t * axis).collect())
    }
}

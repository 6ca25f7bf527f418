//! A size for every variable, every row and the objective, and a problem rewritten in those sizes.

use linalg::{SparseRows, power_of_two};

use super::Problem;
use crate::cones::{Cone, cone_ranges, exponent_shift, fit_to_cones, fit_to_rows};

/// What 1 of each quantity of a scaled problem is worth in its original. The scaled problem is
/// always minimized and has no constant.
#[derive(Clone)]
pub struct Scaling {
    pub variables: Vec<f64>,
    pub rows: Vec<f64>,
    pub objective: f64,
}

impl Scaling {
    /// The units of a problem that is left as it is.
    pub fn identity(problem: &Problem) -> Self {
        Self {
            variables: vec![1.0; problem.variable_count()],
            rows: vec![1.0; problem.row_count()],
            objective: 1.0,
        }
    }

    /// Each size combined with the matching one of `other`.
    pub fn zip(&self, other: &Self, combine: fn(f64, f64) -> f64) -> Self {
        let zip =
            |this: &[f64], other: &[f64]| this.iter().zip(other).map(|(&a, &b)| combine(a, b)).collect();
        Self {
            variables: zip(&self.variables, &other.variables),
            rows: zip(&self.rows, &other.rows),
            objective: combine(self.objective, other.objective),
        }
    }

    pub fn times(&self, other: &Self) -> Self {
        self.zip(other, |this, other| this * other)
    }

    pub fn over(&self, other: &Self) -> Self {
        self.zip(other, |this, other| this / other)
    }

    /// The sizes of some `variables` and `rows`.
    pub fn select(&self, variables: &[usize], rows: &[usize]) -> Self {
        let select = |sizes: &[f64], entries: &[usize]| entries.iter().map(|&entry| sizes[entry]).collect();
        Self {
            variables: select(&self.variables, variables),
            rows: select(&self.rows, rows),
            objective: self.objective,
        }
    }

    /// The smallest size.
    pub fn least(&self) -> f64 {
        self.variables.iter().chain(&self.rows).copied().fold(self.objective, f64::min)
    }

    /// Near units that keep the shape of each cone, and that round nothing.
    pub fn rounded(mut self, problem: &Problem) -> Self {
        // The root of a power of four is a power of two.
        let round = |size: &mut f64| *size = power_of_two(size.sqrt()).powi(2);
        self.variables.iter_mut().chain(&mut self.rows).for_each(round);
        fit_to_cones(&problem.variable_cones, &mut self.variables);
        fit_to_rows(&problem.constraint_cones, &mut self.rows);
        Self { objective: power_of_two(self.objective), ..self }
    }

    /// A problem that is minimized, in these units.
    pub fn apply(&self, mut problem: Problem) -> Problem {
        problem.matrix.rescale(|row| 1.0 / self.rows[row], |column| self.variables[column]);
        problem.offset.iter_mut().zip(&self.rows).for_each(|(offset, unit)| *offset /= unit);
        let shifts: Vec<_> = self.exponent_shifts(&problem.constraint_cones).collect();
        if !shifts.is_empty() {
            let mut matrix = SparseRows::new();
            let mut shifts = shifts.into_iter().peekable();
            for row in 0..problem.row_count() {
                let Some((_, shift)) = shifts.next_if(|next| next.0 == row) else {
                    matrix.push_row(problem.matrix.row(row));
                    continue;
                };
                let moved = problem.matrix.row(row + 1).map(|(column, value)| (column, -shift * value));
                matrix.push_row(problem.matrix.row(row).chain(moved));
                problem.offset[row] -= shift * problem.offset[row + 1];
            }
            problem.matrix = matrix;
        }
        Problem { objective: self.scaled_cost(problem.objective), ..problem }
    }

    /// The first row of each exponential cone that has two units, with its [`exponent_shift`].
    fn exponent_shifts<'a>(&'a self, cones: &'a [Cone]) -> impl Iterator<Item = (usize, f64)> + 'a {
        let shifts =
            cone_ranges(cones).map(|(cone, rows)| (rows.start, exponent_shift(cone, &self.rows[rows])));
        shifts.filter(|&(_, shift)| shift != 0.0)
    }

    /// Another cost on the original's first variables, in the scaled objective's units.
    pub fn scaled_cost(&self, mut cost: Vec<f64>) -> Vec<f64> {
        cost.resize(self.variables.len(), 0.0);
        cost.iter_mut().zip(&self.variables).for_each(|(cost, unit)| *cost *= unit / self.objective);
        cost
    }

    /// Linear functions of the original's variables, as functions of the scaled ones.
    pub fn carry(&self, mut functions: SparseRows) -> SparseRows {
        functions.rescale(|_| 1.0, |column| self.variables[column]);
        functions
    }

    pub fn original_point(&self, mut x: Vec<f64>) -> Vec<f64> {
        x.iter_mut().zip(&self.variables).for_each(|(value, unit)| *value *= unit);
        x
    }

    /// For rows in these `cones`. No multipliers stay none.
    pub fn original_multipliers(&self, cones: &[Cone], mut y: Vec<f64>) -> Vec<f64> {
        if !y.is_empty() {
            self.exponent_shifts(cones).for_each(|(row, shift)| y[row + 1] -= shift * y[row]);
        }
        y.iter_mut().zip(&self.rows).for_each(|(value, unit)| *value *= self.objective / unit);
        y
    }
}

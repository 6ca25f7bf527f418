//! The conic program, its dual, and its other forms.

pub(crate) mod compact;
pub mod conversion;
pub mod margin;
pub(crate) mod quasidefinite;
pub(crate) mod ranges;
mod residuals;
mod scaling;
pub(crate) mod schur;
pub(crate) mod standard;
#[cfg(test)]
mod tests;

pub use self::residuals::Residuals;
pub use self::scaling::Scaling;

use linalg::{SparseRows, dense};

use crate::cones::{Cone, push_cone, total_dimension};
use crate::limits::{MAX_ENTRIES, MAX_ORDER, ensure_within};
use crate::{Error, Result};

/// Whether the objective is to be small or large.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Sense {
    /// Smaller is better.
    #[default]
    Minimize,
    /// Larger is better.
    Maximize,
}

impl Sense {
    /// The factor that turns the objective into a cost to minimize.
    #[doc(hidden)]
    pub fn cost_sign(self) -> f64 {
        match self {
            Self::Minimize => 1.0,
            Self::Maximize => -1.0,
        }
    }

    fn opposite(self) -> Self {
        match self {
            Self::Minimize => Self::Maximize,
            Self::Maximize => Self::Minimize,
        }
    }
}

/// Optimize `objective' x + constant`, with `x` in the variable cones and `matrix x + offset` in
/// the constraint cones.
///
/// Write c for the objective, negated if it is maximized. Multipliers y are feasible when they lie
/// in the duals of the constraint cones, and `c - matrix' y` in the duals of the variable cones.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Problem {
    /// The direction of optimization.
    pub sense: Sense,
    /// One coefficient for each variable.
    pub objective: Vec<f64>,
    /// The constant term of the objective.
    pub constant: f64,
    /// The cones that cover the variables, in order.
    pub variable_cones: Vec<Cone>,
    /// One row for each constraint entry.
    pub matrix: SparseRows,
    /// The constant term of each row.
    pub offset: Vec<f64>,
    /// The cones that cover the rows, in order.
    pub constraint_cones: Vec<Cone>,
    /// The variables that must be whole numbers, in rising order.
    pub integers: Vec<usize>,
}

impl Problem {
    /// The number of scalar variables.
    pub fn variable_count(&self) -> usize {
        self.objective.len()
    }

    /// The number of constraint rows.
    pub fn row_count(&self) -> usize {
        self.offset.len()
    }

    /// The dual program, of the relaxation if there are integers. Its variables are this one's
    /// multipliers, and the other way round.
    pub fn dual(&self) -> Self {
        let sign = self.sense.cost_sign();
        Self {
            sense: self.sense.opposite(),
            objective: self.offset.iter().map(|value| -sign * value).collect(),
            constant: self.constant,
            variable_cones: self.constraint_cones.iter().map(|cone| cone.dual()).collect(),
            matrix: self.matrix.transposed(self.variable_count(), -1.0),
            offset: self.cost(),
            constraint_cones: self.variable_cones.iter().map(|cone| cone.dual()).collect(),
            integers: Vec::new(),
        }
    }

    /// Checks that it is within the limits, and that every number is finite.
    pub fn validate(&self) -> Result<()> {
        ensure_cones_within_limits(&self.variable_cones, &self.constraint_cones)?;
        ensure_finite(&[&self.objective, &self.offset, self.matrix.values(), &[self.constant]])
    }

    /// The same program, with no variable held to whole numbers.
    pub fn relaxation(&self) -> Self {
        Self { integers: Vec::new(), ..self.clone() }
    }

    /// Replaces the objective by a cost to minimize. A short cost is one on the first variables.
    pub fn set_cost(&mut self, mut cost: Vec<f64>) {
        cost.resize(self.variable_count(), 0.0);
        (self.sense, self.objective, self.constant) = (Sense::Minimize, cost, 0.0);
    }

    /// Appends a row that keeps the [cost](Self::cost), without its constant, at most `limit`.
    pub fn limit_cost(&mut self, limit: f64) {
        self.add_row(Cone::Nonneg, self.cost().into_iter().map(|cost| -cost).enumerate(), limit);
    }

    /// The directions along which the cost falls by 1 and no constraint ever stops, with no objective.
    pub fn rays(mut self) -> Self {
        let cost = self.cost();
        self.set_cost(Vec::new());
        self.offset.fill(0.0);
        self.add_row(Cone::Zero, cost.into_iter().enumerate(), 1.0);
        self
    }

    /// The variable cones, then the constraint cones.
    pub fn cones(&self) -> impl Iterator<Item = Cone> + '_ {
        self.variable_cones.iter().chain(&self.constraint_cones).copied()
    }

    /// The number of variables, rows and nonzeros together.
    pub fn size(&self) -> usize {
        self.variable_count() + self.row_count() + self.matrix.nonzero_count()
    }

    /// The least and the largest size among its numbers other than 0.
    pub fn range_of_sizes(&self) -> (f64, f64) {
        let data = [&self.offset, &self.objective, self.matrix.values()];
        (dense::min_nonzero_abs(&data.map(dense::min_nonzero_abs)), dense::max_abs(&data.map(dense::max_abs)))
    }

    /// Whether any cone is [curved](Cone::is_curved).
    pub fn is_curved(&self) -> bool {
        self.cones().any(Cone::is_curved)
    }

    /// The order of the largest semidefinite cone, or 0.
    pub fn largest_order(&self) -> usize {
        self.cones().filter_map(Cone::matrix_order).max().unwrap_or(0)
    }

    /// Appends variables that cost nothing, and returns the position of the first.
    pub fn add_variables(&mut self, cone: Cone) -> usize {
        let first = self.objective.len();
        self.objective.resize(first + cone.dimension(), 0.0);
        push_cone(&mut self.variable_cones, cone);
        first
    }

    /// Appends a row that the caller will cover with a cone.
    pub fn push_row(&mut self, entries: impl IntoIterator<Item = (usize, f64)>, offset: f64) {
        self.matrix.push_row(entries);
        self.offset.push(offset);
    }

    /// Appends one row for each entry of `cone`. Each is given as for [`add_row`](Self::add_row).
    pub fn add_rows<E: IntoIterator<Item = (usize, f64)>>(
        &mut self,
        cone: Cone,
        rows: impl IntoIterator<Item = (E, f64)>,
    ) {
        rows.into_iter().for_each(|(entries, offset)| self.push_row(entries, offset));
        push_cone(&mut self.constraint_cones, cone);
    }

    /// Appends the row `entries' x + offset`, from pairs of a variable and its coefficient, in a
    /// linear cone: `Cone::Zero` or `Cone::Nonneg`.
    pub fn add_row(
        &mut self,
        cone: fn(usize) -> Cone,
        entries: impl IntoIterator<Item = (usize, f64)>,
        offset: f64,
    ) {
        self.add_rows(cone(1), [(entries, offset)]);
    }

    /// The objective as a cost to minimize.
    pub fn cost(&self) -> Vec<f64> {
        let sign = self.sense.cost_sign();
        self.objective.iter().map(|value| sign * value).collect()
    }

    pub fn value(&self, x: &[f64]) -> f64 {
        dense::dot(&self.objective, x) + self.constant
    }

    /// The bound on the optimal value that feasible multipliers `y` prove.
    pub fn bound(&self, y: &[f64]) -> f64 {
        self.constant - self.sense.cost_sign() * dense::dot(&self.offset, y)
    }

    /// `matrix x + offset`.
    pub fn slacks(&self, x: &[f64]) -> Vec<f64> {
        let mut slacks = self.matrix.multiply(x);
        dense::add_scaled(&mut slacks, 1.0, &self.offset);
        slacks
    }

    /// The sum of the sizes of each row's terms at `x`.
    pub fn row_terms<'a>(&'a self, x: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        self.offset.iter().enumerate().map(|(row, offset)| {
            self.matrix.row(row).fold(offset.abs(), |sum, (column, value)| sum + (value * x[column]).abs())
        })
    }

    /// The sum of the sizes of each reduced cost's terms at `y`.
    pub fn column_terms(&self, y: &[f64]) -> Vec<f64> {
        let mut terms: Vec<f64> = self.objective.iter().map(|cost| cost.abs()).collect();
        for (row, multiplier) in y.iter().enumerate() {
            self.matrix.row(row).for_each(|(column, value)| terms[column] += (value * multiplier).abs());
        }
        terms
    }

    /// `cost - matrix' y`.
    pub(crate) fn reduced_costs(&self, y: &[f64]) -> Vec<f64> {
        let mut reduced = self.cost();
        self.matrix.add_transposed_product(&mut reduced, -1.0, y);
        reduced
    }
}

/// Checks the cones of a program's `variables` and `rows`.
pub fn ensure_cones_within_limits(variables: &[Cone], rows: &[Cone]) -> Result<()> {
    let cones = || variables.iter().chain(rows);
    let largest_order = cones().filter_map(|cone| cone.matrix_order()).max().unwrap_or(0);
    ensure_within(largest_order, MAX_ORDER, "the order of a semidefinite block")?;
    if cones().any(|cone| matches!(cone, Cone::RotatedSecondOrder(..2))) {
        return Err(Error::invalid("a rotated second-order cone has at least two entries"));
    }
    ensure_within(total_dimension(variables), MAX_ENTRIES, "the number of variables")?;
    ensure_within(total_dimension(rows), MAX_ENTRIES, "the number of constraint rows")
}

/// Checks the `data` of a program.
pub fn ensure_finite(data: &[&[f64]]) -> Result<()> {
    match data.iter().copied().flatten().find(|number| !number.is_finite()) {
        Some(number) => {
            Err(Error::invalid(format!("the conic program holds {number}; every number must be finite")))
        }
        None => Ok(()),
    }
}

//! The conic program, as users write and read it.

use robust_sdp_conic::cones;
use robust_sdp_conic::cones::total_dimension;
use robust_sdp_conic::problem::{Problem, ensure_cones_within_limits, ensure_finite};

use super::{Cone, Sense, SparseRows};
use crate::{Error, Result};

/// Optimize `objective' x + constant`, with `x` in the variable cones and `matrix x + offset` in
/// the constraint cones.
///
/// Write c for the objective, negated if it is maximized. Multipliers y are feasible when they lie
/// in the duals of the constraint cones, and `c - matrix' y` in the duals of the variable cones.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ConicProblem {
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

impl ConicProblem {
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
        Problem::from(self.clone()).dual().into()
    }

    /// Checks that the sizes agree, are within the limits, and that every number is finite.
    pub fn validate(&self) -> Result<()> {
        let variable_cones: Vec<cones::Cone> = converted(&self.variable_cones);
        let constraint_cones: Vec<cones::Cone> = converted(&self.constraint_cones);
        ensure_cones_within_limits(&variable_cones, &constraint_cones)?;
        let variables = total_dimension(&variable_cones);
        let rows = total_dimension(&constraint_cones);
        for (what, found, expected) in [
            ("objective coefficients", self.objective.len(), variables),
            ("offsets", self.offset.len(), rows),
            ("matrix rows", self.matrix.row_count(), rows),
        ] {
            if found != expected {
                return Err(Error::invalid(format!(
                    "the conic program has {found} {what}, but its cones cover {expected}"
                )));
            }
        }
        let reaches_outside = |row: &usize| {
            self.matrix.0.row_slices(*row).0.last().is_some_and(|&last| last as usize >= variables)
        };
        if let Some(row) = (0..rows).find(reaches_outside) {
            return Err(Error::invalid(format!(
                "row {row} of the conic program names a column past its {variables} variables"
            )));
        }
        if !self.integers.is_sorted_by(|a, b| a < b)
            || self.integers.last().is_some_and(|&last| last >= variables)
        {
            return Err(Error::invalid(format!(
                "the integers of the conic program must be positions among its {variables} variables, in \
                 rising order"
            )));
        }
        Ok(ensure_finite(&[&self.objective, &self.offset, self.matrix.0.values(), &[self.constant]])?)
    }

    /// Appends variables that cost nothing, and returns the position of the first.
    pub fn add_variables(&mut self, cone: Cone) -> usize {
        let first = self.objective.len();
        self.objective.resize(first + cone.dimension(), 0.0);
        push_cone(&mut self.variable_cones, cone);
        first
    }

    /// Appends one row for each entry of `cone`. Each is given as for [`add_row`](Self::add_row).
    pub fn add_rows<E: IntoIterator<Item = (usize, f64)>>(
        &mut self,
        cone: Cone,
        rows: impl IntoIterator<Item = (E, f64)>,
    ) {
        for (entries, offset) in rows {
            self.matrix.push_row(entries);
            self.offset.push(offset);
        }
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
}

/// Appends a cone, merged with the last if both are of one linear kind.
fn push_cone(list: &mut Vec<Cone>, cone: Cone) {
    let mut tail = Vec::from_iter(list.pop().map(cones::Cone::from));
    cones::push_cone(&mut tail, cone.into());
    list.extend(tail.into_iter().map(Cone::from));
}

fn converted<A: Copy, B: From<A>>(cones: &[A]) -> Vec<B> {
    cones.iter().map(|&cone| cone.into()).collect()
}

#[doc(hidden)]
impl From<ConicProblem> for Problem {
    fn from(problem: ConicProblem) -> Self {
        Self {
            sense: problem.sense,
            objective: problem.objective,
            constant: problem.constant,
            variable_cones: converted(&problem.variable_cones),
            matrix: problem.matrix.0,
            offset: problem.offset,
            constraint_cones: converted(&problem.constraint_cones),
            integers: problem.integers,
        }
    }
}

#[doc(hidden)]
impl From<Problem> for ConicProblem {
    fn from(problem: Problem) -> Self {
        Self {
            sense: problem.sense,
            objective: problem.objective,
            constant: problem.constant,
            variable_cones: converted(&problem.variable_cones),
            matrix: SparseRows(problem.matrix),
            offset: problem.offset,
            constraint_cones: converted(&problem.constraint_cones),
            integers: problem.integers,
        }
    }
}

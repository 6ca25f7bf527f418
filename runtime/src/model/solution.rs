//! What a solve returns.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};
use robust_sdp_conic::problem::Residuals;
use robust_sdp_conic::solvers::Request;

use super::definition::{Definition, Stated};
use super::value::{matrix_of, value_of};
use super::{FromValue, Point, Scenario};
use crate::counterpart::RobustProgram;
use crate::expr::Symbol;
use crate::{Data, Error, Result, Shape};

/// What the check of a solution against the model showed about its worst-case value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// Feasible and robustly optimal, to the tolerance.
    Optimal,
    /// A [residual](Solution::residuals) is above the tolerance. [`Solution::value_error`] says how far the value may be off.
    Inaccurate,
    /// Feasible to the tolerance, with a worst case that is short of the [bound](Solution::bound).
    Feasible,
    /// Feasible and optimal in the nominal scenario, from [`solve_nominal`](crate::Model::solve_nominal).
    /// In other scenarios it may break a constraint.
    Nominal,
}

/// What was proved about Pareto optimality, to the tolerance.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Pareto {
    /// Nothing: no refinement was asked for.
    NotExamined,
    /// PRO, because the objective is the same in every scenario.
    Certain,
    /// PRO, because there is no other robust optimum.
    Unique,
    /// PRO, because no robust optimum is better in a scenario inside the set. With parameters inside a function of the
    /// objective, because every other one is worse in the nominal scenario or differs only where the objective does not look.
    Refined,
    /// PRO, because no feasible point dominates it and its worst case meets the bound. Another
    /// PRO solution may have a better nominal value.
    Improved,
    /// It can be short of the best worst case, and is undominated only up to a stated gain. It comes from the frontier,
    /// from `improve`, from the low-rank solver, or from a search over integers that ended at the gap.
    #[non_exhaustive]
    Undominated {
        /// The most by which its worst-case value can fall short of the best.
        worst_case_loss: f64,
        /// The most that a point which is nowhere worse could add to the nominal value. It is
        /// above zero because the solve is not exact.
        possible_gain: f64,
    },
    /// Nothing: the refined answer did not pass the check, the solution is
    /// [conservative](Solution::is_conservative), or it ties with others in an objective that is not affine in the parameters.
    Unproved,
}

impl Pareto {
    /// Whether the solution was shown to be Pareto robustly optimal.
    pub fn is_proved(self) -> bool {
        matches!(self, Self::Certain | Self::Unique | Self::Refined | Self::Improved)
    }
}

/// A checked solution. `Display` prints a short report.
///
/// The macro's solutions add a field for each variable, and deref to this.
#[derive(Clone)]
pub struct Solution {
    pub(super) definition: Arc<Definition>,
    pub(super) x: Vec<f64>,
    /// One for each row of the program, or none.
    pub(super) multipliers: Vec<f64>,
    pub(super) status: Status,
    pub(super) pareto: Pareto,
    pub(super) worst_case_value: f64,
    pub(super) worst_case_scenario: Scenario,
    pub(super) nominal_value: f64,
    pub(super) bound: f64,
    pub(super) value_error: f64,
    pub(super) gain: f64,
    pub(super) residuals: Residuals,
    pub(super) solver: String,
    pub(super) iterations: usize,
    pub(super) solver_calls: usize,
    pub(super) is_conservative: bool,
    /// Whether it is the best point of a solve that was stopped.
    pub(crate) was_stopped: bool,
    pub(super) warm_start: Option<Arc<robust_sdp_conic::solvers::Start>>,
}

impl Solution {
    /// The value of a scalar variable.
    pub fn scalar(&self, name: &str) -> Result<f64> {
        self.get(name)
    }

    /// The value of a vector variable.
    pub fn vector(&self, name: &str) -> Result<DVector<f64>> {
        self.get(name)
    }

    /// The value of a matrix variable.
    pub fn matrix(&self, name: &str) -> Result<DMatrix<f64>> {
        self.get(name)
    }

    /// The value of a variable, as the type asked for.
    pub fn get<T: FromValue>(&self, name: &str) -> Result<T> {
        value_of(name, &self.definition.symbol(name, false)?, &self.x)
    }

    /// The values of an array of variables, each as the type asked for.
    pub fn array<T: FromValue>(&self, name: &str) -> Result<Vec<T>> {
        let arrays = &self.definition.arrays;
        let unknown = || {
            let mut known: Vec<&str> = arrays.keys().map(|name| &**name).collect();
            known.sort_unstable();
            Error::unknown_name("the model", "array", name, known.into_iter())
        };
        (0..*arrays.get(name).ok_or_else(unknown)?)
            .map(|index| self.get(&super::member_name(name, index)))
            .collect()
    }

    /// The objective in the worst scenario, computed from the variables and not by the solver. Where a
    /// [conservative](Self::is_conservative) objective has no known worst scenario, it is a value that none is worse than.
    pub fn worst_case_value(&self) -> f64 {
        self.worst_case_value
    }

    /// The objective in the nominal scenario.
    pub fn nominal_value(&self) -> f64 {
        self.nominal_value
    }

    /// A scenario in which the worst case happens. Where several tie, it is one in which no other
    /// feasible point does better: a saddle point.
    pub fn worst_case_scenario(&self) -> &Scenario {
        &self.worst_case_scenario
    }

    /// The nominal scenario.
    pub fn nominal_scenario(&self) -> Scenario {
        let entries = self.definition.program.uncertainty.nominal().to_vec();
        Scenario { definition: self.definition.clone(), entries }
    }

    /// The objective in any scenario, inside the set or not: a [`Scenario`], the entries of all
    /// parameters in the order declared, or one number for all of them.
    pub fn value_at(&self, scenario: impl Data) -> Result<f64> {
        let program = &self.definition.program;
        let scenario = scenario
            .into_expr()
            .to_numbers_for(Shape::Vector(program.uncertainty.count()), "the scenario")?;
        Ok(self.definition.value_at(&self.x, &scenario))
    }

    /// The worst scenario of each constraint with this label, in the order added: one for each entry
    /// of a linear constraint, and one for a whole matrix inequality. Parameters that a constraint
    /// does not depend on keep their nominal values.
    pub fn constraint_scenarios(&self, label: &str) -> Result<Vec<Scenario>> {
        let (definition, request, mut scenarios) = (&self.definition, &Request::unlimited(), Vec::new());
        let RobustProgram { certain, uncertainty, uncertain_rows, .. } = &definition.program;
        for stated in definition.labelled(label)? {
            let found =
                uncertain_rows.binary_search_by_key(&stated.rows.start, |constraint| constraint.rows.start);
            let mut cases = match found.ok().filter(|_| !stated.rows.is_empty()) {
                Some(position) => {
                    uncertain_rows[position].worst_scenarios(certain, uncertainty, &self.x, request)?
                }
                None => vec![Vec::new(); if stated.layout.cone.is_linear() { stated.rows.len() } else { 1 }],
            };
            for (case, row) in cases.iter_mut().zip(stated.rows.clone()) {
                if let Some(own) =
                    certain.matrix.row(row).find_map(|(variable, _)| definition.supremum_in(variable as u32))
                {
                    *case = own.supremum.worst(&self.x, true, definition.context(), request)?.scenario;
                }
            }
            for values in cases {
                let mut scenario = self.nominal_scenario();
                values.into_iter().for_each(|(parameter, value)| scenario.entries[parameter] = value);
                scenarios.push(scenario);
            }
        }
        Ok(scenarios)
    }

    /// Whether it comes from a safe approximation of an uncertain matrix inequality or function, and falls short of
    /// the [bound](Self::bound). It is then feasible, but a better one may exist.
    pub fn is_conservative(&self) -> bool {
        self.is_conservative
    }

    /// The dual bound: no feasible point has a better worst-case value. It is infinite if none was proved.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// How far the [worst-case value](Self::worst_case_value) may be from the best one, in the objective's own units: its
    /// distance from the bound, and what the violations of the constraints could have gained. After `solve_nominal` it
    /// is that of the nominal value.
    ///
    /// Where no [bound](Self::bound) was proved it is an estimate, which takes no variable to go vastly further than it has.
    pub fn value_error(&self) -> f64 {
        self.value_error
    }

    /// Whether the solution passed as robustly optimal.
    pub fn status(&self) -> Status {
        self.status
    }

    /// What was proved about Pareto optimality.
    pub fn pareto(&self) -> Pareto {
        self.pareto
    }

    /// How much better the nominal value is than at the point that refinement started from: the
    /// plain robust optimum, or the point given to `improve`.
    pub fn gain(&self) -> f64 {
        self.gain
    }

    /// The relative errors that the check measured.
    pub fn residuals(&self) -> Residuals {
        self.residuals
    }

    /// The name of the solver whose answer this is.
    pub fn solver(&self) -> &str {
        &self.solver
    }

    /// The iterations of the robust solve.
    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// How often a solver ran for this answer, refinement included. The small solves within an
    /// uncertainty set are not counted.
    pub fn solver_calls(&self) -> usize {
        self.solver_calls
    }

    /// The dual of the one scalar constraint with this label, as a sensitivity: the change in the
    /// best worst-case value when its constant side grows by one. If both sides hold variables,
    /// the right side counts as the constant one.
    pub fn dual(&self, label: &str) -> Result<f64> {
        match self.dual_vector(label)?.as_slice() {
            &[dual] => Ok(dual),
            duals => Err(Error::invalid(format!(
                "`{label}` has {} duals; use `dual_vector` or `dual_matrix`",
                duals.len()
            ))),
        }
    }

    /// The [duals](Self::dual) of all entries of all constraints with this label, in the order
    /// added: through a loop, and through a chain from left to right.
    pub fn dual_vector(&self, label: &str) -> Result<DVector<f64>> {
        Ok(self.dual_matrices(label)?.iter().flatten().copied().collect::<Vec<_>>().into())
    }

    /// The dual of the one matrix constraint with this label.
    ///
    /// For `>>` and `<<` it is the positive semidefinite Y for which adding a small E to the larger
    /// side improves the best worst-case value by `<Y, E>`. Otherwise it holds each entry's
    /// [dual](Self::dual).
    pub fn dual_matrix(&self, label: &str) -> Result<DMatrix<f64>> {
        match <[_; 1]>::try_from(self.dual_matrices(label)?) {
            Ok([dual]) => Ok(dual),
            Err(duals) => Err(Error::invalid(format!(
                "{} constraints are labelled `{label}`; use `dual_matrices`",
                duals.len()
            ))),
        }
    }

    /// The [dual matrix](Self::dual_matrix) of each constraint with this label, in the order added.
    pub fn dual_matrices(&self, label: &str) -> Result<Vec<DMatrix<f64>>> {
        let program = &self.definition.program;
        if program.has_integers() || self.was_stopped {
            let owner = if program.has_integers() {
                "a model with integer variables"
            } else {
                "a solve that ended early"
            };
            return Err(Error::new(crate::ErrorKind::Unsupported, format!("{owner} has no duals")));
        }
        Ok(self.definition.labelled(label)?.into_iter().map(|stated| self.dual_of(stated)).collect())
    }

    fn dual_of(&self, stated: &Stated) -> DMatrix<f64> {
        let layout = stated.layout;
        let rows = Symbol {
            first: stated.rows.start,
            shape: layout.shape,
            symmetric: layout.packed,
            uncertain: false,
        };
        // Raising a row by one lowers the cost by its multiplier.
        let sign =
            layout.bound_sign.map_or(1.0, |sign| -sign * self.definition.program.certain.sense.cost_sign());
        matrix_of(&rows, &self.multipliers) * sign
    }
}

/// A solution with a field for each variable. The macro and [`solution!`](crate::solution)
/// implement it. Do not implement it by hand: its hidden items are not stable.
pub trait SolutionType: Sized {
    /// The names of the fields.
    #[doc(hidden)]
    const FIELDS: &'static [&'static str];

    /// Reads the fields out of a solution.
    #[doc(hidden)]
    fn from_solution(solution: Solution) -> Result<Self>;

    /// The values, duals and proofs that came with the fields.
    fn solution(&self) -> &Solution;

    /// Writes the fields, as they stand now, into a point.
    #[doc(hidden)]
    fn write_point(&self, point: &mut Point);
}

impl SolutionType for Solution {
    const FIELDS: &'static [&'static str] = &[];

    fn from_solution(solution: Solution) -> Result<Self> {
        Ok(solution)
    }

    fn solution(&self) -> &Solution {
        self
    }

    fn write_point(&self, point: &mut Point) {
        for declared in self.definition.variables() {
            point.set(&declared.name, matrix_of(&declared.symbol, &self.x));
        }
    }
}

//! What a solve returns: the check against the model, the labels that follow from it, and the explanation of failures.

mod check;
mod diagnosis;
mod duals;
mod evaluation;
mod failure;
mod labels;
mod point;
mod report;
mod scenario;
mod status;
#[cfg(feature = "serde")]
mod stored;
mod value;
mod worst_case;

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};
use robust_sdp_conic::problem::Residuals;
use robust_sdp_conic::solvers::Request;

use self::value::{matrix_of, value_of};
use crate::language::expr::Symbol;
use crate::lower::{Definition, member_name};
use crate::robust::RobustProgram;
use crate::{Data, Error, Result, Shape};

pub(crate) use self::check::{check, check_nominal};
pub use self::diagnosis::{Conflict, ConflictingConstraint};
pub use self::evaluation::Evaluation;
pub(crate) use self::evaluation::Feasibility;
pub(crate) use self::failure::explained;
pub use self::point::{AsPoint, Point};
pub use self::scenario::Scenario;
pub use self::status::{Pareto, Status};
#[cfg(feature = "serde")]
pub use self::stored::StoredSolution;
pub use self::value::FromValue;

/// A checked solution. `Display` prints a short report.
///
/// The macro's solutions add a field for each variable, and deref to this.
#[derive(Clone)]
pub struct Solution {
    pub(crate) definition: Arc<Definition>,
    pub(crate) x: Vec<f64>,
    /// One for each row of the program, or none.
    pub(crate) multipliers: Vec<f64>,
    pub(crate) status: Status,
    pub(crate) pareto: Pareto,
    pub(crate) worst_case_value: f64,
    pub(crate) worst_case_scenario: Scenario,
    pub(crate) nominal_value: f64,
    pub(crate) bound: f64,
    pub(crate) value_error: f64,
    pub(crate) gain: f64,
    pub(crate) residuals: Residuals,
    pub(crate) solver: String,
    pub(crate) iterations: usize,
    pub(crate) solver_calls: usize,
    pub(crate) is_conservative: bool,
    /// Whether it is the best point of a solve that was stopped.
    pub(crate) was_stopped: bool,
    pub(crate) warm_start: Option<Arc<robust_sdp_conic::solvers::Start>>,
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
        let unknown =
            || Error::unknown_name("the model", "array", name, arrays.keys().map(|name| &**name).collect());
        (0..*arrays.get(name).ok_or_else(unknown)?).map(|index| self.get(&member_name(name, index))).collect()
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

    /// The value that a decision rule takes in a scenario, which is given as for
    /// [`value_at`](Self::value_at). A variable that does not adapt has its one value.
    pub fn rule_at<T: FromValue>(&self, name: &str, scenario: impl Data) -> Result<T> {
        let base = self.definition.symbol(name, false)?;
        let count = self.definition.program.uncertainty.count();
        let scenario = scenario.into_expr().to_numbers_for(Shape::Vector(count), "the scenario")?;
        let mut values = self.x[base.first..][..base.count()].to_vec();
        for rule in self.definition.rules.iter().filter(|rule| rule.base == base) {
            rule.add_adjustment(&mut values, &self.x, &scenario);
        }
        value_of(name, &Symbol { first: 0, ..base }, &values)
    }

    /// The worst scenario of each constraint with this label, in the order added: one for each entry
    /// of a linear constraint, and one for a whole matrix inequality. Parameters that a constraint
    /// does not depend on keep their nominal values.
    pub fn constraint_scenarios(&self, label: &str) -> Result<Vec<Scenario>> {
        let definition = &self.definition;
        let request = &Request::unlimited();
        let mut scenarios = Vec::new();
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
                if let Some(behind) = certain
                    .matrix
                    .row(row)
                    .find_map(|(variable, _)| definition.suprema.behind(variable as u32))
                {
                    *case = behind.supremum.worst(&self.x, true, definition.context(), request)?.scenario;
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

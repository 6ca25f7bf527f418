//! How a given point fares in a model.

use std::fmt;
use std::sync::Arc;

use super::definition::Definition;
use super::value::Scenario;
use crate::Result;
use crate::pipeline::{Violation, tolerances};
use crate::solvers::Request;
use crate::words::number;

/// The feasibility and the values of a point, from [`Model::evaluate`](crate::Model::evaluate).
/// `Display` prints a short report.
#[derive(Clone, Debug)]
pub struct Evaluation {
    feasibility: Feasibility,
    worst_case_value: f64,
    worst_case_scenario: Scenario,
    nominal_value: f64,
}

/// By how much a point misses its constraints, and where if that is too much.
#[derive(Clone, Debug)]
pub(super) struct Feasibility {
    pub violation: f64,
    /// What is wrong, and the constraint or domain.
    pub fault: Option<(String, String)>,
}

impl Feasibility {
    /// Measures `x`, each constraint in its worst scenario. Integers that are nearly whole are made so.
    pub fn of(definition: &Definition, x: &mut [f64], request: &Request) -> Result<Self> {
        let allowed = tolerances::given_point(request.tolerance());
        let judged = |violation: Violation, cause: String| Self {
            violation: violation.relative,
            fault: (violation.relative > allowed).then(|| (cause, definition.culprit(&violation))),
        };
        for &position in &definition.program.certain.integers {
            let (value, whole) = (x[position], x[position].round());
            if (value - whole).abs() > allowed {
                let violation = Violation { relative: (value - whole).abs(), is_row: false, position };
                return Ok(judged(violation, format!("{value} is not a whole number")));
            }
            x[position] = whole;
        }
        if let Some((name, violation)) = definition.calls.tighten(x).filter(|outside| outside.1 > allowed) {
            let fault = ("an argument is out of range".to_owned(), format!("the domain of `{name}`"));
            return Ok(Self { violation, fault: Some(fault) });
        }
        let violation = definition.violation(&definition.program, x, request)?;
        Ok(judged(
            violation,
            format!("it misses by {:.1e}, relative to the size of the terms", violation.relative),
        ))
    }
}

impl Evaluation {
    pub(super) fn new(definition: &Arc<Definition>, mut x: Vec<f64>, request: &Request) -> Result<Self> {
        let (feasibility, program) = (Feasibility::of(definition, &mut x, request)?, &definition.program);
        let (worst_case_value, entries) = program.worst_case(&x, request)?;
        Ok(Self {
            feasibility,
            worst_case_value,
            worst_case_scenario: Scenario { definition: definition.clone(), entries },
            nominal_value: program.value_at(&x, program.uncertainty.nominal()),
        })
    }

    /// Whether the point meets every constraint in its worst scenario, to ten times the tolerance.
    /// See also [`is_exact`](Self::is_exact).
    pub fn is_feasible(&self) -> bool {
        self.feasibility.fault.is_none()
    }

    /// Whether every constraint's worst scenario is known. For a matrix inequality that only has a
    /// [safe approximation](crate::Solution::is_conservative) it comes from a local search, which can
    /// show that a point is infeasible but not that it is feasible.
    pub fn is_exact(&self) -> bool {
        !self.worst_case_scenario.definition.program.is_conservative()
    }

    /// The largest violation of a constraint or domain, over the size of its terms.
    pub fn violation(&self) -> f64 {
        self.feasibility.violation
    }

    /// The constraint or domain with that violation, unless the point is feasible.
    pub fn violated_constraint(&self) -> Option<&str> {
        self.feasibility.fault.as_ref().map(|fault| fault.1.as_str())
    }

    /// The objective in the worst scenario.
    pub fn worst_case_value(&self) -> f64 {
        self.worst_case_value
    }

    /// A scenario in which the objective is worst.
    pub fn worst_case_scenario(&self) -> &Scenario {
        &self.worst_case_scenario
    }

    /// The objective in the nominal scenario.
    pub fn nominal_value(&self) -> f64 {
        self.nominal_value
    }
}

impl fmt::Display for Evaluation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.feasibility.fault {
            Some((cause, place)) => writeln!(f, "feasible    no: {cause}, in {place}")?,
            None if self.is_exact() => writeln!(f, "feasible    yes")?,
            None => writeln!(f, "feasible    in every scenario that a local search tried")?,
        }
        if !self.worst_case_scenario.definition.program.has_uncertain_objective() {
            return write!(f, "value       {}", number(self.worst_case_value));
        }
        writeln!(f, "worst case  {}, at {}", number(self.worst_case_value), self.worst_case_scenario)?;
        write!(f, "nominal     {}", number(self.nominal_value))
    }
}

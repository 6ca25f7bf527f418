//! How a given point fares in a model.

use std::fmt;
use std::sync::Arc;

use robust_sdp_conic::pipeline::Violation;
use robust_sdp_conic::solvers::Request;
use robust_sdp_conic::tolerances;

use super::Scenario;
use super::worst_case::{Origin, WorstCase};
use crate::Result;
use crate::lower::Definition;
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
pub(crate) struct Feasibility {
    pub violation: f64,
    /// What is wrong, and the constraint or domain.
    pub fault: Option<(String, String)>,
    /// Whether no scenario is worse than those found.
    is_proved: bool,
}

impl Feasibility {
    /// Measures `x`, each constraint in its worst scenario. Integers that are nearly whole are made so.
    /// Also gives the worst case of the objective.
    pub fn of(definition: &Definition, x: &mut [f64], request: &Request) -> Result<(Self, WorstCase)> {
        let fault = Self::of_domains(definition, x, request);
        let worst = definition.worst_case(x, Origin::Outside, request)?;
        let outside = definition.suprema.iter().find(|stated| x[stated.variable()].is_infinite());
        let feasibility = match (fault, outside) {
            (Some(fault), _) => fault,
            (None, Some(stated)) => {
                let culprit = |position| {
                    definition.culprit(&Violation { relative: f64::INFINITY, is_row: true, position })
                };
                let place = stated.row.map_or_else(|| "the objective".to_owned(), culprit);
                let fault =
                    Some(("in some scenario an argument is outside its function's domain".to_owned(), place));
                Self { violation: f64::INFINITY, fault, is_proved: true }
            }
            (None, None) => {
                let (violation, is_proved) = definition.violation(&definition.program, x, request)?;
                let is_violated = violation.relative > tolerances::given_point(request.tolerance());
                let cause =
                    || format!("it misses by {:.1e}, relative to the size of the terms", violation.relative);
                let fault = is_violated.then(|| (cause(), definition.culprit(&violation)));
                Self { violation: violation.relative, fault, is_proved: is_proved && worst.is_proved }
            }
        };
        Ok((feasibility, worst))
    }

    /// What is wrong with the integers or with the arguments of the certain functions, if anything.
    fn of_domains(definition: &Definition, x: &mut [f64], request: &Request) -> Option<Self> {
        let allowed = tolerances::given_point(request.tolerance());
        let faulty =
            |violation: f64, fault: (String, String)| Self { violation, fault: Some(fault), is_proved: true };
        for &position in &definition.program.certain.integers {
            let (value, whole) = (x[position], x[position].round());
            if (value - whole).abs() > allowed {
                let violation = Violation { relative: (value - whole).abs(), is_row: false, position };
                return Some(faulty(
                    violation.relative,
                    (format!("{value} is not a whole number"), definition.culprit(&violation)),
                ));
            }
            x[position] = whole;
        }
        let (name, violation) = definition.calls.tighten(x).filter(|outside| outside.1 > allowed)?;
        Some(faulty(violation, ("an argument is out of range".to_owned(), format!("the domain of `{name}`"))))
    }
}

impl Evaluation {
    pub(crate) fn new(definition: &Arc<Definition>, mut x: Vec<f64>, request: &Request) -> Result<Self> {
        let (feasibility, WorstCase { value: worst_case_value, scenario: entries, .. }) =
            Feasibility::of(definition, &mut x, request)?;
        Ok(Self {
            feasibility,
            worst_case_value,
            worst_case_scenario: Scenario { definition: definition.clone(), entries },
            nominal_value: definition.value_at(&x, definition.program.uncertainty.nominal()),
        })
    }

    /// Whether the point meets every constraint in its worst scenario, to ten times the tolerance.
    /// See also [`is_exact`](Self::is_exact).
    pub fn is_feasible(&self) -> bool {
        self.feasibility.fault.is_none()
    }

    /// Whether every worst scenario is known. For a matrix inequality or a function that only has a
    /// [safe approximation](crate::Solution::is_conservative) it comes from a local search. That can show that a
    /// point is infeasible but not that it is feasible, and the true worst-case value may be worse.
    pub fn is_exact(&self) -> bool {
        self.feasibility.is_proved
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
        if !self.worst_case_scenario.definition.has_uncertain_objective() {
            return write!(f, "value       {}", number(self.worst_case_value));
        }
        writeln!(f, "worst case  {}, at {}", number(self.worst_case_value), self.worst_case_scenario)?;
        write!(f, "nominal     {}", number(self.nominal_value))
    }
}

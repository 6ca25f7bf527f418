//! The last check of an answer: against the user's own model, in the user's units.

use std::sync::Arc;

use super::definition::Definition;
use super::solution::{Pareto, Solution, Status};
use super::value::Scenario;
use super::values::{Origin, WorstCase};
use crate::conic::Residuals;
use crate::counterpart::RobustProgram;
use crate::pareto::{Proof, RobustPoint};
use crate::pipeline::tolerances::INACCURATE_LIMIT;
use crate::pipeline::{Optimum, Outcome};
use crate::solvers::Request;
use crate::{Error, Result};

/// Evaluates the point on the model, and says what that and the solve have proved together. A point from a safe
/// approximation comes with an `outer_bound` on the model.
pub(super) fn check(
    definition: &Arc<Definition>,
    point: RobustPoint,
    outer_bound: Option<f64>,
    request: &Request,
) -> Outcome<Solution> {
    let (program, tolerance) = (&definition.program, request.tolerance());
    let RobustPoint { optimum, start, proof, scenario, warm_start } = point;
    let mut solution = evaluated(definition, Enforced::Always, &optimum, request)?;
    let mut loss = program.improvement(solution.worst_case_value, optimum.bound);
    if outer_bound.is_some() {
        // A safe approximation may overrate the worst case of its own point, and proves nothing against a loss.
        loss = loss.max(0.0);
    }
    solution.residuals.gap = solution.residuals.gap.max(gap(loss, &optimum));
    solution.status = match proof {
        Proof::Undominated { .. }
            if gap(loss, &optimum) > tolerance && loss > 0.0 && solution.residuals.primal <= tolerance =>
        {
            Status::Feasible
        }
        Proof::Failed if outer_bound.is_some() && solution.residuals.primal <= tolerance => Status::Feasible,
        // A search that ended at the gap, or left a node unsettled.
        _ if program.has_integers()
            && optimum.residuals.gap > tolerance
            && solution.residuals.primal <= tolerance =>
        {
            Status::Feasible
        }
        _ => status(solution.residuals, &optimum, tolerance)?,
    };
    solution.bound = proved_bound(program, &optimum, tolerance);
    let worst_case_loss = program.improvement(solution.worst_case_value, solution.bound).max(0.0);
    solution.pareto = match (proof, solution.status) {
        (Proof::NotExamined, _) => Pareto::NotExamined,
        (Proof::Failed, _) | (_, Status::Inaccurate) => Pareto::Unproved,
        (Proof::NearlyUndominated { possible_gain }, _)
        | (Proof::Undominated { possible_gain }, Status::Feasible) => {
            Pareto::Undominated { worst_case_loss, possible_gain }
        }
        (Proof::Undominated { .. }, _) => Pareto::Improved,
        (_, Status::Feasible) => Pareto::Unproved,
        (Proof::Certain, _) => Pareto::Certain,
        (Proof::Unique, _) => Pareto::Unique,
        (Proof::Refined, _) => Pareto::Refined,
    };
    if definition.objective_supremum.is_some() {
        // Only a solution that is alone in being best is known to be undominated.
        solution.pareto = match solution.pareto {
            Pareto::Certain => Pareto::NotExamined,
            Pareto::Improved | Pareto::Undominated { .. } => Pareto::Unproved,
            other => other,
        };
    }
    if let Some(bound) = outer_bound {
        let meets = gap(program.improvement(solution.worst_case_value, bound), &optimum) <= tolerance;
        (solution.bound, solution.is_conservative) = (bound, !meets);
        if !meets {
            solution.status =
                if solution.status == Status::Optimal { Status::Feasible } else { solution.status };
            solution.pareto =
                if solution.pareto == Pareto::NotExamined { Pareto::NotExamined } else { Pareto::Unproved };
        } else if solution.status == Status::Feasible {
            solution.status = Status::Optimal;
        }
    }
    if let Some(scenario) = scenario.filter(|_| definition.objective_supremum.is_none()) {
        prefer_saddle_point(&mut solution, scenario, tolerance * optimum.scale, request)?;
    }
    if let Some(mut start) = start {
        definition.calls.tighten(&mut start);
        let before = definition.value_at(&start, program.uncertainty.nominal());
        // Adding zero turns -0.0 into 0.0.
        solution.gain = program.improvement(before, solution.nominal_value) + 0.0;
    }
    (solution.solver_calls, solution.warm_start) = (request.calls(), warm_start);
    Ok(solution)
}

/// The same for an optimum of the `nominal` program, in which every parameter is fixed.
pub(super) fn check_nominal(
    definition: &Arc<Definition>,
    nominal: &RobustProgram,
    optimum: &Optimum,
    request: &Request,
) -> Result<Solution> {
    let mut solution = evaluated(definition, Enforced::Nominally, optimum, request)?;
    solution.residuals.gap = solution.residuals.gap.max(gap(solution.nominal_value - optimum.bound, optimum));
    // The gap of a search over integers is no error, and stays in the residuals.
    let errors = Residuals {
        gap: if nominal.has_integers() {
            (solution.residuals.gap - request.settings.gap).max(0.0)
        } else {
            solution.residuals.gap
        },
        ..solution.residuals
    };
    solution.status = match status(errors, optimum, request.tolerance())? {
        Status::Optimal => Status::Nominal,
        other => other,
    };
    (solution.bound, solution.pareto) =
        (proved_bound(nominal, optimum, request.tolerance()), Pareto::NotExamined);
    Ok(solution)
}

/// The scenarios in which a point is checked to meet the constraints.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Enforced {
    Always,
    Nominally,
    /// None, since the pipeline has checked all that there is.
    Already,
}

/// The point with its values, if it meets the constraints. Nothing more is claimed.
pub(super) fn evaluated(
    definition: &Arc<Definition>,
    enforced: Enforced,
    optimum: &Optimum,
    request: &Request,
) -> Result<Solution> {
    let program = &definition.program;
    let mut x = optimum.x[..program.certain.variable_count()].to_vec();
    // The pipeline has checked the conic forms, which keep each argument in its domain.
    definition.calls.tighten(&mut x);
    let origin = if enforced == Enforced::Nominally { Origin::Outside } else { Origin::Solver };
    let WorstCase { value: worst_case_value, scenario: entries, .. } =
        definition.worst_case(&mut x, origin, request)?;
    let violation = match enforced {
        Enforced::Always if x.iter().any(|value| value.is_infinite()) => {
            return Err(Error::numerical(format!(
                "the answer from {} leaves the domain of a function",
                optimum.solver
            )));
        }
        Enforced::Always => Some(definition.violation(program, &x, request)?.0),
        Enforced::Nominally => {
            let (mut at_nominal, nominal) = (x.clone(), program.uncertainty.nominal());
            definition.suprema.iter().for_each(|own| {
                at_nominal[own.variable()] = own.supremum.value_at(&x, nominal, &definition.calls)
            });
            Some(definition.violation(&program.nominal(), &at_nominal, request)?.0)
        }
        Enforced::Already => None,
    };
    if let Some(violation) = violation.filter(|violation| violation.relative > INACCURATE_LIMIT) {
        let error = Error::numerical(format!(
            "the answer from {} misses by {:.1e}",
            optimum.solver, violation.relative
        ));
        return Err(error.at(definition.culprit(&violation)));
    }
    Ok(Solution {
        definition: definition.clone(),
        nominal_value: definition.value_at(&x, program.uncertainty.nominal()),
        x,
        multipliers: optimum.y.clone(),
        status: Status::Feasible,
        pareto: Pareto::Unproved,
        worst_case_value,
        worst_case_scenario: Scenario { definition: definition.clone(), entries },
        bound: no_bound(program),
        gain: 0.0,
        residuals: Residuals {
            primal: optimum.residuals.primal.max(violation.map_or(0.0, |violation| violation.relative)),
            ..optimum.residuals
        },
        solver: optimum.solver.clone(),
        iterations: optimum.iterations,
        solver_calls: request.calls(),
        is_conservative: false,
        was_stopped: false,
        warm_start: None,
    })
}

/// A `distance` from the bound, relative to the size of the value. Adding the constant term rounds both.
fn gap(distance: f64, optimum: &Optimum) -> f64 {
    (distance.abs() - 4.0 * f64::EPSILON * optimum.bound.abs()).max(0.0) / optimum.scale
}

fn status(residuals: Residuals, optimum: &Optimum, tolerance: f64) -> Result<Status> {
    match residuals.largest() {
        error if error <= tolerance => Ok(Status::Optimal),
        error if error <= INACCURATE_LIMIT => Ok(Status::Inaccurate),
        _ => Err(Error::numerical(format!(
            "the answer from {} fails the check against the model ({residuals})",
            optimum.solver
        ))),
    }
}

fn no_bound(program: &RobustProgram) -> f64 {
    -program.certain.sense.cost_sign() * f64::INFINITY
}

fn proved_bound(program: &RobustProgram, optimum: &Optimum, tolerance: f64) -> f64 {
    optimum.proved_bound(program.certain.sense, tolerance).unwrap_or(no_bound(program))
}

/// Where several scenarios are worst, shows the one from the multipliers, if it is within a `tie` of them.
fn prefer_saddle_point(
    solution: &mut Solution,
    mut scenario: Vec<f64>,
    tie: f64,
    request: &Request,
) -> Result<()> {
    let (program, direct) = (&solution.definition.program, &mut solution.worst_case_scenario.entries);
    // An entry that the solver has all but put at an end of its range is shown at that end.
    for ((entry, &end), center) in scenario.iter_mut().zip(&*direct).zip(program.uncertainty.center()) {
        if (*entry - end).abs() <= request.tolerance() * (end - center).abs() {
            *entry = end;
        }
    }
    let entries = &scenario[..direct.len()];
    if entries != *direct
        && (program.value_at(&solution.x, entries) - solution.worst_case_value).abs() <= tie
        && program.uncertainty.nearly_contains(&scenario, request)
    {
        *direct = entries.to_vec();
    }
    Ok(())
}

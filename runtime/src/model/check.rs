//! The last check of an answer: against the user's own model, in the user's units.

use std::sync::Arc;

use super::definition::Definition;
use super::solution::{Pareto, Solution, Status};
use super::value::Scenario;
use crate::conic::Residuals;
use crate::counterpart::RobustProgram;
use crate::pareto::{self, Proof, RobustPoint};
use crate::pipeline::tolerances::INACCURATE_LIMIT;
use crate::pipeline::{Optimum, Outcome, unless_stopped};
use crate::solvers::Request;
use crate::{Error, Result};

/// Evaluates the point on the model, and says what that and the solve have proved together.
pub(super) fn check(
    definition: &Arc<Definition>,
    point: RobustPoint,
    request: &Request,
) -> Outcome<Solution> {
    let (program, tolerance) = (&definition.program, request.tolerance());
    let RobustPoint { optimum, start, proof, scenario, warm_start } = point;
    let mut solution = evaluated(definition, Some(program), &optimum, request)?;
    let loss = program.improvement(solution.worst_case_value, optimum.bound);
    solution.residuals.gap = solution.residuals.gap.max(gap(loss, &optimum));
    solution.status = match proof {
        Proof::Undominated { .. }
            if gap(loss, &optimum) > tolerance && loss > 0.0 && solution.residuals.primal <= tolerance =>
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
        (Proof::Certain, _) => Pareto::Certain,
        (Proof::Unique, _) => Pareto::Unique,
        (Proof::Refined, _) => Pareto::Refined,
    };
    if program.is_conservative() {
        // What was proved of a safe approximation is not proved of the model.
        solution.bound = bound_from_scenarios(program, &solution.x, request)?;
        solution.status = if solution.status == Status::Optimal { Status::Feasible } else { solution.status };
        solution.pareto = if proof == Proof::NotExamined { Pareto::NotExamined } else { Pareto::Unproved };
    }
    if let Some(scenario) = scenario {
        prefer_saddle_point(&mut solution, scenario, tolerance * optimum.scale, request)?;
    }
    if let Some(mut start) = start {
        definition.calls.tighten(&mut start);
        let before = program.value_at(&start, program.uncertainty.nominal());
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
    let mut solution = evaluated(definition, Some(nominal), optimum, request)?;
    solution.residuals.gap = solution.residuals.gap.max(gap(solution.nominal_value - optimum.bound, optimum));
    solution.status = match status(solution.residuals, optimum, request.tolerance())? {
        Status::Optimal => Status::Nominal,
        other => other,
    };
    (solution.bound, solution.pareto) =
        (proved_bound(nominal, optimum, request.tolerance()), Pareto::NotExamined);
    Ok(solution)
}

/// The point with its values, if it meets the constraints of `enforced`. Nothing more is claimed.
pub(super) fn evaluated(
    definition: &Arc<Definition>,
    enforced: Option<&RobustProgram>,
    optimum: &Optimum,
    request: &Request,
) -> Result<Solution> {
    let program = &definition.program;
    let mut x = optimum.x[..program.certain.variable_count()].to_vec();
    // The pipeline has checked the conic forms, which keep each argument in its domain.
    definition.calls.tighten(&mut x);
    let violation = enforced.map(|enforced| definition.violation(enforced, &x, request)).transpose()?;
    if let Some(violation) = violation.filter(|violation| violation.relative > INACCURATE_LIMIT) {
        let error = Error::numerical(format!(
            "the answer from {} misses by {:.1e}",
            optimum.solver, violation.relative
        ));
        return Err(error.at(definition.culprit(&violation)));
    }
    let (worst_case_value, entries) = program.worst_case(&x, request)?;
    Ok(Solution {
        definition: definition.clone(),
        nominal_value: program.value_at(&x, program.uncertainty.nominal()),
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

/// The dual value, if the multipliers prove it. Short of the tolerance it is weakened by the gap,
/// which holds what their violations could add.
fn proved_bound(program: &RobustProgram, optimum: &Optimum, tolerance: f64) -> f64 {
    match optimum.residuals {
        _ if !optimum.has_bound(tolerance) => no_bound(program),
        Residuals { dual, gap, .. } if dual > 0.0 && gap > tolerance => {
            optimum.bound - program.certain.sense.cost_sign() * gap * optimum.scale
        }
        _ => optimum.bound,
    }
}

/// A bound for a model that was only approximated: that of a relaxation, in which each approximated
/// constraint holds at the centre and in its worst scenario at `x`.
fn bound_from_scenarios(program: &RobustProgram, x: &[f64], request: &Request) -> Outcome<f64> {
    let relaxation = program.relaxed_at(x, request)?;
    let found = unless_stopped(pareto::solve_robust(&relaxation, request))?;
    Ok(found.map_or(no_bound(program), |found| proved_bound(program, &found.optimum, request.tolerance())))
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
    if scenario != *direct
        && (program.value_at(&solution.x, &scenario) - solution.worst_case_value).abs() <= tie
        && program.uncertainty.nearly_contains(&scenario, request)
    {
        *direct = scenario;
    }
    Ok(())
}

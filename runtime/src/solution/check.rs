//! The last check of an answer: against the user's own model, in the user's units.

use std::sync::Arc;

use robust_sdp_conic::pipeline::{Optimum, Outcome};
use robust_sdp_conic::problem::Residuals;
use robust_sdp_conic::solvers::Request;
use robust_sdp_conic::tolerances::INACCURATE_LIMIT;

use super::labels::{Evidence, Labels, Program, Shortfall, labels};
use super::worst_case::{Origin, WorstCase};
use super::{Scenario, Solution};
use crate::lower::Definition;
use crate::pareto::{Proof, RobustPoint};
use crate::robust::{Reformulation, RobustProgram};
use crate::{Error, Result};

/// Evaluates the point on the model, and says what that and the solve have proved together. A point from a safe
/// approximation comes with an `outer_bound` on the model.
pub(crate) fn check(
    definition: &Arc<Definition>,
    point: RobustPoint,
    outer_bound: Option<f64>,
    request: &Request,
) -> Outcome<Solution> {
    let program = &definition.program;
    let tolerance = request.tolerance();
    let RobustPoint { optimum, start, proof, scenario, warm_start } = point;
    let point = evaluated(definition, Enforced::Always, &optimum, request)?;
    let mut loss = program.improvement(point.worst.value, optimum.bound);
    if outer_bound.is_some() {
        // A safe approximation may overrate the worst case of its own point, and proves nothing against a loss.
        loss = loss.max(0.0);
    }
    let is_traded =
        matches!(proof, Proof::Undominated { .. }) && loss > 0.0 && gap(loss, &optimum) > tolerance;
    let bound = outer_bound.or(optimum.proved_bound()).unwrap_or(no_bound(program));
    let to_bound = program.improvement(point.worst.value, bound);
    let evidence = Evidence {
        tolerance,
        residuals: point.residuals_with(gap(loss, &optimum)),
        program: outer_bound
            .map_or(Program::Exact, |_| Program::Safe { meets_bound: gap(to_bound, &optimum) <= tolerance }),
        shortfall: is_traded.then_some(Shortfall::Traded).or(left_by_search(program, &optimum, request)),
        proof,
        is_affine: definition.has_affine_objective(),
        worst_case_loss: to_bound.max(0.0),
    };
    let mut solution = point.labelled(definition, &evidence, bound, &optimum)?;
    if let Some(scenario) = scenario.filter(|_| definition.has_affine_objective()) {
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
pub(crate) fn check_nominal(
    definition: &Arc<Definition>,
    nominal: &RobustProgram,
    optimum: &Optimum,
    request: &Request,
) -> Result<Solution> {
    let point = evaluated(definition, Enforced::Nominally, optimum, request)?;
    let evidence = Evidence {
        residuals: point.residuals_with(gap(point.nominal_value - optimum.bound, optimum)),
        program: Program::Nominal,
        shortfall: left_by_search(nominal, optimum, request),
        ..unrefined(Proof::NotExamined, request)
    };
    let solution = point.labelled(
        definition,
        &evidence,
        optimum.proved_bound().unwrap_or(no_bound(nominal)),
        optimum,
    )?;
    Ok(Solution { solver_calls: request.calls(), ..solution })
}

/// The same for the `best` point of a solve that ended early, and the `bound` that it had proved by then.
pub(crate) fn check_incumbent(
    definition: &Arc<Definition>,
    best: &Optimum,
    bound: Option<f64>,
    request: &Request,
) -> Result<Solution> {
    let program = &definition.program;
    // Certain constraints are rows of the counterpart, where the pipeline has just checked them.
    let is_checked = program.uncertain_rows.is_empty() && definition.calls.0.is_empty();
    let point =
        evaluated(definition, if is_checked { Enforced::Already } else { Enforced::Always }, best, request)?;
    let bound = bound.unwrap_or(no_bound(program));
    let evidence = Evidence {
        residuals: point.residuals.with_gap((point.worst.value - bound).abs() / best.scale),
        program: if definition.reformulation() == Reformulation::Exact {
            Program::Exact
        } else {
            Program::Safe { meets_bound: false }
        },
        shortfall: Some(Shortfall::Stopped),
        ..unrefined(Proof::Failed, request)
    };
    let solution = point.labelled(definition, &evidence, bound, best)?;
    Ok(Solution { solver_calls: request.calls(), was_stopped: true, ..solution })
}

fn unrefined(proof: Proof, request: &Request) -> Evidence {
    Evidence {
        tolerance: request.tolerance(),
        residuals: Residuals::default(),
        program: Program::Exact,
        shortfall: None,
        proof,
        is_affine: true,
        worst_case_loss: f64::INFINITY,
    }
}

/// Why a search over integers has left a gap, if it has.
fn left_by_search(program: &RobustProgram, optimum: &Optimum, request: &Request) -> Option<Shortfall> {
    let excess = optimum.residuals.gap - request.tolerance();
    let cause = if excess <= request.settings.gap { Shortfall::AtGap } else { Shortfall::Unsettled };
    (program.has_integers() && excess > 0.0).then_some(cause)
}

/// The scenarios in which a point is checked to meet the constraints.
#[derive(Clone, Copy, PartialEq)]
enum Enforced {
    Always,
    Nominally,
    /// None, since the pipeline has checked all that there is.
    Already,
}

/// A point that about meets the constraints, with its values. Nothing more is claimed.
struct Evaluated {
    x: Vec<f64>,
    worst: WorstCase,
    nominal_value: f64,
    residuals: Residuals,
}

fn evaluated(
    definition: &Definition,
    enforced: Enforced,
    optimum: &Optimum,
    request: &Request,
) -> Result<Evaluated> {
    let program = &definition.program;
    let mut x = optimum.x[..program.certain.variable_count()].to_vec();
    // The pipeline has checked the conic forms, which keep each argument in its domain.
    definition.calls.tighten(&mut x);
    let origin = if enforced == Enforced::Nominally { Origin::Outside } else { Origin::Solver };
    let worst = definition.worst_case(&mut x, origin, request)?;
    let violation = match enforced {
        Enforced::Always if x.iter().any(|value| value.is_infinite()) => {
            return Err(Error::numerical(format!(
                "the answer from {} leaves the domain of a function",
                optimum.source.name
            )));
        }
        Enforced::Always => Some(definition.violation(program, &x, request)?.0),
        Enforced::Nominally => {
            let mut at_nominal = x.clone();
            let nominal = program.uncertainty.nominal();
            definition.suprema.iter().for_each(|stated| {
                at_nominal[stated.variable()] = stated.supremum.value_at(&x, nominal, &definition.calls)
            });
            Some(definition.violation(&program.nominal(), &at_nominal, request)?.0)
        }
        Enforced::Already => None,
    };
    if let Some(violation) = violation.filter(|violation| violation.relative > INACCURATE_LIMIT) {
        let error = Error::numerical(format!(
            "the answer from {} misses by {:.1e}",
            optimum.source.name, violation.relative
        ));
        return Err(error.at(definition.culprit(&violation)));
    }
    let primal = optimum.residuals.primal.max(violation.map_or(0.0, |violation| violation.relative));
    let nominal_value = definition.value_at(&x, program.uncertainty.nominal());
    Ok(Evaluated { x, worst, nominal_value, residuals: optimum.residuals.with_primal(primal) })
}

impl Evaluated {
    /// Its residuals, with at least this `gap`.
    fn residuals_with(&self, gap: f64) -> Residuals {
        self.residuals.with_gap(self.residuals.gap.max(gap))
    }

    fn labelled(
        self,
        definition: &Arc<Definition>,
        evidence: &Evidence,
        bound: f64,
        optimum: &Optimum,
    ) -> Result<Solution> {
        let solver = optimum.source.name.clone();
        let residuals = evidence.residuals;
        let Some(Labels { status, pareto }) = labels(evidence) else {
            return Err(Error::numerical(format!(
                "the answer from {solver} fails the check against the model ({residuals})"
            )));
        };
        let value_error = match evidence.program {
            Program::Safe { .. } => (self.worst.value - bound).abs(),
            Program::Exact | Program::Nominal => residuals.gap * optimum.scale,
        };
        Ok(Solution {
            definition: definition.clone(),
            x: self.x,
            multipliers: optimum.y.clone(),
            status,
            pareto,
            worst_case_value: self.worst.value,
            worst_case_scenario: Scenario { definition: definition.clone(), entries: self.worst.scenario },
            nominal_value: self.nominal_value,
            bound,
            value_error,
            gain: 0.0,
            residuals,
            solver,
            iterations: optimum.iterations,
            solver_calls: 0,
            is_conservative: evidence.program == Program::Safe { meets_bound: false },
            was_stopped: false,
            warm_start: None,
        })
    }
}

/// A `distance` from the bound, relative to the size of the value. Adding the constant term rounds both.
fn gap(distance: f64, optimum: &Optimum) -> f64 {
    (distance.abs() - 4.0 * f64::EPSILON * optimum.bound.abs()).max(0.0) / optimum.scale
}

fn no_bound(program: &RobustProgram) -> f64 {
    -program.certain.sense.cost_sign() * f64::INFINITY
}

/// Where several scenarios are worst, shows the one from the multipliers, if it is within a `tie` of them.
fn prefer_saddle_point(
    solution: &mut Solution,
    mut scenario: Vec<f64>,
    tie: f64,
    request: &Request,
) -> Result<()> {
    let program = &solution.definition.program;
    let direct = &mut solution.worst_case_scenario.entries;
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

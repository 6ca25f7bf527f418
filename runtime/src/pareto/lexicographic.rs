//! Minimizes further costs, one after the other, over the optimal set of a solved problem.

use std::sync::Arc;

use crate::conic::{ConicProblem, dense};
use crate::pipeline::tolerances::{FACE_ACCURACY, ROUNDING};
use crate::pipeline::{self, Failure, Goal, OptimalSet, Optimum, Outcome, Solved, unless_stopped};
use crate::solvers::Request;
use crate::solvers::splitting::Start;

/// The optimum that is best by each of the `costs` in turn; `None` if a face cannot be told. A short
/// cost is one on the first variables. If one has no minimum, there is no Pareto optimum.
pub(super) fn break_ties(
    problem: &ConicProblem,
    solved: Solved,
    costs: &[Vec<f64>],
    request: &Request,
) -> Outcome<Option<Optimum>> {
    let best = match problem.integers.is_empty() {
        true => on_faces(solved, costs, &request.aiming_at(FACE_ACCURACY)),
        false => by_constraints(problem.clone(), solved.optimum, costs, request).map(Some),
    };
    best.map_err(|failure| match failure {
        Failure::Unbounded(_) => Failure::NoParetoOptimum,
        Failure::Infeasible(_) => Failure::unknown("the solver lost an optimum that it had found"),
        failure => failure,
    })
}

fn on_faces(mut solved: Solved, costs: &[Vec<f64>], request: &Request) -> Outcome<Option<Optimum>> {
    for (stage, cost) in costs.iter().enumerate() {
        let face = match &solved.optima {
            OptimalSet::Unknown => return Ok(None),
            OptimalSet::Point => break,
            OptimalSet::Face(face) => face,
        };
        let goal = if stage + 1 < costs.len() { Goal::Face } else { Goal::ExactPoint };
        let found = match face.minimize(cost, goal, request) {
            Err(ray @ Failure::Unbounded(_)) => return Err(ray),
            found => unless_stopped(found)?,
        };
        match found {
            Some(Some(next)) if next.optimum.residuals.largest() <= request.tolerance() => solved = next,
            Some(None) => {}
            _ => return Ok(None),
        }
    }
    Ok(Some(solved.optimum))
}

/// With integers the optimal set is no face. But the programs are linear, so a constraint that holds
/// a cost at its optimum is well posed: an error in it buys only a gain of its own order.
fn by_constraints(
    mut problem: ConicProblem,
    mut best: Optimum,
    costs: &[Vec<f64>],
    request: &Request,
) -> Outcome {
    for cost in costs {
        hold(&mut problem, &best.x);
        problem.set_cost(cost.clone());
        best = pipeline::solve(&problem, Goal::Value, request)?.optimum;
    }
    Ok(best)
}

/// Keeps the objective as good as it is at `x`, with room for rounding.
pub(super) fn hold(problem: &mut ConicProblem, x: &[f64]) {
    let cost = problem.cost();
    let terms: f64 = cost.iter().zip(x).map(|(cost, value)| (cost * value).abs()).sum();
    problem.limit_cost(dense::dot(&cost, x) + ROUNDING * terms);
}

/// The point of `problem` that is best by each of the `costs` in turn, whether every tie was broken,
/// and a start for a like problem.
pub(super) fn best_in_turn(
    mut problem: ConicProblem,
    costs: &[Vec<f64>],
    request: &Request,
) -> Outcome<(Optimum, bool, Option<Arc<Start>>)> {
    problem.set_cost(costs[0].clone());
    let solved = pipeline::solve(&problem, Goal::Face, &request.aiming_at(FACE_ACCURACY))?;
    let (first, start) = (solved.optimum.clone(), solved.optimum.warm_start());
    let best = break_ties(&problem, solved, &costs[1..], request)?;
    Ok((best.clone().unwrap_or(first), best.is_some(), start))
}

/// How much better than `optimum` its own cost might still get, given the accuracy asked for and reached.
pub(super) fn possible_gain(optimum: &Optimum, request: &Request) -> f64 {
    optimum.residuals.largest().max(request.tolerance()) * optimum.scale
}

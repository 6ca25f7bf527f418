//! Further costs for a problem with no integers, each on the optimal face of the one before.

use std::sync::Arc;

use robust_sdp_conic::pipeline;
use robust_sdp_conic::pipeline::{Failure, Goal, OptimalSet, Optimum, Outcome, Solved, unless_stopped};
use robust_sdp_conic::problem::Problem;
use robust_sdp_conic::solvers::{Request, Start};
use robust_sdp_conic::tolerances::FACE_ACCURACY;

/// The best point, whether every tie was broken, and a start for a like problem.
pub(super) type Best = (Optimum, bool, Option<Arc<Start>>);

/// The optimum that is best by each of the `costs` in turn; `None` if a face cannot be told.
pub(super) fn on_faces(
    mut solved: Solved,
    costs: &[Vec<f64>],
    request: &Request,
) -> Outcome<Option<Optimum>> {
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

/// The point of `problem` that is best by each of the `costs` in turn.
pub(super) fn best_in_turn(mut problem: Problem, costs: &[Vec<f64>], request: &Request) -> Outcome<Best> {
    let request = &request.aiming_at(FACE_ACCURACY);
    problem.set_cost(costs[0].clone());
    let solved = pipeline::solve(&problem, Goal::Face, request)?;
    let (first, start) = (solved.optimum.clone(), solved.optimum.warm_start());
    let best = on_faces(solved, &costs[1..], request).map_err(among_ties)?;
    Ok((best.clone().unwrap_or(first), best.is_some(), start))
}

/// What a failure means in a solve over the optima of an earlier one.
pub(super) fn among_ties(failure: Failure) -> Failure {
    match failure {
        Failure::Unbounded(_) => Failure::NoParetoOptimum,
        Failure::Infeasible(_) => Failure::unknown("the solver lost an optimum that it had found"),
        failure => failure,
    }
}

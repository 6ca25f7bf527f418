//! The price of robustness: what the nominal value gains as the worst case is given up.
//!
//! Each point is best in the nominal scenario under a limit on its worst case, then best in the
//! worst case, then best at the centre. A point that dominated it would be within the limit too and
//! better by one of the three, so none does.

use robust_sdp_conic::pipeline::{Failure, Outcome, unless_stopped};
use robust_sdp_conic::solvers::Request;

use super::lexicographic::{best_under_limit, possible_gain};
use super::point::{Proof, RobustPoint};
use super::solve::solve_pareto;
use crate::robust::{Counterpart, RobustProgram};
use crate::{Error, ErrorKind};

/// The best nominal point whose worst case is within `share` of the best.
pub(crate) fn solve_within(program: &RobustProgram, share: f64, request: &Request) -> Outcome<RobustPoint> {
    let request = &request.without_gap();
    let best = solve_pareto(program, request)?;
    let loss = share * best.optimum.bound.abs();
    let scale = best.optimum.scale;
    if !program.has_uncertain_costs() || loss <= request.tolerance() * scale {
        return Ok(best);
    }
    // A limit far beyond the end of the frontier does nothing but upset the scaling.
    if loss > scale
        && let Some(last) = unless_stopped(best_nominal(program, &best, f64::INFINITY, request))?
        && given_up(program, &best, &last, request)? <= loss
    {
        return Ok(last);
    }
    best_nominal(program, &best, loss, request)
}

/// Up to `points` undominated points, from the best worst case to the best nominal value.
pub(crate) fn frontier(
    program: &RobustProgram,
    points: usize,
    request: &Request,
) -> Outcome<Vec<RobustPoint>> {
    let request = &request.without_gap();
    let best = solve_pareto(program, request)?;
    let mut found = Vec::new();
    if program.has_uncertain_costs() && points > 1 {
        let tie = request.tolerance() * best.optimum.scale;
        let loss_of = |point: &RobustPoint| given_up(program, &best, point, request);
        let least = loss_of(&best)?.max(0.0) + tie;
        let last = best_nominal(program, &best, f64::INFINITY, request)?;
        let whole = loss_of(&last)?;
        let mut reached = whole;
        let mut start = last.warm_start.clone();
        found.extend((whole > least).then_some(last));
        // From this end, a point that is well inside its limit also answers the next few limits.
        for step in (1..points - 1).rev() {
            let limit = whole * step as f64 / (points - 1) as f64;
            if least < limit && limit < reached - tie {
                let point =
                    best_nominal(program, &best, limit, &request.with_own_budget().starting_from(start))?;
                (reached, start) = (loss_of(&point)?, point.warm_start.clone());
                found.extend((reached > least).then_some(point));
            }
        }
    }
    found.push(best);
    found.reverse();
    Ok(found)
}

/// By how much the worst case of `point` is short of the best.
fn given_up(
    program: &RobustProgram,
    best: &RobustPoint,
    point: &RobustPoint,
    request: &Request,
) -> Outcome<f64> {
    let worst = program.worst_case(&point.optimum.x, request);
    let worst = worst.map_err(|error| Failure::from(error).after(&best.optimum))?;
    Ok(program.improvement(worst.0, best.optimum.bound))
}

/// The best nominal point that gives up at most `loss` of the worst case of `best`.
fn best_nominal(
    program: &RobustProgram,
    best: &RobustPoint,
    loss: f64,
    request: &Request,
) -> Outcome<RobustPoint> {
    let problem = Counterpart::new(program)?.problem;
    let mut costs = program.preferred_costs();
    costs.insert(1, problem.cost());
    let most = problem.sense.cost_sign() * (best.optimum.bound - problem.constant) + loss;
    let known = (&best.optimum.x[..], best.optimum.scale);
    let (found, has_no_ties, warm_start) = best_under_limit(problem, most, &costs, known, request).map_err(|failure| match failure {
        Failure::Unbounded(_) if loss.is_infinite() => Failure::from(Error::new(
            ErrorKind::Unbounded,
            "the frontier has no end: the nominal value improves without limit as the worst case is given \
             up; `solve_within` finds any one point of it",
        )),
        Failure::Unbounded(_) => Failure::NoParetoOptimum,
        Failure::Infeasible(_) => Failure::unknown("the solver lost an optimum that it had found"),
        failure => failure.after(&best.optimum),
    })?;
    // With no cost at the centre to follow, the nominal scenario is interior, and any best point
    // there is undominated.
    if found.residuals.largest() > request.tolerance() || !(has_no_ties || costs.len() == 2) {
        return Err(Failure::unknown("a point of the frontier fails the check"));
    }
    Ok(RobustPoint {
        warm_start,
        ..best.moved_to(&found, Proof::Undominated { possible_gain: possible_gain(&found, request) })
    })
}

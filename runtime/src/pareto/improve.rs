//! Theorem 1: an undominated point that dominates a given feasible one, if there is any.

use robust_sdp_conic::pipeline::{Failure, Goal, Outcome, unless_stopped};
use robust_sdp_conic::solvers::Request;
use robust_sdp_conic::tolerances::FACE_ACCURACY;
use robust_sdp_conic::{pipeline, tolerances};

use super::integer;
use super::point::{Proof, RobustPoint};
use super::solve::{solve_exactly, with_central_value};
use crate::robust::{Counterpart, RobustProgram};

pub(crate) fn improve(
    program: &RobustProgram,
    point: &[f64],
    request: &Request,
) -> Outcome<Option<RobustPoint>> {
    let better = match program.has_integers() {
        true => integer::improve(program, point, &request.without_gap())?,
        false => improve_convex(program, point, request)?,
    };
    Ok(better.map(|better| RobustPoint { start: Some(point.to_vec()), ..better }))
}

fn improve_convex(program: &RobustProgram, point: &[f64], request: &Request) -> Outcome<Option<RobustPoint>> {
    let best = solve_exactly(program, request)?;
    let relative = program.relative_to(point);
    let center = program.uncertainty.center();
    let tolerance = request.tolerance();
    let (bound, scale) = (best.optimum.bound, best.optimum.scale);
    let tie = tolerances::tie(tolerance) * scale.max((program.value_at(point, center) - bound).abs());
    let gain_at = |x: &[f64], scenario: &[f64]| program.improvement(0.0, relative.value_at(x, scenario));
    let least_gain =
        |x: &[f64]| relative.worst_case(x, request).map(|worst| program.improvement(0.0, worst.0));
    let is_accurate = |found: &RobustPoint| found.optimum.residuals.largest() <= tolerance;

    // The Pareto optimum often settles it: it is the point itself, or it dominates the point.
    if is_accurate(&best) && matches!(best.proof, Proof::Certain | Proof::Unique | Proof::Refined) {
        let x = &best.optimum.x;
        let is_optimal =
            program.improvement(program.worst_case(point, request)?.0, bound) <= tolerance * scale;
        let is_as_good =
            program.uncertainty.preferences().iter().all(|scenario| gain_at(x, scenario).abs() <= tie);
        if is_optimal && (is_as_good || best.proof == Proof::Unique) {
            return Ok(None);
        }
        if least_gain(x)? >= -tie {
            return Ok((gain_at(x, center) > tie).then_some(best));
        }
    }

    // The points that are nowhere worse include the robust optima of the difference.
    let after_best = |failure: Failure| failure.after(&best.optimum);
    let by_bound = || match gain_limit(&relative, request).map_err(after_best)? <= tie {
        true => Ok(None),
        false => Err(Failure::unknown("could not tell whether the point is dominated")),
    };
    let found = match solve_exactly(&relative, request) {
        Err(Failure::Unknown(_)) => return by_bound(),
        found => found.map_err(after_best)?,
    };
    let (gain, least) = (gain_at(&found.optimum.x, center), least_gain(&found.optimum.x)?);
    let possible_gain = match found.proof {
        Proof::Undominated { possible_gain } | Proof::NearlyUndominated { possible_gain } => possible_gain,
        Proof::Certain | Proof::Unique | Proof::Equivalent | Proof::Refined => {
            tolerance * found.optimum.scale
        }
        Proof::NotExamined | Proof::Failed => f64::INFINITY,
    };
    match is_accurate(&found) && possible_gain.is_finite() && least >= -tie {
        true if gain > tie => Ok(Some(best.moved_to(&found.optimum, Proof::Undominated { possible_gain }))),
        true if possible_gain <= tie => Ok(None),
        _ => by_bound(),
    }
}

/// The most that a point which is nowhere worse can gain at the centre, by a bound on the weighted sum
/// of a `difference` of objectives. This needs no face, which a point with errors of its own can blur.
fn gain_limit(difference: &RobustProgram, request: &Request) -> Outcome<f64> {
    const WEIGHT: f64 = 1e-2;
    let problem = with_central_value(difference, Counterpart::new(difference)?.problem, WEIGHT);
    let found = unless_stopped(pipeline::solve(&problem, Goal::Value, &request.aiming_at(FACE_ACCURACY)))?;
    let accurate = found.filter(|found| found.optimum.residuals.largest() <= request.tolerance());
    Ok(accurate.map_or(f64::INFINITY, |found| difference.improvement(0.0, found.optimum.bound) / WEIGHT))
}

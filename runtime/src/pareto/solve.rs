//! A robust optimum, and by Theorem 2 of Adelhütte, Biefel, Kuchlbauer and Rolfes a Pareto optimal one.

use linalg::dense;
use robust_sdp_conic::pipeline::{Failure, Goal, OptimalSet, Outcome, unless_stopped};
use robust_sdp_conic::problem::Problem;
use robust_sdp_conic::solvers::Request;
use robust_sdp_conic::tolerances::{FACE_ACCURACY, FACE_TIE};
use robust_sdp_conic::{pipeline, tolerances};

use super::lexicographic::{break_ties, possible_gain};
use super::low_rank::solve_low_rank;
use super::point::{Proof, RobustPoint};
use super::robust::RobustOptima;
use crate::robust::RobustProgram;

/// Any robust optimum: one in the relative interior of the optimal set.
pub(crate) fn solve_robust(program: &RobustProgram, request: &Request) -> Outcome<RobustPoint> {
    /// Up to this many entries, the polish takes no time worth saving.
    const SMALL: usize = 100;
    if let Some(point) = solve_low_rank(program, request)? {
        return Ok(point);
    }
    // The values in other scenarios are only as accurate as the point is, to first order.
    let is_small = program.certain.variable_count() + program.certain.row_count() <= SMALL;
    let goal = if program.has_uncertain_costs() || is_small { Goal::ExactPoint } else { Goal::Value };
    Ok(RobustOptima::new(program, goal, request)?.point)
}

/// The same, where only its value must be accurate.
pub(crate) fn solve_value(program: &RobustProgram, request: &Request) -> Outcome<RobustPoint> {
    Ok(RobustOptima::new(program, Goal::Value, request)?.point)
}

/// Theorem 2: the robust optimum that is best in an interior scenario is Pareto optimal.
pub(crate) fn solve_pareto(program: &RobustProgram, request: &Request) -> Outcome<RobustPoint> {
    if program.has_uncertain_costs()
        && let Some(point) = solve_low_rank(program, request)?
    {
        return Ok(point);
    }
    solve_exactly(program, request)
}

/// As [`solve_pareto`], but never by the low-rank solver where there are ties to break.
pub(super) fn solve_exactly(program: &RobustProgram, request: &Request) -> Outcome<RobustPoint> {
    if !program.has_uncertain_costs() {
        return solve_robust(program, request);
    }
    let RobustOptima { problem, solved, point } = RobustOptima::new(program, Goal::Face, request)?;
    let proof = if matches!(solved.optima, OptimalSet::Point) { Proof::Unique } else { Proof::Refined };
    let refined =
        break_ties(&problem, solved, &program.preferred_costs(), request).and_then(|best| match best {
            // A search over integers that ended at the gap leaves that much to gain.
            Some(best)
                if program.has_integers()
                    && point.optimum.residuals.gap.max(best.residuals.gap) > request.tolerance() =>
            {
                let nearly = Proof::NearlyUndominated { possible_gain: possible_gain(&best, request) };
                Ok(point.moved_to(
                    &best,
                    if program.preferred_costs().len() == 1 { nearly } else { Proof::Failed },
                ))
            }
            Some(best) => Ok(point.moved_to(&best, proof)),
            None if program.has_integers() => Ok(RobustPoint { proof: Proof::Failed, ..point.clone() }),
            // A solver that could not get the last digits would stall on a weighted sum too.
            None if !point.optimum.source.answers_from_interior
                && point.optimum.residuals.largest() > FACE_TIE =>
            {
                Ok(RobustPoint { proof: Proof::Failed, ..point.clone() })
            }
            None => by_weighted_sum(program, problem, &point, request),
        });
    match refined {
        Err(Failure::Unknown(_)) => Ok(RobustPoint { proof: Proof::Failed, ..point }),
        refined => refined.map_err(|failure| failure.after(&point.optimum)),
    }
}

/// Where the optimal face cannot be told: a maximizer of the worst case plus a little of the central
/// value, which nothing dominates.
fn by_weighted_sum(
    program: &RobustProgram,
    mut problem: Problem,
    robust: &RobustPoint,
    request: &Request,
) -> Outcome<RobustPoint> {
    /// Less would drown in the solver's error, and more would give up more of the worst case.
    const WEIGHT: f64 = 1e-4;
    request.log(format_args!("the optimal face is unclear; solving for a weighted sum"));
    let request = &request.aiming_at(FACE_ACCURACY).starting_from(robust.warm_start.clone());
    let weighted = with_central_value(program, problem.clone(), WEIGHT);
    let unproved = || RobustPoint { proof: Proof::Failed, ..robust.clone() };
    match pipeline::solve(&weighted, Goal::ExactPoint, request) {
        Err(Failure::Unbounded(_)) => {
            // Its ray may lose a little of the worst case. Under any limit on that, no ray does.
            let best = problem.sense.cost_sign() * (robust.optimum.bound - problem.constant);
            problem.limit_cost(best + robust.optimum.scale);
            problem.set_cost(program.cost_at(program.uncertainty.center()));
            match pipeline::solve(&problem, Goal::Value, request) {
                Err(Failure::Unbounded(_)) => Err(Failure::NoParetoOptimum),
                other => unless_stopped(other).map(|_| unproved()),
            }
        }
        found => Ok(unless_stopped(found)?.map_or_else(unproved, |found| {
            // An error e in this problem leaves room for a gain of e over the weight.
            let share = (found.optimum.residuals.largest() / WEIGHT).max(request.tolerance());
            match share <= tolerances::weighted_gain(request.tolerance()) {
                true => robust.moved_to(
                    &found.optimum,
                    Proof::Undominated { possible_gain: share * found.optimum.scale },
                ),
                false => unproved(),
            }
        })),
    }
}

/// The `counterpart` of a program, with `weight` times the central value added to its worst case.
pub(super) fn with_central_value(program: &RobustProgram, mut counterpart: Problem, weight: f64) -> Problem {
    let center = program.uncertainty.center();
    dense::add_scaled(
        &mut counterpart.objective,
        weight * program.certain.sense.cost_sign(),
        &program.cost_at(center),
    );
    counterpart.constant += weight * program.value_at(&[], center);
    counterpart
}

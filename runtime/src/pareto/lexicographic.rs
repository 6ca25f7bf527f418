//! Minimizes further costs, one after the other, over the optimal set of a solved problem.

use linalg::dense;
use robust_sdp_conic::integer;
use robust_sdp_conic::pipeline::{Goal, Optimum, Outcome, Solved};
use robust_sdp_conic::problem::Problem;
use robust_sdp_conic::solvers::Request;
use robust_sdp_conic::tolerances::{FACE_ACCURACY, ROUNDING};

use super::faces::{Best, among_ties, best_in_turn, on_faces};
use super::leaves::{Limit, best_leaf};

/// The optimum that is best by each of the `costs` in turn; `None` if a face cannot be told. A short
/// cost is one on the first variables. If one has no minimum, there is no Pareto optimum.
pub(super) fn break_ties(
    problem: &Problem,
    solved: Solved,
    costs: &[Vec<f64>],
    request: &Request,
) -> Outcome<Option<Optimum>> {
    let Optimum { x, scale, .. } = &solved.optimum;
    let best = match (problem.integers.is_empty(), problem.is_curved()) {
        (true, _) => on_faces(solved, costs, &request.aiming_at(FACE_ACCURACY)),
        (false, false) => by_constraints(problem.clone(), solved.optimum, costs, request).map(Some),
        (false, true) => {
            let limit = Limit { cost: problem.cost(), most: dense::dot(&problem.cost(), x), scale: *scale };
            let is_settled =
                |best: &Optimum| best.residuals.gap <= request.tolerance() + request.settings.gap;
            best_leaf(problem, &limit, &[], costs, x, request).map(|best| Some(best).filter(is_settled))
        }
    };
    best.map_err(among_ties)
}

/// The point that is best by each of the `costs` in turn, among those whose own cost is at `most` so much.
/// `known` is a point of the problem, and what differences in that cost are relative to.
pub(super) fn best_under_limit(
    mut problem: Problem,
    most: f64,
    costs: &[Vec<f64>],
    (known, scale): (&[f64], f64),
    request: &Request,
) -> Outcome<Best> {
    if !problem.integers.is_empty() && problem.is_curved() {
        let limit = Limit { cost: problem.cost(), most, scale };
        return best_leaf(&problem, &limit, &[], costs, known, request).map(|best| (best, true, None));
    }
    if most.is_finite() {
        problem.limit_cost(most);
    }
    if problem.integers.is_empty() {
        return best_in_turn(problem, costs, request);
    }
    problem.set_cost(costs[0].clone());
    let first = integer::solve(&problem, Goal::Value, request)?.optimum;
    Ok((by_constraints(problem, first, &costs[1..], request).map_err(among_ties)?, true, None))
}

/// With integers the optimal set is no face. But in a linear program, a constraint that holds
/// a cost at its optimum is well posed: an error in it buys only a gain of its own order.
fn by_constraints(mut problem: Problem, mut best: Optimum, costs: &[Vec<f64>], request: &Request) -> Outcome {
    for cost in costs {
        hold(&mut problem, &best.x);
        problem.set_cost(cost.clone());
        best = integer::solve(&problem, Goal::Value, request)?.optimum;
    }
    Ok(best)
}

/// Keeps the objective as good as it is at `x`, with room for rounding.
pub(super) fn hold(problem: &mut Problem, x: &[f64]) {
    let cost = problem.cost();
    let terms = dense::dot_terms(&cost, x);
    problem.limit_cost(dense::dot(&cost, x) + ROUNDING * terms);
}

/// How much better than `optimum` its own cost might still get, given the accuracy asked for and reached.
pub(super) fn possible_gain(optimum: &Optimum, request: &Request) -> f64 {
    optimum.residuals.largest().max(request.tolerance()) * optimum.scale
}

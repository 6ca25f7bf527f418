//! Further costs over integers and curved cones, under a limit on the worst case.
//!
//! On a curved cone, a slack of e in the limit can buy a gain of √e. So the limit with its slack gives only the
//! bounds of the search. Each choice of the integers is judged by its own checked worst case, and where that is at the
//! limit, the real variables are refined on their optimal face.

use linalg::dense;
use robust_sdp_conic::integer::{Leaf, Restriction, Restrictions};
use robust_sdp_conic::pipeline::{Failure, Goal, Optimum, Outcome, unless_stopped};
use robust_sdp_conic::problem::Problem;
use robust_sdp_conic::solvers::Request;
use robust_sdp_conic::tolerances::FACE_ACCURACY;
use robust_sdp_conic::{integer, pipeline, tolerances};

use super::faces::{best_in_turn, on_faces};

/// The most that a cost may be.
#[derive(Clone)]
pub(super) struct Limit {
    pub cost: Vec<f64>,
    pub most: f64,
    /// What differences in the cost are relative to.
    pub scale: f64,
}

impl Limit {
    /// Whether a value is within it. With the margin of the search, the sum stays within the tolerance.
    fn admits(&self, value: f64, request: &Request) -> bool {
        value <= self.most + 0.4 * request.tolerance() * self.scale
    }

    /// Adds it as a row, loose enough to leave the relaxation an interior.
    fn add_to(&self, problem: &mut Problem, request: &Request) {
        if self.most.is_finite() {
            problem.set_cost(self.cost.clone());
            problem.limit_cost(self.most + 100.0 * tolerances::bound(request.tolerance()) * self.scale);
        }
    }
}

/// The point that is best by each of the `costs` in turn, within `limit`. Further limits that are `implied`
/// tighten the bounds. The integers of `start` are tried first. The gap of the result is the largest of any cost.
pub(super) fn best_leaf(
    problem: &Problem,
    limit: &Limit,
    implied: &[Limit],
    costs: &[Vec<f64>],
    start: &[f64],
    request: &Request,
) -> Outcome {
    let mut relaxed = problem.clone();
    let request = &request.aiming_at(FACE_ACCURACY);
    relaxed.set_cost(limit.cost.clone());
    let restrictions =
        Restrictions::of(&relaxed, request.tolerance()).ok_or(Failure::Infeasible(Vec::new()))?;
    implied.iter().chain([limit]).for_each(|limit| limit.add_to(&mut relaxed, request));
    let mut held = Vec::<Limit>::new();
    let mut best = None::<Optimum>;
    for cost in costs {
        let at = |x: &[f64], request: &Request| {
            let leaf =
                best_on(&restrictions.at(x).ok_or(Failure::Infeasible(Vec::new()))?, limit, costs, request)?;
            let is_tied = held
                .iter()
                .all(|held| held.admits(dense::dot(&held.cost, &leaf.x[..held.cost.len()]), request));
            if is_tied { Ok(leaf) } else { Err(Failure::Infeasible(Vec::new())) }
        };
        let first =
            unless_stopped(at(best.as_ref().map_or(start, |best| &best.x), &request.with_own_budget()))?;
        relaxed.set_cost(cost.clone());
        let mut found = integer::solve_with_leaves(
            &relaxed,
            &|node, request| at(&node.lift(&[]), request),
            first,
            request,
        )?;
        found.residuals.gap = found.residuals.gap.max(best.map_or(0.0, |best| best.residuals.gap));
        let reached = Limit { cost: cost.clone(), most: relaxed.value(&found.x), scale: found.scale };
        reached.add_to(&mut relaxed, request);
        held.push(reached);
        best = Some(found);
    }
    best.ok_or_else(|| Failure::unknown("there is no cost to minimize"))
}

/// The best real variables for one choice of the integers. The cost of `node` is that of the limit.
fn best_on(node: &Restriction, limit: &Limit, costs: &[Vec<f64>], request: &Request) -> Outcome<Leaf> {
    let problem = &node.problem;
    let tolerance = request.tolerance();
    let unclear = || Failure::unknown("the optimal face is unclear");
    let beyond = || Failure::Infeasible(Vec::new());
    if problem.variable_count() == 0 {
        return limit
            .admits(problem.constant, request)
            .then(|| Leaf { x: node.lift(&[]), violation: 0.0, excess: 0.0 })
            .ok_or_else(beyond);
    }
    let varying: Vec<_> =
        costs.iter().map(|cost| node.carry(cost)).filter(|cost| dense::max_abs(cost) > 0.0).collect();
    let others: Vec<_> = varying.iter().filter(|&cost| *cost != problem.objective).cloned().collect();
    let goal = if others.is_empty() { Goal::Value } else { Goal::Face };
    let least = match pipeline::solve(problem, goal, request) {
        Ok(solved) if solved.optimum.residuals.largest() > tolerance => return Err(unclear()),
        Ok(solved) if !limit.admits(problem.value(&solved.optimum.x), request) => return Err(beyond()),
        Err(Failure::Unbounded(_)) => None,
        solved => Some(solved?),
    };
    let is_at_limit = |x: &[f64]| problem.value(x) >= limit.most - tolerances::tie(tolerance) * limit.scale;
    let best = match least {
        None if varying.is_empty() => return Err(unclear()),
        Some(solved)
            if varying.first().is_none_or(|first| *first == problem.objective)
                || is_at_limit(&solved.optimum.x) =>
        {
            on_faces(solved, &others, request)?.ok_or_else(unclear)?
        }
        _ => {
            let mut limited = problem.clone();
            if limit.most.is_finite() {
                limited.limit_cost(limit.most - problem.constant);
            }
            let (best, has_no_ties, _) = best_in_turn(limited, &varying, request)?;
            // A last tie in the limit's own cost is left to the caller's tolerance.
            (best.residuals.largest() <= tolerance && (has_no_ties || others.len() <= 1))
                .then_some(best)
                .ok_or_else(unclear)?
        }
    };
    Ok(Leaf { x: node.lift(&best.x), violation: best.residuals.primal, excess: 0.0 })
}

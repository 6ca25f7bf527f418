//! The way from a conic problem that may have integers to a verdict.

use std::sync::Arc;
use std::time::Duration;

use linalg::dense;

use super::domain::Domain;
use super::form::Form;
use super::relaxation::Relaxation;
use super::restriction::Restriction;
use super::search::{ConicSearch, Leaf, SolveLeaf};
use super::tree;
use crate::cones::Cone;
use crate::pipeline::{
    Failure, Floors, Goal, OptimalSet, Optimum, Outcome, Solved, Source, Stop, own_violation,
};
use crate::problem::{Problem, Residuals, Scaling};
use crate::solvers::{Request, Solver, Start};
use crate::tolerances::ROUNDING;
use crate::{Error, ErrorKind, pipeline};

const NAME: &str = "branch-and-bound";

/// As [`pipeline::solve`], with integers under any cone. Their optimal set is never known.
pub fn solve(problem: &Problem, goal: Goal, request: &Request) -> Outcome<Solved> {
    if problem.integers.is_empty() || !matches!(request.settings.solver, Solver::Auto) {
        return pipeline::solve(problem, goal, request);
    }
    let by_tree = || {
        let goal = if goal == Goal::Value { goal } else { Goal::ExactPoint };
        let optimum =
            solve_with_leaves(problem, &|node, request| best_point(node, goal, request), None, request)?;
        Ok(Solved { optimum, optima: OptimalSet::Unknown })
    };
    if problem.is_curved() || has_big_factor(problem) {
        return by_tree();
    }
    let gap = request.settings.gap;
    let first = (request.has_limit() || gap > 0.0).then(|| first_point(problem, request)).flatten();
    if let Some(first) = &first {
        request.log(format_args!("rounding the relaxation leaves a gap of {:.1e}", first.residuals.gap));
    }
    if let Some(optimum) = first.clone().filter(|first| gap > 0.0 && first.residuals.gap <= gap) {
        return Ok(Solved { optimum, optima: OptimalSet::Unknown });
    }
    // A MILP solver's bound rises quickly, but it may take long to find any point within the gap.
    let start = first
        .as_ref()
        .filter(|_| gap > 0.0)
        .map(|first| Arc::new(Start { x: first.x.clone(), y: Vec::new() }));
    match pipeline::solve(problem, goal, &request.starting_from(start.or(request.start.clone()))) {
        Err(Failure::Stopped(stop)) => after_stop(problem, merged(problem, *stop, first), request),
        // The MILP solvers have absolute tolerances, and microlp holds no integer past 2³¹.
        Err(Failure::Unknown(_)) => by_tree(),
        Err(Failure::Refused(error)) if error.kind() == ErrorKind::Unsupported => by_tree(),
        outcome => outcome,
    }
}

/// With time left, a MILP solver stops only at the gap that was asked for, or for want of memory.
fn after_stop(problem: &Problem, stop: Stop, request: &Request) -> Outcome<Solved> {
    if let (false, Some(best), Some(bound)) = (request.is_stopped(), &stop.best, stop.bound) {
        let gap = (problem.value(&best.x) - bound).abs() / best.scale;
        if gap <= request.settings.gap + request.tolerance() {
            let residuals = Residuals { dual: 0.0, gap, ..best.residuals };
            return Ok(Solved {
                optimum: Optimum { bound, has_bound: true, residuals, ..best.clone() },
                optima: OptimalSet::Unknown,
            });
        }
    }

    Err(Failure::Stopped(Box::new(stop)))
}

/// Whether an integer's factor dwarfs another in its row. A MILP solver may then take a sliver of it for 0.
fn has_big_factor(problem: &Problem) -> bool {
    const MOST: f64 = 1e7;
    (0..problem.row_count()).any(|row| {
        let limit = MOST * dense::min_nonzero_abs(problem.matrix.row_slices(row).1);
        problem.matrix.row(row).any(|(variable, factor)| {
            factor.abs() > limit && problem.integers.binary_search(&variable).is_ok()
        })
    })
}

/// The leaf of a plain minimization.
fn best_point(node: &Restriction, goal: Goal, request: &Request) -> Outcome<Leaf> {
    // Often the integers settle everything but the values of some functions, and those take no solve.
    if let Some(x) = node.cheapest_point() {
        let no_floors = Floors(Scaling::identity(&node.problem)).times(0.0);
        let violation = own_violation(&node.problem, &x, &no_floors).relative;
        if violation <= 100.0 * ROUNDING {
            return Ok(Leaf { x: node.lift(&x), violation, excess: 0.0 });
        }
    }
    let found =
        pipeline::solve(&node.problem, goal, &request.aiming_at(request.tolerance() / 100.0))?.optimum;
    if found.residuals.primal > request.tolerance() {
        return Err(Failure::unknown("the point of a leaf fails the check"));
    }
    let excess = found.proved_bound().map_or(f64::INFINITY, |bound| node.problem.value(&found.x) - bound);
    Ok(Leaf { x: node.lift(&found.x), violation: found.residuals.primal, excess: excess.max(0.0) })
}

/// Branch and bound, from a known point if there is a `start`. `problem` gives the bounds, and `solve_leaf` the points.
pub fn solve_with_leaves(
    problem: &Problem,
    solve_leaf: SolveLeaf,
    start: Option<Leaf>,
    request: &Request,
) -> Outcome {
    let empty = || Failure::Infeasible(Vec::new());
    let (form, root) = presolved(problem, request).ok_or_else(empty)?;
    let call = request.count_call();
    request.log(format_args!(
        "call {call}: {NAME}, on {} integers among {} variables",
        problem.integers.len(),
        problem.variable_count()
    ));
    let relaxation = Relaxation::new(&form, &root, f64::INFINITY, &request.quiet())?;
    if relaxation.is_unbounded {
        return Err(unbounded(problem, start.is_some(), request));
    }
    let mut search = ConicSearch::new(&form, &root, solve_leaf, request);
    start.into_iter().for_each(|leaf| search.offer(leaf));
    let end = tree::explore(&mut search, ConicSearch::root(relaxation), request.settings.gap, request);
    let bound = search.rounded(end.bound.min(search.closed));
    let best = search.best.map(|(leaf, ..)| optimum(problem, &form, leaf, bound, end.nodes));
    match (search.ray, end.stop, best) {
        (Some(Failure::Unbounded(_)), ..) => Err(unbounded(problem, true, request)),
        (Some(failure), ..) => Err(failure),
        (_, Some(cause), best) => {
            let bound =
                best.as_ref().map_or(problem.constant + problem.sense.cost_sign() * bound, |best| best.bound);
            Err(Failure::Stopped(Box::new(Stop { cause, best, bound: Some(bound) })))
        }
        (_, _, Some(best)) => Ok(best),
        _ if bound == f64::INFINITY => Err(empty()),
        _ => Err(Failure::unknown(
            "no feasible point was found, and some values of the integers could not be ruled out; if an integer has \
             no bounds, give it some",
        )),
    }
}

/// The problem with tightened rows, and the domain of its root. `None` if that is empty.
fn presolved(problem: &Problem, request: &Request) -> Option<(Form, Domain)> {
    let form = Form::new(problem, request.tolerance());
    let form = Form::of_free(Domain::of(&form)?.with_tight_factors(&form));
    Domain::of(&form).map(|root| (form, root))
}

/// The best point, measured on the whole problem, with a `bound` on the cost.
fn optimum(problem: &Problem, form: &Form, leaf: Leaf, bound: f64, nodes: usize) -> Optimum {
    let (cost, scale) = (form.problem.value(&leaf.x), form.scale(&leaf.x));
    let bound = bound.min(cost);
    let primal = own_violation(&form.problem, &leaf.x, &form.floors).relative.max(leaf.violation);
    Optimum {
        x: leaf.x,
        y: Vec::new(),
        bound: problem.constant + problem.sense.cost_sign() * bound,
        scale,
        residuals: Residuals { primal, dual: 0.0, gap: (cost - bound) / scale },
        has_bound: true,
        source: Source::named(NAME),
        iterations: nodes,
    }
}

/// The verdict where the relaxation has a ray. It takes a feasible point, and a ray that keeps the integers whole.
fn unbounded(problem: &Problem, has_point: bool, request: &Request) -> Failure {
    let feasible = |problem: &Problem| {
        solve(problem, Goal::Value, request).map_err(|failure| match failure {
            Failure::Stopped(stop) => Failure::from(stop.cause),
            failure => failure,
        })
    };
    let mut rays = Problem { offset: vec![0.0; problem.row_count()], ..problem.clone() };
    let mut points = problem.clone();
    rays.add_row(Cone::Nonneg, dense::unit(problem.cost()).into_iter().map(|cost| -cost).enumerate(), -1.0);
    [&mut rays, &mut points].into_iter().for_each(|problem| problem.set_cost(Vec::new()));
    if let Some(Err(failure)) = (!has_point).then(|| feasible(&points)) {
        return failure;
    }
    match feasible(&rays) {
        Ok(ray) => Failure::Unbounded(ray.optimum.x),
        Err(stop @ Failure::Stopped(_)) => stop,
        Err(_) => Failure::unknown(
            "the relaxation is unbounded, but no ray was found that keeps the integers whole; bound the variables",
        ),
    }
}

/// A point from rounding the relaxation, for a MILP solver that may be stopped before it has one.
fn first_point(problem: &Problem, request: &Request) -> Option<Optimum> {
    const LEAST_TIME: Duration = Duration::from_secs(1);
    let request = &request.quiet().for_at_most(request.remaining().map_or(LEAST_TIME, |left| left / 4));
    let (form, root) = presolved(problem, request)?;
    let relaxation = Relaxation::new(&form, &root, f64::INFINITY, request).ok()?;
    let solve_leaf = |node: &Restriction, request: &Request| best_point(node, Goal::Value, request);
    let mut search = ConicSearch::new(&form, &root, &solve_leaf, request);
    // Whatever it has found when its time is up is still of use.
    let _: Result<(), Error> = search.round_root(relaxation.x.as_ref()?);
    Some(optimum(problem, &form, search.best?.0, relaxation.bound.unwrap_or(f64::NEG_INFINITY), 0))
}

/// The better point and the better bound of a `stop` and of the `first` point.
fn merged(problem: &Problem, stop: Stop, first: Option<Optimum>) -> Stop {
    let sign = problem.sense.cost_sign();
    let bound = stop
        .bound
        .into_iter()
        .chain(first.as_ref().map(|first| first.bound))
        .max_by(|a, b| (sign * a).total_cmp(&(sign * b)));
    let cost = |point: &Optimum| sign * problem.value(&point.x);
    Stop {
        best: stop.best.into_iter().chain(first).min_by(|a, b| cost(a).total_cmp(&cost(b))),
        bound,
        ..stop
    }
}

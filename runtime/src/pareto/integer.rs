//! Theorems 1 and 3 for programs with integers, solved as the paper prints them.

use linalg::{SparseRows, dense};
use robust_sdp_conic::cones::push_cone;
use robust_sdp_conic::pipeline::{Failure, Goal, Optimum, Outcome};
use robust_sdp_conic::problem::Problem;
use robust_sdp_conic::solvers::Request;
use robust_sdp_conic::tolerances;
use robust_sdp_conic::tolerances::ROUNDING;

use super::leaves::{Limit, best_leaf};
use super::lexicographic::{best_under_limit, hold, possible_gain};
use super::point::{Proof, RobustPoint};
use super::robust::RobustOptima;
use crate::Result;
use crate::robust::{Counterpart, RobustProgram};

/// Theorem 1, by program (5): the best point among those that are nowhere worse than `point`.
pub(super) fn improve(
    program: &RobustProgram,
    point: &[f64],
    request: &Request,
) -> Outcome<Option<RobustPoint>> {
    let best = RobustOptima::new(program, Goal::Value, request)?.point;
    let relative = program.relative_to(point);
    let found =
        match best_nowhere_worse(&relative, &program.preferred_costs(), (point, best.optimum.scale), request)
            .and_then(|found| settled(found, request))
        {
            Ok(found) => found,
            // A point that is a little outside the feasible set can be better than all inside it.
            Err(Failure::Infeasible(_)) => return Ok(None),
            Err(Failure::Unbounded(_)) => return Err(Failure::NoParetoOptimum),
            Err(failure) => return Err(failure.after(&best.optimum)),
        };
    let better = best.moved_to(&found, Proof::Undominated { possible_gain: possible_gain(&found, request) });
    Ok(dominates(&relative, &better.optimum.x, best.optimum.scale, request)?.then_some(better))
}

/// Theorem 3, by program (7): over pairs of a robust optimum x and a point y that is nowhere
/// worse, the largest gain at the centre.
pub(super) fn all_optima_are_pareto(
    program: &RobustProgram,
    optima: RobustOptima,
    request: &Request,
) -> Outcome<bool> {
    let RobustOptima { mut problem, solved, .. } = optima;
    let Optimum { x, scale, .. } = settled(solved.optimum, request)?;
    let optimal = Limit { cost: problem.cost(), most: dense::dot(&problem.cost(), &x), scale };
    let is_curved = problem.is_curved();
    if !is_curved {
        hold(&mut problem, &x);
    }
    let pairs = differences(program, problem)?;
    let same_pair = [&x[..], &x].concat();
    let gain = [pairs.cost_at(program.uncertainty.center())];
    let found = match is_curved {
        true => best_curved_pair(&pairs, optimal, &gain, &same_pair, request),
        false => best_nowhere_worse(&pairs, &gain, (&same_pair, scale), request),
    };
    match found {
        Ok(found) if dominates(&pairs, &found.x[..pairs.certain.variable_count()], scale, request)? => {
            Ok(false)
        }
        Ok(found) => settled(found, request).map(|_| true),
        Err(Failure::Unbounded(_)) => Ok(false),
        Err(Failure::Infeasible(_)) => Err(Failure::unknown("the solver lost an optimum that it had found")),
        Err(failure) => Err(failure),
    }
}

/// An optimum whose search has left no gap.
fn settled(found: Optimum, request: &Request) -> Outcome {
    match found.residuals.gap <= tolerances::tie(request.tolerance()) {
        true => Ok(found),
        false => {
            Err(Failure::unknown("some values of the integers could be neither solved for nor ruled out"))
        }
    }
}

/// The best by `costs` of the points at which a difference of objectives is a loss in no scenario.
fn best_nowhere_worse(
    difference: &RobustProgram,
    costs: &[Vec<f64>],
    known: (&[f64], f64),
    request: &Request,
) -> Outcome {
    let problem = Counterpart::new(difference)?.problem;
    let constant = problem.sense.cost_sign() * problem.constant;
    Ok(best_under_limit(problem, ROUNDING * constant.abs() - constant, costs, known, request)?.0)
}

/// With f the worst-case cost and d the largest loss from x to y, `f(x) + d >= f(y)`. So `2 f(x) + d` is at least twice
/// the optimum, and is that just where x is `optimal` and y is nowhere worse: both limits become one optimal face.
fn best_curved_pair(
    pairs: &RobustProgram,
    optimal: Limit,
    gain: &[Vec<f64>],
    start: &[f64],
    request: &Request,
) -> Outcome {
    let problem = Counterpart::new(pairs)?.problem;
    let no_loss = Limit { cost: problem.cost(), most: 0.0, scale: optimal.scale };
    let mut both = Limit { most: 2.0 * optimal.most, ..no_loss.clone() };
    dense::add_scaled(&mut both.cost[..optimal.cost.len()], 2.0, &optimal.cost);
    best_leaf(&problem, &both, &[optimal, no_loss], gain, start, request)
}

/// Whether a difference of objectives is a gain at `x`. That it is nowhere a loss is checked directly.
fn dominates(difference: &RobustProgram, x: &[f64], scale: f64, request: &Request) -> Outcome<bool> {
    let tie = tolerances::tie(request.tolerance()) * scale;
    if difference.improvement(0.0, difference.worst_case(x, request)?.0) < -tie {
        return Err(Failure::unknown("could not tell whether a point is dominated"));
    }
    Ok(difference.improvement(0.0, difference.value_at(x, difference.uncertainty.center())) > tie)
}

/// The program with the objective `f(y, p) - f(x, p)`, for x among `optima` and any feasible y.
fn differences(program: &RobustProgram, optima: Problem) -> Result<RobustProgram> {
    let feasible = Counterpart::new(program)?.problem;
    let first = optima.variable_count();
    let mut pairs = optima;
    pairs.set_cost(Vec::new());
    for &cone in &feasible.variable_cones {
        pairs.add_variables(cone);
    }
    for (row, &offset) in feasible.offset.iter().enumerate() {
        pairs.push_row(feasible.matrix.row(row).map(|(column, value)| (first + column, value)), offset);
    }
    feasible.constraint_cones.iter().for_each(|&cone| push_cone(&mut pairs.constraint_cones, cone));
    pairs.integers.extend(feasible.integers.iter().map(|column| first + column));

    let both = |(column, value): (usize, f64)| [(column, -value), (first + column, value)];
    pairs.sense = program.certain.sense;
    for (column, value) in program.certain.objective.iter().copied().enumerate().flat_map(both) {
        pairs.objective[column] = value;
    }
    let mut loadings = SparseRows::new();
    (0..program.uncertainty.count())
        .for_each(|row| loadings.push_row(program.loadings.row(row).flat_map(both)));
    Ok(program.with_parameters_on(pairs, loadings))
}

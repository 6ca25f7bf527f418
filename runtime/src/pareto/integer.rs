//! Theorems 1 and 3 for programs with integers, solved as the paper prints them.

use super::lexicographic::{best_in_turn, hold, possible_gain};
use super::point::{Proof, RobustPoint};
use super::robust::RobustOptima;
use crate::Result;
use crate::conic::{ConicProblem, SparseRows, push_cone};
use crate::counterpart::{Counterpart, RobustProgram};
use crate::pipeline::tolerances::{self, ROUNDING};
use crate::pipeline::{Failure, Goal, Outcome};
use crate::solvers::Request;

/// Theorem 1, by program (5): the best point among those that are nowhere worse than `point`.
pub(super) fn improve(
    program: &RobustProgram,
    point: &[f64],
    request: &Request,
) -> Outcome<Option<RobustPoint>> {
    let best = RobustOptima::new(program, Goal::Value, request)?.point;
    let relative = program.relative_to(point);
    let found = match best_in_turn(nowhere_negative(&relative)?, &program.preferred_costs(), request) {
        Ok((found, ..)) => found,
        // A point that is a little outside the feasible set can be better than all inside it.
        Err(Failure::Infeasible(_)) => return Ok(None),
        Err(Failure::Unbounded(_)) => return Err(Failure::NoParetoOptimum),
        Err(failure) => return Err(failure.after(&best.optimum, request.tolerance())),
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
    hold(&mut problem, &solved.optimum.x);
    let pairs = differences(program, problem)?;
    let gain = pairs.cost_at(program.uncertainty.center());
    match best_in_turn(nowhere_negative(&pairs)?, &[gain], request) {
        Ok((found, ..)) => {
            Ok(!dominates(&pairs, &found.x[..pairs.certain.variable_count()], solved.optimum.scale, request)?)
        }
        Err(Failure::Unbounded(_)) => Ok(false),
        Err(Failure::Infeasible(_)) => Err(Failure::unknown("the solver lost an optimum that it had found")),
        Err(failure) => Err(failure),
    }
}

/// The points at which a difference of objectives is a loss in no scenario.
fn nowhere_negative(difference: &RobustProgram) -> Result<ConicProblem> {
    let mut problem = Counterpart::new(difference)?.problem;
    let constant = problem.sense.cost_sign() * problem.constant;
    problem.limit_cost(ROUNDING * constant.abs() - constant);
    Ok(problem)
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
fn differences(program: &RobustProgram, optima: ConicProblem) -> Result<RobustProgram> {
    let feasible = Counterpart::new(program)?.problem;
    let (first, mut pairs) = (optima.variable_count(), optima);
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

//! Solves the relaxation of a node, and checks the bound or the ray that comes of it.

use super::domain::{Bounds, Domain};
use super::form::Form;
use super::restriction::Restriction;
use crate::Result;
use crate::conic::conversion::Conversion;
use crate::conic::{Cone, ConicProblem, Units, cone_ranges, dense};
use crate::pipeline::{self, Failure, Goal, tolerances};
use crate::solvers::{Answer, Claim, Clarabel, ConicSolver, InteriorPoint, Request};

/// What is known of a relaxation. With no bound and no point, its solve failed.
#[derive(Clone, Default)]
pub(super) struct Relaxation {
    /// Checked. Infinite if there is no feasible point.
    pub bound: Option<f64>,
    /// About the best point. Nothing rests on it.
    pub x: Option<Vec<f64>>,
    /// The bound rises by at least this much for each step that an integer takes from its cheaper end.
    pub reduced_costs: Vec<(usize, f64)>,
    pub is_unbounded: bool,
}

impl Relaxation {
    pub fn infeasible() -> Self {
        Self { bound: Some(f64::INFINITY), ..Self::default() }
    }

    /// One quick solve. The whole pipeline follows if that proves no bound, or just fails to prove `cutoff`.
    pub fn new(form: &Form, domain: &Domain, cutoff: f64, request: &Request) -> Result<Self> {
        let Some(node) = Restriction::new(form, domain) else { return Ok(Self::infeasible()) };
        if node.variables.is_empty() {
            return Ok(Self {
                bound: Some(node.problem.constant),
                x: Some(node.lift(&[])),
                ..Self::default()
            });
        }
        let quick = match &form.units {
            Some(units) => solve_once(form, &node, domain, node.units(units), cutoff, request)?,
            None => Self::default(),
        };
        let reaches_cutoff = quick.x.as_ref().is_some_and(|x| form.problem.value(x) >= cutoff);
        if quick.bound.is_some_and(|bound| bound >= cutoff || !reaches_cutoff) {
            return Ok(quick);
        }
        match pipeline::solve(&node.problem, Goal::Value, &request.with_own_budget()) {
            Ok(found) => {
                let (bound, x) = (
                    found.optimum.proved_bound(node.problem.sense, request.tolerance()),
                    node.lift(&found.optimum.x),
                );
                Ok(if bound > quick.bound {
                    Self { bound, x: Some(x), ..Self::default() }
                } else {
                    Self { x: Some(x), ..quick }
                })
            }
            Err(Failure::Infeasible(_)) => Ok(Self::infeasible()),
            Err(Failure::Unbounded(_)) => Ok(Self { is_unbounded: true, ..Self::default() }),
            Err(Failure::Stopped(stop)) => Err(stop.cause),
            Err(Failure::Refused(error)) => Err(error),
            Err(Failure::Unknown(_) | Failure::NoParetoOptimum) => Ok(quick),
        }
    }
}

fn solve_once(
    form: &Form,
    node: &Restriction,
    domain: &Domain,
    units: Units,
    cutoff: f64,
    request: &Request,
) -> Result<Relaxation> {
    let scaled = ConicProblem { constant: 0.0, ..units.express(node.problem.clone()) };
    let Some(Answer { claim, x, y, .. }) =
        call(&scaled, (cutoff - node.problem.constant) / units.objective, request)?
    else {
        return Ok(Relaxation::default());
    };
    let scaled_bounds = |(&variable, unit): (&usize, &f64)| {
        (domain.bounds[variable].0 / unit, domain.bounds[variable].1 / unit)
    };
    let bounds: Vec<_> = node.variables.iter().zip(&units.variables).map(scaled_bounds).collect();
    if claim == Claim::Infeasible {
        let homogeneous = ConicProblem { objective: vec![0.0; x.len()], ..scaled };
        let size = dense::max_abs(&y);
        let ray: Vec<_> = y.iter().map(|value| value / size).collect();
        return Ok(if proves_infeasible(&homogeneous, &bounds, &ray, request.tolerance()) {
            Relaxation::infeasible()
        } else {
            Relaxation::default()
        });
    }
    if claim == Claim::Unbounded || x.iter().chain(&y).any(|value| !value.is_finite()) {
        return Ok(Relaxation::default());
    }
    let mut relaxation =
        Relaxation { x: Some(node.lift(&units.original_point(x.clone()))), ..Relaxation::default() };
    if let Some((bound, reduced)) =
        checked_bound(&scaled, &bounds, &x, without_integer_bounds(form, node, y), request.tolerance())
    {
        relaxation.bound = Some(node.problem.constant + units.objective * bound);
        let costs =
            node.variables.iter().copied().zip(reduced).filter(|&(variable, _)| form.is_integer[variable]);
        relaxation.reduced_costs = costs.map(|(variable, cost)| (variable, cost * units.objective)).collect();
    }
    Ok(relaxation)
}

/// The cheaper interior-point solver's answer. It may end early, once its bound has passed `cutoff`.
fn call(problem: &ConicProblem, cutoff: f64, request: &Request) -> Result<Option<Answer>> {
    let converted = Conversion::new(problem, |_| true);
    let plain = converted.as_ref().map_or(problem, |(_, plain)| plain);
    let is_dense = plain.largest_order() > 1
        && !plain.cones().any(Cone::is_nonsymmetric)
        && InteriorPoint.iteration_seconds(plain) < Clarabel.iteration_seconds(plain);
    let solver: &dyn ConicSolver = if is_dense { &InteriorPoint } else { &Clarabel };
    let answer = pipeline::guarded(solver, plain, &request.for_bound(cutoff));
    request.proceed()?;
    Ok(answer
        .ok()
        .filter(|answer| answer.y.len() == plain.row_count() && answer.x.len() == plain.variable_count())
        .map(|answer| match converted {
            Some((conversion, _)) => Answer { y: conversion.old_multipliers(answer.y.clone()), ..answer },
            None => answer,
        }))
}

/// The multipliers, with 0 on the bounds of integers. Their share then shows as reduced costs.
fn without_integer_bounds(form: &Form, node: &Restriction, mut y: Vec<f64>) -> Vec<f64> {
    node.bound_rows().filter(|&(_, variable)| form.is_integer[variable]).for_each(|(row, _)| y[row] = 0.0);
    y
}

fn is_in_dual_cones(problem: &ConicProblem, y: &[f64]) -> bool {
    cone_ranges(&problem.constraint_cones).all(|(cone, range)| {
        let size = if cone.is_linear() { 0.0 } else { dense::max_abs(&y[range.clone()]) };
        cone.dual().violation(&y[range]) <= 10.0 * tolerances::ROUNDING * size
    })
}

/// For multipliers y in the dual cones, the cost is at least `-offset' y + r' x` with `r = cost - matrix' y`, and the
/// least of that over the bounds is exact (Neumaier and Shcherbina, 2004). Where a variable has no near bound, its
/// reduced cost must vanish to the tolerance, and what is left counts against the bound at the size that it has.
fn checked_bound(
    problem: &ConicProblem,
    bounds: &[Bounds],
    x: &[f64],
    y: Vec<f64>,
    tolerance: f64,
) -> Option<(f64, Vec<f64>)> {
    let (mut bound, mut reduced) = (problem.bound(&y), problem.reduced_costs(&y));
    for (((cost, terms), &(low, high)), value) in
        reduced.iter_mut().zip(problem.column_terms(&y)).zip(bounds).zip(x)
    {
        let exact = if *cost == 0.0 { 0.0 } else { *cost * if *cost > 0.0 { low } else { high } };
        let vanishes =
            cost.abs() <= tolerances::bound(tolerance) * (1.0 + terms) && value.abs() < tolerances::DIVERGING;
        let estimate =
            if vanishes { *cost * value - cost.abs() * (1.0 + value.abs()) } else { f64::NEG_INFINITY };
        bound += exact.max(estimate);
        *cost = if exact >= estimate { *cost } else { 0.0 };
    }
    (bound.is_finite() && is_in_dual_cones(problem, &y)).then_some((bound, reduced))
}

/// The same with no cost: the bound must be above 0 by far more than the errors of the `ray` could fake.
fn proves_infeasible(problem: &ConicProblem, bounds: &[Bounds], ray: &[f64], tolerance: f64) -> bool {
    let (mut progress, mut error) = (problem.bound(ray), 0.0_f64);
    let terms = 1.0 + problem.offset.iter().zip(ray).map(|(offset, y)| (offset * y).abs()).sum::<f64>();
    for (cost, &(low, high)) in
        problem.reduced_costs(ray).into_iter().zip(bounds).filter(|(cost, _)| *cost != 0.0)
    {
        match if cost > 0.0 { low } else { high } {
            end if end.abs() < tolerances::DIVERGING => progress += cost * end,
            _ => error = error.max(cost.abs()),
        }
    }
    let progress = progress / terms;
    progress > tolerances::INTEGER_ROW
        && (error == 0.0 || error <= tolerances::ray(progress, problem.is_curved(), tolerance))
        && is_in_dual_cones(problem, ray)
}

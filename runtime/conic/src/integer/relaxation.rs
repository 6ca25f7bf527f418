//! Solves the relaxation of a node, and checks the bound or the ray that comes of it.

use std::cell::LazyCell;

use super::domain::Domain;
use super::form::Form;
use super::restriction::Restriction;
use crate::pipeline::{Bound, Failure, Goal};
use crate::problem::conversion::Conversion;
use crate::problem::{Problem, Scaling};
use crate::solvers::{Answer, Claim, Clarabel, ConicSolver, InteriorPoint, Request};
use crate::tolerances::{GAP_FLOOR, INACCURATE_LIMIT};
use crate::{Result, pipeline, tolerances};

/// What is known of a relaxation. With no bound and no point, its solve failed.
#[derive(Clone, Default)]
pub(super) struct Relaxation {
    /// Checked. Infinite if there is no feasible point.
    pub bound: Option<f64>,
    /// About the best point. Nothing rests on it.
    pub x: Option<Vec<f64>>,
    /// The bound rises by at least this much for each step that an integer takes from its cheaper end.
    pub reduced_costs: Vec<(usize, f64)>,
    /// Those rates hold for the points that cost at most this.
    pub rates_hold_to: f64,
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
        let quick = match &form.scaling {
            Some(scaling) => solve_once(form, &node, domain, node.scaling(scaling), cutoff, request)?,
            None => Self::default(),
        };
        let reaches_cutoff = quick.x.as_ref().is_some_and(|x| form.problem.value(x) >= cutoff);
        if quick.bound.is_some_and(|bound| bound >= cutoff || !reaches_cutoff) {
            return Ok(quick);
        }
        // The ranges alone close a node whose functions have grown past any solver.
        let by_ranges = node.cheapest_point().map(|x| node.problem.value(&x));
        let quick = Self {
            bound: if by_ranges > quick.bound { by_ranges } else { quick.bound },
            reduced_costs: Vec::new(),
            ..quick
        };
        if quick.bound.is_some_and(|bound| bound >= cutoff) {
            return Ok(quick);
        }
        match pipeline::solve(&node.problem, Goal::Value, &request.with_own_budget()) {
            Ok(found) => {
                let bound = found.optimum.proved_bound();
                let x = node.lift(&found.optimum.x);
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
    scaling: Scaling,
    cutoff: f64,
    request: &Request,
) -> Result<Relaxation> {
    let scaled = Problem { constant: 0.0, ..scaling.apply(node.problem.clone()) };
    let cutoff = (cutoff - node.problem.constant) / scaling.objective;
    let Some(Answer { claim, x, y, .. }) = call(&scaled, cutoff, request)? else {
        return Ok(Relaxation::default());
    };
    let ranges = |limit: f64| {
        let scaled_bounds = |(&variable, unit): (&usize, &f64)| {
            (domain.bounds[variable].0 / unit, domain.bounds[variable].1 / unit)
        };
        pipeline::ranges_up_to(
            scaled.clone(),
            node.variables.iter().zip(&scaling.variables).map(scaled_bounds).collect(),
            limit,
        )
    };
    if claim == Claim::Infeasible {
        let ranges = LazyCell::new(|| ranges(f64::INFINITY));
        let ray = pipeline::farkas_ray(&scaled, &|j| ranges[j], &y, request);
        return Ok(ray.map_or_else(Relaxation::default, |_| Relaxation::infeasible()));
    }
    if claim == Claim::Unbounded || x.iter().chain(&y).any(|value| !value.is_finite()) {
        return Ok(Relaxation::default());
    }
    let point = node.lift(&scaling.original_point(x.clone()));
    let dual_value = scaled.bound(&y);
    // A point that is far from the optimum has a scale that excuses too much.
    let of_bound = (dual_value + node.problem.constant / scaling.objective).abs().max(GAP_FLOOR);
    let scale = of_bound.min(form.scale(&point) / scaling.objective);
    let negligible = tolerances::bound(request.tolerance()) * scale;
    // Only points that are about as good as this one can undercut the bound.
    let limit =
        dual_value.max(scaled.value(&x)).max(if cutoff.is_finite() { cutoff } else { dual_value }) + scale;
    let ranges = LazyCell::new(|| ranges(limit));
    // A node that stays open anyway can do with fewer digits.
    let enough =
        cutoff.min(dual_value - (1e-3 * (cutoff - dual_value)).min(1e-4 * scale).max(0.1 * negligible));
    let is_enough = |bound: &Bound| bound.value >= enough && bound.estimated <= negligible;
    let bound = pipeline::lower_bound(&scaled, &scaling, &|j| ranges[j], (&x, &y), is_enough, request);
    // Charges that swallow the bound leave it to the pipeline, which can change the units.
    let is_proved =
        bound.estimated <= negligible && bound.value >= cutoff.min(dual_value - INACCURATE_LIMIT * scale);
    if !is_proved {
        return Ok(Relaxation { x: Some(point), ..Relaxation::default() });
    }
    Ok(Relaxation {
        bound: Some(node.problem.constant + scaling.objective * bound.value.min(limit)),
        x: Some(point),
        reduced_costs: reduced_costs(form, node, bound.y(), &scaling),
        rates_hold_to: node.problem.constant + scaling.objective * limit,
        is_unbounded: false,
    })
}

/// The rate at which the bound rises as each integer leaves an end: the multiplier of that end, less the other's.
fn reduced_costs(form: &Form, node: &Restriction, y: &[f64], scaling: &Scaling) -> Vec<(usize, f64)> {
    let ends: Vec<_> = node.bound_rows().filter(|&(_, variable)| form.is_integer[variable]).collect();
    let rate = |&(row, _): &(usize, usize)| {
        node.problem.matrix.row_slices(row).1[0] * y[row] * scaling.objective / scaling.rows[row]
    };
    ends.chunk_by(|a, b| a.1 == b.1).map(|ends| (ends[0].1, ends.iter().map(rate).sum())).collect()
}

/// The cheaper interior-point solver's answer. It may end early, once its bound has passed `cutoff`.
fn call(problem: &Problem, cutoff: f64, request: &Request) -> Result<Option<Answer>> {
    let converted = Conversion::new(problem, |_| true);
    let plain = converted.as_ref().map_or(problem, |(_, plain)| plain);
    let solvers: [&dyn ConicSolver; 2] = [&Clarabel::Usual, &InteriorPoint];
    // The dense solver pays only on matrices.
    let solvers = if plain.largest_order() > 1 { &solvers[..] } else { &solvers[..1] };
    let able = solvers.iter().filter(|solver| pipeline::takes_cones(**solver, plain));
    let Some(&solver) = able.min_by(|a, b| a.iteration_seconds(plain).total_cmp(&b.iteration_seconds(plain)))
    else {
        return Ok(None);
    };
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

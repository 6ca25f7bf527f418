//! The predictor-corrector loop, and when it ends.

use std::time::Duration;

use linalg::dense::{dot, max_abs, norm};
use web_time::Instant;

use super::block::{Sides, Terms};
use super::iterate::Iterate;
use super::newton::Newton;
use crate::Result;
use crate::problem::compact::Compact;
use crate::solvers::{Claim, Request};
use crate::tolerances::GAP_FLOOR;

const MOST_ITERATIONS: usize = 120;

/// Diverging iterates count as a ray at this error, which is below what the check accepts.
const RAY_ACCURACY: f64 = 1e-9;

const CHECK_SHARE: f64 = 0.15;
const LONG_ITERATION: Duration = Duration::from_secs(2);

/// Iterates with a larger error are no answer.
const NEAR: f64 = 1e-2;

/// The best point, or a ray, of the standard form. y is in the compact form's order.
pub(super) struct End {
    pub claim: Claim,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub iterations: usize,
    /// Which of the two meet their equalities, to the tolerance.
    pub is_feasible: Sides<bool>,
}

/// The relative errors of an iterate.
struct Progress {
    primal: f64,
    dual: f64,
    gap: f64,
    /// `<x, z>`, and what the objective is relative to.
    complementarity: f64,
    scale: f64,
    ray: Option<Claim>,
}

impl Progress {
    fn new(iterate: &Iterate<'_>, primal_residual: &[f64]) -> Self {
        let Iterate { problem, x, y, z, dual_residual, .. } = iterate;
        let value = dot(&problem.c, x);
        let bound = dot(&problem.b, y);
        let complementarity = dot(x, z);
        let scale = value.abs().max(bound.abs()).max(GAP_FLOOR);
        let doubt = dot(y, primal_residual).abs().max(dot(x, dual_residual).abs());
        let distance =
            |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt();
        let ray = match () {
            () if distance(&problem.c, dual_residual) < RAY_ACCURACY * bound => Some(Claim::Infeasible),
            () if distance(&problem.b, primal_residual) < RAY_ACCURACY * -value => Some(Claim::Unbounded),
            () => None,
        };
        let row_error = |(residual, b): (&f64, &f64)| residual.abs() / (1.0 + b.abs());
        Self {
            primal: primal_residual.iter().zip(&problem.b).map(row_error).fold(0.0, f64::max),
            dual: max_abs(dual_residual),
            gap: ((value - bound).abs() + doubt).max(complementarity) / scale,
            complementarity,
            scale,
            ray,
        }
    }

    fn error(&self) -> f64 {
        if self.gap.is_finite() { self.primal.max(self.dual).max(self.gap) } else { f64::INFINITY }
    }
}

pub(super) fn follow(problem: &Compact, length: usize, request: &Request) -> Result<End> {
    let mut iterate = Iterate::new(problem, request)?;
    let mut newton = Newton::new(&iterate, request);
    let mut end = End {
        claim: Claim::Solved,
        x: vec![0.0; length],
        y: iterate.y.clone(),
        iterations: 0,
        is_feasible: Sides { primal: false, dual: false },
    };
    let (mut primal_residual, mut scratch) = (problem.b.clone(), problem.c.clone());
    let mut least_error = f64::INFINITY;
    let mut last_gain = 0;
    let mut shortest = 0.0;
    let mut steps = Sides { primal: 0.0, dual: 0.0 };
    let mut began = Instant::now();
    let mut time_per_iteration = Duration::ZERO;
    for iteration in 0..=MOST_ITERATIONS {
        problem.a.write_shortfall(&problem.b, &iterate.x, &mut primal_residual);
        let progress = Progress::new(&iterate, &primal_residual);
        let Progress { primal, dual, gap, .. } = progress;
        request.log(format_args!(
            "interior-point {iteration:3}  primal {primal:.1e}  dual {dual:.1e}  gap {gap:.1e}  steps \
             {:.2} {:.2}",
            steps.primal, steps.dual
        ));
        end.iterations = iteration;
        let error = progress.error();
        request.report(crate::solvers::Progress::Solving { gap: error, target: request.accuracy() });
        if error < 0.8 * least_error {
            last_gain = iteration;
        }
        // Far from the optimum, a point is worth keeping only for a stop, and only if half of it is feasible.
        let is_feasible = Sides { primal: primal <= request.tolerance(), dual: dual <= request.tolerance() };
        let is_for_stop =
            request.has_limit() && least_error >= NEAR && (is_feasible.primal || is_feasible.dual);
        if error < least_error.min(NEAR) || is_for_stop || progress.ray.is_some() {
            end.is_feasible = is_feasible;
            iterate.write_point(&mut end.x);
            end.y.copy_from_slice(&iterate.y);
        }
        least_error = least_error.min(error);
        end.claim = progress.ray.unwrap_or(Claim::Solved);
        let patience = if least_error <= request.tolerance() {
            2
        } else if least_error <= 10.0 * request.tolerance() {
            4
        } else if least_error <= 1e-4 {
            6
        } else {
            50
        };
        if progress.ray.is_some() || error <= request.accuracy() || iteration >= last_gain + patience {
            return Ok(end);
        }
        // Checking a point takes a share of an iteration. A long one that cannot be finished would use that time up.
        let has_point = end.is_feasible.primal || end.is_feasible.dual;
        let needed = time_per_iteration.mul_f64(1.0 + CHECK_SHARE);
        if has_point && needed > LONG_ITERATION && request.remaining().is_some_and(|left| left < needed) {
            return Ok(End { claim: Claim::Stopped, ..end });
        }
        if request.is_stopped() || !newton.factor(&mut iterate) {
            break;
        }

        newton.direction(&mut iterate, &primal_residual, Terms::Predictor);
        if request.is_stopped() {
            break;
        }
        let trial = step_lengths(&mut iterate, &newton, 0.9 + 0.09 * shortest, 0.03);
        let target =
            centring(&iterate, &newton, &progress, trial) * progress.complementarity / iterate.degree;

        newton.direction(&mut iterate, &primal_residual, Terms::Corrector(target));
        if request.is_stopped() {
            break;
        }
        // An error e in the equalities moves the objective by up to e times the size of y.
        let harmless = 0.1
            * request.accuracy().max(1e-3 * error.min(1e-3))
            * (progress.scale / norm(&iterate.y)).min(1.0);
        newton.refine(&mut iterate, &primal_residual, harmless.max(0.01 * norm(&primal_residual)));

        let longest = step_lengths(&mut iterate, &newton, 0.9 + 0.09 * trial.primal.min(trial.dual), 0.005);
        let dy = &newton.solution[..iterate.y.len()];
        let Some(taken) = iterate.advance(longest, &newton.dx, dy, &mut scratch) else { break };
        (steps, shortest) = (taken, taken.primal.min(taken.dual));
        (time_per_iteration, began) = (began.elapsed(), Instant::now());
    }
    if let Err(stop) = request.proceed() {
        end.claim = Claim::Stopped;
        return if end.is_feasible.primal || end.is_feasible.dual { Ok(end) } else { Err(stop) };
    }
    Ok(end)
}

/// This `share` of the way to the boundary, and at most a full step.
fn step_lengths(iterate: &mut Iterate<'_>, newton: &Newton<'_>, share: f64, accuracy: f64) -> Sides<f64> {
    let merge =
        |a: Sides<f64>, b: Sides<f64>| Sides { primal: a.primal.min(b.primal), dual: a.dual.min(b.dual) };
    let unlimited = Sides { primal: f64::INFINITY, dual: f64::INFINITY };
    let longest =
        iterate.blocks.map(&newton.dz, unlimited, merge, |block, dz| block.longest_steps(dz, accuracy));
    Sides { primal: (share * longest.primal).min(1.0), dual: (share * longest.dual).min(1.0) }
}

/// The share of the present complementarity to aim for: the further the predictor got, the less.
fn centring(iterate: &Iterate<'_>, newton: &Newton<'_>, progress: &Progress, steps: Sides<f64>) -> f64 {
    let (dx, dz) = (&newton.dx, &newton.dz);
    let free: f64 =
        iterate.free.iter().map(|&column| (iterate.x[column] + steps.primal * dx[column]) * dz[column]).sum();
    let change = steps.primal * dot(dx, &iterate.z)
        + steps.dual * (dot(&iterate.x, dz) + steps.primal * dot(dx, dz) - free);
    let reached = (1.0 + change / progress.complementarity).clamp(0.0, 1.0);
    let share = reached.powf((3.0 * steps.primal.min(steps.dual).powi(2)).max(1.0));
    if share.is_nan() { 0.0 } else { share }
}

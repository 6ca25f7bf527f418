//! Questions about a description with free variables, each answered by checked conic solves.

use linalg::dense;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use robust_sdp_conic::cones::Cone;
use robust_sdp_conic::pipeline;
use robust_sdp_conic::pipeline::{Failure, Goal, Optimum, Outcome};
use robust_sdp_conic::problem::{Problem, Sense};
use robust_sdp_conic::solvers::Request;
use robust_sdp_conic::tolerances::{LEAST_SET_ACCURACY, SET_ACCURACY};

use super::limit::under_limit;
use crate::{Error, Result};

/// The bounding box takes two solves for each entry, so it is found only up to this many.
pub(super) const MOST_BOXED_ENTRIES: usize = 200;

pub(super) fn empty_set() -> Error {
    Error::invalid("the uncertainty set is empty: no scenario meets all its constraints")
}

/// Solves a scaled problem.
pub(super) fn solve(problem: &Problem) -> Result<Optimum> {
    answer_of(|request| pipeline::solve_scaled(problem, request))
}

/// Runs a solve, and words its failures as faults of the set.
fn answer_of(solve: impl FnOnce(&Request) -> Outcome) -> Result<Optimum> {
    match under_limit(|request| solve(&request.aiming_at(SET_ACCURACY))) {
        Ok(answer) if answer.residuals.largest() <= LEAST_SET_ACCURACY => Ok(answer),
        Ok(Optimum { residuals, .. }) => {
            Err(Error::numerical(format!("a solve over the uncertainty set is inaccurate ({residuals})")))
        }
        Err(Failure::Infeasible(_)) => Err(empty_set()),
        Err(Failure::Unbounded(_)) => Err(Error::invalid(
            "the uncertainty set is unbounded: add limits to it, or intersect it with a box or a ball",
        )),
        Err(failure) => Err(failure.into()),
    }
}

/// The values of the first `slopes.len()` variables that make their product with `slopes` largest.
pub(super) fn maximizer(mut set: Problem, slopes: &[f64]) -> Result<Vec<f64>> {
    /// From here on, the digits of a point go to its distance from 0 and not to its place in the set.
    const FAR: f64 = 1e4;
    if slopes.is_empty() {
        return Ok(Vec::new());
    }
    set.sense = Sense::Maximize;
    set.objective[..slopes.len()].copy_from_slice(slopes);
    set.validate()?;
    let solve = |set: &Problem| answer_of(|request| Ok(pipeline::solve(set, Goal::Value, request)?.optimum));
    let mut point = solve(&set)?.x;
    if dense::max_abs(&point) > FAR {
        // A step of iterative refinement. It fails on a set that only rounding keeps from being empty.
        set.offset = set.slacks(&point);
        solve(&set).iter().for_each(|step| dense::add_scaled(&mut point, 1.0, &step.x));
    }
    point.truncate(slopes.len());
    Ok(point)
}

/// Refuses a scaled set whose first `count` variables can grow without limit.
pub(super) fn ensure_bounded(set: &Problem, count: usize) -> Result<()> {
    // No ray is orthogonal to a generic direction, so that direction or its opposite finds any.
    let mut generator = ChaCha8Rng::seed_from_u64(0);
    let direction: Vec<f64> = (0..count).map(|_| generator.random_range(1.0..2.0)).collect();
    maximizer(set.clone(), &direction)?;
    maximizer(set.clone(), &direction.iter().map(|slope| -slope).collect::<Vec<_>>()).map(drop)
}

/// The least and the largest value of one of `count` entries.
pub(crate) fn extent(
    count: usize,
    entry: usize,
    maximizer: impl Fn(&[f64]) -> Result<Vec<f64>>,
) -> Result<(f64, f64)> {
    let end = |slope: f64| {
        let mut slopes = vec![0.0; count];
        slopes[entry] = slope;
        maximizer(&slopes).map(|scenario| scenario[entry])
    };
    // Rounding can swap the ends of an entry that the set pins.
    let (lower, upper) = (end(-1.0)?, end(1.0)?);
    Ok((lower.min(upper), lower.max(upper)))
}

/// The same for each entry.
pub(super) fn extents(
    count: usize,
    maximizer: impl Fn(&[f64]) -> Result<Vec<f64>>,
) -> Result<Vec<(f64, f64)>> {
    (0..count).map(|entry| extent(count, entry, &maximizer)).collect()
}

/// How far `target` is from a scaled set in its worst entry, relative to its own size.
pub(super) fn distance(set: &Problem, target: &[f64]) -> Result<f64> {
    let mut nearest = set.clone();
    if !target.iter().all(|value| value.is_finite()) {
        return Ok(f64::INFINITY);
    }
    let gap = nearest.add_variables(Cone::Nonneg(1));
    nearest.objective[gap] = 1.0;
    for (entry, value) in target.iter().enumerate() {
        for sign in [1.0, -1.0] {
            nearest.add_row(Cone::Nonneg, [(entry, sign), (gap, 1.0)], -sign * value);
        }
    }
    let answer = solve(&nearest)?;
    // The dual bound does not overstate the distance of a scenario on the boundary.
    Ok(answer.x[gap].min(answer.bound).max(0.0) / dense::max_abs(target).max(1.0))
}

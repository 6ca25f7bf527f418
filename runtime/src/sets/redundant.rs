//! Constraints that add nothing to a set, and would harm its robust counterpart.
//!
//! A loose one, such as `p <= 1e12` beside a ball of radius 1, puts its size into the costs. An
//! equality that others imply misses them by a rounding error, along which the costs have no limit.

use linalg::{Mat, dense};
use robust_sdp_conic::cones::{Cone, identity, pieces};
use robust_sdp_conic::problem::Problem;
use robust_sdp_conic::tolerances::DEPENDENT_ROW;

use super::{description, queries};

/// A constraint may be loose if it holds this many units around a point of the set.
const FAR: f64 = 1e4;

/// More equalities times variables would take seconds to factor.
const MOST_FACTORED: usize = 1_000_000;

/// The `description` without the equalities that others imply. They must be able to hold together.
/// `scaled` has the same rows in scaled coordinates.
pub(super) fn without_implied(description: &Problem, scaled: &Problem) -> Problem {
    let equalities = pieces(&description.constraint_cones).filter(|(cone, _)| matches!(cone, Cone::Zero(_)));
    let rows: Vec<usize> = equalities.map(|(_, rows)| rows.start).collect();
    if rows.len() * scaled.variable_count() > MOST_FACTORED {
        return description.clone();
    }
    let mut normals = Mat::zeros(scaled.variable_count(), rows.len());
    for (k, &row) in rows.iter().enumerate() {
        let length = dense::norm(scaled.matrix.row_slices(row).1);
        scaled.matrix.row(row).for_each(|(variable, value)| normals[(variable, k)] = value / length);
    }
    let mut is_implied = vec![false; description.row_count()];
    rows.iter().for_each(|&row| is_implied[row] = true);
    linalg::independent_columns(normals.as_ref(), DEPENDENT_ROW)
        .into_iter()
        .for_each(|k| is_implied[rows[k]] = false);
    without(description, &is_implied)
}

/// The `description` without its loose constraints, if it has any. `scaled` is the same set in
/// scaled coordinates, and holds the point `x`.
pub(super) fn without_loose(description: &Problem, scaled: &Problem, x: &[f64]) -> Option<Problem> {
    let slacks = scaled.slacks(x);
    let mut is_loose = vec![false; scaled.row_count()];
    mark_held(scaled, &slacks, &vec![FAR; x.len()], &mut is_loose);
    let loose_rows = || (0..scaled.row_count()).filter(|&row| is_loose[row]);
    let mut used: Vec<_> = loose_rows().flat_map(|row| scaled.matrix.row(row).map(|entry| entry.0)).collect();
    used.sort_unstable();
    used.dedup();
    if used.is_empty() || used.len() > queries::MOST_BOXED_ENTRIES {
        return None;
    }

    // They are proved loose if they hold on the bounding box of the set without them.
    let rest = without(scaled, &is_loose);
    let mut reach = vec![0.0; x.len()];
    let extents = queries::extents(used.len(), |slopes| {
        let mut all = vec![0.0; x.len()];
        used.iter().zip(slopes).for_each(|(&variable, &slope)| all[variable] = slope);
        queries::maximizer(rest.clone(), &all).map(|end| used.iter().map(|&variable| end[variable]).collect())
    });
    for (&variable, (lower, upper)) in used.iter().zip(extents.ok()?) {
        reach[variable] = 2.0 * (upper - x[variable]).max(x[variable] - lower);
    }
    let mut holds = vec![false; is_loose.len()];
    mark_held(scaled, &slacks, &reach, &mut holds);
    loose_rows().all(|row| holds[row]).then(|| without(description, &is_loose))
}

/// Marks the inequalities with these `slacks` that still hold when each variable moves by its `reach`.
fn mark_held(set: &Problem, slacks: &[f64], reach: &[f64], marks: &mut [bool]) {
    for (cone, rows) in pieces(&set.constraint_cones).filter(|(cone, _)| !matches!(cone, Cone::Zero(_))) {
        let terms = rows.clone().flat_map(|row| set.matrix.row(row));
        let change: f64 = terms.map(|(variable, value)| value.abs() * reach[variable]).sum();
        let mut lowered = slacks[rows.clone()].to_vec();
        dense::add_scaled(&mut lowered, -change, &identity(&[cone]));
        marks[rows].fill(cone.violation(&lowered) == 0.0);
    }
}

fn without(set: &Problem, is_left_out: &[bool]) -> Problem {
    let mut rest = description::unconstrained(set.variable_count());
    for (cone, rows) in pieces(&set.constraint_cones).filter(|(_, rows)| !is_left_out[rows.start]) {
        rest.add_rows(cone, rows.map(|row| (set.matrix.row(row), set.offset[row])));
    }
    rest
}

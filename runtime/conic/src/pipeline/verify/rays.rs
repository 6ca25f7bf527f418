//! Checks that a direction is an improving ray. A Farkas ray is one of the dual problem.
//!
//! Each row is measured against its own terms, with no floor. So the test does not depend on units,
//! and a long ray cannot hide the small row that stops it. A solver's ray has noise where it should
//! have zeros, which fails such a test, so its small entries are dropped first.

use linalg::{SparseRows, dense};

use super::residuals::Tally;
use crate::cones::{Cone, cone_ranges, fit_to_cones};
use crate::problem::Problem;
use crate::tolerances;

/// An improving ray, and the largest error that it may have in a further row.
pub(super) struct Ray {
    pub direction: Vec<f64>,
    pub allowed: f64,
}

impl Ray {
    /// Whether a further inequality, a row of `matrix`, stops the ray.
    pub fn is_stopped_by(&self, matrix: &SparseRows, row: usize) -> bool {
        let terms: f64 = matrix.row(row).map(|(j, value)| (value * self.direction[j]).abs()).sum();
        matrix.row_dot(row, &self.direction) < -self.allowed * terms
    }
}

/// The rays of a scaled `problem` that lower `cost` and are `rough` without ever more of its small entries.
pub(super) fn rays<'a>(
    problem: &'a Problem,
    cost: &'a [f64],
    rough: &'a [f64],
    tolerance: f64,
) -> impl Iterator<Item = Ray> + 'a {
    const DROPPED_SHARES: [f64; 8] = [0.0, 1e-15, 1e-13, 1e-11, 1e-9, 1e-7, 1e-5, 1e-3];
    let is_usable = rough.len() == problem.variable_count() && rough.iter().all(|value| value.is_finite());
    let length = dense::max_abs(rough);
    let mut previous = Vec::new();
    DROPPED_SHARES.into_iter().filter(move |_| is_usable).filter_map(move |share| {
        let direction = without_small_entries(&problem.variable_cones, rough, share * length);
        if direction == previous {
            return None;
        }
        previous.clone_from(&direction);
        let terms = dense::dot_terms(cost, &direction);
        let progress = -dense::dot(cost, &direction) / terms;
        let allowed = tolerances::ray(progress, problem.is_curved(), tolerance);
        (progress > 0.0 && stays_in_cones(problem, &direction, allowed)).then_some(Ray { direction, allowed })
    })
}

fn without_small_entries(cones: &[Cone], ray: &[f64], least: f64) -> Vec<f64> {
    let mut ray: Vec<f64> = ray.iter().map(|&value| if value.abs() > least { value } else { 0.0 }).collect();
    cone_ranges(cones).for_each(|(cone, range)| cone.zero_bounded_entries(&mut ray[range]));
    ray
}

fn stays_in_cones(problem: &Problem, direction: &[f64], allowed: f64) -> bool {
    let row_terms = |row: usize| problem.matrix.row(row).map(|(j, value)| (value * direction[j]).abs()).sum();
    let values = [direction, &problem.matrix.multiply(direction)].concat();
    let sizes: Vec<f64> =
        direction.iter().map(|value| value.abs()).chain((0..problem.row_count()).map(row_terms)).collect();
    is_in_cones(&problem.cones().collect::<Vec<_>>(), values, sizes, allowed)
}

/// Whether `values` are in the `cones`, but for this share of the `sizes` of their terms.
pub(super) fn is_in_cones(cones: &[Cone], mut values: Vec<f64>, mut sizes: Vec<f64>, allowed: f64) -> bool {
    for (cone, range) in cone_ranges(cones).filter(|(cone, _)| cone.is_curved()) {
        // An entry that has cancelled may stand beside a diagonal entry with no terms at all.
        let values = &mut values[range.clone()];
        let sizes = &sizes[range];
        values
            .iter_mut()
            .zip(sizes)
            .filter(|(value, size)| value.abs() <= allowed * **size)
            .for_each(|entry| *entry.0 = 0.0);
        if cone.hides_violation(values, sizes, allowed) {
            return false;
        }
    }
    fit_to_cones(cones, &mut sizes);
    Tally::new(cones, &values, &sizes, None).worst <= allowed
}

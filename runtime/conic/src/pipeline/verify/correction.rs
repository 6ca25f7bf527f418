//! Corrects multipliers until they balance the costs to rounding, where that is possible.
//!
//! A solver's residual is either noise, or a true slope along which it stopped short. Only noise can be corrected.
//! The multipliers of inactive constraints are set to 0, and the others take Newton steps along the boundaries of
//! their cones: the least change, each relative to its own size, that removes the residual.

use std::ops::Range;

use linalg::{SparseRows, dense};

use super::multipliers::{Multipliers, move_inside};
use crate::cones::{Cone, pieces};
use crate::problem::Problem;
use crate::problem::quasidefinite::Quasidefinite;
use crate::solvers::Request;

/// A constraint counts as inactive if its multiplier is below this share of its slack. Each is tried in turn.
pub(super) const INACTIVE_RATIOS: [f64; 3] = [1e-4, 0.0, 1.0];

const MOST_STEPS: usize = 5;

/// Dependent equations need it. Conjugate gradients then undo it.
const REGULARIZATION: f64 = 1e-11;

const MOST_GRADIENTS: usize = 12;

/// A multiplier that falls below this share of itself in one step is on its way to 0.
const COLLAPSED: f64 = 1e-3;

pub(super) struct Correction<'a> {
    problem: &'a Problem,
    given: &'a Multipliers,
    current: Multipliers,
    /// Each linear entry and each curved cone, with its place among the multipliers.
    pieces: Vec<(Cone, Range<usize>)>,
    /// The positions of the pieces that were taken for inactive.
    dropped: Vec<usize>,
    steps: usize,
    /// The sum of the sizes of the charges after the last step.
    charge: f64,
}

impl<'a> Correction<'a> {
    /// The `slacks` are the variables and then the rows, at the point that the `given` multipliers came with.
    pub fn new(problem: &'a Problem, given: &'a Multipliers, slacks: &[f64], ratio: f64) -> Self {
        let cones: Vec<Cone> = problem.cones().collect();
        let pieces: Vec<_> = pieces(&cones).filter(|(cone, _)| !matches!(cone, Cone::Free(_))).collect();

        let is_inactive = |&position: &usize| {
            let (cone, range) = pieces[position].clone();
            ratio > 0.0
                && cone.has_inside(&slacks[range.clone()], dense::max_abs(&given.values[range]) / ratio)
        };
        let dropped: Vec<usize> = (0..pieces.len()).filter(is_inactive).collect();
        let mut current = given.clone();
        dropped.iter().for_each(|&position| current.values[pieces[position].1.clone()].fill(0.0));
        Self { problem, given, current, pieces, dropped, steps: 0, charge: f64::INFINITY }
    }

    /// The multipliers after one more step. `None` if the steps are used up, or cannot be taken.
    pub fn next(&mut self, request: &Request) -> Option<&Multipliers> {
        self.steps += 1;
        if self.steps > MOST_STEPS || request.is_stopped() {
            return None;
        }
        let problem = self.problem;
        let count = self.problem.variable_count();
        let directions = self.directions();
        let ones = vec![1.0; count];
        let columns: Vec<u32> = (0..count as u32).collect();
        let effects = directions.substituted(|entry| match entry.checked_sub(count) {
            None => Some((&columns[entry..=entry], &ones[..1])),
            Some(row) => Some(problem.matrix.row_slices(row)),
        });
        // Each variable has one equation, which is relative to what the directions can change in it.
        let mut equations = effects.transposed(count, 1.0);
        let sizes: Vec<f64> = (0..count).map(|j| dense::norm(equations.row_slices(j).1)).collect();
        equations.rescale(|j| 1.0 / sizes[j], |_| 1.0);

        let residuals = self.current.residuals(problem).into_iter().zip(&sizes);
        let right: Vec<f64> =
            residuals.map(|(residual, &size)| if size > 0.0 { residual / size } else { 0.0 }).collect();
        let step = least_change(&equations, directions.row_count(), right, request)?;

        let before = self.current.values.clone();
        directions.add_transposed_product(&mut self.current.values, 1.0, &step);
        for (cone, range) in self.pieces.iter().cloned() {
            let in_cone = &mut self.current.values[range.clone()];
            let size = dense::max_abs(&before[range]);
            move_inside(&[cone], in_cone);
            if dense::max_abs(in_cone) < COLLAPSED * size {
                in_cone.fill(0.0);
            }
        }
        Some(&self.current)
    }

    /// Tells from the `charges` after a step whether another is worth taking. If they fell little, the dropped
    /// multipliers of the most charged variables come back.
    pub fn learn(&mut self, charges: &[f64]) -> bool {
        let charge: f64 = charges.iter().map(|charge| charge.abs()).sum();
        let before = std::mem::replace(&mut self.charge, charge);
        if charge < 0.1 * before {
            return charge > 0.0;
        }
        let dropped = self.dropped.len();
        let count = charges.len();
        let least = 1e-3 * dense::max_abs(charges);
        let is_charged = |entry: usize| match entry.checked_sub(count) {
            None => charges[entry] > least,
            Some(row) => self.problem.matrix.row(row).any(|(variable, _)| charges[variable] > least),
        };
        for position in
            self.dropped.extract_if(.., |position| self.pieces[*position].1.clone().any(is_charged))
        {
            let range = self.pieces[position].1.clone();
            self.current.values[range.clone()].copy_from_slice(&self.given.values[range]);
        }
        self.dropped.len() < dropped
    }

    /// The ways in which the multipliers can change and, to first order, stay in their cones.
    fn directions(&self) -> SparseRows {
        let mut directions = SparseRows::new();
        for (cone, range) in &self.pieces {
            let in_cone = &self.current.values[range.clone()];
            let first = range.start;
            if in_cone.iter().all(|&value| value == 0.0) {
                continue;
            }
            let is_smooth = |(depth, normal): &(f64, Vec<f64>)| {
                depth.is_finite() && normal.iter().all(|slope| slope.is_finite())
            };
            // With no boundary to follow, only its size can change. The tangents of a matrix would be dense.
            let Some((depth, normal)) = cone.dual().boundary(in_cone).filter(is_smooth) else {
                directions.push_row(range.clone().zip(in_cone.iter().copied()));
                continue;
            };
            let mut sizes: Vec<f64> = in_cone.iter().map(|value| value.abs()).collect();
            cone.fit_sizes(&mut sizes);
            // One entry follows the others, so that the distance from the boundary stays.
            let pulls: Vec<f64> = normal.iter().zip(&sizes).map(|(slope, size)| slope * size).collect();
            let pivot =
                if matches!(cone, Cone::SecondOrder(_)) { 0 } else { dense::position_of_largest(&pulls) };
            for k in (0..in_cone.len()).filter(|&k| k != pivot) {
                directions.push_row([(first + k, sizes[k]), (first + pivot, -pulls[k] / normal[pivot])]);
            }
            directions.push_row([(first + pivot, depth / normal[pivot])]);
        }
        directions
    }
}

/// The shortest u of this `length` with `equations u = right`, by conjugate gradients on the normal equations.
fn least_change(
    equations: &SparseRows,
    length: usize,
    mut right: Vec<f64>,
    request: &Request,
) -> Option<Vec<f64>> {
    let system = Quasidefinite::new(vec![1.0; length], equations, REGULARIZATION);
    let mut factors = request.abandon_on_stop(system.seconds(), || system.factor()).ok()?.ok()?;
    let mut solution = vec![0.0; length];
    let mut best = (dense::norm(&right), solution.clone());
    let mut direction = vec![0.0; right.len()];
    let mut previous = f64::INFINITY;
    for _ in 0..MOST_GRADIENTS {
        let mut preconditioned = vec![0.0; length];
        preconditioned.extend(right.iter().map(|value| -value));
        factors.solve(&mut preconditioned);
        let mut descent = preconditioned.split_off(length);
        let slope = dense::dot(&right, &descent);
        dense::add_scaled(&mut descent, slope / previous, &direction);
        (direction, previous) = (descent, slope);
        let mut change = vec![0.0; length];
        equations.add_transposed_product(&mut change, 1.0, &direction);
        let step = slope
            / (dense::dot(&change, &change) + 1e-9 * REGULARIZATION * dense::dot(&direction, &direction));
        dense::add_scaled(&mut solution, step, &change);
        dense::add_scaled(&mut right, -step, &equations.multiply(&change));
        let error = dense::norm(&right);
        if error < best.0 && dense::max_abs(&solution) < 1e2 {
            best = (error, solution.clone());
        }
        if !error.is_finite() || error < f64::EPSILON {
            break;
        }
    }
    Some(best.1)
}

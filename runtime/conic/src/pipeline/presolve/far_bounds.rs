//! Leaves out bounds such as `x <= 1e12`, which stand for no bound at all.
//!
//! They would set the scale of the problem, and draw every variable that the objective leaves free
//! to half their size. An answer without them that happens to meet them is an answer with them: it
//! is optimal in a larger set, and their multipliers are 0.

use std::cell::LazyCell;

use linalg::{SparseRows, dense};

use crate::cones::{Cone, cone_ranges, cones_keeping, pieces};
use crate::pipeline::scaled::Scaled;
use crate::problem::Problem;
use crate::tolerances::FACE_TIE;

/// A bound is far if it is this many times further out than the nearest constant term, or than 1.
const FAR_RATIO: f64 = 1e5;
/// It is far from this distance on in any case.
const FAR_DISTANCE: f64 = 1e7;

/// But it is never far within this ratio of what another row demands of its variables, as a budget in dollars does.
const BEYOND_DEMAND: f64 = 10.0;

/// Inequalities `matrix x + offset >= 0`, in the user's units, that the solver is not shown.
#[derive(Clone, Default)]
pub(crate) struct Omitted {
    pub matrix: SparseRows,
    pub offset: Vec<f64>,
    /// By how much each may be missed before it is asked back.
    pub allowance: Vec<f64>,
    /// The number by which each is asked back.
    pub numbers: Vec<usize>,
}

impl Omitted {
    pub fn push(
        &mut self,
        number: usize,
        entries: impl IntoIterator<Item = (usize, f64)>,
        offset: f64,
        allowance: f64,
    ) {
        self.matrix.push_row(entries);
        self.allowance.push(allowance);
        self.offset.push(offset);
        self.numbers.push(number);
    }

    /// Adds every linear inequality of a problem, eased by `slack` in its own units. On a face that is a little
    /// off, one that vanishes throughout would otherwise cut it.
    pub fn push_inequalities(&mut self, Scaled { problem, scaling, .. }: &Scaled, slack: f64) {
        const FIRST_NUMBER: usize = usize::MAX / 2;
        let cones: Vec<Cone> = problem.cones().collect();
        let first_row = problem.variable_count();
        let allowance = (10.0 * slack).max(FACE_TIE);
        for (_, entries) in cone_ranges(&cones).filter(|(cone, _)| cone.is_proper() && !cone.is_curved()) {
            for entry in entries {
                let for_user =
                    |(variable, value): (usize, f64)| (variable, value / scaling.variables[variable]);
                match entry.checked_sub(first_row) {
                    None => self.push(FIRST_NUMBER + entry, [for_user((entry, 1.0))], slack, allowance),
                    Some(row) => self.push(
                        FIRST_NUMBER + entry,
                        problem.matrix.row(row).map(for_user),
                        problem.offset[row] + slack,
                        allowance,
                    ),
                }
            }
        }
    }

    /// Those whose numbers are `wanted`.
    pub fn filtered(&self, wanted: impl Fn(usize) -> bool) -> Self {
        let mut kept = Self::default();
        for (row, &number) in self.numbers.iter().enumerate().filter(|(_, number)| wanted(**number)) {
            kept.push(number, self.matrix.row(row), self.offset[row], self.allowance[row]);
        }
        kept
    }

    /// The numbers of those that `x` breaks, or of the few thousand that it breaks most.
    pub fn broken_at(&self, x: &[f64]) -> Vec<usize> {
        const MOST: usize = 5000;
        let value = |row: usize| self.matrix.row_dot(row, x) + self.offset[row];
        let mut broken: Vec<usize> =
            (0..self.numbers.len()).filter(|&row| value(row) < -self.allowance[row]).collect();
        if broken.len() > MOST {
            broken.select_nth_unstable_by(MOST, |&a, &b| value(a).total_cmp(&value(b)));
        }
        broken.into_iter().take(MOST).map(|row| self.numbers[row]).collect()
    }

    /// The numbers of the nearest of some `rows`. Bounds of one magnitude tend to bind together.
    pub fn nearest(&self, rows: impl Iterator<Item = usize> + Clone) -> Vec<usize> {
        const SAME_MAGNITUDE: f64 = 1e3;
        let distance = |row: usize| distance(&self.matrix, &self.offset, row).abs();
        let least = rows.clone().map(distance).fold(f64::INFINITY, f64::min);
        rows.filter(|&row| distance(row) <= SAME_MAGNITUDE * least).map(|row| self.numbers[row]).collect()
    }
}

/// How far from 0 a row's constant term puts it.
fn distance(matrix: &SparseRows, offset: &[f64], row: usize) -> f64 {
    offset[row] / dense::max_abs(matrix.row_slices(row).1)
}

/// For each variable, the furthest that it would have to go from 0 to meet one linear row by itself.
fn demands(problem: &Problem) -> Vec<f64> {
    let mut demands = vec![0.0_f64; problem.variable_count()];
    for (cone, rows) in pieces(&problem.constraint_cones).filter(|(cone, _)| cone.is_linear()) {
        let miss = cone.violation(&problem.offset[rows.clone()]);
        let steepest = dense::max_abs(problem.matrix.row_slices(rows.start).1);
        problem
            .matrix
            .row(rows.start)
            .for_each(|(variable, _)| demands[variable] = demands[variable].max(miss / steepest));
    }
    demands
}

/// Frees the rows that are far bounds, but for those that are `restored`, and returns them.
pub(super) fn omit(problem: &mut Problem, is_restored: impl Fn(usize) -> bool) -> Omitted {
    let mut omitted = Omitted::default();
    // The simplex method minds no far bound, and a search over unbounded integers need not end.
    if !problem.integers.is_empty() {
        return omitted;
    }
    let distance = |row: usize| distance(&problem.matrix, &problem.offset, row);
    let constants = (0..problem.row_count()).filter(|&row| problem.offset[row] != 0.0);
    let nearest = constants.map(|row| distance(row).abs()).fold(f64::INFINITY, f64::min);
    let far = (FAR_RATIO * nearest.max(1.0)).min(FAR_DISTANCE);
    let inequalities = pieces(&problem.constraint_cones).filter(|(cone, _)| matches!(cone, Cone::Nonneg(_)));
    let demands = LazyCell::new(|| demands(problem));
    let is_far = |row: usize| {
        let is_beyond = |(variable, factor): (usize, f64)| {
            problem.offset[row] > BEYOND_DEMAND * factor.abs() * demands[variable]
        };
        distance(row) >= far && problem.matrix.row(row).all(is_beyond)
    };
    for row in inequalities.map(|(_, rows)| rows.start).filter(|&row| is_far(row) && !is_restored(row)) {
        omitted.push(row, problem.matrix.row(row), problem.offset[row], 0.0);
    }
    if !omitted.numbers.is_empty() {
        let mut is_kept = vec![true; problem.row_count()];
        let mut matrix = SparseRows::new();
        omitted.numbers.iter().for_each(|&row| (is_kept[row], problem.offset[row]) = (false, 0.0));
        (0..is_kept.len()).for_each(|row| matrix.push_row(problem.matrix.row(row).filter(|_| is_kept[row])));
        (problem.matrix, problem.constraint_cones) =
            (matrix, cones_keeping(&problem.constraint_cones, &is_kept));
    }
    omitted
}

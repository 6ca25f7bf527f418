//! The bounding box of a small polytope, by the simplex method on a dense tableau.
//!
//! Each end of the box is a linear program over the same set. A few pivots from one vertex cost far less than an
//! interior-point solve.

use linalg::{dense, parallel};
use robust_sdp_conic::cones::{Cone, pieces};
use robust_sdp_conic::problem::Problem;
use robust_sdp_conic::tolerances::TABLEAU_ZERO;

/// A larger tableau would make each pivot slower than a sparse solve's iteration.
const MOST_ENTRIES: usize = 1 << 18;

/// Each quantity as an affine function of the nonbasic ones, which are 0 at the present point.
#[derive(Clone)]
struct Tableau {
    /// The rows of the set, and then its variables. Each has a slope for each nonbasic quantity, and then its value.
    entries: Vec<f64>,
    width: usize,
    row_count: usize,
    /// For each nonbasic quantity, whether it may rise. The slack of an equality may not.
    can_rise: Vec<bool>,
}

/// The least and the largest value of the first `count` variables of a scaled `set` that holds the `point`.
/// `None` unless the set is a small bounded polytope on which the pivots go well.
pub(super) fn extents(set: &Problem, point: &[f64], count: usize) -> Option<Vec<(f64, f64)>> {
    let entries = (set.row_count() + point.len()) * point.len();
    if entries > MOST_ENTRIES || !set.cones().all(Cone::is_linear) {
        return None;
    }
    let vertex = Tableau::at_vertex(set, point)?;
    let end = |variable: usize, sign: f64| {
        let x = vertex.clone().maximizer(set.row_count() + variable, sign)?;
        let slacks = set.slacks(&x);
        pieces(&set.constraint_cones)
            .all(|(cone, row)| cone.violation(&slacks[row]) <= TABLEAU_ZERO)
            .then(|| x[variable])
    };
    parallel::map(0..count, |variable| end(variable, -1.0).zip(end(variable, 1.0))).into_iter().collect()
}

impl Tableau {
    /// Moves from `point` along each variable in turn, until a row stops it.
    fn at_vertex(set: &Problem, point: &[f64]) -> Option<Self> {
        let count = point.len();
        let row_count = set.row_count();
        let width = count + 1;
        let mut tableau = Self {
            entries: vec![0.0; (row_count + count) * width],
            width,
            row_count,
            can_rise: vec![true; count],
        };
        let mut rows = tableau.entries.chunks_mut(width);
        let mut equalities = Vec::new();
        for (((cone, range), slack), place) in
            pieces(&set.constraint_cones).zip(set.slacks(point)).zip(&mut rows)
        {
            if cone != Cone::Free(1) {
                set.matrix.row(range.start).for_each(|(variable, value)| place[variable] = value);
                place[count] = slack;
            }
            equalities.extend((cone == Cone::Zero(1)).then_some(range.start));
        }
        for (variable, signed) in rows.enumerate() {
            (signed[variable], signed[count]) = (1.0, point[variable]);
        }
        for row in equalities {
            let size = |&column: &usize| tableau.row(row)[column].abs();
            let open = (0..count).filter(|&column| tableau.can_rise[column]);
            if let Some(column) =
                open.max_by(|a, b| size(a).total_cmp(&size(b))).filter(|column| size(column) > TABLEAU_ZERO)
            {
                tableau.pivot(row, column);
                tableau.can_rise[column] = false;
            }
        }
        for column in 0..count {
            if tableau.can_rise[column] {
                let row = tableau.blocking_row(column, 1.0).or_else(|| tableau.blocking_row(column, -1.0))?;
                tableau.pivot(row, column);
            }
        }
        Some(tableau)
    }

    fn row(&self, row: usize) -> &[f64] {
        &self.entries[row * self.width..][..self.width]
    }

    /// The vertex at which `sign` times the quantity in `row` is largest, by Dantzig's rule.
    fn maximizer(mut self, row: usize, sign: f64) -> Option<Vec<f64>> {
        // A degenerate vertex can make it cycle.
        for _ in 0..10 * self.row_count {
            let gain = |&column: &usize| sign * self.row(row)[column];
            let open = (0..self.width - 1).filter(|&column| self.can_rise[column]);
            let Some(column) =
                open.max_by(|a, b| gain(a).total_cmp(&gain(b))).filter(|column| gain(column) > TABLEAU_ZERO)
            else {
                return Some(
                    self.entries
                        .chunks(self.width)
                        .skip(self.row_count)
                        .map(|tableau_row| tableau_row[self.width - 1])
                        .collect(),
                );
            };
            self.pivot(self.blocking_row(column, 1.0)?, column);
        }
        None
    }

    /// The row that first reaches 0 as a nonbasic quantity moves the way of `sign`. A tie goes to the larger pivot.
    fn blocking_row(&self, column: usize, sign: f64) -> Option<usize> {
        let falling = (0..self.row_count).filter(|&row| sign * self.row(row)[column] < -TABLEAU_ZERO);
        let step = |row: usize| {
            (self.row(row)[self.width - 1].max(0.0) + 1e-4 * TABLEAU_ZERO) / self.row(row)[column].abs()
        };
        falling.map(|row| (step(row), row)).min_by(|a, b| a.0.total_cmp(&b.0)).map(|least| least.1)
    }

    /// Makes the slack of `row` nonbasic, in place of the quantity in `column`.
    fn pivot(&mut self, row: usize, column: usize) {
        let mut leaving = self.row(row).to_vec();
        let pivot = leaving[column];
        leaving[column] -= 1.0;
        for tableau_row in
            self.entries.chunks_mut(self.width).filter(|tableau_row| tableau_row[column] != 0.0)
        {
            dense::add_scaled(tableau_row, -tableau_row[column] / pivot, &leaving);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_box_of_a_triangle_in_space_has_the_extremes_of_its_corners() {
        // The corners are (0, 0, 1), (4, 0, 5) and (1, 3, -1).
        let mut set = Problem::default();
        set.add_variables(Cone::Free(3));
        set.add_row(Cone::Nonneg, [(1, 1.0)], 0.0);
        set.add_row(Cone::Zero, [(0, 1.0), (1, -1.0), (2, -1.0)], 1.0);
        set.add_row(Cone::Nonneg, [(0, 3.0), (1, -1.0)], 0.0);
        set.add_row(Cone::Nonneg, [(0, -1.0), (1, -1.0)], 4.0);
        let found = extents(&set, &[2.0, 1.0, 2.0], 3).unwrap();
        for (found, exact) in found.into_iter().zip([(0.0, 4.0), (0.0, 3.0), (-1.0, 5.0)]) {
            assert!((found.0 - exact.0).abs() + (found.1 - exact.1).abs() < 1e-12, "{found:?}");
        }
    }
}

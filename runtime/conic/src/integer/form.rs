//! A mixed-integer conic program as the search works on it.

use std::ops::Range;

use linalg::{SparseRows, dense};

use crate::cones::{Cone, cone_ranges, pieces};
use crate::pipeline;
use crate::pipeline::Floors;
use crate::problem::conversion::Conversion;
use crate::problem::{Problem, Scaling};
use crate::tolerances::GAP_FLOOR;

pub(super) struct Form {
    /// A minimization in the user's variables and units. The variables are free: their cones have become rows.
    pub problem: Problem,
    /// Each linear row by itself, and each curved cone whole.
    pub pieces: Vec<(Cone, Range<usize>)>,
    pub is_integer: Vec<bool>,
    /// Rows that are nowhere negative: the linear ones, and those that the curved cones imply.
    pub inequalities: SparseRows,
    pub constants: Vec<f64>,
    /// The inequalities that hold each variable.
    pub uses: SparseRows,
    /// Units in which the typical number is 1. `None` if the numbers are too far apart for any.
    pub scaling: Option<Scaling>,
    pub floors: Floors,
    /// Every value of the cost is a multiple of this. 0 if it can be anything.
    pub step: f64,
}

/// Beyond this ratio between scaled numbers, fixed tolerances no longer tell the small ones from error.
const WIDEST_RANGE: f64 = 1e7;

impl Form {
    pub fn new(given: &Problem, tolerance: f64) -> Self {
        let count = given.variable_count();
        let mut problem = Problem { variable_cones: vec![Cone::Free(count)], ..given.clone() };
        problem.set_cost(given.cost());
        for (cone, range) in
            cone_ranges(&given.variable_cones).filter(|(cone, _)| !matches!(cone, Cone::Free(_)))
        {
            problem.add_rows(cone, range.map(|variable| ([(variable, 1.0)], 0.0)));
        }
        loosen_integer_cones(&mut problem, tolerance);
        Self::of_free(Conversion::new(&problem, Cone::is_nonsymmetric).map_or(problem, |(_, plain)| plain))
    }

    /// For a minimization whose variables are free.
    pub fn of_free(problem: Problem) -> Self {
        let count = problem.variable_count();
        let mut is_integer = vec![false; count];
        problem.integers.iter().for_each(|&variable| is_integer[variable] = true);
        let is_kept =
            |(cone, range): &(Cone, Range<usize>)| !matches!(cone, Cone::Free(_)) && !range.is_empty();
        let simplest = |(cone, range): (Cone, Range<usize>)| {
            (if cone.is_curved() || cone.is_linear() { cone } else { Cone::Nonneg(1) }, range)
        };
        let pieces: Vec<_> = pieces(&problem.constraint_cones).filter(is_kept).map(simplest).collect();
        let (inequalities, constants) = implied_inequalities(&problem, &pieces);
        // A curved cone needs units of its own, which the integers must follow.
        let (scaled, scaling, floors) =
            pipeline::scaled(if problem.is_curved() { problem.relaxation() } else { problem.clone() });
        Self {
            uses: inequalities.transposed(count, 1.0),
            scaling: (!is_wide(&scaled)).then_some(scaling),
            floors,
            step: common_step(&problem.objective, &is_integer),
            problem,
            pieces,
            is_integer,
            inequalities,
            constants,
        }
    }

    /// What a difference in cost is relative to, at `x`.
    pub fn scale(&self, x: &[f64]) -> f64 {
        let typical = self.scaling.as_ref().map_or(f64::INFINITY, |scaling| GAP_FLOOR * scaling.objective);
        self.floors.value_size(&self.problem, x).min(typical).max(self.problem.value(x).abs())
    }
}

/// A cone on integers alone has nothing left to solve for at a leaf, and is often met on its boundary, where data
/// such as 0.333333333 would break it. So its diagonal gets half the tolerance, in the bounds as well as at the leaves.
fn loosen_integer_cones(problem: &mut Problem, tolerance: f64) {
    let Problem { matrix, offset, constraint_cones, integers, .. } = problem;
    for (cone, range) in
        cone_ranges(constraint_cones).filter(|(cone, _)| cone.is_curved() && !cone.is_nonsymmetric())
    {
        if range
            .clone()
            .flat_map(|row| matrix.row(row))
            .all(|(variable, _)| integers.binary_search(&variable).is_ok())
        {
            cone.diagonal().for_each(|entry| {
                offset[range.start + entry] += 0.5 * tolerance * offset[range.start + entry].abs()
            });
        }
    }
}

/// Whether, in a `scaled` problem, the costs or the constants lie very far apart, as a "big M" row can leave them.
fn is_wide(scaled: &Problem) -> bool {
    dense::max_abs(&scaled.objective) > WIDEST_RANGE * dense::min_nonzero_abs(&scaled.objective) || {
        let sizes = (0..scaled.row_count())
            .filter(|&row| scaled.offset[row] != 0.0)
            .map(|row| scaled.offset[row] / dense::max_abs(scaled.matrix.row_slices(row).1));
        let sizes: Vec<_> = sizes.filter(|size| size.is_finite()).collect();
        dense::max_abs(&sizes) > WIDEST_RANGE * WIDEST_RANGE * dense::min_nonzero_abs(&sizes)
    }
}

fn implied_inequalities(problem: &Problem, pieces: &[(Cone, Range<usize>)]) -> (SparseRows, Vec<f64>) {
    let mut rows = SparseRows::new();
    let mut constants = Vec::new();
    let mut add = |parts: &[(usize, f64)]| {
        rows.push_row(parts.iter().flat_map(|&(row, sign)| {
            problem.matrix.row(row).map(move |(column, value)| (column, sign * value))
        }));
        constants.push(parts.iter().map(|&(row, sign)| sign * problem.offset[row]).sum());
    };
    for (cone, range) in pieces {
        let first = range.start;
        if let Cone::Zero(_) = cone {
            [1.0, -1.0].into_iter().for_each(|sign| add(&[(first, sign)]));
        }
        cone.diagonal().for_each(|entry| add(&[(first + entry, 1.0)]));
        if let Cone::SecondOrder(_) = cone {
            // The head bounds each entry. That is of use for an entry that is one variable.
            let is_short =
                |&row: &usize| problem.matrix.row(row).len() == 1 && problem.matrix.row(first).len() <= 2;
            for row in range.clone().skip(1).filter(is_short) {
                [1.0, -1.0].into_iter().for_each(|sign| add(&[(first, 1.0), (row, sign)]));
            }
        }
    }
    (rows, constants)
}

/// The greatest common divisor of costs that are whole numbers, and fall on integers alone.
fn common_step(costs: &[f64], is_integer: &[bool]) -> f64 {
    let mut step = 0.0;
    for (cost, &is_integer) in costs.iter().zip(is_integer).filter(|(cost, _)| **cost != 0.0) {
        if !is_integer || cost.fract() != 0.0 {
            return 0.0;
        }
        let mut other = cost.abs();
        while other > 0.0 {
            (step, other) = (other, step % other);
        }
    }
    step
}

//! A linear conic program as MILP solvers take it: columns with bounds, and rows.

use crate::cones::{Cone, cone_ranges};
use crate::problem::Problem;

/// How far from whole an integer may be, and how far a scaled row may miss.
pub(super) const SLACK: f64 = 1e-9;

pub(super) struct Linear {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
}

pub(super) struct Column {
    pub cost: f64,
    pub lower: f64,
    pub upper: f64,
    pub is_integer: bool,
}

/// A row of the program's matrix is at least, or exactly, `least`.
pub(super) struct Row {
    pub position: usize,
    pub least: f64,
    pub is_equality: bool,
}

impl Linear {
    /// A row on one integer alone becomes a bound, which branching uses better.
    pub fn new(problem: &Problem) -> Self {
        let mut columns = Vec::with_capacity(problem.variable_count());
        for (cone, range) in cone_ranges(&problem.variable_cones) {
            let (lower, upper) = cone.entry_range();
            let costs = problem.objective[range].iter();
            columns.extend(costs.map(|&cost| Column { cost, lower, upper, is_integer: false }));
        }
        problem.integers.iter().for_each(|&column| columns[column].is_integer = true);
        let mut rows = Vec::new();
        for (cone, range) in cone_ranges(&problem.constraint_cones) {
            for position in range.filter(|_| !matches!(cone, Cone::Free(_))) {
                let least = -problem.offset[position];
                let is_equality = matches!(cone, Cone::Zero(_));
                match problem.matrix.row_slices(position) {
                    (&[column], &[factor]) if columns[column as usize].is_integer => {
                        let column = &mut columns[column as usize];
                        let end = least / factor;
                        let slack = SLACK + 4.0 * f64::EPSILON * end.abs();
                        if is_equality || factor > 0.0 {
                            column.lower = column.lower.max((end - slack).ceil());
                        }
                        if is_equality || factor < 0.0 {
                            column.upper = column.upper.min((end + slack).floor());
                        }
                    }
                    _ => rows.push(Row { position, least, is_equality }),
                }
            }
        }
        Self { columns, rows }
    }

    pub fn has_empty_range(&self) -> bool {
        self.columns.iter().any(|column| column.lower > column.upper)
    }
}

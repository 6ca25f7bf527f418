//! Rewrites a conic program as SDPA's: minimize `c'x`, with `sum_i x_i F_i - F_0` semidefinite.
//!
//! Each cone becomes a block. An equality is two opposite entries of a diagonal block, and
//! `t >= |u|` is the arrow matrix `[t u'; u tI]`. Rewriting the dual program in the same way makes
//! the variables SDPA's Y: the multipliers' cones turn into slacks, and the opposite entries into
//! the two parts of a free variable.

use std::iter::once;

use linalg::{packed, sort_by_number};
use robust_sdp_conic::cones::{Cone, cone_ranges};
use robust_sdp_conic::problem::{Problem, Sense};

use super::Block;

/// An entry in the upper triangle of a block of `F_matrix`. All but `matrix` count from 0.
pub(super) struct Entry {
    pub matrix: usize,
    pub block: usize,
    pub row: usize,
    pub column: usize,
    pub value: f64,
    /// Whether `value` is the entry times √2.
    pub is_scaled: bool,
}

#[derive(Default)]
pub(super) struct Encoding {
    pub objective: Vec<f64>,
    /// The entries of x that are whole numbers.
    pub integers: Vec<usize>,
    pub blocks: Vec<Block>,
    /// In the order of their matrices.
    pub entries: Vec<Entry>,
    /// Whether the program's variables are Y rather than x.
    pub is_dual: bool,
    /// Whether the optimal value is the negative of the program's.
    pub is_negated: bool,
    /// Whether a last variable was added to carry the objective's constant.
    pub has_constant: bool,
}

/// A solver's work grows with the cube of the number of matrices, so the form with fewer is chosen.
/// A tie goes to the form that keeps the sign of the value.
pub(super) fn encode(problem: &Problem) -> Encoding {
    let (variables, rows) = (problem.variable_count(), problem.row_count());
    let is_dual_smaller = rows < variables || (rows == variables && problem.sense == Sense::Maximize);
    // Only entries of x can be declared whole.
    if is_dual_smaller && problem.integers.is_empty() {
        Encoding { is_dual: true, ..encode_as_x(&problem.dual()) }
    } else {
        encode_as_x(problem)
    }
}

fn encode_as_x(problem: &Problem) -> Encoding {
    let mut encoding = Encoding {
        objective: problem.cost(),
        integers: problem.integers.clone(),
        is_negated: problem.sense == Sense::Maximize,
        ..Default::default()
    };
    for (cone, rows) in cone_ranges(&problem.constraint_cones) {
        encoding.add_cone(cone, rows.map(|row| terms(problem.offset[row], problem.matrix.row(row))));
    }
    for (cone, variables) in cone_ranges(&problem.variable_cones) {
        encoding.add_cone(cone, variables.map(|variable| terms(0.0, once((variable, 1.0)))));
    }
    encoding.mention_unused_variables();
    // The format needs at least one variable.
    if problem.constant != 0.0 || encoding.objective.is_empty() {
        encoding.add_constant(problem.sense.cost_sign() * problem.constant);
    }
    sort_by_number(&mut encoding.entries, |entry| entry.matrix as f64);
    encoding
}

/// An affine function of x, as the nonzero value that each matrix takes.
trait Terms: Iterator<Item = (usize, f64)> + Clone {}
impl<T: Iterator<Item = (usize, f64)> + Clone> Terms for T {}

fn terms(constant: f64, coefficients: impl Terms) -> impl Terms {
    let coefficients = coefficients.map(|(variable, value)| (variable + 1, value));
    once((0, -constant)).chain(coefficients).filter(|term| term.1 != 0.0)
}

impl Encoding {
    fn add_cone(&mut self, cone: Cone, rows: impl Iterator<Item = impl Terms>) {
        match cone {
            _ if cone.dimension() == 0 => {}
            // The caller has converted or refused all but the first.
            Cone::Free(_)
            | Cone::RotatedSecondOrder(_)
            | Cone::Exponential
            | Cone::DualExponential
            | Cone::Power(_)
            | Cone::DualPower(_) => {}
            Cone::Nonneg(_) => rows.for_each(|row| self.add_inequality(row)),
            Cone::Zero(_) => {
                for row in rows {
                    self.add_inequality(row.clone());
                    self.add_inequality(row.map(|(matrix, value)| (matrix, -value)));
                }
            }
            Cone::SecondOrder(order) => {
                self.blocks.push(Block { order, is_diagonal: false });
                for (column, row) in rows.enumerate() {
                    match column {
                        0 => (0..order).for_each(|i| self.set((i, i), row.clone(), false)),
                        _ => self.set((0, column), row, false),
                    }
                }
            }
            Cone::Psd(order) => {
                self.blocks.push(Block { order, is_diagonal: false });
                for (index, row) in rows.enumerate() {
                    let (i, j) = packed::position(index);
                    self.set((i, j), row, i != j);
                }
            }
        }
    }

    /// Sets an entry of the last block.
    fn set(&mut self, (row, column): (usize, usize), terms: impl Terms, is_scaled: bool) {
        let block = self.blocks.len() - 1;
        self.entries.extend(terms.map(|(matrix, value)| Entry {
            matrix,
            block,
            row,
            column,
            value,
            is_scaled,
        }));
    }

    /// Extends the diagonal block at the end, or starts one.
    fn add_inequality(&mut self, terms: impl Terms) {
        // `0 >= 0` says nothing, and would leave the problem with no interior.
        if terms.clone().next().is_none() {
            return;
        }
        let order = self.blocks.pop_if(|block| block.is_diagonal).map_or(0, |block| block.order);
        self.blocks.push(Block { order: order + 1, is_diagonal: true });
        self.set((order, order), terms, false);
    }

    /// CSDP refuses an empty matrix. Its variable gets bounds that change no optimal value, which
    /// keeps the numbering: -1 and 1, without the one that its cost pushes against.
    fn mention_unused_variables(&mut self) {
        let mut is_used = vec![false; self.objective.len() + 1];
        self.entries.iter().for_each(|entry| is_used[entry.matrix] = true);
        for variable in (0..self.objective.len()).filter(|variable| !is_used[variable + 1]) {
            let cost = self.objective[variable];
            for direction in [1.0, -1.0].into_iter().filter(|direction| direction * cost <= 0.0) {
                self.add_inequality(terms(1.0, once((variable, direction))));
            }
        }
    }

    /// The format has no constant term, so a new variable costs 1 and is at least the constant.
    fn add_constant(&mut self, constant: f64) {
        self.add_inequality(terms(-constant, once((self.objective.len(), 1.0))));
        self.objective.push(1.0);
        self.has_constant = true;
    }
}

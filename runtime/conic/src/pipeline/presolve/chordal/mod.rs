//! Chordal decomposition: a large sparse semidefinite cone becomes small ones on the cliques of its pattern.
//!
//! A matrix with a chordal pattern is semidefinite exactly when it is a sum of semidefinite matrices on
//! the cliques (Agler, Helton, McCullough and Rodman). Where two cliques overlap, a new variable moves a
//! share of the entry from one to the other. The multipliers are then known on the pattern alone, and have
//! a semidefinite completion (Grone, Johnson, Sá and Wolkowicz). For a matrix variable all this is done to the dual.

mod cliques;
mod completion;

use std::ops::Range;

use linalg::{SparseRows, packed};

use self::cliques::CliqueTree;
use super::reduction::{Reduced, Reduction};
use crate::cones::{Cone, cone_ranges, push_cone};
use crate::problem::Problem;

/// Of the matrix inequalities of a problem.
pub(super) struct Decomposition {
    variables: usize,
    /// Each constraint cone's rows, and its cliques if it is decomposed.
    blocks: Vec<(Range<usize>, Option<CliqueTree>)>,
}

impl Decomposition {
    /// `None` if no matrix inequality gains by it.
    pub fn of_rows(problem: &Problem) -> Option<(Self, Reduced)> {
        let is_used = |row: usize| problem.offset[row] != 0.0 || problem.matrix.row(row).len() > 0;
        let blocks = plan(&problem.constraint_cones, is_used).filter(|_| problem.variable_count() > 0)?;
        let this = Self { variables: problem.variable_count(), blocks };
        let reduced = this.apply(problem);
        Some((this, reduced))
    }

    fn apply(&self, problem: &Problem) -> Reduced {
        let (objective, variable_cones) = (problem.objective.clone(), problem.variable_cones.clone());
        let mut reduced = Problem { objective, variable_cones, sense: problem.sense, ..Problem::default() };
        let mut row_sources = Vec::new();
        for (&cone, (rows, tree)) in problem.constraint_cones.iter().zip(&self.blocks) {
            let Some(CliqueTree { cliques, .. }) = tree else {
                reduced
                    .add_rows(cone, rows.clone().map(|row| (problem.matrix.row(row), problem.offset[row])));
                row_sources.extend(rows.clone());
                continue;
            };
            // For each clique, what its children take from its entries. Children come first.
            let mut taken = vec![Vec::new(); cliques.len()];
            for (k, clique) in cliques.iter().enumerate() {
                let mut overlaps = std::mem::take(&mut taken[k]);
                overlaps.sort_unstable();
                let mut overlaps = overlaps.into_iter().peekable();
                for (entry, (i, j, is_shared)) in clique.entries().enumerate() {
                    let row = rows.start + packed::index(i, j);
                    let mut terms: Vec<(usize, f64)> = Vec::new();
                    if let (true, Some(parent)) = (is_shared, clique.parent) {
                        let share = reduced.add_variables(Cone::Free(1));
                        taken[parent].push((cliques[parent].position(i, j), share));
                        terms.push((share, 1.0));
                    } else {
                        terms.extend(problem.matrix.row(row));
                    }
                    terms.extend(
                        std::iter::from_fn(|| overlaps.next_if(|overlaps| overlaps.0 == entry))
                            .map(|overlaps| (overlaps.1, -1.0)),
                    );
                    reduced.push_row(terms, if is_shared { 0.0 } else { problem.offset[row] });
                    row_sources.push(row);
                }
                push_cone(
                    &mut reduced.constraint_cones,
                    if clique.order() == 1 { Cone::Nonneg(1) } else { Cone::Psd(clique.order()) },
                );
            }
        }
        let variable_sources =
            (0..reduced.variable_count()).map(|j| if j < self.variables { j } else { 0 }).collect();
        Reduced { problem: reduced, variable_sources, row_sources }
    }
}

/// For each cone its entries, and its cliques if those are much cheaper. `None` if none has any.
fn plan(cones: &[Cone], is_used: impl Fn(usize) -> bool) -> Option<Vec<(Range<usize>, Option<CliqueTree>)>> {
    let block = |(cone, range): (Cone, Range<usize>)| {
        let tree = cone
            .matrix_order()
            .and_then(|order| CliqueTree::new(order, |entry| is_used(range.start + entry)));
        (range, tree)
    };
    let blocks: Vec<_> = cone_ranges(cones).map(block).collect();
    blocks.iter().any(|block| block.1.is_some()).then_some(blocks)
}

impl Reduction for Decomposition {
    fn carry(&self, functions: SparseRows) -> SparseRows {
        functions
    }

    fn point(&self, mut x: Vec<f64>) -> Vec<f64> {
        x.truncate(self.variables);
        x
    }

    fn multipliers(&self, y: Vec<f64>) -> Vec<f64> {
        let mut whole = Vec::with_capacity(self.blocks.last().map_or(0, |last| last.0.end));
        let mut rest = &y[..];
        for (rows, tree) in &self.blocks {
            let of_cone;
            (of_cone, rest) = rest.split_at(tree.as_ref().map_or(rows.len(), CliqueTree::entry_count));
            match tree {
                Some(tree) => completion::complete(tree, of_cone, &mut whole),
                None => whole.extend(of_cone),
            }
        }
        whole
    }
}

/// The decomposition of the dual, which splits the matrix variables. It has one of many completions
/// for a point, so it cannot tell an optimal face.
pub(super) struct OfDual {
    dual: Decomposition,
    /// For each variable of the output, the one of the input that it equals.
    sources: Vec<usize>,
}

impl OfDual {
    /// `None` if no matrix variable of the minimization gains by it.
    pub fn new(problem: &Problem) -> Option<(Self, Reduced)> {
        let mut is_used: Vec<bool> = problem.objective.iter().map(|&cost| cost != 0.0).collect();
        (0..problem.row_count())
            .flat_map(|row| problem.matrix.row(row))
            .for_each(|entry| is_used[entry.0] = true);
        let blocks = plan(&problem.variable_cones, |variable| is_used[variable])
            .filter(|_| problem.row_count() > 0)?;
        let dual = Decomposition { variables: problem.row_count(), blocks };
        let Reduced { problem, variable_sources, row_sources } = dual.apply(&problem.dual());
        let this = Self { dual, sources: row_sources.clone() };
        Some((
            this,
            Reduced { problem: problem.dual(), variable_sources: row_sources, row_sources: variable_sources },
        ))
    }
}

impl Reduction for OfDual {
    /// For functions of the entries in the pattern.
    fn carry(&self, functions: SparseRows) -> SparseRows {
        let places: std::collections::HashMap<usize, usize> = self.sources.iter().copied().zip(0..).collect();
        let mut carried = SparseRows::new();
        for row in 0..functions.row_count() {
            carried.push_row(
                functions.row(row).filter_map(|(variable, value)| Some((*places.get(&variable)?, value))),
            );
        }
        carried
    }

    fn point(&self, x: Vec<f64>) -> Vec<f64> {
        self.dual.multipliers(x)
    }

    fn multipliers(&self, y: Vec<f64>) -> Vec<f64> {
        self.dual.point(y)
    }
}

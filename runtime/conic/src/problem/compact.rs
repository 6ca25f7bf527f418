//! A standard form with only the entries that its data touch.
//!
//! The dual slack `c - A'y` of a semidefinite block is zero wherever all data are. So c, A and z
//! are kept on that pattern, and only X is ever dense. A block whose pattern falls apart into
//! unconnected parts is as good as one block for each part.

use std::ops::Range;

use linalg::{SparseRows, UnionFind, packed, sort_by_number};

use super::standard::StandardForm;
use crate::cones::{Cone, cone_ranges};

pub(crate) struct Compact {
    /// The longest rows first, which is the order that the Schur complement is cheapest in.
    pub a: SparseRows,
    pub b: Vec<f64>,
    pub c: Vec<f64>,
    /// The standard form's row for each row.
    pub rows: Vec<usize>,
    pub blocks: Vec<CompactBlock>,
}

pub(crate) struct CompactBlock {
    pub cone: Cone,
    pub columns: Range<usize>,
    /// The cone of the standard form that it comes from, by its entries.
    pub origin: Range<usize>,
    /// For a part of a semidefinite cone, the rows of the whole matrix that it holds. Lone rows
    /// together make one nonnegative block.
    pub nodes: Vec<usize>,
    /// For a semidefinite block, the (row, column) of each of its columns, with row ≤ column.
    pub positions: Vec<(u32, u32)>,
}

const UNUSED: u32 = u32::MAX;

impl Compact {
    pub fn new(form: &StandardForm, may_split: bool) -> Self {
        let mut is_used: Vec<bool> = form.c.iter().map(|&cost| cost != 0.0).collect();
        (0..form.b.len()).for_each(|row| {
            form.a.row_slices(row).0.iter().for_each(|&column| is_used[column as usize] = true)
        });
        let mut columns = vec![UNUSED; form.c.len()];
        let mut c = Vec::new();
        let mut blocks = Vec::new();
        let mut add = |cone: Cone, origin: &Range<usize>, nodes, positions, entries: Vec<usize>| {
            let first = c.len();
            for entry in entries {
                columns[origin.start + entry] = c.len() as u32;
                c.push(form.c[origin.start + entry]);
            }
            blocks.push(CompactBlock {
                cone,
                columns: first..c.len(),
                origin: origin.clone(),
                nodes,
                positions,
            });
        };
        for (cone, origin) in cone_ranges(&form.cones) {
            match cone {
                Cone::Zero(_) => {}
                Cone::Psd(order) => {
                    let is_used = &is_used[origin.clone()];
                    let parts =
                        if may_split { connected_parts(order, is_used) } else { vec![(0..order).collect()] };
                    let (lone, parts): (Vec<Vec<usize>>, _) =
                        parts.into_iter().partition(|nodes| nodes.len() == 1);
                    for nodes in parts {
                        let entry =
                            |&(i, j): &(u32, u32)| packed::index(nodes[i as usize], nodes[j as usize]);
                        let pairs = (0..nodes.len() as u32).flat_map(|j| (0..=j).map(move |i| (i, j)));
                        let positions: Vec<_> =
                            pairs.filter(|pair| pair.0 == pair.1 || is_used[entry(pair)]).collect();
                        let entries = positions.iter().map(entry).collect();
                        add(Cone::Psd(nodes.len()), &origin, nodes, positions, entries);
                    }
                    let nodes = lone.concat();
                    if !nodes.is_empty() {
                        let entries = nodes.iter().map(|&node| packed::index(node, node)).collect();
                        add(Cone::Nonneg(nodes.len()), &origin, nodes, Vec::new(), entries);
                    }
                }
                Cone::Free(_)
                | Cone::Nonneg(_)
                | Cone::SecondOrder(_)
                | Cone::RotatedSecondOrder(_)
                | Cone::Exponential
                | Cone::DualExponential
                | Cone::Power(_)
                | Cone::DualPower(_) => {
                    add(cone, &origin, Vec::new(), Vec::new(), (0..origin.len()).collect())
                }
            }
        }
        let mut rows: Vec<usize> = (0..form.b.len()).collect();
        sort_by_number(&mut rows, |&row| -(form.a.row(row).len() as f64));
        let mut a = SparseRows::with_capacity(form.a.nonzero_count());
        for &row in &rows {
            a.push_row(
                form.a
                    .row(row)
                    .filter(|entry| columns[entry.0] != UNUSED)
                    .map(|(column, value)| (columns[column] as usize, value)),
            );
        }
        Self { a, b: rows.iter().map(|&row| form.b[row]).collect(), c, rows, blocks }
    }

    /// For each block, the rows with entries in it.
    pub fn rows_of_blocks(&self) -> Vec<Vec<usize>> {
        let mut rows = vec![Vec::new(); self.blocks.len()];
        for row in 0..self.b.len() {
            let mut rest = self.a.row_slices(row).0;
            while let Some(&column) = rest.first() {
                let block = self.blocks.partition_point(|block| block.columns.end <= column as usize);
                rows[block].push(row);
                rest = &rest
                    [rest.partition_point(|&column| (column as usize) < self.blocks[block].columns.end)..];
            }
        }
        rows
    }
}

fn connected_parts(order: usize, is_used: &[bool]) -> Vec<Vec<usize>> {
    let mut sets = UnionFind::new(order);
    for j in 0..order {
        for i in (0..j).filter(|&i| is_used[packed::index(i, j)]) {
            // The least node is the root, so that the parts keep the order of their rows.
            let (a, b) = (sets.root(i), sets.root(j));
            sets.join(a.min(b), a.max(b));
        }
    }
    let mut parts = vec![Vec::new(); order];
    (0..order).for_each(|node| parts[sets.root(node)].push(node));
    parts.retain(|nodes| !nodes.is_empty());
    parts
}

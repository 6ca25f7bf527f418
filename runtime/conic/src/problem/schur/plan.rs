//! Chooses each constraint's formula from rough costs, in nanoseconds.

use linalg::{Mat, SparseRows, packed};

use super::factors::{LowRank, low_rank};
use crate::problem::compact::CompactBlock;

/// The time of one multiplication and addition in a matrix product.
const PRODUCT_COST: f64 = 0.025;

/// The same in a vector operation.
const VECTOR_COST: f64 = 0.12;

/// The same with a scattered operand.
const SCATTERED_COST: f64 = 0.6;

pub(super) struct BlockPlan<'a> {
    pub block: usize,
    pub order: usize,
    /// The block's first column in the compact form.
    pub offset: usize,
    pub positions: &'a [(u32, u32)],
    pub rows: Vec<Row<'a>>,
    /// The rows that are met one entry at a time.
    pub sparse_rows: Vec<Entries<'a>>,
    /// The others, which are the columns of `dense`.
    pub dense_rows: Vec<usize>,
    pub dense: Mat<f64>,
    pub cost: f64,
}

/// A row's part in the block: columns of the compact form, and packed values.
#[derive(Clone, Copy)]
pub(super) struct Entries<'a> {
    pub index: usize,
    pub columns: &'a [u32],
    pub values: &'a [f64],
}

pub(super) struct Row<'a> {
    pub index: usize,
    pub entries: Entries<'a>,
    /// The rows and columns of the block in which the constraint has entries.
    pub support: Vec<u32>,
    pub split: Split,
    pub formula: Formula,
    /// The first of `sparse_rows` and of `dense_rows` that is not before this row.
    pub later_sparse: usize,
    pub later_dense: usize,
}

/// How `A = P Q'` is written, to give `G = (X P) (Y Q)'`.
pub(super) enum Split {
    /// P picks the support, and Q is A's columns there, taken entry by entry.
    Sparse,
    /// The same, with Q as a dense matrix.
    Dense,
    LowRank(LowRank),
}

/// How the needed entries of G are found.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Formula {
    /// A has one entry: straight from X and Y.
    Direct,
    /// Each from the two factors.
    Entrywise,
    /// From G, formed by a matrix product.
    Product,
    /// The same, with G first gathered on the block's pattern.
    Gathered,
}

impl Row<'_> {
    pub fn width(&self) -> usize {
        match &self.split {
            Split::LowRank(factors) => factors.width,
            _ => self.support.len(),
        }
    }
}

impl<'a> BlockPlan<'a> {
    pub fn new(number: usize, block: &'a CompactBlock, a: &'a SparseRows, rows: Vec<usize>) -> Self {
        let (order, pattern) = (block.nodes.len(), block.positions.len());
        let part = |index: usize| {
            let (columns, values) = a.row_slices_within(index, block.columns.clone());
            Entries { index, columns, values }
        };
        let all: Vec<Entries<'a>> = rows.into_iter().map(part).collect();
        // A lone dense row gains nothing from a matrix product, and would force one on the rows before it.
        let looks_dense = |row: &Entries<'_>| row.columns.len() >= 64 && 4 * row.columns.len() >= pattern;
        let has_panel = all.iter().filter(|row| looks_dense(row)).count() >= 4;
        let (dense, sparse_rows): (Vec<Entries<'a>>, Vec<_>) =
            all.iter().partition(|row| has_panel && looks_dense(row));
        let mut plan = Self {
            block: number,
            order,
            offset: block.columns.start,
            positions: &block.positions,
            rows: Vec::new(),
            sparse_rows,
            dense_rows: dense.iter().map(|row| row.index).collect(),
            dense: Mat::zeros(pattern, dense.len()),
            cost: 0.0,
        };
        for (k, row) in dense.iter().enumerate() {
            let column = plan.dense.col_as_slice_mut(k);
            row.columns
                .iter()
                .zip(row.values)
                .for_each(|(&entry, &value)| column[entry as usize - block.columns.start] = value);
        }
        let mut later_entries: usize = plan.sparse_rows.iter().map(|row| row.columns.len()).sum();
        let mut slots = vec![usize::MAX; order];
        for entries in all {
            let (row, cost) = plan.choose(entries, later_entries, &mut slots);
            later_entries -= plan
                .sparse_rows
                .get(row.later_sparse)
                .filter(|same_row| same_row.index == row.index)
                .map_or(0, |same_row| same_row.columns.len());
            plan.rows.push(row);
            plan.cost += cost;
        }
        plan
    }

    /// One triangle of a constraint's matrix, by columns.
    pub fn matrix_entries(
        &self,
        entries: Entries<'a>,
    ) -> impl Iterator<Item = (usize, usize, f64)> + Clone + '_ {
        entries.columns.iter().zip(entries.values).map(|(&column, value)| {
            let (i, j) = self.positions[column as usize - self.offset];
            (i as usize, j as usize, value * packed::inverse_weight(i as usize, j as usize))
        })
    }

    fn choose(&self, entries: Entries<'a>, later_entries: usize, slots: &mut [usize]) -> (Row<'a>, f64) {
        let mut support = Vec::new();
        for (i, j, _) in self.matrix_entries(entries) {
            support.extend(
                [i, j]
                    .into_iter()
                    .filter(|&node| std::mem::replace(&mut slots[node], 0) == usize::MAX)
                    .map(|node| node as u32),
            );
        }
        support.sort_unstable();
        support.iter().enumerate().for_each(|(slot, &node)| slots[node as usize] = slot);
        let local = self.matrix_entries(entries).map(|(i, j, value)| (slots[i], slots[j], value));
        let factors = (support.len() >= 3 && entries.columns.len() >= support.len())
            .then(|| low_rank(support.len(), local))
            .flatten();
        support.iter().for_each(|&node| slots[node as usize] = usize::MAX);

        let n = self.order as f64;
        let size = support.len() as f64;
        let later = later_entries as f64;
        let by_entries = 2.0 * entries.columns.len() as f64 * (5.0 + n * VECTOR_COST);
        let by_product = 200.0 + size * size * (1.0 + n * PRODUCT_COST);
        let (split, split_cost) = match factors {
            Some(factors) => {
                let cost = 2.0 * size * factors.width as f64 * n * VECTOR_COST;
                (Split::LowRank(factors), cost)
            }
            None if by_entries <= by_product => (Split::Sparse, by_entries),
            None => (Split::Dense, by_product),
        };
        let index = entries.index;
        let later_sparse = self.sparse_rows.partition_point(|row| row.index < index);
        let later_dense = self.dense_rows.partition_point(|&row| row < index);
        let mut row =
            Row { index, entries, support, split, formula: Formula::Direct, later_sparse, later_dense };
        let width = row.width() as f64;
        let pattern = self.positions.len() as f64;
        let product = split_cost + 100.0 + n * n * (VECTOR_COST + width * PRODUCT_COST);
        let gathered = (Formula::Gathered, product + (2.0 * pattern + later) * SCATTERED_COST);
        let others = [
            (
                Formula::Direct,
                if entries.columns.len() == 1 { 3.0 * later * SCATTERED_COST } else { f64::INFINITY },
            ),
            (Formula::Entrywise, split_cost + (1.0 + 1.5 * width) * later * SCATTERED_COST),
            (Formula::Product, product + 3.0 * later * SCATTERED_COST),
        ];
        let cheaper = |best: (Formula, f64), next: (Formula, f64)| if next.1 < best.1 { next } else { best };
        let (formula, cost) = if later_dense < self.dense_rows.len() {
            gathered
        } else {
            others.into_iter().fold(gathered, cheaper)
        };
        row.formula = formula;
        (row, cost)
    }
}

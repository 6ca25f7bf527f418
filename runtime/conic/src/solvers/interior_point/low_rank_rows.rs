//! Dense constraint matrices of low rank, applied by their factors.
//!
//! A constraint such as `1'X 1 = 0` leaves no strictly feasible X, and its multiplier grows
//! without bound. Added into dZ, its rounding errors would swamp the direction; by its factors it
//! meets X and Z⁻¹ only where both are tiny. It also leaves dZ sparse.

use linalg::dense::for_columns;
use linalg::simd::add_scaled;
use linalg::{Mat, SparseRows, packed};

use super::lanczos::add_symmetric_product;
use crate::problem::compact::CompactBlock;
use crate::problem::schur::{LowRank, low_rank};

/// More rows than this are quicker as one dense matrix.
const MOST_ROWS: usize = 8;

pub(super) struct LowRankRows {
    /// Each row's number, its factors, and its present dy.
    rows: Vec<(usize, LowRank, f64)>,
    image: Vec<f64>,
}

impl LowRankRows {
    pub fn new(a: &SparseRows, block: &CompactBlock, rows: &[usize]) -> Self {
        let n = block.nodes.len();
        let factored = |&row: &usize| {
            let part = a.row_part(row, block.columns.clone());
            let is_candidate = part.len() == a.row(row).len() && part.len() > n.max(n * n / 20);
            let entries = part.map(|(k, value)| {
                let (i, j) = (block.positions[k].0 as usize, block.positions[k].1 as usize);
                (i, j, value * packed::inverse_weight(i, j))
            });
            Some((row, is_candidate.then(|| low_rank(n, entries))??, 0.0))
        };
        Self { rows: rows.iter().take(MOST_ROWS).filter_map(factored).collect(), image: vec![0.0; n] }
    }

    pub fn hold_back(&mut self, dy: &mut [f64]) {
        self.rows.iter_mut().for_each(|(row, _, weight)| *weight = std::mem::take(&mut dy[*row]));
    }

    pub fn is_zero(&self) -> bool {
        self.rows.iter().all(|row| row.2 == 0.0)
    }

    /// Adds to `out` the `symmetric` matrix times these rows' share of dZ.
    pub fn add_product(&mut self, symmetric: &Mat<f64>, out: &mut Mat<f64>) {
        let (n, image) = (self.image.len(), &mut self.image);
        for (_, factors, weight) in self.rows.iter().filter(|row| row.2 != 0.0) {
            for (left, right) in factors.left.chunks(n).zip(factors.right.chunks(n)) {
                image.fill(0.0);
                add_symmetric_product(symmetric.as_ref(), left, image);
                for_columns(
                    out,
                    #[inline(always)]
                    |j, column| add_scaled(column, -weight * right[j], image),
                );
            }
        }
    }
}

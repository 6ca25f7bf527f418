//! A sparse matrix stored by rows.

use std::fmt;

/// A sparse matrix that grows a row at a time. Each row's columns are distinct and in rising order.
#[derive(Clone, Default, PartialEq)]
pub struct SparseRows(pub(super) linalg::SparseRows);

impl SparseRows {
    /// A matrix with no rows.
    pub fn new() -> Self {
        Self::default()
    }

    /// Appends a row of (column, value) pairs in any order. Repeats add up, and zeros are left out.
    pub fn push_row(&mut self, entries: impl IntoIterator<Item = (usize, f64)>) {
        self.0.push_row(entries);
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.0.row_count()
    }

    /// The number of stored entries.
    pub fn nonzero_count(&self) -> usize {
        self.0.nonzero_count()
    }

    /// The (column, value) pairs of a row. Panics if there is no such row.
    #[inline]
    pub fn row(&self, row: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone + '_ {
        self.0.row(row)
    }
}

impl fmt::Debug for SparseRows {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

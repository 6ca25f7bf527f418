//! A sparse matrix stored by rows.

use std::ops::Range;

use crate::simd;

/// A product with fewer entries is over before another thread has started.
const PARALLEL_NONZEROS: usize = 100_000;

/// A sparse matrix that grows a row at a time. Each row's columns are distinct and in rising order.
#[derive(Clone, Debug, PartialEq)]
pub struct SparseRows {
    starts: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<f64>,
}

impl Default for SparseRows {
    fn default() -> Self {
        Self { starts: vec![0], columns: Vec::new(), values: Vec::new() }
    }
}

impl SparseRows {
    /// A matrix with no rows.
    pub fn new() -> Self {
        Self::default()
    }

    /// Appends a row of (column, value) pairs in any order. Repeats add up, and zeros are left out.
    pub fn push_row(&mut self, entries: impl IntoIterator<Item = (usize, f64)>) {
        let start = self.columns.len();
        for (column, value) in entries.into_iter().filter(|entry| entry.1 != 0.0) {
            // Such a column is past every limit, so validation refuses it.
            self.columns.push(u32::try_from(column).unwrap_or(u32::MAX));
            self.values.push(value);
        }
        if !self.columns[start..].is_sorted_by(|a, b| a < b) {
            self.merge_from(start);
        }
        self.starts.push(self.columns.len());
    }

    /// Sorts the entries from `start` on, and adds up repeats.
    fn merge_from(&mut self, start: usize) {
        let mut row: Vec<_> = self.columns.drain(start..).zip(self.values.drain(start..)).collect();
        row.sort_by_key(|entry| entry.0);
        for repeats in row.chunk_by(|a, b| a.0 == b.0) {
            let value: f64 = repeats.iter().map(|entry| entry.1).sum();
            if value != 0.0 {
                self.columns.push(repeats[0].0);
                self.values.push(value);
            }
        }
    }

    /// The number of rows.
    #[inline]
    pub fn row_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of stored entries.
    #[inline]
    pub fn nonzero_count(&self) -> usize {
        self.values.len()
    }

    /// The (column, value) pairs of a row. Panics if there is no such row.
    #[inline]
    pub fn row(&self, row: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone + '_ {
        let (columns, values) = self.row_slices(row);
        columns.iter().zip(values).map(|(&column, &value)| (column as usize, value))
    }

    #[inline]
    pub fn row_slices(&self, row: usize) -> (&[u32], &[f64]) {
        let range = self.starts[row]..self.starts[row + 1];
        (&self.columns[range.clone()], &self.values[range])
    }

    /// The entries of a row within `columns`, counted from the start of that range.
    pub fn row_part(
        &self,
        row: usize,
        columns: Range<usize>,
    ) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone + '_ {
        let (within, values) = self.row_slices_within(row, columns.clone());
        within.iter().zip(values).map(move |(&column, &value)| (column as usize - columns.start, value))
    }

    #[inline]
    pub fn row_slices_within(&self, row: usize, columns: Range<usize>) -> (&[u32], &[f64]) {
        let (all, values) = self.row_slices(row);
        let from = |bound: usize| all.partition_point(|&column| (column as usize) < bound);
        let within = from(columns.start)..from(columns.end);
        (&all[within.clone()], &values[within])
    }

    pub fn with_capacity(nonzeros: usize) -> Self {
        Self { starts: vec![0], columns: Vec::with_capacity(nonzeros), values: Vec::with_capacity(nonzeros) }
    }

    #[inline]
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    #[inline]
    pub fn row_dot(&self, row: usize, x: &[f64]) -> f64 {
        let (columns, values) = self.row_slices(row);
        simd::sparse_dot(columns, values, |column| x[column])
    }

    /// `A x`.
    pub fn multiply(&self, x: &[f64]) -> Vec<f64> {
        (0..self.row_count()).map(|row| self.row_dot(row, x)).collect()
    }

    /// Writes `b - A x`.
    pub fn write_shortfall(&self, b: &[f64], x: &[f64], out: &mut [f64]) {
        let stretch = if self.nonzero_count() > PARALLEL_NONZEROS { out.len() / 16 } else { out.len() };
        crate::parallel::fill(out, stretch, |row| b[row] - self.row_dot(row, x));
    }

    /// The given `columns` as rows. Only `rows`, which are in rising order, have entries there.
    pub fn columns_of(&self, rows: &[usize], columns: Range<usize>) -> Self {
        let mut part = Self::new();
        rows.iter().for_each(|&row| part.push_row(self.row_part(row, columns.clone())));
        let mut transposed = part.transposed(columns.len(), 1.0);
        transposed.columns.iter_mut().for_each(|row| *row = rows[*row as usize] as u32);
        transposed
    }

    /// `target += factor * A' y`.
    pub fn add_transposed_product(&self, target: &mut [f64], factor: f64, y: &[f64]) {
        for (row, &weight) in y.iter().enumerate().filter(|(_, weight)| **weight != 0.0) {
            for (column, value) in self.row(row) {
                target[column] += factor * weight * value;
            }
        }
    }

    /// `factor * A'`, where A has `column_count` columns.
    pub fn transposed(&self, column_count: usize, factor: f64) -> Self {
        let mut starts = vec![0; column_count + 2];
        for &column in &self.columns {
            starts[column as usize + 2] += 1;
        }
        for column in 2..starts.len() {
            starts[column] += starts[column - 1];
        }
        let (mut columns, mut values) = (vec![0; self.columns.len()], vec![0.0; self.values.len()]);
        for row in 0..self.row_count() {
            for (column, value) in self.row(row) {
                let next = &mut starts[column + 1];
                (columns[*next], values[*next]) = (row as u32, factor * value);
                *next += 1;
            }
        }
        starts.pop();
        Self { starts, columns, values }
    }

    /// With each column that has a `replacement` replaced by that combination of columns.
    pub fn substituted<'a>(&self, replacement: impl Fn(usize) -> Option<(&'a [u32], &'a [f64])>) -> Self {
        let mut result = Self::with_capacity(self.nonzero_count());
        let mut entries = Vec::new();
        for row in 0..self.row_count() {
            for (column, value) in self.row(row) {
                match replacement(column) {
                    Some((columns, values)) => entries.extend(
                        columns
                            .iter()
                            .zip(values)
                            .map(|(&column, coefficient)| (column as usize, value * coefficient)),
                    ),
                    None => entries.push((column, value)),
                }
            }
            result.push_row(entries.drain(..));
        }
        result
    }

    /// Moves each column to its place. The `places` of the columns in use must rise with them.
    pub fn renumber(&mut self, places: &[u32]) {
        self.columns.iter_mut().for_each(|column| *column = places[*column as usize]);
    }

    /// Multiplies entry (i, j) by `row_factor(i) * column_factor(j)`.
    pub fn rescale(&mut self, row_factor: impl Fn(usize) -> f64, column_factor: impl Fn(usize) -> f64) {
        for (row, ends) in self.starts.windows(2).enumerate().filter(|(_, ends)| ends[0] < ends[1]) {
            let factor = row_factor(row);
            for (value, &column) in self.values[ends[0]..ends[1]].iter_mut().zip(&self.columns[ends[0]..]) {
                *value *= factor * column_factor(column as usize);
            }
        }
    }
}

//! Test matrices, stored as BLAS callers store them.

/// Fills the gap between columns, which no routine may touch.
const PADDING: f64 = -777.0;

/// A matrix stored by columns, with a leading dimension larger than its height.
#[derive(Clone, Debug)]
pub struct Stored {
    pub rows: usize,
    pub columns: usize,
    pub data: Vec<f64>,
}

impl Stored {
    pub fn new(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let column = |j| (0..rows + 2).map(move |i| (i, j));
        let data = (0..columns).flat_map(column).map(|(i, j)| if i < rows { entry(i, j) } else { PADDING });
        Self { rows, columns, data: data.collect() }
    }

    /// Entries in [-1, 1] with no pattern.
    pub fn scattered(rows: usize, columns: usize, seed: usize) -> Self {
        Self::new(rows, columns, |i, j| (((i * 977 + j * 131 + seed) as f64).sin() * 43758.5).sin())
    }

    pub fn unset(rows: usize, columns: usize) -> Self {
        Self::new(rows, columns, |_, _| f64::NAN)
    }

    pub fn diagonal(values: &[f64]) -> Self {
        Self::new(values.len(), values.len(), |i, j| if i == j { values[i] } else { 0.0 })
    }

    pub fn leading(&self) -> i32 {
        self.rows as i32 + 2
    }

    pub fn at(&self, i: usize, j: usize) -> f64 {
        self.data[i + j * (self.rows + 2)]
    }

    pub fn corner(&self, rows: usize, columns: usize) -> Self {
        Self::new(rows, columns, |i, j| self.at(i, j))
    }

    pub fn transposed(&self) -> Self {
        Self::new(self.columns, self.rows, |i, j| self.at(j, i))
    }

    /// The matrix that a routine turns back into this one, given the letter `trans`.
    pub fn stored_for(&self, trans: u8) -> Self {
        if trans.eq_ignore_ascii_case(&b'N') { self.clone() } else { self.transposed() }
    }

    /// The triangle `uplo`, with `other` in the rest.
    pub fn triangle(&self, uplo: u8, other: f64) -> Self {
        let is_kept = |i, j| if uplo == b'U' { i <= j } else { i >= j };
        Self::new(self.rows, self.columns, |i, j| if is_kept(i, j) { self.at(i, j) } else { other })
    }

    pub fn times(&self, other: &Self) -> Self {
        Self::new(self.rows, other.columns, |i, j| {
            (0..self.columns).map(|k| self.at(i, k) * other.at(k, j)).sum()
        })
    }

    /// `weight * self + other_weight * other`.
    pub fn blend(&self, weight: f64, other: &Self, other_weight: f64) -> Self {
        Self::new(self.rows, self.columns, |i, j| weight * self.at(i, j) + other_weight * other.at(i, j))
    }

    /// Compares the padding too.
    #[track_caller]
    pub fn assert_close(&self, expected: &Self) {
        assert_eq!((self.rows, self.columns), (expected.rows, expected.columns));
        for (position, (found, expected)) in self.data.iter().zip(&expected.data).enumerate() {
            assert!((found - expected).abs() < 1e-10, "entry {position} is {found}, not {expected}");
        }
    }

    #[track_caller]
    pub fn assert_orthonormal_columns(&self) {
        self.transposed().times(self).assert_close(&Self::diagonal(&vec![1.0; self.columns]));
    }
}

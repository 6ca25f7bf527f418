//! The low-rank factor V of X: a short unit vector for each row. Single precision is enough, since no proof rests on it.

use linalg::kernels::matmul_f32;
use linalg::{Accum, MatMut, MatRef};

/// Rows are padded to a multiple of this, which fills a vector register.
pub(super) const LANES: usize = 8;

/// A matrix by rows.
#[derive(Clone)]
pub(super) struct Rows {
    pub width: usize,
    pub entries: Vec<f32>,
}

impl Rows {
    pub fn zeros(count: usize, width: usize) -> Self {
        let width = width.next_multiple_of(LANES);
        Self { width, entries: vec![0.0; count * width] }
    }

    pub fn count(&self) -> usize {
        self.entries.len() / self.width
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[f32] {
        &self.entries[row * self.width..][..self.width]
    }

    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = &[f32]> {
        self.entries.chunks_exact(self.width)
    }

    #[inline(always)]
    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut [f32]> {
        self.entries.chunks_exact_mut(self.width)
    }

    pub fn view(&self) -> MatRef<'_, f32> {
        MatRef::from_row_major_slice(&self.entries, self.count(), self.width)
    }

    /// Puts `factor * left * right` in its first columns, or adds that to them.
    pub fn multiply(
        &mut self,
        accumulate: Accum,
        left: MatRef<'_, f32>,
        right: MatRef<'_, f32>,
        factor: f32,
    ) {
        let count = self.count();
        let target = MatMut::from_row_major_slice_mut(&mut self.entries, count, self.width);
        matmul_f32(target.subcols_mut(0, right.ncols()), accumulate, left, right, factor);
    }

    #[inline(always)]
    pub fn normalize(&mut self) {
        for row in self.iter_mut() {
            let scale = 1.0 / dot(row, row).sqrt().max(f32::MIN_POSITIVE);
            row.iter_mut().for_each(|entry| *entry *= scale);
        }
    }
}

#[inline(always)]
pub(super) fn add_scaled(target: &mut [f32], factor: f32, other: &[f32]) {
    for (target, other) in target.as_chunks_mut::<LANES>().0.iter_mut().zip(other.as_chunks::<LANES>().0) {
        *target = std::array::from_fn(|k| target[k] + factor * other[k]);
    }
}

/// Separate partial sums let the additions run side by side.
#[inline(always)]
pub(super) fn dot(a: &[f32], b: &[f32]) -> f32 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<{ 4 * LANES }>(), b.as_chunks::<{ 4 * LANES }>());
    let mut wide = [0.0; 4 * LANES];
    for (a, b) in a.iter().zip(b) {
        wide = std::array::from_fn(|k| wide[k] + a[k] * b[k]);
    }
    let mut sums: [f32; LANES] =
        std::array::from_fn(|k| (wide[k] + wide[k + LANES]) + (wide[k + 2 * LANES] + wide[k + 3 * LANES]));
    for (a, b) in a_rest.as_chunks::<LANES>().0.iter().zip(b_rest.as_chunks::<LANES>().0) {
        sums = std::array::from_fn(|k| sums[k] + a[k] * b[k]);
    }
    ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]))
}

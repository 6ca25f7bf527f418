//! `A diag(w) A'`, which is the part of the Schur matrix that comes from the cones other than matrices.

use linalg::dense::threads_for;
use linalg::kernels::{Part, matmul_triangle};
use linalg::{Accum, Mat, MatMut, SparseRows};

/// Dense columns are multiplied this many at a time.
const PANEL: usize = 256;

/// Adds `weight * a a'` to a lower triangle, for a sparse a with rising indices.
pub(super) fn add_outer(matrix: &mut [f64], order: usize, weight: f64, (rows, values): (&[u32], &[f64])) {
    for (k, (&row, value)) in rows.iter().zip(values).enumerate() {
        let column = &mut matrix[row as usize * order..][..order];
        let factor = weight * value;
        rows[k..]
            .iter()
            .zip(&values[k..])
            .for_each(|(&later, value)| column[later as usize] += factor * value);
    }
}

/// The same for all `columns`, each with its own `weight`.
pub(super) fn add_gram(
    matrix: &mut [f64],
    order: usize,
    columns: &SparseRows,
    weight: impl Fn(usize) -> f64,
) {
    // A matrix product is some 25 times as quick for each entry, which pays from a fifth of them on.
    let is_dense = |&k: &usize| columns.row(k).len() >= 16.max(order / 5);
    let dense: Vec<usize> = (0..columns.row_count()).filter(is_dense).collect();
    let in_panels = if dense.len() >= 16 { &dense[..] } else { &[] };
    for k in (0..columns.row_count()).filter(|k| in_panels.is_empty() || !is_dense(k)) {
        add_outer(matrix, order, weight(k), columns.row_slices(k));
    }
    for panel in in_panels.chunks(PANEL) {
        let [mut plain, mut weighted] = [(); 2].map(|()| Mat::<f64>::zeros(order, panel.len()));
        for (j, &k) in panel.iter().enumerate() {
            let plain = plain.col_as_slice_mut(j);
            let weighted = weighted.col_as_slice_mut(j);
            let weight = weight(k);
            columns.row(k).for_each(|(row, value)| (plain[row], weighted[row]) = (value, weight * value));
        }
        let lower = (MatMut::from_column_major_slice_mut(matrix, order, order), Part::TriangularLower);
        matmul_triangle(lower, Accum::Add, [weighted.as_ref(), plain.as_ref()], 1.0, threads_for(order / 2));
    }
}

//! Whether a packed matrix is definite, and by how much it is not.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::sparse::linalg::cholesky::{SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{MatMut, Side};

use super::dense::{norm, threads_for};
use super::{packed, spectra};

/// Whether a packed matrix is positive definite once `shift` is added to its diagonal.
pub(crate) fn is_definite(values: &[f64], order: usize, shift: f64) -> bool {
    // Only one triangle is written, so only that takes memory.
    let mut entries = vec![0.0; order * order];
    for (j, column) in entries.chunks_mut(order.max(1)).enumerate() {
        let own = values[packed::index(0, j)..=packed::index(j, j)].iter().enumerate();
        own.for_each(|(i, value)| column[i] = value * packed::inverse_weight(i, j));
        column[j] += shift;
    }
    let (lower, par) = (MatMut::from_row_major_slice_mut(&mut entries, order, order), threads_for(order / 2));
    let mut memory = MemBuffer::new(cholesky_in_place_scratch::<f64>(order, par, Default::default()));
    cholesky_in_place(lower, Default::default(), par, MemStack::new(&mut memory), Default::default()).is_ok()
}

/// Minus the least eigenvalue of a packed matrix, or 0 if it is semidefinite to rounding error. For a
/// large sparse matrix it may be up to a tenth too large.
pub(crate) fn negative_part(values: &[f64], order: usize) -> f64 {
    // A Cholesky factorization settles the usual case at a tenth of the cost of eigenvalues.
    let size = norm(values);
    let shift = 1e-14 * size;
    if shift == 0.0 {
        return 0.0;
    }
    if let Some(sparse) = Sparse::new(values, order) {
        let (mut fails, mut suffices) = (shift, 2.0 * size);
        if sparse.is_definite(shift) {
            return 0.0;
        }
        while suffices > 1.1 * fails {
            let middle = fails.sqrt() * suffices.sqrt();
            *(if sparse.is_definite(middle) { &mut suffices } else { &mut fails }) = middle;
        }
        return suffices;
    }
    if is_definite(values, order, shift) {
        return 0.0;
    }
    let eigenvalues = spectra::eigenvalues(packed::unpack(values, order).as_ref());
    eigenvalues.map_or(f64::INFINITY, |eigenvalues| (-eigenvalues[0]).max(0.0))
}

/// Whether a sparse matrix, given by one triangle and its analysis, is positive definite.
pub(crate) fn has_cholesky(
    symbolic: &SymbolicCholesky<usize>,
    triangle: SparseColMatRef<'_, usize, f64>,
    side: Side,
) -> bool {
    let par = threads_for(symbolic.len_val() / symbolic.nrows());
    let mut memory = MemBuffer::new(symbolic.factorize_numeric_llt_scratch::<f64>(par, Default::default()));
    let (mut values, stack) = (vec![0.0; symbolic.len_val()], MemStack::new(&mut memory));
    symbolic
        .factorize_numeric_llt(
            &mut values,
            triangle,
            side,
            Default::default(),
            par,
            stack,
            Default::default(),
        )
        .is_ok()
}

/// An upper triangle by columns, each of which ends with its diagonal entry.
struct Sparse {
    starts: Vec<usize>,
    rows: Vec<usize>,
    entries: Vec<f64>,
    symbolic: SymbolicCholesky<usize>,
}

impl Sparse {
    /// `None` unless the factor is far cheaper than a dense one.
    fn new(values: &[f64], order: usize) -> Option<Self> {
        const LEAST_ORDER: usize = 500;
        if order < LEAST_ORDER || values.iter().filter(|&&value| value != 0.0).count() > values.len() / 20 {
            return None;
        }
        let (mut starts, mut rows, mut entries) = (vec![0], Vec::new(), Vec::new());
        for j in 0..order {
            let column = values[packed::index(0, j)..=packed::index(j, j)].iter().enumerate();
            for (i, value) in column.filter(|&(i, &value)| value != 0.0 || i == j) {
                rows.push(i);
                entries.push(value * packed::inverse_weight(i, j));
            }
            starts.push(rows.len());
        }
        let pattern = SymbolicSparseColMatRef::new_checked(order, order, &starts, None, &rows);
        let symbolic =
            factorize_symbolic_cholesky(pattern, Side::Upper, SymmetricOrdering::Amd, Default::default())
                .ok()?;
        (symbolic.len_val() <= values.len() / 2).then_some(Self { starts, rows, entries, symbolic })
    }

    fn is_definite(&self, shift: f64) -> bool {
        let (order, mut entries) = (self.starts.len() - 1, self.entries.clone());
        self.starts[1..].iter().for_each(|end| entries[end - 1] += shift);
        let pattern = SymbolicSparseColMatRef::new_checked(order, order, &self.starts, None, &self.rows);
        has_cholesky(&self.symbolic, SparseColMatRef::new(pattern, &entries), Side::Upper)
    }
}

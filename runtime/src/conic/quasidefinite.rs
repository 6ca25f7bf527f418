//! Sparse symmetric systems `[D, B'; B, -δ I]` with a positive diagonal D. They can be factored in any order.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{
    LdltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side};

use super::{SparseRows, dense};
use crate::limits::ensure_memory;
use crate::{Error, Result};

/// The upper triangle, by columns.
pub(crate) struct Quasidefinite {
    starts: Vec<usize>,
    rows: Vec<usize>,
    entries: Vec<f64>,
}

/// Its `L D L'` factors.
pub(crate) struct Factors {
    symbolic: SymbolicCholesky<usize>,
    values: Vec<f64>,
    scratch: MemBuffer,
}

impl Quasidefinite {
    pub fn new(diagonal: Vec<f64>, border: &SparseRows, delta: f64) -> Self {
        let count = diagonal.len();
        let mut system =
            Self { starts: (0..=count).collect(), rows: (0..count).collect(), entries: diagonal };
        for k in 0..border.row_count() {
            for (row, value) in border.row(k).chain([(count + k, -delta)]) {
                system.rows.push(row);
                system.entries.push(value);
            }
            system.starts.push(system.rows.len());
        }
        system
    }

    /// A guess at how long factoring takes. Fill-in can make it far longer.
    pub fn seconds(&self) -> f64 {
        1e-6 * self.entries.len() as f64
    }

    pub fn factor(self) -> Result<Factors> {
        let failed = |cause: &dyn std::fmt::Debug| {
            Error::numerical(format!("the rows could not be factored: {cause:?}"))
        };
        let order = self.starts.len() - 1;
        let pattern = SymbolicSparseColMatRef::new_checked(order, order, &self.starts, None, &self.rows);
        let symbolic =
            factorize_symbolic_cholesky(pattern, Side::Upper, SymmetricOrdering::Amd, Default::default())
                .map_err(|cause| failed(&cause))?;
        ensure_memory(16.0 * symbolic.len_val() as f64, || "factoring the rows of this model".to_owned())?;
        let mut values = vec![0.0; symbolic.len_val()];
        let par = dense::threads_for(symbolic.len_val() / order);
        let mut memory =
            MemBuffer::new(symbolic.factorize_numeric_ldlt_scratch::<f64>(par, Default::default()));
        let (upper, stack) = (SparseColMatRef::new(pattern, &self.entries), MemStack::new(&mut memory));
        symbolic
            .factorize_numeric_ldlt(
                &mut values,
                upper,
                Side::Upper,
                Default::default(),
                par,
                stack,
                Default::default(),
            )
            .map_err(|cause| failed(&cause))?;
        let scratch = MemBuffer::new(symbolic.solve_in_place_scratch::<f64>(1, Par::Seq));
        Ok(Factors { symbolic, values, scratch })
    }
}

impl Factors {
    /// Replaces a right side by the solution.
    pub fn solve(&mut self, right: &mut [f64]) {
        let right = MatMut::from_column_major_slice_mut(right, self.symbolic.nrows(), 1);
        let stack = MemStack::new(&mut self.scratch);
        LdltRef::new(&self.symbolic, &self.values).solve_in_place_with_conj(Conj::No, right, Par::Seq, stack);
    }
}

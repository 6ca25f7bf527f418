//! Sparse symmetric systems `[D, B'; B, -δ I]` with a positive diagonal D. They can be factored in any order.

use linalg::sparse_cholesky::{Ldlt, Triangle};
use linalg::{Side, SparseRows};

use crate::limits::ensure_memory;
use crate::{Error, Result};

pub(crate) struct Quasidefinite(Triangle);

impl Quasidefinite {
    pub fn new(diagonal: Vec<f64>, border: &SparseRows, delta: f64) -> Self {
        let count = diagonal.len();
        let mut upper = Triangle::new(Side::Upper);
        diagonal.into_iter().enumerate().for_each(|entry| upper.push_column([entry]));
        for k in 0..border.row_count() {
            upper.push_column(border.row(k).chain([(count + k, -delta)]));
        }
        Self(upper)
    }

    /// A guess at how long factoring takes. Fill-in can make it far longer.
    pub fn seconds(&self) -> f64 {
        1e-6 * self.0.entry_count() as f64
    }

    pub fn factor(self) -> Result<Ldlt> {
        let failed = |cause: &str| Error::numerical(format!("the rows could not be factored: {cause}"));
        let analysed = self.0.analyse().ok_or_else(|| failed("no memory is left"))?;
        ensure_memory(16.0 * analysed.factor_size() as f64, || {
            "factoring the rows of this model".to_owned()
        })?;
        analysed.ldlt().ok_or_else(|| failed("a pivot is 0"))
    }
}

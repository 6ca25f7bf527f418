//! Cholesky and `L D L'` factorizations of sparse symmetric matrices, in a minimum-degree order.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, LdltRef, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering,
    factorize_symbolic_cholesky,
};
use faer::sparse::linalg::{SupernodalThreshold, amd};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side};

use crate::SparseRows;
use crate::dense::threads_for;

/// One triangle of a symmetric matrix, by columns. Every diagonal entry is stored.
pub struct Triangle {
    side: Side,
    starts: Vec<usize>,
    rows: Vec<usize>,
    entries: Vec<f64>,
}

/// A triangle with its symbolic factorization: the order of elimination, and the pattern of the factor.
pub struct Analysed {
    triangle: Triangle,
    symbolic: SymbolicCholesky<usize>,
}

/// `L D L'` factors, with the memory for a solve.
pub struct Ldlt {
    symbolic: SymbolicCholesky<usize>,
    values: Vec<f64>,
    scratch: MemBuffer,
}

impl Triangle {
    pub fn new(side: Side) -> Self {
        Self { side, starts: vec![0], rows: Vec::new(), entries: Vec::new() }
    }

    /// Appends a column, from (row, value) pairs in rising order. They include the diagonal, and repeats add up.
    pub fn push_column(&mut self, column: impl IntoIterator<Item = (usize, f64)>) {
        let start = self.rows.len();
        for (row, value) in column {
            match self.entries.last_mut() {
                Some(last) if self.rows[start..].last() == Some(&row) => *last += value,
                _ => {
                    self.rows.push(row);
                    self.entries.push(value);
                }
            }
        }
        self.starts.push(self.rows.len());
    }

    pub fn entry_count(&self) -> usize {
        self.entries.len()
    }

    /// `None` if there is no memory for it.
    pub fn analyse(self) -> Option<Analysed> {
        self.analyse_with(CholeskySymbolicParams::default())
    }

    /// The same with no supernodes, as [`Analysed::semidefinite_factor`] needs.
    pub fn analyse_simplicial(self) -> Option<Analysed> {
        let supernodal_flop_ratio_threshold = SupernodalThreshold::FORCE_SIMPLICIAL;
        self.analyse_with(CholeskySymbolicParams { supernodal_flop_ratio_threshold, ..Default::default() })
    }

    fn analyse_with(self, params: CholeskySymbolicParams<'_>) -> Option<Analysed> {
        let symbolic =
            factorize_symbolic_cholesky(self.pattern(), self.side, SymmetricOrdering::Amd, params).ok()?;
        Some(Analysed { triangle: self, symbolic })
    }

    fn pattern(&self) -> SymbolicSparseColMatRef<'_, usize> {
        let order = self.starts.len() - 1;
        SymbolicSparseColMatRef::new_checked(order, order, &self.starts, None, &self.rows)
    }
}

impl Analysed {
    /// The number of entries of the factor.
    pub fn factor_size(&self) -> usize {
        self.symbolic.len_val()
    }

    fn threads(&self) -> Par {
        threads_for(self.factor_size() / self.symbolic.nrows())
    }

    /// Whether the matrix plus `shift` times the identity is positive definite.
    pub fn is_definite(&self, shift: f64) -> bool {
        let Self { triangle, symbolic } = self;
        let mut entries = triangle.entries.clone();
        for ends in triangle.starts.windows(2) {
            let diagonal = if triangle.side == Side::Lower { ends[0] } else { ends[1] - 1 };
            entries[diagonal] += shift;
        }
        let matrix = SparseColMatRef::new(triangle.pattern(), &entries);
        let par = self.threads();
        let mut memory =
            MemBuffer::new(symbolic.factorize_numeric_llt_scratch::<f64>(par, Default::default()));
        let stack = MemStack::new(&mut memory);
        let mut values = vec![0.0; self.factor_size()];
        symbolic
            .factorize_numeric_llt(
                &mut values,
                matrix,
                triangle.side,
                Default::default(),
                par,
                stack,
                Default::default(),
            )
            .is_ok()
    }

    /// A shift that makes the matrix definite, and is at most `ratio` times the least one. That is between one that
    /// `fails` and one that `suffices`.
    pub fn least_shift(&self, [mut fails, mut suffices]: [f64; 2], ratio: f64) -> f64 {
        while suffices > ratio * fails {
            let middle = fails.sqrt() * suffices.sqrt();
            if self.is_definite(middle) { suffices = middle } else { fails = middle }
        }
        suffices
    }

    /// `None` at a pivot of 0.
    pub fn ldlt(self) -> Option<Ldlt> {
        let values = self.ldlt_values(LdltRegularization::default(), self.threads())?;
        let scratch = MemBuffer::new(self.symbolic.solve_in_place_scratch::<f64>(1, Par::Seq));
        Some(Ldlt { symbolic: self.symbolic, values, scratch })
    }

    /// F with `F'F` the matrix, which is semidefinite. A pivot up to `negligible` counts as 0, and gives no row.
    pub fn semidefinite_factor(&self, negligible: f64) -> Option<SparseRows> {
        /// Stands in for a pivot of 0, so that its column changes nothing and can be told.
        const SKIPPED: f64 = 1e100;
        let SymbolicCholeskyRaw::Simplicial(pattern) = self.symbolic.raw() else { return None };
        let signs = vec![1; self.symbolic.nrows()];
        let skipping = LdltRegularization {
            dynamic_regularization_signs: Some(&signs),
            dynamic_regularization_delta: SKIPPED,
            dynamic_regularization_epsilon: negligible,
        };
        let values = self.ldlt_values(skipping, Par::Seq)?;
        let original = |place: usize| self.symbolic.perm().map_or(place, |order| order.arrays().0[place]);
        let mut factor = SparseRows::new();
        // Each column starts with its pivot, in place of the 1 of L.
        for column in pattern.col_ptr().windows(2).filter(|ends| values[ends[0]] < SKIPPED) {
            let root = values[column[0]].sqrt();
            let value = |k: usize| if k == column[0] { root } else { root * values[k] };
            factor.push_row((column[0]..column[1]).map(|k| (original(pattern.row_idx()[k]), value(k))));
        }
        Some(factor)
    }

    fn ldlt_values(&self, regularization: LdltRegularization<'_, f64>, par: Par) -> Option<Vec<f64>> {
        let Self { triangle, symbolic } = self;
        let matrix = SparseColMatRef::new(triangle.pattern(), &triangle.entries);
        let mut memory =
            MemBuffer::new(symbolic.factorize_numeric_ldlt_scratch::<f64>(par, Default::default()));
        let stack = MemStack::new(&mut memory);
        let mut values = vec![0.0; self.factor_size()];
        symbolic
            .factorize_numeric_ldlt(
                &mut values,
                matrix,
                triangle.side,
                regularization,
                par,
                stack,
                Default::default(),
            )
            .ok()?;
        Some(values)
    }
}

impl Ldlt {
    /// Replaces a right side by the solution.
    pub fn solve(&mut self, right: &mut [f64]) {
        let right = MatMut::from_column_major_slice_mut(right, self.symbolic.nrows(), 1);
        let stack = MemStack::new(&mut self.scratch);
        LdltRef::new(&self.symbolic, &self.values).solve_in_place_with_conj(Conj::No, right, Par::Seq, stack);
    }
}

/// The approximate minimum degree order of a pattern by columns: the node at each step, and the step of each node.
pub fn minimum_degree_order(starts: &[usize], rows: &[usize]) -> Option<[Vec<usize>; 2]> {
    let order = starts.len() - 1;
    let pattern = SymbolicSparseColMatRef::new_checked(order, order, starts, None, rows);
    let mut memory = MemBuffer::new(amd::order_scratch::<usize>(order, rows.len()));
    let mut nodes = vec![0; order];
    let mut steps = vec![0; order];
    amd::order(&mut nodes, &mut steps, pattern, amd::Control::default(), MemStack::new(&mut memory)).ok()?;
    Some([nodes, steps])
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The Laplacian of a path of three nodes, times `sign`. Its eigenvalues are 0, 1 and 3.
    fn path(side: Side, sign: f64) -> Triangle {
        let entries = [[1.0, -1.0, 0.0], [-1.0, 2.0, -1.0], [0.0, -1.0, 1.0]];
        let mut triangle = Triangle::new(side);
        for (j, column) in entries.iter().enumerate() {
            let rows = if side == Side::Lower { j..3 } else { 0..j + 1 };
            // Each entry comes in two halves.
            triangle.push_column(rows.flat_map(|i| [(i, 0.5 * sign * column[i]); 2]));
        }
        triangle
    }

    #[test]
    fn the_least_shift_is_minus_the_least_eigenvalue() {
        for side in [Side::Lower, Side::Upper] {
            let shift = path(side, -1.0).analyse().unwrap().least_shift([1e-3, 1e3], 1.0 + 1e-9);
            assert!((shift - 3.0).abs() < 1e-8, "{shift}");
        }
    }

    #[test]
    fn a_singular_matrix_has_a_factor_with_fewer_rows() {
        let factor = path(Side::Lower, 1.0).analyse_simplicial().unwrap().semidefinite_factor(1e-13).unwrap();
        let square: f64 = factor.multiply(&[1.0, 3.0, 6.0]).iter().map(|entry| entry * entry).sum();
        assert_eq!(factor.row_count(), 2);
        assert!((square - 13.0).abs() < 1e-12);
    }
}

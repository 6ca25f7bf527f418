//! F with `Q = F'F`, for a Q that is semidefinite up to rounding. A sparse Q has a sparse F.

use linalg::sparse_cholesky::{Analysed, Triangle};
use linalg::{Mat, Side, SparseRows, spectra};
use robust_sdp_conic::tolerances::{NEARLY_SEMIDEFINITE, ZERO_EIGENVALUE};

use crate::language::expr::{Term, Terms, asymmetric_entry};
use crate::limits::ensure_memory;
use crate::words::number;
use crate::{Error, Expr, Result, Shape};

pub(super) struct Factor {
    pub matrix: SparseRows,
    pub factor: Expr,
}

impl Factor {
    /// For the symmetric part of a square `matrix` of data, times the sign that is also given.
    pub fn new(matrix: &Expr) -> Result<(Self, f64)> {
        let order = matrix.shape().size().0;
        let mut terms = matrix.clone().into_merged_terms()?;
        if asymmetric_entry(&terms, 0.0).is_some() {
            terms = (0.5 * matrix + 0.5 * matrix.transpose()).into_merged_terms()?;
        }
        let mut diagonal = vec![0.0; order];
        terms
            .iter()
            .filter(|term| term.row == term.column)
            .for_each(|term| diagonal[term.row as usize] = term.coefficient);
        let sign = if diagonal.iter().sum::<f64>() < 0.0 { -1.0 } else { 1.0 };
        // A unit diagonal makes the test the same in any units. An entry that is only rounding keeps the largest's.
        let largest =
            terms.iter().fold(f64::MIN_POSITIVE, |largest, term| term.coefficient.abs().max(largest));
        let roots: Vec<f64> = diagonal
            .iter()
            .map(|on_diagonal| if sign * on_diagonal > 0.0 { sign * on_diagonal } else { largest }.sqrt())
            .collect();
        let scaled = |roots: &[f64]| {
            let unit =
                |term: &Term| term.scaled(sign / roots[term.row as usize] / roots[term.column as usize]);
            Symmetric { order, terms: terms.iter().map(unit).collect() }
        };
        let even = vec![largest.sqrt(); order];
        for roots in [&roots, &even] {
            if let Some((rank, mut entries)) = scaled(roots).factor()? {
                entries.iter_mut().for_each(|term| term.coefficient *= roots[term.column as usize]);
                let factor = Expr::from_constants(Shape::Matrix(rank, order), entries).shared();
                return Ok((Self { matrix: rows(order, &terms, sign), factor }, sign));
            }
        }
        let least = Symmetric { order, terms }.least_eigenvalue()?;
        Err(Error::invalid(format!(
            "the matrix of a quadratic form must be semidefinite, but this one is indefinite, with the least eigenvalue {}",
            number(least)
        )))
    }
}

fn rows(order: usize, mut terms: &[Term], factor: f64) -> SparseRows {
    let mut rows = SparseRows::new();
    for row in 0..order {
        let piece;
        (piece, terms) = terms.split_at(terms.partition_point(|term| term.row as usize == row));
        rows.push_row(piece.iter().map(|term| (term.column as usize, factor * term.coefficient)));
    }
    rows
}

struct Symmetric {
    order: usize,
    terms: Terms,
}

impl Symmetric {
    fn is_dense(&self) -> bool {
        self.terms.len() > self.order * self.order / 10
    }

    fn dense(&self) -> Mat<f64> {
        let mut matrix = Mat::zeros(self.order, self.order);
        self.terms.iter().for_each(|term| matrix[term.entry()] = term.coefficient);
        matrix
    }

    fn analysed(&self) -> Result<Analysed> {
        let mut below = vec![Vec::new(); self.order];
        for term in self.terms.iter().filter(|term| term.row >= term.column) {
            below[term.column as usize].push((term.row as usize, term.coefficient));
        }
        let mut lower = Triangle::new(Side::Lower);
        for (j, column) in below.into_iter().enumerate() {
            lower.push_column([(j, 0.0)].into_iter().chain(column));
        }
        let analysed = lower.analyse_simplicial().ok_or_else(|| failed("no memory is left"))?;
        ensure_memory(100.0 * analysed.factor_size() as f64, || "the factor of a quadratic form".to_owned())?;
        Ok(analysed)
    }

    /// The number of rows of F, and its entries. `None` if the matrix is not semidefinite.
    fn factor(&self) -> Result<Option<(usize, Terms)>> {
        match self.order {
            0 => Ok(Some((0, Terms::new()))),
            _ if self.is_dense() => Ok(self.dense_factor()),
            _ => self.sparse_factor(),
        }
    }

    fn dense_factor(&self) -> Option<(usize, Terms)> {
        let matrix = self.dense();
        // Without pivoting, Cholesky's method is stable only while no pivot is small.
        let is_stable = |lower: &Mat<f64>| {
            lower.diagonal().column_vector().iter().all(|root| root * root > NEARLY_SEMIDEFINITE)
        };
        let columns = match linalg::cholesky(matrix.as_ref()).filter(is_stable) {
            Some(lower) => lower,
            None => {
                let (values, vectors) = spectra::eigen(matrix.as_ref())?;
                let size = values[self.order - 1].max(1.0);
                let first = (values[0] >= -NEARLY_SEMIDEFINITE * size)
                    .then(|| values.partition_point(|&value| value <= ZERO_EIGENVALUE * size))?;
                Mat::from_fn(self.order, self.order - first, |i, k| {
                    vectors[(i, first + k)] * values[first + k].sqrt()
                })
            }
        };
        let entries = (0..columns.ncols()).flat_map(|k| {
            columns.col_as_slice(k).iter().enumerate().map(move |(i, &value)| Term::constant(k, i, value))
        });
        Some((columns.ncols(), entries.filter(|term| term.coefficient != 0.0).collect()))
    }

    fn sparse_factor(&self) -> Result<Option<(usize, Terms)>> {
        let analysed = self.analysed()?;
        if !analysed.is_definite(NEARLY_SEMIDEFINITE) {
            return Ok(None);
        }
        let factor =
            analysed.semidefinite_factor(ZERO_EIGENVALUE).ok_or_else(|| failed("a pivot is not finite"))?;
        let row = |i: usize| factor.row(i).map(move |(j, value)| Term::constant(i, j, value));
        Ok(Some((factor.row_count(), (0..factor.row_count()).flat_map(row).collect())))
    }

    /// For a matrix that is not semidefinite.
    fn least_eigenvalue(&self) -> Result<f64> {
        if self.is_dense() {
            let values = spectra::eigenvalues(self.dense().as_ref());
            return values.map(|values| values[0]).ok_or_else(|| failed("it has no eigenvalues"));
        }
        let size: f64 = self.terms.iter().map(|term| term.coefficient.abs()).sum();
        Ok(-self.analysed()?.least_shift([1e-30 * size, 2.0 * size], 1.0 + 1e-8))
    }
}

fn failed(cause: &str) -> Error {
    Error::numerical(format!("the matrix of a quadratic form could not be factored: {cause}"))
}

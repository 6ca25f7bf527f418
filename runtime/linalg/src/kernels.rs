//! faer's dense routines, each compiled once. The caller chooses the threads.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor as llt;
use faer::linalg::cholesky::llt::factor::LltError;
use faer::linalg::evd::ComputeEigenvectors;
use faer::linalg::matmul::triangular;
pub use faer::linalg::matmul::triangular::BlockStructure as Part;
use faer::linalg::svd::ComputeSvdVectors;
use faer::linalg::{evd, svd, triangular_inverse, triangular_solve};
use faer::{Accum, MatMut, MatRef, Par};
/// All threads of rayon's pool.
pub fn all_threads() -> Par {
    #[cfg(target_family = "wasm")]
    return Par::Seq;
    #[cfg(not(target_family = "wasm"))]
    Par::rayon(0)
}

/// Writes or adds `factor * left * right` to `out`.
pub fn matmul(
    out: MatMut<'_, f64>,
    accum: Accum,
    left: MatRef<'_, f64>,
    right: MatRef<'_, f64>,
    factor: f64,
    par: Par,
) {
    faer::linalg::matmul::matmul(out, accum, left, right, factor, par);
}

/// As [`matmul`], in single precision and on one thread.
pub fn matmul_f32(
    out: MatMut<'_, f32>,
    accum: Accum,
    left: MatRef<'_, f32>,
    right: MatRef<'_, f32>,
    factor: f32,
) {
    faer::linalg::matmul::matmul(out, accum, left, right, factor, Par::Seq);
}

/// As [`matmul`], on a part of each matrix. The rest is neither read nor written.
pub fn matmul_parts(
    (out, out_part): (MatMut<'_, f64>, Part),
    accum: Accum,
    [(left, left_part), (right, right_part)]: [(MatRef<'_, f64>, Part); 2],
    factor: f64,
    par: Par,
) {
    triangular::matmul(out, out_part, accum, left, left_part, right, right_part, factor, par);
}

/// Writes or adds `factor * left * right'` to one triangle of `out`.
pub fn matmul_triangle(
    out: (MatMut<'_, f64>, Part),
    accum: Accum,
    [left, right]: [MatRef<'_, f64>; 2],
    factor: f64,
    par: Par,
) {
    matmul_parts(
        out,
        accum,
        [(left, Part::Rectangular), (right.transpose(), Part::Rectangular)],
        factor,
        par,
    );
}

/// Replaces `right` by `lower⁻¹ right`.
pub fn solve_lower(lower: MatRef<'_, f64>, right: MatMut<'_, f64>, par: Par) {
    triangular_solve::solve_lower_triangular_in_place(lower, right, par);
}

/// As [`solve_lower`], with 1 in place of the diagonal.
pub fn solve_unit_lower(lower: MatRef<'_, f64>, right: MatMut<'_, f64>, par: Par) {
    triangular_solve::solve_unit_lower_triangular_in_place(lower, right, par);
}

/// Replaces `right` by `upper⁻¹ right`.
pub fn solve_upper(upper: MatRef<'_, f64>, right: MatMut<'_, f64>, par: Par) {
    triangular_solve::solve_upper_triangular_in_place(upper, right, par);
}

/// Writes `lower⁻¹` to the lower triangle of `out`.
pub fn invert_lower(out: MatMut<'_, f64>, lower: MatRef<'_, f64>, par: Par) {
    triangular_inverse::invert_lower_triangular(out, lower, par);
}

/// The memory for Cholesky factorizations up to some order.
pub struct CholeskyWorkspace(MemBuffer);

impl CholeskyWorkspace {
    pub fn new(order: usize) -> Self {
        Self(MemBuffer::new(llt::cholesky_in_place_scratch::<f64>(order, Par::Seq, Default::default())))
    }

    /// Replaces a `lower` triangle by its factor. The error is the position of the first pivot that is not positive.
    pub fn factor(&mut self, lower: MatMut<'_, f64>, par: Par) -> Result<(), usize> {
        let stack = MemStack::new(&mut self.0);
        match llt::cholesky_in_place(lower, Default::default(), par, stack, Default::default()) {
            Ok(_) => Ok(()),
            Err(LltError::NonPositivePivot { index }) => Err(index),
        }
    }
}

/// The rising eigenvalues of the symmetric matrix with this `lower` triangle. `None` if they do not converge.
pub fn eigen(lower: MatRef<'_, f64>, vectors: Option<MatMut<'_, f64>>, par: Par) -> Option<Vec<f64>> {
    let order = lower.nrows();
    if order == 0 {
        return Some(Vec::new());
    }
    let wanted = if vectors.is_some() { ComputeEigenvectors::Yes } else { ComputeEigenvectors::No };
    let mut memory =
        MemBuffer::new(evd::self_adjoint_evd_scratch::<f64>(order, wanted, par, Default::default()));
    let mut values = Diag::zeros(order);
    evd::self_adjoint_evd(
        lower,
        values.as_mut(),
        vectors,
        par,
        MemStack::new(&mut memory),
        Default::default(),
    )
    .ok()?;
    Some(values.column_vector().iter().copied().collect())
}

/// The falling singular values. `None` if they do not converge. A side that is given has a column for each value, or
/// is square.
pub fn svd(
    matrix: MatRef<'_, f64>,
    [left, right]: [Option<MatMut<'_, f64>>; 2],
    par: Par,
) -> Option<Vec<f64>> {
    let (rows, columns) = matrix.shape();
    let rank = rows.min(columns);
    if rank == 0 {
        return Some(Vec::new());
    }
    let wanted = |side: &Option<MatMut<'_, f64>>| match side {
        None => ComputeSvdVectors::No,
        Some(vectors) if vectors.ncols() == rank => ComputeSvdVectors::Thin,
        Some(_) => ComputeSvdVectors::Full,
    };
    let scratch =
        svd::svd_scratch::<f64>(rows, columns, wanted(&left), wanted(&right), par, Default::default());
    let mut memory = MemBuffer::new(scratch);
    let mut values = Diag::zeros(rank);
    svd::svd(matrix, values.as_mut(), left, right, par, MemStack::new(&mut memory), Default::default())
        .ok()?;
    Some(values.column_vector().iter().copied().collect())
}

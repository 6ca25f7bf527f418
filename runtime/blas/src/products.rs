//! Matrix products: `C = alpha * product + beta * C`.
//!
//! As in the reference BLAS, C is not read when beta is zero, nor the factors when alpha is.

use linalg::kernels::{Part, matmul, matmul_triangle};
use linalg::{Accum, MatMut, MatRef};

use crate::dense::{parallelism, symmetric, update_lower};

fn scaled(beta: f64, entry: &f64) -> f64 {
    if beta == 0.0 { beta } else { beta * *entry }
}

/// `C = alpha A B + beta C`.
pub(crate) fn general(alpha: f64, a: MatRef<'_, f64>, b: MatRef<'_, f64>, beta: f64, mut c: MatMut<'_, f64>) {
    if beta != 1.0 {
        for column in c.as_mut().col_iter_mut() {
            column.iter_mut().for_each(|entry| *entry = scaled(beta, entry));
        }
    }
    if alpha != 0.0 {
        matmul(c, Accum::Add, a, b, alpha, parallelism(a.nrows(), a.ncols(), b.ncols()));
    }
}

/// `y = alpha A x + beta y`, where A is symmetric with the given lower triangle.
pub(crate) fn symmetric_times(
    alpha: f64,
    lower: MatRef<'_, f64>,
    x: MatRef<'_, f64>,
    beta: f64,
    y: MatMut<'_, f64>,
) {
    general(alpha, symmetric(lower).as_ref(), x, beta, y);
}

/// The lower triangle of `C = alpha A B' + beta C`.
pub(crate) fn lower_triangle(
    alpha: f64,
    a: MatRef<'_, f64>,
    b: MatRef<'_, f64>,
    beta: f64,
    mut c: MatMut<'_, f64>,
) {
    if beta != 1.0 {
        update_lower(c.as_mut(), |_, _, entry| scaled(beta, entry));
    }
    if alpha != 0.0 {
        let threads = parallelism(a.nrows(), a.nrows(), a.ncols());
        matmul_triangle((c, Part::TriangularLower), Accum::Add, [a, b], alpha, threads);
    }
}

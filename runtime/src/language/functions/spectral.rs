//! Functions of the eigenvalues or the singular values of a matrix.

use linalg::{Mat, dense, packed, spectra};
use nalgebra::DMatrixView;
use robust_sdp_rules::built_in as signatures;

use super::{BuiltIn, ConicForm};
use crate::conic::Cone;
use crate::{Domain, Expr, Result};

fn copied(matrix: &DMatrixView<'_, f64>) -> Mat<f64> {
    Mat::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[(i, j)])
}

/// In rising order.
fn eigenvalues(matrix: &DMatrixView<'_, f64>) -> Vec<f64> {
    spectra::eigenvalues(copied(matrix).as_ref()).unwrap_or_else(|| vec![f64::NAN])
}

fn singular_values(matrix: &DMatrixView<'_, f64>) -> Vec<f64> {
    spectra::singular_values(copied(matrix).as_ref()).unwrap_or_else(|| vec![f64::NAN])
}

/// `[top, side; side', bottom] >> 0`.
fn bordered(form: &mut ConicForm<'_>, top: Expr, side: &Expr, bottom: Expr) -> Result<()> {
    form.constrain(Expr::blocks(vec![vec![top, side.clone()], vec![side.transpose(), bottom]]).succeeds(0))
}

fn identity_like(matrix: &Expr) -> Expr {
    Expr::eye(matrix.shape().size().0)
}

pub const LAMBDA_MAX: BuiltIn = BuiltIn {
    signature: signatures::LAMBDA_MAX,
    value: |e| eigenvalues(&e[0]).pop().unwrap_or(f64::NAN),
    represent: |form, e, t| form.constrain((t * identity_like(&e[0])).succeeds(&e[0])),
};

pub const LAMBDA_MIN: BuiltIn = BuiltIn {
    signature: signatures::LAMBDA_MIN,
    value: |e| eigenvalues(&e[0])[0],
    represent: |form, e, t| form.constrain(e[0].succeeds(t * identity_like(&e[0]))),
};

pub const SIGMA_MAX: BuiltIn = BuiltIn {
    signature: signatures::SIGMA_MAX,
    value: |e| singular_values(&e[0]).first().copied().unwrap_or(0.0),
    represent: |form, e, t| {
        if e[0].shape().count() == 0 {
            return form.constrain(t.at_least(0));
        }
        bordered(form, t * identity_like(&e[0]), &e[0], t * identity_like(&e[0].transpose()))
    },
};

pub const NORM_NUCLEAR: BuiltIn = BuiltIn {
    signature: signatures::NORM_NUCLEAR,
    value: |e| singular_values(&e[0]).iter().sum(),
    represent: |form, e, t| {
        let (rows, columns) = e[0].shape().size();
        let left = form.variable(Domain::symmetric(rows))?;
        let right = form.variable(Domain::symmetric(columns))?;
        form.constrain(t.at_least(0.5 * (left.trace() + right.trace())))?;
        bordered(form, left, &e[0], right)
    },
};

/// `tr(X' P⁻¹ X)`, by a Schur complement.
pub const MATRIX_FRAC: BuiltIn = BuiltIn {
    signature: signatures::MATRIX_FRAC,
    value: |e| {
        let Some((values, vectors)) =
            spectra::eigen(copied(&e[1]).as_ref()).filter(|_| e[0].nrows() == e[1].nrows())
        else {
            return f64::NAN;
        };
        // An eigenvalue that is 0 but for a solver's error counts by its size.
        let along = linalg::product(vectors.transpose(), copied(&e[0]));
        let least = f64::EPSILON * dense::max_abs(&values);
        let squares =
            along.row_iter().map(|row| row.squared_norm_l2()).zip(values).filter(|pair| pair.0 > 0.0);
        squares.map(|(square, value)| square / value.abs().max(least)).sum()
    },
    represent: |form, e, t| {
        if e[0].shape().size().0 != e[1].shape().size().0 {
            return Err(crate::Error::invalid(format!(
                "mismatched shapes: the first argument is {}, and the second {}",
                e[0].shape(),
                e[1].shape()
            )));
        }
        let above = form.variable(Domain::symmetric(e[0].shape().size().1))?;
        form.constrain(t.at_least(above.trace()))?;
        bordered(form, e[1].clone(), &e[0], above)
    },
};

/// For a triangular Z with the diagonal D, `A >> Z D⁻¹ Z'` bounds the determinant by the product of D.
pub const LOG_DET: BuiltIn = BuiltIn {
    signature: signatures::LOG_DET,
    value: |e| match linalg::cholesky(copied(&e[0]).as_ref()) {
        Some(factor) => factor.diagonal().column_vector().iter().map(|root| 2.0 * root.ln()).sum(),
        None => f64::NEG_INFINITY,
    },
    represent: |form, e, t| {
        let order = e[0].shape().size().0;
        let entries = form.variable(Domain::real(packed::length(order)))?;
        let logs = form.variable(Domain::real(order))?;
        let triangle =
            entries.rearranged((order, order).into(), |position, _| Some(packed::position(position)));
        form.each_in_cone(Cone::Exponential, &[&logs, &1, &triangle.diag()])?;
        form.constrain(t.at_most(logs.sum()))?;
        bordered(form, e[0].clone(), &triangle, triangle.diag().diag())
    },
};

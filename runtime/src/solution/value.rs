//! The values of variables and parameters, as Rust types.

use nalgebra::{DMatrix, DVector};

use crate::language::expr::Symbol;
use crate::{Error, Result, Shape};

/// A type that a variable's value comes back as: `f64`, `DVector<f64>` or `DMatrix<f64>`. It is not
/// for other types to implement.
#[diagnostic::on_unimplemented(
    message = "a solution cannot hold a `{Self}`",
    note = "use `f64`, `DVector<f64>` or `DMatrix<f64>`"
)]
pub trait FromValue: Sized {
    /// The value, or `None` if it has the wrong size.
    #[doc(hidden)]
    fn from_matrix(matrix: DMatrix<f64>) -> Option<Self>;
}

impl FromValue for f64 {
    fn from_matrix(matrix: DMatrix<f64>) -> Option<Self> {
        (matrix.len() == 1).then(|| matrix[0])
    }
}

impl FromValue for DVector<f64> {
    fn from_matrix(matrix: DMatrix<f64>) -> Option<Self> {
        (matrix.ncols() == 1 || matrix.nrows() == 1).then(|| Self::from_column_slice(matrix.as_slice()))
    }
}

impl FromValue for DMatrix<f64> {
    fn from_matrix(matrix: DMatrix<f64>) -> Option<Self> {
        Some(matrix)
    }
}

/// The entries of `symbol`, out of all the model's `scalars`.
pub(crate) fn matrix_of(symbol: &Symbol, scalars: &[f64]) -> DMatrix<f64> {
    let (rows, columns) = symbol.shape.size();
    DMatrix::from_fn(rows, columns, |row, column| {
        let (scalar, factor) = symbol.locate(row, column);
        scalars[scalar] * factor
    })
}

pub(crate) fn value_of<T: FromValue>(name: &str, symbol: &Symbol, scalars: &[f64]) -> Result<T> {
    T::from_matrix(matrix_of(symbol, scalars)).ok_or_else(|| {
        let method = if symbol.shape.is_matrix() { "matrix" } else { "vector" };
        Error::invalid(format!("`{name}` is {}; read it with `{method}`", symbol.shape))
    })
}

/// A value on one line: in full if it is small, and otherwise by its shape.
pub(crate) fn brief(symbol: &Symbol, scalars: &[f64]) -> String {
    const MOST_SHOWN: usize = 16;
    if symbol.shape.count() > MOST_SHOWN {
        return symbol.shape.to_string();
    }
    let matrix = matrix_of(symbol, scalars);
    // Entries far below both 1 and the largest are the solver's noise.
    let show = |value: &f64| {
        crate::words::number(if value.abs() < 1e-9 * matrix.amax().min(1.0) { 0.0 } else { *value })
    };
    let rows: Vec<String> =
        matrix.row_iter().map(|row| row.iter().map(show).collect::<Vec<_>>().join(", ")).collect();
    match symbol.shape {
        Shape::Scalar => rows.concat(),
        Shape::Matrix(..) => format!("[{}]", rows.join("; ")),
        _ => format!("[{}]", rows.join(", ")),
    }
}

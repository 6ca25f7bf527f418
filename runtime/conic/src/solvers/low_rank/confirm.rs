//! Proves an upper bound t on the largest eigenvalue, by a Cholesky factorization of `t I - C`.

use std::sync::Arc;

use linalg::sparse_cholesky::Triangle;
use linalg::{Side, dense};

use super::lanczos::{Estimate, Symmetric};
use crate::limits::ensure_memory;
use crate::solvers::Request;
use crate::{Error, Result};

/// Unasked, a matrix is analysed only up to this many nonzeros, and factored only if its factor
/// has no more than the second figure: a few hundredths of a second each.
const CHEAP_NONZEROS: usize = 200_000;
const CHEAP_FACTOR: usize = 1_500_000;

/// The least of a few bounds, from the estimate's upwards, that a factorization proves. `None`
/// if that is not cheap and was not asked for, or if a stop comes first.
pub(super) fn confirm(matrix: &Symmetric<'_>, estimate: Estimate, request: &Request) -> Result<Option<f64>> {
    let order = matrix.diagonal.len();
    let is_required = request.settings.confirm_bound;
    if !is_required && (order + matrix.off_diagonal.len() > CHEAP_NONZEROS || request.proceed().is_err()) {
        return Ok(None);
    }
    let size = dense::max_abs(&matrix.off_diagonal).max(dense::max_abs(&matrix.diagonal));
    // The factorization's own rounding is allowed for on top.
    let rounding = (8.0 * f64::EPSILON * order as f64 * size).max(1e-150);
    let mut margin = estimate.margin + rounding;
    let lower = negated(matrix);
    // The analysis and the factorization cannot be stopped, and grow faster than the matrix.
    let seconds = 1e-6 * matrix.off_diagonal.len() as f64;
    let Ok(analysed) = request.abandon_on_stop(seconds, move || lower.analyse()) else { return Ok(None) };
    let failed = || Error::numerical("the bound could not be confirmed: no memory is left");
    let analysed = Arc::new(analysed.ok_or_else(failed)?);
    if !is_required && analysed.factor_size() > CHEAP_FACTOR {
        return Ok(None);
    }
    ensure_memory(16.0 * analysed.factor_size() as f64, || {
        "confirming the bound by a factorization".to_owned()
    })?;
    while margin.is_finite() {
        let seconds = 1e-7 * analysed.factor_size() as f64;
        let analysed = analysed.clone();
        match request.abandon_on_stop(seconds, move || analysed.is_definite(estimate.found + margin)) {
            Ok(true) => return Ok(Some(estimate.found + margin + rounding)),
            Ok(false) => margin *= 4.0,
            Err(_) => break,
        }
    }
    Ok(None)
}

/// The lower triangle of minus the matrix.
fn negated(matrix: &Symmetric<'_>) -> Triangle {
    let mut lower = Triangle::new(Side::Lower);
    for (node, diagonal) in matrix.diagonal.iter().enumerate() {
        let entries = matrix
            .links
            .of(node)
            .map(|link| (matrix.links.neighbours[link] as usize, -matrix.off_diagonal[link]));
        lower.push_column([(node, -diagonal)].into_iter().chain(entries.filter(|entry| entry.0 > node)));
    }
    lower
}

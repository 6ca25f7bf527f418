//! Proves an upper bound t on the largest eigenvalue, by a Cholesky factorization of `t I - C`.

use std::sync::Arc;

use faer::Side;
use faer::sparse::linalg::cholesky::{SymmetricOrdering, factorize_symbolic_cholesky};
use faer::sparse::{SparseColMat, Triplet};

use super::lanczos::{Estimate, Symmetric};
use crate::conic::definite::has_cholesky;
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
    let (order, is_required) = (matrix.diagonal.len(), request.settings.confirm_bound);
    if !is_required && (order + matrix.off_diagonal.len() > CHEAP_NONZEROS || request.proceed().is_err()) {
        return Ok(None);
    }
    let size = crate::conic::dense::max_abs(&matrix.off_diagonal)
        .max(crate::conic::dense::max_abs(&matrix.diagonal));
    // The factorization's own rounding is allowed for on top.
    let rounding = (8.0 * f64::EPSILON * order as f64 * size).max(1e-150);
    let mut margin = estimate.margin + rounding;
    let mut lower = shifted(matrix, estimate.found + margin)?;
    // The analysis and the factorization cannot be stopped, and grow faster than the matrix.
    let (seconds, pattern) =
        (1e-6 * matrix.off_diagonal.len() as f64, lower.symbolic().to_owned().map_err(failed)?);
    let analyse = move || {
        factorize_symbolic_cholesky(pattern.as_ref(), Side::Lower, SymmetricOrdering::Amd, Default::default())
    };
    let Ok(symbolic) = request.abandon_on_stop(seconds, analyse) else { return Ok(None) };
    let symbolic = Arc::new(symbolic.map_err(failed)?);
    if !is_required && symbolic.len_val() > CHEAP_FACTOR {
        return Ok(None);
    }
    ensure_memory(16.0 * symbolic.len_val() as f64, || "confirming the bound by a factorization".to_owned())?;
    while margin.is_finite() {
        let (seconds, symbolic) = (1e-7 * symbolic.len_val() as f64, symbolic.clone());
        match request.abandon_on_stop(seconds, move || has_cholesky(&symbolic, lower.as_ref(), Side::Lower)) {
            Ok(true) => return Ok(Some(estimate.found + margin + rounding)),
            Ok(false) => margin *= 4.0,
            Err(_) => break,
        }
        lower = shifted(matrix, estimate.found + margin)?;
    }
    Ok(None)
}

/// The lower triangle of `shift I - matrix`.
fn shifted(matrix: &Symmetric<'_>, shift: f64) -> Result<SparseColMat<usize, f64>> {
    let mut triplets = Vec::with_capacity(matrix.diagonal.len() + matrix.off_diagonal.len() / 2);
    for (node, diagonal) in matrix.diagonal.iter().enumerate() {
        triplets.push(Triplet::new(node, node, shift - diagonal));
        let entries = matrix.links.of(node).map(|link| {
            Triplet::new(matrix.links.neighbours[link] as usize, node, -matrix.off_diagonal[link])
        });
        triplets.extend(entries.filter(|entry| entry.row > node));
    }
    SparseColMat::try_new_from_triplets(matrix.diagonal.len(), matrix.diagonal.len(), &triplets)
        .map_err(failed)
}

fn failed(cause: impl std::fmt::Debug) -> Error {
    Error::numerical(format!("the bound could not be confirmed: {cause:?}"))
}

//! Whether a square expression equals its transpose.

use std::collections::HashMap;

use prefetch_index::prefetch_index;
use robust_sdp_conic::tolerances::NEARLY_SYMMETRIC;

use super::{Expr, Term};

impl Expr {
    /// An entry of a square expression that differs from its mirror image by more than rounding.
    pub fn asymmetric_entry(&self) -> Option<(usize, usize)> {
        asymmetric_entry(&self.shared().terms().ok()?, NEARLY_SYMMETRIC)
    }
}

/// An entry of merged `terms` that differs from its mirror image. The tolerance is relative to the
/// largest coefficient of the same variable and parameter.
pub(crate) fn asymmetric_entry(terms: &[Term], tolerance: f64) -> Option<(usize, usize)> {
    if is_exactly_symmetric(terms) {
        return None;
    }
    let mut largest = None;
    terms.iter().filter(|term| term.row != term.column).find_map(|term| {
        let mirror = term.moved_to(term.column as usize, term.row as usize).key();
        let found = terms.binary_search_by_key(&mirror, Term::key);
        let difference = (term.coefficient - found.map_or(0.0, |index| terms[index].coefficient)).abs();
        let differs = difference > 0.0
            && (tolerance == 0.0 || {
                let largest = largest.get_or_insert_with(|| largest_coefficients(terms));
                difference > tolerance * largest[&(term.parameter, term.variable)]
            });
        differs.then(|| term.entry())
    })
}

/// The usual case, in linear time: going down a column meets the terms of its row in their order.
/// False also where there are far more rows than terms, which a search then handles quicker.
fn is_exactly_symmetric(terms: &[Term]) -> bool {
    const AHEAD: usize = 16;
    let rows = terms.last().map_or(0, |last| last.row as usize + 1);
    if rows > 16 * terms.len() {
        return false;
    }
    let mut next = vec![usize::MAX; rows];
    terms.iter().enumerate().rev().for_each(|(position, term)| next[term.row as usize] = position);
    terms.iter().enumerate().all(|(at, term)| {
        // Mirror images lie all over a large matrix, so both look-ups are asked for early.
        if let Some([near, .., far]) = terms.get(at + AHEAD..at + 2 * AHEAD) {
            prefetch_index(&next, far.column as usize);
            prefetch_index(terms, next.get(near.column as usize).copied().unwrap_or(0));
        }
        next.get_mut(term.column as usize).is_some_and(|position| {
            let mirror = terms.get(std::mem::replace(position, position.saturating_add(1)));
            mirror == Some(&term.moved_to(term.column as usize, term.row as usize))
        })
    })
}

fn largest_coefficients(terms: &[Term]) -> HashMap<(u32, u32), f64> {
    let mut largest = HashMap::new();
    for term in terms {
        let size: &mut f64 = largest.entry((term.parameter, term.variable)).or_default();
        *size = size.max(term.coefficient.abs());
    }
    largest
}

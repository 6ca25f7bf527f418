//! The kernel of a sparse semidefinite matrix, in a basis that keeps sparse constraints sparse.

use linalg::{Mat, dense, packed};

use super::face::Span;
use crate::tolerances::{ROUNDING, ZERO_PIVOT};

/// A semidefinite matrix after Gauss-Jordan elimination with diagonal pivots.
pub(super) struct Elimination {
    /// The indices at which it has entries.
    support: Vec<usize>,
    /// Its reduced rows on the support, stored as columns.
    reduced: Mat<f64>,
    is_pivot: Vec<bool>,
}

impl Elimination {
    /// `None` unless the matrix with these packed entries is semidefinite.
    pub fn of(entries: &[(usize, f64)]) -> Option<Self> {
        let entries = entries.iter().map(|&(index, value)| (packed::position(index), value));
        let diagonal = entries.clone().filter(|((i, j), _)| i == j);
        let support: Vec<usize> =
            diagonal.map(|((i, _), value)| (value > 0.0).then_some(i)).collect::<Option<_>>()?;
        let slot = |index: usize| support.binary_search(&index).ok();
        let placed = |((i, j), value)| Some((slot(i)?, slot(j)?, value * packed::inverse_weight(i, j)));
        let entries: Vec<(usize, usize, f64)> = entries.map(placed).collect::<Option<_>>()?;
        let n = support.len();
        let mut a = Mat::zeros(n, n);
        entries.into_iter().for_each(|(i, j, value)| (a[(i, j)], a[(j, i)]) = (value, value));

        let roots: Vec<f64> = (0..n).map(|i| a[(i, i)].sqrt()).collect();
        let mut is_pivot = vec![false; n];
        let noise = |i: usize, j: usize| ZERO_PIVOT * roots[i] * roots[j];
        loop {
            let rest = || (0..n).filter(|&i| !is_pivot[i]);
            if rest().any(|i| a[(i, i)] < -noise(i, i)) {
                return None;
            }
            let largest =
                rest().filter(|&i| a[(i, i)] > noise(i, i)).max_by(|&i, &j| a[(i, i)].total_cmp(&a[(j, j)]));
            let Some(pivot) = largest else {
                let vanishes = rest().all(|j| rest().all(|i| a[(i, j)].abs() <= noise(i, j)));
                return vanishes.then_some(Self { support, reduced: a, is_pivot });
            };
            let row: Vec<f64> = a.col_as_slice(pivot).iter().map(|value| value / a[(pivot, pivot)]).collect();
            for other in 0..n {
                let factor = a[(pivot, other)];
                if factor != 0.0 {
                    dense::add_scaled(a.col_as_slice_mut(other), -factor, &row);
                }
            }
            a.col_as_slice_mut(pivot).copy_from_slice(&row);
            is_pivot[pivot] = true;
        }
    }

    /// The matrices whose range is in the kernel. The basis is the identity outside the pivot rows,
    /// so sparse constraints stay sparse.
    pub fn kernel(&self, order: usize) -> Span {
        let slot = |index: usize| self.support.binary_search(&index).ok();
        let kept: Vec<usize> = (0..order).filter(|&i| slot(i).is_none_or(|i| !self.is_pivot[i])).collect();
        let entry = |i: usize, k: usize| match (slot(i), slot(kept[k])) {
            (Some(i), Some(j)) if self.is_pivot[i] && self.reduced[(j, i)].abs() > ROUNDING => {
                -self.reduced[(j, i)]
            }
            _ => f64::from(i == kept[k]),
        };
        if kept.is_empty() { Span::Nothing } else { Span::Range(Mat::from_fn(order, kept.len(), entry)) }
    }
}

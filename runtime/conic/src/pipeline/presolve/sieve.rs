//! Finds a missing interior from the structure, with no solve, after Zhu, Pataki and Tran-Dinh.
//!
//! Take an equality or inequality with no constant, or a diagonal entry of a matrix inequality. If
//! its terms can only be negative, as in `-<A, X> >= 0` with A semidefinite, then they all vanish.
//! Multipliers that show this are an *exposing vector*: `y` and `-A'y` lie in the dual cones and
//! `b'y = 0`, so every feasible point is orthogonal to both.

use std::ops::Range;

use linalg::{Mat, dense, packed};

use crate::cones::face::{ConeFace, Faces, Span};
use crate::cones::{Cone, cone_ranges};
use crate::problem::Problem;
use crate::tolerances::{ROUNDING, ZERO_PIVOT};

/// Faces that hold every feasible point, for the variables and then the rows, and the multipliers
/// that expose them. `None` if the structure shows none.
pub(super) fn exposed_faces(problem: &Problem) -> Option<(Faces, Vec<f64>)> {
    let (cones, first_row): (Vec<Cone>, _) = (problem.cones().collect(), problem.variable_count());
    let blocks: Vec<(Cone, Range<usize>)> = cone_ranges(&cones).collect();
    let homes = homes(problem);
    let mut exposing: Vec<(usize, f64)> = Vec::new();
    for (cone, rows) in cone_ranges(&problem.constraint_cones) {
        let (entries, signs): (Vec<usize>, &[f64]) = match cone {
            Cone::Zero(count) => ((0..count).collect(), &[1.0, -1.0]),
            Cone::Nonneg(_) | Cone::SecondOrder(_) | Cone::Psd(_) => (cone.diagonal().collect(), &[1.0]),
            _ => continue,
        };
        for row in
            entries.into_iter().map(|entry| rows.start + entry).filter(|&row| problem.offset[row] == 0.0)
        {
            // The row's terms, as a function of the entries of cones.
            let term = |(variable, value): (usize, f64)| {
                homes[variable]
                    .filter(|home| home.0 != first_row + row)
                    .map(|(entry, ratio)| (entry, -value * ratio))
            };
            let Some(mut terms) = problem.matrix.row(row).map(term).collect::<Option<Vec<_>>>() else {
                continue;
            };
            terms.sort_by_key(|term| term.0);
            if let Some(&sign) = signs.iter().find(|&&sign| is_in_dual_cones(&blocks, &terms, sign)) {
                exposing.extend(terms.iter().map(|&(entry, value)| (entry, sign * value)));
                exposing.push((first_row + row, sign));
            }
        }
    }
    if exposing.is_empty() {
        return None;
    }
    let mut vector = vec![0.0; first_row + problem.row_count()];
    exposing.into_iter().for_each(|(entry, value)| vector[entry] += value);
    let face = |(cone, range): &(Cone, Range<usize>)| {
        let entries: Vec<_> =
            vector[range.clone()].iter().copied().enumerate().filter(|e| e.1 != 0.0).collect();
        Some(ConeFace { cone: *cone, range: range.clone(), span: orthogonal_face(*cone, &entries)? })
    };
    let faces: Vec<ConeFace> = blocks.iter().map(face).collect::<Option<_>>()?;
    let shrinks = |face: &ConeFace| face.cone.is_proper() && face.dimension() < face.range.len();
    faces.iter().any(shrinks).then(|| (Faces(faces), vector.split_off(first_row)))
}

/// For each variable, the entry of a cone that it is a multiple of, and that multiple. Entries count
/// the variables and then the rows. A free variable has one if it stands alone in a row, as in `S >> 0`.
fn homes(problem: &Problem) -> Vec<Option<(usize, f64)>> {
    let mut homes = Vec::with_capacity(problem.variable_count());
    for (cone, range) in cone_ranges(&problem.variable_cones) {
        homes.extend(range.map(|variable| (!matches!(cone, Cone::Free(_))).then_some((variable, 1.0))));
    }
    let mut blocks: Vec<_> =
        cone_ranges(&problem.constraint_cones).filter(|block| block.0.is_proper()).collect();
    blocks.sort_by_key(|block| block.0.is_linear());
    for row in blocks.into_iter().flat_map(|block| block.1).filter(|&row| problem.offset[row] == 0.0) {
        if let (&[variable], &[value]) = problem.matrix.row_slices(row) {
            homes[variable as usize].get_or_insert((problem.variable_count() + row, 1.0 / value));
        }
    }
    homes
}

/// Whether `sign` times a sparse vector, with rising entries, is in the dual of each block's cone.
fn is_in_dual_cones(blocks: &[(Cone, Range<usize>)], mut terms: &[(usize, f64)], sign: f64) -> bool {
    while let Some(first) = terms.first() {
        let (cone, range) = &blocks[blocks.partition_point(|block| block.1.end <= first.0)];
        let (own, rest) = terms.split_at(terms.partition_point(|term| term.0 < range.end));
        let own: Vec<_> = own.iter().map(|&(entry, value)| (entry - range.start, sign * value)).collect();
        let is_inside = match cone {
            Cone::Psd(_) => Elimination::of(&own).is_some(),
            Cone::Nonneg(_) => own.iter().all(|entry| entry.1 > 0.0),
            _ => orthogonal_face(*cone, &own).is_some(),
        };
        if !is_inside {
            return false;
        }
        terms = rest;
    }
    true
}

/// The face of `cone` that is orthogonal to a sparse vector; `None` if that is not in the dual cone.
fn orthogonal_face(cone: Cone, entries: &[(usize, f64)]) -> Option<Span> {
    match cone {
        Cone::Zero(_) => Some(Span::Nothing),
        _ if entries.is_empty() => Some(Span::Whole),
        Cone::Nonneg(count) => entries.iter().all(|entry| entry.1 > 0.0).then(|| {
            let is_absent = |k: &usize| entries.binary_search_by_key(k, |entry| entry.0).is_err();
            Span::Entries((0..count).filter(is_absent).collect())
        }),
        Cone::SecondOrder(count) => {
            let mut vector = vec![0.0; count];
            entries.iter().for_each(|&(k, value)| vector[k] = -value);
            let (head, radius) = (-vector[0], dense::norm(&vector[1..]));
            match head - radius {
                margin if margin > ROUNDING * radius => Some(Span::Nothing),
                margin if margin >= -ROUNDING * radius => Some(Span::Ray(dense::unit(vector.split_off(1)))),
                _ => None,
            }
        }
        Cone::Psd(order) => Elimination::of(entries).map(|elimination| elimination.kernel(order)),
        _ => None,
    }
}

/// A semidefinite matrix after Gauss-Jordan elimination with diagonal pivots.
struct Elimination {
    /// The indices at which it has entries.
    support: Vec<usize>,
    /// Its reduced rows on the support, stored as columns.
    reduced: Mat<f64>,
    is_pivot: Vec<bool>,
}

impl Elimination {
    /// `None` unless the matrix with these packed entries is semidefinite.
    fn of(entries: &[(usize, f64)]) -> Option<Self> {
        let entries = entries.iter().map(|&(index, value)| (packed::position(index), value));
        let diagonal = entries.clone().filter(|((i, j), _)| i == j);
        let support: Vec<usize> =
            diagonal.map(|((i, _), value)| (value > 0.0).then_some(i)).collect::<Option<_>>()?;
        let slot = |index: usize| support.binary_search(&index).ok();
        let placed = |((i, j), value)| Some((slot(i)?, slot(j)?, value * packed::inverse_weight(i, j)));
        let (entries, n): (Vec<(usize, usize, f64)>, _) =
            (entries.map(placed).collect::<Option<_>>()?, support.len());
        let mut a = Mat::zeros(n, n);
        entries.into_iter().for_each(|(i, j, value)| (a[(i, j)], a[(j, i)]) = (value, value));

        let (roots, mut is_pivot): (Vec<f64>, _) =
            ((0..n).map(|i| a[(i, i)].sqrt()).collect(), vec![false; n]);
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
    fn kernel(&self, order: usize) -> Span {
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

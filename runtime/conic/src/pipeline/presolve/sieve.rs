//! Finds a missing interior from the structure, with no solve, after Zhu, Pataki and Tran-Dinh.
//!
//! Take an equality or inequality with no constant, or a diagonal entry of a matrix inequality. If
//! its terms can only be negative, as in `-<A, X> >= 0` with A semidefinite, then they all vanish.
//! Multipliers that show this are an *exposing vector*: `y` and `-A'y` lie in the dual cones and
//! `b'y = 0`, so every feasible point is orthogonal to both.

use std::ops::Range;

use linalg::sort_by_number;

use crate::cones::face::{ConeFace, Faces, Span};
use crate::cones::{Cone, cone_ranges};
use crate::problem::Problem;

/// Faces that hold every feasible point, for the variables and then the rows, and the multipliers
/// that expose them. `None` if the structure shows none.
pub(super) fn exposed_faces(problem: &Problem) -> Option<(Faces, Vec<f64>)> {
    let cones: Vec<Cone> = problem.cones().collect();
    let first_row = problem.variable_count();
    let blocks: Vec<(Cone, Range<usize>)> = cone_ranges(&cones).collect();
    let homes = homes(problem);
    let mut exposing: Vec<(usize, f64)> = Vec::new();
    for (cone, rows) in cone_ranges(&problem.constraint_cones) {
        let (entries, signs): (Vec<usize>, &[f64]) = match cone {
            Cone::Zero(count) => ((0..count).collect(), &[1.0, -1.0]),
            Cone::Nonneg(_) | Cone::SecondOrder(_) | Cone::Psd(_) => (cone.diagonal().collect(), &[1.0]),
            // No face is found for the rest.
            Cone::Free(_)
            | Cone::RotatedSecondOrder(_)
            | Cone::Exponential
            | Cone::DualExponential
            | Cone::Power(_)
            | Cone::DualPower(_) => continue,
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
            sort_by_number(&mut terms, |term| term.0 as f64);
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
        let span = if entries.is_empty() { Span::whole(*cone) } else { cone.orthogonal_face(&entries)? };
        Some(ConeFace { cone: *cone, range: range.clone(), span })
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
    sort_by_number(&mut blocks, |block| f64::from(block.0.is_linear()));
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
        let (in_cone, rest) = terms.split_at(terms.partition_point(|term| term.0 < range.end));
        let in_cone: Vec<_> =
            in_cone.iter().map(|&(entry, value)| (entry - range.start, sign * value)).collect();
        if !cone.dual_contains(&in_cone) {
            return false;
        }
        terms = rest;
    }
    true
}

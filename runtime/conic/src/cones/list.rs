//! Lists of cones, which cover a vector in order.

use std::mem::discriminant;
use std::ops::Range;

use super::Cone;

/// Each cone with the positions of its entries.
pub fn cone_ranges(cones: &[Cone]) -> impl Iterator<Item = (Cone, Range<usize>)> + '_ {
    cones.iter().scan(0, |start, &cone| {
        let range = *start..*start + cone.dimension();
        *start = range.end;
        Some((cone, range))
    })
}

/// The cones, with no restriction on the entries that are not kept.
pub fn cones_keeping(cones: &[Cone], is_kept: &[bool]) -> Vec<Cone> {
    let mut kept = Vec::new();
    for (cone, range) in pieces(cones) {
        push_cone(&mut kept, if is_kept[range.start] { cone } else { Cone::Free(range.len()) });
    }
    kept
}

pub fn total_dimension(cones: &[Cone]) -> usize {
    cones.iter().fold(0, |total: usize, cone| total.saturating_add(cone.dimension()))
}

/// Each linear entry by itself, and each curved cone whole.
pub fn pieces(cones: &[Cone]) -> impl Iterator<Item = (Cone, Range<usize>)> + '_ {
    cone_ranges(cones).flat_map(|(cone, range)| {
        let piece = cone.linear_kind().map_or(cone, |kind| kind(1));
        let length = piece.dimension();
        range.step_by(length.max(1)).map(move |first| (piece, first..first + length))
    })
}

/// The identity of each proper cone, which is the centre of its interior, and 0 elsewhere.
pub fn identity(cones: &[Cone]) -> Vec<f64> {
    let mut identity = vec![0.0; total_dimension(cones)];
    cone_ranges(cones).for_each(|(cone, range)| cone.write_identity(&mut identity[range]));
    identity
}

/// Appends a cone, merging neighbours of one linear kind and leaving out empty ones.
pub fn push_cone(cones: &mut Vec<Cone>, cone: Cone) {
    if let (Some(last), Some(kind)) = (cones.last_mut(), cone.linear_kind())
        && discriminant(last) == discriminant(&cone)
    {
        *last = kind(last.dimension() + cone.dimension());
    } else if cone.dimension() > 0 {
        cones.push(cone);
    }
}

/// Makes `sizes` such that dividing by them maps each cone onto itself.
pub(crate) fn fit_to_cones(cones: &[Cone], sizes: &mut [f64]) {
    cone_ranges(cones).for_each(|(cone, range)| cone.fit_sizes(&mut sizes[range]));
}

/// The same for rows, where an exponential cone may also take an [`exponent_shift`](super::exponent_shift).
pub(crate) fn fit_to_rows(cones: &[Cone], sizes: &mut [f64]) {
    cone_ranges(cones).for_each(|(cone, range)| cone.fit_row_sizes(&mut sizes[range]));
}

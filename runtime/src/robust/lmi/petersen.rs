//! The worst D in a ball for `F + L' D R + R' D' L`, at given F, L and R.
//!
//! Along a vector ξ the worst D takes away `2 r |Lξ| |Rξ|`. By Petersen's lemma the least eigenvalue over all D is
//! the largest, over λ > 0, of that of `F - λ R'R - r² L'L / λ`. It is concave in λ, and at its peak some
//! eigenvector has `λ |Rξ| = r |Lξ|`.

use linalg::{Col, Mat, dense, spectra};

/// λ is sought within this many powers of e around the ratio of the sizes of L and R.
const REACH: f64 = 18.0;
const HALVINGS: usize = 45;

/// The vector along which a D of norm `radius` can make the matrix least. `None` if an entry is not finite.
pub(super) fn weakest_direction(
    matrix: &Mat<f64>,
    [left, right]: &[Mat<f64>; 2],
    radius: f64,
) -> Option<Vec<f64>> {
    let lowest =
        |matrix: &Mat<f64>| spectra::eigen(matrix.as_ref()).map(|(_, vectors)| vectors.col(0).to_owned());
    let natural = radius * left.norm_l2() / right.norm_l2();
    if !natural.is_normal() {
        return Some(lowest(matrix)?.iter().copied().collect());
    }
    let squares = [
        linalg::product(left.transpose(), left) * (radius * radius),
        linalg::product(right.transpose(), right),
    ];
    let wants_more = |multiplier: f64, along: &Col<f64>| {
        let length = |factor: &Mat<f64>| linalg::product(factor, along.as_mat()).norm_l2();
        radius * length(left) > multiplier * length(right)
    };
    let mut ends = [-REACH, REACH];
    let mut vectors = [None, None];
    for _ in 0..HALVINGS {
        let middle = ends[0].midpoint(ends[1]);
        let multiplier = natural * middle.exp();
        let vector = lowest(&(matrix - &squares[0] / multiplier - &squares[1] * multiplier))?;
        let side = usize::from(!wants_more(multiplier, &vector));
        (ends[side], vectors[side]) = (middle, Some(vector));
    }
    // Where two eigenvalues cross at the peak, the vector lies between theirs.
    let [below, above] = vectors;
    let (mut below, mut above) = (below.clone().or(above.clone())?, above.or(below)?);
    if below.iter().zip(above.iter()).map(|(a, b)| a * b).sum::<f64>() < 0.0 {
        above = -above;
    }
    for _ in 0..HALVINGS {
        let middle = (&below + &above) * 0.5;
        let end = if wants_more(natural * ends[0].exp(), &middle) { &mut below } else { &mut above };
        *end = middle;
    }
    Some(dense::unit(below.iter().copied().collect()))
}

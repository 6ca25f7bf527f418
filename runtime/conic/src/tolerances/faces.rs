//! Tolerances that tell which face of a cone holds the optima, or the feasible points.

use std::ops::Range;

/// What a solver aims at when the optimal face is wanted. Eigenvalues that vanish separate from the
/// others only like the square root of the gap.
pub const FACE_ACCURACY: f64 = 1e-10;

/// The largest error in the equalities of a polished face. An error e can fake a gain of √e.
pub(crate) const FACE_FEASIBILITY: f64 = 1e-13;

/// On a polished face, costs that differ by less than this share tie.
pub const FACE_TIE: f64 = 1e-9;

/// On a polished face, an equality this near the span of the others is redundant. It is well above
/// √ε, the accuracy of a face without strict complementarity.
pub const FACE_RANK: f64 = 1e-6;

/// A cost of length 1 that varies less than this over a polished face is constant on it.
pub(crate) const FACE_CONSTANT: f64 = 1e-7;

/// On a polished face, a smaller margin is no Slater point.
pub(crate) const FACE_MARGIN: f64 = 1e-8;

/// A splitting solver's multiplier below this share of its size may be zero, so its direction stays on
/// the face. If that was wrong, the row that holds the cost at its optimum comes back.
pub(crate) const SPLITTING_ZERO: f64 = 1e-5;

/// On the user's own data, a polished margin must be this small to count as 0. Taking a margin t for
/// 0 can move the value by √t.
pub(crate) const DATA_MARGIN: f64 = 1e-12;

/// A negative margin must be below this before a polished face is called empty. An error of
/// [`FACE_MARGIN`] in the face can fake its square root.
pub(crate) const EMPTY_MARGIN: f64 = -1e-4;

/// A pivot below this share of its diagonal entry is zero, so that the matrix is singular.
pub(crate) const ZERO_PIVOT: f64 = 1e-12;

/// A quantity below this share of its unit has too few digits to tell a face by.
pub const TINY: f64 = 1e-3;

/// Towards an end of a nonsymmetric cone's curved boundary its rays crowd together. Where θ turns them by less than
/// this, no face is read.
pub(crate) const RAY_AT_END: f64 = 1e-5;

/// An eigenvector whose primal eigenvalue is below this multiple of its dual one is zero at every optimum.
pub(crate) const SURELY_ZERO: f64 = 1e-4;

/// One with a larger ratio is taken to be nonzero at some optimum.
pub(crate) const SURELY_NONZERO: f64 = 1e6;

/// A linear program always has a strictly complementary solution, so narrower limits decide there.
pub(crate) const LINEAR_DOUBT: Range<f64> = 1e-2..1e3;

/// A face that is too small would pass unnoticed, so no eigenvector with a larger share of x is ever dropped.
pub(crate) const LARGEST_DROPPED: f64 = 2e-2;

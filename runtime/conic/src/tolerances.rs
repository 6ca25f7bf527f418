//! Every tolerance that decides a claim, with its reason.
//!
//! Those that measure an answer follow [`Settings::tolerance`](crate::Settings::tolerance). Those
//! that tell an exact zero from rounding error follow double precision, and so are constants.

/// An answer with a larger residual is not returned even as inaccurate.
pub const INACCURATE_LIMIT: f64 = 1e-3;

/// A sum that cancels to this share of its terms is zero, but for the rounding of its data.
pub const ROUNDING: f64 = 1e-13;

/// A row in which every variable is fixed may miss by this share, as with thirds typed to ten digits.
pub(crate) const INTEGER_ROW: f64 = 1e-9;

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

/// The largest difference in value, relative to its size, that is a tie.
pub fn tie(tolerance: f64) -> f64 {
    10.0 * tolerance
}

/// The largest gain, relative to the value, that a weighted sum may leave to a dominating point and
/// still count as undominated. The small weight magnifies the solver's error.
pub fn weighted_gain(tolerance: f64) -> f64 {
    100.0 * tolerance
}

/// The largest violation at a point that the user brings. Points from other tools, or typed in,
/// have fewer digits than ours.
pub fn given_point(tolerance: f64) -> f64 {
    10.0 * tolerance
}

/// The largest dual residual at which multipliers prove a bound. Asking for more digits than the
/// default takes no proof away.
pub fn bound(tolerance: f64) -> f64 {
    tolerance.max(1e-7)
}

/// The largest error of a ray that is a proof, given its `progress`. Both are relative to their own
/// terms, so the ray is exact for data that differ by this share. On a curved cone an error e can
/// fake a progress of √e, and elsewhere one of a modest multiple of e.
pub fn ray(progress: f64, is_curved: bool, tolerance: f64) -> f64 {
    let honest = if is_curved { 1e-2 * progress * progress } else { 1e-5 * progress };
    (0.1 * tolerance).clamp(1e-10, 1e-8).min(honest - f64::EPSILON)
}

/// On the boundary of a second-order cone an entry counts by its square. Below this share of the
/// first entry it is lost in the error of a ray, and proves nothing.
pub(crate) const RAY_LEAST_ENTRY: f64 = 1e-3;

/// A scaled point with a larger entry may be diverging. Without a Slater point, such points can
/// look feasible and beat the true optimum by any amount.
pub(crate) const DIVERGING: f64 = 1e5;

/// Where nothing tells how far a variable goes, it is taken to stay within this many times its size, or its unit if
/// that is larger.
pub const REACH: f64 = 1e6;

/// A dual residual above this share of its own terms is no error of the solver's digits. It is a cost that the
/// multipliers do not balance, so its variable has reason to go far.
pub(crate) const UNBALANCED: f64 = 1e-4;

/// How a bound treats the residuals of its multipliers.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    /// Up to this share of its own terms, a residual is charged at the point.
    pub with_range: f64,
    /// The same for a variable with no range, or in a semidefinite matrix.
    pub without_range: f64,
    /// A variable with no range is taken to stay within this many times its size.
    pub reach: f64,
}

impl Allowance {
    /// For multipliers that must be exact.
    pub const EXACT: Self = Self { with_range: 0.1 * ROUNDING, without_range: 0.1 * ROUNDING, reach: REACH };

    /// The multipliers of a linear problem can be corrected almost to rounding, and a level edge can be long. On a
    /// curved cone they have fewer digits, and the cost turns up soon after its minimum.
    pub fn new(is_curved: bool, tolerance: f64) -> Self {
        match is_curved {
            true => Self { with_range: 1e-10, without_range: bound(tolerance), reach: 10.0 },
            false => Self { with_range: 1e-12, without_range: 1e-12, reach: 1e3 },
        }
    }
}

/// A quantity below this share of its unit has too few digits to tell a face by.
pub const TINY: f64 = 1e-3;

/// In a scaled problem, a gap is relative to the objective's value or to this, whichever is larger.
pub(crate) const GAP_FLOOR: f64 = 0.1;

/// Towards an end of a nonsymmetric cone's curved boundary its rays crowd together. Where θ turns them by less than
/// this, no face is read.
pub(crate) const RAY_AT_END: f64 = 1e-5;

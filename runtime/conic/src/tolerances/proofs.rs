//! Tolerances under which multipliers prove a bound, and a ray a verdict.

use super::ROUNDING;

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

/// Each end of an implied range is moved outwards by this share of its terms, for their rounding.
pub(crate) const RANGE_WIDENING: f64 = 1e-13;

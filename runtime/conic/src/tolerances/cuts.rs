//! Tolerances for the claims about a cut.

/// If the weights have no common step, an exact cut is proved to this share of their sum.
pub const CUT_GAP: f64 = 1e-9;

/// Cuts that differ by this share of all weights tie, since sums in another order round differently.
pub const CUT_TIE: f64 = 1e-13;

/// A weight that can fall this share of its loadings below 0 is negative, which voids the rounding guarantee.
pub const NEGATIVE_WEIGHT: f64 = 1e-14;

/// A scenario from the solver is shown as a cut's worst if it is within this share of it.
pub const CUT_WORST_CASE: f64 = 1e-7;

/// A cut joins a lottery only if it gains this share of the value, which is above the solver's error.
pub const LOTTERY_GAIN: f64 = 1e-9;

//! Tolerances that decide what a model's data mean, and whether a scenario is its worst.

/// Mirrored coefficients may differ by this share of the largest one: rounding, not intent.
pub const NEARLY_SYMMETRIC: f64 = 1e-10;

/// In a quadratic form, an eigenvalue this far below 0, beside the size of its terms, is the rounding of the data.
pub const NEARLY_SEMIDEFINITE: f64 = 1e-8;

/// In a quadratic form scaled to a unit diagonal, a smaller pivot or eigenvalue is 0.
pub const ZERO_EIGENVALUE: f64 = 1e-13;

/// Data that must be definite may have an eigenvalue this share of its largest entry below 0, by rounding.
pub const NEARLY_DEFINITE: f64 = 1e-12;

/// An argument may be outside its domain by this share of its size, as the points that users bring may.
pub const NEARLY_IN_DOMAIN: f64 = 1e-6;

/// An argument below this share of its terms is the solver's version of 0.
pub const CANCELLED_ARGUMENT: f64 = 1e-9;

/// Below this both in absolute terms and beside the largest variable, an error is small.
pub const SMALL_VIOLATION: f64 = 1e-9;

/// In the factors of `L' D R`, an entry below this share of the largest in its vector is rounding error.
pub const NEGLIGIBLE_IN_FACTOR: f64 = 1e-13;

/// Those factors must reproduce the terms to this share of their size, for Petersen's lemma to be called exact.
pub const FACTOR_ERROR: f64 = 1e-12;

/// A scenario whose least eigenvalue is lower by less than this share of the terms is no lower.
pub const EIGENVALUE_TIE: f64 = 1e-10;

/// A scenario within this share of the limit on a supremum attains it.
pub const SUPREMUM_TIE: f64 = 1e-11;

/// Scenarios that differ by this share are one vertex, which two solves over a set have found.
pub const SAME_SCENARIO: f64 = 1e-11;

/// A support value may come from a solve, so each side of a polytope around a set is moved out by this share.
pub const ENCLOSURE_MARGIN: f64 = 1e-6;

/// Any direction is nearly feasible for a short step, so a feasible one may miss by only this share of the step.
pub const STEP_VIOLATION: f64 = 1e-3;

//! Tolerances that decide what lies in an uncertainty set.

/// How far outside its set a scenario may be, relative to its width, and still count as inside.
pub const NEARLY_IN_SET: f64 = 1e-9;

/// A scenario is interior if it stays in the set when moved this much further from the centre.
pub const INTERIOR_MARGIN: f64 = 1e-3;

/// Answers about a set feed later solves, so they aim well below those solves' tolerance.
pub const SET_ACCURACY: f64 = 1e-11;

/// The largest residual of an answer about a set that is still used.
pub const LEAST_SET_ACCURACY: f64 = 1e-6;

/// Beside terms of size 1, a margin below this is rounding error.
pub const MARGIN_ROUNDING: f64 = 1e-12;

/// In coordinates that fit a set, a margin below this is none: the set is flat.
pub const FLAT_MARGIN: f64 = 1e-9;

/// From this share of the largest, a multiplier shows its row to be an implied equality.
pub const POSITIVE_MULTIPLIER: f64 = 1e-3;

/// A smaller width is the error of the solves that found it.
pub const PINNED_WIDTH: f64 = 1e-7;

/// A row of length 1 that is this near the span of others is in it.
pub const DEPENDENT_ROW: f64 = 1e-13;

/// In a scaled set, a smaller entry of the tableau is rounding error.
pub const TABLEAU_ZERO: f64 = 1e-9;

/// In the search for vertices, rows and rays have length 1, and a smaller product is 0.
pub const RAY_ON_FACET: f64 = 1e-10;

/// Among the distances of a Wasserstein ball, a detour that differs from the direct way by this share is as long.
pub const EQUAL_DETOUR: f64 = 1e-14;

/// Probabilities that were typed in or divided out sum to 1 only this nearly.
pub const PROBABILITY_SUM: f64 = 1e-6;

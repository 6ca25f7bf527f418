//! Every tolerance that decides a claim, with its reason.
//!
//! Those that measure an answer follow `Settings::tolerance`. Those
//! that tell an exact zero from rounding error follow double precision, and so are constants.
//!
//! This file has those for the residuals of an answer. A constant that only steers a search, whose result is then
//! checked, stays with that search.

mod cuts;
mod faces;
mod models;
mod proofs;
mod sets;

pub use self::cuts::*;
pub use self::faces::*;
pub use self::models::*;
pub use self::proofs::*;
pub use self::sets::*;

/// An answer with a larger residual is not returned even as inaccurate.
pub const INACCURATE_LIMIT: f64 = 1e-3;

/// A sum that cancels to this share of its terms is zero, but for the rounding of its data.
pub const ROUNDING: f64 = 1e-13;

/// A row in which every variable is fixed may miss by this share, as with thirds typed to ten digits.
pub(crate) const INTEGER_ROW: f64 = 1e-9;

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

/// In a scaled problem, a gap is relative to the objective's value or to this, whichever is larger.
pub(crate) const GAP_FLOOR: f64 = 0.1;

/// The low-rank solver's data are not scaled, so its floor is this share of the most that the value could be.
pub(crate) const LOW_RANK_GAP_FLOOR: f64 = 1e-3;

/// A gap is relative to max(|c'x|, f), where f = `DEEPEST_CANCELLATION` Σ |c_j x_j|, clamped to
/// [floor, `MOST_EXCUSED` floor]. A value that cancels further has no digits left to compare.
pub(crate) const DEEPEST_CANCELLATION: f64 = 1e-4;

/// Large terms could otherwise excuse any error in a small value.
pub(crate) const MOST_EXCUSED: f64 = 1e3;

/// A constant below this share of the typical one is most often an earlier solve's version of 0. It sets no floor if
/// it is below `USERS_NOISE` too, or below 1 in a row that can always be met.
pub(crate) const NOISE_CONSTANT: f64 = 1e-9;

/// In the user's units, this is what a solve at the default tolerance leaves of 0.
pub(crate) const USERS_NOISE: f64 = 1e-7;

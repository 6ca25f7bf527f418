//! Verification: the only place where a solver's answer becomes a claim. No solver's own measures count.

mod bound;
mod correction;
mod multipliers;
mod point;
mod rays;
mod rescaling;
mod residuals;
mod review;

pub(crate) use self::bound::{Bound, farkas_ray, lower_bound, ranges_up_to};
pub(super) use self::point::Point;
pub(super) use self::rescaling::finer_floors;
pub(super) use self::residuals::measure;
pub use self::residuals::{Violation, overall_violation, own_violation};
pub(super) use self::review::{Review, review};

//! Verification: the only place where a solver's answer becomes a claim. No solver's own measures count.

mod bound;
mod correction;
mod multipliers;
mod point;
mod rays;
mod residuals;
mod review;
mod units;

pub(crate) use bound::{Bound, farkas_ray, lower_bound, ranges_up_to};
pub(super) use point::Point;
pub(super) use residuals::measure;
pub(crate) use residuals::{Violation, overall_violation, own_violation};
pub(super) use review::{Review, review};
pub(super) use units::finer_floors;

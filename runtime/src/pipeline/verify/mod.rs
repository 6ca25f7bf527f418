//! Verification: the only place where a solver's answer becomes a claim. No solver's own measures count.

mod rays;
mod residuals;
mod review;
mod units;

pub(super) use residuals::measure;
pub(crate) use residuals::{Violation, overall_violation, own_violation};
pub(super) use review::{Point, Review, review};

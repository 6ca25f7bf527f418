//! The one way from a conic problem to a verdict.
//!
//! ```text
//! problem ── presolve ──> smaller, scaled problem ── solver ──> answer ── postsolve, verify ──> outcome
//!               ^                                       ^                              │
//!               └────────────────── driver: the next remedy of the plan ───── doubt ───┘
//! ```
//!
//! Start at `solve`, then read `driver` and `plan`.

mod attempt;
mod call;
mod choice;
mod driver;
mod face;
mod floors;
mod incumbent;
mod low_rank;
mod outcome;
mod plan;
mod presolve;
mod scaled;
mod solve;
mod spending;
#[cfg(test)]
mod tests;

mod verify;

pub(crate) use self::call::guarded;
pub(crate) use self::choice::takes_cones;
pub use self::floors::Floors;
pub use self::low_rank::LowRank;
pub use self::outcome::{Failure, Goal, OptimalSet, Optimum, Outcome, Source, Stop, unless_stopped};
pub(crate) use self::presolve::scaled;
pub use self::presolve::{equilibrate, floors};
pub use self::solve::{Face, Solved, solve, solve_scaled};
pub(crate) use self::verify::{Bound, farkas_ray, lower_bound, ranges_up_to};
pub use self::verify::{Violation, overall_violation, own_violation};

//! The one way from a conic problem to a verdict.
//!
//! ```text
//! problem ── presolve ──> smaller, scaled problem ── solver ──> answer ── postsolve, verify ──> outcome
//!               ^                                       ^                              │
//!               └────────────────── driver: the next remedy of the plan ───── doubt ───┘
//! ```
//!
//! Start at `entrance`, then read `driver` and `plan`.

mod attempt;
mod call;
mod choice;
mod driver;
mod entrance;
mod face;
mod floors;
mod incumbent;
mod low_rank;
mod outcome;
mod plan;
mod presolve;
mod scaled;
mod spending;
#[cfg(test)]
mod tests;
pub(crate) mod tolerances;
mod verify;

pub(crate) use call::guarded;
pub(crate) use entrance::{Face, OptimalSet, Solved, solve, solve_scaled};
pub(crate) use floors::Floors;
pub(crate) use low_rank::LowRank;
pub(crate) use outcome::{Failure, Goal, Optimum, Outcome, Source, Stop, unless_stopped};
pub(crate) use presolve::{equilibrate, floors, scaled};
pub(crate) use verify::{
    Bound, Violation, farkas_ray, lower_bound, overall_violation, own_violation, ranges_up_to,
};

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
mod low_rank;
mod outcome;
mod plan;
mod presolve;
mod scaled;
pub(crate) mod tolerances;
mod verify;

pub(crate) use call::guarded;
pub(crate) use entrance::{Face, OptimalSet, Solved, solve, solve_scaled};
pub(crate) use floors::Floors;
pub(crate) use low_rank::LowRank;
pub(crate) use outcome::{Failure, Goal, Optimum, Outcome, Stop, unless_stopped};
pub(crate) use presolve::{equilibrate, floors};
pub(crate) use verify::{Violation, overall_violation, own_violation};

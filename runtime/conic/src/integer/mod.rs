//! Programs with integer variables: branch and bound on the conic relaxation.
//!
//! ```text
//! node ── propagate ──> domain ── restrict ──> small conic problem ── solve, check ──> bound, point
//!   ^                                                                                      │
//!   └──────────── tree: best bound first ──── branch ──── prune, or round to a leaf ───────┘
//! ```
//!
//! Start at `solve`, then read `search/node.rs`. A linear program goes to a MILP solver first.

mod branching;
mod domain;
mod form;
mod relaxation;
mod restriction;
mod rounding;
mod search;
mod solve;
pub mod tree;

pub use self::restriction::{Restriction, Restrictions};
pub use self::search::Leaf;
pub use self::solve::{solve, solve_with_leaves};

//! Programs with integer variables: branch and bound on the conic relaxation.
//!
//! ```text
//! node ── propagate ──> domain ── restrict ──> small conic problem ── solve, check ──> bound, point
//!   ^                                                                                      │
//!   └──────────── tree: best bound first ──── branch ──── prune, or round to a leaf ───────┘
//! ```
//!
//! Start at `entrance`, then read `search/node.rs`. A linear program goes to a MILP solver first.

mod branching;
mod domain;
mod entrance;
mod form;
mod relaxation;
mod restriction;
mod rounding;
mod search;
pub mod tree;

pub use self::entrance::{solve, solve_with_leaves};
pub use self::restriction::{Restriction, Restrictions};
pub use self::search::Leaf;

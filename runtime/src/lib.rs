#![cfg_attr(doc, doc = robust_sdp_macros::manual_page!("README.md"))]
#![cfg_attr(not(doc), doc = "Optimization under uncertainty. rustdoc shows the README here.")]

pub mod conic;
mod cutting_set;
mod error;
pub mod formats;
mod language;
pub mod limits;
mod lower;
#[doc(hidden)]
pub mod macro_support;
// The crate `tests` runs the manual's listings, with the features that they need.
#[cfg(all(doc, not(doctest)))]
pub mod manual;
mod model;
pub mod nalgebra;
mod pareto;
#[cfg(feature = "plot")]
pub mod plot;
pub mod problems;
mod robust;
pub mod sets;
mod solution;
pub mod solvers;
mod words;

pub use error::{Error, ErrorKind, Result};
pub use language::expr::{Data, Expr, Selection, Shape, kron, ones, zeros};
pub use language::{Constraint, Domain, Relation, functions};
pub use model::{Model, ModelBuilder};
pub use nalgebra_sparse;
#[cfg(feature = "serde")]
pub use solution::StoredSolution;
pub use solution::{
    AsPoint, Conflict, ConflictingConstraint, Evaluation, FromValue, Pareto, Point, Scenario, Solution,
    SolutionType, Status,
};
pub use solvers::{Settings, Solver};

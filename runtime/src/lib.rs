#![doc = include_str!("../README.md")]

pub mod conic;
mod cutting_set;
mod error;
pub mod formats;
mod language;
pub mod limits;
mod lower;
#[doc(hidden)]
pub mod macro_support;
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

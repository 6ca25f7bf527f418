#![doc = include_str!("../README.md")]

pub mod conic;
mod counterpart;
mod error;
mod expr;
pub mod formats;
pub mod functions;

pub mod limits;
#[doc(hidden)]
pub mod macro_support;

mod model;
pub mod nalgebra;
mod pareto;

#[cfg(feature = "plot")]
pub mod plot;
pub mod problems;
pub mod sets;
pub mod solvers;
mod supremum;
mod words;

pub use error::{Error, ErrorKind, Result};
pub use expr::{Data, Expr, Selection, Shape, kron, ones, zeros};
#[cfg(feature = "serde")]
pub use model::StoredSolution;
pub use model::{
    AsPoint, Conflict, ConflictingConstraint, Constraint, Domain, Evaluation, FromValue, Model, ModelBuilder,
    Pareto, Point, Relation, Scenario, Solution, SolutionType, Status,
};
pub use nalgebra_sparse;
pub use solvers::{Settings, Solver};

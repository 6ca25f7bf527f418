//! What a model is written with: expressions, functions, domains and constraints. Nothing here solves.

mod constraint;
mod domain;
pub(crate) mod expr;
pub mod functions;
mod place;

pub use self::constraint::{Constraint, Relation};
pub use self::domain::Domain;
pub(crate) use self::domain::Kind;
pub(crate) use self::place::Place;
pub use self::place::{IndexValue, Statement};

//! Why a model has no solution, in the user's terms.

mod conflict;
mod hints;
mod quickxplain;
mod ray;

pub use self::conflict::{Conflict, ConflictingConstraint};
pub(crate) use self::quickxplain::find_conflict;
pub(crate) use self::ray::unbounded_variables;

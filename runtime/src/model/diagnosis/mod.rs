//! Why a model has no solution, in the user's terms.

mod conflict;
mod quickxplain;
mod ray;
mod units;

pub use self::conflict::{Conflict, ConflictingConstraint};
pub(super) use self::quickxplain::find_conflict;
pub(super) use self::ray::unbounded_variables;
use crate::{Error, ErrorKind};

/// What was `found` of a safe approximation does not settle the `question` for the model.
pub(super) fn left_open(found: &str, question: &str) -> Error {
    let message = format!(
        "the safe approximation of an uncertain matrix inequality {found}, which leaves open whether \
         {question}; use at most 8 parameters in it, or a hull of scenarios"
    );
    Error::new(ErrorKind::Unsupported, message)
}

//! Why a model has no solution, in the user's terms.

mod conflict;
mod quickxplain;
mod ray;
mod units;

pub use self::conflict::{Conflict, ConflictingConstraint};
pub(super) use self::quickxplain::find_conflict;
pub(super) use self::ray::unbounded_variables;
use crate::{Error, ErrorKind};

/// What was `found` of an approximation does not settle the `question` for the model.
pub(super) fn left_open(found: &str, question: &str) -> Error {
    let message = format!(
        "the approximation that stands in for an uncertain matrix inequality or function {found}, which leaves open \
         whether {question}; it is exact over few intervals, a hull of scenarios, or one ball in `L * D * R`"
    );
    Error::new(ErrorKind::Unsupported, message)
}

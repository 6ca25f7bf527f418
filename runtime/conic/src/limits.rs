//! Limits on the size of a conic program. One that is past a limit is refused before memory is allocated for it.

pub use crate::memory::ensure_memory;
use crate::{Error, ErrorKind, Result};

/// The most scalar unknowns in a model, and the most scalar constraints. A symmetric matrix of
/// order n counts n (n + 1) / 2.
pub const MAX_ENTRIES: usize = 1 << 28;

/// The largest order of a semidefinite variable or inequality.
pub const MAX_ORDER: usize = 20_000;

/// Refuses a `count` of `what` that is above `limit`.
pub fn ensure_within(count: usize, limit: usize, what: &str) -> Result<()> {
    if count <= limit {
        return Ok(());
    }
    Err(Error::new(ErrorKind::TooLarge, format!("{what} is {count}, above the limit of {limit}")))
}

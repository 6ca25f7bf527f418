//! Limits on size. Input past one is refused, as [`ErrorKind::TooLarge`], before memory is
//! allocated for it. A solve is also refused when it would need more memory than is available.

pub(crate) use crate::memory::ensure_memory;
use crate::{Error, ErrorKind, Result};

/// The most scalar unknowns in a model, and the most scalar constraints. A symmetric matrix of
/// order n counts n (n + 1) / 2.
pub const MAX_ENTRIES: usize = 1 << 28;

/// The largest order of a semidefinite variable or inequality.
pub const MAX_ORDER: usize = 20_000;

/// The most uncertain scalar parameters in a model.
pub const MAX_PARAMETERS: usize = 1 << 24;

/// The most levels of functions around an uncertain parameter.
pub const MAX_UNCERTAIN_DEPTH: usize = 64;

/// The most terms met in writing out one constraint entry or objective with parameters inside functions. A
/// function that is used twice counts twice.
pub const MAX_UNCERTAIN_TERMS: usize = 1 << 27;

/// The most nodes in a graph.
pub const MAX_NODES: usize = 50_000_000;

/// The most edges in a graph.
pub const MAX_EDGES: usize = 500_000_000;

/// The most bytes of an input whose length is not known beforehand: a pipe, or the contents of gzip.
pub const MAX_STREAM_BYTES: usize = 1 << 31;

/// Refuses a `count` of `what` that is above `limit`.
pub(crate) fn ensure_within(count: usize, limit: usize, what: &str) -> Result<()> {
    if count <= limit {
        return Ok(());
    }
    Err(Error::new(ErrorKind::TooLarge, format!("{what} is {count}, above the limit of {limit}")))
}

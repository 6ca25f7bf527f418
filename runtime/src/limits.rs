//! Limits on size. Input past one is refused, as [`TooLarge`](crate::ErrorKind::TooLarge), before memory is
//! allocated for it. A solve is also refused when it would need more memory than is available.

use robust_sdp_conic::limits;

use crate::Result;
pub use robust_sdp_conic::limits::{MAX_ENTRIES, MAX_ORDER};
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
    Ok(limits::ensure_within(count, limit, what)?)
}

/// Refuses a `task` that needs more `bytes` than are available.
pub(crate) fn ensure_memory(bytes: f64, task: impl FnOnce() -> String) -> Result<()> {
    Ok(limits::ensure_memory(bytes, task)?)
}

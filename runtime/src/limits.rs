//! Limits on size. Input past one is refused, as [`ErrorKind::TooLarge`], before memory is
//! allocated for it. A solve is also refused when it would need more memory than is available.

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

/// Asking the system takes longer than a small solve, so small requests are not checked.
const UNCHECKED_BYTES: f64 = 256e6;

/// Refuses a `count` of `what` that is above `limit`.
pub(crate) fn ensure_within(count: usize, limit: usize, what: &str) -> Result<()> {
    if count <= limit {
        return Ok(());
    }
    Err(Error::new(ErrorKind::TooLarge, format!("{what} is {count}, above the limit of {limit}")))
}

/// Refuses a task that needs more `bytes` than the machine has available.
pub(crate) fn ensure_memory(bytes: f64, task: impl FnOnce() -> String) -> Result<()> {
    if bytes <= UNCHECKED_BYTES {
        return Ok(());
    }
    let available = available_memory();
    if bytes <= available {
        return Ok(());
    }
    let (task, needed, available) = (task(), bytes / 1e9, available / 1e9);
    let message = format!("{task} needs about {needed:.1} GB of memory, and {available:.1} GB is available");
    Err(Error::new(ErrorKind::TooLarge, message))
}

/// For work that grows by an amount that is not known.
pub(crate) fn is_memory_short() -> bool {
    available_memory() < 2.0 * UNCHECKED_BYTES
}

fn available_memory() -> f64 {
    /// Assumed where the system does not say.
    const USUAL_BYTES: f64 = 8e9;
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let container =
        system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory.saturating_sub(limits.rss));
    match system.available_memory().min(container) {
        0 => USUAL_BYTES,
        bytes => bytes as f64,
    }
}

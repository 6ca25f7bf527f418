//! Carries the time limit and the cancel flag of a call into the solves that a set makes.
//!
//! The methods of [`UncertaintySet`](super::UncertaintySet) take no request, and a user's set may call
//! the default ones. So the request travels beside them, on the calling thread.

use std::cell::RefCell;

use robust_sdp_conic::solvers::Request;

thread_local!(static LIMIT: RefCell<Option<Request>> = const { RefCell::new(None) });

/// Runs `work`, in which the solves of sets stop when `request` does.
pub(crate) fn limited_by<T>(request: &Request, work: impl FnOnce() -> T) -> T {
    let _outer = Restore(LIMIT.replace(Some(request.for_side_problem())));
    work()
}

/// Runs one `solve` under the present limit. While it waits, this thread may take on unrelated tasks
/// of the pool, so the limit is hidden from those.
pub(super) fn under_limit<T>(solve: impl FnOnce(&Request) -> T) -> T {
    let outer = Restore(LIMIT.take());
    solve(&outer.0.as_ref().map_or_else(Request::unlimited, Request::with_own_budget))
}

struct Restore(Option<Request>);

impl Drop for Restore {
    fn drop(&mut self) {
        LIMIT.set(self.0.take());
    }
}

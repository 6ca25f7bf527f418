//! How much memory is left to this process: on the machine, in its container, and under `ulimit -v`.

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

use crate::{Error, ErrorKind, Result};

/// Asking the system takes longer than a small solve, so small requests are not checked.
const UNCHECKED_BYTES: f64 = 256e6;

/// Assumed where the system does not say, as without `/proc`.
const USUAL_BYTES: f64 = 8e9;

/// Refuses a task that needs more `bytes` than are available.
pub fn ensure_memory(bytes: f64, task: impl FnOnce() -> String) -> Result<()> {
    if bytes <= UNCHECKED_BYTES { Ok(()) } else { ensure_available(bytes, Box::new(task)) }
}

fn ensure_available(bytes: f64, task: Box<dyn FnOnce() -> String + '_>) -> Result<()> {
    let available = Headroom::measure().least();
    if bytes <= available {
        return Ok(());
    }
    let task = task();
    let needed = bytes / 1e9;
    let available = available / 1e9;
    let message = format!("{task} needs about {needed:.1} GB of memory, and {available:.1} GB is available");
    Err(Error::new(ErrorKind::TooLarge, message))
}

/// Watches a search whose tree grows by an amount that is not known.
#[derive(Default)]
pub(crate) struct MemoryWatch {
    at_first: Option<f64>,
}

impl MemoryWatch {
    /// An error once little is left. The first call only takes the measure.
    pub fn proceed(&mut self) -> Result<()> {
        self.judge(Headroom::measure().least())
    }

    /// A search that starts with little memory may still use half of it.
    fn judge(&mut self, available: f64) -> Result<()> {
        let reserve = (0.5 * *self.at_first.get_or_insert(available)).min(2.0 * UNCHECKED_BYTES);
        match available < reserve {
            true => Err(Error::new(ErrorKind::TooLarge, "the search tree has all but filled the memory")),
            false => Ok(()),
        }
    }
}

/// The bytes that are left under each limit. `None` if there is no such limit, or the system does not say.
#[derive(Default)]
struct Headroom {
    machine: Option<u64>,
    container: Option<u64>,
    address_space: Option<u64>,
}

impl Headroom {
    fn measure() -> Self {
        let Ok(mut system) = System::new() else { return Self::default() };
        system.refresh_memory();
        let pid = sysinfo::get_current_pid().ok();
        let memory = ProcessRefreshKind::nothing().without_tasks().with_memory();
        system.refresh_processes_specifics(ProcessesToUpdate::Some(pid.as_slice()), false, memory);
        let process = pid.and_then(|pid| system.process(pid));
        // The process knows its own control group, which may be nested in the container's.
        let group = process.and_then(|process| process.cgroup_limits()).or_else(|| system.cgroup_limits());
        let mapped = process.map_or(0, |process| process.virtual_memory());
        Self {
            machine: (system.total_memory() > 0).then(|| system.available_memory()),
            // Cached files count towards a group's limit, but give way.
            container: group.map(|limits| limits.total_memory.saturating_sub(limits.rss)),
            address_space: address_space_limit().map(|limit| limit.saturating_sub(mapped)),
        }
    }

    fn least(&self) -> f64 {
        let limits = [self.container, self.address_space].into_iter().flatten().map(|bytes| bytes as f64);
        limits.fold(self.machine.map_or(USUAL_BYTES, |bytes| bytes as f64), f64::min)
    }
}

#[cfg(target_os = "linux")]
fn address_space_limit() -> Option<u64> {
    rlimit::Resource::AS.get_soft().ok().filter(|&limit| limit != rlimit::INFINITY)
}

#[cfg(not(target_os = "linux"))]
fn address_space_limit() -> Option<u64> {
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_limit_counts_and_a_full_container_has_nothing() {
        let roomy = Headroom { machine: Some(20_000_000_000), ..Headroom::default() };
        assert_eq!(roomy.least(), 2e10);
        assert_eq!(Headroom { container: Some(0), ..roomy }.least(), 0.0);
        assert_eq!(Headroom { address_space: Some(1000), ..roomy }.least(), 1e3);
        assert_eq!(Headroom::default().least(), USUAL_BYTES);
    }

    #[test]
    fn a_search_is_stopped_by_what_it_takes_and_not_by_a_small_machine() {
        let goes_on = |readings: [f64; 3]| {
            let mut watch = MemoryWatch::default();
            readings.map(|available| watch.judge(available).is_ok())
        };
        assert_eq!(goes_on([300e6, 290e6, 140e6]), [true, true, false]);
        assert_eq!(goes_on([20e9, 1e9, 400e6]), [true, true, false]);
    }
}

//! The time that the solvers have taken, and which of them wasted it.
//!
//! The choice of a solver rests on estimates, which can be far too low. One that proves slow and gains nothing is not
//! called again on the same problem.

use std::time::Duration;

/// A shorter call is never held against its solver, so that small solves do not depend on the clock.
const NOTICEABLE: Duration = Duration::from_secs(1);

/// A call is slow if it takes this many times as long as the first.
const SLOW: u32 = 3;

#[derive(Default)]
pub(super) struct Spending {
    /// The time of the first call, and the least error since.
    first: Option<Duration>,
    least_error: Option<f64>,
    wasteful: Vec<String>,
}

impl Spending {
    /// Notes a call of the solver of this `name`, whose answer has this `error`.
    pub fn record(&mut self, name: &str, time: Duration, error: f64) {
        let first = *self.first.get_or_insert(time);
        let least = self.least_error.unwrap_or(f64::INFINITY);
        if time > NOTICEABLE.max(SLOW * first) && error >= 0.5 * least {
            self.wasteful.push(name.to_owned());
        }
        self.least_error = Some(least.min(error));
    }

    pub fn allows(&self, name: &str) -> bool {
        self.wasteful.iter().all(|wasteful| wasteful != name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_slow_call_that_gains_nothing_bars_its_solver() {
        for (milliseconds, error, is_allowed) in
            [(4000, 0.4, false), (4000, f64::INFINITY, false), (4000, 1e-5, true), (950, 0.5, true)]
        {
            let mut spending = Spending::default();
            spending.record("first", Duration::from_millis(300), 0.5);
            spending.record("second", Duration::from_millis(milliseconds), error);
            assert_eq!((spending.allows("first"), spending.allows("second")), (true, is_allowed));
        }
    }
}

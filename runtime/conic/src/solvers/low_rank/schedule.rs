//! When the sweeps speed up, when the nominal weight falls, and when a dual check is worth its cost.
//! All errors here are relative to the value.

/// With enough rank, the dual excess is well below the error.
const FIRST_TRIGGER: f64 = 5.0;

pub(super) struct Schedule {
    gap: f64,
    /// The momentum grows with this, as in Nesterov's method.
    age: f64,
    /// The error at which the next check is expected to pass, and the sweeps between which one is due.
    trigger: f64,
    earliest: usize,
    overdue: usize,
    /// The error and the dual excess at the last check.
    last_check: Option<(f64, f64)>,
    /// The nominal weight halves at least this often, in sweeps.
    half_life: f64,
}

impl Schedule {
    pub fn new(gap: f64, links: usize) -> Self {
        let half_life = (1e5 / links.max(1) as f64).clamp(5.0, 200.0);
        Self {
            gap,
            age: 0.0,
            trigger: FIRST_TRIGGER * gap,
            earliest: 0,
            overdue: 400,
            last_check: None,
            half_life,
        }
    }

    /// 2 minus the over-relaxation.
    pub fn damping(&self) -> f64 {
        (6.0 / (self.age + 12.0)).max(0.002)
    }

    /// Parameters that are still moving need damped sweeps to follow them, so they hold the age back.
    pub fn grow(&mut self, sweeps: usize, error: f64, imbalance: f64) {
        const YOUNG: f64 = 36.0;
        let older = self.age + sweeps as f64;
        self.age = if imbalance > 0.05 * error {
            (self.age - 2.0 * sweeps as f64).max(older.min(YOUNG))
        } else {
            older
        };
    }

    /// The most that the nominal weight may be, when the nominal value is `spread` above the worst
    /// case. A tie that is still being resolved shows in the error, which holds the weight up.
    pub fn largest_weight(&self, sweeps: usize, error: f64, spread: f64) -> f64 {
        let by_error = 0.2 * error * (error / self.gap).sqrt() / spread;
        by_error.min((-(sweeps as f64) / self.half_life).exp2()).max(0.15 * self.gap / spread)
    }

    pub fn expected_gap(&self, error: f64) -> f64 {
        self.gap * (error / self.trigger).max(1.0)
    }

    /// `primal_gap` is the part of the gap that no eigenvalue is needed to see.
    pub fn is_check_due(&self, sweeps: usize, error: f64, primal_gap: f64) -> bool {
        (sweeps >= self.earliest && error <= self.trigger && primal_gap <= 0.5 * self.gap)
            || sweeps >= self.overdue
    }

    /// Takes note of a failed check. True if the rank is too low: the dual excess stays while the
    /// vectors settle.
    pub fn note_failure(&mut self, sweeps: usize, error: f64, excess: f64) -> bool {
        let has_stayed = self.last_check.is_some_and(|(was, had)| error < 0.4 * was && excess > 0.7 * had);
        let is_stuck = excess > 0.5 * self.gap
            && (excess > error || excess > (0.5 * error).max(3.0 * self.gap) || has_stayed);
        self.trigger = error * (0.5 * self.gap / excess).clamp(0.2, 0.8);
        (self.last_check, self.overdue) = (Some((error, excess)), 2 * sweeps.max(100));
        self.earliest = sweeps + 10 + sweeps / 10;
        if is_stuck {
            (self.trigger, self.last_check, self.age) = (FIRST_TRIGGER * self.gap, None, 0.5 * self.age);
        }
        is_stuck
    }
}

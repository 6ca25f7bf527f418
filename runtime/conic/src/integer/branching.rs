//! Which integer to branch on: by pseudocosts, with strong branching until they are known (Achterberg, Koch and
//! Martin, 2005).

use super::domain::Bounds;

/// The two halves of a variable's range: up to `below`, and from the next whole number.
#[derive(Clone, Copy)]
pub(super) struct Split {
    pub variable: usize,
    pub below: f64,
    /// Its value in the relaxation.
    pub value: f64,
}

impl Split {
    /// Near `value`, with neither half empty.
    pub fn new(variable: usize, value: f64, (low, high): Bounds) -> Self {
        Self { variable, below: value.floor().clamp(low, high - 1.0), value }
    }

    /// The lower half is side 0.
    pub fn half(self, side: usize) -> (usize, Bounds) {
        (self.variable, [(f64::NEG_INFINITY, self.below), (self.below + 1.0, f64::INFINITY)][side])
    }

    /// How far a half is from the value.
    pub fn distance(self, side: usize) -> f64 {
        [self.value - self.below, self.below + 1.0 - self.value][side].max(0.0)
    }
}

/// By how much the bound rose on one side of a split.
#[derive(Clone, Copy)]
pub(super) struct Observation {
    pub split: Split,
    pub side: usize,
    pub gain: f64,
}

/// A sum of gains for each unit of distance, and their number.
type Tally = [(f64, f64); 2];

pub(super) struct Pseudocosts {
    each: Vec<Tally>,
    all: Tally,
}

impl Pseudocosts {
    pub fn new(variable_count: usize) -> Self {
        Self { each: vec![Tally::default(); variable_count], all: Tally::default() }
    }

    pub fn record(&mut self, Observation { split, side, gain }: Observation) {
        /// A shorter step says more of the solver's error than of the variable.
        const LEAST_DISTANCE: f64 = 1e-3;
        let rate = match gain.is_finite() {
            true => gain.max(0.0) / split.distance(side).max(LEAST_DISTANCE),
            // A half with no point is as good as a large gain.
            false => 2.0 * self.rate(split.variable, side),
        };
        let record = &mut self.each[split.variable][side];
        *record = (record.0 + rate, record.1 + 1.0);
        if gain.is_finite() {
            self.all[side] = (self.all[side].0 + rate, self.all[side].1 + 1.0);
        }
    }

    fn rate(&self, variable: usize, side: usize) -> f64 {
        let known = [self.each[variable][side], self.all[side]].into_iter().find(|tally| tally.1 > 0.0);
        known.map_or(0.0, |(sum, count)| sum / count)
    }

    pub fn is_reliable(&self, variable: usize) -> bool {
        /// A trial costs as much as a node here, so few are made.
        const RELIABLE_AFTER: f64 = 2.0;
        self.each[variable].iter().all(|tally| tally.1 >= RELIABLE_AFTER)
    }

    pub fn expected_gains(&self, split: Split) -> [f64; 2] {
        [0, 1].map(|side| self.rate(split.variable, side) * split.distance(side))
    }
}

/// The product favours a split that gains on both sides. Where a side gains `nothing` or less, distance decides.
pub(super) fn score(split: Split, gains: [f64; 2], nothing: f64) -> f64 {
    (0..2).map(|side| gains[side].max(0.0) + nothing * split.distance(side)).product()
}

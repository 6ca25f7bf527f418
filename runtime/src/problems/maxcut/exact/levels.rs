//! The values that cuts can have, and so the level that a bound must reach to show that no cut is better.

use robust_sdp_conic::tolerances::CUT_GAP;

use crate::problems::maxcut::weights::{Rank, Weights};

/// The three values that rank cuts. A node goes on to the next once it holds no cut that is better by this one.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Stage {
    WorstCase,
    Nominal,
    Unexpected,
}

pub(super) struct Levels {
    /// For each stage, every cut's value is a multiple of this. 0 if there is no such number.
    steps: [f64; 3],
    /// The stages in which cuts that have tied so far can differ.
    pub stages: Vec<Stage>,
    pub nominal: Vec<f64>,
    tolerance: f64,
    tie: f64,
}

impl Levels {
    pub fn new(weights: &Weights) -> Self {
        let sizes = [&weights.base, &weights.expected, &weights.unexpected, weights.loadings.values()];
        let tolerance = CUT_GAP * sizes.into_iter().flatten().map(|weight| weight.abs()).sum::<f64>();
        let nominal: Vec<_> =
            weights.base.iter().zip(&weights.expected).map(|(base, expected)| base + expected).collect();
        // A worst case is the base less whole slopes, and under a budget less a share of one more.
        let worst = weights.risk.budget().map_or(0.0, |budget| {
            let loadings = weights.loadings.values();
            let share = if budget.is_finite() { budget.fract() } else { 0.0 };
            let terms = weights
                .base
                .iter()
                .chain(loadings)
                .copied()
                .chain(loadings.iter().map(|loading| share * loading));
            common_step(&terms.collect::<Vec<_>>(), tolerance)
        });
        let is_certain = weights.loadings.nonzero_count() == 0;
        let follows_worst_case =
            |values: &[f64]| is_certain && is_multiple(values, &weights.base, weights.tie);
        let stages = [
            (Stage::WorstCase, true),
            (Stage::Nominal, !follows_worst_case(&nominal)),
            (
                Stage::Unexpected,
                !follows_worst_case(&weights.unexpected)
                    && !is_multiple(&weights.unexpected, &nominal, weights.tie),
            ),
        ];
        Self {
            steps: [worst, common_step(&nominal, tolerance), common_step(&weights.unexpected, tolerance)],
            stages: stages.into_iter().filter_map(|(stage, matters)| matters.then_some(stage)).collect(),
            tie: weights.tie,
            nominal,
            tolerance,
        }
    }

    /// A value that is below that of every cut which beats `best` at this `stage`, and above that of `best`.
    pub fn above(&self, best: Rank, stage: Stage) -> f64 {
        [best.worst_case, best.nominal, best.unexpected][stage as usize]
            + (self.steps[stage as usize] - self.tolerance).max(self.tolerance)
    }

    /// A value that is below that of every cut which ties with this one.
    pub fn below(&self, value: f64) -> f64 {
        value - 2.0 * self.tie
    }

    /// The largest worst case that a cut can have under a `bound`.
    pub fn rounded_down(&self, bound: f64) -> f64 {
        let step = self.steps[0];
        if step > 0.0 { bound.min(step * ((bound + self.tolerance / 2.0) / step).floor()) } else { bound }
    }
}

/// The greatest common divisor, if the values miss its multiples by far less than `tolerance` in all. Otherwise 0.
fn common_step(values: &[f64], tolerance: f64) -> f64 {
    let mut step = 0.0;
    for value in values {
        let mut other = value.abs();
        while other > tolerance {
            (step, other) = (other, (step - other * (step / other).round()).abs());
        }
    }
    if step <= 4.0 * tolerance {
        return 0.0;
    }
    // Euclid's method magnifies rounding errors, so the step is taken anew from all the values.
    let counts = |step: f64| values.iter().map(move |value| (value.abs() / step).round());
    let step = values.iter().map(|value| value.abs()).sum::<f64>() / counts(step).sum::<f64>();
    let miss: f64 =
        values.iter().zip(counts(step)).map(|(value, count)| (value.abs() - count * step).abs()).sum();
    if miss <= tolerance / 8.0 { step } else { 0.0 }
}

/// Whether `values` are one multiple of `others`, to a `tie` in all.
fn is_multiple(values: &[f64], others: &[f64], tie: f64) -> bool {
    let largest = others.iter().zip(values).max_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
    let factor = largest.filter(|(other, _)| **other != 0.0).map_or(0.0, |(other, value)| value / other);
    values.iter().zip(others).map(|(value, other)| (value - factor * other).abs()).sum::<f64>() <= tie
}

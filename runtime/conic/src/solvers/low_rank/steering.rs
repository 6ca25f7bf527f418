//! Moves the parameters towards the worst case while the sweeps run.
//!
//! This is the augmented Lagrangian method with one short inner step: the parameters are
//! `clamp(m - r g)` for the slopes g, and the multipliers m follow them. Each r is set from how
//! strongly one sweep answers a change of its parameter. The slopes are a sweep old by the time
//! they act, so the gains fall with the damping of the sweeps, and whenever the slopes overshoot.

use linalg::{bisect, dense};

use super::cost::ParametricCost;
use super::links::Links;

/// The gain on the slopes, for each unit of the sweeps' damping.
const GAIN: f64 = 3.0;

/// The share of the way that the multipliers follow the parameters in one update.
const FOLLOWING: f64 = 0.5;

pub(super) struct Steering {
    multipliers: Vec<f64>,
    pub parameters: Vec<f64>,
    /// The inverse of each slope's answer to its own parameter.
    steps: Vec<f64>,
    previous_slopes: Vec<f64>,
    caution: f64,
    budget: f64,
}

impl Steering {
    /// `pulls` holds the typical pull on each node.
    pub fn new(objective: &ParametricCost, links: &Links, pulls: &[f64]) -> Self {
        let count = objective.shifts.len();
        let softness = |position: usize| {
            let (i, j) = links.ends[position];
            if i == j { 0.0 } else { 1.0 / pulls[i as usize] + 1.0 / pulls[j as usize] }
        };
        let step = |k: usize| {
            1.0 / objective
                .loadings
                .row(k)
                .map(|(position, value)| value * value * softness(position))
                .sum::<f64>()
                .max(1e-200)
        };
        let [multipliers, parameters, previous_slopes] = std::array::from_fn(|_| vec![0.0; count]);
        Self {
            multipliers,
            parameters,
            steps: (0..count).map(step).collect(),
            previous_slopes,
            caution: 1.0,
            budget: objective.budget,
        }
    }

    /// `damping` is 2 minus the relaxation, and `gained` what the sweeps since the last call gained
    /// at fixed parameters.
    pub fn update(&mut self, slopes: &[f64], damping: f64, gained: f64) {
        let gain = GAIN * damping * self.caution;
        let (before, after) = (self.aim(&self.previous_slopes, gain), self.aim(slopes, gain));
        let lost: f64 =
            (0..slopes.len()).map(|k| (before[k] - after[k]) * (slopes[k] - self.previous_slopes[k])).sum();
        self.multipliers
            .iter_mut()
            .zip(&after)
            .for_each(|(multiplier, after)| *multiplier += FOLLOWING * (after - *multiplier));
        self.parameters = after;
        self.previous_slopes.copy_from_slice(slopes);
        self.caution = if lost > 2.0 * gained { 0.7 * self.caution } else { (1.02 * self.caution).min(1.0) };
    }

    /// The worst-case value that the slopes cost, beyond what the parameters account for.
    pub fn imbalance(&self, slopes: &[f64]) -> f64 {
        dense::sum_of_largest(slopes, self.budget).0 + dense::dot(slopes, &self.parameters)
    }

    /// The nearest parameters in the set to `m - r g`, in the metric of the r. Under a budget every
    /// size shrinks by its r times one price, which is found by bisection.
    fn aim(&self, slopes: &[f64], gain: f64) -> Vec<f64> {
        let free: Vec<f64> =
            (0..slopes.len()).map(|k| self.multipliers[k] - gain * self.steps[k] * slopes[k]).collect();
        let at = |price: f64| {
            free.iter()
                .zip(&self.steps)
                .map(move |(value, step)| (value.abs() - price * step).clamp(0.0, 1.0).copysign(*value))
        };
        let is_affordable = |price: f64| at(price).map(f64::abs).sum::<f64>() <= self.budget;
        if is_affordable(0.0) {
            return at(0.0).collect();
        }
        let highest =
            free.iter().zip(&self.steps).map(|(value, step)| 2.0 * value.abs() / step).fold(0.0, f64::max);
        let [_, price] = bisect([0.0, highest], 50, is_affordable);
        at(price).collect()
    }
}

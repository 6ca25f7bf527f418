//! The cost, and the rows that hold one variable alone: a function of each variable with one kink.
//!
//! Its proximal map is a projection on the interval of the multipliers. For an interval around each
//! entry of a cost matrix, that is the projection on the uncertainty set.

use super::intervals::Interval;
use crate::conic::simd;

/// `cost x + max -m (x - kink)` for each variable, over the m from `lower` to `upper`.
pub(super) struct Separable {
    pub cost: Vec<f64>,
    kinks: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    /// The rows that were merged into those, in the order of their numbers.
    rows: Vec<SingleRow>,
}

struct SingleRow {
    row: u32,
    variable: u32,
    coefficient: f64,
}

impl Separable {
    pub fn new(cost: Vec<f64>) -> Self {
        let zeros = vec![0.0; cost.len()];
        Self { cost, kinks: zeros.clone(), lower: zeros.clone(), upper: zeros, rows: Vec::new() }
    }

    /// Takes in the row `coefficient (x - kink)`. All rows of one variable have the same kink.
    pub fn add(&mut self, row: usize, variable: usize, coefficient: f64, kink: f64, multipliers: Interval) {
        let own = multipliers.times(coefficient);
        self.kinks[variable] = kink;
        self.lower[variable] += own.lower;
        self.upper[variable] += own.upper;
        self.rows.push(SingleRow { row: row as u32, variable: variable as u32, coefficient });
    }

    /// The proximal map, in place.
    pub fn apply(&self, point: &mut [f64], step: f64) {
        simd::vectorized(
            #[inline(always)]
            || {
                let data = self.cost.iter().zip(&self.kinks).zip(self.lower.iter().zip(&self.upper));
                for (value, ((cost, kink), (lower, upper))) in point.iter_mut().zip(data) {
                    let moved = *value - step * cost;
                    *value =
                        moved + Interval { lower: step * lower, upper: step * upper }.clamp(kink - moved);
                }
            },
        );
    }

    /// Writes into `y` the multipliers that the map has at `point`, given the `intervals` of all rows.
    /// Rows with finite intervals take equal shares of them, so that they reach their ends together.
    pub fn write_multipliers(&self, point: &[f64], step: f64, intervals: &[Interval], y: &mut [f64]) {
        let total = |j: usize| Interval { lower: self.lower[j], upper: self.upper[j] };
        let mut left: Vec<f64> = (0..self.cost.len())
            .map(|j| total(j).clamp((self.kinks[j] - point[j]) / step + self.cost[j]))
            .collect();
        let rows = || self.rows.iter().map(|own| (own.row as usize, own.variable as usize, own.coefficient));
        let mut unlimited = Vec::new();
        for (row, variable, coefficient) in rows() {
            let (own, Interval { lower, upper }) = (intervals[row].times(coefficient), total(variable));
            if (upper - lower).is_finite() {
                let share = if upper > lower { (left[variable] - lower) / (upper - lower) } else { 0.0 };
                y[row] = intervals[row].clamp(((1.0 - share) * own.lower + share * own.upper) / coefficient);
            } else {
                y[row] = intervals[row].clamp(0.0);
                unlimited.push((row, variable, coefficient));
            }
        }
        unlimited.iter().for_each(|&(row, variable, coefficient)| left[variable] -= coefficient * y[row]);
        for (row, variable, coefficient) in unlimited {
            let taken = intervals[row].clamp(y[row] + left[variable] / coefficient);
            left[variable] -= coefficient * (taken - y[row]);
            y[row] = taken;
        }
    }
}

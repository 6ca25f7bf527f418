//! The cost, and the rows that hold one variable alone: a function of each variable with one kink.
//!
//! Its proximal map is a projection on the interval of the multipliers. For an interval around each
//! entry of a cost matrix, that is the projection on the uncertainty set.

use linalg::{dense, simd};

use super::intervals::Interval;

/// `cost x + max -m (x - kink)` for each variable, over the m from `lower` to `upper`.
pub(super) struct Separable {
    cost: Vec<f64>,
    kinks: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    /// The rows that were merged into those, in the order of their numbers.
    rows: Vec<SingleRow>,
    limit: Option<Limit>,
}

/// The function is not minimized but kept at most `value`, while `objective` is.
struct Limit {
    objective: Vec<f64>,
    value: f64,
    /// Its multiplier in the last map.
    price: f64,
}

/// Stands for a price of 0, so that multipliers can be counted per unit of it.
const LEAST_PRICE: f64 = 1e-40;

struct SingleRow {
    row: u32,
    variable: u32,
    coefficient: f64,
}

impl Separable {
    pub fn new(cost: Vec<f64>) -> Self {
        let zeros = vec![0.0; cost.len()];
        Self { cost, kinks: zeros.clone(), lower: zeros.clone(), upper: zeros, rows: Vec::new(), limit: None }
    }

    /// Takes in the row `coefficient (x - kink)`. All rows of one variable have the same kink.
    pub fn add(&mut self, row: usize, variable: usize, coefficient: f64, kink: f64, multipliers: Interval) {
        let weighted = multipliers.times(coefficient);
        self.kinks[variable] = kink;
        self.lower[variable] += weighted.lower;
        self.upper[variable] += weighted.upper;
        self.rows.push(SingleRow { row: row as u32, variable: variable as u32, coefficient });
    }

    /// Makes the function a constraint: at most `value`, with another `objective`.
    pub fn limit(&mut self, objective: Vec<f64>, value: f64) {
        self.limit = Some(Limit { objective, value, price: LEAST_PRICE });
    }

    pub fn objective(&self) -> &[f64] {
        self.limit.as_ref().map_or(&self.cost, |limit| &limit.objective)
    }

    /// The weight that the function had in the last map.
    pub fn price(&self) -> f64 {
        self.limit.as_ref().map_or(1.0, |limit| limit.price)
    }

    /// The proximal map, in place.
    pub fn apply(&mut self, point: &mut [f64], step: f64) {
        if let Some(mut limit) = self.limit.take() {
            dense::add_scaled(point, -step, &limit.objective);
            limit.price = self.step_that_meets(limit.value, point, step * limit.price) / step;
            self.limit = Some(limit);
        }
        let step = step * self.price();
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

    /// The least step whose map takes the function from `point` down to `value`. The function falls piecewise
    /// linearly with the step, so Newton's method from the last one is soon exact. A bracket guards it.
    fn step_that_meets(&self, value: f64, point: &[f64], mut step: f64) -> f64 {
        const MOST_ROUNDS: usize = 60;
        let mut short = 0.0;
        let mut long = f64::INFINITY;
        for _ in 0..MOST_ROUNDS {
            let (at_step, terms, descent) = self.after_step(point, step);
            let excess = at_step - value;
            if excess.abs() <= 1e-14 * (terms + value.abs()) || (excess < 0.0 && step <= LEAST_PRICE) {
                break;
            }
            *(if excess > 0.0 { &mut short } else { &mut long }) = step;
            step = match step + excess / descent {
                newton if short < newton && newton < long => newton,
                // The function is at its least, and that is too much: the rows will show it.
                _ if long.is_infinite() => break,
                _ if short == 0.0 => LEAST_PRICE,
                _ => short.midpoint(long),
            };
        }
        step
    }

    /// The function after a map with this `step`, the sum of the sizes of its terms, and how fast it falls with the step.
    fn after_step(&self, point: &[f64], step: f64) -> (f64, f64, f64) {
        let (mut value, mut terms, mut descent) = (0.0, 0.0, 0.0);
        let data = self.cost.iter().zip(&self.kinks).zip(self.lower.iter().zip(&self.upper));
        for (start, ((cost, kink), (&lower, &upper))) in point.iter().zip(data) {
            let free = (kink - start) / step + cost;
            let multiplier = Interval { lower, upper }.clamp(free);
            let slope = if multiplier == free { 0.0 } else { cost - multiplier };
            let term = cost * kink + slope * (start - step * slope - kink);
            (value, terms, descent) = (value + term, terms + term.abs(), descent + slope * slope);
        }
        (value, terms, descent)
    }

    /// Writes into `y` the multipliers that the map has at `point`, given the `intervals` of all rows.
    /// Rows with finite intervals take equal shares of them, so that they reach their ends together.
    pub fn write_multipliers(&self, mut point: Vec<f64>, step: f64, intervals: &[Interval], y: &mut [f64]) {
        self.limit.iter().for_each(|limit| dense::add_scaled(&mut point, -step, &limit.objective));
        let step = step * self.price();
        let total = |j: usize| Interval { lower: self.lower[j], upper: self.upper[j] };
        let mut left: Vec<f64> = (0..self.cost.len())
            .map(|j| total(j).clamp((self.kinks[j] - point[j]) / step + self.cost[j]))
            .collect();
        let rows =
            || self.rows.iter().map(|kink| (kink.row as usize, kink.variable as usize, kink.coefficient));
        let mut unlimited = Vec::new();
        for (row, variable, coefficient) in rows() {
            let weighted = intervals[row].times(coefficient);
            let Interval { lower, upper } = total(variable);
            if (upper - lower).is_finite() {
                let share = if upper > lower { (left[variable] - lower) / (upper - lower) } else { 0.0 };
                y[row] = intervals[row]
                    .clamp(((1.0 - share) * weighted.lower + share * weighted.upper) / coefficient);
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

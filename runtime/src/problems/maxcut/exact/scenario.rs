//! The scenario of a bound, as one more block of multipliers.

use linalg::bisect;

use crate::problems::maxcut::risk::Risk;

/// Always in the uncertainty set.
#[derive(Clone)]
pub(super) struct Scenario {
    /// The scenario itself in a box or under a budget, and otherwise the share of each of the `points`.
    coordinates: Vec<f64>,
    /// Worst cases met so far. A set of the user's offers no projection, so their hull stands in for it.
    points: Vec<Vec<f64>>,
}

/// The least root of a falling function between `low` and `high`, from above.
fn root(low: f64, high: f64, function: impl Fn(f64) -> f64) -> f64 {
    bisect([low, high], 40, |middle| function(middle) <= 0.0)[1]
}

impl Scenario {
    /// The centre of the set.
    pub fn new(risk: &Risk, count: usize) -> Self {
        match risk.budget() {
            Some(_) => Self { coordinates: vec![0.0; count], points: Vec::new() },
            None => Self { coordinates: vec![1.0], points: vec![vec![0.0; count]] },
        }
    }

    /// The value of each factor.
    pub fn values(&self) -> Vec<f64> {
        let Some(first) = self.points.first() else { return self.coordinates.clone() };
        let total: f64 = self.coordinates.iter().sum();
        (0..first.len())
            .map(|k| {
                self.points.iter().zip(&self.coordinates).map(|(point, share)| point[k] * share / total).sum()
            })
            .collect()
    }

    /// The proximal step: the scenario that minimizes its effect on these `slopes` plus its squared distance from
    /// this one, where factor k moves `rates[k]` for each unit of slope. The distance term comes with it.
    pub fn step(&self, risk: &Risk, slopes: &[f64], rates: &[f64]) -> (Self, f64) {
        let (coordinates, rates): (Vec<f64>, Vec<f64>) = match risk.budget() {
            Some(budget) => {
                let free: Vec<_> = self
                    .coordinates
                    .iter()
                    .zip(slopes)
                    .zip(rates)
                    .map(|((current, slope), rate)| current - rate * slope)
                    .collect();
                let at = |price: f64| {
                    free.iter()
                        .zip(rates)
                        .map(move |(free, rate)| (free.abs() - price * rate).clamp(0.0, 1.0).copysign(*free))
                };
                let excess = |price| at(price).map(f64::abs).sum::<f64>() - budget;
                let highest = || {
                    free.iter()
                        .zip(rates)
                        .fold(0.0, |highest, (free, rate)| f64::max(highest, 2.0 * free.abs() / rate))
                };
                (
                    at(if excess(0.0) > 0.0 { root(0.0, highest(), excess) } else { 0.0 }).collect(),
                    rates.to_vec(),
                )
            }
            None => {
                let spread = |point: &Vec<f64>| {
                    point.iter().zip(rates).map(|(value, rate)| value * value / rate).sum::<f64>()
                };
                let rate = 1.0 / self.points.iter().map(spread).fold(f64::MIN_POSITIVE.sqrt(), f64::max);
                let effect = |point: &Vec<f64>| {
                    point.iter().zip(slopes).map(|(value, slope)| value * slope).sum::<f64>()
                };
                let free: Vec<_> = self
                    .coordinates
                    .iter()
                    .zip(&self.points)
                    .map(|(share, point)| share - rate * effect(point))
                    .collect();
                let largest = free.iter().copied().fold(f64::MIN, f64::max);
                let at = |level: f64| free.iter().map(move |free| (free - largest - level).max(0.0));
                (at(root(-1.0, 0.0, |level| at(level).sum::<f64>() - 1.0)).collect(), vec![rate; free.len()])
            }
        };
        let distance = coordinates
            .iter()
            .zip(&self.coordinates)
            .zip(rates)
            .map(|((new, old), rate)| (new - old).powi(2) / (2.0 * rate))
            .sum();
        (Self { coordinates, points: self.points.clone() }, distance)
    }

    /// For a hull: drops the points that have no share, and adds the worst case for these `slopes`.
    pub fn widen(&mut self, risk: &Risk, slopes: &[f64]) {
        if risk.budget().is_none() {
            let mut shares = self.coordinates.iter();
            self.points.retain(|_| shares.next().is_some_and(|&share| share > 0.0));
            self.coordinates.retain(|&share| share > 0.0);
            let worst = risk.worst(slopes);
            if worst.iter().all(|value| value.abs() < f64::MAX) && !self.points.contains(&worst) {
                self.points.push(worst);
                self.coordinates.push(0.0);
            }
        }
    }
}

//! The step size, which weighs the point against the multipliers.
//!
//! The best step is the ratio of the distances that the two still have to go. How far each has lately
//! moved stands in for that, as in the primal weight of PDLP (Applegate and others).

use linalg::dense;

/// On an infeasible problem one side moves for ever, so the step stays within this factor of the first.
const RANGE: f64 = 1e6;
/// A change costs the history of the acceleration, so it is by a factor in this range.
const LEAST_CHANGE: f64 = 1.5;
const MOST_CHANGE: f64 = 10.0;

pub(super) struct Balance {
    first_step: f64,
    /// The iteration of the next look. The looks grow rarer, which lets the iteration converge.
    due: usize,
    /// The point and the multipliers at the last look.
    last: Option<[Vec<f64>; 2]>,
}

impl Balance {
    pub fn new(first_step: f64) -> Self {
        Self { first_step, due: 3, last: None }
    }

    /// A better step than `step`, if it is time for one.
    pub fn new_step(&mut self, count: usize, iterate: &[f64], point: &[f64], step: f64) -> Option<f64> {
        if count < self.due {
            return None;
        }
        self.due = count + 5 + count / 8;
        let multipliers: Vec<f64> =
            point.iter().zip(iterate).map(|(after, before)| (after - before) / step).collect();
        let moves =
            self.last.as_ref().map(|[x, z]| (dense::distance(x, point), dense::distance(z, &multipliers)));
        self.last = Some([point.to_vec(), multipliers]);
        let (primal, dual) = moves.filter(|moves| moves.0 > 0.0 || moves.1 > 0.0)?;
        // Half of the way there, on a logarithmic scale.
        let change = (primal / (step * dual)).sqrt().clamp(1.0 / MOST_CHANGE, MOST_CHANGE);
        let better = (change * step).clamp(self.first_step / RANGE, self.first_step * RANGE);
        (better.max(step) > LEAST_CHANGE * better.min(step)).then_some(better)
    }
}

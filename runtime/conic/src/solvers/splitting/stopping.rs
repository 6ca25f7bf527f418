//! When the splitting solver returns its point: once it is good enough, or gets no better.
//!
//! Measuring a point costs a few iterations, so the residual of the iteration predicts when that is worth it.

use crate::solvers::{Answer, Claim, Progress, Request};

/// The relative error of a point and its multipliers.
pub(super) type Measure<'a> = &'a (dyn Fn(&[f64], &[f64]) -> f64 + Sync);

/// A run that has made no progress for this many iterations, and for most of its length, has stalled.
const PATIENCE: usize = 2000;

pub(super) struct Stopping<'a> {
    measure: Measure<'a>,
    request: &'a Request,
    /// Whether it seeks digits beyond the tolerance. Those are for the face, whose error is of the first order,
    /// like the residual's and unlike the gap's.
    is_for_face: bool,
    /// The last iteration. It comes nearer once the tolerance is met.
    limit: usize,
    residual: f64,
    /// The residual when it last fell to half, and the iteration.
    halved: (f64, usize),
    measured_at: usize,
    /// The measured error over the residual.
    ratio: f64,
    best: (f64, [Vec<f64>; 2]),
}

impl<'a> Stopping<'a> {
    pub fn new(measure: Measure<'a>, limit: usize, request: &'a Request) -> Self {
        let is_for_face = request.needed_accuracy() < 0.1 * request.tolerance();
        let residual = f64::INFINITY;
        let halved = (f64::INFINITY, 0);
        let best = (f64::INFINITY, Default::default());
        Self { measure, request, is_for_face, limit, residual, halved, measured_at: 0, ratio: 0.1, best }
    }

    /// Takes the relative `residual` of an iteration, and says whether to measure its point.
    pub fn is_due(&mut self, count: usize, residual: f64) -> bool {
        let request = self.request;
        let target = self.request.needed_accuracy();
        self.residual = residual;
        if residual < 0.5 * self.halved.0 {
            self.halved = (residual, count);
        }
        let predicted = residual * if self.is_for_face { self.ratio.max(1.0) } else { self.ratio };
        request.report(Progress::Solving { gap: predicted, target });
        if predicted < 0.1 * request.tolerance() {
            self.limit = self.limit.min(4 * count + PATIENCE);
        }
        // A stop returns the best measured point, so that must not be old.
        let is_routine = count >= 2 * self.measured_at + if request.has_limit() { 10 } else { 100 };
        self.is_last(count) || is_routine || (predicted <= target && count > self.measured_at + 1)
    }

    fn is_last(&self, count: usize) -> bool {
        count >= self.limit || count > 4 * self.halved.1 + PATIENCE
    }

    /// Measures a point and its multipliers.
    pub fn is_over(&mut self, count: usize, [x, y]: [Vec<f64>; 2]) -> bool {
        /// One surprise must not put off the next measurement for long.
        const MOST_GROWTH: f64 = 100.0;
        let residual = self.residual;
        let error = (self.measure)(&x, &y);
        self.request.log(format_args!("splitting {count:5}  residual {residual:.1e}  error {error:.1e}"));
        (self.measured_at, self.ratio) =
            (count, (1.2 * error / residual).min(MOST_GROWTH * self.ratio).max(1e-3));
        let error = if self.is_for_face { error.max(residual) } else { error };
        if error <= self.best.0 {
            self.best = (error, [x, y]);
        }
        self.is_last(count) || error <= self.request.needed_accuracy()
    }

    /// The best measured point, or else an `unmeasured` one.
    pub fn answer(
        self,
        claim: Claim,
        iterations: usize,
        unmeasured: impl FnOnce() -> [Vec<f64>; 2],
    ) -> Answer {
        let [x, y] = if self.measured_at > 0 { self.best.1 } else { unmeasured() };
        Answer::new(claim, x, y, iterations)
    }
}

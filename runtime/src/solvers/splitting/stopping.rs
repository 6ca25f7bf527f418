//! When the splitting solver returns: with a point that is good enough, with its best, or with a ray.

use crate::conic::{Cone, ConicProblem, cone_ranges, dense};
use crate::solvers::{Answer, Claim, Progress, Request};

/// The relative error of a point and its multipliers.
pub(super) type Measure<'a> = &'a (dyn Fn(&[f64], &[f64]) -> f64 + Sync);

/// Measuring costs a few iterations, so the residual of the iteration predicts when it is worth it.
pub(super) struct Stopping<'a> {
    measure: Measure<'a>,
    request: &'a Request,
    /// The last iteration. It comes nearer once the tolerance is met, and only further digits are sought.
    limit: usize,
    measured_at: usize,
    /// The measured error over the residual.
    ratio: f64,
    best: (f64, [Vec<f64>; 2]),
    /// The residual when it last fell to half, and the iteration.
    halved: (f64, usize),
}

impl<'a> Stopping<'a> {
    pub fn new(measure: Measure<'a>, limit: usize, request: &'a Request) -> Self {
        let best = (f64::INFINITY, Default::default());
        Self { measure, request, limit, measured_at: 0, ratio: 0.1, best, halved: (f64::INFINITY, 0) }
    }

    pub fn is_over(&mut self, count: usize, residual: f64, solution: impl FnOnce() -> [Vec<f64>; 2]) -> bool {
        /// With no progress for this long, and for most of the run, the iteration has stalled.
        const PATIENCE: usize = 2000;
        let (request, target) = (self.request, self.request.needed_accuracy());
        if residual < 0.5 * self.halved.0 {
            self.halved = (residual, count);
        }
        // Digits beyond the tolerance are for the face, whose error is of the first order, as the residual's is.
        let is_for_face = target < 0.1 * request.tolerance();
        let predicted = residual * if is_for_face { self.ratio.max(1.0) } else { self.ratio };
        request.report(Progress::Solving { gap: predicted, target });
        if predicted < 0.1 * request.tolerance() {
            self.limit = self.limit.min(4 * count + PATIENCE);
        }
        let is_last = count >= self.limit || count > 4 * self.halved.1 + PATIENCE;
        // A stop returns the best measured point, so that must not be old.
        let is_routine = count >= 2 * self.measured_at + if request.has_limit() { 10 } else { 100 };
        if !(is_last || is_routine || (predicted <= target && count > self.measured_at + 1)) {
            return false;
        }
        let [x, y] = solution();
        let error = (self.measure)(&x, &y);
        request.log(format_args!("{count:6}  residual {residual:.1e}  error {error:.1e}"));
        (self.measured_at, self.ratio) = (count, (1.2 * error / residual).clamp(1e-3, 1e6));
        let error = if is_for_face { error.max(residual) } else { error };
        if error <= self.best.0 {
            self.best = (error, [x, y]);
        }
        is_last || error <= target || residual == 0.0
    }

    pub fn answer(self, claim: Claim, iterations: usize) -> Answer {
        let [x, y] = self.best.1;
        Answer::new(claim, x, y, iterations)
    }
}

/// Without a solution the iterates end up moving by a constant step, which is a ray (Banjac, Goulart,
/// Stellato and Boyd).
pub(super) struct RaySearch<'a> {
    problem: &'a ConicProblem,
    due: usize,
    last_residual: f64,
    /// The searches in a row that found a rough ray.
    rough: usize,
}

impl<'a> RaySearch<'a> {
    pub fn new(problem: &'a ConicProblem) -> Self {
        Self { problem, due: 20, last_residual: f64::INFINITY, rough: 0 }
    }

    /// Whether it is time to look, and the residual has hardly fallen since the last time.
    pub fn is_due(&mut self, count: usize, residual: f64) -> bool {
        if count < self.due {
            return false;
        }
        self.due = count + 20 + count / 4;
        residual > 0.3 * std::mem::replace(&mut self.last_residual, residual)
    }

    /// The change over one plain step, if it is an exact ray, or has long been a rough one.
    pub fn between(&mut self, before: [Vec<f64>; 2], mut after: [Vec<f64>; 2], iterations: usize) -> Option<Answer> {
        const EXACT: f64 = 1e-10;
        const ROUGH: f64 = 1e-5;
        const LONG: usize = 8;
        after.iter_mut().zip(&before).for_each(|(after, before)| dense::add_scaled(after, -1.0, before));
        let ([x, y], problem) = (after, self.problem);
        let mut reduced = vec![0.0; x.len()];
        problem.matrix.add_transposed_product(&mut reduced, -1.0, &y);
        let cones: Vec<Cone> = problem.cones().collect();
        let duals: Vec<Cone> = cones.iter().map(|cone| cone.dual()).collect();
        let primal = error(&cones, [&x, &problem.matrix.multiply(&x)], -dense::dot(&problem.cost(), &x));
        let dual = error(&duals, [&reduced, &y], -dense::dot(&problem.offset, &y));
        let (claim, error) = if dual <= primal.max(EXACT) { (Claim::Infeasible, dual) } else { (Claim::Unbounded, primal) };
        self.rough = if error <= ROUGH { self.rough + 1 } else { 0 };
        (error <= EXACT || self.rough == LONG).then(|| Answer::new(claim, x, y, iterations))
    }
}

/// How far a direction, given in two `parts`, is outside the `cones`, over its `progress`.
fn error(cones: &[Cone], parts: [&[f64]; 2], progress: f64) -> f64 {
    let values = parts.concat();
    if progress <= 1e-9 * dense::max_abs(&values) {
        return f64::INFINITY;
    }
    cone_ranges(cones).map(|(cone, range)| cone.violation(&values[range])).fold(0.0, f64::max) / progress
}

//! Without a solution the iterates end up moving by a constant step, which is a ray (Banjac, Goulart,
//! Stellato and Boyd).

use linalg::dense;

use crate::cones::{Cone, cone_ranges};
use crate::problem::Problem;
use crate::solvers::{Answer, Claim};

pub(super) struct RaySearch<'a> {
    problem: &'a Problem,
    due: usize,
    last_residual: f64,
    /// The searches in a row that found a rough ray.
    rough: usize,
}

impl<'a> RaySearch<'a> {
    pub fn new(problem: &'a Problem) -> Self {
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
    pub fn between(
        &mut self,
        before: [Vec<f64>; 2],
        mut after: [Vec<f64>; 2],
        iterations: usize,
    ) -> Option<Answer> {
        const EXACT: f64 = 1e-10;
        const ROUGH: f64 = 1e-5;
        const LONG: usize = 8;
        after.iter_mut().zip(&before).for_each(|(after, before)| dense::add_scaled(after, -1.0, before));
        let [x, y] = after;
        let problem = self.problem;
        let mut reduced = vec![0.0; x.len()];
        problem.matrix.add_transposed_product(&mut reduced, -1.0, &y);
        let cones: Vec<Cone> = problem.cones().collect();
        let duals: Vec<Cone> = cones.iter().map(|cone| cone.dual()).collect();
        let primal = error(&cones, [&x, &problem.matrix.multiply(&x)], -dense::dot(&problem.cost(), &x));
        let dual = error(&duals, [&reduced, &y], -dense::dot(&problem.offset, &y));
        let (claim, error) =
            if dual <= primal.max(EXACT) { (Claim::Infeasible, dual) } else { (Claim::Unbounded, primal) };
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

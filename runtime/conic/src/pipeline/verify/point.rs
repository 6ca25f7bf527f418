//! A solver's answer, measured.

use std::cell::LazyCell;

use super::bound::{Bound, lower_bound, ranges_up_to};
use super::residuals::{measure, own_violation};
use crate::cones::interval::UNLIMITED;
use crate::pipeline::outcome::{Optimum, Source};
use crate::pipeline::presolve::Presolved;
use crate::problem::{Problem, Residuals, Scaling, Sense};
use crate::solvers::{Answer, ConicSolver, Request};
use crate::tolerances;
use crate::tolerances::{GAP_FLOOR, INACCURATE_LIMIT};

/// A measured solution of the presolved problem.
#[derive(Clone)]
pub(crate) struct Point {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    /// Its errors to first order, which tell whether it is near an optimum of some like problem.
    pub local: Residuals,
    /// The value and the bound, in the user's units of cost.
    pub value: f64,
    pub bound: f64,
    /// Whether the bound is proved, and not an estimate.
    pub has_bound: bool,
    /// What differences between them are relative to.
    pub scale: f64,
    /// The variables whose residuals cost the bound more than the tolerance, each with its residual.
    pub charged: Vec<(usize, f64)>,
    pub iterations: usize,
}

impl Point {
    /// Measures an answer: on the presolved problem, and for feasibility on the problem as written. Its bound is
    /// the dual value as it stands.
    pub fn new(
        presolved: &Presolved,
        Answer { x, y, iterations, search_bound, .. }: Answer,
        tolerance: f64,
    ) -> Self {
        let (scaled, original_scaled) = (&presolved.reduced, &presolved.original_scaled);
        let mut local = measure(scaled, &x, &y);
        let mut value = f64::INFINITY;
        let mut bound = f64::NEG_INFINITY;
        let mut scale = 1.0;
        if local.primal.is_finite() {
            (value, scale) = (scaled.problem.value(&x), scaled.value_size(&x));
            if presolved.depth() > 0 {
                let violation = own_violation(
                    &original_scaled.problem,
                    &presolved.point_at(0, x.clone()),
                    &original_scaled.floors,
                );
                local.primal = local.primal.max(violation.relative);
            }
        }
        if let Some(searched) = search_bound {
            (bound, local.dual, local.gap) = (searched, 0.0, (value - searched).abs() / scale);
        } else if local.dual.is_finite() {
            bound = scaled.problem.bound(&y);
        }
        let [value, bound, scale] = [value, bound, scale].map(|cost| cost * scaled.scaling.objective);
        let has_bound = local.dual <= tolerances::bound(tolerance);
        Self { x, y, local, value, bound, has_bound, scale, charged: Vec::new(), iterations }
    }

    /// Replaces the dual value by the [bound](lower_bound) that the multipliers prove.
    pub fn with_proved_bound(mut self, presolved: &Presolved, request: &Request) -> Self {
        let problem = presolved.problem();
        let unit = presolved.reduced.scaling.objective;
        if !problem.integers.is_empty() || self.local.dual > INACCURATE_LIMIT {
            return self;
        }
        let (dual_value, scale) = (self.bound / unit, self.scale / unit);
        // A point that is far from the optimum has a scale that excuses too much.
        let own_scale = scale.min(dual_value.abs().max(GAP_FLOOR));
        let negligible = tolerances::bound(request.tolerance()) * own_scale;
        // Nor do its entries tell how far a variable with no range goes.
        let may_estimate = if self.local.largest() <= INACCURATE_LIMIT { negligible } else { 0.0 };
        // Only points that are about as good as this one can undercut the bound.
        let limit = dual_value + scale;
        let ranges = LazyCell::new(|| {
            ranges_up_to(presolved.with_omitted(), vec![UNLIMITED; problem.variable_count()], limit)
        });
        let origin = vec![0.0; problem.variable_count()];
        let x = if self.local.primal.is_finite() { &self.x } else { &origin };
        let allowed_loss = (self.local.largest() * scale).max(0.1 * request.tolerance() * scale);
        let is_enough = |bound: &Bound| {
            let allowed = if self.local.gap <= request.tolerance() {
                allowed_loss.min(request.tolerance() * scale - (self.value - self.bound) / unit)
            } else {
                allowed_loss
            };
            bound.value >= dual_value - allowed && bound.estimated <= may_estimate
        };
        let bound = lower_bound(
            problem,
            &presolved.reduced.scaling,
            &|j| ranges[j],
            (x, &self.y),
            is_enough,
            request,
        );
        self.bound = bound.value.min(dual_value) * unit;
        self.has_bound &= bound.estimated <= may_estimate && self.bound.is_finite();
        let charged = (0..x.len()).filter(|&j| bound.charges[j] > negligible);
        self.charged = charged.map(|j| (j, bound.residuals[j])).collect();
        self
    }

    /// Its errors, with the whole distance to the bound.
    pub fn residuals(&self) -> Residuals {
        Residuals { gap: self.local.gap.max((self.value - self.bound) / self.scale), ..self.local }
    }

    /// A point that breaks its constraints can beat the optimum by far more than its multipliers suggest. This widens
    /// its gap to an upper bound on the optimum, which is a lower bound of the dual problem.
    pub fn allow_for_violations(&mut self, presolved: &Presolved, request: &Request) {
        let dual = presolved.problem().dual();
        let unit = presolved.reduced.scaling.objective;
        let dual = Problem { objective: dual.cost(), sense: Sense::Minimize, ..dual };
        let ranges = LazyCell::new(|| {
            ranges_up_to(dual.clone(), vec![UNLIMITED; dual.variable_count()], f64::INFINITY)
        });
        // The costs of the dual are constants, which the floors have judged.
        let no_user = Scaling { objective: 0.0, ..Scaling::identity(&dual) };
        let excess = |bound: &Bound| (-bound.value * unit - self.value) / self.scale;
        let is_enough = |bound: &Bound| excess(bound) <= 10.0 * self.local.largest();
        let upper = lower_bound(&dual, &no_user, &|j| ranges[j], (&self.y, &self.x), is_enough, request);
        self.local.gap = self.local.gap.max(excess(&upper));
    }

    /// Postsolve: the point in the user's variables, as a solution of a minimization with no constant.
    pub fn into_optimum(
        self,
        presolved: &Presolved,
        solver: &dyn ConicSolver,
        has_multipliers: bool,
    ) -> Optimum {
        let residuals = self.residuals();
        let Self { x, y, bound, has_bound, scale, iterations, .. } = self;
        Optimum {
            x: presolved.user_point(x),
            y: if has_multipliers { presolved.user_multipliers(y) } else { Vec::new() },
            bound,
            has_bound,
            scale,
            residuals,
            source: Source::of(solver),
            iterations,
        }
    }
}

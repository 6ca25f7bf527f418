//! The distributions within a Kullback-Leibler divergence: `sum p log(p / q) <= radius`.

use linalg::{bisect, dense};
use robust_sdp_conic::cones::Cone;

use super::weights::probabilities;
use super::{UncertaintySet, description};
use crate::conic::ConicProblem;
use crate::{Data, Expr, Result, Shape};

/// The probabilities p with `sum p[i] log(p[i] / q[i]) <= radius`. An outcome that q rules out stays ruled out.
#[derive(Clone, Debug)]
pub struct KlBall {
    radius: Expr,
    weights: Option<Expr>,
}

impl KlBall {
    /// The ball around the uniform distribution.
    pub fn new(radius: impl Data) -> Self {
        Self { radius: radius.into_expr(), weights: None }
    }

    /// The same around the probabilities `q`, which are then the nominal scenario.
    #[must_use]
    pub fn centered_at(self, q: impl Data) -> Self {
        Self { weights: Some(q.into_expr()), ..self }
    }

    fn radius(&self) -> Result<f64> {
        description::extent(&self.radius, "the radius")
    }
}

impl UncertaintySet for KlBall {
    fn describe(&self, shape: Shape) -> Result<ConicProblem> {
        if let Some(ranges) = self.ranges(shape) {
            return Ok(description::of_box(ranges.into_iter()).into());
        }
        let weights = self.center(shape)?;
        let radius = self.radius()?;
        let mut set = description::unconstrained(weights.len());
        set.add_row(Cone::Zero, (0..weights.len()).map(|entry| (entry, 1.0)), -1.0);
        // No distribution is further than this, so a larger ball is the simplex.
        let is_whole = radius >= -dense::min_nonzero_abs(&weights).ln();
        let mut shares = Vec::new();
        for (entry, &weight) in weights.iter().enumerate() {
            if weight == 0.0 || is_whole {
                set.add_row(if weight == 0.0 { Cone::Zero } else { Cone::Nonneg }, [(entry, 1.0)], 0.0);
                continue;
            }
            // `p exp(-share / p) <= q` keeps the share above `p log(p / q)`.
            let share = set.add_variables(Cone::Free(1));
            let rows = [(Some((share, -1.0)), 0.0), (Some((entry, 1.0)), 0.0), (None, weight)];
            set.add_rows(Cone::Exponential, rows);
            shares.push((share, -1.0));
        }
        if !is_whole {
            set.add_row(Cone::Nonneg, shares, radius);
        }
        Ok(set.into())
    }

    fn center(&self, shape: Shape) -> Result<Vec<f64>> {
        probabilities(self.weights.as_ref(), shape)
    }

    /// It is proportional to `q exp(tilt * slopes)`, and its divergence rises with the tilt.
    fn maximizer(&self, shape: Shape, slopes: &[f64]) -> Result<Vec<f64>> {
        description::ensure_length(slopes.len(), shape, "the list of slopes")?;
        let weights = self.center(shape)?;
        let radius = self.radius()?;
        let possible =
            || slopes.iter().zip(&weights).filter(|outcome| *outcome.1 > 0.0).map(|outcome| *outcome.0);
        let top = possible().fold(f64::NEG_INFINITY, f64::max);
        let spread = top - possible().fold(top, f64::min);
        if spread == 0.0 || radius == 0.0 {
            return Ok(weights);
        }
        let tilted = |log_tilt: f64| {
            let factor = |slope: &f64| (log_tilt.exp() * ((slope - top) / spread).min(0.0)).exp();
            let mut scenario: Vec<f64> =
                weights.iter().zip(slopes).map(|(q, slope)| q * factor(slope)).collect();
            let sum: f64 = scenario.iter().sum();
            scenario.iter_mut().for_each(|p| *p /= sum);
            scenario
        };
        let divergence = |scenario: Vec<f64>| -> f64 {
            let terms = scenario.into_iter().zip(&weights).filter(|(p, _)| *p > 0.0);
            terms.map(|(p, q)| p * (p / q).ln()).sum()
        };
        let [inside, _] = bisect([-50.0, 50.0], 64, |log_tilt| divergence(tilted(log_tilt)) > radius);
        Ok(tilted(inside))
    }

    fn ranges(&self, shape: Shape) -> Option<Vec<(f64, f64)>> {
        let weights = (self.radius().ok()? == 0.0).then(|| self.center(shape).ok())??;
        Some(weights.into_iter().map(|weight| (weight, weight)).collect())
    }

    fn is_nonnegative(&self) -> bool {
        true
    }

    fn summary(&self, _shape: Shape) -> Option<String> {
        Some(format!("KlBall({})", description::brief(&self.radius)?))
    }

    fn is_regular(&self) -> bool {
        true
    }
}

//! The worst scenario of a supremum at a given point: from the plan, by ascent, or among all vertices.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use robust_sdp_conic::solvers::Request;
use robust_sdp_conic::tolerances::SUPREMUM_TIE;

use super::at_point::AtPoint;
use super::formula::Evaluator;
use super::{Context, Supremum};
use crate::Result;
use crate::robust::{PartialScenario, Uncertainty};

const RANDOM_STARTS: usize = 6;
const MOST_STEPS: usize = 30;

/// A gradient by differences that takes more operations is not worth an ascent.
const MOST_FOR_GRADIENT: f64 = 5e7;

/// The worst that was found.
pub(crate) struct Worst {
    pub value: f64,
    pub scenario: PartialScenario,
    /// No scenario is above this. It is the value itself if that is proved to be the worst.
    pub limit: f64,
}

impl Worst {
    pub fn is_proved(&self) -> bool {
        self.limit <= self.value
    }
}

/// The values of the formula's parameters, with its value there.
type Trial = (f64, Vec<f64>);

impl Supremum {
    /// The vertices are gone through only if the search `is_exhaustive`.
    pub fn worst(
        &self,
        x: &[f64],
        is_exhaustive: bool,
        context: Context<'_>,
        request: &Request,
    ) -> Result<Worst> {
        let mut evaluator = self.formula.at(x, context.calls);
        let mut values = self.formula.values(&self.part_of(context.uncertainty.center()));
        let mut limit = f64::INFINITY;
        if self.vertices.is_none() {
            let scenario;
            (limit, scenario) = AtPoint { x, context, request }.sum(&self.plan)?;
            scenario
                .into_iter()
                .for_each(|(parameter, value)| values[self.formula.position(parameter)] = value);
        }
        let mut best = (evaluator.value(&values), values);
        let is_settled = |value: f64| value == f64::INFINITY || limit - value <= SUPREMUM_TIE * value.abs();
        if (self.is_plan_exact && self.vertices.is_none()) || is_settled(best.0) {
            return Ok(self.found(best, None));
        }
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        best = self.ascend(best, &mut evaluator, context, request)?;
        for _ in 0..RANDOM_STARTS {
            let slopes: Vec<f64> = best.1.iter().map(|_| rng.random_range(-1.0..1.0)).collect();
            let start = self.farthest_along(&slopes, &mut evaluator, context.uncertainty, request)?;
            best = higher(best, self.ascend(start, &mut evaluator, context, request)?);
        }
        match &self.vertices {
            _ if is_settled(best.0) => Ok(self.found(best, None)),
            Some(vertices) if is_exhaustive => {
                let mut values = best.1.clone();
                for number in 0..vertices.count() as usize {
                    if number.is_multiple_of(256) {
                        request.proceed()?;
                    }
                    vertices.write(number, &mut values);
                    let value = evaluator.value(&values);
                    if value > best.0 {
                        best = (value, values.clone());
                    }
                }
                Ok(self.found(best, None))
            }
            _ => Ok(self.found(best, Some(limit))),
        }
    }

    fn found(&self, (value, values): Trial, limit: Option<f64>) -> Worst {
        Worst {
            value,
            scenario: self.formula.parameters.iter().copied().zip(values).collect(),
            limit: limit.unwrap_or(value),
        }
    }

    /// A convex function is at least as high where its tangent is highest, so each step goes there.
    fn ascend(
        &self,
        mut best: Trial,
        evaluator: &mut Evaluator<'_>,
        context: Context<'_>,
        request: &Request,
    ) -> Result<Trial> {
        let count = best.1.len();
        let steps =
            if count as f64 * self.formula.work(context.calls) <= MOST_FOR_GRADIENT { MOST_STEPS } else { 0 };
        for _ in 0..steps {
            request.proceed()?;
            let mut moved = best.1.clone();
            let size = linalg::dense::max_abs(&best.1);
            let slope = |k: usize| {
                let step =
                    1e-6 * [best.1[k].abs(), size, 1.0].into_iter().find(|&size| size > 1e-12).unwrap_or(1.0);
                moved[k] += step;
                let slope = (evaluator.value(&moved) - best.0) / step;
                moved[k] = best.1[k];
                if slope.is_nan() { 0.0 } else { slope.clamp(-1e100, 1e100) }
            };
            let slopes: Vec<f64> = (0..count).map(slope).collect();
            let next = self.farthest_along(&slopes, evaluator, context.uncertainty, request)?;
            if next.0 <= best.0 + SUPREMUM_TIE * best.0.abs() {
                return Ok(higher(best, next));
            }
            best = next;
        }
        Ok(best)
    }

    fn farthest_along(
        &self,
        slopes: &[f64],
        evaluator: &mut Evaluator<'_>,
        uncertainty: &Uncertainty,
        request: &Request,
    ) -> Result<Trial> {
        let slopes: PartialScenario =
            self.formula.parameters.iter().copied().zip(slopes.iter().copied()).collect();
        let values = self.formula.values(&uncertainty.partial_maximizer(&slopes, request)?);
        Ok((evaluator.value(&values), values))
    }
}

fn higher(a: Trial, b: Trial) -> Trial {
    if b.0 > a.0 { b } else { a }
}

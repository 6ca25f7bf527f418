//! The distributions behind the conditional value at risk: `0 <= p <= q / tail` and `sum p = 1`.

use linalg::sort_by_number;
use robust_sdp_conic::cones::Cone;

use super::weights::probabilities;
use super::{UncertaintySet, description};
use crate::conic::ConicProblem;
use crate::{Data, Error, Expr, Result, Shape};

/// The probabilities with `p[i] <= q[i] / tail`. The worst expected loss over them is the conditional value at
/// risk: the mean loss in the worst `tail` of the outcomes under q.
#[derive(Clone, Debug)]
pub struct Cvar {
    tail: Expr,
    weights: Option<Expr>,
}

impl Cvar {
    /// `tail` is above 0 and at most 1: 0.05 for the worst 5%. q is uniform.
    pub fn new(tail: impl Data) -> Self {
        Self { tail: tail.into_expr(), weights: None }
    }

    /// The same around the probabilities `q`, which are then the nominal scenario.
    #[must_use]
    pub fn centered_at(self, q: impl Data) -> Self {
        Self { weights: Some(q.into_expr()), ..self }
    }

    fn tail(&self) -> Result<f64> {
        match self.tail.to_numbers_for(Shape::Scalar, "the tail")?[0] {
            tail if tail > 0.0 && tail <= 1.0 => Ok(tail),
            tail => Err(Error::invalid(format!(
                "the tail is {tail}, but must be above 0 and at most 1: 0.05 stands for the worst 5%"
            ))),
        }
    }
}

impl UncertaintySet for Cvar {
    fn describe(&self, shape: Shape) -> Result<ConicProblem> {
        if let Some(ranges) = self.ranges(shape) {
            return Ok(description::of_box(ranges.into_iter()).into());
        }
        let weights = self.center(shape)?;
        let tail = self.tail()?;
        let mut set = description::unconstrained(weights.len());
        set.add_row(Cone::Zero, (0..weights.len()).map(|entry| (entry, 1.0)), -1.0);
        for (entry, &weight) in weights.iter().enumerate() {
            set.add_row(if weight > 0.0 { Cone::Nonneg } else { Cone::Zero }, [(entry, 1.0)], 0.0);
            // A cap of 1 or more never binds.
            if 0.0 < weight && weight < tail {
                set.add_row(Cone::Nonneg, [(entry, -1.0)], weight / tail);
            }
        }
        Ok(set.into())
    }

    fn center(&self, shape: Shape) -> Result<Vec<f64>> {
        probabilities(self.weights.as_ref(), shape)
    }

    fn maximizer(&self, shape: Shape, slopes: &[f64]) -> Result<Vec<f64>> {
        description::ensure_length(slopes.len(), shape, "the list of slopes")?;
        let mut scenario = self.center(shape)?;
        let tail = self.tail()?;
        let mut left = 1.0;
        let mut steepest: Vec<usize> = (0..slopes.len()).collect();
        sort_by_number(&mut steepest, |&index| -slopes[index]);
        for entry in steepest {
            scenario[entry] = (scenario[entry] / tail).min(left);
            left -= scenario[entry];
        }
        Ok(scenario)
    }

    fn ranges(&self, shape: Shape) -> Option<Vec<(f64, f64)>> {
        let weights = (self.tail().ok()? == 1.0).then(|| self.center(shape).ok())??;
        Some(weights.into_iter().map(|weight| (weight, weight)).collect())
    }

    fn is_nonnegative(&self) -> bool {
        true
    }

    fn summary(&self, _shape: Shape) -> Option<String> {
        Some(format!("Cvar({})", description::brief(&self.tail)?))
    }

    fn is_regular(&self) -> bool {
        true
    }
}

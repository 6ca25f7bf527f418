//! Where the rescaled parameters of a graph may lie, as deviations from their centres.

use std::sync::Arc;

use linalg::dense;

use crate::sets::{Budget, Interval, UncertaintySet};
use crate::{Expr, ModelBuilder, Result, Shape};

#[derive(Clone)]
pub(super) enum Risk {
    /// Each in [-1, 1].
    Box,
    /// The same, with sizes that add up to at most this.
    Budget(f64),
    /// In a set, less its centre.
    Set { set: Arc<dyn UncertaintySet>, center: Vec<f64> },
}

impl Risk {
    /// The deviations that take most from a value with these slopes. A set that gives no answer
    /// makes the loss infinite, so that nothing is claimed for that value.
    pub fn worst(&self, slopes: &[f64]) -> Vec<f64> {
        let harm: Vec<f64> = slopes.iter().map(|slope| -slope).collect();
        let shape = Shape::Vector(slopes.len());
        let found = match self {
            Self::Box => {
                return harm.iter().map(|&harm| if harm == 0.0 { 0.0 } else { harm.signum() }).collect();
            }
            Self::Budget(budget) => Budget::new(budget).maximizer(shape, &harm),
            Self::Set { set, center } => set
                .maximizer(shape, &harm)
                .map(|scenario| scenario.iter().zip(center).map(|(value, center)| value - center).collect()),
        };
        found.unwrap_or_else(|_| harm.iter().map(|harm| f64::MAX.copysign(*harm)).collect())
    }

    /// The most that the parameters can take from a value with these slopes.
    pub fn loss(&self, slopes: &[f64]) -> f64 {
        match self.budget() {
            Some(budget) => dense::sum_of_largest(slopes, budget).0,
            None => -dense::dot(slopes, &self.worst(slopes)),
        }
    }

    /// The budget, which for a box is infinite.
    pub fn budget(&self) -> Option<f64> {
        match self {
            Self::Box => Some(f64::INFINITY),
            Self::Budget(budget) => Some(*budget),
            Self::Set { .. } => None,
        }
    }

    /// Declares the parameter `factors`, and gives its deviations.
    pub fn declare(&self, builder: &mut ModelBuilder, count: usize) -> Result<Expr> {
        match self {
            Self::Box => builder.uncertain("factors", count, Interval::new(-1, 1)),
            Self::Budget(budget) => builder.uncertain("factors", count, Budget::new(budget)),
            Self::Set { set, center } => Ok(builder.uncertain("factors", count, set.clone())? - center),
        }
    }

    /// The deviations in the worst scenario of a model that `declare` went into.
    pub fn saddle(&self, solution: &crate::Solution) -> Result<Vec<f64>> {
        let scenario = solution.worst_case_scenario().vector("factors")?;
        Ok(match self {
            Self::Set { center, .. } => {
                scenario.iter().zip(center).map(|(value, center)| value - center).collect()
            }
            _ => scenario.iter().map(|value| value.clamp(-1.0, 1.0)).collect(),
        })
    }
}

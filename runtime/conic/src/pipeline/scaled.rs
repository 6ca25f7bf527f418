//! A problem together with its units, and with the floors that its errors are measured against.

use super::floors::Floors;
use crate::problem::{Problem, Scaling};
use crate::tolerances::GAP_FLOOR;
use crate::{Error, Result};

/// A minimization with no constant. Its units are powers of two, so it is the user's problem exactly.
#[derive(Clone)]
pub(crate) struct Scaled {
    pub problem: Problem,
    /// What 1 of each quantity is worth to the user.
    pub scaling: Scaling,
    pub(super) floors: Floors,
}

impl Scaled {
    /// Takes a problem whose typical number is 1.
    pub(super) fn new(problem: Problem, scaling: Scaling) -> Self {
        Self { floors: Floors::new(&problem, &scaling), problem, scaling }
    }

    /// The same problem in other `scaling`, which are given in the present ones.
    pub(super) fn rescaled(&self, scaling: &Scaling) -> Result<Self> {
        let problem = scaling.apply(self.problem.clone());
        problem.validate().map_err(|_| Error::numerical("the data span too many orders of magnitude"))?;
        let floors = Floors(self.floors.0.over(scaling));
        Ok(Self { problem, scaling: self.scaling.times(scaling), floors })
    }

    /// What differences in the objective are relative to, at `x`.
    pub(super) fn value_size(&self, x: &[f64]) -> f64 {
        self.floors.value_size(&self.problem, x).min(GAP_FLOOR).max(self.problem.value(x).abs())
    }
}

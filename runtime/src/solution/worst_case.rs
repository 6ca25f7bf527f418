//! The objective and the suprema at a point, computed from the user's variables.

use std::borrow::Cow;

use robust_sdp_conic::solvers::Request;

use crate::Result;
use crate::lower::Definition;

/// Where a point comes from.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Origin {
    /// The solver, whose variable for each supremum is a bound on it.
    Solver,
    /// Anywhere else.
    Outside,
}

/// The worst case of the objective.
pub(crate) struct WorstCase {
    pub value: f64,
    pub scenario: Vec<f64>,
    /// Whether no supremum, here or in a constraint, can be above the value that it was given.
    pub is_proved: bool,
}

impl Definition {
    /// Whether the value of a point depends on the scenario.
    pub fn has_uncertain_objective(&self) -> bool {
        self.program.has_uncertain_objective() || !self.has_affine_objective()
    }

    /// The objective at `x`, whose certain functions have their values.
    pub fn value_at(&self, x: &[f64], scenario: &[f64]) -> f64 {
        let of_objective =
            self.suprema.of_objective().map(|stated| stated.supremum.value_at(x, scenario, &self.calls));
        self.program.value_at(&self.without_suprema(x), scenario)
            + self.program.certain.sense.cost_sign() * of_objective.unwrap_or(0.0)
    }

    /// A supremum can be infinite, and a cost of 0 would make no number of that.
    fn without_suprema<'a>(&self, x: &'a [f64]) -> Cow<'a, [f64]> {
        let mut x = Cow::Borrowed(x);
        self.suprema.iter().for_each(|stated| x.to_mut()[stated.variable()] = 0.0);
        x
    }

    /// Sets each supremum's variable to its value. Where that cannot be proved, it is the least known bound if the
    /// solver gave one, and else the highest value found.
    pub fn worst_case(&self, x: &mut [f64], origin: Origin, request: &Request) -> Result<WorstCase> {
        let mut of_objective = Vec::new();
        let mut is_proved = true;
        for stated in self.suprema.iter() {
            let worst = stated.supremum.worst(x, true, self.context(), request)?;
            let variable = stated.variable();
            x[variable] = if origin == Origin::Solver {
                x[variable].min(worst.limit).max(worst.value)
            } else {
                worst.value
            };
            is_proved &= worst.is_proved();
            if stated.row.is_none() {
                of_objective = worst.scenario;
            }
        }
        let Some(stated) = self.suprema.of_objective() else {
            let (value, scenario) = self.program.worst_case(&self.without_suprema(x), request)?;
            return Ok(WorstCase { value, scenario, is_proved });
        };
        let mut scenario = self.program.uncertainty.nominal().to_vec();
        of_objective.into_iter().for_each(|(parameter, value)| scenario[parameter] = value);
        let supremum_value = self.program.certain.sense.cost_sign() * x[stated.variable()];
        Ok(WorstCase {
            value: self.program.value_at(&self.without_suprema(x), &scenario) + supremum_value,
            scenario,
            is_proved,
        })
    }
}

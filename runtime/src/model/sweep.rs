//! A path through the uncertainty set, along which solutions are compared.

use super::Solution;
use crate::solvers::Request;
use crate::{Error, Result};

/// Scenarios with their positions on an axis. The objective is affine between neighbours.
pub(crate) struct Sweep {
    /// The name of the parameter, if the positions are its values.
    pub parameter: Option<String>,
    pub stops: [(f64, Vec<f64>); 3],
}

impl Solution {
    /// The range of the one scalar parameter, or else the worst, the nominal and the best scenario at
    /// -1, 0 and 1. The set is convex, so the path stays in it.
    pub(crate) fn sweep(&self) -> Result<Sweep> {
        let (program, request) = (&self.definition.program, &Request::unlimited());
        let (uncertainty, nominal) = (&program.uncertainty, program.uncertainty.nominal().to_vec());
        match uncertainty.count() {
            0 => {
                Err(Error::invalid("the model has no uncertain parameter, so there are no scenarios to plot"))
            }
            1 => {
                let mut declared = self.definition.declared.iter();
                let parameter = declared.find(|one| one.symbol.uncertain && one.symbol.count() == 1);
                let scenarios = [
                    uncertainty.maximizer(&[-1.0], request)?,
                    nominal,
                    uncertainty.maximizer(&[1.0], request)?,
                ];
                let stops = scenarios.map(|scenario| (scenario[0], scenario));
                Ok(Sweep { parameter: parameter.map(|one| one.name.to_string()), stops })
            }
            _ => {
                let sign = program.certain.sense.cost_sign();
                let benefit: Vec<f64> = program.slopes(&self.x).iter().map(|slope| -sign * slope).collect();
                let (worst, best) =
                    (self.worst_case_scenario.to_vec(), uncertainty.maximizer(&benefit, request)?);
                Ok(Sweep { parameter: None, stops: [(-1.0, worst), (0.0, nominal), (1.0, best)] })
            }
        }
    }

    /// Which way the objective should go, in words.
    pub(crate) fn direction(&self) -> &'static str {
        if self.definition.program.certain.sense.cost_sign() < 0.0 {
            "higher is better"
        } else {
            "lower is better"
        }
    }
}

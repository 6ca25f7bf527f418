//! A path through the uncertainty set, along which solutions are compared.

use robust_sdp_conic::solvers::Request;

use crate::{Error, Result, Solution};

/// Scenarios with their positions on an axis. They are near enough for straight lines between them.
pub(crate) struct Sweep {
    /// What the positions are, unless they run from the worst case to the best.
    pub parameter: Option<String>,
    pub stops: Vec<(f64, Vec<f64>)>,
}

impl Solution {
    /// The range of the one scalar parameter, or else the worst, the nominal and the best scenario at
    /// -1, 0 and 1. The set is convex, so the path stays in it.
    pub(crate) fn sweep(&self) -> Result<Sweep> {
        const STEPS: usize = 8;
        let mut sweep = self.corners()?;
        if !self.definition.has_affine_objective() {
            let between = |ends: &[(f64, Vec<f64>)], step: usize| {
                let mix = |a: f64, b: f64| a + (b - a) * step as f64 / STEPS as f64;
                (
                    mix(ends[0].0, ends[1].0),
                    ends[0].1.iter().zip(&ends[1].1).map(|(&a, &b)| mix(a, b)).collect(),
                )
            };
            let steps =
                sweep.stops.windows(2).flat_map(|ends| (1..=STEPS).map(move |step| between(ends, step)));
            sweep.stops = sweep.stops.iter().take(1).cloned().chain(steps).collect();
        }
        Ok(sweep)
    }

    fn corners(&self) -> Result<Sweep> {
        let program = &self.definition.program;
        let request = &Request::unlimited();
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
                let stops = scenarios.map(|scenario| (scenario[0], scenario)).into();
                Ok(Sweep { parameter: parameter.map(|one| one.name.to_string()), stops })
            }
            // The best case of a convex function is no simpler than the model.
            _ if !self.definition.has_affine_objective() => Ok(Sweep {
                parameter: Some("scenario: worst case (-1), nominal (0)".into()),
                stops: vec![(-1.0, self.worst_case_scenario.to_vec()), (0.0, nominal)],
            }),
            _ => {
                let sign = program.certain.sense.cost_sign();
                let benefit: Vec<f64> = program.slopes(&self.x).iter().map(|slope| -sign * slope).collect();
                let worst = self.worst_case_scenario.to_vec();
                let best = uncertainty.maximizer(&benefit, request)?;
                Ok(Sweep { parameter: None, stops: vec![(-1.0, worst), (0.0, nominal), (1.0, best)] })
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

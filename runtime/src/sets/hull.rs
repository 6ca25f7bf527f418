//! The convex hull of a list of scenarios.

use linalg::dense;
use robust_sdp_conic::cones::Cone;
use robust_sdp_conic::problem::Problem;

use super::{UncertaintySet, description};
use crate::conic::ConicProblem;
use crate::words::counted;
use crate::{Data, Error, Expr, Result, Shape};

/// All weighted averages of some scenarios. Its centre is their mean.
#[derive(Clone, Debug)]
pub struct Hull {
    scenarios: Scenarios,
}

#[derive(Clone, Debug)]
enum Scenarios {
    Rows(Expr),
    Items(Vec<Expr>),
}

impl Hull {
    /// From a matrix with one scenario in each row, a list of vectors, or, for a scalar parameter,
    /// a list of numbers.
    pub fn new(scenarios: impl Data) -> Self {
        Self { scenarios: Scenarios::Rows(scenarios.into_expr()) }
    }

    /// From scenarios that each have the parameter's shape, which may be a matrix.
    pub fn of(scenarios: impl IntoIterator<Item = impl Data>) -> Self {
        Self { scenarios: Scenarios::Items(scenarios.into_iter().map(Data::into_expr).collect()) }
    }

    /// At least one scenario.
    fn scenarios(&self, shape: Shape) -> Result<Vec<Vec<f64>>> {
        let scenarios = match &self.scenarios {
            Scenarios::Rows(rows) if rows.shape().size().0 == 0 => Vec::new(),
            Scenarios::Rows(rows) => description::rows_of(rows, shape.count(), "the list of scenarios")?,
            Scenarios::Items(items) => {
                let numbered = items.iter().enumerate();
                numbered
                    .map(|(k, item)| item.to_numbers_for(shape, &format!("scenario {k}")))
                    .collect::<Result<_>>()?
            }
        };
        if scenarios.is_empty() {
            return Err(Error::invalid("the uncertainty set is empty: a hull needs at least one scenario"));
        }
        Ok(scenarios)
    }
}

fn mean(scenarios: &[Vec<f64>]) -> Vec<f64> {
    // Summing differences keeps an entry exact where all scenarios agree.
    let first = &scenarios[0];
    let count = scenarios.len() as f64;
    let shift =
        |entry: usize| scenarios.iter().map(|other| (other[entry] - first[entry]) / count).sum::<f64>();
    first.iter().enumerate().map(|(entry, value)| value + shift(entry)).collect()
}

/// The auxiliary variables are the weights. They act on deviations from the mean, so that a small
/// hull far from zero is well conditioned.
fn describe(scenarios: &[Vec<f64>]) -> Problem {
    let mean = mean(scenarios);
    let weights = mean.len()..mean.len() + scenarios.len();
    let mut set = description::unconstrained(weights.end);
    for (entry, &mean) in mean.iter().enumerate() {
        let deviations = weights.clone().zip(scenarios.iter().map(|scenario| scenario[entry] - mean));
        set.add_row(Cone::Zero, [(entry, -1.0)].into_iter().chain(deviations), mean);
    }
    set.add_row(Cone::Zero, weights.clone().map(|weight| (weight, 1.0)), -1.0);
    weights.for_each(|weight| set.add_row(Cone::Nonneg, [(weight, 1.0)], 0.0));
    set
}

impl UncertaintySet for Hull {
    fn describe(&self, shape: Shape) -> Result<ConicProblem> {
        Ok(describe(&self.scenarios(shape)?).into())
    }

    fn center(&self, shape: Shape) -> Result<Vec<f64>> {
        Ok(mean(&self.scenarios(shape)?))
    }

    fn maximizer(&self, shape: Shape, slopes: &[f64]) -> Result<Vec<f64>> {
        description::ensure_length(slopes.len(), shape, "the list of slopes")?;
        let valued =
            self.scenarios(shape)?.into_iter().map(|scenario| (dense::dot(slopes, &scenario), scenario));
        Ok(valued.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default().1)
    }

    fn projection(&self, shape: Shape, entries: &[usize]) -> Option<ConicProblem> {
        let scenarios = self.scenarios(shape).ok()?;
        let projections = scenarios.iter().map(|scenario| description::pick(scenario, entries));
        Some(describe(&projections.collect::<Option<Vec<_>>>()?).into())
    }

    fn vertices(&self, shape: Shape) -> Option<Vec<Vec<f64>>> {
        self.scenarios(shape).ok()
    }

    fn summary(&self, shape: Shape) -> Option<String> {
        Some(format!("hull({})", counted(self.scenarios(shape).ok()?.len(), "scenario")))
    }

    fn is_regular(&self) -> bool {
        true
    }
}

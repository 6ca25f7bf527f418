//! The constraints that hold for every scenario, each with its oracle for the worst one.

use robust_sdp_conic::solvers::Request;

use super::Definition;
use super::suprema::StatedSupremum;
use crate::Result;
use crate::limits::MAX_ENTRIES;
use crate::robust::{PartialScenario, Reformulation, UncertainRows};

/// A constraint with one instance for each scenario.
#[derive(Clone, Copy)]
pub(crate) enum SemiInfinite<'a> {
    /// Affine in the parameters, at this position among the program's uncertain rows.
    Rows(usize, &'a UncertainRows),
    /// The bound on a supremum.
    Supremum(&'a StatedSupremum),
}

/// What an oracle found at a point.
pub(crate) struct Violated {
    pub scenarios: Vec<PartialScenario>,
    /// Whether the worst scenario is known.
    pub is_proved: bool,
}

impl SemiInfinite<'_> {
    pub fn reformulation(self) -> Reformulation {
        match self {
            Self::Rows(_, rows) => rows.reformulation(),
            Self::Supremum(stated) => stated.supremum.reformulation,
        }
    }

    /// Sorts them as the model has them: the rows, and then the suprema.
    pub fn order(self) -> usize {
        match self {
            Self::Rows(position, _) => position,
            Self::Supremum(stated) => MAX_ENTRIES + stated.variable(),
        }
    }

    /// Its own parameters in a whole `scenario`.
    pub fn part_of(self, scenario: &[f64]) -> PartialScenario {
        match self {
            Self::Rows(_, rows) => rows.part_of(scenario),
            Self::Supremum(stated) => stated.supremum.part_of(scenario),
        }
    }

    /// Whether it holds on a polytope once it holds at the vertices.
    pub fn is_convex_in_parameters(self) -> bool {
        match self {
            Self::Rows(..) => true,
            Self::Supremum(stated) => stated.supremum.is_convex_in_parameters,
        }
    }
}

impl Definition {
    /// Those that the user stated. The rows of a supremum's form count as part of it.
    pub fn semi_infinite(&self) -> impl Iterator<Item = SemiInfinite<'_>> {
        let rows = self.program.uncertain_rows.iter().enumerate();
        rows.filter(|(_, rows)| !self.suprema.is_in_form(rows.rows.start))
            .map(|(position, rows)| SemiInfinite::Rows(position, rows))
            .chain(self.suprema.iter().map(SemiInfinite::Supremum))
    }

    /// The worst that any constraint or the objective gets.
    pub fn reformulation(&self) -> Reformulation {
        self.semi_infinite().map(SemiInfinite::reformulation).max().unwrap_or_default()
    }

    /// The scenarios in which `x` misses a `constraint` by more than the `allowed` share of its terms. The search
    /// is local unless it `is_exhaustive`.
    pub fn violated_scenarios(
        &self,
        constraint: SemiInfinite<'_>,
        x: &[f64],
        allowed: f64,
        is_exhaustive: bool,
        request: &Request,
    ) -> Result<Violated> {
        let exceeds = |violation: f64, size: f64| violation > allowed * size.max(f64::MIN_POSITIVE);
        match constraint {
            SemiInfinite::Rows(_, rows) => {
                let Some(search) = rows.search(&self.program.certain, &self.program.uncertainty, x, request)
                else {
                    // Linear rows are dualized, so none of their scenarios is left out.
                    return Ok(Violated { scenarios: Vec::new(), is_proved: true });
                };
                let (found, is_proved) =
                    if is_exhaustive { search.lowest(0.0)? } else { (search.local_minima()?, false) };
                let violated =
                    found.into_iter().filter(|candidate| exceeds(-candidate.least, candidate.size));
                Ok(Violated { scenarios: violated.map(|candidate| candidate.scenario).collect(), is_proved })
            }
            SemiInfinite::Supremum(stated) => {
                let worst = stated.supremum.worst(x, is_exhaustive, self.context(), request)?;
                let bound = x[stated.variable()];
                let is_proved = worst.is_proved();
                let violated = exceeds(worst.value - bound, bound.abs()).then_some(worst.scenario);
                Ok(Violated { scenarios: Vec::from_iter(violated), is_proved })
            }
        }
    }
}

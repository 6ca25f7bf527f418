//! The model with some of its constraints in a few scenarios only, which grow as they are found to be violated.

use linalg::sort_by_number;
use robust_sdp_conic::solvers::Request;
use robust_sdp_conic::tolerances::SAME_SCENARIO;

use crate::Result;
use crate::lower::{Definition, SemiInfinite};
use crate::robust::{PartialScenario, Reformulation, RobustProgram, enclosing_scenarios};

pub(crate) struct Relaxation<'a> {
    definition: &'a Definition,
    /// The constraints that it replaces, each with its scenarios.
    lists: Vec<(SemiInfinite<'a>, Vec<PartialScenario>)>,
}

/// What the search for violated scenarios found at a point.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Separation {
    /// It is proved that no scenario is worse than those in the relaxation, beyond the tolerance.
    Feasible,
    /// None was found.
    Unknown,
    /// Some were, and have been added.
    Violated,
}

impl<'a> Relaxation<'a> {
    /// The relaxation of the constraints whose scenarios can be generated to the end.
    pub fn new(definition: &'a Definition) -> Self {
        let mut relaxation = Self { definition, lists: Vec::new() };
        relaxation.replace(Reformulation::ScenarioGeneration);
        relaxation
    }

    /// Also relaxes the constraints of this kind. Each list starts with the centre.
    pub fn replace(&mut self, kind: Reformulation) {
        let center = self.definition.program.uncertainty.center();
        let added = self.definition.semi_infinite().filter(|constraint| constraint.reformulation() == kind);
        self.lists.extend(added.map(|constraint| (constraint, vec![constraint.part_of(center)])));
        sort_by_number(&mut self.lists, |(constraint, _)| constraint.order() as f64);
    }

    pub fn is_empty(&self) -> bool {
        self.lists.is_empty()
    }

    /// Whether no safe approximation is left in it, so that its optimum bounds the model.
    pub fn is_outer(&self) -> bool {
        let inexact = self
            .definition
            .semi_infinite()
            .filter(|constraint| constraint.reformulation() != Reformulation::Exact);
        inexact.count() == self.lists.len()
    }

    pub fn program(&self) -> Result<RobustProgram> {
        self.definition.with_scenarios(self.definition.program.clone(), &self.lists)
    }

    /// The model with the same constraints at the vertices of polytopes around their sets. That is no relaxation but a
    /// safe approximation, and a tight one. `None` unless each has few parameters, and is convex in them.
    pub fn enclosure(&self, request: &Request) -> Result<Option<RobustProgram>> {
        if !self.lists.iter().all(|(constraint, _)| constraint.is_convex_in_parameters()) {
            return Ok(None);
        }
        let program = &self.definition.program;
        let mut lists = Vec::new();
        for (constraint, scenarios) in &self.lists {
            let parameters: Vec<usize> = scenarios[0].iter().map(|entry| entry.0).collect();
            let Some(vertices) = enclosing_scenarios(&program.uncertainty, &parameters, request)? else {
                return Ok(None);
            };
            lists.push((*constraint, vertices));
        }
        self.definition.with_scenarios(program.clone(), &lists).map(Some)
    }

    /// Adds the worst scenarios that a local search finds at `x`, violated or not.
    pub fn seed(&mut self, x: &[f64], request: &Request) -> Result<()> {
        self.search(x, f64::NEG_INFINITY, false, request).map(drop)
    }

    /// Adds the violated ones, and tells whether there were any.
    pub fn find(&mut self, x: &[f64], request: &Request) -> Result<bool> {
        Ok(self.separate(x, false, request)? == Separation::Violated)
    }

    /// The same. If there are none and a proof is wanted, all vertices are searched.
    pub fn separate(&mut self, x: &[f64], wants_proof: bool, request: &Request) -> Result<Separation> {
        let allowed = 0.1 * request.tolerance();
        match self.search(x, allowed, false, request)? {
            Separation::Unknown if wants_proof => self.search(x, allowed, true, request),
            verdict => Ok(verdict),
        }
    }

    /// Adds the scenarios that are violated by more than the `allowed` share of their terms.
    fn search(
        &mut self,
        x: &[f64],
        allowed: f64,
        is_exhaustive: bool,
        request: &Request,
    ) -> Result<Separation> {
        let definition = self.definition;
        let mut x = x[..definition.program.certain.variable_count()].to_vec();
        definition.calls.tighten(&mut x);
        let mut verdict = Separation::Feasible;
        for (constraint, scenarios) in &mut self.lists {
            let found = definition.violated_scenarios(*constraint, &x, allowed, is_exhaustive, request)?;
            let added = found.scenarios.iter().filter(|scenario| add_new(scenarios, scenario)).count();
            verdict = verdict.max(Separation::new(added > 0, found.is_proved));
        }
        Ok(verdict)
    }
}

impl Separation {
    fn new(is_added: bool, is_proved: bool) -> Self {
        match (is_added, is_proved) {
            (true, _) => Self::Violated,
            (false, true) => Self::Feasible,
            (false, false) => Self::Unknown,
        }
    }
}

/// False if the list has it already. A solve over a set finds the same vertex with other last digits.
fn add_new(scenarios: &mut Vec<PartialScenario>, scenario: &PartialScenario) -> bool {
    let is_near =
        |(a, b): (&(usize, f64), &(usize, f64))| a.0 == b.0 && (a.1 - b.1).abs() <= SAME_SCENARIO * a.1.abs();
    let is_same =
        |other: &PartialScenario| other.len() == scenario.len() && other.iter().zip(scenario).all(is_near);
    let is_new = !scenarios.iter().any(is_same);
    scenarios.extend(is_new.then(|| scenario.clone()));
    is_new
}

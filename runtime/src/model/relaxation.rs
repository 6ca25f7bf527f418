//! The model with some of its constraints in a few scenarios only, which grow as they are found to be violated.

use robust_sdp_conic::solvers::Request;

use super::definition::Definition;
use crate::Result;
use crate::counterpart::{PartialScenario, RobustProgram, Treatment, enclosing_scenarios};

pub(super) struct Relaxation<'a> {
    definition: &'a Definition,
    /// It replaces the constraints whose treatment is in this range, and leaves the others as they are.
    pub replaces: std::ops::RangeInclusive<Treatment>,
    /// The scenarios of each uncertain constraint of the program, and of each supremum.
    of_rows: Vec<Vec<PartialScenario>>,
    of_suprema: Vec<Vec<PartialScenario>>,
}

/// What the search for violated scenarios found at a point.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Separation {
    /// It is proved that no scenario is worse than those in the relaxation, beyond the tolerance.
    Feasible,
    /// None was found.
    Unknown,
    /// Some were, and have been added.
    Violated,
}

impl<'a> Relaxation<'a> {
    /// Each list starts with the centre.
    pub fn new(definition: &'a Definition, replaces: std::ops::RangeInclusive<Treatment>) -> Self {
        let (program, center) = (&definition.program, definition.program.uncertainty.center());
        let of_rows = program.uncertain_rows.iter().map(|rows| vec![rows.part_of(center)]).collect();
        let of_suprema = definition.suprema.iter().map(|own| vec![own.supremum.part_of(center)]).collect();
        Self { definition, replaces, of_rows, of_suprema }
    }

    pub fn program(&self) -> Result<RobustProgram> {
        let (definition, mut program) = (self.definition, self.definition.program.clone());
        for (rows, scenarios) in program.uncertain_rows.iter_mut().zip(&self.of_rows) {
            if self.replaces.contains(&rows.treatment()) && !definition.is_in_form(rows.rows.start) {
                *rows = rows.clone().in_scenarios(scenarios);
            }
        }
        let lists = definition.suprema.iter().zip(self.of_suprema.iter().map(Vec::as_slice));
        let lists: Vec<_> =
            lists.filter(|(stated, _)| self.replaces.contains(&stated.supremum.treatment)).collect();
        definition.with_scenarios(program, &lists)
    }

    /// The model with the same constraints at the vertices of polytopes around their sets. That is no relaxation but a
    /// safe approximation, and a tight one. `None` unless each has few parameters, and is convex in them.
    pub fn enclosure(&self, request: &Request) -> Result<Option<RobustProgram>> {
        let (definition, program) = (self.definition, &self.definition.program);
        let mut enclosed = Self::new(definition, self.replaces.clone());
        let mut lists = Vec::new();
        for (rows, list) in program.uncertain_rows.iter().zip(&mut enclosed.of_rows) {
            if self.replaces.contains(&rows.treatment()) && !definition.is_in_form(rows.rows.start) {
                lists.push(list);
            }
        }
        for (stated, list) in definition.suprema.iter().zip(&mut enclosed.of_suprema) {
            if self.replaces.contains(&stated.supremum.treatment) {
                if !stated.supremum.is_convex_in_parameters {
                    return Ok(None);
                }
                lists.push(list);
            }
        }
        for list in lists {
            let parameters: Vec<usize> = list[0].iter().map(|entry| entry.0).collect();
            let Some(scenarios) = enclosing_scenarios(&program.uncertainty, &parameters, request)? else {
                return Ok(None);
            };
            *list = scenarios;
        }
        enclosed.program().map(Some)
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
        let (definition, program) = (self.definition, &self.definition.program);
        let mut x = x[..program.certain.variable_count()].to_vec();
        definition.calls.tighten(&mut x);
        let mut verdict = Separation::Feasible;
        for (rows, scenarios) in program.uncertain_rows.iter().zip(&mut self.of_rows) {
            let is_replaced =
                self.replaces.contains(&rows.treatment()) && !definition.is_in_form(rows.rows.start);
            let Some(search) = is_replaced
                .then(|| rows.search(&program.certain, &program.uncertainty, &x, request))
                .flatten()
            else {
                continue;
            };
            let (found, is_proved) =
                if is_exhaustive { search.lowest(0.0)? } else { (search.local_minima()?, false) };
            let violated = found.iter().filter(|own| -own.least > allowed * own.size.max(f64::MIN_POSITIVE));
            let is_added = violated.filter(|own| add_new(scenarios, &own.scenario)).count() > 0;
            verdict = verdict.max(Separation::new(is_added, is_proved));
        }
        for (stated, scenarios) in definition.suprema.iter().zip(&mut self.of_suprema) {
            if self.replaces.contains(&stated.supremum.treatment) {
                let (worst, own) = (
                    stated.supremum.worst(&x, is_exhaustive, definition.context(), request)?,
                    x[stated.variable()],
                );
                let is_added = worst.value - own > allowed * own.abs().max(f64::MIN_POSITIVE)
                    && add_new(scenarios, &worst.scenario);
                verdict = verdict.max(Separation::new(is_added, worst.is_proved()));
            }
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
        |(a, b): (&(usize, f64), &(usize, f64))| a.0 == b.0 && (a.1 - b.1).abs() <= 1e-11 * a.1.abs();
    let is_same =
        |other: &PartialScenario| other.len() == scenario.len() && other.iter().zip(scenario).all(is_near);
    let is_new = !scenarios.iter().any(is_same);
    scenarios.extend(is_new.then(|| scenario.clone()));
    is_new
}

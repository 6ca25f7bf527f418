//! The largest value, over the scenarios, of an expression with parameters inside convex functions.
//!
//! A `plan` splits the expression into parts whose worst cases are known. From it come a certain `form` that bounds
//! the supremum, and a scenario that is worst `at_point`. The form is exact if the parts share no parameter,
//! and otherwise only safe. A `formula` evaluates the expression in one scenario, or copies it there, and `search`
//! looks for the worst one.

mod at_point;
mod form;
mod formula;
mod norm;
mod plan;
mod search;

use self::formula::Formula;
use self::plan::{Planner, Sum};
use super::{PartialScenario, Reformulation, Uncertainty, Vertices};
use crate::Result;
use crate::language::expr::{NONE, Term, Terms};
use crate::language::functions::{Calls, Target};

/// The operations that going through all vertices may take: about a second's worth.
const MOST_ENUMERATED: f64 = 5e8;

/// What the variables and the parameters in terms stand for.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub calls: &'a Calls,
    pub uncertainty: &'a Uncertainty,
}

pub(crate) struct Supremum {
    formula: Formula,
    plan: Sum,
    /// Whether the plan's form is exact.
    is_plan_exact: bool,
    pub is_convex_in_parameters: bool,
    /// All vertices, if the worst case is at one and they are few enough to go through.
    vertices: Option<Vertices>,
    pub reformulation: Reformulation,
}

impl Supremum {
    /// Of the scalar with these merged `terms`, which is convex in the variables in every scenario.
    pub fn new(terms: Terms, context: Context<'_>) -> Result<Self> {
        let mut planner = Planner::new(context);
        let plan = planner.plan(terms.clone())?;
        let formula = Formula::new(terms, context);
        let is_plan_exact = planner.reformulation == Reformulation::Exact;
        let wants_vertices =
            planner.is_convex_in_parameters && (!is_plan_exact || planner.is_cheaper_at_vertices);
        let vertices = if wants_vertices { formula.vertices(context.uncertainty)? } else { None };
        let vertices =
            vertices.filter(|vertices| vertices.count() * formula.work(context.calls) <= MOST_ENUMERATED);
        let reformulation =
            if vertices.is_some() { Reformulation::ScenarioGeneration } else { planner.reformulation };
        let is_convex_in_parameters = planner.is_convex_in_parameters;
        Ok(Self { formula, plan, is_plan_exact, is_convex_in_parameters, vertices, reformulation })
    }

    pub fn terms(&self) -> &[Term] {
        &self.formula.terms
    }

    /// Keeps the variable `bound` above the expression in every scenario.
    pub fn represent(&self, bound: usize, target: &mut dyn Target, context: Context<'_>) -> Result<()> {
        self.plan.represent(&[variable(bound, 1.0)], target, context)
    }

    /// The same in one `scenario`, which gives all its parameters.
    pub fn represent_at(
        &self,
        scenario: &PartialScenario,
        bound: usize,
        target: &mut dyn Target,
        calls: &Calls,
    ) -> Result<()> {
        self.formula.represent_at(&self.formula.values(scenario), bound, target, calls)
    }

    /// Its own parameters in a whole `scenario`.
    pub fn part_of(&self, scenario: &[f64]) -> PartialScenario {
        self.formula.parameters.iter().map(|&parameter| (parameter, scenario[parameter])).collect()
    }

    /// The expression at `x` in a whole `scenario`. It is infinite outside a function's domain.
    pub fn value_at(&self, x: &[f64], scenario: &[f64], calls: &Calls) -> f64 {
        self.formula.at(x, calls).value(&self.formula.values(&self.part_of(scenario)))
    }
}

fn variable(variable: usize, coefficient: f64) -> Term {
    Term { variable: variable as u32, ..Term::constant(0, 0, coefficient) }
}

/// `factor` times some terms, as those of a scalar.
fn scalar(terms: &[Term], factor: f64) -> impl Iterator<Item = Term> + '_ {
    terms.iter().map(move |term| term.scaled(factor).moved_to(0, 0))
}

fn merged(terms: impl IntoIterator<Item = Term>) -> Terms {
    let mut terms = terms.into_iter().collect();
    crate::language::expr::merge(&mut terms);
    terms
}

/// The term in a `scenario`, with no parameter.
fn in_scenario(term: &Term, scenario: impl Fn(usize) -> f64) -> Term {
    match term.parameter {
        NONE => *term,
        parameter => Term { parameter: NONE, ..term.scaled(scenario(parameter as usize)) },
    }
}

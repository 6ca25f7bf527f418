//! Constraint entries and objectives with parameters inside functions.
//!
//! The uncertain terms of each become one variable, which stands for their worst case. So the row or the objective
//! is certain, and its dual is right however that variable is bounded.

use std::collections::HashSet;
use std::ops::Range;

use linalg::SparseRows;

use super::extension::Extension;
use super::{Definition, Lowering};
use crate::Result;
use crate::language::expr::{NONE, Term, Terms};
use crate::language::functions::Target;
use crate::robust::supremum::{Context, Supremum};

pub(crate) struct StatedSupremum {
    pub supremum: Supremum,
    /// The first stands for the supremum. The others, and the `form`, are what bounds it.
    pub variables: Range<usize>,
    pub form: Range<usize>,
    /// The row that it is in. `None` in the objective.
    pub row: Option<usize>,
}

impl StatedSupremum {
    pub fn variable(&self) -> usize {
        self.variables.start
    }
}

/// All those of a model, in the order of their variables and rows.
#[derive(Default)]
pub(crate) struct Suprema {
    list: Vec<StatedSupremum>,
    objective: Option<usize>,
}

impl Suprema {
    pub fn iter(&self) -> impl Iterator<Item = &StatedSupremum> {
        self.list.iter()
    }

    pub fn of_objective(&self) -> Option<&StatedSupremum> {
        self.objective.map(|position| &self.list[position])
    }

    /// The one that a variable stands for.
    pub fn behind(&self, variable: u32) -> Option<&StatedSupremum> {
        let position = self.list.binary_search_by_key(&(variable as usize), StatedSupremum::variable);
        position.ok().map(|position| &self.list[position])
    }

    /// Whether a row is part of the form of one.
    pub fn is_in_form(&self, row: usize) -> bool {
        let next = self.list.partition_point(|stated| stated.form.end <= row);
        self.list.get(next).is_some_and(|stated| stated.form.contains(&row))
    }

    /// Adds those of a constraint, whose rows start at `first_row`.
    pub(super) fn add_to_rows(&mut self, suprema: Vec<StatedSupremum>, first_row: usize) {
        let shifted =
            |stated: StatedSupremum| StatedSupremum { row: stated.row.map(|row| first_row + row), ..stated };
        self.list.extend(suprema.into_iter().map(shifted));
    }

    pub(super) fn add_to_objective(&mut self, supremum: Option<StatedSupremum>) {
        if let Some(stated) = supremum {
            self.objective = Some(self.list.len());
            self.list.push(StatedSupremum { row: None, ..stated });
        }
    }
}

impl Lowering {
    /// Replaces the uncertain terms of each row that has an uncertain function. `sign` times a row is convex.
    pub(super) fn replace_suprema(
        &mut self,
        terms: Terms,
        sign: f64,
    ) -> Result<(Terms, Vec<StatedSupremum>)> {
        let has_function = |definition: &Definition, terms: &[Term]| {
            definition.curved_terms(terms).any(|(_, call)| call.depth > 0)
        };
        let mut suprema = Vec::new();
        if !has_function(&self.definition, &terms) {
            return Ok((terms, suprema));
        }
        // The program grows while its sets are read.
        let uncertainty = self.definition.program.uncertainty.clone();
        let mut replaced = Terms::new();
        for terms in terms.chunk_by(|a, b| a.row == b.row) {
            if !has_function(&self.definition, terms) {
                replaced.extend_from_slice(terms);
                continue;
            }
            let row = terms[0].row as usize;
            let Definition { program, calls, identity, .. } = &mut self.definition;
            let (uncertain, certain): (Terms, Terms) =
                terms.iter().copied().partition(|term| calls.is_uncertain(term));
            let context = Context { calls, uncertainty: &uncertainty };
            let convex = uncertain.iter().map(|term| term.scaled(sign).moved_to(0, 0)).collect();
            let supremum = Supremum::new(convex, context)?;

            let first_row = program.certain.row_count();
            let mut extension =
                Extension { program, variable_count: &mut self.variable_count, identity: *identity };
            let variable = extension.add_free(1)?;
            supremum.represent(variable, &mut extension, context)?;
            let variables = variable..self.variable_count;
            let form = first_row..program.certain.row_count();
            program.auxiliaries.push(variables.clone());

            replaced.extend(certain);
            replaced.push(Term { variable: variable as u32, ..Term::constant(row, 0, sign) });
            suprema.push(StatedSupremum { supremum, variables, form, row: Some(row) });
        }
        crate::language::expr::merge(&mut replaced);
        Ok((replaced, suprema))
    }
}

impl Definition {
    /// Whether the objective is affine in the parameters, as Theorem 2 needs.
    pub fn has_affine_objective(&self) -> bool {
        self.suprema.of_objective().is_none()
    }
    pub fn context(&self) -> Context<'_> {
        Context { calls: &self.calls, uncertainty: &self.program.uncertainty }
    }

    /// The depth of a function with these `terms` in its arguments.
    pub fn depth_around<'a>(&self, terms: impl Iterator<Item = &'a Term>) -> usize {
        let depth = |term: &Term| match self.calls.holding_uncertain(term.variable) {
            Some(inner) => inner.depth + 1,
            None => usize::from(term.parameter != NONE),
        };
        terms.map(depth).max().unwrap_or(0)
    }

    /// Linear functions of the declared variables that settle the uncertain part of the objective in every scenario.
    pub fn objective_arguments(&self) -> SparseRows {
        let mut arguments = SparseRows::new();
        let mut seen = HashSet::new();
        let mut pending = Vec::from_iter(self.suprema.of_objective().map(|stated| stated.supremum.terms()));
        while let Some(terms) = pending.pop() {
            for slope in terms.chunk_by(|a, b| (a.entry(), a.parameter) == (b.entry(), b.parameter)) {
                let mut entries = Vec::new();
                for term in slope.iter().filter(|term| term.variable != NONE) {
                    match self.calls.holding(term.variable) {
                        Some(call) if seen.insert(term.variable) => {
                            pending.extend(call.arguments_at(term.variable))
                        }
                        Some(_) => {}
                        None => entries.push((term.variable as usize, term.coefficient)),
                    }
                }
                if !entries.is_empty() {
                    let size = entries.iter().fold(0.0, |size, entry| entry.1.abs().max(size));
                    arguments.push_row(entries.into_iter().map(|(variable, value)| (variable, value / size)));
                }
            }
        }
        if arguments.row_count() <= 2 * self.program.certain.variable_count() {
            return arguments;
        }
        // The variables in them are fewer, and say no less.
        let mut used: Vec<usize> =
            (0..arguments.row_count()).flat_map(|row| arguments.row(row)).map(|entry| entry.0).collect();
        used.sort_unstable();
        used.dedup();
        let mut variables = SparseRows::new();
        used.into_iter().for_each(|variable| variables.push_row([(variable, 1.0)]));
        variables
    }
}

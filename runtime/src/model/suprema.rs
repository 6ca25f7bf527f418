//! Constraint entries and objectives with parameters inside functions.
//!
//! The uncertain terms of each become one variable, which stands for their worst case. So the row or the objective
//! is certain, and its dual is right however that variable is bounded.

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;

use linalg::SparseRows;
use robust_sdp_conic::cones::{Cone, cones_keeping, pieces, push_cone};

use super::ModelBuilder;
use super::definition::Definition;
use super::extension::Extension;
use crate::Result;
use crate::counterpart::{PartialScenario, RobustProgram};
use crate::expr::{NONE, Term, Terms};
use crate::functions::Target;
use crate::supremum::{Context, Supremum};

pub(super) struct StatedSupremum {
    pub supremum: Supremum,
    /// The first stands for the supremum. The others, and the `form`, are what bounds it.
    pub variables: Range<usize>,
    pub form: Range<usize>,
    /// The row that it is in, unless it is in the objective.
    pub row: usize,
}

impl StatedSupremum {
    pub fn variable(&self) -> usize {
        self.variables.start
    }
}

impl ModelBuilder {
    /// Replaces the uncertain terms of each row that has an uncertain function. `sign` times a row is convex.
    pub(super) fn with_suprema(&mut self, terms: Terms, sign: f64) -> Result<Terms> {
        let has_function = |definition: &Definition, terms: &[Term]| {
            definition.curved_terms(terms).any(|own| own.1.depth > 0)
        };
        if !has_function(&self.definition, &terms) {
            return Ok(terms);
        }
        let (mut replaced, mut stated) = (Terms::new(), Vec::new());
        // The program grows while its sets are read.
        let uncertainty = self.definition.program.uncertainty.clone();
        for row in terms.chunk_by(|a, b| a.row == b.row) {
            if !has_function(&self.definition, row) {
                replaced.extend_from_slice(row);
                continue;
            }
            let Definition { program, calls, .. } = &mut self.definition;
            let (uncertain, certain): (Terms, Terms) =
                row.iter().copied().partition(|term| calls.is_uncertain(term));
            let context = Context { calls, uncertainty: &uncertainty };
            let supremum = Supremum::new(
                uncertain.iter().map(|term| term.scaled(sign).moved_to(0, 0)).collect(),
                context,
            )?;
            let first_row = program.certain.row_count();
            let mut extension =
                Extension { program, variable_count: &mut self.variable_count, identity: self.identity };
            let variable = extension.add_free(1)?;
            supremum.represent(variable, &mut extension, context)?;
            let (variables, form) = (variable..self.variable_count, first_row..program.certain.row_count());
            program.auxiliaries.push(variables.clone());
            replaced.extend(
                certain.into_iter().chain([Term {
                    variable: variable as u32,
                    ..Term::constant(row[0].row as usize, 0, sign)
                }]),
            );
            stated.push(StatedSupremum { supremum, variables, form, row: row[0].row as usize });
        }
        self.definition.suprema.extend(stated);
        crate::expr::merge(&mut replaced);
        Ok(replaced)
    }
}

impl Definition {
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

    /// The supremum that a variable stands for.
    pub fn supremum_in(&self, variable: u32) -> Option<&StatedSupremum> {
        let position = self.suprema.binary_search_by_key(&(variable as usize), StatedSupremum::variable);
        position.ok().map(|position| &self.suprema[position])
    }

    /// Whether a row is part of the form of a supremum.
    pub fn is_in_form(&self, row: usize) -> bool {
        self.suprema
            .get(self.suprema.partition_point(|own| own.form.end <= row))
            .is_some_and(|own| own.form.contains(&row))
    }

    /// The `program`, in which each of some suprema is over a list of scenarios only.
    pub fn with_scenarios(
        &self,
        mut program: RobustProgram,
        lists: &[(&StatedSupremum, &[PartialScenario])],
    ) -> Result<RobustProgram> {
        if lists.is_empty() {
            return Ok(program);
        }
        let certain = &mut program.certain;
        let (mut is_kept, mut is_used) =
            (vec![true; certain.row_count()], vec![true; certain.variable_count()]);
        for (stated, _) in lists {
            is_kept[stated.form.clone()].fill(false);
            is_used[stated.variable() + 1..stated.variables.end].fill(false);
        }
        certain.constraint_cones = cones_keeping(&certain.constraint_cones, &is_kept);
        for (cone, range) in pieces(&std::mem::take(&mut certain.variable_cones)) {
            push_cone(
                &mut certain.variable_cones,
                if is_used[range.start] { cone } else { Cone::Zero(range.len()) },
            );
        }
        program.uncertain_rows.retain(|rows| is_kept[rows.rows.start]);
        self.extend(&mut program, |extension| {
            let mut copies =
                lists.iter().flat_map(|(stated, list)| list.iter().map(move |scenario| (stated, scenario)));
            copies.try_for_each(|(stated, scenario)| {
                stated.supremum.represent_at(scenario, stated.variable(), extension, &self.calls)
            })
        })?;
        Ok(program)
    }

    /// The `program` with its [nominal cost](RobustProgram::nominal_cost), if its objective has a supremum.
    pub fn with_nominal_cost(&self, program: &RobustProgram) -> Result<Option<RobustProgram>> {
        let Some(stated) = self.objective_supremum.map(|position| &self.suprema[position]) else {
            return Ok(None);
        };
        let (nominal, mut program) =
            (stated.supremum.part_of(program.uncertainty.nominal()), program.clone());
        let own = self.extend(&mut program, |extension| {
            let own = extension.add_free(1)?;
            stated.supremum.represent_at(&nominal, own, extension, &self.calls)?;
            Ok(own)
        })?;
        // It is never above the worst case. Saying so keeps the optimal set bounded.
        program.certain.add_row(Cone::Nonneg, [(stated.variable(), 1.0), (own, -1.0)], 0.0);
        let mut cost = program.certain.cost();
        cost.swap(stated.variable(), own);
        Ok(Some(RobustProgram { nominal_cost: Some(cost), ..program }))
    }

    /// Linear functions of the declared variables that settle the uncertain part of the objective in every scenario.
    pub fn objective_arguments(&self) -> SparseRows {
        let (mut arguments, mut seen) = (SparseRows::new(), HashSet::new());
        let mut pending =
            Vec::from_iter(self.objective_supremum.map(|position| self.suprema[position].supremum.terms()));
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
        let used: BTreeSet<usize> =
            (0..arguments.row_count()).flat_map(|row| arguments.row(row)).map(|entry| entry.0).collect();
        let mut variables = SparseRows::new();
        used.into_iter().for_each(|variable| variables.push_row([(variable, 1.0)]));
        variables
    }

    /// Adds auxiliary variables and their rows to a finished program.
    fn extend<T>(
        &self,
        program: &mut RobustProgram,
        add: impl FnOnce(&mut Extension<'_>) -> Result<T>,
    ) -> Result<T> {
        let (first, mut count) = (program.certain.variable_count(), program.certain.variable_count());
        let added = add(&mut Extension { program, variable_count: &mut count, identity: self.identity })?;
        program.certain.objective.resize(count, 0.0);
        program.auxiliaries.push(first..count);
        Ok(added)
    }
}

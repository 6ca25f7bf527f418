//! Stored coefficients as sums, under the names that the user gave.

use std::cell::Cell;

use linalg::packed;

use super::notation::Notation;
use crate::Shape;
use crate::language::expr::{NONE, Term};
use crate::lower::{Declared, Definition};
use crate::words::counted;

const MOST_TERMS: usize = 8;
/// The most entries of a vector, and the largest order of a matrix, that are written out.
pub(super) const MOST_ENTRIES: usize = 4;

pub(super) struct Printer<'a> {
    pub definition: &'a Definition,
    pub notation: Notation,
    /// In the order of their scalars, as are the parameters.
    pub variables: Vec<&'a Declared>,
    pub parameters: Vec<&'a Declared>,
    /// The number of functions around what is being printed.
    pub depth: Cell<usize>,
}

fn term(parameter: u32, variable: u32, coefficient: f64) -> Term {
    Term { parameter, variable, ..Term::constant(0, 0, coefficient) }
}

fn affine(
    parameter: u32,
    entries: impl Iterator<Item = (usize, f64)>,
    constant: f64,
) -> impl Iterator<Item = Term> {
    let linear = entries.map(move |(variable, value)| term(parameter, variable as u32, value));
    linear.chain([term(parameter, NONE, constant)]).filter(|term| term.coefficient != 0.0)
}

impl<'a> Printer<'a> {
    pub fn new(definition: &'a Definition, notation: Notation) -> Self {
        let (parameters, variables) =
            definition.declared.iter().partition(|declared| declared.symbol.uncertain);
        Self { definition, notation, variables, parameters, depth: Cell::new(0) }
    }

    pub fn objective(&self) -> String {
        let program = &self.definition.program;
        let costs = program.certain.objective.iter().copied().enumerate();
        let mut terms: Vec<Term> = affine(NONE, costs, program.certain.constant).collect();
        for (parameter, &shift) in program.shifts.iter().enumerate() {
            terms.extend(affine(parameter as u32, program.loadings.row(parameter), shift));
        }
        self.sum(&self.as_written(terms), 1.0)
    }

    /// The certain and the uncertain terms of a row of the program.
    pub fn row(&self, row: usize) -> Vec<Term> {
        let program = &self.definition.program;
        let mut terms: Vec<Term> =
            affine(NONE, program.certain.matrix.row(row), program.certain.offset[row]).collect();
        let next = program.uncertain_rows.partition_point(|part| part.rows.end <= row);
        if let Some(part) = program.uncertain_rows.get(next).filter(|part| part.rows.contains(&row)) {
            terms.extend(part.written_out(row));
        }
        self.as_written(terms)
    }

    /// Puts back the terms that each supremum stands for.
    fn as_written(&self, terms: Vec<Term>) -> Vec<Term> {
        let written = |term: Term| match self.definition.suprema.behind(term.variable) {
            Some(stated) => {
                stated.supremum.terms().iter().map(|inner| inner.scaled(term.coefficient)).collect()
            }
            None => vec![term],
        };
        terms.into_iter().flat_map(written).collect()
    }

    /// `scale` times the sum of the terms.
    pub fn sum(&self, terms: &[Term], scale: f64) -> String {
        let mut text = String::new();
        for term in terms.iter().take(MOST_TERMS) {
            let mut coefficient = scale * term.coefficient;
            let mut factors = Vec::new();
            let parameter = self.entry(&self.parameters, term.parameter);
            let variable = self
                .entry(&self.variables, term.variable)
                .or_else(|| self.call(term.variable).map(|call| (call, 1.0)));
            for (name, weight) in parameter.into_iter().chain(variable) {
                coefficient *= weight;
                factors.push(name);
            }
            let size = self.notation.number(coefficient.abs());
            if size != "1" || factors.is_empty() {
                factors.insert(0, size);
            }
            text += match (text.is_empty(), coefficient < 0.0) {
                (true, true) => "-",
                (true, false) => "",
                (false, true) => " - ",
                (false, false) => " + ",
            };
            text += &factors.join(self.notation.pick(" ", r" \, "));
        }
        match terms.len() {
            0 => "0".into(),
            1..=MOST_TERMS => text,
            count => format!("{text} + {}", self.ellipsis(count, "term")),
        }
    }

    /// The first few of `count` entries.
    pub fn listed(&self, count: usize, entry: impl Fn(usize) -> String) -> String {
        let shown = (0..count.min(MOST_ENTRIES)).map(entry);
        shown
            .chain((count > MOST_ENTRIES).then(|| self.ellipsis(count, "element")))
            .collect::<Vec<_>>()
            .join(", ")
    }

    pub fn norm(&self, entries: &str) -> String {
        self.notation.pick(format!("norm({entries})"), format!(r"\lVert ({entries}) \rVert_2"))
    }

    fn ellipsis(&self, total: usize, noun: &str) -> String {
        format!("{}{}", self.notation.dots(), self.notation.words(&format!(" ({})", counted(total, noun))))
    }

    /// The name of the entry behind a scalar, and the scalar over that entry.
    pub fn entry(&self, among: &[&Declared], scalar: u32) -> Option<(String, f64)> {
        let scalar = (scalar != NONE).then_some(scalar as usize)?;
        let next =
            among.partition_point(|declared| declared.symbol.first + declared.symbol.count() <= scalar);
        let Declared { name, symbol } = among.get(next)?;
        let offset = scalar.checked_sub(symbol.first)?;
        let at = |(i, j): (usize, usize)| self.notation.indexed(name, &format!("{i}, {j}"));
        Some(match symbol.shape {
            Shape::Scalar => (self.notation.name(name), 1.0),
            _ if symbol.symmetric => {
                let (i, j) = packed::position(offset);
                (at((i, j)), packed::weight(i, j))
            }
            Shape::Matrix(rows, _) => (at((offset % rows, offset / rows)), 1.0),
            _ => (self.notation.indexed(name, &offset.to_string()), 1.0),
        })
    }
}

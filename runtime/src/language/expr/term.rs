//! The pieces that an expression is made of.

use linalg::packed;
use smallvec::SmallVec;

use super::Shape;

/// Stands for "no variable" or "no parameter".
pub(crate) const NONE: u32 = u32::MAX;

/// `coefficient * variable * parameter`, added to one entry of an expression.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Term {
    pub row: u32,
    pub column: u32,
    pub parameter: u32,
    pub variable: u32,
    pub coefficient: f64,
}

/// Most expressions in a loop have one term, which then needs no allocation.
pub(crate) type Terms = SmallVec<[Term; 1]>;

impl Term {
    pub fn constant(row: usize, column: usize, coefficient: f64) -> Self {
        Self { row: row as u32, column: column as u32, parameter: NONE, variable: NONE, coefficient }
    }

    pub fn entry(&self) -> (usize, usize) {
        (self.row as usize, self.column as usize)
    }

    pub fn moved_to(self, row: usize, column: usize) -> Self {
        Self { row: row as u32, column: column as u32, ..self }
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self { coefficient: self.coefficient * factor, ..self }
    }

    /// The product, at entry (row, column). The factors share no variable and no parameter.
    pub fn times(self, other: Self, row: usize, column: usize) -> Self {
        Self {
            row: row as u32,
            column: column as u32,
            parameter: self.parameter.min(other.parameter),
            variable: self.variable.min(other.variable),
            coefficient: self.coefficient * other.coefficient,
        }
    }

    /// Its value at the point `x`, leaving out its parameter.
    pub fn at(&self, x: &[f64]) -> f64 {
        self.coefficient * if self.variable == NONE { 1.0 } else { x[self.variable as usize] }
    }

    /// Orders terms by row, column, parameter and variable.
    pub fn key(&self) -> u128 {
        [self.row, self.column, self.parameter, self.variable]
            .into_iter()
            .fold(0, |key, part| key << 32 | u128::from(part))
    }
}

/// Sorts by row, column, parameter and variable, adds up repeats, and drops zeros.
pub(crate) fn merge(terms: &mut Terms) {
    if !terms.is_sorted_by(|a, b| a.key() < b.key()) {
        sort(terms);
        terms.dedup_by(|next, kept| {
            let repeats = next.key() == kept.key();
            if repeats {
                kept.coefficient += next.coefficient;
            }
            repeats
        });
    }
    terms.retain(|term| term.coefficient != 0.0);
}

/// Many terms are first dealt out to their rows, within which they are often in order already.
fn sort(terms: &mut Terms) {
    let rows = terms.iter().map(|term| term.row as usize + 1).max().unwrap_or(0);
    if terms.len() < 1024 || rows == 1 || rows > terms.len() {
        return terms.sort_by_key(Term::key);
    }
    if !terms.is_sorted_by_key(|term| term.row) {
        let mut next = vec![0; rows + 1];
        terms.iter().for_each(|term| next[term.row as usize + 1] += 1);
        (0..rows).for_each(|row| next[row + 1] += next[row]);
        let unsorted = terms.to_vec();
        for term in unsorted {
            terms[next[term.row as usize]] = term;
            next[term.row as usize] += 1;
        }
    }
    terms.chunk_by_mut(|a, b| a.row == b.row).for_each(|row| row.sort_by_key(Term::key));
}

/// Where the entries of a declared variable or parameter lie among the model's scalars.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Symbol {
    pub first: usize,
    pub shape: Shape,
    /// Symmetric matrices are packed; everything else is stored by columns.
    pub symmetric: bool,
    pub uncertain: bool,
}

impl Symbol {
    pub fn count(&self) -> usize {
        if self.symmetric { packed::length(self.shape.size().0) } else { self.shape.count() }
    }

    /// The scalar behind an entry, and the factor that turns it into the entry.
    pub fn locate(&self, row: usize, column: usize) -> (usize, f64) {
        if self.symmetric {
            (self.first + packed::index(row, column), packed::inverse_weight(row, column))
        } else {
            (self.first + column * self.shape.size().0 + row, 1.0)
        }
    }

    pub fn term(&self, row: usize, column: usize) -> Term {
        let (scalar, factor) = self.locate(row, column);
        let term = Term::constant(row, column, factor);
        if self.uncertain {
            Term { parameter: scalar as u32, ..term }
        } else {
            Term { variable: scalar as u32, ..term }
        }
    }
}

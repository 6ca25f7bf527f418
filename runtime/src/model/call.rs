//! The functions that a model applies, each with the variables that stand for its value.
//!
//! The solver only bounds those variables. Every value that is reported or checked is computed from the arguments.

use std::ops::Range;
use std::sync::Arc;

use nalgebra::{DMatrix, DMatrixView};
use robust_sdp_rules::{Argument, Region, Signature, Signs};

use crate::conic::{Cone, dense, packed};
use crate::expr::{NONE, Symbol, Term, Terms};
use crate::functions::Function;
use crate::{Expr, Result, Shape};

pub(super) struct Call {
    pub function: Arc<dyn Function>,
    pub signature: Signature,
    pub operands: Vec<Operand>,
    pub values: Symbol,
    pub signs: Signs,
    /// The rows of its conic form.
    pub rows: Range<usize>,
    /// What a message about its curvature should add.
    pub remark: &'static str,
}

/// An argument, with the rule that it is under.
pub(super) struct Operand {
    pub shape: Shape,
    /// Merged. Their `row` is the position of their entry, by columns.
    pub terms: Terms,
    pub rule: Argument,
}

/// In the order in which they were applied, so that each comes after those in its arguments.
#[derive(Default)]
pub(super) struct Calls(pub Vec<Call>);

/// A function whose argument is outside its domain, and by what share of its size.
pub(super) type Outside = (&'static str, f64);

impl Operand {
    pub fn new(argument: &Expr, rule: Argument) -> Result<Self> {
        Ok(Self { shape: argument.shape(), terms: argument.flattened().into_merged_terms()?, rule })
    }

    pub fn terms_at(&self, position: usize) -> &[Term] {
        let from = |position: usize| self.terms.partition_point(|term| (term.row as usize) < position);
        &self.terms[from(position)..from(position + 1)]
    }

    pub fn at(&self, x: &[f64]) -> DMatrix<f64> {
        let mut entries = DMatrix::zeros(self.shape.size().0, self.shape.size().1);
        for term in &self.terms {
            entries[term.row as usize] +=
                term.coefficient * if term.variable == NONE { 1.0 } else { x[term.variable as usize] };
        }
        entries
    }

    /// How far `entries` are outside the domain: their least entry or eigenvalue, as a positive number.
    pub fn shortfall(&self, entries: &DMatrix<f64>) -> f64 {
        match self.rule.region {
            Region::Any => 0.0,
            Region::Nonneg | Region::Positive => Cone::Nonneg(entries.len()).violation(entries.as_slice()),
            Region::Definite => {
                let (order, mut values) = (entries.nrows(), vec![0.0; packed::length(entries.nrows())]);
                packed::pack(
                    faer::MatRef::from_column_major_slice(entries.as_slice(), order, order),
                    &mut values,
                );
                Cone::Psd(order).violation(&values)
            }
        }
    }

    /// A solver's point can be just outside the domain. Where its edge is a pole, the point is mirrored in.
    fn draw_in(&self, entries: &mut DMatrix<f64>) {
        match self.rule.region {
            Region::Nonneg => entries.apply(|entry| *entry = entry.max(0.0)),
            Region::Positive => entries.apply(|entry| *entry = entry.abs()),
            Region::Any | Region::Definite => {}
        }
    }
}

/// Writes the `values` of a function, by columns.
pub(super) fn evaluate(function: &dyn Function, arguments: &[DMatrix<f64>], values: &mut [f64]) {
    let mut views: Vec<DMatrixView<'_, f64>> = Vec::with_capacity(arguments.len());
    let is_entrywise = function.signature().is_entrywise();
    for (position, value) in values.iter_mut().enumerate() {
        views.clear();
        views.extend(arguments.iter().map(|own| match is_entrywise {
            true => DMatrixView::from_slice(&own.as_slice()[position.min(own.len() - 1)..][..1], 1, 1),
            false => own.as_view(),
        }));
        *value = function.value(&views);
    }
}

impl Calls {
    /// The call whose value a variable stands for.
    pub fn holding(&self, variable: u32) -> Option<&Call> {
        let variable = variable as usize;
        let next = self.0.partition_point(|call| call.values.first + call.values.count() <= variable);
        self.0.get(next).filter(|call| call.values.first <= variable)
    }

    /// Sets each function's variables to its value. Gives the one that is furthest outside its domain, if any is.
    pub fn tighten(&self, x: &mut [f64]) -> Option<Outside> {
        let mut furthest: Outside = ("", 0.0);
        for call in &self.0 {
            let (mut arguments, mut share): (Vec<_>, f64) =
                (call.operands.iter().map(|operand| operand.at(x)).collect(), 0.0);
            for (operand, entries) in call.operands.iter().zip(&mut arguments) {
                share = share.max(operand.shortfall(entries) / dense::max_abs(entries.as_slice()).max(1.0));
                operand.draw_in(entries);
            }
            let values = &mut x[call.values.first..][..call.values.count()];
            evaluate(&*call.function, &arguments, values);
            let share = if values.iter().all(|value| value.is_finite()) { share } else { f64::INFINITY };
            if share > furthest.1 {
                furthest = (call.signature.name(), share);
            }
        }
        (furthest.1 > 0.0).then_some(furthest)
    }

    /// The rows of the conic forms. They hold variables that a point does not give, so checks leave them out.
    pub fn rows(&self) -> Vec<Range<usize>> {
        self.0.iter().map(|call| call.rows.clone()).collect()
    }
}

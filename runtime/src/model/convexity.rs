//! The rules of disciplined convex programming, applied to the data.
//!
//! A function's variable may stand wherever moving it towards the function's value never hurts.

use robust_sdp_rules::{Curvature, Signature, Signs};

use super::call::{Call, Operand};
use super::definition::Definition;
use crate::expr::{NONE, Term};
use crate::{Error, Result};

impl Definition {
    /// The terms that hold the value of a function, each with its call.
    pub fn curved_terms<'a>(&'a self, terms: &'a [Term]) -> impl Iterator<Item = (&'a Term, &'a Call)> {
        let terms = if self.calls.0.is_empty() { &[] } else { terms };
        terms.iter().filter_map(|term| Some((term, self.calls.holding(term.variable)?)))
    }

    /// Checks that each entry of `terms` has the `wanted` curvature in every scenario, as the `rule` asks.
    pub fn ensure_curvature(&self, terms: &[Term], wanted: Curvature, rule: &str) -> Result<()> {
        let mut curved: Vec<_> = self.curved_terms(terms).collect();
        curved.sort_by_key(|(term, _)| (term.row, term.column, term.variable, term.parameter));
        for weight in curved.chunk_by(|a, b| (a.0.entry(), a.0.variable) == (b.0.entry(), b.0.variable)) {
            let call = weight[0].1;
            let sign = if call.signature.curvature() == wanted { 1.0 } else { -1.0 };
            let (uncertain, constant) =
                weight.split_at(weight.partition_point(|own| own.0.parameter != NONE));
            let mut least = constant.first().map_or(0.0, |own| sign * own.0.coefficient);
            if !uncertain.is_empty() {
                let slopes: Vec<_> = uncertain
                    .iter()
                    .map(|own| (own.0.parameter as usize, -sign * own.0.coefficient))
                    .collect();
                least -= self.program.uncertainty.largest(&slopes)?;
            }
            if least < 0.0 {
                let when = if uncertain.is_empty() { "" } else { " in some scenario" };
                return Err(not_convex(call, &format!("its weight has the wrong sign{when}: {rule}")));
            }
        }
        Ok(())
    }

    /// Checks that `terms` hold no function, as the `rule` asks.
    pub fn ensure_affine(&self, terms: &[Term], rule: &str) -> Result<()> {
        self.curved_terms(terms).next().map_or(Ok(()), |(_, call)| Err(not_convex(call, rule)))
    }

    /// Checks each entry of an `operand` by the rule of composition. Gives the signs that all its entries share.
    pub fn ensure_composes(&self, outer: &Signature, operand: &Operand) -> Result<Signs> {
        let mut shared = Signs::of(0.0);
        for entry in operand.terms.chunk_by(|a, b| a.row == b.row) {
            let signs = entry.iter().fold(Signs::of(0.0), |sum, term| sum.plus(self.signs_of(term)));
            for (term, call) in self.curved_terms(entry) {
                let own = call.signature.curvature();
                let inner = if term.coefficient > 0.0 { own } else { own.opposite() };
                outer
                    .admits(operand.rule, signs, inner)
                    .map_err(|rule| not_convex(call, &format!("{rule}, and here it is {}", inner.word())))?;
            }
            shared = shared.plus(signs);
        }
        Ok(shared)
    }

    fn signs_of(&self, term: &Term) -> Signs {
        let variable = term.variable as usize;
        let next = self.nonneg.partition_point(|range| range.end <= variable);
        let own = match self.calls.holding(term.variable) {
            Some(call) => call.signs,
            None if term.variable == NONE
                || self.nonneg.get(next).is_some_and(|range| range.contains(&variable)) =>
            {
                Signs::of(1.0)
            }
            None => Signs::UNKNOWN,
        };
        own.times(Signs::of(term.coefficient))
    }
}

fn not_convex(call: &Call, cause: &str) -> Error {
    let (name, curvature, remark) = (call.signature.name(), call.signature.curvature().word(), call.remark);
    Error::invalid(format!("this use of the {curvature} function `{name}` is not convex; {cause}{remark}"))
}

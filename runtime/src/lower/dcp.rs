//! The rules of disciplined convex programming (DCP), applied to the data.
//!
//! A function's variable may stand wherever moving it towards the function's value never hurts.

use robust_sdp_conic::cones::Cone;
use robust_sdp_conic::problem::Sense;
use robust_sdp_rules::{Curvature, Signature, Signs};

use super::Definition;
use crate::language::expr::{Abbreviations, NONE, Term};
use crate::language::functions::{Call, Operand, Weight};
use crate::sets::UncertaintySet;
use crate::{Error, Result};

impl Definition {
    /// For the constraint `terms ∈ cone`, whose terms may hold `names`.
    pub(super) fn ensure_convex_constraint(
        &self,
        cone: Cone,
        terms: &[Term],
        names: &Abbreviations,
    ) -> Result<()> {
        if matches!(cone, Cone::Nonneg(_)) {
            let rule = "the smaller side of an inequality must be convex, and the larger side concave";
            return self.ensure_curvature(terms, Curvature::Concave, rule);
        }
        let rule = "both sides of an equality or a matrix inequality must be affine";
        names.meanings().iter().try_for_each(|meaning| self.ensure_affine(meaning, rule))?;
        self.ensure_affine(terms, rule)
    }

    pub(super) fn ensure_convex_objective(&self, sense: Sense, terms: &[Term]) -> Result<()> {
        match sense {
            Sense::Minimize => {
                self.ensure_curvature(terms, Curvature::Convex, "what is minimized must be convex")
            }
            Sense::Maximize => {
                self.ensure_curvature(terms, Curvature::Concave, "what is maximized must be concave")
            }
        }
    }
    /// The terms that hold the value of a function, each with its call.
    pub fn curved_terms<'a>(&'a self, terms: &'a [Term]) -> impl Iterator<Item = (&'a Term, &'a Call)> {
        let terms = if self.calls.0.is_empty() { &[] } else { terms };
        terms.iter().filter_map(|term| Some((term, self.calls.holding(term.variable)?)))
    }

    /// Whether a weighted function has the `wanted` curvature in every scenario.
    fn has_curvature(
        &self,
        Weight { call, constant, slopes }: &Weight<'_>,
        wanted: Curvature,
    ) -> Result<bool> {
        let sign = if call.signature.curvature() == wanted { 1.0 } else { -1.0 };
        let slopes: Vec<_> = slopes.iter().map(|&(parameter, slope)| (parameter, sign * slope)).collect();
        self.program.uncertainty.keeps_nonnegative(sign * constant, &slopes)
    }

    /// Checks that each entry of `terms` has the `wanted` curvature in every scenario, as the `rule` asks.
    fn ensure_curvature(&self, terms: &[Term], wanted: Curvature, rule: &str) -> Result<()> {
        for weight in self.calls.weights(terms) {
            if !self.has_curvature(&weight, wanted)? {
                let when = if weight.slopes.is_empty() { "" } else { " in some scenario" };
                return Err(not_convex(weight.call, &format!("its weight has the wrong sign{when}: {rule}")));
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
            for weight in self.calls.weights(entry) {
                let inner = if self.has_curvature(&weight, Curvature::Convex)? {
                    Curvature::Convex
                } else {
                    Curvature::Concave
                };
                if !self.has_curvature(&weight, inner)? {
                    return Err(not_convex(
                        weight.call,
                        "its weight has either sign, depending on the scenario",
                    ));
                }
                outer.admits(operand.rule, signs, inner).map_err(|rule| {
                    not_convex(weight.call, &format!("{rule}, and here it is {}", inner.word()))
                })?;
            }
            shared = shared.plus(signs);
        }
        Ok(shared)
    }

    fn signs_of(&self, term: &Term) -> Signs {
        let variable = term.variable as usize;
        let next = self.nonneg.partition_point(|range| range.end <= variable);
        let of_variable = match self.calls.holding(term.variable) {
            Some(call) => call.signs,
            None if term.variable == NONE
                || self.nonneg.get(next).is_some_and(|range| range.contains(&variable)) =>
            {
                Signs::of(1.0)
            }
            None => Signs::UNKNOWN,
        };
        of_variable.times(Signs::of(term.coefficient)).times(self.signs_of_parameter(term.parameter))
    }

    fn signs_of_parameter(&self, parameter: u32) -> Signs {
        if parameter == NONE {
            return Signs::of(1.0);
        }
        let block = self.program.uncertainty.block_of(parameter as usize);
        match block.ranges.as_ref().map(|ranges| ranges[parameter as usize - block.entries.start]) {
            Some((lower, upper)) => Signs::of(lower).plus(Signs::of(upper)),
            None => Signs { nonneg: block.set.is_nonnegative(), nonpos: false },
        }
    }
}

fn not_convex(call: &Call, cause: &str) -> Error {
    let name = call.signature.name();
    let curvature = call.signature.curvature().word();
    let remark = call.remark;
    Error::invalid(format!("this use of the {curvature} function `{name}` is not convex; {cause}{remark}"))
}

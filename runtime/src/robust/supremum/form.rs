//! The constraints that keep a bound above a planned expression in every scenario.
//!
//! They may hold parameters, but only affinely: in linear rows, and in matrix inequalities.

use linalg::packed;
use robust_sdp_conic::cones::Cone;
use robust_sdp_rules::Region;

use super::norm::{Eigenvalue, FreeMatrices, shortened};
use super::plan::{Argument, Ends, Entry, Kind, Sum};
use super::{Context, merged, scalar, variable};
use crate::language::expr::{Term, Terms};
use crate::language::functions::{Call, Target};
use crate::{Result, Shape};

impl Sum {
    pub fn represent(&self, bound: &[Term], target: &mut dyn Target, context: Context<'_>) -> Result<()> {
        let mut slack: Terms = bound.iter().copied().chain(scalar(&self.affine, -1.0)).collect();
        for part in &self.parts {
            let first = target.add_free(1 + part.adapts_to.len())?;
            let mut part_bound: Terms = [variable(first, 1.0)].into();
            for (&parameter, slope) in part.adapts_to.iter().zip(first + 1..) {
                part_bound.push(Term { parameter: parameter as u32, ..variable(slope, 1.0) });
                part_bound.push(variable(slope, -context.uncertainty.center()[parameter]));
            }
            part.kind.represent(&part_bound, target, context)?;
            slack.extend(
                part.weight
                    .iter()
                    .flat_map(|weight| part_bound.iter().map(|term| term.times(weight.scaled(-1.0), 0, 0))),
            );
        }
        target.add_cone(Cone::Nonneg(1), &merged(slack))
    }
}

impl Kind {
    fn represent(&self, bound: &[Term], target: &mut dyn Target, context: Context<'_>) -> Result<()> {
        match self {
            Self::Largest(pieces) => {
                pieces.iter().try_for_each(|piece| piece.represent(bound, target, context))
            }
            Self::Composed(variable, arguments) => {
                compose(context.calls.of(*variable), arguments, bound, target, context)
            }
            Self::FreeMatrices(FreeMatrices { center, matrices }) => {
                let mut slack: Terms = bound.into();
                for ((terms, length), weight) in
                    [(center, 1.0)].into_iter().chain(matrices.iter().map(|free| (&free.factor, free.radius)))
                {
                    let (terms, length) = shortened(terms, *length);
                    let norm = target.add_free(1)?;
                    let tail = terms.iter().map(|term| term.moved_to(term.row as usize + 1, 0));
                    target.add_cone(
                        Cone::SecondOrder(length + 1),
                        &merged([variable(norm, 1.0)].into_iter().chain(tail)),
                    )?;
                    slack.push(variable(norm, -weight));
                }
                target.add_cone(Cone::Nonneg(1), &merged(slack))
            }
            Self::Eigenvalue(Eigenvalue { order, certain, uncertain, .. }) => {
                let diagonal = (0..*order)
                    .flat_map(|i| bound.iter().map(move |term| term.moved_to(packed::index(i, i), 0)));
                target.add_cone(
                    Cone::Psd(*order),
                    &merged(uncertain.iter().chain(certain).copied().chain(diagonal)),
                )
            }
        }
    }
}

/// The function's own conic form, on bounds of its arguments. It is convex, so between two ends it is largest at one.
fn compose(
    call: &Call,
    arguments: &[Argument],
    bound: &[Term],
    target: &mut dyn Target,
    context: Context<'_>,
) -> Result<()> {
    let mut choices: Vec<Vec<(Shape, Terms)>> = vec![Vec::new()];
    for (argument, operand) in arguments.iter().zip(&call.operands) {
        let shape = call.shape_taken(operand);
        let options = match argument {
            Argument::AsWritten(terms) => vec![(shape, terms.clone())],
            Argument::Norm(norm) => {
                let size = [variable(target.add_free(1)?, 1.0)];
                norm.represent(&size, target, context)?;
                vec![(Shape::Scalar, size.into())]
            }
            Argument::Entries(ends, entries) => {
                let mut options = Vec::new();
                for &ends in
                    if *ends == Ends::Either { &[Ends::High, Ends::Low] } else { std::slice::from_ref(ends) }
                {
                    let mut terms = Terms::new();
                    for (position, entry) in entries.iter().enumerate() {
                        let entry_bound = entry.bound(ends, operand.rule.region, target, context)?;
                        terms.extend(entry_bound.iter().map(|term| term.moved_to(position, 0)));
                    }
                    options.push((shape, terms));
                }
                options
            }
        };
        let extended = |start: &Vec<_>| {
            options.iter().map(|option| [start, std::slice::from_ref(option)].concat()).collect::<Vec<_>>()
        };
        choices = choices.iter().flat_map(extended).collect();
    }
    choices
        .into_iter()
        .try_for_each(|arguments| call.represent(arguments, scalar(bound, call.sign()).collect(), target))
}

impl Entry {
    /// A certain expression that is at least as bad as the entry in every scenario.
    fn bound(
        &self,
        ends: Ends,
        region: Region,
        target: &mut dyn Target,
        context: Context<'_>,
    ) -> Result<Terms> {
        if self.high.is_none() && self.low.is_none() {
            return Ok(self.terms.clone());
        }
        let epigraph = target.add_free(1)?;
        if let Some(high) = self.high.as_ref().filter(|_| ends != Ends::Low) {
            high.represent(&[variable(epigraph, 1.0)], target, context)?;
        }
        if let Some(low) = &self.low {
            match ends {
                Ends::Low => low.represent(&[variable(epigraph, -1.0)], target, context)?,
                _ if region != Region::Any => low.represent(&[], target, context)?,
                Ends::Larger => low.represent(&[variable(epigraph, 1.0)], target, context)?,
                Ends::High | Ends::Either => {}
            }
        }
        Ok([variable(epigraph, 1.0)].into())
    }
}

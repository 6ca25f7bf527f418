//! The worst case of a planned expression at a given point, computed part by part.
//!
//! Each step gives a value that no scenario exceeds, and a scenario. If the plan is exact, that scenario has that value.

use linalg::sort_by_number;
use nalgebra::DMatrix;
use robust_sdp_conic::solvers::Request;

use super::Context;
use super::plan::{Argument, Ends, Entry, Kind, Sum};
use crate::Result;
use crate::language::expr::{NONE, Term};
use crate::language::functions::{Call, Operand};
use crate::robust::PartialScenario;

/// Its scenario is in no order, and may give a parameter more than once.
pub(super) type Largest = (f64, PartialScenario);

#[derive(Clone, Copy)]
pub(super) struct AtPoint<'a> {
    pub x: &'a [f64],
    pub context: Context<'a>,
    pub request: &'a Request,
}

impl AtPoint<'_> {
    pub fn sum(self, sum: &Sum) -> Result<Largest> {
        let mut terms: Vec<(u32, f64)> =
            sum.affine.iter().map(|term| (term.parameter, term.at(self.x))).collect();
        let mut scenario = Vec::new();
        let mut constant = 0.0;
        for part in &sum.parts {
            let (value, of_part) = self.kind(&part.kind)?;
            scenario.extend(of_part);
            match value.is_finite() {
                true => terms
                    .extend(part.weight.iter().map(|weight| (weight.parameter, weight.coefficient * value))),
                false => constant = f64::INFINITY,
            }
        }
        sort_by_number(&mut terms, |term| term.0 as f64);
        let mut slopes: PartialScenario = terms
            .chunk_by(|a, b| a.0 == b.0)
            .map(|same_parameter| {
                (same_parameter[0].0 as usize, same_parameter.iter().map(|term| term.1).sum())
            })
            .collect();
        constant += slopes.pop_if(|last| last.0 == NONE as usize).map_or(0.0, |last| last.1);
        let worst = self.context.uncertainty.partial_maximizer(&slopes, self.request)?;
        let value: f64 =
            slopes.iter().map(|&(parameter, slope)| slope * crate::robust::lookup(&worst, parameter)).sum();
        scenario.extend(worst);
        Ok((constant + value, scenario))
    }

    fn kind(self, kind: &Kind) -> Result<Largest> {
        match kind {
            Kind::Largest(pieces) => pieces
                .iter()
                .try_fold((f64::NEG_INFINITY, Vec::new()), |best, piece| Ok(larger(best, self.sum(piece)?))),
            Kind::Composed(variable, arguments) => self.composed(self.context.calls.of(*variable), arguments),
            Kind::FreeMatrices(norm) => Ok(norm.worst_case(self.x, self.context.uncertainty)),
            Kind::Eigenvalue(matrix) => matrix.worst_case(self.x, self.context.uncertainty, self.request),
        }
    }

    fn composed(self, call: &Call, arguments: &[Argument]) -> Result<Largest> {
        let mut choices: Vec<(Vec<DMatrix<f64>>, PartialScenario)> = vec![Default::default()];
        for (argument, operand) in arguments.iter().zip(&call.operands) {
            let (rows, columns) = call.shape_taken(operand).size();
            let options = match argument {
                Argument::AsWritten(terms) if terms.iter().any(|term| term.parameter != NONE) => {
                    return Ok((f64::INFINITY, Vec::new()));
                }
                Argument::AsWritten(terms) => {
                    let mut entries = DMatrix::zeros(rows, columns);
                    terms
                        .iter()
                        .for_each(|term| entries[term.row as usize % (rows * columns)] += term.at(self.x));
                    vec![(entries, Vec::new())]
                }
                Argument::Norm(norm) => {
                    vec![self.kind(norm).map(|(size, scenario)| (DMatrix::repeat(1, 1, size), scenario))?]
                }
                Argument::Entries(ends, entries) => {
                    let mut options = Vec::new();
                    for &ends in if *ends == Ends::Either {
                        &[Ends::High, Ends::Low]
                    } else {
                        std::slice::from_ref(ends)
                    } {
                        let each = entries.iter().map(|entry| self.entry(entry, ends, operand));
                        let (values, scenarios): (Vec<f64>, Vec<PartialScenario>) =
                            each.collect::<Result<_>>()?;
                        options.push((DMatrix::from_vec(rows, columns, values), scenarios.concat()));
                    }
                    options
                }
            };
            let extended = |(values, scenario): &(Vec<_>, Vec<_>)| {
                let with = |option: &(DMatrix<f64>, Vec<_>)| {
                    ([values, std::slice::from_ref(&option.0)].concat(), [&scenario[..], &option.1].concat())
                };
                options.iter().map(with).collect::<Vec<_>>()
            };
            choices = choices.iter().flat_map(extended).collect();
        }
        let values = choices.into_iter().map(|(mut arguments, scenario)| {
            (call.sign() * call.extended_value(&mut arguments, &[]), scenario)
        });
        Ok(values.fold((f64::NEG_INFINITY, Vec::new()), larger))
    }

    /// The entry at its worst end, which is the low one if that is outside the domain.
    fn entry(self, entry: &Entry, ends: Ends, operand: &Operand) -> Result<Largest> {
        let high = entry.high.as_ref().map(|high| self.sum(high)).transpose()?;
        let low = entry
            .low
            .as_ref()
            .map(|low| self.sum(low))
            .transpose()?
            .map(|(value, scenario)| (-value, scenario));
        Ok(match (high, low) {
            (Some(high), Some(low)) => {
                let is_outside = operand.is_outside(-low.0, high.0);
                if ends == Ends::Low || is_outside || (ends == Ends::Larger && -low.0 > high.0) {
                    low
                } else {
                    high
                }
            }
            (high, low) => high
                .or(low)
                .unwrap_or_else(|| (entry.terms.iter().map(|term: &Term| term.at(self.x)).sum(), Vec::new())),
        })
    }
}

fn larger(a: Largest, b: Largest) -> Largest {
    if b.0 > a.0 { b } else { a }
}

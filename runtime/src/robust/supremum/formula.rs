//! An expression with parameters inside functions, in one scenario: its value, and its conic form.

use std::collections::BTreeSet;

use nalgebra::DMatrix;
use robust_sdp_conic::cones::Cone;

use super::{Context, in_scenario, merged, variable};
use crate::Result;
use crate::language::expr::{NONE, Term, Terms};
use crate::language::functions::{Call, Calls, Target, largest_term};
use crate::robust::{PartialScenario, Uncertainty, Vertices, lookup};

pub(super) struct Formula {
    pub terms: Terms,
    /// The variables that stand for the uncertain function values in it. In rising order, each comes after those
    /// in its arguments.
    steps: Vec<u32>,
    /// The entries of boxes that it holds, and all entries of the other sets that it draws on.
    pub parameters: Vec<usize>,
}

/// A function, the terms of its arguments, room for their values, and the largest certain term of each.
type Step<'a> = (&'a Call, Vec<Terms>, Vec<DMatrix<f64>>, Vec<f64>);

/// The formula at one point. Its terms know parameters and steps by their positions, and hold no other variable.
pub(super) struct Evaluator<'a> {
    steps: Vec<Step<'a>>,
    terms: Terms,
    results: Vec<f64>,
}

impl Formula {
    pub fn new(terms: Terms, Context { calls, uncertainty }: Context<'_>) -> Self {
        let mut steps = BTreeSet::new();
        let mut parameters = Vec::new();
        let mut pending = vec![&terms[..]];
        while let Some(terms) = pending.pop() {
            for term in terms {
                if term.parameter != NONE {
                    let block = uncertainty.block_of(term.parameter as usize);
                    let first =
                        if block.ranges.is_some() { term.parameter as usize } else { block.entries.start };
                    parameters.extend((parameters.last() != Some(&first)).then_some(first));
                }
                if let Some(call) =
                    calls.holding_uncertain(term.variable).filter(|_| steps.insert(term.variable))
                {
                    pending.extend(call.arguments_at(term.variable));
                }
            }
        }
        parameters.sort_unstable();
        parameters.dedup();
        let whole = |first: usize| {
            Some(uncertainty.block_of(first))
                .filter(|block| block.ranges.is_none())
                .map_or(first..first + 1, |block| block.entries.clone())
        };
        Self {
            parameters: parameters.into_iter().flat_map(whole).collect(),
            steps: steps.into_iter().collect(),
            terms,
        }
    }

    /// Those of its parameters, if they are known.
    pub fn vertices(&self, uncertainty: &Uncertainty) -> Result<Option<Vertices>> {
        let mut vertices = Vertices::default();
        let mut first = 0;
        for (block, used) in uncertainty.by_block(&self.parameters, |&parameter| parameter) {
            if !vertices.add(block, used, first)? {
                return Ok(None);
            }
            first += used.len();
        }
        Ok(Some(vertices))
    }

    /// About how many operations one evaluation takes.
    pub fn work(&self, calls: &Calls) -> f64 {
        let slopes = |terms: &[Term]| {
            terms.chunk_by(|a, b| (a.row, a.parameter) == (b.row, b.parameter)).count() as f64
        };
        let step = |&step: &u32| {
            let call = calls.of(step);
            let sizes = call.operands.iter().map(|operand| call.shape_taken(operand).size());
            let dense: usize = sizes
                .map(|(rows, columns)| {
                    rows * columns * if rows.min(columns) > 1 { 50 + 10 * rows.min(columns) } else { 1 }
                })
                .sum();
            20.0 + dense as f64 + call.arguments_at(step).map(slopes).sum::<f64>()
        };
        slopes(&self.terms) + self.parameters.len() as f64 + self.steps.iter().map(step).sum::<f64>()
    }

    /// The values of its parameters, from a `scenario` that gives them all.
    pub fn values(&self, scenario: &PartialScenario) -> Vec<f64> {
        self.parameters.iter().map(|&parameter| lookup(scenario, parameter)).collect()
    }

    pub fn position(&self, parameter: usize) -> usize {
        // One set in one piece is the usual case, and may have a million entries.
        let guess = parameter.wrapping_sub(self.parameters[0]);
        if self.parameters.get(guess) == Some(&parameter) {
            guess
        } else {
            self.parameters.partition_point(|&other| other < parameter)
        }
    }

    pub fn at<'a>(&self, x: &[f64], calls: &'a Calls) -> Evaluator<'a> {
        let fixed = |term: &Term| {
            let parameter =
                if term.parameter == NONE { NONE } else { self.position(term.parameter as usize) as u32 };
            match self.steps.binary_search(&term.variable) {
                Ok(step) => Term { parameter, variable: step as u32, ..*term },
                Err(_) => Term { parameter, variable: NONE, coefficient: term.at(x), ..*term },
            }
        };
        let collapsed = |terms: &[Term]| {
            let mut terms: Terms = terms.iter().map(fixed).collect();
            terms.dedup_by(|next, kept| {
                (next.key() == kept.key()).then(|| kept.coefficient += next.coefficient).is_some()
            });
            terms
        };
        let step = |&step: &u32| {
            let call = calls.of(step);
            let sizes = call.operands.iter().map(|operand| call.shape_taken(operand).size());
            (
                call,
                call.arguments_at(step).map(collapsed).collect(),
                sizes.map(|(rows, columns)| DMatrix::zeros(rows, columns)).collect(),
                call.arguments_at(step)
                    .map(|terms| largest_term(terms.iter().filter(|term| !calls.is_uncertain(term)), x))
                    .collect(),
            )
        };
        Evaluator {
            steps: self.steps.iter().map(step).collect(),
            terms: collapsed(&self.terms),
            results: vec![0.0; self.steps.len()],
        }
    }

    /// Keeps the variable `bound` above the formula at these `values` of its parameters, with new variables for its steps.
    pub fn represent_at(
        &self,
        values: &[f64],
        bound: usize,
        target: &mut dyn Target,
        calls: &Calls,
    ) -> Result<()> {
        let first = target.add_free(self.steps.len())?;
        let copied = |term: &Term| {
            let variable =
                self.steps.binary_search(&term.variable).map_or(term.variable, |step| (first + step) as u32);
            Term { variable, ..in_scenario(term, |parameter| values[self.position(parameter)]) }
        };
        for (&step, place) in self.steps.iter().zip(first..) {
            let call = calls.of(step);
            let arguments = call.operands.iter().zip(call.arguments_at(step));
            let arguments = arguments
                .map(|(operand, terms)| (call.shape_taken(operand), merged(terms.iter().map(copied))));
            call.represent(arguments.collect(), [variable(place, 1.0)].into(), target)?;
        }
        let slack = self.terms.iter().map(|term| copied(term).scaled(-1.0)).chain([variable(bound, 1.0)]);
        target.add_cone(Cone::Nonneg(1), &merged(slack))
    }
}

impl Evaluator<'_> {
    /// At these `values` of the parameters. It is infinite outside a function's domain.
    pub fn value(&mut self, values: &[f64]) -> f64 {
        let at = |term: &Term, results: &[f64]| in_scenario(term, |position| values[position]).at(results);
        for (step, (call, terms, arguments, sizes)) in self.steps.iter_mut().enumerate() {
            for (terms, argument) in terms.iter().zip(arguments.iter_mut()) {
                let last = argument.len().saturating_sub(1);
                argument.fill(0.0);
                terms
                    .iter()
                    .for_each(|term| argument[last.min(term.row as usize)] += at(term, &self.results));
            }
            self.results[step] = call.extended_value(arguments, sizes);
            if self.results[step].is_infinite() {
                return f64::INFINITY;
            }
        }
        self.terms.iter().map(|term| at(term, &self.results)).sum()
    }
}

//! Splits a convex expression into parts whose worst cases are known.
//!
//! The worst case of a sum is the sum of the worst cases only if the parts share nothing that varies: no entry of
//! a box, and no other set. Parts that do share are merged if they are maxima of few pieces, since a sum of maxima is
//! the maximum of all sums. Otherwise each is bounded by itself, which is safe (Gorissen and den Hertog).

use std::collections::{BTreeMap, HashMap};

use linalg::UnionFind;
use robust_sdp_rules::{Curvature, Monotonicity, Region};

use super::norm::{Eigenvalue, FreeMatrices};
use super::{Context, merged, scalar};
use crate::Result;
use crate::language::expr::{NONE, Term, Terms};
use crate::language::functions::{Call, Family, Operand};
use crate::limits::{MAX_UNCERTAIN_TERMS, ensure_within};
use crate::robust::Reformulation;

/// Maxima that share parameters are merged into at most this many pieces.
const MOST_PIECES: usize = 256;

/// The bounds of maxima that share parameters get up to this many terms in their slopes.
const MOST_SLOPE_TERMS: usize = 50_000;

/// `affine + sum(weight * part)`.
pub(super) struct Sum {
    pub affine: Terms,
    pub parts: Vec<Part>,
}

pub(super) struct Part {
    /// Terms with no variable, whose sum is never negative.
    pub weight: Terms,
    pub kind: Kind,
    /// The parameters in which its bound is affine. With none, the bound is one number.
    pub adapts_to: Vec<usize>,
}

pub(super) enum Kind {
    Largest(Vec<Sum>),
    /// A function, or minus a concave one, at the worst of each argument. It is known by its first variable.
    Composed(u32, Vec<Argument>),
    FreeMatrices(FreeMatrices),
    Eigenvalue(Eigenvalue),
}

pub(super) enum Argument {
    /// It goes into the conic form with its parameters, if it has any.
    AsWritten(Terms),
    /// Each entry is replaced by a bound on it.
    Entries(Ends, Vec<Entry>),
    /// It is replaced by a bound on its norm.
    Norm(Box<Kind>),
}

/// Which ends of its range are worst for an entry.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ends {
    High,
    Low,
    /// The one of the larger size.
    Larger,
    Either,
}

pub(super) struct Entry {
    pub terms: Terms,
    /// The entry and its negative, where they are needed. A certain entry has neither.
    pub high: Option<Sum>,
    pub low: Option<Sum>,
}

/// A function's value in a sum.
struct Summand<'a> {
    call: &'a Call,
    /// Its terms in the sum, which differ only in their parameters.
    terms: Terms,
    /// What its arguments depend on.
    sources: Vec<usize>,
}

pub(super) struct Planner<'a> {
    context: Context<'a>,
    pub reformulation: Reformulation,
    pub is_convex_in_parameters: bool,
    /// Whether a norm over a polytope became matrix inequalities, where second-order cones would do.
    pub is_cheaper_at_vertices: bool,
    terms_seen: usize,
    slope_terms: usize,
}

impl<'a> Planner<'a> {
    pub fn new(context: Context<'a>) -> Self {
        let reformulation = Reformulation::Exact;
        Self {
            context,
            reformulation,
            is_convex_in_parameters: true,
            is_cheaper_at_vertices: false,
            terms_seen: 0,
            slope_terms: 0,
        }
    }

    pub fn plan(&mut self, terms: Terms) -> Result<Sum> {
        self.sum(terms, MOST_PIECES)
    }

    /// `most_pieces` is the number of pieces that maxima may still be merged into.
    fn sum(&mut self, terms: Terms, most_pieces: usize) -> Result<Sum> {
        self.count(terms.len())?;
        let calls = self.context.calls;
        let mut by_variable = BTreeMap::<u32, (&Call, Terms)>::new();
        let mut affine = Terms::new();
        for term in terms {
            match calls.holding_uncertain(term.variable) {
                Some(call) => by_variable.entry(term.variable).or_insert((call, Terms::new())).1.push(term),
                None => affine.push(term),
            }
        }
        let mut summands = Vec::new();
        for (variable, (call, terms)) in by_variable {
            let sources = self.sources(call.arguments_at(variable).flatten())?;
            self.is_convex_in_parameters &=
                terms.iter().filter_map(|term| self.source(term)).all(|origin| !sources.contains(&origin));
            summands.push(Summand { call, terms, sources });
        }
        let (groups, group_of) = groups(&summands);
        let group_of = |planner: &Self, term: &Term| {
            planner.source(term).and_then(|source| group_of.get(&source).copied())
        };
        let mut shared = vec![Terms::new(); summands.len()];
        let mut is_in_weight = vec![false; summands.len()];
        affine.retain(|term| group_of(self, term).map(|group| shared[group].push(*term)).is_none());
        let weights = summands.iter().flat_map(|summand| &summand.terms);
        weights.filter_map(|term| group_of(self, term)).for_each(|group| is_in_weight[group] = true);

        let mut parts = Vec::new();
        for (group, members) in groups {
            let members: Vec<&Summand<'_>> = members.iter().map(|&k| &summands[k]).collect();
            let shared = &shared[group];
            let is_alone = members.len() == 1 && shared.is_empty() && !is_in_weight[group];
            let counts = members
                .iter()
                .map(|member| member.certain_weight().and(self.pieces(member)).map(|pieces| pieces.len()));
            let count =
                counts.into_iter().try_fold(1_usize, |product, count| Some(product.saturating_mul(count?)));
            if !is_alone
                && !is_in_weight[group]
                && count.is_some_and(|count| count <= most_pieces || members.len() == 1)
            {
                parts.push(self.merge(&members, shared, most_pieces)?);
                continue;
            }
            if !is_alone {
                self.reformulation = Reformulation::SafeApproximation;
            }
            affine.extend_from_slice(shared);
            for member in members {
                parts.push(self.part(member, is_alone, most_pieces)?);
            }
        }
        Ok(Sum { affine: merged(affine), parts })
    }

    /// The maximum, over the pieces of the first member, of that piece plus all the rest.
    fn merge(&mut self, members: &[&Summand<'_>], shared: &[Term], most_pieces: usize) -> Result<Part> {
        let pieces = self.pieces(members[0]).unwrap_or_default();
        let weight = members[0].certain_weight().unwrap_or(0.0);
        let rest = || shared.iter().chain(members[1..].iter().flat_map(|member| &member.terms)).copied();
        let sums = pieces
            .iter()
            .map(|piece| self.sum(merged(scalar(piece, weight).chain(rest())), most_pieces / pieces.len()));
        let kind = Kind::Largest(sums.collect::<Result<_>>()?);
        Ok(Part { weight: [Term::constant(0, 0, 1.0)].into(), kind, adapts_to: Vec::new() })
    }

    fn part(&mut self, summand: &Summand<'_>, is_alone: bool, most_pieces: usize) -> Result<Part> {
        let weight =
            scalar(&summand.terms, summand.call.sign()).map(|term| Term { variable: NONE, ..term }).collect();
        let Some(pieces) = self.pieces(summand) else {
            return Ok(Part { weight, kind: self.function(summand, most_pieces)?, adapts_to: Vec::new() });
        };
        // A bound that follows the scenario gives up far less than a fixed one.
        let mut adapts_to: Vec<usize> = pieces
            .iter()
            .flatten()
            .filter(|term| term.parameter != NONE)
            .map(|term| term.parameter as usize)
            .collect();
        adapts_to.sort_unstable();
        adapts_to.dedup();
        self.slope_terms += if is_alone { 0 } else { adapts_to.len() * pieces.len() };
        if is_alone || summand.certain_weight().is_none() || self.slope_terms > MOST_SLOPE_TERMS {
            adapts_to.clear();
        }
        let sums = pieces.into_iter().map(|piece| self.sum(piece, most_pieces)).collect::<Result<_>>()?;
        Ok(Part { weight, kind: Kind::Largest(sums), adapts_to })
    }

    /// The expressions that a function, or minus a concave one, is the largest of.
    fn pieces(&self, summand: &Summand<'_>) -> Option<Vec<Terms>> {
        let call = summand.call;
        let variable = summand.terms[0].variable;
        let entries = || {
            call.operands
                .iter()
                .zip(call.arguments_at(variable))
                .flat_map(|(operand, terms)| entries(call, operand, terms))
        };
        let signed = |entry: &[Term], sign: f64| scalar(entry, sign).collect::<Terms>();
        Some(match call.function.family() {
            Family::Largest => entries().map(|entry| signed(entry, call.sign())).collect(),
            Family::PositivePart => entries().map(|entry| signed(entry, 1.0)).chain([Terms::new()]).collect(),
            Family::LargestSize => {
                let sides = entries().flat_map(|entry| [1.0, -1.0].map(|sign| signed(entry, sign)));
                sides.filter(|side| self.curvature(side) != Some(Curvature::Concave)).collect()
            }
            _ => return None,
        })
    }

    fn function(&mut self, summand: &Summand<'_>, most_pieces: usize) -> Result<Kind> {
        let call = summand.call;
        let variable = summand.terms[0].variable;
        let first = &call.operands[0];
        match call.function.family() {
            Family::Eigenvalue => {
                return self.eigenvalue(Eigenvalue::of_symmetric(first, call.sign(), self.context)?);
            }
            Family::SingularValue => {
                return self.eigenvalue(Eigenvalue::of_dilation(
                    first.shape.size(),
                    &first.terms,
                    self.context,
                )?);
            }
            _ => {}
        }
        let (mut arguments, mut sources) = (Vec::new(), Vec::new());
        for (operand, terms) in call.operands.iter().zip(call.arguments_at(variable)) {
            let mut planned = Vec::new();
            for entry in entries(call, operand, terms) {
                planned.extend(self.sources(entry)?);
            }
            let ends = match operand.rule.monotonicity {
                Monotonicity::WithSize => Ends::Larger,
                Monotonicity::Neither => Ends::Either,
                direction if (direction == Monotonicity::Increasing) == (call.sign() > 0.0) => Ends::High,
                _ => Ends::Low,
            };
            let is_coupled = sort_out_repeats(&mut planned);
            arguments.push(if !terms.iter().any(|term| self.context.calls.is_uncertain(term)) {
                Argument::AsWritten(terms.into())
            } else if ends == Ends::Either && !call.signature.is_entrywise() {
                self.reformulation = Reformulation::SafeApproximation;
                Argument::AsWritten(terms.into())
            } else if is_coupled
                && call.function.family() == Family::Radial
                && self.curvature(terms).is_none()
            {
                Argument::Norm(Box::new(self.norm(operand)?))
            } else {
                self.reformulation =
                    if is_coupled { Reformulation::SafeApproximation } else { self.reformulation };
                let each = entries(call, operand, terms)
                    .map(|entry| self.entry(entry, (ends, operand.rule.region), most_pieces));
                Argument::Entries(ends, each.collect::<Result<_>>()?)
            });
            sources.extend(planned);
        }
        if sort_out_repeats(&mut sources) {
            self.reformulation = Reformulation::SafeApproximation;
        }
        // The conic form is repeated for each choice of ends.
        let choices =
            arguments.iter().filter(|taken| matches!(taken, Argument::Entries(Ends::Either, _))).count();
        self.count(2_usize.saturating_pow(choices as u32))?;
        Ok(Kind::Composed(variable, arguments))
    }

    fn entry(&mut self, terms: &[Term], (ends, region): (Ends, Region), most_pieces: usize) -> Result<Entry> {
        let is_uncertain = terms.iter().any(|term| self.context.calls.is_uncertain(term));
        let curvature = self.curvature(terms);
        let mut side = |sign: f64, is_needed: bool| {
            (is_uncertain && is_needed).then(|| self.sum(scalar(terms, sign).collect(), most_pieces))
        };
        let high = side(1.0, ends != Ends::Low && curvature != Some(Curvature::Concave)).transpose()?;
        // The low end of an affine entry must be in the domain, whichever end is worst.
        let low =
            side(-1.0, (ends != Ends::High || region != Region::Any) && curvature != Some(Curvature::Convex))
                .transpose()?;
        Ok(Entry { terms: scalar(terms, 1.0).collect(), high, low })
    }

    fn norm(&mut self, operand: &Operand) -> Result<Kind> {
        if let Some(free) = FreeMatrices::find(operand, self.context.uncertainty) {
            return Ok(Kind::FreeMatrices(free));
        }
        let matrix = Eigenvalue::of_norm(operand, self.context)?;
        self.is_cheaper_at_vertices |= !matrix.structure.has_balls();
        self.eigenvalue(matrix)
    }

    fn eigenvalue(&mut self, matrix: Eigenvalue) -> Result<Kind> {
        self.reformulation = self.reformulation.max(matrix.structure.reformulation);
        Ok(Kind::Eigenvalue(matrix))
    }

    fn curvature(&self, terms: &[Term]) -> Option<Curvature> {
        self.context.calls.curvature(terms, self.context.uncertainty.center())
    }

    /// What varies freely to give a term's parameter: itself in a box, and else its set, known by its first entry.
    fn source(&self, term: &Term) -> Option<usize> {
        let parameter = (term.parameter != NONE).then_some(term.parameter as usize)?;
        let block = self.context.uncertainty.block_of(parameter);
        match block.ranges.as_ref().map(|ranges| ranges[parameter - block.entries.start]) {
            Some((lower, upper)) => (lower < upper).then_some(parameter),
            None => Some(block.entries.start),
        }
    }

    /// Those of some terms and of the functions in them, without repeats.
    fn sources<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) -> Result<Vec<usize>> {
        let mut sources = Vec::new();
        let mut count = 0;
        for term in terms {
            sources.extend(self.source(term).filter(|source| sources.last() != Some(source)));
            if let Some(call) = self.context.calls.holding_uncertain(term.variable) {
                let inner: Vec<&Term> = call.arguments_at(term.variable).flatten().collect();
                sources.extend(self.sources(inner)?);
            }
            count += 1;
        }
        self.count(count)?;
        sort_out_repeats(&mut sources);
        Ok(sources)
    }

    fn count(&mut self, terms: usize) -> Result<()> {
        /// A visit costs as much as this many terms.
        const VISIT: usize = 32;
        self.terms_seen = self.terms_seen.saturating_add(terms).saturating_add(VISIT);
        ensure_within(
            self.terms_seen,
            MAX_UNCERTAIN_TERMS,
            "the number of terms met in writing out functions of parameters",
        )
    }
}

impl Summand<'_> {
    /// That of the function, or of minus a concave one.
    fn certain_weight(&self) -> Option<f64> {
        matches!(self.terms[..], [Term { parameter: NONE, .. }])
            .then(|| self.call.sign() * self.terms[0].coefficient)
    }
}

/// The terms of each entry that a value of `call` takes from an `operand`, whose terms for it are these.
fn entries<'a>(
    call: &Call,
    operand: &'a Operand,
    terms: &'a [Term],
) -> impl Iterator<Item = &'a [Term]> + use<'a> {
    let is_one = call.signature.is_entrywise();
    (0..if is_one { 1 } else { operand.shape.count() })
        .map(move |position| if is_one { terms } else { operand.terms_at(position) })
}

/// Sorts, removes repeats, and tells whether there were any.
fn sort_out_repeats(items: &mut Vec<usize>) -> bool {
    let count = items.len();
    items.sort_unstable();
    items.dedup();
    items.len() < count
}

/// The summands that are linked by their sources, each group under one of its members; and the group of each source.
fn groups(summands: &[Summand<'_>]) -> (BTreeMap<usize, Vec<usize>>, HashMap<usize, usize>) {
    let mut sets = UnionFind::new(summands.len());
    let mut group_of = HashMap::new();
    for (member, summand) in summands.iter().enumerate() {
        for &source in &summand.sources {
            sets.join(*group_of.entry(source).or_insert(member), member);
        }
    }
    group_of.values_mut().for_each(|group| *group = sets.root(*group));
    let mut groups = BTreeMap::<usize, Vec<usize>>::new();
    (0..summands.len()).for_each(|member| groups.entry(sets.root(member)).or_default().push(member));
    (groups, group_of)
}

//! An uncertain matrix inequality `F(x) + sum p_k A_k(x) ⪰ 0`.
//!
//! It is affine in p, so over a polytope it holds exactly when it holds at each vertex. Over a ball, one multiplier
//! makes it exact if its uncertain part is `L' D R + R' D' L`. This file finds what applies, `enforce` writes the
//! certain inequalities, and `search` finds the worst scenario at a point.

mod enforce;
mod exhaust;
mod factors;
mod petersen;
mod search;

pub(super) use self::enforce::{at_scenarios, enforce};
use self::factors::{Factors, Layout};
pub(crate) use self::search::{Candidate, ScenarioSearch};
use super::uncertainty::{ParameterBlock, Uncertainty};
use super::vertices::{Choices, SignedEntry, Vertices};
use crate::Result;
use crate::language::expr::Term;
use crate::sets::{Round, UncertaintySet};
/// Up to this many vertices are all imposed at once.
const MOST_IMPOSED: f64 = 256.0;

/// The same for a single list. One that the user wrote out is imposed however long it is.
const MOST_IMPOSED_OF_ONE_LIST: usize = 1024;

/// With more vertices than this, a search among them is not expected to end.
const MOST_GENERATED: f64 = 1.1e12;

/// How a constraint is made to hold in every scenario, from the best way to the worst.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reformulation {
    /// The counterpart is exact.
    #[default]
    Exact,
    /// The counterpart is only safe, but vertices can be added as they are violated, until none is.
    ScenarioGeneration,
    /// The counterpart is only safe, and some scenarios give a bound.
    SafeApproximation,
}

/// What the uncertain part of a matrix inequality is made of.
pub(crate) struct UncertainLmi {
    order: usize,
    /// Those in use, in rising order.
    pub parameters: Vec<usize>,
    /// The balls that a multiplier stands for.
    balls: Vec<FactoredBall>,
    /// Those of all the other parameters, if they are known.
    vertices: Option<Vertices>,
    pub reformulation: Reformulation,
}

struct FactoredBall {
    block: ParameterBlock,
    round: Round,
    factors: Factors,
}

impl UncertainLmi {
    /// From the `terms` that have a parameter, whose rows are packed positions.
    pub fn new(order: usize, terms: &[Term], uncertainty: &Uncertainty) -> Result<Self> {
        let mut parameters: Vec<usize> = terms
            .chunk_by(|a, b| a.parameter == b.parameter)
            .map(|slope| slope[0].parameter as usize)
            .collect();
        parameters.sort_unstable();
        parameters.dedup();
        let mut balls = Vec::new();
        let mut vertices = Vertices::default();
        let mut is_polytope = true;
        let mut first = 0;
        let mut longest_list = MOST_IMPOSED_OF_ONE_LIST;
        for (block, used) in uncertainty.by_block(&parameters, |&parameter| parameter) {
            if let Some(ball) = FactoredBall::new(order, terms, block, used) {
                balls.push(ball);
            } else if let Some(signs) = sign_patterns(order, terms, block, (used, first)) {
                vertices.0.push(signs);
            } else {
                is_polytope &= vertices.add(block, used, first)?;
                longest_list = longest_list.max(block.description.row_count());
            }
            first += used.len();
        }
        let is_few = match vertices.0[..] {
            [Choices::Listed(_, ref list)] => list.len() <= longest_list,
            _ => vertices.count() <= MOST_IMPOSED,
        };
        let reformulation = match balls.len() {
            0 | 1 if is_polytope && is_few => Reformulation::Exact,
            0 if is_polytope && vertices.count() <= MOST_GENERATED => Reformulation::ScenarioGeneration,
            _ => Reformulation::SafeApproximation,
        };
        Ok(Self { order, parameters, balls, vertices: is_polytope.then_some(vertices), reformulation })
    }

    pub fn has_balls(&self) -> bool {
        !self.balls.is_empty()
    }

    fn position(&self, parameter: usize) -> usize {
        self.parameters.partition_point(|&other| other < parameter)
    }
}

impl FactoredBall {
    fn new(order: usize, terms: &[Term], block: &ParameterBlock, used: &[usize]) -> Option<Self> {
        let round = block.set.round(block.shape).filter(|_| block.ranges.is_none() && used.len() > 1)?;
        let (ball_terms, count) = terms_in_ball(terms, block, &round);
        // A Euclidean ball is the same set in any shape.
        let (whole, flat) = (Layout::both_ways(block.shape.size()), Layout::both_ways((count, 1)));
        let layouts = match round {
            Round::Ball(_) if whole != flat => [whole, flat].concat(),
            Round::Spectral(_) => whole.into(),
            _ => flat.into(),
        };
        let factors = layouts.into_iter().find_map(|layout| Factors::find(order, &ball_terms, layout))?;
        Some(Self { block: block.clone(), round, factors })
    }
}

/// The terms of one block, with its entries counted from 0.
fn terms_in(terms: &[Term], block: &ParameterBlock) -> Vec<Term> {
    let block_terms = terms.iter().filter(|term| block.entries.contains(&(term.parameter as usize)));
    block_terms.map(|term| Term { parameter: term.parameter - block.entries.start as u32, ..*term }).collect()
}

/// The same in the coordinates of the ball that a `round` set is an image of, and their number.
fn terms_in_ball(terms: &[Term], block: &ParameterBlock, round: &Round) -> (Vec<Term>, usize) {
    let block_terms = terms_in(terms, block);
    let Round::Ellipsoid(axes, count) = round else { return (block_terms, block.entries.len()) };
    let along_axes = |term: Term| {
        let moves = axes.row(term.parameter as usize);
        moves.map(move |(axis, value)| Term { parameter: axis as u32, ..term.scaled(value) })
    };
    let mut terms = block_terms.into_iter().flat_map(along_axes).collect();
    crate::language::expr::merge(&mut terms);
    (terms.into_vec(), *count)
}

/// For an interval matrix D in `L' D R + R' D' L`, the worst case along a vector ξ has the signs of `-(Lξ)(Rξ)'`. So
/// of its 2^(mn) vertices only 2^(m+n-1) matter (Alamo, Tempo, Ramírez and Camacho).
fn sign_patterns(
    order: usize,
    terms: &[Term],
    block: &ParameterBlock,
    (used, first): (&[usize], usize),
) -> Option<Choices> {
    let ranges = block.ranges.as_ref()?;
    let height = block.shape.size().0;
    let mut numbers = std::collections::HashMap::new();
    let mut entries = Vec::new();
    for (parameter, position) in used.iter().zip(first..) {
        let entry = parameter - block.entries.start;
        let signs = [(true, entry % height), (false, entry / height)].map(|line| {
            let next = numbers.len();
            *numbers.entry(line).or_insert(next)
        });
        entries.push(SignedEntry { position, signs, ends: ranges[entry].into() });
    }
    let varying = entries.iter().filter(|entry| entry.ends[0] < entry.ends[1]).count();
    let patterns = Choices::Signs { entries, sign_count: numbers.len() };
    // These are searched one by one, which for many is slower than a search that prunes.
    let block_terms = (numbers.len() <= varying && patterns.count() <= exhaust::MOST_LISTED)
        .then(|| terms_in(terms, block))?;
    Layout::both_ways(block.shape.size())
        .into_iter()
        .find_map(|layout| Factors::find(order, &block_terms, layout))?;
    Some(patterns)
}

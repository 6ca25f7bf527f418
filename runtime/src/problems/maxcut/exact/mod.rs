//! The best robust cut with a proof, by branch and bound on the relaxation with odd-clique inequalities.
//!
//! | File | Job |
//! |---|---|
//! | `parts` | Splits the graph into pieces whose cuts do not affect each other |
//! | `branching`, `levels` | The tree of one piece, and what a bound must reach to close a node |
//! | `bounding` | The bound of one node, from the `lagrangian` with its `cliques`, `scenario` and `barrier`, by `ascent` |
//! | `proof` | The confirmation of that bound. Nothing else needs to be accurate |

mod ascent;
mod barrier;
mod bounding;
mod branching;
mod cliques;
mod lagrangian;
mod levels;
mod parts;
mod proof;
mod scenario;
mod subgraph;
#[cfg(test)]
mod tests;
mod vectors;

use robust_sdp_conic::solvers::Request;

use super::weights::Weights;
use super::{Cut, Relaxation};
use crate::{Error, ErrorKind};

/// The most nodes in a piece that is searched.
pub(super) const MOST_NODES: usize = 512;

/// A cut, with what is proved about it.
pub(super) struct Verdict {
    pub cut: Cut,
    /// No cut has a larger worst case.
    pub bound: f64,
    pub is_proved: bool,
    pub stop: Option<Error>,
}

impl Verdict {
    pub fn before_search(weights: &Weights, relaxation: &Relaxation, cut: Cut, is_proved: bool) -> Self {
        let confirmed = if relaxation.certificate.is_confirmed { relaxation.bound() } else { f64::INFINITY };
        let value = cut.rank().worst_case;
        let bound = if is_proved { value } else { confirmed.min(all_gains(weights)).max(value) };
        Self { cut, bound, is_proved, stop: None }
    }
}

/// The bound of cutting every edge that has a positive weight, with the factors at their centres.
fn all_gains(weights: &Weights) -> f64 {
    weights.base.iter().map(|weight| weight.max(0.0)).sum()
}

/// Improves on a verdict piece by piece, the smallest first. Every value that ranks cuts is a sum over the pieces.
pub(super) fn search(weights: &Weights, known: Verdict, seed: u64, request: &Request) -> Verdict {
    let mut is_cut: Vec<_> = weights
        .ends
        .iter()
        .map(|&(u, v)| known.cut.sides[u as usize] != known.cut.sides[v as usize])
        .collect();
    let partition = parts::Partition::new(weights);
    let mut bound = 0.0;
    let mut stop = None;
    for (edges, mut part) in partition.parts(weights) {
        let unit = part.normalize();
        let part_is_cut: Vec<_> = edges.iter().map(|&edge| is_cut[edge]).collect();
        let found = branching::search(
            &part,
            Cut::evaluate(&part, parts::sides(&part, |edge| Some(part_is_cut[edge]))),
            seed,
            request,
        );
        for (&edge, &(u, v)) in edges.iter().zip(&part.ends) {
            is_cut[edge] = found.cut.sides[u as usize] != found.cut.sides[v as usize];
        }
        (bound, stop) = (bound + unit * found.bound, stop.or(found.stop));
    }
    let cut =
        Cut::evaluate(weights, parts::sides(weights, |edge| partition.matters(edge).then(|| is_cut[edge])));
    let value = cut.rank().worst_case;
    let bound = if stop.is_none() {
        value
    } else {
        levels::Levels::new(weights).rounded_down(bound.min(known.bound)).max(value)
    };
    let explained = |stop: Error| match stop.kind() {
        ErrorKind::TimeLimit => Error::new(
            stop.kind(),
            "the time limit came before the best cut was proved; this is the best so far",
        ),
        ErrorKind::Cancelled => Error::new(
            stop.kind(),
            "the search was stopped before the best cut was proved; this is the best so far",
        ),
        _ => stop,
    };
    Verdict { cut, bound, is_proved: stop.is_none(), stop: stop.map(explained) }
}

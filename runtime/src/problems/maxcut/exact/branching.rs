//! The tree of one piece. A branch puts two nodes on the same side or on opposite ones, which merges them.

use std::sync::Arc;

use linalg::dense;
use rand::Rng;
use robust_sdp_conic::integer::tree;
use robust_sdp_conic::integer::tree::{Open, TreeSearch};
use robust_sdp_conic::solvers::Request;

use super::bounding::{Iterate, Setting};
use super::levels::{Levels, Stage};
use super::subgraph::{Affine, Merge, Signed, Subgraph, row, sign};
use super::{MOST_NODES, Verdict, all_gains};
use crate::problems::maxcut::cut::best_of;
use crate::problems::maxcut::landscape::{Landscape, Position};
use crate::problems::maxcut::rounding::{Purpose, stream};
use crate::problems::maxcut::search::climb;
use crate::problems::maxcut::weights::{Rank, Weights};
use crate::problems::maxcut::{Cut, enumeration};
use crate::{Error, ErrorKind};

/// A piece of up to this many nodes is quicker to enumerate.
const MOST_ENUMERATED: usize = 8;

/// The best cut of a piece, from a `known` one.
pub(super) fn search(weights: &Weights, known: Cut, seed: u64, request: &Request) -> Verdict {
    let count = weights.node_count;
    let centre = vec![0.0; weights.factor_count()];
    if count <= MOST_ENUMERATED {
        let cut = enumeration::best_cut(weights, &centre, &known);
        return Verdict { bound: cut.rank().worst_case, cut, is_proved: true, stop: None };
    }
    if count > MOST_NODES {
        let message = format!(
            "the graph is too large for the exact search: a piece of it has {count} nodes, and the limit is {MOST_NODES}; \
             the bound is that of the relaxation"
        );
        return Verdict {
            cut: known,
            bound: all_gains(weights),
            is_proved: false,
            stop: Some(Error::new(ErrorKind::TooLarge, message)),
        };
    }
    let levels = Levels::new(weights);
    let lengths =
        [&weights.base, weights.loadings.values(), &levels.nominal, &weights.unexpected].map(dense::norm);
    // The worst case sets the scale, unless it is 0 for every cut.
    let length = [lengths[0].max(lengths[1]), lengths[2], lengths[3]]
        .into_iter()
        .find(|&length| length > 0.0)
        .unwrap_or(1.0);
    let setting = Setting {
        risk: &weights.risk,
        unit: length / (2.0 * count as f64).sqrt(),
        is_stopped: &|| request.is_stopped(),
    };
    let mut search = CutSearch {
        weights,
        landscape: Landscape::robust(weights, &centre),
        levels,
        setting,
        seed,
        best: known,
    };
    let iterate =
        Iterate::new(count, &weights.risk, weights.factor_count(), &mut stream(seed, Purpose::Branching, 0));
    let start = Arc::new(State { places: (0..count).map(|node| 2 * node as Signed).collect(), iterate });
    let root = Open {
        bound: -all_gains(weights),
        node: Node { parent: start, merge: None, stage: Stage::WorstCase },
    };
    let end = tree::explore(&mut search, root, f64::NEG_INFINITY, request);
    let bound = search.levels.rounded_down(-end.bound).max(search.best.rank().worst_case);
    Verdict { cut: search.best, bound, is_proved: end.stop.is_none(), stop: end.stop.map(Into::into) }
}

/// Where each node of the piece has gone, and where the bounding stood. Two children share it.
struct State {
    places: Vec<Signed>,
    iterate: Iterate,
}

struct Node {
    parent: Arc<State>,
    merge: Option<Merge>,
    stage: Stage,
}

/// The tree minimizes, so its bounds are the negatives of bounds on the worst case.
struct CutSearch<'a> {
    weights: &'a Weights,
    landscape: Landscape<'a>,
    levels: Levels,
    setting: Setting<'a>,
    seed: u64,
    best: Cut,
}

impl CutSearch<'_> {
    /// The problem of a stage, and the level that closes it. Past the first stage it asks for the best worst case among
    /// the cuts that would win the tie, and that must fall short of the best cut's.
    fn problem(&self, state: &State, stage: Stage, best: Rank) -> (Subgraph, f64) {
        let Self { weights, levels, .. } = self;
        let total = |all: &[f64], least: f64| {
            let total =
                Affine::of_edges(weights.ends.iter().copied().zip(all.iter().copied()), &state.places);
            Affine { constant: total.constant - least, ..total }
        };
        let slope = |factor| {
            Affine::of_edges(
                weights.loadings.row(factor).map(|(edge, loading)| (weights.ends[edge], loading)),
                &state.places,
            )
        };
        let requirements = match stage {
            Stage::WorstCase => Vec::new(),
            Stage::Nominal => vec![total(&levels.nominal, levels.above(best, stage))],
            Stage::Unexpected => vec![
                total(&levels.nominal, levels.below(best.nominal)),
                total(&weights.unexpected, levels.above(best, stage)),
            ],
        };
        let target =
            if stage == Stage::WorstCase { levels.above(best, stage) } else { levels.below(best.worst_case) };
        let slopes = (0..weights.factor_count()).map(slope).collect();
        (
            Subgraph { order: state.iterate.order(), base: total(&weights.base, 0.0), slopes, requirements },
            target,
        )
    }

    /// The best of a few roundings, before and after local search.
    fn round(&self, state: &State, rng: &mut impl Rng) -> Option<Cut> {
        let iterate = &state.iterate;
        let mut cuts = Vec::new();
        for across in [iterate.firmest(), rng.random_range(0..iterate.order())] {
            let signs = iterate.signs(across);
            let sides: Vec<_> =
                state.places.iter().map(|&place| sign(place) * signs[row(place)] < 0.0).collect();
            let mut position = Position::new(&self.landscape, &sides);
            climb(&mut position);
            cuts.extend([sides, position.sides()].map(|sides| Cut::evaluate(self.weights, sides)));
        }
        best_of(&cuts, self.weights.tie).cloned()
    }
}

impl TreeSearch for CutSearch<'_> {
    type Node = Node;
    type Finding = (Option<Cut>, Vec<Open<Node>>);

    /// The best cut is nearly always known from the start, so no work is wasted.
    fn batch_size(_: usize) -> usize {
        32
    }

    fn explore(&self, open: &Open<Node>, number: usize) -> robust_sdp_conic::Result<Self::Finding> {
        let Node { parent, merge, .. } = &open.node;
        let rng = &mut stream(self.seed, Purpose::Branching, number + 1);
        let mut state = State {
            places: parent
                .places
                .iter()
                .map(|&place| merge.map_or(place, |merge| merge.apply(place)))
                .collect(),
            iterate: merge.map_or_else(|| parent.iterate.clone(), |merge| parent.iterate.merged(merge, rng)),
        };
        if state.iterate.order() == 1 {
            return Ok((self.round(&state, rng), Vec::new()));
        }
        let mut bound = -open.bound;
        for &stage in self.levels.stages.iter().filter(|&&stage| stage >= open.node.stage) {
            let (subgraph, target) = self.problem(&state, stage, self.best.rank());
            let proved = if bound <= target {
                Some(bound)
            } else {
                state.iterate.tighten(&subgraph, &self.setting, target, bound, rng)
            };
            // The bounds of later stages leave cuts out.
            if stage == Stage::WorstCase {
                bound = proved.unwrap_or(bound);
            }
            if proved.is_none_or(|proved| proved > target) {
                let cut = self.round(&state, rng);
                let (kept, gone) = state.iterate.branching_pair();
                let parent = Arc::new(state);
                let child = |is_opposite| Open {
                    bound: -bound,
                    node: Node {
                        parent: parent.clone(),
                        merge: Some(Merge { kept, gone, is_opposite }),
                        stage,
                    },
                };
                return Ok((cut, vec![child(true), child(false)]));
            }
        }
        Ok((None, Vec::new()))
    }

    fn absorb(&mut self, (cut, children): Self::Finding) -> Vec<Open<Node>> {
        if let Some(cut) = cut.filter(|cut| cut.rank().beats(self.best.rank(), self.weights.tie)) {
            self.best = cut;
        }
        children
    }

    fn cutoff(&self) -> f64 {
        let best = self.best.rank();
        -if self.levels.stages.len() > 1 {
            self.levels.below(best.worst_case)
        } else {
            self.levels.above(best, Stage::WorstCase)
        }
    }

    fn gap(&self, bound: f64) -> f64 {
        (-bound - self.best.rank().worst_case) / bound.abs().max(self.setting.unit)
    }

    fn bytes(node: &Node) -> usize {
        node.parent.iterate.bytes()
    }
}

//! The search against enumeration, from the empty cut, so that it must also find the best one.

use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::problems::maxcut::risk::Risk;
use crate::problems::maxcut::{Graph, enumeration};
use crate::sets::Ball;

const NODES: usize = 12;

/// Small whole numbers, some negative, make for many ties. `kind` chooses the uncertainty.
fn random_weights(seed: u64) -> Weights {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let kind = seed % 8;
    let mut graph = Graph::with_nodes((0..NODES).map(|node| node.to_string()));
    for factor in 0..if kind >= 3 { 3 } else { 0 } {
        graph.add_factor(factor.to_string(), -1.0, 1.0).unwrap();
    }
    // The sparse graphs fall into several blocks.
    let density = [0.6, 0.35, 0.2][seed as usize % 3];
    for (u, v) in (0..NODES).flat_map(|u| (0..u).map(move |v| (u, v))) {
        if rng.random_bool(density) {
            let weight =
                if kind == 7 { rng.random_range(-1.0..2.0) } else { f64::from(rng.random_range(-1..=2)) };
            let edge = graph.add_edge(u, v, weight).unwrap();
            let (drop, rise) = (f64::from(rng.random_range(0..=1)), f64::from(rng.random_range(0..=1)));
            match kind {
                1 | 4 | 5 => graph.set_interval(edge, weight - drop, weight + rise).unwrap(),
                // Every cut has the same worst case.
                2 if weight >= 0.0 => graph.set_interval(edge, 0.0, weight + rise).unwrap(),
                _ => {}
            }
            if kind >= 3 && rng.random_bool(0.5) {
                graph.add_loading(rng.random_range(0..3), edge, f64::from(rng.random_range(-1..=1))).unwrap();
            }
        }
    }
    let risk = match kind {
        4 => Risk::Budget(2.0),
        5 => Risk::Budget(1.5),
        6 => Risk::Set { set: Arc::new(Ball::new(1)), center: vec![0.0; 3] },
        _ => Risk::Box,
    };
    Weights::new(&graph, risk)
}

#[test]
fn all_three_values_agree_with_enumeration() {
    for seed in 0..72 {
        let weights = random_weights(seed);
        let empty = Cut::evaluate(&weights, vec![false; NODES]);
        let best = enumeration::best_cut(&weights, &vec![0.0; weights.factor_count()], &empty).rank();
        let start = Verdict { cut: empty, bound: f64::INFINITY, is_proved: false, stop: None };
        let found = search(&weights, start, seed, &Request::unlimited());
        let achieved = found.cut.rank();
        assert!(
            found.is_proved && !best.beats(achieved, 1e-9) && !achieved.beats(best, 1e-9),
            "{seed}: {achieved:?} for {best:?}"
        );
    }
}

#[test]
fn no_bound_below_the_best_cut_is_confirmed() {
    for seed in 100..124 {
        let weights = random_weights(seed);
        let empty = Cut::evaluate(&weights, vec![false; NODES]);
        let best =
            enumeration::best_cut(&weights, &vec![0.0; weights.factor_count()], &empty).rank().worst_case;
        let places: Vec<_> = (0..NODES as u16).map(|node| 2 * node).collect();
        let total = |edges: &mut dyn Iterator<Item = (usize, f64)>| {
            subgraph::Affine::of_edges(edges.map(|(edge, weight)| (weights.ends[edge], weight)), &places)
        };
        let slopes =
            (0..weights.factor_count()).map(|factor| total(&mut weights.loadings.row(factor))).collect();
        let base = total(&mut weights.base.iter().copied().enumerate());
        let whole = subgraph::Subgraph { order: NODES, base, slopes, requirements: Vec::new() };
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let setting = bounding::Setting { risk: &weights.risk, unit: 1.0, is_stopped: &|| false };
        let mut iterate = bounding::Iterate::new(NODES, &weights.risk, weights.factor_count(), rng);
        let bound = iterate.tighten(&whole, &setting, best - 1e-6, f64::MAX, rng).unwrap();
        assert!(bound >= best, "{seed}: {bound} for {best}");
        // With factors it bounds lotteries too, which can be far better than any cut.
        assert!(bound < best + 2.0 || weights.factor_count() > 0, "{seed}: {bound} for {best}");
    }
}

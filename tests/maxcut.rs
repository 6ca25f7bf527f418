//! Robust MAX CUT against enumeration, closed forms and the rounding guarantee.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use robust_sdp::problems::ProblemClass;
use robust_sdp::problems::maxcut::{Cut, Graph, MaxCutSolution, RobustMaxCut};
use robust_sdp::{Error, Settings};
use robust_sdp_tests::assert_close;

/// Whole numbers, so that cuts tie. No weight is negative unless `least_weight` is below `factors`.
fn random_graph(nodes: usize, factors: usize, least_weight: i32, seed: u64) -> Graph {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let mut graph = Graph::with_nodes((0..nodes).map(|node| node.to_string()));
    (0..factors)
        .for_each(|factor| assert_eq!(graph.add_factor(format!("f{factor}"), -1.0, 1.0).unwrap(), factor));
    for (u, v) in (0..nodes).flat_map(|u| (0..u).map(move |v| (u, v))) {
        if rng.random_bool(0.45) {
            let low = f64::from(least_weight + rng.random_range(0..2));
            let weight = low + f64::from(rng.random_range(0..2));
            let edge = graph.add_edge(u, v, weight).unwrap();
            graph.set_interval(edge, low, weight + f64::from(rng.random_range(0..2))).unwrap();
            (0..factors).for_each(|factor| {
                graph.add_loading(factor, edge, f64::from(rng.random_range(-1..=1))).unwrap()
            });
        }
    }
    graph
}

/// The weight in one scenario, with edges at their low ends or nominal, by the definition.
fn weight(graph: &Graph, factors: &[f64], low: bool, share: impl Fn(usize, usize) -> f64) -> f64 {
    let cut = |edge: usize| share(graph.edges()[edge].source, graph.edges()[edge].target);
    let own: f64 = graph
        .edges()
        .iter()
        .enumerate()
        .map(|(k, edge)| cut(k) * if low { edge.lower } else { edge.weight })
        .sum();
    let shared = graph.factors().iter().zip(factors).flat_map(|(factor, value)| {
        factor.loadings.iter().map(move |&(edge, loading)| (edge, loading * value))
    });
    own + shared.map(|(edge, weight)| cut(edge) * weight).sum::<f64>()
}

fn corners(count: usize) -> Vec<Vec<f64>> {
    (0..1 << count)
        .map(|code| (0..count).map(|k| if code >> k & 1 == 1 { 1.0 } else { -1.0 }).collect())
        .collect()
}

fn separates(cut: &Cut) -> impl Fn(usize, usize) -> f64 + '_ {
    |u, v| f64::from(cut.contains(u) != cut.contains(v))
}

fn best_by_definition(graph: &Graph) -> (f64, f64) {
    let count = graph.factors().len();
    let values = |code: usize| {
        let share = |u: usize, v: usize| ((code >> u ^ code >> v) & 1) as f64;
        let worst = corners(count)
            .iter()
            .map(|corner| weight(graph, corner, true, share))
            .fold(f64::INFINITY, f64::min);
        (worst, weight(graph, &vec![0.0; count], false, share))
    };
    (0..1 << (graph.node_count() - 1)).map(values).max_by(|a, b| a.partial_cmp(b).unwrap()).unwrap()
}

fn solve(graph: &Graph) -> MaxCutSolution {
    RobustMaxCut::new(graph).solve().unwrap()
}

#[test]
fn no_single_cut_of_a_triangle_has_the_guarantee() -> Result<(), Error> {
    let mut graph = Graph::with_nodes(["a", "b", "c"]);
    for edge in 0..3 {
        graph.add_edge(edge, (edge + 1) % 3, 2.0)?;
    }
    for edge in 0..3 {
        let factor = graph.add_factor(edge.to_string(), -1.0, 1.0)?;
        graph.add_loading(factor, edge, 1.0)?;
        graph.add_loading(factor, (edge + 1) % 3, -1.0)?;
    }
    let answer = solve(&graph);
    assert_close(answer.relaxation.bound(), 4.5, 1e-7);
    assert_eq!(answer.cut.performance().worst_case_value, 2.0);
    assert_close(answer.lottery.performance().worst_case_value, 4.0, 1e-7);
    assert!(answer.is_guaranteed && answer.cut_is_proved);
    Ok(())
}

#[test]
fn enumeration_and_search_match_the_definition() {
    for seed in 0..6 {
        let mut graph = random_graph(13, seed as usize % 3, seed as i32 % 4 - 1, seed);
        let expected = best_by_definition(&graph);
        let enumerated = solve(&graph);
        // Lone nodes change no cut, and take the graph past the size that is enumerated.
        (0..12).for_each(|node| assert_eq!(graph.add_node(format!("lone {node}")), 13 + node));
        let searched = solve(&graph);
        assert!(enumerated.cut_is_proved && !searched.cut_is_proved);
        assert_close(
            searched.lottery.performance().worst_case_value,
            enumerated.lottery.performance().worst_case_value,
            1e-6,
        );
        for answer in [enumerated, searched] {
            let value = answer.cut.performance();
            assert_eq!((value.worst_case_value, value.nominal_value), expected, "seed {seed}");
            assert_eq!(
                weight(&graph, &value.worst_case_scenario, true, separates(&answer.cut)),
                value.worst_case_value
            );
            assert!(answer.relaxation.bound() >= answer.lottery.performance().worst_case_value - 1e-7);
        }
    }
}

#[test]
fn rounding_and_the_lottery_keep_the_guarantee_in_each_scenario() {
    for seed in 0..4 {
        let graph = random_graph(12, 3, 3, seed);
        let MaxCutSolution { relaxation, lottery, is_guaranteed, .. } = solve(&graph);
        assert!(is_guaranteed && relaxation.certificate().pareto.is_proved());
        let (cuts, gram) =
            (relaxation.round(2000, seed), relaxation.vectors().transpose() * relaxation.vectors());
        for (scenario, low) in corners(3).iter().flat_map(|corner| [(corner, true), (corner, false)]) {
            let relaxed = weight(&graph, scenario, low, |u, v| 0.5 * (1.0 - gram[(u, v)]));
            let mean =
                cuts.iter().map(|cut| weight(&graph, scenario, low, separates(cut))).sum::<f64>() / 2000.0;
            assert!(mean >= 0.878 * relaxed, "seed {seed}: {mean} of {relaxed}");
            let expected: f64 = lottery
                .cuts()
                .iter()
                .map(|(chance, cut)| chance * weight(&graph, scenario, low, separates(cut)))
                .sum();
            assert!(
                expected >= lottery.performance().worst_case_value - 1e-9
                    && expected >= 0.878 * relaxation.bound()
            );
        }
    }
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() -> Result<(), Error> {
    let problem = RobustMaxCut::new(&random_graph(26, 2, 2, 1)).seed(5);
    let relaxation = problem.relax(&Settings::default())?;
    let run = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| (relaxation.round(150, 9), problem.solve().unwrap().cut))
    };
    assert_eq!(run(1), run(3));
    assert_ne!(relaxation.round(20, 1), relaxation.round(20, 2));
    Ok(())
}

#[test]
fn a_budget_takes_the_largest_losses() -> Result<(), Error> {
    for seed in 0..3 {
        let mut graph = random_graph(11, 2, 2, seed);
        let worst_case = |code: usize| {
            let share = |u: usize, v: usize| ((code >> u ^ code >> v) & 1) as f64;
            let nominal = weight(&graph, &[0.0, 0.0], false, share);
            let mut losses: Vec<f64> = graph
                .edges()
                .iter()
                .map(|edge| (edge.weight - edge.lower) * share(edge.source, edge.target))
                .collect();
            losses.extend(
                [[1.0, 0.0], [0.0, 1.0]].map(|unit| (weight(&graph, &unit, false, share) - nominal).abs()),
            );
            losses.sort_by(|a, b| b.total_cmp(a));
            nominal - losses[0] - losses[1] - 0.5 * losses[2]
        };
        let expected = (0..1 << 10).map(worst_case).fold(0.0, f64::max);
        let exact = RobustMaxCut::with_budget(&graph, 2.5)?.solve()?;
        assert_eq!(exact.cut.performance().worst_case_value, expected, "seed {seed}");
        (0..200).for_each(|_| _ = graph.add_node(""));
        let large = RobustMaxCut::with_budget(&graph, 2.5)?.solve()?;
        assert_eq!(large.cut.performance().worst_case_value, expected, "seed {seed}");
        assert!(
            large.relaxation.certificate().is_converged
                && large.relaxation.certificate().solver == "low-rank"
        );
        assert_close(large.relaxation.bound(), exact.relaxation.bound(), 1e-4);
    }
    Ok(())
}

#[test]
fn factors_in_any_set() -> Result<(), Error> {
    let graph = random_graph(9, 2, 4, 1);
    let worst_case = |code: usize| {
        let at =
            |factors: [f64; 2]| weight(&graph, &factors, true, |u, v| ((code >> u ^ code >> v) & 1) as f64);
        at([1.0, 0.0]) - 1.5 * (at([2.0, 0.0]) - at([1.0, 0.0])).hypot(at([1.0, 1.0]) - at([1.0, 0.0]))
    };
    let answer =
        RobustMaxCut::with_set(&graph, robust_sdp::sets::Ball::new(1.5).centered_at([1, 0]))?.solve()?;
    assert_close(
        answer.cut.performance().worst_case_value,
        (0..1 << 8).map(worst_case).fold(0.0, f64::max),
        1e-12,
    );
    assert!(
        answer.is_guaranteed
            && answer.lottery.performance().worst_case_value <= answer.relaxation.bound() + 1e-7
    );
    Ok(())
}

#[test]
fn negative_weights_withdraw_the_guarantee() {
    let answer = solve(&random_graph(8, 2, 0, 3));
    assert!(answer.has_negative_weights && !answer.is_guaranteed);
}

#[test]
fn graphs_with_nothing_to_cut() {
    for nodes in 0..3 {
        let answer = solve(&Graph::with_nodes(vec![String::new(); nodes]));
        assert_close(answer.relaxation.bound(), 0.0, 1e-9);
        assert_eq!((answer.cut.performance().worst_case_value, answer.lottery.cuts().len()), (0.0, 1));
    }
}

/// The complete graph on the first `order` nodes of `count`.
fn complete_among(order: usize, count: usize) -> Graph {
    let mut graph = Graph::with_nodes((0..count).map(|node| node.to_string()));
    for (u, v) in (0..order).flat_map(|u| (0..u).map(move |v| (u, v))) {
        graph.add_edge(u, v, 1.0).unwrap();
    }
    graph
}

#[test]
fn the_exact_search_proves_the_sum_over_blocks() {
    // A complete graph of 15 nodes, with 30 pentagons in a chain. A cut misses one edge of each, best the light one.
    let mut graph = complete_among(15, 135);
    for first in (14..134).step_by(4) {
        for k in 0..5 {
            let edge =
                graph.add_edge(first + k, first + (k + 1) % 5, if k == 2 { 1.0 } else { 3.0 }).unwrap();
            graph.set_interval(edge, 1.0, 3.0).unwrap();
        }
    }
    let plain = RobustMaxCut::new(&graph).relax(&Settings::default()).unwrap();
    let found = RobustMaxCut::new(&graph).exact(true).solve().unwrap();
    let (worst_case_value, nominal_value) =
        (found.cut.performance().worst_case_value, found.cut.performance().nominal_value);
    assert_eq!(
        (worst_case_value, nominal_value, found.cut_bound),
        (56.0 + 30.0 * 4.0, 56.0 + 30.0 * 12.0, 176.0)
    );
    assert!(found.cut_is_proved && found.exact_stop.is_none() && plain.bound() > 185.0);
}

#[test]
fn an_exact_search_that_cannot_end_keeps_a_true_bound() {
    let mut ring = complete_among(0, 601);
    (0..601).for_each(|node| drop(ring.add_edge(node, (node + 1) % 601, 1.0)));
    let brief = Settings::default().time_limit(std::time::Duration::from_secs(3));
    let large = RobustMaxCut::new(&ring).exact(true).solve_with(&brief).unwrap();
    assert!(!large.cut_is_proved && (600.0..=601.0).contains(&large.cut_bound));
    assert!(large.exact_stop.unwrap().to_string().contains("a piece of it has 601 nodes"));

    let flag = std::sync::Arc::new(std::sync::atomic::AtomicBool::new(false));
    let settings = Settings::default().cancel_flag(flag.clone()).on_progress(move |progress| {
        flag.fetch_or(
            matches!(progress, robust_sdp::solvers::Progress::Branching { .. }),
            std::sync::atomic::Ordering::Relaxed,
        );
    });
    let stopped = RobustMaxCut::new(&complete_among(27, 27)).exact(true).solve_with(&settings).unwrap();
    assert_eq!((stopped.cut_is_proved, stopped.cut_bound), (false, 13.0 * 14.0));
    assert_eq!(stopped.exact_stop.unwrap().kind(), robust_sdp::ErrorKind::Cancelled);
}

#[test]
fn an_exact_cut_is_the_same_in_any_unit() -> Result<(), Error> {
    let cut = |unit: f64| {
        let mut graph = Graph::with_nodes((0..31).map(|node| node.to_string()));
        for node in 0..31 {
            graph.add_edge(node, (node + 1) % 31, unit * (2 + node) as f64)?;
        }
        RobustMaxCut::new(&graph).exact(true).solve()
    };
    // An odd cycle keeps all but its lightest edge.
    for unit in [1e-200, 1.0, 1e50] {
        assert_close(
            cut(unit)?.cut.performance().worst_case_value / unit,
            (3..=32).sum::<i32>().into(),
            1e-12,
        );
    }
    Ok(())
}

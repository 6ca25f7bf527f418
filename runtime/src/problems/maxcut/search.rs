//! Local search: simulated annealing from rounded cuts, and recombination of the results.

use std::sync::atomic::{AtomicUsize, Ordering};

use linalg::{parallel, sort_by_number};
use rand::{Rng, RngCore};
use robust_sdp_conic::solvers::{Progress, Request};
use web_time::Instant;

use super::cut::{Cut, best_of};
use super::landscape::{Landscape, Position};
use super::rounding::{Purpose, stream};
use super::weights::Weights;

/// The work of a default search, in node visits: about a second on two cores.
const DEFAULT_WORK: f64 = 6e8;

/// The first temperatures of successive runs, over the roughness. A hot run forgets its start, and
/// a cool one keeps what rounding found.
const HEATS: [f64; 8] = [0.3, 0.24, 0.34, 0.22, 0.42, 0.12, 0.38, 0.06];

/// The last temperature, over the roughness.
const COLD: f64 = 0.05;

/// The most sweeps of a run that revises the best cut.
const SHORT_RUN: f64 = 150.0;

/// Says when a search must end early.
pub(super) type Stop<'a> = &'a (dyn Fn() -> bool + Sync);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    /// Enough for a start of branch and bound.
    Brief,
    Usual,
    /// Ever longer runs until then.
    Until(Instant),
}

/// The results of annealing from `starts`, and last of all their recombination.
pub(super) fn search(
    weights: &Weights,
    starts: &[Cut],
    saddle: &[f64],
    seed: u64,
    effort: Effort,
    request: &Request,
) -> Vec<Cut> {
    let deadline = if let Effort::Until(deadline) = effort { Some(deadline) } else { None };
    let started = Instant::now();
    let stop = &|| request.proceed().is_err();
    let landscape = Landscape::robust(weights, saddle);
    let quenched = quench(weights, &landscape, starts, stop);
    let starts = &quenched[..];
    // On a large graph the factors' slopes average out, so most of the cooling can be done in the
    // relaxation's worst scenario, where a sweep costs a fraction.
    let is_large = weights.factor_count() > 0 && weights.node_count > 2000 + 100 * weights.factor_count();
    let proxy = is_large.then(|| Landscape::at(weights, saddle));
    let work = DEFAULT_WORK
        * if effort == Effort::Brief { 0.02 } else { (weights.node_count as f64 / 8e3).clamp(1.0, 2.5) };
    let affordable = 0.5 * work
        / proxy
            .as_ref()
            .map_or(landscape.sweep_cost(), |proxy| proxy.sweep_cost() + landscape.sweep_cost() / 20.0);
    let mut sweeps = (affordable / 4.0).min(10.0 * weights.node_count as f64).clamp(100.0, 20_000.0);
    let mut runs = 2 * ((affordable / sweeps / 2.0) as usize).clamp(1, 128);
    let mut found: Vec<Cut> = Vec::new();
    let mut finished: usize = 0;
    loop {
        let began = Instant::now();
        let begun = AtomicUsize::new(0);
        let run = |number: usize| {
            let by_runs = begun.fetch_add(1, Ordering::Relaxed) as f64 / runs as f64;
            let stop = &|| {
                let by_clock = deadline.map(|deadline| {
                    started.elapsed().div_duration_f64(deadline.saturating_duration_since(started))
                });
                request.report(Progress::Searching { share: by_clock.unwrap_or(by_runs).min(1.0) });
                stop()
            };
            let rng = &mut stream(seed, Purpose::Search, number);
            let heat = HEATS[number % HEATS.len()];
            let mut position =
                Position::new(proxy.as_ref().unwrap_or(&landscape), &starts[number % starts.len()].sides);
            anneal(&mut position, heat, sweeps as usize, rng, stop);
            if proxy.is_some() {
                position = Position::new(&landscape, &position.sides());
                anneal(&mut position, COLD, sweeps as usize / 20, rng, stop);
            }
            Cut::evaluate(weights, position.sides())
        };
        let mut round = parallel::map(finished..finished + runs, run);
        finished += runs;
        round.extend(found.pop());
        let best = best_of(round.iter().chain(starts), weights.tie).unwrap_or(&starts[0]);
        let mut position = Position::new(&landscape, &best.sides);
        round.iter().for_each(|other| recombine(&mut position, &other.sides));
        // Half the work goes to short runs from the best cut, in pairs. On a sparse graph each
        // changes many small regions, and every region that gains is kept.
        let length = (sweeps / 8.0).clamp(20.0, SHORT_RUN) as usize;
        for pair in (0..runs * sweeps as usize / (2 * length)).take_while(|_| !stop()) {
            let sides = position.sides();
            let revise = |number: usize| {
                let mut revised = Position::new(proxy.as_ref().unwrap_or(&landscape), &sides);
                let rng = &mut stream(seed, Purpose::Revision, finished << 24 | (2 * pair + number));
                anneal(&mut revised, rng.random_range(0.14..0.26), length, rng, stop);
                revised.sides()
            };
            let (first, second) = parallel::join(|| revise(0), || revise(1));
            [first, second].iter().for_each(|other| recombine(&mut position, other));
        }
        climb(&mut position);
        let combined = Cut::evaluate(weights, position.sides());
        let champion = best_of([best, &combined], weights.tie).unwrap_or(best).clone();
        found = round;
        found.push(champion);

        // The next round does up to twice the work, as far as the time left allows.
        let left =
            deadline.map_or(0.0, |deadline| deadline.saturating_duration_since(Instant::now()).as_secs_f64());
        let growth = (0.9 * left / began.elapsed().as_secs_f64()).min(2.0);
        if growth < 0.2 || stop() {
            return found;
        }
        if sweeps < 100.0 * weights.node_count as f64 {
            let fewer = runs.min(4);
            (sweeps, runs) = (sweeps * growth * (runs / fewer) as f64, fewer);
        } else if growth < 1.0 {
            sweeps *= growth;
        }
    }
}

/// The local optima that `starts` climb to, without repeats and the best first.
fn quench(weights: &Weights, landscape: &Landscape<'_>, starts: &[Cut], stop: Stop<'_>) -> Vec<Cut> {
    let count = (DEFAULT_WORK / 20.0 / weights.size() as f64).clamp(4.0, starts.len().max(4) as f64) as usize;
    let climbed = |(number, start): (usize, &Cut)| {
        (number == 0 || !stop()).then(|| {
            let mut position = Position::new(landscape, &start.sides);
            climb(&mut position);
            Cut::evaluate(weights, position.sides())
        })
    };
    let mut cuts: Vec<Cut> =
        parallel::map(starts.iter().take(count).enumerate(), climbed).into_iter().flatten().collect();
    sort_by_number(&mut cuts, |cut| -cut.performance().worst_case_value);
    cuts.dedup();
    cuts
}

/// A heavy cut in one scenario, by a short search from `start`.
pub(super) fn best_response(
    weights: &Weights,
    scenario: &[f64],
    starts: [&Cut; 2],
    seed: u64,
    round: usize,
    stop: Stop<'_>,
) -> Vec<Cut> {
    let landscape = Landscape::at(weights, scenario);
    let sweeps = (DEFAULT_WORK / 100.0 / landscape.sweep_cost()).min(1000.0) as usize;
    let run = |number: usize| {
        let mut position = Position::new(&landscape, &starts[number].sides);
        anneal(
            &mut position,
            HEATS[2 * number + 1],
            sweeps,
            &mut stream(seed, Purpose::Lottery, 2 * round + number),
            stop,
        );
        recombine(&mut position, &starts[0].sides);
        Cut::evaluate(weights, position.sides())
    };
    parallel::map(0..starts.len(), run)
}

/// Cools from `heat` over `sweeps`, and ends at a local optimum no worse than any sweep's end.
fn anneal(position: &mut Position<'_>, heat: f64, sweeps: usize, rng: &mut impl RngCore, stop: Stop<'_>) {
    /// Each stretch of nodes reads its random thresholds from a random place in one table.
    const STRETCH: usize = 256;
    let (n, roughness) = (position.landscape().node_count(), position.landscape().roughness());
    let logs: Vec<f64> = (0..(n * sweeps / 16).clamp(2 * STRETCH, 64 * STRETCH))
        .map(|_| (1.0 - rng.random::<f64>()).ln())
        .collect();
    let mut best = position.sides();
    let mut best_value = f64::NEG_INFINITY;
    for sweep in 0..sweeps {
        if (n > 1000 || sweep % 64 == 0) && stop() {
            break;
        }
        let temperature = roughness * (heat + (COLD.min(heat / 4.0) - heat) * sweep as f64 / sweeps as f64);
        for first in (0..n).step_by(STRETCH) {
            let logs = &logs[rng.random_range(0..logs.len() - STRETCH)..];
            for (node, log) in (first..n.min(first + STRETCH)).zip(logs) {
                if position.gain(node) > temperature * log {
                    position.flip(node);
                }
            }
        }
        if position.value() > best_value {
            (best, best_value) = (position.sides(), position.value());
        }
    }
    climb(position);
    if position.value() < best_value {
        (0..n).for_each(|node| {
            if position.side(node) != best[node] {
                position.flip(node)
            }
        });
        climb(position);
    }
}

/// Makes improving moves until none is left.
pub(super) fn climb(position: &mut Position<'_>) {
    let noise = 1e-12 * position.landscape().roughness();
    // Drift in the running sums could otherwise make a cycle look like a climb.
    for _ in 0..1000 {
        let mut has_moved = false;
        for node in 0..position.landscape().node_count() {
            if position.gain(node) > noise {
                position.flip(node);
                has_moved = true;
            }
        }
        if !has_moved {
            break;
        }
    }
}

/// Takes from `other` whatever it does better.
///
/// The nodes on which two cuts agree, and those on which they differ, fall into connected regions.
/// Flipping one region gives its border the state that it has in the other cut.
fn recombine(position: &mut Position<'_>, other: &[bool]) {
    let landscape = position.landscape();
    let differs: Vec<bool> =
        other.iter().enumerate().map(|(node, &side)| position.side(node) != side).collect();
    let mut is_seen = vec![false; other.len()];
    let mut region = Vec::new();
    for root in 0..other.len() {
        if std::mem::replace(&mut is_seen[root], true) {
            continue;
        }
        region.clear();
        region.push(root);
        let mut next = 0;
        while let Some(&node) = region.get(next) {
            let neighbours = landscape.neighbours(node).iter().map(|&neighbour| neighbour as usize);
            region.extend(neighbours.filter(|&neighbour| {
                differs[neighbour] == differs[root] && !std::mem::replace(&mut is_seen[neighbour], true)
            }));
            next += 1;
        }
        // Flipping most of the graph mirrors flipping the rest, which the other regions do.
        if 2 * region.len() > other.len() {
            continue;
        }
        let before = position.value();
        region.iter().for_each(|&node| position.flip(node));
        if position.value() < before {
            region.iter().for_each(|&node| position.flip(node));
        }
    }
}

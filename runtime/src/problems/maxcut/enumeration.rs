//! Every cut of a small graph, in a few operations each.
//!
//! The last node stays on one side. The first nodes are the "low" bits of a cut and the others the
//! "high" bits. For fixed high bits, a cut's weight is a table over the low bits plus a linear
//! function of them, and that function is filled in by doubling.

use linalg::parallel;

use super::Cut;
use super::risk::Risk;
use super::weights::{Rank, Weights};

const MOST_NODES: usize = 24;

/// Each factor takes a pass over all cuts, so many factors lower the number of nodes.
const MOST_OPERATIONS: f64 = 5e9;

const MOST_LOW_BITS: usize = 11;

pub(super) fn is_affordable(weights: &Weights) -> bool {
    // The worst case in a set of the user's can take a solve for each cut.
    weights.node_count <= if weights.risk.budget().is_some() { MOST_NODES } else { 14 }
        && (weights.factor_count() + 3) as f64 * (weights.node_count as f64 - 1.0).exp2() <= MOST_OPERATIONS
}

/// The best-ranked cut. A `known` cut and any one `scenario` spare most of the work outside a box.
pub(super) fn best_cut(weights: &Weights, scenario: &[f64], known: &Cut) -> Cut {
    if matches!(weights.risk, Risk::Box) {
        return best_cut_in_box(weights);
    }
    // No cut's worst case is above its weight in the scenario, which is in the set to about 1e-8.
    let least = known.performance().worst_case_value - 1e6 * weights.tie;
    let table = Table::new(weights, weights.at(scenario).into_iter().enumerate());
    first_best(weights, |high| {
        let values = table.values(high);
        move |low| {
            let code = high << low_bits(weights) | low;
            match values[low] >= least {
                true => weights.totals(|u, v| ((code >> u ^ code >> v) & 1) as f64).rank(),
                false => Rank { worst_case: f64::MIN, nominal: 0.0, unexpected: 0.0 },
            }
        }
    })
}

fn best_cut_in_box(weights: &Weights) -> Cut {
    let table = |edge_weights: &[f64]| Table::new(weights, edge_weights.iter().copied().enumerate());
    let [base, expected, unexpected] =
        [&weights.base, &weights.expected, &weights.unexpected].map(|edges| table(edges));
    let factors: Vec<Table> =
        (0..weights.factor_count()).map(|factor| Table::new(weights, weights.loadings.row(factor))).collect();
    first_best(weights, |high| {
        let base = base.values(high);
        let mut worst = base.clone();
        for factor in &factors {
            worst.iter_mut().zip(factor.values(high)).for_each(|(worst, slope)| *worst -= slope.abs());
        }
        let (expected, unexpected) = (expected.values(high), unexpected.values(high));
        move |low| Rank {
            worst_case: worst[low],
            nominal: base[low] + expected[low],
            unexpected: unexpected[low],
        }
    })
}

/// The heaviest cut in one scenario of the rescaled factors.
pub(super) fn best_cut_at(weights: &Weights, scenario: &[f64]) -> Cut {
    let table = Table::new(weights, weights.at(scenario).into_iter().enumerate());
    first_best(weights, |high| {
        let values = table.values(high);
        move |low| Rank { worst_case: values[low], nominal: 0.0, unexpected: 0.0 }
    })
}

fn low_bits(weights: &Weights) -> usize {
    weights.node_count.saturating_sub(1).min(MOST_LOW_BITS)
}

/// The first best cut, where `ranks(high)(low)` ranks the cut with these bits.
fn first_best<R: Fn(usize) -> Rank>(weights: &Weights, ranks: impl Fn(usize) -> R + Sync) -> Cut {
    let bits = low_bits(weights);
    let better = |best: (Rank, usize), next: (Rank, usize)| {
        if next.0.beats(best.0, weights.tie) { next } else { best }
    };
    let best_for = |high: usize| {
        let rank = ranks(high);
        (0..1 << bits).map(|low| (rank(low), high << bits | low)).reduce(better)
    };
    let winners = parallel::map(0..1_usize << (weights.node_count.saturating_sub(1) - bits), best_for);
    let code = winners.into_iter().flatten().reduce(better).map_or(0, |winner| winner.1);
    Cut::evaluate(weights, (0..weights.node_count).map(|node| code >> node & 1 == 1).collect())
}

/// The weights of all cuts under one set of edge weights.
struct Table {
    bits: usize,
    /// The weight that each setting of the low bits cuts among the low nodes.
    low: Vec<f64>,
    /// The edges with a high end, that end last.
    edges: Vec<(usize, usize, f64)>,
}

impl Table {
    fn new(weights: &Weights, edge_weights: impl Iterator<Item = (usize, f64)>) -> Self {
        let bits = low_bits(weights);
        let mut table = Self { bits, low: vec![0.0; 1 << bits], edges: Vec::new() };
        let mut merged = std::collections::BTreeMap::new();
        for (edge, weight) in edge_weights.filter(|entry| entry.1 != 0.0) {
            let (u, v) = weights.ends[edge];
            *merged.entry((u.min(v) as usize, u.max(v) as usize)).or_insert(0.0) += weight;
        }
        for ((u, v), weight) in merged {
            if v < bits {
                table
                    .low
                    .iter_mut()
                    .enumerate()
                    .for_each(|(code, total)| *total += weight * ((code >> u ^ code >> v) & 1) as f64);
            } else {
                table.edges.push((u, v, weight));
            }
        }
        table
    }

    /// The weight of the cut with these high bits, for each setting of the low bits.
    fn values(&self, high: usize) -> Vec<f64> {
        let code = high << self.bits;
        let mut values = vec![0.0; self.low.len()];
        let mut steps = [0.0; MOST_LOW_BITS];
        for &(u, v, weight) in &self.edges {
            let is_cut = (code >> u ^ code >> v) & 1 == 1;
            values[0] += if is_cut { weight } else { 0.0 };
            if u < self.bits {
                steps[u] += if is_cut { -weight } else { weight };
            }
        }
        for (bit, step) in steps[..self.bits].iter().enumerate() {
            let (known, new) = values.split_at_mut(1 << bit);
            new.iter_mut().zip(known).for_each(|(new, known)| *new = *known + step);
        }
        values.iter_mut().zip(&self.low).for_each(|(value, low)| *value += low);
        values
    }
}

//! A graph's weights, in the form that the algorithms work on.
//!
//! No edge is ever cut by a negative amount, so an edge's own interval always hurts most at its
//! low end. Only the factors are left to choose in the worst case. Each is rescaled to [-1, 1].
//! Under a budget the intervals compete for it, and each then counts as a factor of its own.

use std::sync::OnceLock;

use linalg::{SparseRows, power_of_two};
use robust_sdp_conic::solvers::low_rank::{Normalization, ParametricCost};
use robust_sdp_conic::tolerances::{CUT_TIE, CUT_WORST_CASE, NEGATIVE_WEIGHT};

use super::landscape::Adjacency;
use super::risk::Risk;
use super::{Graph, Performance};
use crate::sets::Interval;
use crate::{Expr, ModelBuilder, Result};

pub(super) struct Weights {
    pub node_count: usize,
    pub ends: Vec<(u32, u32)>,
    /// Each edge at its low end, with the factors at their centres.
    pub base: Vec<f64>,
    /// What the nominal weight adds to the base.
    pub expected: Vec<f64>,
    /// What an edge whose nominal weight is its low end can still gain. It breaks the last ties.
    pub unexpected: Vec<f64>,
    /// A row for each factor: its loadings times its radius.
    pub loadings: SparseRows,
    /// The lower and upper end of each factor.
    ranges: Vec<(f64, f64)>,
    /// The edges whose intervals count as factors after those, each with its nominal weight and its drop.
    budgeted: Vec<(usize, f64, f64)>,
    pub risk: Risk,
    /// Sums of weights that differ by less than this are equal but for rounding.
    pub tie: f64,
    adjacency: OnceLock<Adjacency>,
}

/// The totals of a cut, of a lottery or of a relaxed solution. Its value is linear in them.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Totals {
    pub base: f64,
    pub expected: f64,
    pub unexpected: f64,
    pub slopes: Vec<f64>,
    /// The most that the factors can take from the base.
    pub loss: f64,
}

/// What cuts are ranked by, in order. Nothing dominates a cut that ranks first.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rank {
    pub worst_case: f64,
    pub nominal: f64,
    pub unexpected: f64,
}

impl Rank {
    pub fn beats(self, other: Self, tie: f64) -> bool {
        let margins = [
            self.worst_case - other.worst_case,
            self.nominal - other.nominal,
            self.unexpected - other.unexpected,
        ];
        margins.into_iter().find(|margin| margin.abs() > tie).is_some_and(|margin| margin > 0.0)
    }
}

impl Totals {
    pub fn rank(&self) -> Rank {
        Rank {
            worst_case: self.base - self.loss,
            nominal: self.base + self.expected,
            unexpected: self.unexpected,
        }
    }

    /// The value with the rescaled factors at `scenario`, and edges at their low ends.
    pub fn at(&self, scenario: &[f64]) -> f64 {
        self.base + self.slopes.iter().zip(scenario).map(|(slope, value)| slope * value).sum::<f64>()
    }
}

impl Weights {
    pub fn new(graph: &Graph, risk: Risk) -> Self {
        let edges = graph.edges();
        let is_budgeted = matches!(risk, Risk::Budget(_));
        let ranges: Vec<(f64, f64)> = match &risk {
            Risk::Set { center, .. } => center.iter().map(|center| (center - 1.0, center + 1.0)).collect(),
            _ => graph.factors().iter().map(|factor| (factor.lower, factor.upper)).collect(),
        };
        let mut base: Vec<f64> =
            edges.iter().map(|edge| if is_budgeted { edge.weight } else { edge.lower }).collect();
        let expected = edges.iter().zip(&base).map(|(edge, base)| edge.weight - base).collect();
        let mut size = edges.iter().map(|edge| edge.lower.abs().max(edge.upper.abs())).sum::<f64>();
        let mut loadings = SparseRows::new();
        for (factor, &(lower, upper)) in graph.factors().iter().zip(&ranges) {
            let center = lower.midpoint(upper);
            let radius = 0.5 * (upper - lower);
            for &(edge, loading) in &factor.loadings {
                base[edge] += center * loading;
                size += (center.abs() + radius) * loading.abs();
            }
            loadings.push_row(factor.loadings.iter().map(|&(edge, loading)| (edge, radius * loading)));
        }
        let can_drop = edges.iter().enumerate().filter(|(_, edge)| is_budgeted && edge.lower < edge.weight);
        let budgeted: Vec<_> =
            can_drop.map(|(number, edge)| (number, edge.weight, edge.weight - edge.lower)).collect();
        budgeted.iter().for_each(|&(edge, _, drop)| loadings.push_row([(edge, drop)]));
        Self {
            node_count: graph.node_count(),
            ends: edges.iter().map(|edge| (edge.source as u32, edge.target as u32)).collect(),
            base,
            expected,
            unexpected: edges
                .iter()
                .map(|edge| if edge.weight == edge.lower { edge.upper - edge.lower } else { 0.0 })
                .collect(),
            loadings,
            ranges,
            budgeted,
            risk,
            tie: CUT_TIE * size,
            adjacency: OnceLock::new(),
        }
    }

    /// The weights of some `edges` alone, with new `ends`. `by_edge` is the transpose of the loadings. Every edge that
    /// shares a factor or a budget with one of them must be among them.
    pub fn part(&self, edges: &[usize], ends: Vec<(u32, u32)>, by_edge: &SparseRows) -> Self {
        let mut factors: Vec<usize> =
            edges.iter().flat_map(|&edge| by_edge.row(edge)).map(|entry| entry.0).collect();
        factors.sort_unstable();
        factors.dedup();
        let risk = if factors.is_empty() { Risk::Box } else { self.risk.clone() };
        if risk.budget().is_none() {
            factors = (0..self.factor_count()).collect();
        }
        let mut used_loadings = SparseRows::new();
        for &edge in edges {
            used_loadings.push_row(
                by_edge
                    .row(edge)
                    .map(|(factor, loading)| (factors.partition_point(|&other| other < factor), loading)),
            );
        }
        let [base, expected, unexpected] = [&self.base, &self.expected, &self.unexpected]
            .map(|all| edges.iter().map(|&edge| all[edge]).collect::<Vec<_>>());
        let size: f64 = [&base, &expected, &unexpected, used_loadings.values()]
            .into_iter()
            .flatten()
            .map(|weight| weight.abs())
            .sum();
        Self {
            node_count: ends.iter().map(|&(u, v)| u.max(v) as usize + 1).max().unwrap_or(0),
            loadings: used_loadings.transposed(factors.len(), 1.0),
            ranges: Vec::new(),
            budgeted: Vec::new(),
            tie: CUT_TIE * size,
            adjacency: OnceLock::new(),
            ends,
            base,
            expected,
            unexpected,
            risk,
        }
    }

    /// Divides all weights by a power of two near their sum, and gives that. Their squares then stay in range.
    pub fn normalize(&mut self) -> f64 {
        let all = [&self.base, &self.expected, &self.unexpected, self.loadings.values()];
        let unit = power_of_two(
            all.into_iter().flatten().map(|weight| weight.abs()).sum::<f64>().max(f64::MIN_POSITIVE),
        );
        for weights in [&mut self.base, &mut self.expected, &mut self.unexpected] {
            weights.iter_mut().for_each(|weight| *weight /= unit);
        }
        self.loadings.rescale(|_| 1.0 / unit, |_| 1.0);
        (self.tie, self.adjacency) = (self.tie / unit, OnceLock::new());
        unit
    }

    pub fn adjacency(&self) -> &Adjacency {
        self.adjacency.get_or_init(|| Adjacency::new(self))
    }

    pub fn factor_count(&self) -> usize {
        self.loadings.row_count()
    }

    /// About how many operations it takes to evaluate one cut.
    pub fn size(&self) -> usize {
        self.node_count + self.ends.len() + self.loadings.nonzero_count()
    }

    /// The totals when each edge is cut by the share that `separation` gives for its ends.
    pub fn totals(&self, separation: impl Fn(usize, usize) -> f64) -> Totals {
        let shares: Vec<f64> = self.ends.iter().map(|&(u, v)| separation(u as usize, v as usize)).collect();
        let total = |weights: &[f64]| {
            weights.iter().zip(&shares).fold(0.0, |total, (weight, share)| total + weight * share)
        };
        let slope =
            |factor: usize| self.loadings.row(factor).map(|(edge, loading)| loading * shares[edge]).sum();
        let slopes: Vec<f64> = (0..self.factor_count()).map(slope).collect();
        Totals {
            base: total(&self.base),
            expected: total(&self.expected),
            unexpected: total(&self.unexpected),
            loss: self.risk.loss(&slopes),
            slopes,
        }
    }

    /// Each edge's weight with the rescaled factors at `scenario`.
    pub fn at(&self, scenario: &[f64]) -> Vec<f64> {
        let mut weights = self.base.clone();
        for (factor, value) in scenario.iter().enumerate() {
            self.loadings.row(factor).for_each(|(edge, loading)| weights[edge] += value * loading);
        }
        weights
    }

    /// The relaxation for the low-rank solver: an edge of weight w is worth `w (1 - u·v) / 2`.
    pub fn parametric_cost(&self, budget: f64) -> ParametricCost {
        let halved = |weights: &[f64]| {
            (
                0.5 * weights.iter().sum::<f64>(),
                weights.iter().map(|weight| -0.5 * weight).collect::<Vec<_>>(),
            )
        };
        let mut tie_break: Vec<f64> = self
            .expected
            .iter()
            .zip(&self.unexpected)
            .map(|(expected, unexpected)| expected + 1e-3 * unexpected)
            .collect();
        if tie_break.iter().all(|&weight| weight == 0.0) {
            tie_break.clear();
        }
        let (constant, base) = halved(&self.base);
        let (tie_break_constant, tie_break) = halved(&tie_break);
        let mut loadings = self.loadings.clone();
        let shifts = (0..self.factor_count())
            .map(|factor| 0.5 * loadings.row_slices(factor).1.iter().sum::<f64>())
            .collect();
        loadings.rescale(|_| -0.5, |_| 1.0);
        let plain =
            ParametricCost::new(Normalization::Diagonal, self.node_count, self.ends.clone(), base, loadings);
        ParametricCost { constant, shifts, budget, tie_break, tie_break_constant, ..plain }.with_least_scale()
    }

    pub fn can_be_negative(&self) -> bool {
        let mut least = self.base.clone();
        let mut size = self.base.iter().map(|weight| weight.abs()).collect::<Vec<_>>();
        for factor in 0..self.factor_count() {
            // In a set of the user's, each factor is taken at its own worst, which errs on the safe side.
            let reach = |slope: f64| match self.risk.budget() {
                Some(budget) => budget.min(1.0),
                None => self.risk.loss(
                    &(0..self.factor_count())
                        .map(|k| if k == factor { slope } else { 0.0 })
                        .collect::<Vec<_>>(),
                ),
            };
            let (down, up) = (reach(1.0), reach(-1.0));
            for (edge, loading) in self.loadings.row(factor) {
                least[edge] -= loading.abs() * if loading > 0.0 { down } else { up };
                size[edge] += loading.abs();
            }
        }
        least.iter().zip(size).any(|(least, size)| *least < -NEGATIVE_WEIGHT * size)
    }

    /// The values of `totals`. A factor that they do not depend on is reported at `saddle`.
    pub fn performance(&self, totals: &Totals, saddle: Option<&[f64]>) -> Performance {
        let Rank { worst_case, nominal, .. } = totals.rank();
        let is_worst = |scenario: &&[f64]| {
            totals.at(scenario) - worst_case <= CUT_WORST_CASE * worst_case.abs() + self.tie
        };
        let direct = self.risk.worst(&totals.slopes);
        let rescaled = saddle.filter(is_worst).unwrap_or(&direct);
        let original = |(value, &range): (&f64, &(f64, f64))| {
            let value = if (value - value.round()).abs() < 1e-8 { value.round() } else { *value };
            crate::sets::within(range, value)
        };
        let lowered =
            self.budgeted.iter().zip(&rescaled[self.ranges.len()..]).filter(|(_, share)| **share < -1e-8);
        let lowered_edges = matches!(self.risk, Risk::Budget(_))
            .then(|| lowered.map(|(&(edge, weight, drop), share)| (edge, weight + share * drop)).collect());
        Performance {
            worst_case_value: worst_case,
            nominal_value: nominal,
            lowered_edges,
            worst_case_scenario: rescaled.iter().zip(&self.ranges).map(original).collect(),
        }
    }
}

/// Declares the parameters, the rescaled factors first, and gives the weight for these totals.
///
/// All edges with intervals are at their low ends together in the worst case, and at their nominal
/// weights together in the nominal one. So two parameters stand for them all.
pub(super) fn uncertain_weight(
    builder: &mut ModelBuilder,
    risk: &Risk,
    [base, expected, unexpected]: [Expr; 3],
    slopes: Vec<Expr>,
) -> Result<Expr> {
    let factors = risk.declare(builder, slopes.len())?.shared();
    let mut weight =
        base + slopes.into_iter().enumerate().map(|(factor, slope)| factors.at(factor) * slope).sum::<Expr>();
    weight += builder.uncertain("expected", (), Interval::new(0, 2))? * expected;
    if !unexpected.is_zero() {
        let surprise = builder.uncertain("unexpected", (), Interval::new(0, 1))?;
        builder.nominal(&surprise, 0)?;
        weight += surprise * unexpected;
    }
    Ok(weight)
}

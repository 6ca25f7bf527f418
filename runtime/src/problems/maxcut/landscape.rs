//! The worst-case weight of a cut, kept up to date as single nodes change sides.
//!
//! The value is `base - sum |slope_k|`. Each node stores what its move would add to the base and to
//! the slopes of the factors on its edges, so a move is priced without a look at the graph.
//!
//! Under a budget B the loss is the least of `B t + sum max(|slope_k| - t, 0)` over thresholds t, so
//! with a fixed t the value has the same form, and is a lower bound that is exact at the start.

use std::ops::Range;

use linalg::{SparseRows, dense};

use super::weights::Weights;

/// The share of the nominal weight in the value. It breaks ties, and is too small to do more.
const TIE_BREAK: f64 = 1e-8;

/// Each node's links to its neighbours.
pub(super) struct Adjacency {
    starts: Vec<usize>,
    neighbours: Vec<u32>,
    edges: Vec<u32>,
}

impl Adjacency {
    pub fn new(weights: &Weights) -> Self {
        let (starts, links) =
            robust_sdp_conic::solvers::low_rank::adjacency(weights.node_count, &weights.ends);
        let (neighbours, edges) = links.into_iter().unzip();
        Self { starts, neighbours, edges }
    }

    #[inline]
    fn links(&self, node: usize) -> Range<usize> {
        self.starts[node]..self.starts[node + 1]
    }
}

pub(super) struct Landscape<'a> {
    adjacency: &'a Adjacency,
    /// The weight of each link.
    weights: Vec<f64>,
    factors: Option<Factors>,
    budget: f64,
}

struct Factors {
    count: usize,
    /// Each node has a slot for each factor on its edges, in rising order.
    slot_starts: Vec<usize>,
    slot_factors: Vec<u32>,
    /// For each node, its edges' loadings on its neighbours' slots.
    effects: SparseRows,
}

impl Factors {
    fn new(weights: &Weights, adjacency: &Adjacency) -> Self {
        let by_edge = weights.loadings.transposed(weights.ends.len(), 1.0);
        let mut slot_starts = vec![0];
        let mut slot_factors = Vec::new();
        let mut node_factors = Vec::<u32>::new();
        for node in 0..weights.node_count {
            node_factors.extend(
                adjacency.edges[adjacency.links(node)]
                    .iter()
                    .flat_map(|&edge| by_edge.row_slices(edge as usize).0),
            );
            node_factors.sort_unstable();
            node_factors.dedup();
            slot_factors.append(&mut node_factors);
            slot_starts.push(slot_factors.len());
        }
        let mut effects = SparseRows::with_capacity(2 * by_edge.nonzero_count());
        for node in 0..weights.node_count {
            effects.push_row(adjacency.links(node).flat_map(|link| {
                let neighbour = adjacency.neighbours[link] as usize;
                let first = slot_starts[neighbour];
                let factors = &slot_factors[slot_starts[neighbour]..slot_starts[neighbour + 1]];
                by_edge.row(adjacency.edges[link] as usize).map(move |(factor, loading)| {
                    (first + factors.partition_point(|&other| (other as usize) < factor), loading)
                })
            }));
        }
        Self { count: weights.factor_count(), slot_starts, slot_factors, effects }
    }

    #[inline]
    fn slots(&self, node: usize) -> Range<usize> {
        self.slot_starts[node]..self.slot_starts[node + 1]
    }
}

impl<'a> Landscape<'a> {
    /// The true worst case, with ties broken by nominal weight. A set of the user's has no such
    /// form, and the `saddle` scenario stands in for it.
    pub fn robust(weights: &'a Weights, saddle: &[f64]) -> Self {
        let Some(budget) = weights.risk.budget() else { return Self::at(weights, saddle) };
        let mut landscape = Self { budget, ..Self::at(weights, &[]) };
        landscape.factors =
            (weights.loadings.nonzero_count() > 0).then(|| Factors::new(weights, landscape.adjacency));
        landscape
    }

    /// The plain weight in one scenario of the rescaled factors.
    pub fn at(weights: &'a Weights, scenario: &[f64]) -> Self {
        let (mut edge_weights, adjacency) = (weights.at(scenario), weights.adjacency());
        for (edge, weight) in edge_weights.iter_mut().enumerate() {
            *weight +=
                TIE_BREAK * (weights.base[edge] + weights.expected[edge] + 0.01 * weights.unexpected[edge]);
        }
        Self {
            adjacency,
            weights: adjacency.edges.iter().map(|&edge| edge_weights[edge as usize]).collect(),
            factors: None,
            budget: f64::INFINITY,
        }
    }

    pub fn node_count(&self) -> usize {
        self.adjacency.starts.len() - 1
    }

    pub fn neighbours(&self, node: usize) -> &[u32] {
        &self.adjacency.neighbours[self.links(node)]
    }

    /// About how many operations one sweep over the nodes takes, when a tenth of them move.
    pub fn sweep_cost(&self) -> f64 {
        let (slots, loadings) = self
            .factors
            .as_ref()
            .map_or((0, 0), |factors| (factors.slot_factors.len(), factors.effects.nonzero_count()));
        let cost =
            self.node_count() as f64 + 0.3 * slots as f64 + 0.03 * (self.weights.len() + 2 * loadings) as f64;
        // Past the size of the caches, each operation takes longer.
        cost * (cost / 5e4).clamp(1.0, 4.0)
    }

    /// The typical size of the gain of a move from a random cut.
    pub fn roughness(&self) -> f64 {
        let loadings = self.factors.as_ref().map_or(0.0, |factors| dense::norm(factors.effects.values()));
        let sizes = (0..self.node_count()).map(|node| dense::norm(&self.weights[self.links(node)]));
        let (total, linked) = sizes
            .filter(|&size| size > 0.0)
            .fold((0.0, 0.0_f64), |(total, count), size| (total + size, count + 1.0));
        (total / linked.max(1.0)).max(loadings / (self.node_count().max(1) as f64).sqrt())
    }

    #[inline]
    fn links(&self, node: usize) -> Range<usize> {
        self.adjacency.links(node)
    }
}

/// A cut in a landscape.
pub(super) struct Position<'a> {
    landscape: &'a Landscape<'a>,
    /// +1 or -1 for each node.
    spins: Vec<f64>,
    /// For each node, the weighted sum of its neighbours' spins. Its move gains spin times this.
    fields: Vec<f64>,
    /// The same for each slot's loadings.
    slot_fields: Vec<f64>,
    base: f64,
    slopes: Vec<f64>,
    /// The size up to which a slope costs nothing.
    threshold: f64,
}

impl<'a> Position<'a> {
    pub fn new(landscape: &'a Landscape<'a>, sides: &[bool]) -> Self {
        let (slots, factors) =
            landscape.factors.as_ref().map_or((0, 0), |factors| (factors.slot_factors.len(), factors.count));
        let n = sides.len();
        let mut position = Self {
            landscape,
            spins: vec![1.0; n],
            fields: vec![0.0; n],
            slot_fields: vec![0.0; slots],
            base: 0.0,
            threshold: 0.0,
            slopes: vec![0.0; factors],
        };
        (0..n).for_each(|node| position.spread(node, 1.0));
        (0..n).filter(|&node| sides[node]).for_each(|node| position.flip(node));
        position.threshold = linalg::dense::sum_of_largest(&position.slopes, landscape.budget).1;
        position
    }

    pub fn landscape(&self) -> &'a Landscape<'a> {
        self.landscape
    }

    pub fn side(&self, node: usize) -> bool {
        self.spins[node] < 0.0
    }

    pub fn sides(&self) -> Vec<bool> {
        self.spins.iter().map(|&spin| spin < 0.0).collect()
    }

    pub fn value(&self) -> f64 {
        self.base - self.slopes.iter().map(|slope| slope.abs().max(self.threshold)).sum::<f64>()
    }

    /// What moving a node to the other side would add to the value.
    #[inline]
    pub fn gain(&self, node: usize) -> f64 {
        let spin = self.spins[node];
        let Some(factors) = &self.landscape.factors else { return spin * self.fields[node] };
        let slots = factors.slots(node);
        let relief = |(&factor, field): (&u32, &f64)| {
            let slope = self.slopes[factor as usize];
            slope.abs().max(self.threshold) - (slope + spin * field).abs().max(self.threshold)
        };
        spin * self.fields[node]
            + factors.slot_factors[slots.clone()]
                .iter()
                .zip(&self.slot_fields[slots])
                .map(relief)
                .sum::<f64>()
    }

    /// Moves a node to the other side.
    #[inline]
    pub fn flip(&mut self, node: usize) {
        let spin = self.spins[node];
        self.spins[node] = -spin;
        self.base += spin * self.fields[node];
        if let Some(factors) = &self.landscape.factors {
            factors.slots(node).for_each(|slot| {
                self.slopes[factors.slot_factors[slot] as usize] += spin * self.slot_fields[slot]
            });
        }
        self.spread(node, -2.0 * spin);
    }

    /// Tells a node's neighbours that its spin has changed by `change`.
    #[inline]
    fn spread(&mut self, node: usize, change: f64) {
        let (landscape, links) = (self.landscape, self.landscape.links(node));
        for (&neighbour, weight) in
            landscape.adjacency.neighbours[links.clone()].iter().zip(&landscape.weights[links])
        {
            self.fields[neighbour as usize] += change * weight;
        }
        if let Some(factors) = &landscape.factors {
            factors.effects.row(node).for_each(|(slot, loading)| self.slot_fields[slot] += change * loading);
        }
    }
}

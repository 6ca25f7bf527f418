//! Splits a graph into pieces that can be cut one by one.
//!
//! Every cycle lies within one block, so the edges that a cut takes in one block say nothing of those in another.
//! Blocks stay together only where a factor, a budget or a set ties their weights.

use foldhash::HashMap;
use linalg::{SparseRows, UnionFind, sort_by_number};
use robust_sdp_conic::solvers::low_rank::adjacency;

use crate::problems::maxcut::risk::Risk;
use crate::problems::maxcut::weights::Weights;

pub(super) struct Partition {
    by_edge: SparseRows,
    /// The block of each edge, unless its weight is 0 in every scenario.
    blocks: Vec<Option<usize>>,
    /// The edges of each piece, the smallest piece first.
    pieces: Vec<Vec<usize>>,
}

impl Partition {
    pub fn new(weights: &Weights) -> Self {
        let by_edge = weights.loadings.transposed(weights.ends.len(), 1.0);
        let matters = |edge: usize| {
            by_edge.row(edge).len() > 0
                || [&weights.base, &weights.expected, &weights.unexpected].iter().any(|all| all[edge] != 0.0)
        };
        let (blocks, count) = blocks(weights, matters);
        let mut linked = UnionFind::new(count);
        let mut last = None;
        for factor in 0..weights.factor_count() {
            last = last.filter(|_| !matches!(weights.risk, Risk::Box));
            for block in weights.loadings.row(factor).filter_map(|(edge, _)| blocks[edge]) {
                linked.join(*last.get_or_insert(block), block);
            }
        }
        let mut pieces = vec![Vec::new(); count];
        for (edge, block) in blocks.iter().enumerate() {
            block.iter().for_each(|&block| pieces[linked.root(block)].push(edge));
        }
        pieces.retain(|piece| !piece.is_empty());
        sort_by_number(&mut pieces, |piece| piece.len() as f64);
        Self { by_edge, blocks, pieces }
    }

    pub fn matters(&self, edge: usize) -> bool {
        self.blocks[edge].is_some()
    }

    /// Each piece with its edges. Its blocks are joined at node 0, which loses no cut, and leaves no mirror images.
    pub fn parts<'a>(&'a self, weights: &'a Weights) -> impl Iterator<Item = (&'a [usize], Weights)> {
        self.pieces.iter().map(|edges| {
            let (mut anchors, mut numbers) = (HashMap::default(), HashMap::default());
            let mut ends = Vec::with_capacity(edges.len());
            for &edge in edges {
                let block = self.blocks[edge];
                let (u, v) = weights.ends[edge];
                let anchor = *anchors.entry(block).or_insert(u);
                let [u, v] = [u, v].map(|node| {
                    let next = numbers.len() as u32 + 1;
                    if node == anchor { 0 } else { *numbers.entry((block, node)).or_insert(next) }
                });
                ends.push((u, v));
            }
            (&edges[..], weights.part(edges, ends, &self.by_edge))
        })
    }
}

/// Numbers the biconnected components of the edges that matter, by Hopcroft and Tarjan's depth-first search.
fn blocks(weights: &Weights, matters: impl Fn(usize) -> bool) -> (Vec<Option<usize>>, usize) {
    let (starts, links) = adjacency(weights.node_count, &weights.ends);
    let mut blocks = vec![None; weights.ends.len()];
    let mut count = 0;
    // The depth of each node from 1, and the least depth that its subtree has an edge to.
    let (mut depths, mut lows) = (vec![0; weights.node_count], vec![0; weights.node_count]);
    let mut next_links = starts.clone();
    let mut open_edges = Vec::new();
    for root in 0..weights.node_count {
        // Each node on the way down, with the edge that led to it.
        let mut path = Vec::from_iter((depths[root] == 0).then_some((root, usize::MAX)));
        while let Some(&(node, entry)) = path.last() {
            if depths[node] == 0 {
                (depths[node], lows[node]) = (path.len(), path.len());
            }
            if next_links[node] < starts[node + 1] {
                let (other, edge) = links[next_links[node]];
                let (other, edge) = (other as usize, edge as usize);
                next_links[node] += 1;
                if edge != entry && depths[other] < depths[node] && matters(edge) {
                    open_edges.push(edge);
                    if depths[other] == 0 {
                        path.push((other, edge))
                    } else {
                        lows[node] = lows[node].min(depths[other])
                    }
                }
                continue;
            }
            path.pop();
            let Some(&(parent, _)) = path.last() else { break };
            lows[parent] = lows[parent].min(lows[node]);
            if lows[node] >= depths[parent] {
                let first = open_edges.iter().rposition(|&edge| edge == entry).unwrap_or(0);
                open_edges.drain(first..).for_each(|edge| blocks[edge] = Some(count));
                count += 1;
            }
        }
    }
    (blocks, count)
}

/// The sides of the nodes under which each edge `is_cut` or not, where that is said.
pub(super) fn sides(weights: &Weights, is_cut: impl Fn(usize) -> Option<bool>) -> Vec<bool> {
    let (starts, links) = adjacency(weights.node_count, &weights.ends);
    let mut sides = vec![None; weights.node_count];
    for root in 0..weights.node_count {
        let mut waiting = vec![(root, false)];
        while let Some((node, side)) = waiting.pop() {
            if sides[node].is_none() {
                sides[node] = Some(side);
                let neighbours = links[starts[node]..starts[node + 1]].iter();
                waiting.extend(
                    neighbours
                        .filter_map(|&(other, edge)| Some((other as usize, side != is_cut(edge as usize)?))),
                );
            }
        }
    }
    sides.into_iter().flatten().collect()
}

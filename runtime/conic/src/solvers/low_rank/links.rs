//! The off-diagonal pattern as a graph, with its nodes sorted by colour.
//!
//! Nodes of one colour share no link, so they can be updated side by side, with the same result on
//! any number of threads. Within a colour they keep breadth-first order, which keeps neighbours near.

use std::ops::Range;

pub(super) struct Links {
    /// The new number of each node.
    pub places: Vec<u32>,
    /// The ends of each position, by their new numbers.
    pub ends: Vec<(u32, u32)>,
    pub starts: Vec<usize>,
    /// Each node's neighbours, in rising order.
    pub neighbours: Vec<u32>,
    /// The position behind each link.
    pub positions: Vec<u32>,
    pub colours: Vec<Range<usize>>,
}

impl Links {
    pub fn new(order: usize, positions: &[(u32, u32)]) -> Self {
        let (starts, links) = adjacency(order, positions);
        let mut colour_of = vec![u32::MAX; order];
        let mut queue = Vec::with_capacity(order);
        let mut is_queued = vec![false; order];
        let mut taken_by = Vec::<usize>::new();
        for root in 0..order {
            let mut next = queue.len();
            queue.extend((!std::mem::replace(&mut is_queued[root], true)).then_some(root));
            while let Some(&node) = queue.get(next) {
                for &(neighbour, _) in &links[starts[node]..starts[node + 1]] {
                    if let Some(taker) = taken_by.get_mut(colour_of[neighbour as usize] as usize) {
                        *taker = node;
                    } else if !std::mem::replace(&mut is_queued[neighbour as usize], true) {
                        queue.push(neighbour as usize);
                    }
                }
                let colour = taken_by.iter().position(|&taker| taker != node).unwrap_or_else(|| {
                    taken_by.push(usize::MAX);
                    taken_by.len() - 1
                });
                (colour_of[node], next) = (colour as u32, next + 1);
            }
        }
        // Within a stretch, equal degrees in a row let the processor predict each loop's end.
        queue.sort_by_key(|&node| colour_of[node]);
        let mut colours = Vec::new();
        for members in queue.chunk_by_mut(|&a, &b| colour_of[a] == colour_of[b]) {
            members
                .chunks_mut(512)
                .for_each(|stretch| stretch.sort_by_key(|&node| starts[node + 1] - starts[node]));
            let first = colours.last().map_or(0, |last: &Range<usize>| last.end);
            colours.push(first..first + members.len());
        }
        let mut places = vec![0; order];
        queue.iter().zip(0..).for_each(|(&node, place)| places[node] = place);
        let ends: Vec<_> = positions.iter().map(|&(i, j)| (places[i as usize], places[j as usize])).collect();
        let (starts, mut links) = adjacency(order, &ends);
        starts.windows(2).for_each(|range| links[range[0]..range[1]].sort_unstable());
        let (neighbours, positions) = links.into_iter().unzip();
        Self { places, ends, starts, neighbours, positions, colours }
    }

    pub fn order(&self) -> usize {
        self.places.len()
    }

    #[inline(always)]
    pub fn of(&self, node: usize) -> Range<usize> {
        self.starts[node]..self.starts[node + 1]
    }
}

/// Where each node's (neighbour, position) pairs start, and the pairs.
pub fn adjacency(order: usize, positions: &[(u32, u32)]) -> (Vec<usize>, Vec<(u32, u32)>) {
    let both_ways = || {
        positions
            .iter()
            .zip(0..)
            .filter(|((i, j), _)| i != j)
            .flat_map(|(&(i, j), position)| [(i, j, position), (j, i, position)])
    };
    let mut starts = vec![0; order + 2];
    both_ways().for_each(|(node, ..)| starts[node as usize + 2] += 1);
    (2..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
    let mut links = vec![(0, 0); starts[order + 1]];
    both_ways().for_each(|(node, neighbour, position)| {
        let next = &mut starts[node as usize + 1];
        links[*next] = (neighbour, position);
        *next += 1;
    });
    starts.pop();
    (starts, links)
}

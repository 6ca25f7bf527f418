//! The tree of a branch-and-bound search that minimizes. It knows nothing of what a node is.
//!
//! Nodes are explored in batches, on all threads, and their findings are taken in one by one. So the
//! result does not depend on the number of threads.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use linalg::parallel;

use crate::limits::ensure_memory;
use crate::solvers::{Progress, Request};
use crate::{Error, Result};

pub trait TreeSearch: Sync {
    type Node: Send + Sync;
    type Finding: Send;

    /// The most nodes in a batch, once so many are `explored`. More keep the threads busy, and fewer waste less work.
    fn batch_size(explored: usize) -> usize;

    /// The work on one node. `number` counts the nodes from 0. An error stops the search.
    fn explore(&self, node: &Open<Self::Node>, number: usize) -> Result<Self::Finding>;

    /// Takes in a finding, and gives what is left of its node: the most promising part first.
    fn absorb(&mut self, finding: Self::Finding) -> Vec<Open<Self::Node>>;

    /// A node with a bound of this or more holds nothing of use.
    fn cutoff(&self) -> f64;

    /// The relative distance of a bound from the best value.
    fn gap(&self, bound: f64) -> f64;

    fn bytes(node: &Self::Node) -> usize;
}

/// A node with a proved bound on all its points.
pub struct Open<N> {
    pub bound: f64,
    pub node: N,
}

/// Among equal bounds the latest node comes first, which leads down to a leaf.
struct Queued<N> {
    open: Open<N>,
    serial: usize,
}

impl<N> Ord for Queued<N> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.open.bound.total_cmp(&self.open.bound).then(self.serial.cmp(&other.serial))
    }
}

impl<N> PartialOrd for Queued<N> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<N> PartialEq for Queued<N> {
    fn eq(&self, other: &Self) -> bool {
        self.serial == other.serial
    }
}

impl<N> Eq for Queued<N> {}

pub struct End {
    /// The least bound of the nodes that are left or were cut off. Infinite if there are none.
    pub bound: f64,
    pub nodes: usize,
    /// Why it ended before the gap was reached.
    pub stop: Option<Error>,
}

/// Explores the nodes with the least bounds, and one path downwards, until the gap is at most `target`.
pub fn explore<S: TreeSearch>(search: &mut S, root: Open<S::Node>, target: f64, request: &Request) -> End {
    explore_within(search, root, target, request, |bytes| {
        ensure_memory(bytes as f64, || "a search tree of twice the present size".to_owned())
    })
}

/// `ensure_room` is asked for as many bytes again whenever the tree has doubled.
fn explore_within<S: TreeSearch>(
    search: &mut S,
    root: Open<S::Node>,
    target: f64,
    request: &Request,
    ensure_room: impl Fn(usize) -> Result<()>,
) -> End {
    let size = |open: &Open<S::Node>| S::bytes(&open.node) + 2 * size_of::<Queued<S::Node>>();
    let mut queue = BinaryHeap::<Queued<S::Node>>::new();
    let mut dive = Some(root);
    let (mut nodes, mut serial, mut bytes, mut granted) = (0, 0, 0, 0);
    let mut first_gap = 1.0;
    loop {
        let cutoff = search.cutoff();
        let bound = queue
            .peek()
            .map(|best| &best.open)
            .into_iter()
            .chain(&dive)
            .fold(f64::INFINITY, |least, open| least.min(open.bound));
        if bound >= cutoff || search.gap(bound) <= target {
            return End { bound, nodes, stop: None };
        }
        let gap = search.gap(bound).clamp(0.0, 1.0);
        // The first gap is that of the root, once there is a point.
        first_gap = if nodes <= 1 || first_gap == 1.0 { gap } else { first_gap };
        request.report(Progress::Branching {
            nodes,
            gap,
            share: 1.0 - gap / first_gap.max(gap).max(f64::MIN_POSITIVE),
        });
        let room = if bytes > granted { ensure_room(bytes).map(|()| granted = 2 * bytes) } else { Ok(()) };
        if let Err(stop) = room.and(request.proceed()) {
            return End { bound, nodes, stop: Some(stop) };
        }
        let width = S::batch_size(nodes);
        let mut batch: Vec<_> = dive.take_if(|open| open.bound < cutoff).into_iter().collect();
        while batch.len() < width && queue.peek().is_some_and(|best| best.open.bound < cutoff) {
            batch.extend(queue.pop().map(|best| best.open).inspect(|open| bytes -= size(open)));
        }
        let shared = &*search;
        let findings =
            parallel::map(batch.iter().enumerate(), |(place, open)| shared.explore(open, nodes + place));
        if (nodes + batch.len()).checked_ilog2() > nodes.checked_ilog2() {
            request.log(format_args!(
                "{nodes} nodes, {} open, gap {:.1e}",
                queue.len() + batch.len(),
                search.gap(bound)
            ));
        }
        nodes += batch.len();
        let mut left = Vec::from_iter(dive.take());
        let mut stop = None;
        for (place, (open, finding)) in batch.into_iter().zip(findings).enumerate() {
            let mut parts = match finding {
                Ok(finding) => search.absorb(finding),
                Err(error) => {
                    stop = Some(error);
                    vec![open]
                }
            };
            if place == 0 && !parts.is_empty() {
                dive = Some(parts.remove(0));
            }
            left.extend(parts.into_iter().rev());
        }
        for open in left {
            (serial, bytes) = (serial + 1, bytes + size(&open));
            queue.push(Queued { open, serial });
        }
        if stop.is_some() {
            let bound = queue
                .iter()
                .map(|queued| &queued.open)
                .chain(&dive)
                .fold(f64::INFINITY, |least, open| least.min(open.bound));
            return End { bound, nodes, stop };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ErrorKind;

    /// Halves ranges of whole numbers in search of the least of `cost`. Its bounds are all but useless.
    struct Halving {
        best: f64,
    }

    fn cost(number: u32) -> f64 {
        1.0 + f64::from(number.abs_diff(777))
    }

    impl TreeSearch for Halving {
        type Node = (u32, u32);
        type Finding = (u32, u32);

        fn batch_size(_: usize) -> usize {
            8
        }

        fn explore(&self, open: &Open<Self::Node>, _: usize) -> Result<Self::Finding> {
            Ok(open.node)
        }

        fn absorb(&mut self, (low, high): Self::Finding) -> Vec<Open<Self::Node>> {
            self.best = self.best.min(cost(low));
            let half = |node: (u32, u32)| Open { bound: 1.0 / f64::from(node.1 - node.0 + 2), node };
            if low == high {
                Vec::new()
            } else {
                vec![half((low, low.midpoint(high))), half((low.midpoint(high) + 1, high))]
            }
        }

        fn cutoff(&self) -> f64 {
            self.best
        }

        fn gap(&self, bound: f64) -> f64 {
            self.best - bound
        }

        fn bytes(_: &Self::Node) -> usize {
            0
        }
    }

    #[test]
    fn a_tree_that_outgrows_memory_stops_with_a_true_bound() {
        let run = |most: usize| {
            let mut search = Halving { best: f64::INFINITY };
            let root = Open { bound: 0.0, node: (0, 1023) };
            let room =
                |bytes| if bytes > most { Err(Error::new(ErrorKind::TooLarge, "full")) } else { Ok(()) };
            (explore_within(&mut search, root, 0.0, &Request::unlimited(), room), search.best)
        };
        let (whole, best) = run(usize::MAX);
        assert!(whole.stop.is_none() && (whole.nodes, best) == (2047, 1.0));
        let (cut, best) = run(1000);
        assert!(cut.stop.is_some_and(|stop| stop.kind() == ErrorKind::TooLarge));
        assert!(cut.nodes < 200 && cut.bound <= 1.0 && best.is_finite());
    }
}

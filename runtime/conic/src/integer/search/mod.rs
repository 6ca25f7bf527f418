//! The search over a conic program, and what it keeps between nodes.

mod leaves;
mod node;
mod strong_branching;

use foldhash::HashSet;

use super::branching::{Observation, Pseudocosts, Split};
use super::domain::{Bounds, Domain};
use super::form::Form;
use super::relaxation::Relaxation;
use super::restriction::Restriction;
use super::tree::{Open, TreeSearch};
use crate::Result;
use crate::pipeline::{Failure, Outcome};
use crate::solvers::Request;

/// The checked best point among those with the same integers.
#[derive(Clone)]
pub struct Leaf {
    pub x: Vec<f64>,
    /// By how much it misses the constraints, relative to their terms.
    pub violation: f64,
    /// The most by which its cost can be above the least. Infinite if that is not known.
    pub excess: f64,
}

/// Solves a restriction in which every integer is fixed. `Infeasible` rules those values out.
pub(crate) type SolveLeaf<'a> = &'a (dyn Fn(&Restriction, &Request) -> Outcome<Leaf> + Sync);

#[derive(Default)]
pub(super) struct Node {
    /// The bounds of the integers that differ from those of the root.
    changes: Vec<(usize, Bounds)>,
    /// The split that made it, its side, and the bound before it.
    origin: Option<(Split, usize, f64)>,
    /// Its relaxation, if strong branching has solved that.
    relaxation: Option<Relaxation>,
}

#[derive(Default)]
pub(super) struct Finding {
    children: Vec<Open<Node>>,
    observations: Vec<Observation>,
    leaves: Vec<Leaf>,
    /// Roundings that need not be tried again, by their hashes.
    tried: Vec<u64>,
    /// The bound of a part that is closed.
    closed: Option<f64>,
    /// A continuous ray from a feasible point.
    ray: Option<Failure>,
    endless_splits: usize,
}

pub(super) struct ConicSearch<'a> {
    form: &'a Form,
    root: &'a Domain,
    solve_leaf: SolveLeaf<'a>,
    request: Request,
    pseudocosts: Pseudocosts,
    tried: HashSet<u64>,
    endless_splits: usize,
    /// The best point, its cost, and what differences from that are relative to.
    pub best: Option<(Leaf, f64, f64)>,
    /// The least bound of the closed nodes. One that could not be settled has kept its parent's.
    pub closed: f64,
    pub ray: Option<Failure>,
}

impl<'a> ConicSearch<'a> {
    pub fn new(form: &'a Form, root: &'a Domain, solve_leaf: SolveLeaf<'a>, request: &Request) -> Self {
        Self {
            form,
            root,
            solve_leaf,
            request: request.quiet(),
            pseudocosts: Pseudocosts::new(root.bounds.len()),
            tried: HashSet::default(),
            endless_splits: 0,
            best: None,
            closed: f64::INFINITY,
            ray: None,
        }
    }

    pub fn root(relaxation: Relaxation) -> Open<Node> {
        Open {
            bound: relaxation.bound.unwrap_or(f64::NEG_INFINITY),
            node: Node { relaxation: Some(relaxation), ..Node::default() },
        }
    }

    pub fn offer(&mut self, leaf: Leaf) {
        let (cost, scale) = (self.form.problem.value(&leaf.x), self.form.scale(&leaf.x));
        if self.best.as_ref().is_none_or(|best| cost < best.1) {
            self.best = Some((leaf, cost, scale));
        }
    }

    /// A bound, raised to the next value that the cost can take.
    pub fn rounded(&self, bound: f64) -> f64 {
        match self.form.step {
            step if step > 0.0 && bound.is_finite() => {
                let error = 10.0 * self.request.tolerance() * (step + bound.abs());
                if error < step / 2.0 { step * ((bound - error) / step).ceil() } else { bound }
            }
            _ => bound,
        }
    }

    fn cutoff_at(&self, cost: f64, scale: f64) -> f64 {
        let margin = self.request.tolerance() * scale;
        // With steps, this is just above the next lower cost that there can be.
        cost - (self.form.step - 20.0 * self.request.tolerance() * (self.form.step + cost.abs()))
            .max(0.5 * margin)
    }

    /// The cutoff, with the points that this node has found.
    fn cutoff_with(&self, finding: &Finding) -> f64 {
        let of_finding = finding
            .leaves
            .iter()
            .map(|leaf| self.cutoff_at(self.form.problem.value(&leaf.x), self.form.scale(&leaf.x)));
        of_finding.fold(self.cutoff(), f64::min)
    }
}

impl TreeSearch for ConicSearch<'_> {
    type Node = Node;
    type Finding = Finding;

    /// Early findings guide all that follows, so the first batches are small.
    fn batch_size(explored: usize) -> usize {
        (explored / 16).clamp(2, 16)
    }

    fn explore(&self, open: &Open<Node>, number: usize) -> Result<Finding> {
        let mut finding = Finding::default();
        finding.closed = self.work(open.bound, &open.node, number, &mut finding)?;
        Ok(finding)
    }

    fn absorb(&mut self, finding: Finding) -> Vec<Open<Node>> {
        finding.observations.into_iter().for_each(|observation| self.pseudocosts.record(observation));
        finding.leaves.into_iter().for_each(|leaf| self.offer(leaf));
        self.tried.extend(finding.tried);
        self.endless_splits += finding.endless_splits;
        self.closed = self.closed.min(finding.closed.unwrap_or(f64::INFINITY));
        self.ray = self.ray.take().or(finding.ray);
        finding.children
    }

    fn cutoff(&self) -> f64 {
        match &self.best {
            _ if self.ray.is_some() => f64::NEG_INFINITY,
            Some((_, cost, scale)) => self.cutoff_at(*cost, *scale),
            None => f64::INFINITY,
        }
    }

    fn gap(&self, bound: f64) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |(_, cost, scale)| (cost - self.rounded(bound)) / scale)
    }

    fn bytes(node: &Node) -> usize {
        let point = node.relaxation.as_ref().and_then(|relaxation| relaxation.x.as_deref());
        size_of_val(&node.changes[..]) + point.map_or(0, size_of_val)
    }
}

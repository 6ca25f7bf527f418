//! The work on one node of the tree, and what the search keeps between nodes.

use foldhash::HashSet;
use rayon::prelude::*;

use super::branching::{Observation, Pseudocosts, Split, score};
use super::domain::{Bounds, Domain};
use super::form::Form;
use super::relaxation::Relaxation;
use super::restriction::Restriction;
use super::rounding::{Direction, NEARLY_WHOLE, distance_from_whole, round};
use super::tree::{Open, Search};
use crate::Result;
use crate::pipeline::{Failure, Outcome};
use crate::solvers::Request;

/// The checked best point among those with the same integers.
#[derive(Clone)]
pub(crate) struct Leaf {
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

/// Splits of an unlimited range can go on for ever. This much may be spent on them; further nodes keep their bounds.
const MOST_ENDLESS_SPLITS: usize = 20_000;
/// A split that cuts no point of the relaxation off is less likely to lead anywhere, and counts as this many.
const WHOLE_SPLIT: usize = 200;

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
        let own = finding
            .leaves
            .iter()
            .map(|leaf| self.cutoff_at(self.form.problem.value(&leaf.x), self.form.scale(&leaf.x)));
        own.fold(self.cutoff(), f64::min)
    }

    /// Solves for the real variables where every integer is fixed, and gives a bound on that leaf.
    fn visit_leaf(&self, domain: &Domain, finding: &mut Finding) -> Result<Option<f64>> {
        let Some(restriction) = Restriction::new(self.form, domain) else { return Ok(Some(f64::INFINITY)) };
        match (self.solve_leaf)(&restriction, &self.request.with_own_budget()) {
            Ok(leaf) => {
                let bound = self.form.problem.value(&leaf.x) - leaf.excess;
                finding.leaves.push(leaf);
                Ok(Some(bound))
            }
            Err(Failure::Infeasible(_)) => Ok(Some(f64::INFINITY)),
            Err(Failure::Unknown(_)) => Ok(None),
            Err(Failure::Stopped(stop)) => Err(stop.cause),
            Err(Failure::Refused(error)) => Err(error),
            Err(ray) => {
                finding.ray = Some(ray);
                Ok(None)
            }
        }
    }

    /// Rounds `x`, and keeps the point if it is better than the best.
    fn try_rounding(
        &self,
        domain: &Domain,
        x: &[f64],
        direction: Direction,
        finding: &mut Finding,
    ) -> Result<()> {
        use std::hash::BuildHasher;
        let Some(whole) = round(self.form, domain.clone(), x, direction) else { return Ok(()) };
        let values: Vec<_> =
            self.form.problem.integers.iter().map(|&variable| whole.bounds[variable].0.to_bits()).collect();
        let hash = foldhash::quality::FixedState::default().hash_one(values);
        if !self.tried.contains(&hash) && !finding.tried.contains(&hash) {
            finding.tried.push(hash);
            let cutoff = self.cutoff_with(finding);
            if Relaxation::new(self.form, &whole, cutoff, &self.request)?
                .bound
                .is_none_or(|bound| bound < cutoff)
            {
                self.visit_leaf(&whole, finding)?;
            }
        }
        Ok(())
    }

    /// The roundings alone, for a first point.
    pub fn round_root(&mut self, x: &[f64]) -> Result<()> {
        let mut finding = Finding::default();
        let outcome = Direction::ALL
            .into_iter()
            .try_for_each(|direction| self.try_rounding(self.root, x, direction, &mut finding));
        self.absorb(finding);
        outcome
    }

    /// Narrows the integers whose reduced costs would take the bound past the best cost.
    fn fix_by_reduced_costs(&self, domain: &mut Domain, relaxation: &Relaxation) -> bool {
        let (Some(bound), Some((_, cost, scale))) = (relaxation.bound, &self.best) else { return true };
        let room = if self.form.step > 0.0 { self.cutoff_at(*cost, *scale) } else { *cost } - bound;
        let narrowed = |&(variable, rate): &(usize, f64)| {
            let ((low, high), steps) = (domain.bounds[variable], (room / rate.abs()).floor());
            (steps < high - low)
                .then_some((variable, if rate > 0.0 { (low, low + steps) } else { (high - steps, high) }))
        };
        let changes: Vec<_> = relaxation.reduced_costs.iter().filter_map(narrowed).collect();
        domain.narrow(self.form, &changes)
    }

    fn half(&self, domain: &Domain, split: Split, side: usize, cutoff: f64) -> Result<Relaxation> {
        let mut half = domain.clone();
        match half.narrow(self.form, &[split.half(side)]) {
            // Its reduced costs count from the ends of this domain, which the child may not have.
            true => Ok(Relaxation {
                reduced_costs: Vec::new(),
                ..Relaxation::new(self.form, &half, cutoff, &self.request)?
            }),
            false => Ok(Relaxation::infeasible()),
        }
    }

    /// The best of the `splits`, with the relaxations of its halves if they were solved on the way.
    fn choose(
        &self,
        domain: &Domain,
        splits: Vec<Split>,
        bound: f64,
        finding: &mut Finding,
    ) -> Result<(Split, [Option<Relaxation>; 2])> {
        const MOST_TRIALS: usize = 4;
        let cutoff = self.cutoff_with(finding);
        let nothing = 1e-6
            * self
                .best
                .as_ref()
                .map_or(bound.abs().max(self.form.floors.0.objective), |best| best.2)
                .min(f64::MAX.sqrt());
        let mut ranked: Vec<_> = splits
            .into_iter()
            .map(|split| (score(split, self.pseudocosts.expected_gains(split), nothing), split))
            .collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let is_known = |split: &Split| {
            self.pseudocosts.is_reliable(split.variable) || !bound.is_finite() || ranked.len() == 1
        };
        let mut best =
            ranked.iter().find(|(_, split)| is_known(split)).map_or((-1.0, ranked[0].1), |&known| known);
        let mut solved = [None, None];
        for &(_, split) in
            ranked.iter().take(2 * MOST_TRIALS).filter(|(_, split)| !is_known(split)).take(MOST_TRIALS)
        {
            let halves: Vec<_> = (0..2_usize)
                .into_par_iter()
                .map(|side| self.half(domain, split, side, cutoff))
                .collect::<Result<_>>()?;
            let gains = [0, 1].map(|side| halves[side].bound.map_or(0.0, |own| own.min(cutoff) - bound));
            finding.observations.extend((0..2).map(|side| Observation { split, side, gain: gains[side] }));
            let closes_a_half = halves.iter().any(|half| half.bound.is_some_and(|own| own >= cutoff));
            if closes_a_half || score(split, gains, nothing) > best.0 {
                best = (score(split, gains, nothing), split);
                solved = [0, 1].map(|side| Some(halves[side].clone()));
            }
            if closes_a_half {
                break;
            }
        }
        Ok((best.1, solved))
    }

    /// Explores a node whose bound is `inherited`, and gives the bound with which it closes, if it does.
    fn work(&self, inherited: f64, node: &Node, number: usize, finding: &mut Finding) -> Result<Option<f64>> {
        let (form, mut domain) = (self.form, self.root.clone());
        if !domain.narrow(form, &node.changes) {
            return Ok(Some(f64::INFINITY));
        }
        let relaxation = match &node.relaxation {
            Some(relaxation) => relaxation,
            None => &Relaxation::new(form, &domain, self.cutoff(), &self.request)?,
        };
        let bound = relaxation.bound.map_or(inherited, |own| own.max(inherited));
        if let (Some((split, side, before)), Some(own)) = (node.origin, relaxation.bound) {
            finding.observations.push(Observation { split, side, gain: own.min(self.cutoff()) - before });
        }
        if bound >= self.cutoff() {
            return Ok(Some(bound));
        }
        if !self.fix_by_reduced_costs(&mut domain, relaxation) {
            return Ok(Some(f64::INFINITY));
        }
        let open: Vec<_> =
            form.problem.integers.iter().copied().filter(|&variable| !domain.is_fixed(variable)).collect();
        if open.is_empty() {
            return Ok(Some(self.visit_leaf(&domain, finding)?.map_or(bound, |own| own.max(bound))));
        }
        // A relaxation with no point is split anywhere.
        let value = |variable: usize| {
            relaxation
                .x
                .as_ref()
                .map_or(0.5, |x| x[variable])
                .clamp(domain.bounds[variable].0, domain.bounds[variable].1)
        };
        let split_of = |&variable: &usize| Split::new(variable, value(variable), domain.bounds[variable]);
        let fractional: Vec<_> = open
            .iter()
            .filter(|&&variable| distance_from_whole(value(variable)) > NEARLY_WHOLE)
            .map(split_of)
            .collect();
        if let Some(x) = &relaxation.x {
            // Roundings find less and less as the search goes on.
            let period = if self.best.is_none() { 2 } else { 10 + number.isqrt() };
            let directions = match number {
                _ if fractional.is_empty() => &[Direction::Nearest],
                0 => &Direction::ALL[..],
                _ if number.is_multiple_of(period) => {
                    std::slice::from_ref(&Direction::ALL[number / period % 3])
                }
                _ => &[],
            };
            directions.iter().try_for_each(|&direction| self.try_rounding(&domain, x, direction, finding))?;
        }
        if bound >= self.cutoff_with(finding) {
            return Ok(Some(bound));
        }
        let before = relaxation.bound;
        let is_endless = |variable: usize| domain.bounds[variable].1 - domain.bounds[variable].0 > 1e15;
        let (is_whole, (split, halves)) = match fractional.is_empty() {
            false => (false, self.choose(&domain, fractional, before.unwrap_or(f64::NEG_INFINITY), finding)?),
            // The point leans on an integer that is not quite whole, or its leaf falls short of it.
            true => {
                let urge = |&variable: &usize| (!is_endless(variable), distance_from_whole(value(variable)));
                let variable = open
                    .iter()
                    .max_by(|a, b| urge(a).partial_cmp(&urge(b)).unwrap_or(std::cmp::Ordering::Equal))
                    .unwrap_or(&open[0]);
                (true, (split_of(variable), [None, None]))
            }
        };
        if is_endless(split.variable) {
            finding.endless_splits = if is_whole { WHOLE_SPLIT } else { 1 };
            if self.endless_splits >= MOST_ENDLESS_SPLITS || split.below + 1.0 == split.below {
                return Ok(Some(bound));
            }
        }
        let differs = |&variable: &usize| domain.bounds[variable] != self.root.bounds[variable];
        let changes: Vec<_> = form
            .problem
            .integers
            .iter()
            .copied()
            .filter(differs)
            .map(|variable| (variable, domain.bounds[variable]))
            .collect();
        for (side, relaxation) in halves.into_iter().enumerate() {
            let own = relaxation.as_ref().and_then(|half| half.bound).map_or(bound, |own| own.max(bound));
            let origin =
                before.filter(|_| relaxation.is_none() && !is_whole).map(|before| (split, side, before));
            let changes = changes.iter().copied().chain([split.half(side)]).collect();
            finding
                .children
                .push(Open { bound: self.rounded(own), node: Node { changes, origin, relaxation } });
        }
        // Setting a binary to 1 tends to settle more than setting it to 0.
        if (finding.children[1].bound, split.distance(1) / 2.0)
            < (finding.children[0].bound, split.distance(0))
        {
            finding.children.reverse();
        }
        Ok(None)
    }
}

impl Search for ConicSearch<'_> {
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

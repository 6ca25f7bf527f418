//! The work on one node: bound it, look for points in it, and close or split it.

use super::{ConicSearch, Finding, Node};
use crate::Result;
use crate::integer::branching::{Observation, Split};
use crate::integer::domain::Domain;
use crate::integer::relaxation::Relaxation;
use crate::integer::rounding::{Direction, NEARLY_WHOLE, distance_from_whole, lowered_within_slacks};
use crate::integer::tree::{Open, TreeSearch};

/// Splits of an unlimited range can go on for ever. This much may be spent on them; further nodes keep their bounds.
const MOST_ENDLESS_SPLITS: usize = 20_000;
/// A split that cuts no point of the relaxation off is less likely to lead anywhere, and counts as this many.
const WHOLE_SPLIT: usize = 200;

impl ConicSearch<'_> {
    /// Explores a node whose bound is `inherited`, and gives the bound with which it closes, if it does.
    pub(super) fn work(
        &self,
        inherited: f64,
        node: &Node,
        number: usize,
        finding: &mut Finding,
    ) -> Result<Option<f64>> {
        let form = self.form;
        let mut domain = self.root.clone();
        if !domain.narrow(form, &node.changes) {
            return Ok(Some(f64::INFINITY));
        }
        let relaxation = match &node.relaxation {
            Some(relaxation) => relaxation,
            None => &Relaxation::new(form, &domain, self.cutoff(), &self.request)?,
        };
        let bound = relaxation.bound.map_or(inherited, |proved| proved.max(inherited));
        if let (Some((split, side, before)), Some(proved)) = (node.origin, relaxation.bound) {
            finding.observations.push(Observation { split, side, gain: proved.min(self.cutoff()) - before });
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
            return Ok(Some(self.visit_leaf(&domain, finding)?.map_or(bound, |proved| proved.max(bound))));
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
            if directions.contains(&Direction::Up) {
                self.try_rounding(&domain, &lowered_within_slacks(form, x), Direction::Up, finding)?;
            }
            directions.iter().try_for_each(|&direction| self.try_rounding(&domain, x, direction, finding))?;
        }
        let cutoff = self.cutoff_with(finding);
        let reaches_cutoff = relaxation.x.as_ref().is_some_and(|x| form.problem.value(x) >= cutoff);
        if bound < cutoff && reaches_cutoff && cutoff < self.cutoff() {
            // The bound was proved only to the digits that an open node needs, and now more would close it.
            let tighter = Relaxation::new(form, &domain, cutoff, &self.request)?.bound;
            if let Some(proved) = tighter.filter(|&proved| proved >= cutoff) {
                return Ok(Some(proved));
            }
        }
        if bound >= cutoff {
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
            let proved =
                relaxation.as_ref().and_then(|half| half.bound).map_or(bound, |proved| proved.max(bound));
            let origin =
                before.filter(|_| relaxation.is_none() && !is_whole).map(|before| (split, side, before));
            let changes = changes.iter().copied().chain([split.half(side)]).collect();
            finding
                .children
                .push(Open { bound: self.rounded(proved), node: Node { changes, origin, relaxation } });
        }
        // Setting a binary to 1 tends to settle more than setting it to 0.
        if (finding.children[1].bound, split.distance(1) / 2.0)
            < (finding.children[0].bound, split.distance(0))
        {
            finding.children.reverse();
        }
        Ok(None)
    }

    /// Narrows the integers whose reduced costs would take the bound past the best cost.
    fn fix_by_reduced_costs(&self, domain: &mut Domain, relaxation: &Relaxation) -> bool {
        let (Some(bound), Some((_, cost, scale))) = (relaxation.bound, &self.best) else { return true };
        if *cost > relaxation.rates_hold_to {
            return true;
        }
        let gap_to_cutoff = if self.form.step > 0.0 { self.cutoff_at(*cost, *scale) } else { *cost } - bound;
        let narrowed = |&(variable, rate): &(usize, f64)| {
            let (low, high) = domain.bounds[variable];
            let steps = (gap_to_cutoff / rate.abs()).floor();
            (steps < high - low)
                .then_some((variable, if rate > 0.0 { (low, low + steps) } else { (high - steps, high) }))
        };
        let changes: Vec<_> = relaxation.reduced_costs.iter().filter_map(narrowed).collect();
        domain.narrow(self.form, &changes)
    }
}

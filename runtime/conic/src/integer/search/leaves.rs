//! Where the search finds its points: at leaves, in which every integer is fixed.

use std::hash::BuildHasher;

use super::{ConicSearch, Finding};
use crate::Result;
use crate::integer::domain::Domain;
use crate::integer::relaxation::Relaxation;
use crate::integer::restriction::Restriction;
use crate::integer::rounding::{Direction, round};
use crate::integer::tree::TreeSearch;
use crate::pipeline::Failure;

impl ConicSearch<'_> {
    /// Solves for the real variables where every integer is fixed, and gives a bound on that leaf.
    pub(super) fn visit_leaf(&self, domain: &Domain, finding: &mut Finding) -> Result<Option<f64>> {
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
    pub(super) fn try_rounding(
        &self,
        domain: &Domain,
        x: &[f64],
        direction: Direction,
        finding: &mut Finding,
    ) -> Result<()> {
        let Some(whole) = round(self.form, domain.clone(), x, direction, &self.request) else {
            return self.request.proceed();
        };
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
}

//! Chooses a split, and tries out those whose pseudocosts are not yet known.

use linalg::{parallel, sort_by_number};

use super::{ConicSearch, Finding};
use crate::Result;
use crate::integer::branching::{Observation, Split, score};
use crate::integer::domain::Domain;
use crate::integer::relaxation::Relaxation;

impl ConicSearch<'_> {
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
    pub(super) fn choose(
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
        sort_by_number(&mut ranked, |entry| -entry.0);
        let is_known = |split: &Split| {
            self.pseudocosts.is_reliable(split.variable) || !bound.is_finite() || ranked.len() == 1
        };
        let mut best =
            ranked.iter().find(|(_, split)| is_known(split)).map_or((-1.0, ranked[0].1), |&known| known);
        let mut solved = [None, None];
        for &(_, split) in
            ranked.iter().take(2 * MOST_TRIALS).filter(|(_, split)| !is_known(split)).take(MOST_TRIALS)
        {
            let half = |side: usize| self.half(domain, split, side, cutoff);
            let (lower, upper) = parallel::join(|| half(0), || half(1));
            let halves = [lower?, upper?];
            let gains =
                [0, 1].map(|side| halves[side].bound.map_or(0.0, |proved| proved.min(cutoff) - bound));
            finding.observations.extend((0..2).map(|side| Observation { split, side, gain: gains[side] }));
            let closes_a_half = halves.iter().any(|half| half.bound.is_some_and(|proved| proved >= cutoff));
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
}

//! The bound of one node of the tree: rounds of ascent and of new inequalities, until it is low enough or stops falling.

use foldhash::HashMap;
use linalg::sort_by_number;
use rand::Rng;

use super::ascent::ascend;
use super::cliques::{Clique, separate};
use super::lagrangian::{Lagrangian, Multipliers};
use super::proof::Proof;
use super::scenario::Scenario;
use super::subgraph::{Merge, Subgraph};
use super::vectors::{Rows, add_scaled, dot};
use crate::problems::maxcut::risk::Risk;

/// Where the method stands. A node starts from that of its parent.
#[derive(Clone)]
pub(super) struct Iterate {
    vectors: Rows,
    cliques: Vec<Clique>,
    multipliers: Multipliers,
    /// How strongly each row is held in place.
    radial: Vec<f32>,
}

/// What a search fixes for all its nodes.
pub(super) struct Setting<'a> {
    pub risk: &'a Risk,
    /// About the length of a row of the weights.
    pub unit: f64,
    pub is_stopped: &'a (dyn Fn() -> bool + Sync),
}

impl Iterate {
    pub fn new(order: usize, risk: &Risk, factor_count: usize, rng: &mut impl Rng) -> Self {
        // With its cliques, the optimum has about this rank. A factor with less proves far weaker bounds.
        let mut vectors = Rows::zeros(order, order.min((4.8 * (order as f64).sqrt()) as usize));
        vectors.entries.fill_with(|| rng.random_range(-1.0..1.0));
        vectors.normalize();
        let multipliers = Multipliers {
            cliques: Vec::new(),
            scenario: Scenario::new(risk, factor_count),
            requirements: Vec::new(),
        };
        Self { vectors, cliques: Vec::new(), multipliers, radial: vec![0.0; order] }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.vectors.entries[..])
            + size_of_val(&self.cliques[..])
            + size_of_val(&self.multipliers.cliques[..])
            + size_of_val(&self.multipliers.scenario.values()[..])
    }

    pub fn merged(&self, merge: Merge, rng: &mut impl Rng) -> Self {
        /// A factor that has lost rank would never regain it without some noise.
        const NOISE: f32 = 0.01;
        let mut next = Self {
            cliques: Vec::new(),
            multipliers: Multipliers { cliques: Vec::new(), ..self.multipliers.clone() },
            vectors: self.vectors.clone(),
            radial: self.radial.clone(),
        };
        let width = self.vectors.width;
        let weight = next.radial.remove(merge.gone).max(NOISE) / self.radial[merge.kept].max(NOISE);
        next.vectors.entries.drain(merge.gone * width..(merge.gone + 1) * width);
        add_scaled(
            &mut next.vectors.entries[merge.kept * width..][..width],
            if merge.is_opposite { -weight } else { weight },
            self.vectors.row(merge.gone),
        );
        next.vectors.entries.iter_mut().for_each(|entry| *entry += rng.random_range(-NOISE..NOISE));
        next.vectors.normalize();
        let mut places = HashMap::default();
        for (clique, multiplier) in self.cliques.iter().zip(&self.multipliers.cliques) {
            let Some(clique) = clique.merged(merge) else { continue };
            let place = *places.entry(clique).or_insert_with(|| {
                next.cliques.push(clique);
                next.multipliers.cliques.push(0.0);
                next.cliques.len() - 1
            });
            next.multipliers.cliques[place] += multiplier;
        }
        next
    }

    /// Tries to prove that no cut is worth more than `target`. Gives the least bound below `known` that it has confirmed.
    pub fn tighten(
        &mut self,
        subgraph: &Subgraph,
        setting: &Setting,
        target: f64,
        known: f64,
        rng: &mut impl Rng,
    ) -> Option<f64> {
        let order = subgraph.order;
        let unit = setting.unit;
        let is_cold = self.cliques.is_empty();
        self.multipliers.requirements.resize(subgraph.requirements.len(), 0.0);
        let mut lagrangian = Lagrangian::new(subgraph, setting.risk, unit);
        let rank = order.min(self.vectors.width) as f64;
        let mut distances = Vec::new();
        // The last round may be a poor one, so that with the least estimate is kept too.
        let mut best_round: Option<(f64, Proof)> = None;
        loop {
            // The barrier may cost the bound a share of its distance from the target.
            let weight = (0.3 * distances.last().unwrap_or(&(known - target)).abs() / (unit * rank))
                .clamp(0.002, 0.01);
            let excess = weight * unit * rank;
            self.sort_cliques();
            lagrangian.set_cliques(&self.cliques);
            lagrangian.barrier_weight = weight as f32;
            let at = ascend(&mut lagrangian, &mut self.vectors, &mut self.multipliers);
            self.radial = at.radial;
            self.drop_slack_cliques();
            let distance = at.estimate + excess / 2.0 - target;
            distances.push(distance);
            let is_over = is_hopeless(&distances, is_cold) || (setting.is_stopped)();
            let cliques = &self.cliques[..];
            let multipliers = &self.multipliers;
            if distance < 2.0 * excess
                && Proof::of_cut(subgraph, cliques, multipliers, unit, &self.signs(self.firmest()))
                    .confirms(target)
            {
                return Some(target);
            }
            if distance < 0.0 || is_over {
                let proof = Proof::of_iterate(subgraph, cliques, multipliers, unit, &self.radial);
                if proof.confirms(target) {
                    return Some(target);
                }
                if is_over {
                    let last = proof.least_bound(0.1 * excess, known);
                    let earlier = best_round
                        .filter(|best| best.0 + excess < last.map_or(f64::INFINITY, |bound| bound - target));
                    return earlier
                        .and_then(|best| best.1.least_bound(0.1 * excess, last.unwrap_or(known)))
                        .or(last);
                }
            }
            if is_cold && best_round.as_ref().is_none_or(|best| distance < best.0) {
                best_round =
                    Some((distance, Proof::of_iterate(subgraph, cliques, multipliers, unit, &self.radial)));
            }
            self.multipliers.scenario.widen(setting.risk, &at.slopes);
            // Well below the target, the multipliers only need to settle.
            if distance > -excess {
                self.cliques.extend(separate(lagrangian.gram(), &self.cliques, 5 * order, rng));
                self.multipliers.cliques.resize(self.cliques.len(), 0.0);
            }
        }
    }

    fn drop_slack_cliques(&mut self) {
        let mut multipliers = self.multipliers.cliques.iter();
        self.cliques.retain(|_| multipliers.next().is_some_and(|&multiplier| multiplier > 0.0));
        self.multipliers.cliques.retain(|&multiplier| multiplier > 0.0);
    }

    /// Cliques of one size then follow each other, which the processor predicts well.
    fn sort_cliques(&mut self) {
        let mut both: Vec<_> =
            self.cliques.iter().copied().zip(self.multipliers.cliques.iter().copied()).collect();
        sort_by_number(&mut both, |(clique, _)| clique.members().len() as f64);
        (self.cliques, self.multipliers.cliques) = both.into_iter().unzip();
    }

    pub fn order(&self) -> usize {
        self.radial.len()
    }

    /// The row that is held most firmly. After the first merges, it is the one that they went into.
    pub fn firmest(&self) -> usize {
        (0..self.order()).max_by(|&a, &b| self.radial[a].total_cmp(&self.radial[b])).unwrap_or(0)
    }

    /// The cut by the hyperplane across one row's vector.
    pub fn signs(&self, row: usize) -> Vec<f64> {
        self.vectors
            .iter()
            .map(|vector| if dot(vector, self.vectors.row(row)) < 0.0 { -1.0 } else { 1.0 })
            .collect()
    }

    /// The two rows to branch on, lower first: the firmest, and the one whose side is most in doubt beside it.
    pub fn branching_pair(&self) -> (usize, usize) {
        let firmest = self.firmest();
        let lean = |&row: &usize| dot(self.vectors.row(row), self.vectors.row(firmest)).abs();
        let other = (0..self.order())
            .filter(|&row| row != firmest)
            .min_by(|a, b| lean(a).total_cmp(&lean(b)))
            .unwrap_or(0);
        (firmest.min(other), firmest.max(other))
    }
}

/// Whether branching is quicker than going on, given each round's distance from the target. A node that has started
/// with no cliques gets more time, since all below it gain by that.
fn is_hopeless(distances: &[f64], is_cold: bool) -> bool {
    const MOST_ROUNDS: usize = 100;
    /// Rounds below the target, in which the bound was not confirmed.
    const MOST_FAILURES: usize = 10;
    let (least_rounds, rounds_to_go) = if is_cold { (8, 30.0) } else { (3, 6.0) };
    let [.., earlier, _, last] = *distances else { return false };
    distances.len() >= least_rounds && last > rounds_to_go * ((earlier - last) / 2.0).max(0.0)
        || distances.len() >= MOST_ROUNDS
        || distances.iter().filter(|&&distance| distance < 0.0).count() >= MOST_FAILURES
}

//! The best lottery over cuts, by column generation.
//!
//! The best lottery over a pool of cuts is a robust linear program. Its worst scenario is a price:
//! a cut that is heavier there than the lottery improves the pool, and if there is none, no lottery
//! is better.

use linalg::sort_by_number;
use robust_sdp_conic::solvers::Request;
use robust_sdp_conic::tolerances::LOTTERY_GAIN;

use super::weights::{Totals, Weights, uncertain_weight};
use super::{Cut, Performance};
use crate::{Domain, Error, ErrorKind, Model, ModelBuilder, Result, Settings, Solution};

/// A program with this many cuts times factors is solved in a few hundredths of a second.
const MOST_ENTRIES_AFTER_STOP: usize = 20_000;

/// A probability for each of some cuts.
#[derive(Clone, Debug, PartialEq)]
pub struct Lottery {
    cuts: Vec<(f64, Cut)>,
    value: Performance,
}

impl Lottery {
    /// The cuts with their probabilities, the likeliest first.
    pub fn cuts(&self) -> &[(f64, Cut)] {
        &self.cuts
    }

    /// Its expected weight.
    pub fn performance(&self) -> &Performance {
        &self.value
    }

    /// The best lottery over `pool` and over what `respond` adds to it. `respond` gets a scenario,
    /// the pool's heaviest cut there and the lottery's value, and gives cuts to try; none ends it.
    /// A stop leaves the best lottery so far.
    pub(super) fn best(
        weights: &Weights,
        champion: &Cut,
        mut pool: Vec<Cut>,
        request: &Request,
        mut respond: impl FnMut(&[f64], &Cut, f64) -> Vec<Cut>,
    ) -> Result<Self> {
        if weights.loadings.nonzero_count() == 0 {
            return Ok(Self::single(champion));
        }
        // The program has a row for each factor, so many factors start it from few cuts.
        pool.truncate((50_000 / weights.factor_count()).max(4));
        pool.insert(0, champion.clone());
        let mut distinct: Vec<Cut> = Vec::new();
        let add = |cuts: Vec<Cut>, distinct: &mut Vec<Cut>| {
            for cut in cuts {
                if distinct.iter().all(|known| known.totals != cut.totals) {
                    distinct.push(cut);
                }
            }
        };
        add(pool, &mut distinct);
        let mut best = Self::single(champion);
        let mut grace = None;
        // `None` after a stop. A small program then still gets a moment, since the guarantee may rest on it.
        let mut solve = |cuts: &[Cut], method: fn(&Model) -> Result<Solution>| {
            let is_small = cuts.len() * weights.factor_count() <= MOST_ENTRIES_AFTER_STOP;
            let under = |request: &Request| match request.proceed().map_err(Error::from).and_then(|()| {
                method(&program(weights, cuts)?.with_settings(Settings(request.side_settings())))
            }) {
                Err(error) if matches!(error.kind(), ErrorKind::TimeLimit | ErrorKind::Cancelled) => Ok(None),
                found => found.map(Some),
            };
            match under(request)? {
                None if is_small => under(grace.get_or_insert_with(|| request.with_grace())),
                found => Ok(found),
            }
        };
        loop {
            let Some(solution) = solve(&distinct, Model::solve_robust)? else { return Ok(best) };
            best = Self::of_solution(weights, &distinct, &solution)?;
            let scenario = &weights.risk.saddle(&solution)?[..];
            let value = solution.worst_case_value();
            let heaviest = distinct
                .iter()
                .max_by(|a, b| a.totals.at(scenario).total_cmp(&b.totals.at(scenario)))
                .unwrap_or(champion);
            let threshold = heaviest.totals.at(scenario) + LOTTERY_GAIN * value.abs() + weights.tie;
            let mut better = respond(scenario, heaviest, value);
            better.retain(|cut| cut.totals.at(scenario) > threshold);
            if better.is_empty() {
                break;
            }
            add(better, &mut distinct);
        }
        solve(&distinct, Model::solve)?
            .map_or(Ok(best), |solution| Self::of_solution(weights, &distinct, &solution))
    }

    fn of_solution(weights: &Weights, cuts: &[Cut], solution: &Solution) -> Result<Self> {
        let chances = solution.vector("chance")?;
        Ok(Self::new(
            weights,
            chances.iter().copied().zip(cuts.iter().cloned()).collect(),
            &weights.risk.saddle(solution)?,
        ))
    }

    /// This lottery, or `cut` alone if mixing gains no more than the solver's error.
    pub(super) fn or_single(self, cut: &Cut, weights: &Weights) -> Self {
        let margin = 1e-8 * cut.performance().worst_case_value.abs() + weights.tie;
        let worst_case = self.value.worst_case_value - cut.performance().worst_case_value;
        let nominal = self.value.nominal_value - cut.performance().nominal_value;
        if worst_case > margin || (worst_case >= -margin && nominal > 1e3 * margin) {
            self
        } else {
            Self::single(cut)
        }
    }

    fn single(cut: &Cut) -> Self {
        Self { cuts: vec![(1.0, cut.clone())], value: cut.performance().clone() }
    }

    fn new(weights: &Weights, mut cuts: Vec<(f64, Cut)>, saddle: &[f64]) -> Self {
        /// A smaller probability is the solver's error.
        const NEGLIGIBLE: f64 = 1e-8;
        cuts.retain(|(chance, _)| *chance > NEGLIGIBLE);
        sort_by_number(&mut cuts, |cut| -cut.0);
        let total: f64 = cuts.iter().map(|(chance, _)| chance).sum();
        cuts.iter_mut().for_each(|(chance, _)| *chance /= total);
        let mean =
            |part: &dyn Fn(&Totals) -> f64| cuts.iter().map(|(chance, cut)| chance * part(&cut.totals)).sum();
        let slopes: Vec<f64> =
            (0..saddle.len()).map(|factor| mean(&|totals| totals.slopes[factor])).collect();
        let totals = Totals {
            base: mean(&|totals| totals.base),
            expected: mean(&|totals| totals.expected),
            unexpected: mean(&|totals| totals.unexpected),
            loss: weights.risk.loss(&slopes),
            slopes,
        };
        Self { value: weights.performance(&totals, Some(saddle)), cuts }
    }
}

/// Maximizes the worst expected weight over the probabilities of `cuts`.
fn program(weights: &Weights, cuts: &[Cut]) -> Result<Model> {
    let mut builder = ModelBuilder::new();
    let chance = builder.variable("chance", Domain::nonneg(cuts.len()))?;
    builder.constrain(chance.sum().equals(1))?;
    let mean = |part: &dyn Fn(&Totals) -> f64| {
        chance.inner(cuts.iter().map(|cut| part(&cut.totals)).collect::<Vec<_>>())
    };
    let slopes =
        (0..cuts[0].totals.slopes.len()).map(|factor| mean(&|totals| totals.slopes[factor])).collect();
    let objective = uncertain_weight(
        &mut builder,
        &weights.risk,
        [mean(&|t| t.base), mean(&|t| t.expected), mean(&|t| t.unexpected)],
        slopes,
    )?;
    builder.maximize(objective)?;
    builder.build()
}

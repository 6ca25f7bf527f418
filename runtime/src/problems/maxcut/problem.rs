//! The problem class: from a graph to a bound, a cut and a lottery.

use std::sync::Arc;

use linalg::sort_by_number;
use robust_sdp_conic::pipeline::LowRank;
use robust_sdp_conic::solvers::Request;

use super::cut::best_of;
use super::risk::Risk;
use super::search::Effort;
use super::weights::Weights;
use super::{Cut, Graph, Lottery, Relaxation, enumeration, exact, relaxation, search};
use crate::problems::ProblemClass;
use crate::problems::certificate::{DEFAULT_GAP, OTHER_SET, ensure_gap, solve_model};
use crate::sets::{Budget, UncertaintySet, Vetted};
use crate::{Error, Model, Result, Settings, Shape, Solution};

/// Goemans and Williamson's ratio, rounded down.
const GUARANTEE: f64 = 0.878;

/// Robust MAX CUT on a graph. Solve it through [`ProblemClass`].
///
/// A [time limit](Settings::time_limit) is also a budget: the search for a cut uses what the
/// relaxation leaves of it. Without one, the work is fixed and the result depends only on the seed.
#[derive(Clone)]
#[must_use]
pub struct RobustMaxCut {
    weights: Arc<Weights>,
    seed: u64,
    gap: Option<f64>,
    is_exact: bool,
}

/// The answers to a [`RobustMaxCut`] problem.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MaxCutSolution {
    /// The relaxed solution and the upper bound.
    pub relaxation: Relaxation,
    /// The best single cut found. No cut that the search evaluated dominates it.
    pub cut: Cut,
    /// Whether `cut` is proved to have the best worst case, and the best nominal weight among those that have. It is
    /// then Pareto robustly optimal among cuts. The proof is by trying every cut, or [by branch and bound](RobustMaxCut::exact).
    pub cut_is_proved: bool,
    /// The least bound that was proved on the worst case of any single cut. A lottery may pass it.
    pub cut_bound: f64,
    /// Why the [exact search](RobustMaxCut::exact) ended without a proof: the time limit, a cancellation, or a graph or a
    /// tree that is [too large](crate::ErrorKind::TooLarge).
    pub exact_stop: Option<Error>,
    /// The best lottery found.
    pub lottery: Lottery,
    /// Whether no weight can be negative, and the lottery has at least 0.878 of the bound in every
    /// scenario.
    pub is_guaranteed: bool,
    /// Whether some weight is negative in some scenario.
    pub has_negative_weights: bool,
}

impl RobustMaxCut {
    /// The problem on this graph.
    pub fn new(graph: &Graph) -> Self {
        Self::with_risk(graph, Risk::Box)
    }

    /// The problem with Bertsimas and Sim's budget: each factor, and each edge with an interval,
    /// moves by some share of the way to its end, and these shares add up to at most `budget`.
    pub fn with_budget(graph: &Graph, budget: f64) -> Result<Self> {
        Budget::new(budget).describe(Shape::Scalar)?;
        Ok(Self::with_risk(graph, Risk::Budget(budget)))
    }

    /// The problem with the factors, in the order added, anywhere in `set`, in place of their own
    /// ranges. Its relaxation is solved by an interior-point method, so up to a few thousand nodes.
    pub fn with_set(graph: &Graph, set: impl UncertaintySet) -> Result<Self> {
        let (set, _, center) = Vetted::new(Arc::new(set), Shape::Vector(graph.factors().len()))?;
        Ok(Self::with_risk(graph, Risk::Set { set: Arc::new(set), center }))
    }

    fn with_risk(graph: &Graph, risk: Risk) -> Self {
        Self { weights: Arc::new(Weights::new(graph, risk)), seed: 0, gap: None, is_exact: false }
    }

    /// The seed of the rounding and the search. The default is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The relative distance allowed between the relaxed solution's worst case and the bound.
    /// The default is 1e-4. A small graph is solved to the tolerance of the settings if that is less.
    pub fn gap(self, gap: f64) -> Self {
        Self { gap: Some(gap), ..self }
    }

    /// Whether to prove the best cut by branch and bound. That takes seconds at 100 nodes, and grows exponentially.
    /// After a stop the result has the best cut and [bound](MaxCutSolution::cut_bound) so far.
    pub fn exact(self, is_exact: bool) -> Self {
        Self { is_exact, ..self }
    }

    /// The cut between the nodes in `side` and all others, with its weight under this problem's
    /// budget or set.
    pub fn evaluate(&self, side: impl IntoIterator<Item = usize>) -> Result<Cut> {
        Cut::around(&self.weights, side)
    }

    /// Solves only the relaxation.
    pub fn relax(&self, settings: &Settings) -> Result<Relaxation> {
        /// Up to this many nodes an interior-point solve is about as quick, and refines exactly.
        const LARGEST_REFINED: usize = 150;
        ensure_gap(self.gap)?;
        let request = Request::start(&settings.0)?;
        let weights = &self.weights;
        let order = if weights.node_count > 0 { weights.node_count + weights.factor_count() / 10 } else { 0 };
        let route = LowRank { order, largest_refined: LARGEST_REFINED, requirement: OTHER_SET };
        if let Some(budget) = route.choose(&request, || weights.risk.budget())? {
            return Relaxation::by_low_rank(
                weights.clone(),
                budget,
                self.gap.unwrap_or(DEFAULT_GAP),
                &request,
            );
        }
        let mut relaxation =
            Relaxation::decode(weights.clone(), &solve_model(|| self.model(), self.gap, &request)?)?;
        relaxation.certificate.judge_by(self.gap.unwrap_or(settings.0.tolerance));
        Ok(relaxation)
    }

    fn cut(&self, relaxation: Relaxation, request: &Request) -> Result<MaxCutSolution> {
        /// The share of the time left that goes to the cut; the lottery gets the rest.
        const CUT_SHARE: f64 = 0.85;
        let weights = &*self.weights;
        let seed = self.seed;
        let stop = || request.proceed().is_err();
        let mut rounded = relaxation.round(
            (30_000_000 / weights.size().max(1))
                .clamp(16, if weights.risk.budget().is_some() { 4096 } else { 256 }),
            seed,
        );
        sort_by_number(&mut rounded, |cut| -cut.performance().worst_case_value);
        let cut_is_proved = enumeration::is_affordable(weights);
        let found = if cut_is_proved {
            vec![enumeration::best_cut(weights, &relaxation.saddle, &rounded[0])]
        } else {
            let share = if weights.factor_count() > 0 { CUT_SHARE } else { 1.0 };
            let deadline = request
                .remaining()
                .and_then(|left| web_time::Instant::now().checked_add(left.mul_f64(share)));
            let effort = match self.is_exact {
                true if weights.node_count <= exact::MOST_NODES => Effort::Brief,
                true => Effort::Usual,
                false => deadline.map_or(Effort::Usual, Effort::Until),
            };
            search::search(weights, &rounded, &relaxation.saddle, seed, effort, request)
        };
        let mut cut = best_of(&found, weights.tie).unwrap_or(&rounded[0]).clone();

        let has_negative_weights = weights.can_be_negative();
        let is_short =
            |value: f64| !has_negative_weights && value < GUARANTEE * relaxation.bound() - weights.tie;
        let mut round = 0;
        let mut seen = Vec::new();
        let usual_rounds = (10_000_000 / weights.size().max(1)).clamp(2, 30);
        let lottery = Lottery::best(weights, &cut, found, request, |scenario, heaviest, value| {
            round += 1;
            if cut_is_proved {
                return if stop() && !is_short(value) {
                    Vec::new()
                } else {
                    vec![enumeration::best_cut_at(weights, scenario)]
                };
            }
            // In every scenario rounding has 0.878 of the relaxation on average, so a lottery that
            // is short of that can always be improved.
            if (round > usual_rounds || stop()) && !is_short(value) {
                return Vec::new();
            }
            let fresh = if is_short(value) {
                relaxation.round(64, seed.wrapping_add(round as u64))
            } else {
                Vec::new()
            };
            let by_weight = |a: &&Cut, b: &&Cut| a.totals.at(scenario).total_cmp(&b.totals.at(scenario));
            let start = rounded.iter().chain(&fresh).max_by(by_weight).unwrap_or(heaviest);
            let responses = search::best_response(weights, scenario, [heaviest, start], seed, round, &stop);
            seen = best_of(seen.iter().chain(&responses).chain(&fresh), weights.tie)
                .into_iter()
                .cloned()
                .collect();
            responses
        })?;
        if let Some(better) = seen.pop().filter(|seen| seen.rank().beats(cut.rank(), weights.tie)) {
            cut = better;
        }
        let mut verdict = exact::Verdict::before_search(weights, &relaxation, cut, cut_is_proved);
        if self.is_exact && !cut_is_proved {
            verdict = exact::search(weights, verdict, seed, request);
        }
        let exact::Verdict { cut, bound: cut_bound, is_proved: cut_is_proved, stop: exact_stop } = verdict;
        let lottery = lottery.or_single(&cut, weights);
        let is_guaranteed = !has_negative_weights && !is_short(lottery.performance().worst_case_value);
        Ok(MaxCutSolution {
            relaxation,
            cut,
            cut_is_proved,
            cut_bound,
            exact_stop,
            lottery,
            is_guaranteed,
            has_negative_weights,
        })
    }
}

impl ProblemClass for RobustMaxCut {
    type Solution = Solution;
    type Output = MaxCutSolution;

    fn model(&self) -> Result<Model> {
        relaxation::model(&self.weights)
    }

    fn decode(&self, solution: Solution) -> Result<MaxCutSolution> {
        self.cut(Relaxation::decode(self.weights.clone(), &solution)?, &Request::unlimited())
    }

    fn solve_with(&self, settings: &Settings) -> Result<MaxCutSolution> {
        let request = Request::start(&settings.0)?;
        // A relaxation that took all the time would leave none to find a cut.
        let mut hurried = settings.clone();
        hurried.0.time_limit = settings.0.time_limit.map(|limit| limit.mul_f64(0.6));
        /// Up to this many nodes, a factorization fits in memory even if it is dense.
        const LARGEST_CONFIRMED: usize = 10_000;
        let confirms =
            settings.0.confirm_bound || self.is_exact && self.weights.node_count <= LARGEST_CONFIRMED;
        self.cut(self.relax(&hurried.confirm_bound(confirms))?, &request)
    }
}

impl std::fmt::Debug for RobustMaxCut {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (nodes, edges) = (self.weights.node_count, self.weights.ends.len());
        f.debug_struct("RobustMaxCut").field("nodes", &nodes).field("edges", &edges).finish_non_exhaustive()
    }
}

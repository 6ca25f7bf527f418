//! A unit diagonal: sweeps on the vectors, with a dual check now and then.
//!
//! For any scenario, any y and a positive diagonal D, every feasible Y has
//! `<C, Y> <= sum(y) + tr(D) * max eig(D^-½ (C - Diag y) D^-½)`. Here y is each node's share of the
//! value, and D its total weight, which keeps the spectrum narrow when degrees differ.

use linalg::parallel;

use super::confirm::confirm;
use super::cost::{ParametricCost, Scenario, Values};
use super::lanczos::{Estimate, Symmetric};
use super::links::Links;
use super::schedule::Schedule;
use super::steering::Steering;
use super::sweeps::{Real, Vectors, WIDTHS};
use super::{Bound, Bounds, LowRankSolution};
use crate::Result;
use crate::limits::ensure_memory;
use crate::solvers::{Progress, Request};

/// Single precision resolves a gap down to this.
const SINGLE_PRECISION_GAP: f64 = 5e-6;

const FIRST_RANK: usize = 16;

/// The sweeps between updates of the parameters, which cost about as much as two sweeps.
const PERIOD: usize = 2;

const MOST_SWEEPS: usize = 200_000;

pub(super) fn solve(objective: &ParametricCost, gap: f64, request: &Request) -> Result<LowRankSolution> {
    let links = Links::new(objective.order, &objective.positions);
    if gap >= SINGLE_PRECISION_GAP {
        Run::<f32, 16>::new(objective, &links, gap, request)?.solve()
    } else {
        Run::<f64, 8>::new(objective, &links, gap, request)?.solve()
    }
}

/// Why a bound is wanted.
#[derive(Clone, Copy, PartialEq)]
enum Occasion {
    /// To limit what a dominating point could gain.
    Gain,
    /// To see whether the run can end.
    Trial,
    /// Because it must.
    Last,
}

struct Run<'a, T, const L: usize> {
    objective: &'a ParametricCost,
    links: &'a Links,
    gap: f64,
    request: &'a Request,
    vectors: Vectors<'a, T, L>,
    steering: Steering,
    scenario: Scenario,
    /// The coefficient of each position in the scenario, and the constant.
    cost: Vec<f64>,
    constant: f64,
    entries: Vec<f64>,
    values: Values,
    bounds: Bounds,
    sweeps: usize,
    shakes: u64,
}

impl<'a, T: Real, const L: usize> Run<'a, T, L> {
    fn new(objective: &'a ParametricCost, links: &'a Links, gap: f64, request: &'a Request) -> Result<Self> {
        let sizes = objective.sizes();
        let per_node = |size: fn(f64) -> f64| {
            (0..links.order())
                .map(|node| {
                    links.positions[links.of(node)]
                        .iter()
                        .map(|&position| size(sizes[position as usize]))
                        .sum()
                })
                .collect::<Vec<f64>>()
        };
        let pulls: Vec<f64> = per_node(|size| size * size).iter().map(|squares| squares.sqrt()).collect();
        let steering = Steering::new(objective, links, &pulls);
        Ok(Self {
            vectors: Vectors::new(links, per_node(|size| size), FIRST_RANK / L)?,
            scenario: objective.shrunk(&steering.parameters, if objective.is_certain() { 0.0 } else { 1.0 }),
            steering,
            cost: Vec::new(),
            constant: 0.0,
            entries: vec![0.0; objective.positions.len()],
            values: Values { worst_case: 0.0, nominal: 0.0, slopes: Vec::new() },
            bounds: Bounds::default(),
            sweeps: 0,
            shakes: 0,
            objective,
            links,
            gap,
            request,
        })
    }

    fn solve(mut self) -> Result<LowRankSolution> {
        let mut schedule = Schedule::new(self.gap, self.links.neighbours.len());
        let is_certain = self.objective.is_certain();
        let mut has_gain_bound = false;
        self.apply_scenario();
        while self.sweeps < MOST_SWEEPS && (self.sweeps == 0 || self.request.proceed().is_ok()) {
            let damping = schedule.damping();
            let movement: f64 = (0..PERIOD).map(|_| self.vectors.sweep(2.0 - damping)).sum();
            self.sweeps += PERIOD;
            if !is_certain || self.sweeps <= 4 * PERIOD {
                self.evaluate();
            }
            let scale = self.objective.scale(self.values.worst_case);
            // The dual gap is of first order in the distance to a stationary point.
            let error = (movement / PERIOD as f64 / scale).sqrt();
            let imbalance = self.steering.imbalance(&self.values.slopes) / scale;
            let spread = ((self.values.nominal - self.values.worst_case) / scale).max(1e-300);
            let leaning = self.scenario.weight * spread;
            self.request.report(Progress::Solving {
                gap: schedule.expected_gap(error).max(imbalance),
                target: self.gap,
            });

            // A bound at about this weight limits best what a dominating point could gain.
            if !is_certain && !has_gain_bound && leaning <= 0.3 * self.gap.sqrt() {
                has_gain_bound = true;
                self.check(error.max(self.gap), Occasion::Gain)?;
            }
            if schedule.is_check_due(self.sweeps, error, imbalance + leaning) {
                let excess = self.check(self.gap, Occasion::Trial)?;
                if self.achieved_gap() <= self.gap
                    || (schedule.note_failure(self.sweeps, error, excess) && !self.raise_rank(excess)?)
                {
                    break;
                }
            }
            schedule.grow(PERIOD, error, imbalance);
            if !is_certain {
                self.steering.update(
                    &self.values.slopes,
                    damping,
                    0.5 * damping * (2.0 - damping) * movement,
                );
                let weight = self.scenario.weight.min(schedule.largest_weight(self.sweeps, error, spread));
                self.scenario = self.objective.shrunk(&self.steering.parameters, weight);
                self.apply_scenario();
            }
        }
        if self.achieved_gap() > self.gap {
            self.check(self.gap, Occasion::Last)?;
        }
        self.finish()
    }

    fn apply_scenario(&mut self) {
        self.constant = self.objective.write_cost(&self.scenario, &mut self.cost);
        self.vectors.set_cost(&self.cost);
    }

    fn evaluate(&mut self) {
        self.vectors.write_entries(&mut self.entries);
        self.values = self.objective.values(&self.entries);
    }

    /// With room for the rounding of single precision.
    fn achieved_gap(&self) -> f64 {
        let bound = self.bounds.value();
        if bound.is_finite() {
            1.02 * (bound - self.values.worst_case) / self.objective.scale(bound)
        } else {
            bound
        }
    }

    /// Where the rank is already enough for any problem of this order, or the most there is, the
    /// vectors are shaken instead. False once that has failed often.
    fn raise_rank(&mut self, excess: f64) -> Result<bool> {
        let enough = (2.0 * (self.links.order() + self.values.slopes.len()) as f64).sqrt();
        // On large random graphs the excess falls only as fast as the rank grows, and the rank that
        // is enough grows like the cube root of the order. Each rank that falls short costs many sweeps.
        let shortfall = excess / self.gap;
        let order = self.links.order() as f64;
        let growth = if order > 20_000.0 { shortfall / 0.75 } else { shortfall.sqrt() };
        let growth = growth.clamp(1.3, (order / 5000.0).cbrt().max(2.0));
        let wanted = (growth * self.vectors.width as f64).min(16.0);
        let wider = WIDTHS.into_iter().find(|&width| width > self.vectors.width && width as f64 >= wanted);
        let Some(width) = wider.filter(|_| (self.vectors.width * L) as f64 <= enough) else {
            self.shakes += 1;
            self.vectors.shake(self.shakes);
            return Ok(self.shakes <= 5);
        };
        ensure_memory((8 * L + 64) as f64 * (width * self.links.order()) as f64, || {
            format!("a solution of rank {}", width * L)
        })?;
        self.vectors.widen(width, 0.1)?;
        Ok(true)
    }

    /// Finds a bound, well enough to tell whether `gap` is reached. Returns the relative part of
    /// the gap that the eigenvalue accounts for.
    fn check(&mut self, gap: f64, occasion: Occasion) -> Result<f64> {
        let may_end = occasion != Occasion::Gain;
        if may_end {
            // Plain sweeps remove the roughness that momentum leaves, which the bound would pay for.
            (0..2).for_each(|_| _ = self.vectors.sweep(1.0));
            self.evaluate();
        }
        let links = self.links;
        let sizes = &self.vectors.sizes;
        let share = |node: usize| {
            links.positions[links.of(node)]
                .iter()
                .map(|&position| 0.5 * self.cost[position as usize] * self.entries[position as usize])
                .sum()
        };
        let mut multipliers: Vec<f64> = (0..links.order()).map(share).collect();
        let roots: Vec<f64> =
            sizes.iter().map(|&size| if size > 0.0 { 1.0 / size.sqrt() } else { 0.0 }).collect();
        let entry = |node: usize, link: usize| {
            0.5 * self.cost[links.positions[link] as usize]
                * roots[node]
                * roots[links.neighbours[link] as usize]
        };
        let matrix = Symmetric {
            links,
            diagonal: multipliers.iter().zip(&roots).map(|(y, root)| -y * root * root).collect(),
            off_diagonal: (0..links.order())
                .flat_map(|node| links.of(node).map(move |link| entry(node, link)))
                .collect(),
        };
        links
            .ends
            .iter()
            .zip(&self.cost)
            .filter(|((i, j), _)| i == j)
            .for_each(|(&(i, _), cost)| multipliers[i as usize] += cost);
        let value = self.constant + multipliers.iter().sum::<f64>();
        let scale = self.objective.scale(value);
        let total = sizes.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let spent =
            if may_end { (value - self.values.worst_case).clamp(0.0, 0.8 * gap * scale) } else { 0.0 };
        let allowed = (0.97 * gap * scale - spent) / total;
        let is_enough = |Estimate { found, margin, .. }| {
            found.max(0.0) + margin <= allowed
                || (found >= 0.85 * allowed && margin <= found)
                || (margin <= 1e-2 && self.request.proceed().is_err())
        };
        let mut estimate = matrix.largest_eigenvalue(self.sweeps as u64, is_enough);
        // The vectors themselves show that the eigenvalue is not negative.
        estimate.found = estimate.found.max(0.0);
        let mut eigenvalue = estimate.found + estimate.margin;
        let is_last = may_end
            && (occasion == Occasion::Last
                || value + eigenvalue * total - self.values.worst_case <= 0.98 * gap * scale);
        let confirmed = if is_last { confirm(&matrix, estimate, self.request)? } else { None };
        eigenvalue = confirmed.unwrap_or(eigenvalue);
        multipliers.iter_mut().zip(sizes).for_each(|(y, size)| *y += eigenvalue * size);
        let multipliers = links.places.iter().map(|&place| multipliers[place as usize]).collect();
        self.bounds.add(Bound {
            value: value + eigenvalue * total,
            scenario: self.scenario.clone(),
            multipliers,
            is_confirmed: confirmed.is_some(),
        });
        let sweeps = self.sweeps;
        let rank = self.vectors.width * L;
        let excess = estimate.found * total / scale;
        self.request.log(format_args!(
            "low-rank {sweeps:6} sweeps  rank {rank}  gap {:.1e}  after {} Lanczos steps  ",
            self.achieved_gap(),
            estimate.steps
        ));
        Ok(excess)
    }

    /// Evaluates the answer afresh, in double precision.
    fn finish(mut self) -> Result<LowRankSolution> {
        let vectors = self.vectors.to_matrix();
        let column = |node: u32| &vectors.as_slice()[node as usize * vectors.nrows()..][..vectors.nrows()];
        let positions = &self.objective.positions;
        parallel::fill(&mut self.entries, 8192, |k| {
            linalg::dense::dot(column(positions[k].0), column(positions[k].1))
        });
        self.bounds.finish(
            self.objective,
            vectors,
            &self.objective.values(&self.entries),
            self.gap,
            self.sweeps,
        )
    }
}

//! A unit trace: the problem is solved exactly on a small subspace, which grows by the top
//! eigenvector of the scenario that it picks.
//!
//! That eigenvalue is also the bound. Eigenvectors that tie or cross simply end up side by side in
//! the subspace, and the small semidefinite program mixes them.

use linalg::{Mat, MatRef, dense, packed, parallel, spectra};
use nalgebra::DMatrix;
use prefetch_index::prefetch_index;

use super::confirm::confirm;
use super::cost::{ParametricCost, Scenario, Values};
use super::lanczos::{AHEAD, Estimate, Symmetric};
use super::links::Links;
use super::{Bound, Bounds, LowRankSolution, SmallSolver};
use crate::cones::Cone;
use crate::problem::Problem;
use crate::solvers::{Progress, Request};
use crate::{Error, Result};

const MOST_ROUNDS: usize = 1000;

/// The share of the gap that is aimed for, which leaves room for rounding.
const GOAL: f64 = 0.99;

/// The most numbers of a Lanczos basis that are stored: 256 MB.
const MOST_KEPT: usize = 1 << 25;

/// The subspace is cut back to the solution's range when it has this many vectors more.
const SPARE_VECTORS: usize = 24;

pub(super) fn solve(
    objective: &ParametricCost,
    gap: f64,
    solve_small: SmallSolver,
    request: &Request,
) -> Result<LowRankSolution> {
    let links = Links::new(objective.order, &objective.positions);
    let mut subspace = Subspace::new(objective);
    let mut bounds = Bounds::default();
    let mut scenario = objective.shrunk(&objective.nominal, if objective.is_certain() { 0.0 } else { 1.0 });
    let mut mixture = Mat::new();
    let mut values = None::<Values>;
    let mut basis = Vec::with_capacity(objective.order.saturating_pow(2).min(MOST_KEPT));
    let mut accuracy = gap.max(1e-3);
    let mut rounds = 0;
    let mut idle = 0;
    loop {
        rounds += 1;
        let (matrix, constant) = matrix_at(objective, &links, &scenario);
        let is_enough = |Estimate { found, margin, .. }| {
            margin
                <= objective.scale(found + constant)
                    * if request.proceed().is_ok() { 0.3 * accuracy } else { accuracy.max(1e-2) }
        };
        let (estimate, vector) = matrix.largest_pair(rounds as u64, is_enough, &mut basis);
        let bound = |eigenvalue: f64, is_confirmed| Bound {
            value: eigenvalue + constant,
            scenario: scenario.clone(),
            multipliers: vec![eigenvalue],
            is_confirmed,
        };
        let estimated = estimate.found + estimate.margin;
        let scale = objective.scale(estimate.found + constant);
        let worst_case = values.as_ref().map_or(f64::NEG_INFINITY, |values| values.worst_case);
        let reached = |eigenvalue: f64| (eigenvalue + constant - worst_case) / scale;
        request.log(format_args!(
            "low-rank {rounds:4}  subspace {}  gap {:.1e}  after {} Lanczos steps",
            subspace.vectors.len(),
            reached(estimated),
            estimate.steps
        ));
        request.report(Progress::Solving { gap: reached(estimated).clamp(gap, 1.0), target: gap });
        let must_end = values.is_some() && (request.proceed().is_err() || rounds == MOST_ROUNDS || idle == 8);
        if reached(estimated) <= GOAL * gap || must_end {
            let confirmed = confirm(&matrix, estimate, request)?;
            bounds.add(bound(confirmed.unwrap_or(estimated), confirmed.is_some()));
            if must_end || reached(confirmed.unwrap_or(estimated)) <= GOAL * gap {
                break;
            }
        } else {
            bounds.add(bound(estimated, false));
        }

        if subspace.vectors.len() >= mixture.ncols() + SPARE_VECTORS {
            mixture = subspace.cut_back(mixture.as_ref());
        }
        idle = if subspace.add(links.places.iter().map(|&place| vector[place as usize]).collect()) {
            0
        } else {
            idle + 1
        };
        let mut weight = scenario.weight;
        if let Some(values) = &values {
            // The weight falls once the shrunk problem is solved to a small part of what it adds.
            let spread = (values.nominal - values.worst_case).max(1e-300);
            let shortfall =
                (estimate.found + constant - values.worst_case - spread * weight / (1.0 + weight)).max(0.0);
            weight =
                weight.min((30.0 * shortfall).max(0.03 * weight * spread).max(0.3 * gap * scale) / spread);
            accuracy =
                (0.03 * (weight * spread).max(shortfall) / scale).clamp(gap / 3.0, accuracy.max(gap / 3.0));
        }
        // The first point is found whatever the clock says. After that, a stop keeps the last one.
        let small = if values.is_some() { request.for_side_problem() } else { Request::unlimited() };
        let parameters;
        (mixture, parameters) = match subspace.best_mixture(weight, |problem| solve_small(problem, &small)) {
            Err(_) if small.is_stopped() => break,
            found => found?,
        };
        (scenario, values) = (objective.shrunk(&parameters, weight), Some(subspace.values(mixture.as_ref())));
    }
    let vectors = subspace.combine(mixture.as_ref());
    let vectors = DMatrix::from_fn(vectors.len(), objective.order, |k, node| vectors[k][node]);
    let mut entries = vec![0.0; objective.positions.len()];
    parallel::fill(&mut entries, 8192, |k| {
        let (i, j) = objective.positions[k];
        vectors.column(i as usize).dot(&vectors.column(j as usize))
    });
    bounds.finish(objective, vectors, &objective.values(&entries), gap, rounds)
}

/// The cost matrix of a scenario, and the constant.
fn matrix_at<'a>(objective: &ParametricCost, links: &'a Links, scenario: &Scenario) -> (Symmetric<'a>, f64) {
    let mut cost = Vec::new();
    let mut diagonal = vec![0.0; links.order()];
    let constant = objective.write_cost(scenario, &mut cost);
    links
        .ends
        .iter()
        .zip(&cost)
        .filter(|((i, j), _)| i == j)
        .for_each(|(&(i, _), cost)| diagonal[i as usize] += cost);
    (
        Symmetric {
            links,
            diagonal,
            off_diagonal: links.positions.iter().map(|&position| 0.5 * cost[position as usize]).collect(),
        },
        constant,
    )
}

/// Orthonormal vectors, and the problem on their span.
struct Subspace<'a> {
    objective: &'a ParametricCost,
    vectors: Vec<Vec<f64>>,
    /// For each packed entry of the small matrix: its central value, its nominal one, its slopes.
    entries: Vec<Vec<f64>>,
}

impl<'a> Subspace<'a> {
    fn new(objective: &'a ParametricCost) -> Self {
        Self { objective, vectors: Vec::new(), entries: Vec::new() }
    }

    /// False if the vector is in the span already.
    fn add(&mut self, mut vector: Vec<f64>) -> bool {
        for known in self.vectors.iter().chain(&self.vectors) {
            let overlap = dense::dot(known, &vector);
            dense::add_scaled(&mut vector, -overlap, known);
        }
        if dense::norm(&vector) <= 1e-12 {
            return false;
        }
        self.vectors.push(dense::unit(vector));
        let objective = self.objective;
        let last = self.vectors.len() - 1;
        let pair = |k: usize| {
            let a = &self.vectors[k];
            let b = &self.vectors[last];
            let weight = 0.5 * packed::weight(k, last);
            let entry = |(at, &(i, j)): (usize, &(u32, u32))| {
                if let Some(&(_, coming)) = objective.positions.get(at + AHEAD) {
                    prefetch_index(a, coming as usize);
                    prefetch_index(b, coming as usize);
                }
                weight * (a[i as usize] * b[j as usize] + a[j as usize] * b[i as usize])
            };
            let product: Vec<f64> = objective.positions.iter().enumerate().map(entry).collect();
            // With a unit trace, a constant is that multiple of the identity.
            let constants = f64::from(k == last);
            let slopes = objective.loadings.multiply(&product);
            let slopes: Vec<f64> = slopes
                .iter()
                .zip(&objective.shifts)
                .map(|(slope, shift)| slope + constants * shift)
                .collect();
            let central = dense::dot(&objective.base, &product) + constants * objective.constant;
            let nominal = central
                + dense::dot(&slopes, &objective.nominal)
                + dense::dot(&objective.tie_break, &product)
                + constants * objective.tie_break_constant;
            [vec![central, nominal], slopes].concat()
        };
        let column = parallel::map(0..=last, pair);
        self.entries.extend(column);
        true
    }

    /// The vectors that the columns of `mixture` combine.
    fn combine(&self, mixture: MatRef<'_, f64>) -> Vec<Vec<f64>> {
        let combination = |k: usize| {
            let mut sum = vec![0.0; self.objective.order];
            self.vectors
                .iter()
                .zip(mixture.col(k).iter())
                .for_each(|(vector, &weight)| dense::add_scaled(&mut sum, weight, vector));
            sum
        };
        (0..mixture.ncols()).map(combination).collect()
    }

    /// Keeps the range of `mixture`, whose columns are orthogonal, and gives it in the new vectors.
    fn cut_back(&mut self, mixture: MatRef<'_, f64>) -> Mat<f64> {
        let kept =
            [self.combine(mixture), self.vectors.split_off(self.vectors.len() - SPARE_VECTORS / 3)].concat();
        *self = Self::new(self.objective);
        kept.into_iter().for_each(|vector| _ = self.add(dense::unit(vector)));
        Mat::from_fn(
            mixture.ncols(),
            mixture.ncols(),
            |i, k| if i == k { mixture.col(k).norm_l2() } else { 0.0 },
        )
    }

    fn values(&self, mixture: MatRef<'_, f64>) -> Values {
        let mut matrix = vec![0.0; self.entries.len()];
        let mut totals = vec![0.0; 2 + self.objective.shifts.len()];
        packed::pack(linalg::product(mixture, mixture.transpose()).as_ref(), &mut matrix);
        self.entries
            .iter()
            .zip(matrix)
            .for_each(|(entry, weight)| dense::add_scaled(&mut totals, weight, entry));
        let slopes = totals.split_off(2);
        Values {
            worst_case: totals[0] - slopes.iter().map(|slope| slope.abs()).sum::<f64>(),
            nominal: totals[1],
            slopes,
        }
    }

    /// A factor of the best small matrix, longest column first, and the worst parameters for it.
    fn best_mixture(
        &self,
        weight: f64,
        solve: impl Fn(Problem) -> Result<[Vec<f64>; 2]>,
    ) -> Result<(Mat<f64>, Vec<f64>)> {
        /// A smaller share of the trace is the solver's error.
        const NEGLIGIBLE: f64 = 1e-9;
        // Minimize t, with t I - C(p) semidefinite and p in the box.
        let size = self.vectors.len();
        let count = self.objective.shifts.len();
        let mut problem = Problem::default();
        problem.add_variables(Cone::Free(count + 1));
        problem.objective[count] = 1.0;
        for (position, entry) in self.entries.iter().enumerate() {
            let (i, j) = packed::position(position);
            problem.push_row(
                entry[2..].iter().map(|slope| -slope).chain([f64::from(i == j)]).enumerate(),
                -(entry[0] + weight * entry[1]),
            );
        }
        problem.constraint_cones.push(Cone::Psd(size));
        (0..count)
            .flat_map(|k| [(k, 1.0), (k, -1.0)])
            .for_each(|entry| problem.add_row(Cone::Nonneg, [entry], 1.0));
        let [x, y] = solve(problem)?;
        let parameters = x[..count].iter().map(|value| value.clamp(-1.0, 1.0)).collect();
        let matrix = packed::unpack(&y, size);
        let (shares, eigenvectors) = spectra::eigen(matrix.as_ref())
            .ok_or_else(|| Error::numerical("the small problem has no eigenvalues"))?;
        let rank = shares.iter().filter(|&&share| share > NEGLIGIBLE).count();
        let total: f64 = shares[size - rank..].iter().sum();
        Ok((
            Mat::from_fn(size, rank, |i, k| {
                eigenvectors[(i, size - 1 - k)] * (shares[size - 1 - k] / total).sqrt()
            }),
            parameters,
        ))
    }
}

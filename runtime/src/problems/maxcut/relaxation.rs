//! The semidefinite relaxation, program (18) of the paper: each node is a unit vector, and an edge
//! is cut by the share `(1 - u·v) / 2`.

use std::sync::Arc;

use linalg::spectra;
use nalgebra::DMatrix;
use robust_sdp_conic::pipeline::LowRank;
use robust_sdp_conic::solvers::Request;

use super::weights::{Totals, Weights, uncertain_weight};
use super::{Cut, Performance, rounding};
use crate::problems::Certificate;
use crate::{Domain, Expr, Model, ModelBuilder, Result, Solution};

/// A solution of the relaxation, and the upper bound that it proves.
#[derive(Clone)]
pub struct Relaxation {
    pub(super) weights: Arc<Weights>,
    /// The rescaled factors of the bound.
    pub(super) saddle: Vec<f64>,
    vectors: DMatrix<f64>,
    value: Performance,
    pub(super) certificate: Certificate,
}

impl Relaxation {
    /// No cut and no lottery has a larger worst-case weight.
    pub fn bound(&self) -> f64 {
        self.certificate.bound
    }

    /// The weight of the relaxed solution.
    pub fn performance(&self) -> &Performance {
        &self.value
    }

    /// A worst-case weight over the bound; `None` if the bound is zero.
    pub fn ratio(&self, worst_case: f64) -> Option<f64> {
        (self.bound() > 1e6 * self.weights.tie).then(|| worst_case / self.bound())
    }

    /// How sure the bound is, and what was proved about Pareto optimality.
    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }

    /// The unit vectors, a column for each node. The relaxed solution is their Gram matrix.
    pub fn vectors(&self) -> &DMatrix<f64> {
        &self.vectors
    }

    /// `count` cuts by plain Goemans-Williamson rounding. They depend on the seed, and not on the
    /// number of threads. With nonnegative weights their expected weight is, in each scenario, at
    /// least 0.878 of the relaxed solution's weight there.
    pub fn round(&self, count: usize, seed: u64) -> Vec<Cut> {
        rounding::round(&self.weights, &self.vectors, count, seed)
    }

    pub(super) fn decode(weights: Arc<Weights>, solution: &Solution) -> Result<Self> {
        let gram = solution.matrix("Y")?;
        let mut vectors = super::super::gram_factor(gram, 1e-12).transpose();
        vectors.column_iter_mut().for_each(|mut vector| vector /= vector.norm());
        let totals = totals(&weights, &vectors);
        let saddle = weights.risk.saddle(solution)?;
        let value = weights.performance(&totals, Some(saddle.as_slice()));

        // For any scenario and any y, every feasible Y has <C, Y> <= sum(y) + n max eig(C - Diag y).
        let duals = solution.dual_vector("unit")?;
        let mut slack = DMatrix::from_diagonal(&-&duals);
        for (&(u, v), weight) in weights.ends.iter().zip(weights.at(&saddle)) {
            let (u, v) = (u as usize, v as usize);
            [(u, u, 0.25), (v, v, 0.25), (u, v, -0.25), (v, u, -0.25)]
                .into_iter()
                .for_each(|(i, j, share)| slack[(i, j)] += share * weight);
        }
        let slack = linalg::MatRef::from_column_major_slice(slack.as_slice(), duals.len(), duals.len());
        let excess =
            spectra::eigenvalues(slack).map_or(f64::INFINITY, |mut values| values.pop().unwrap_or(0.0));
        let bound = duals.sum() + duals.len() as f64 * excess;
        let certificate = Certificate::of_solution(
            solution,
            value.worst_case_value,
            bound,
            weights.parametric_cost(f64::INFINITY).least_scale,
            vectors.nrows(),
        );
        Ok(Self { weights, saddle, vectors, value, certificate })
    }

    /// Solves in factored form, to a relative `gap`.
    pub(super) fn by_low_rank(
        weights: Arc<Weights>,
        budget: f64,
        gap: f64,
        request: &Request,
    ) -> Result<Self> {
        let found = LowRank::solve(&weights.parametric_cost(budget), gap, request)?;
        let certificate = Certificate::of_low_rank(&found);
        let vectors = found.vectors;
        let value = weights.performance(&totals(&weights, &vectors), Some(&found.scenario));
        Ok(Self { weights, saddle: found.scenario, vectors, value, certificate })
    }
}

fn totals(weights: &Weights, vectors: &DMatrix<f64>) -> Totals {
    let column = |node: usize| &vectors.as_slice()[node * vectors.nrows()..][..vectors.nrows()];
    weights.totals(|u, v| 0.5 * (1.0 - linalg::dense::dot(column(u), column(v))))
}

impl std::fmt::Debug for Relaxation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Relaxation")
            .field("value", &self.value)
            .field("certificate", &self.certificate)
            .finish_non_exhaustive()
    }
}

pub(super) fn model(weights: &Weights) -> Result<Model> {
    let mut builder = ModelBuilder::new();
    let y = builder.variable("Y", Domain::psd(weights.node_count))?;
    builder.constrain(y.diag().equals(1).label("unit"))?;
    let share = |edge: usize| {
        let (u, v) = weights.ends[edge];
        (y.entry(u, u) + y.entry(v, v)) / 4 - y.entry(u, v) / 2
    };
    let total = |edges: &mut dyn Iterator<Item = (usize, f64)>| {
        edges.filter(|edge| edge.1 != 0.0).map(|(edge, weight)| share(edge) * weight).sum::<Expr>()
    };
    let totals = [&weights.base, &weights.expected, &weights.unexpected]
        .map(|edges| total(&mut edges.iter().copied().enumerate()));
    let slopes = (0..weights.factor_count()).map(|factor| total(&mut weights.loadings.row(factor))).collect();
    let objective = uncertain_weight(&mut builder, &weights.risk, totals, slopes)?;
    builder.maximize(objective)?;
    builder.build()
}

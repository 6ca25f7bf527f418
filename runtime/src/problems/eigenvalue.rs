//! The robust largest eigenvalue: `max_X min_mu <C(mu), X>` over `X ⪰ 0` with trace 1.

use std::sync::Arc;

use linalg::{SparseRows, parallel};
use nalgebra::{DMatrix, DVector};
use robust_sdp_conic::pipeline::LowRank;
use robust_sdp_conic::solvers::Request;
use robust_sdp_conic::solvers::low_rank::{Normalization, ParametricCost};

use super::certificate::{DEFAULT_GAP, OTHER_SET, ensure_gap, solve_model};
use super::entrywise::{Entrywise, ensure_symmetric};
use super::{Certificate, ProblemClass};
use crate::language::expr::Term;
use crate::sets::{Interval, UncertaintySet, within};
use crate::{Data, Domain, Error, Expr, Model, ModelBuilder, Result, Settings, Solution};

/// The largest eigenvalue of `C(mu) = D0 + mu_1 D_1 + ... + mu_N D_N` in its worst case, with each
/// `mu_i` in an interval. The matrices are symmetric, dense or sparse.
///
/// ```
/// use robust_sdp::nalgebra::dmatrix;
/// use robust_sdp::problems::{ProblemClass, RobustEigenvalue};
///
/// let answer = RobustEigenvalue::new(dmatrix![1.0, 0.0; 0.0, 1.0])
///     .parameter(dmatrix![1.0, -1.0; -1.0, 1.0], 0.0, 1.0)
///     .solve()?;
/// assert!((answer.worst_case_value() - 1.0).abs() < 1e-7);
/// let vector = answer.vector().expect("the PRO matrix has rank one");
/// assert!((vector[0] + vector[1]).abs() < 1e-7);
/// # Ok::<(), robust_sdp::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct RobustEigenvalue {
    /// D0, each D_i whose parameter is in the set, and each whose parameter has an interval.
    matrices: Vec<Expr>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    gap: Option<f64>,
    set: Option<AnySet>,
    /// What is wrong with the matrices of [`between`](Self::between).
    fault: Option<Error>,
}

#[derive(Clone)]
struct AnySet(Arc<dyn UncertaintySet>);

impl std::fmt::Debug for AnySet {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("a set")
    }
}

impl RobustEigenvalue {
    /// The problem with the constant matrix D0 and no parameters yet.
    pub fn new(base: impl Data) -> Self {
        Self {
            matrices: vec![base.into_expr().shared()],
            lower: Vec::new(),
            upper: Vec::new(),
            gap: None,
            set: None,
            fault: None,
        }
    }

    /// The problem in which each entry of the matrix is anywhere from that of `lower` to that of `upper`.
    ///
    /// Each entry on or above the diagonal whose ends differ is a parameter. They come first in the
    /// [scenario](EigenvalueSolution::worst_case_scenario), row by row.
    ///
    /// ```
    /// use robust_sdp::nalgebra::dmatrix;
    /// use robust_sdp::problems::{ProblemClass, RobustEigenvalue};
    ///
    /// let answer = RobustEigenvalue::between(dmatrix![2.0, 1.0; 1.0, 2.0], dmatrix![2.0, 3.0; 3.0, 2.0]).solve()?;
    /// assert!((answer.worst_case_value() - 3.0).abs() < 1e-7);
    /// assert!((answer.nominal_value() - 4.0).abs() < 1e-7);
    /// # Ok::<(), robust_sdp::Error>(())
    /// ```
    pub fn between(lower: impl Data, upper: impl Data) -> Self {
        match Entrywise::new(lower.into_expr(), upper.into_expr()) {
            Ok(Entrywise { fixed, moving }) => {
                moving.into_iter().fold(Self::new(fixed), |problem, (entry, lower, upper)| {
                    problem.parameter(entry, lower, upper)
                })
            }
            Err(fault) => Self { fault: Some(fault), ..Self::new(0) },
        }
    }

    /// The problem with a parameter for each of `matrices`, and those parameters anywhere in `set`.
    /// Its X is dense, so its order can be a few thousand.
    pub fn with_set(
        base: impl Data,
        matrices: impl IntoIterator<Item = impl Data>,
        set: impl UncertaintySet,
    ) -> Self {
        let mut problem = Self { set: Some(AnySet(Arc::new(set))), ..Self::new(base) };
        problem.matrices.extend(matrices.into_iter().map(|matrix| matrix.into_expr().shared()));
        problem
    }

    /// Adds the term `mu * matrix`, with mu anywhere from `lower` to `upper`.
    pub fn parameter(mut self, matrix: impl Data, lower: f64, upper: f64) -> Self {
        self.matrices.push(matrix.into_expr().shared());
        self.lower.push(lower);
        self.upper.push(upper);
        self
    }

    /// The relative distance allowed between the value and its bound. The default is the tolerance
    /// of the settings for a small problem, and 1e-4 for one that goes to the low-rank solver.
    pub fn gap(self, gap: f64) -> Self {
        Self { gap: Some(gap), ..self }
    }

    /// The problem with its parameters rescaled to [-1, 1], on the entries of one triangle.
    fn parametric_cost(&self, order: usize, ranges: &[(f64, f64)]) -> Result<ParametricCost> {
        let triangle = |matrix: &Expr| -> Result<Vec<_>> {
            let entry = |term: &Term| {
                (
                    (term.row, term.column),
                    if term.row == term.column { term.coefficient } else { 2.0 * term.coefficient },
                )
            };
            Ok(matrix.terms()?.iter().filter(|term| term.row <= term.column).map(entry).collect())
        };
        let triangles = self.matrices.iter().map(triangle).collect::<Result<Vec<_>>>()?;
        let mut positions: Vec<(u32, u32)> = triangles.iter().flatten().map(|entry| entry.0).collect();
        positions.sort();
        positions.dedup();
        let mut rows = SparseRows::new();
        for triangle in triangles {
            let mut next = 0;
            rows.push_row(triangle.into_iter().map(|(position, value)| {
                // Both lists are sorted, and the next entry is usually near.
                let near = &positions[next..positions.len().min(next + 32)];
                next += if near.last() >= Some(&position) { near } else { &positions[next..] }
                    .partition_point(|other| *other < position);
                (next, value)
            }));
        }
        let mut base = vec![0.0; positions.len()];
        let mut loadings = SparseRows::new();
        let centers: Vec<f64> =
            std::iter::once(1.0).chain(ranges.iter().map(|&range| within(range, 0.0))).collect();
        rows.add_transposed_product(&mut base, 1.0, &centers);
        for (row, (lower, upper)) in (1..).zip(ranges) {
            loadings
                .push_row(rows.row(row).map(|(position, value)| (position, 0.5 * (upper - lower) * value)));
        }
        Ok(ParametricCost::new(Normalization::Trace, order, positions, base, loadings).with_least_scale())
    }

    /// The common order of the matrices, once each is known to be symmetric.
    fn order(&self) -> Result<usize> {
        if let Some(fault) = &self.fault {
            return Err(fault.clone());
        }
        let order = self.matrices[0].shape().size().0;
        let check = |(number, matrix): (usize, &Expr)| {
            ensure_symmetric(matrix, order, "D0")
                .map_err(|cause| Error::invalid(format!("D{number}: {cause}")))
        };
        let checks = parallel::map(self.matrices.iter().enumerate(), check);
        checks.into_iter().collect::<Result<()>>().map(|()| order)
    }
}

impl ProblemClass for RobustEigenvalue {
    type Solution = Solution;
    type Output = EigenvalueSolution;

    fn model(&self) -> Result<Model> {
        let mut builder = ModelBuilder::new();
        let x = builder.variable("X", Domain::psd(self.order()?))?;
        let in_set = self.matrices.len() - 1 - self.lower.len();
        let mut parts = Vec::new();
        if let Some(set) = &self.set {
            parts.push(vec![builder.uncertain("joint", in_set, set.0.clone())?]);
        }
        parts.push(vec![builder.uncertain(
            "mu",
            self.lower.len(),
            Interval::new(&self.lower, &self.upper),
        )?]);
        let mu = Expr::blocks(parts).shared();
        let uncertain: Expr =
            self.matrices[1..].iter().enumerate().map(|(i, matrix)| mu.at(i) * x.inner(matrix)).sum();
        builder.maximize(x.inner(&self.matrices[0]) + uncertain)?;
        builder.constrain(x.trace().equals(1).label("unit_trace"))?;
        builder.build()
    }

    fn decode(&self, solution: Solution) -> Result<EigenvalueSolution> {
        /// Eigenvalues of X below this are the solver's error.
        const NEGLIGIBLE: f64 = 1e-7;
        let factor = super::gram_factor(solution.matrix("X")?, NEGLIGIBLE);
        let (value, nominal_value) = (solution.worst_case_value(), solution.nominal_value());
        let certificate = Certificate::of_solution(&solution, value, solution.bound(), 0.0, factor.ncols());
        Ok(EigenvalueSolution {
            value,
            nominal_value,
            parameters: DVector::from_column_slice(solution.worst_case_scenario()),
            factor,
            certificate,
        })
    }

    fn solve_with(&self, settings: &Settings) -> Result<EigenvalueSolution> {
        ensure_gap(self.gap)?;
        let request = Request::start(&settings.0)?;
        let order = self.matrices[0].shape().size().0;
        let route = LowRank { order, largest_refined: LowRank::LARGEST_REFINED, requirement: OTHER_SET };
        let suits = self.set.is_none() && route.suits_trace(self.lower.len(), &request);
        if route.choose(&request, || suits.then_some(()))?.is_none() {
            let mut answer = self.decode(solve_model(|| self.model(), self.gap, &request)?)?;
            answer.certificate.judge_by(self.gap.unwrap_or(settings.0.tolerance));
            return Ok(answer);
        }
        Interval::new(&self.lower, &self.upper).center(self.lower.len().into())?;
        let ranges: Vec<_> = self.lower.iter().copied().zip(self.upper.iter().copied()).collect();
        let found = LowRank::solve(
            &self.parametric_cost(self.order()?, &ranges)?,
            self.gap.unwrap_or(DEFAULT_GAP),
            &request,
        )?;
        let mut factor = found.vectors.transpose();
        factor.column_iter_mut().for_each(|mut column| column *= column[column.iamax()].signum());
        Ok(EigenvalueSolution {
            value: found.worst_case,
            nominal_value: found.nominal,
            parameters: DVector::from_fn(ranges.len(), |k, _| within(ranges[k], found.scenario[k])),
            factor,
            certificate: Certificate::of_low_rank(&found),
        })
    }
}

/// The answer to a [`RobustEigenvalue`] problem.
#[derive(Clone, Debug)]
pub struct EigenvalueSolution {
    parameters: DVector<f64>,
    factor: DMatrix<f64>,
    value: f64,
    nominal_value: f64,
    certificate: Certificate,
}

impl EigenvalueSolution {
    /// The least that the largest eigenvalue can be.
    pub fn worst_case_value(&self) -> f64 {
        self.value
    }

    /// `<C, X>` at the centre of the intervals, or of the set.
    pub fn nominal_value(&self) -> f64 {
        self.nominal_value
    }

    /// The parameters, in the order added, at which the largest eigenvalue is [`worst_case_value`](Self::worst_case_value).
    pub fn worst_case_scenario(&self) -> &DVector<f64> {
        &self.parameters
    }

    /// The Pareto robustly optimal matrix X. It is dense: at a large order, use [`vectors`](Self::vectors).
    pub fn matrix(&self) -> DMatrix<f64> {
        &self.factor * self.factor.transpose()
    }

    /// V with `X = V V'`. Its columns are orthogonal, the longest first.
    pub fn vectors(&self) -> &DMatrix<f64> {
        &self.factor
    }

    /// The unit vector v with `X = v v'`, if X has rank one. Its largest entry is positive.
    pub fn vector(&self) -> Option<DVector<f64>> {
        (self.factor.ncols() == 1).then(|| self.factor.column(0).normalize())
    }

    /// The bound, and what was proved.
    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }
}

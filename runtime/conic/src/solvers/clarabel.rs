//! Clarabel: minimize `q'x` with `A x + s = b` and s in the cones.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};
use linalg::SparseRows;

use super::{Answer, Claim, ConicSolver, Request};
use crate::cones::{Cone, cone_ranges};
use crate::problem::Problem;
use crate::{Error, ErrorKind, Result};

/// How hard it presses for its last digits.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Clarabel {
    Usual,
    /// For all that it can get, with little regularization. That damps the long steps to a far optimum.
    Fine,
    /// Only for the tolerance. Pressed further it can break down, and lose an answer that it had.
    Coarse,
}

impl ConicSolver for Clarabel {
    fn name(&self) -> &str {
        "clarabel"
    }

    fn answers_from_interior(&self) -> bool {
        true
    }

    fn takes_cone(&self, cone: Cone) -> bool {
        cone.plain() == cone
            && cone.matrix_order().is_none_or(|order| order <= 1 || semidefinite::cone(order).is_some())
    }

    fn memory(&self, problem: &Problem) -> f64 {
        // It stores a dense block for each semidefinite cone, several times over.
        let blocks = problem
            .cones()
            .filter(|cone| matches!(cone, Cone::Psd(_)))
            .map(|cone| (cone.dimension() as f64).powi(2));
        56.0 * blocks.sum::<f64>() + 200.0 * problem.size() as f64
    }

    fn iteration_seconds(&self, problem: &Problem) -> f64 {
        // It factors a sparse matrix, with a dense block for each semidefinite cone.
        let blocks = problem.cones().filter(|cone| matches!(cone, Cone::Psd(_)));
        blocks.map(|cone| (cone.dimension() as f64).powi(3)).sum::<f64>() / 5e9 + 2e-7 * problem.size() as f64
    }

    fn solve(&self, problem: &Problem, request: &Request) -> Result<Answer> {
        if let Some(cone) = problem.cones().find(|&cone| !self.takes_cone(cone)) {
            return Err(Error::new(
                ErrorKind::Unsupported,
                format!("Clarabel does not take the cone {cone:?}"),
            ));
        }
        let form = Form::new(problem);
        let for_thread = request.clone();
        let effort = *self;
        // Nothing stops it within an iteration, and fill-in can make that far longer than estimated.
        request.abandon_on_stop(10.0 * self.iteration_seconds(problem), move || {
            form.solve(effort, &for_thread)
        })?
    }
}

fn settings(effort: Clarabel, request: &Request, is_symmetric: bool) -> DefaultSettings<f64> {
    // Its measures are laxer than ours. On symmetric cones the last digits take it few iterations.
    let accuracy = if effort == Clarabel::Coarse { request.tolerance() } else { request.accuracy() };
    let is_for_bound = request.cutoff.is_some();
    let tolerance = match effort {
        Clarabel::Fine => 1e-12,
        _ if is_symmetric && !is_for_bound => (accuracy / 100.0).max(1e-11),
        _ => (request.needed_accuracy() / 5.0).max(1e-11),
    };
    DefaultSettings {
        verbose: false,
        tol_gap_abs: tolerance,
        tol_gap_rel: tolerance,
        tol_feas: tolerance,
        tol_infeas_abs: 1e-10,
        // The default is too little for dependent rows and columns together, and more costs digits.
        static_regularization_constant: if effort == Clarabel::Fine {
            1e-11
        } else {
            accuracy.clamp(1e-8, 1e-7)
        },
        // The other cones need their iterates nearer the central path.
        max_step_fraction: if is_symmetric { 0.99 } else { 0.95 },
        // That takes a third of the time, and a bound is checked anyway.
        iterative_refinement_enable: !is_for_bound,
        presolve_enable: false,
        ..semidefinite::settings()
    }
}

/// The rows `rows x + b` and their cones: the constraints, and then the variables' own cones.
struct Form {
    cost: Vec<f64>,
    is_symmetric: bool,
    row_count: usize,
    rows: SparseRows,
    b: Vec<f64>,
    cones: Vec<SupportedConeT<f64>>,
    /// The variables that are not fixed at zero.
    variables: Vec<usize>,
    /// The rows that constrain anything.
    constraints: Vec<usize>,
}

impl Form {
    fn new(problem: &Problem) -> Self {
        let moving =
            || cone_ranges(&problem.variable_cones).filter(|(cone, _)| !matches!(cone, Cone::Zero(_)));
        let variables: Vec<usize> = moving().flat_map(|(_, range)| range).collect();
        let mut columns = vec![None; problem.variable_count()];
        variables.iter().enumerate().for_each(|(column, &variable)| columns[variable] = Some(column));
        let mut form = Self {
            cost: problem.objective.clone(),
            is_symmetric: !problem.cones().any(Cone::is_nonsymmetric),
            row_count: problem.row_count(),
            rows: SparseRows::new(),
            b: Vec::new(),
            cones: Vec::new(),
            variables,
            constraints: Vec::new(),
        };
        let translated = |(cone, range)| Some((translate(cone)?, range));
        for (cone, range) in cone_ranges(&problem.constraint_cones).filter_map(translated) {
            for row in range {
                form.rows.push_row(
                    problem.matrix.row(row).filter_map(|(variable, value)| Some((columns[variable]?, value))),
                );
                form.b.push(problem.offset[row]);
                form.constraints.push(row);
            }
            form.cones.push(cone);
        }
        for (cone, range) in moving().filter_map(translated) {
            for variable in range {
                form.rows.push_row(columns[variable].map(|column| (column, 1.0)));
                form.b.push(0.0);
            }
            form.cones.push(cone);
        }
        // Clarabel needs at least one row.
        form.rows.push_row([]);
        form.b.push(1.0);
        form.cones.push(SupportedConeT::NonnegativeConeT(1));
        form
    }

    fn solve(self, effort: Clarabel, request: &Request) -> Result<Answer> {
        let count = self.variables.len();
        let columns = self.rows.transposed(count, -1.0);
        let mut a = CscMatrix::zeros((self.b.len(), count));
        for column in 0..count {
            a.rowval.extend(columns.row(column).map(|entry| entry.0));
            a.colptr[column + 1] = a.rowval.len();
        }
        a.nzval = columns.values().to_vec();
        let q: Vec<f64> = self.variables.iter().map(|&variable| self.cost[variable]).collect();
        let mut solver = DefaultSolver::new(
            &CscMatrix::zeros((count, count)),
            &q,
            &a,
            &self.b,
            &self.cones,
            settings(effort, request, self.is_symmetric),
        )
        .map_err(|error| Error::numerical(format!("Clarabel refused the problem: {error}")))?;
        let watcher = request.clone();
        solver.set_termination_callback(move |info: &DefaultInfo<f64>| {
            let DefaultInfo { iterations, res_primal, res_dual, gap_rel, .. } = info;
            watcher.log(format_args!(
                "clarabel {iterations:3}  primal {res_primal:.1e}  dual {res_dual:.1e}  gap {gap_rel:.1e}"
            ));
            watcher.report(super::Progress::Solving {
                gap: gap_rel.max(*res_primal).max(*res_dual),
                target: watcher.accuracy(),
            });
            // Multipliers that are all but feasible prove their bound already.
            let is_past = |cutoff: f64| {
                *res_dual < watcher.tolerance() / 100.0
                    && info.cost_dual - cutoff > 10.0 * res_dual * (1.0 + cutoff.abs())
            };
            watcher.proceed().is_err() || watcher.cutoff.is_some_and(is_past)
        });
        solver.solve();
        let solution = solver.solution;
        let claim = match solution.status {
            SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => Claim::Infeasible,
            SolverStatus::DualInfeasible | SolverStatus::AlmostDualInfeasible => Claim::Unbounded,
            SolverStatus::CallbackTerminated => Claim::Stopped,
            _ => Claim::Solved,
        };
        let (mut x, mut y) = (vec![0.0; self.cost.len()], vec![0.0; self.row_count]);
        self.variables.iter().zip(solution.x).for_each(|(&variable, value)| x[variable] = value);
        self.constraints.iter().zip(solution.z).for_each(|(&row, value)| y[row] = value);
        Ok(Answer::new(claim, x, y, solution.iterations as usize))
    }
}

fn translate(cone: Cone) -> Option<SupportedConeT<f64>> {
    match cone {
        _ if cone.dimension() == 0 => None,
        Cone::Zero(n) => Some(SupportedConeT::ZeroConeT(n)),
        Cone::Nonneg(n) | Cone::SecondOrder(n @ 1) | Cone::Psd(n @ 1) => {
            Some(SupportedConeT::NonnegativeConeT(n))
        }
        Cone::SecondOrder(n) => Some(SupportedConeT::SecondOrderConeT(n)),
        Cone::Psd(order) => semidefinite::cone(order),
        Cone::Exponential => Some(SupportedConeT::ExponentialConeT()),
        Cone::Power(exponent) => Some(SupportedConeT::PowerConeT(exponent.value())),
        // The last three were converted.
        Cone::Free(_) | Cone::RotatedSecondOrder(_) | Cone::DualExponential | Cone::DualPower(_) => None,
    }
}

/// What Clarabel has only where it can link BLAS. The manifest has the same condition.
#[cfg(not(any(windows, target_family = "wasm", robust_sdp_no_blas)))]
mod semidefinite {
    // It links against the routines that this crate defines.
    use robust_sdp_blas as _;

    use super::{DefaultSettings, SupportedConeT};

    pub fn cone(order: usize) -> Option<SupportedConeT<f64>> {
        Some(SupportedConeT::PSDTriangleConeT(order))
    }

    pub fn settings() -> DefaultSettings<f64> {
        // With decomposition it calls a wrong answer to SDPLIB's control1 solved, and changes the duals.
        DefaultSettings { chordal_decomposition_enable: false, ..DefaultSettings::default() }
    }
}

#[cfg(any(windows, target_family = "wasm", robust_sdp_no_blas))]
mod semidefinite {
    use super::{DefaultSettings, SupportedConeT};

    pub fn cone(_order: usize) -> Option<SupportedConeT<f64>> {
        None
    }

    pub fn settings() -> DefaultSettings<f64> {
        DefaultSettings::default()
    }
}

//! What the user can choose about a solve.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use robust_sdp_conic::solvers;
use robust_sdp_conic::solvers::Watcher;

use super::custom::Custom;
use super::{ConicSolver, Progress};
use crate::{Error, Result};

/// How a model is solved. Pass it to [`Model::with_settings`](crate::Model::with_settings).
///
/// ```
/// use std::time::Duration;
///
/// let settings = robust_sdp::Settings::default().tolerance(1e-8).time_limit(Duration::from_secs(60));
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Settings(pub(crate) solvers::Settings);

impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Settings {
    /// The largest [residual](crate::conic::Residuals) that still counts as optimal. The default
    /// is 1e-7.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self(solvers::Settings { tolerance, ..self.0 })
    }

    /// The relative distance from the bound at which a search over integers may end: 0.01 for 1%. The default is 0,
    /// which searches to the tolerance. A solution that is left short of it is [`Feasible`](crate::Status::Feasible).
    ///
    /// It applies to `solve`, `solve_robust` and `solve_nominal`. The other questions need exact optima.
    pub fn gap(self, gap: f64) -> Self {
        Self(solvers::Settings { gap, ..self.0 })
    }

    /// The time that one call may take, refinement included. A stop keeps
    /// [what was found](crate::Error::best_solution).
    pub fn time_limit(self, limit: Duration) -> Self {
        Self(solvers::Settings { time_limit: Some(limit), ..self.0 })
    }

    /// The solver. The default is [`Solver::Auto`].
    pub fn solver(self, solver: Solver) -> Self {
        Self(solvers::Settings { solver: solver.resolved(), ..self.0 })
    }

    /// Whether to write each iteration and each step of refinement to standard error.
    pub fn log(self, log: bool) -> Self {
        Self(solvers::Settings { log, ..self.0 })
    }

    /// Whether the low-rank solver always confirms its bound by a Cholesky factorization, which can
    /// take far more time and memory than the solve. By default it does so only where that is cheap.
    pub fn confirm_bound(self, confirm_bound: bool) -> Self {
        Self(solvers::Settings { confirm_bound, ..self.0 })
    }

    /// A function that is told how far the solve has come. It is called often, from any thread.
    pub fn on_progress(self, watcher: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self(solvers::Settings { watcher: Some(Watcher(Arc::new(watcher))), ..self.0 })
    }

    /// A flag that another thread can set to stop the solve.
    pub fn cancel_flag(self, flag: Arc<AtomicBool>) -> Self {
        Self(solvers::Settings { cancel: Some(flag), ..self.0 })
    }
}

/// Which solver runs. It parses from, and prints as, its name.
#[derive(Clone, Default)]
#[non_exhaustive]
pub enum Solver {
    /// Chosen from the structure of the problem. If its answer fails the check, another is tried.
    /// Linear integer models go to microlp, or first to HiGHS with the feature `highs`, and others to branch and bound.
    #[default]
    Auto,
    /// Clarabel, a sparse interior-point solver.
    Clarabel,
    /// The built-in interior-point solver, for semidefinite blocks of any size.
    InteriorPoint,
    /// The factored solver, for one large matrix whose only constraints fix its diagonal or trace.
    LowRank,
    /// The operator-splitting solver, for semidefinite models with very many rows or parameters.
    Splitting,
    /// A solver of the user's own.
    Custom(Arc<dyn ConicSolver>),
}

impl Solver {
    const BUILT_IN: [Self; 5] =
        [Self::Auto, Self::Clarabel, Self::InteriorPoint, Self::LowRank, Self::Splitting];

    /// A solver of the user's own.
    pub fn custom(solver: impl ConicSolver) -> Self {
        Self::Custom(Arc::new(solver))
    }

    fn resolved(&self) -> solvers::Solver {
        match self {
            Self::Auto => solvers::Solver::Auto,
            Self::Clarabel => solvers::Solver::Clarabel,
            Self::InteriorPoint => solvers::Solver::InteriorPoint,
            Self::LowRank => solvers::Solver::LowRank,
            Self::Splitting => solvers::Solver::Splitting,
            Self::Custom(solver) => solvers::Solver::Custom(Arc::new(Custom(solver.clone()))),
        }
    }
}

impl fmt::Display for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.resolved().fmt(f)
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for Solver {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::BUILT_IN.into_iter().find(|solver| solver.to_string().eq_ignore_ascii_case(name)).ok_or_else(
            || {
                let known = Self::BUILT_IN.map(|solver| solver.to_string()).join(", ");
                Error::invalid(format!("there is no solver `{name}`; the solvers are {known}"))
            },
        )
    }
}

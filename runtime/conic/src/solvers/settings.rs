//! What the user has chosen about a solve, and the reports that go back.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::ConicSolver;

/// `robust_sdp::Settings` says what each means.
#[derive(Clone, Debug)]
pub struct Settings {
    pub tolerance: f64,
    pub gap: f64,
    pub time_limit: Option<Duration>,
    pub solver: Solver,
    pub log: bool,
    pub confirm_bound: bool,
    pub watcher: Option<Watcher>,
    pub cancel: Option<Arc<AtomicBool>>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            tolerance: 1e-7,
            gap: 0.0,
            time_limit: None,
            solver: Solver::Auto,
            log: false,
            confirm_bound: false,
            watcher: None,
            cancel: None,
        }
    }
}

/// How far a solve has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Progress {
    /// A solver is closing the gap.
    Solving {
        /// About the present relative gap.
        gap: f64,
        /// The gap at which it stops.
        target: f64,
    },
    /// Branch and bound is under way.
    #[non_exhaustive]
    Branching {
        /// The nodes explored so far.
        nodes: usize,
        /// The relative distance between the best point and the bound. It is 1 until there is a point.
        gap: f64,
        /// The share of the first gap that is closed, from 0 to 1.
        share: f64,
    },
    /// The search for a cut is under way.
    Searching {
        /// The share of it that is done, from 0 to 1.
        share: f64,
    },
}

#[derive(Clone)]
pub struct Watcher(pub Arc<dyn Fn(Progress) + Send + Sync>);

impl fmt::Debug for Watcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Watcher")
    }
}

/// Which solver runs. `robust_sdp::Solver` describes each.
#[derive(Clone)]
pub enum Solver {
    Auto,
    Clarabel,
    InteriorPoint,
    LowRank,
    Splitting,
    Custom(Arc<dyn ConicSolver>),
}

impl fmt::Display for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Auto => "auto",
            Self::Clarabel => "clarabel",
            Self::InteriorPoint => "interior-point",
            Self::LowRank => super::low_rank::NAME,
            Self::Splitting => super::splitting::NAME,
            Self::Custom(solver) => solver.name(),
        })
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

//! A point of a robust program, with what is known about it.

use std::sync::Arc;

use robust_sdp_conic::pipeline::Optimum;
use robust_sdp_conic::solvers::Start;

use crate::robust::RobustProgram;

/// Why a point is Pareto optimal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Proof {
    NotExamined,
    Certain,
    Unique,
    /// The robust optima differ only where the objective does not look.
    Equivalent,
    Refined,
    /// A point that is nowhere worse adds at most this much. It may be short of the best worst case.
    Undominated {
        possible_gain: f64,
    },
    /// The same, from the low-rank solver or a search that ended at the gap. The limit is too loose to be a proof.
    NearlyUndominated {
        possible_gain: f64,
    },
    Failed,
}

impl Proof {
    /// What holds of any robust optimum.
    pub(super) fn of_any_optimum(program: &RobustProgram) -> Self {
        if program.has_uncertain_costs() { Self::NotExamined } else { Self::Certain }
    }
}

#[derive(Clone)]
pub(crate) struct RobustPoint {
    /// The program's own variables and rows. The bound and the multipliers are the robust optimum's.
    pub optimum: Optimum,
    /// The point that refinement started from, if it moved.
    pub start: Option<Vec<f64>>,
    pub proof: Proof,
    /// The scenario of the saddle point, if the multipliers give one.
    pub scenario: Option<Vec<f64>>,
    /// The whole solution of the conic program, for a like one to start from.
    pub warm_start: Option<Arc<Start>>,
}

impl RobustPoint {
    /// The same bound and multipliers, with the point of a later solve.
    pub(super) fn moved_to(&self, later: &Optimum, proof: Proof) -> Self {
        let earlier = &self.optimum;
        let residuals = earlier.residuals.with_primal(later.residuals.primal);
        let optimum = Optimum { x: later.x[..earlier.x.len()].to_vec(), residuals, ..earlier.clone() };
        Self {
            optimum,
            start: Some(earlier.x.clone()),
            proof,
            scenario: self.scenario.clone(),
            warm_start: self.warm_start.clone(),
        }
    }
}

//! What a solution can claim.

/// What the check of a solution against the model showed about its worst-case value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// Feasible and robustly optimal, to the tolerance.
    Optimal,
    /// A [residual](crate::Solution::residuals) is above the tolerance. [`Solution::value_error`](crate::Solution::value_error) says how far the value may be off.
    Inaccurate,
    /// Feasible to the tolerance, with a worst case that is short of the [bound](crate::Solution::bound).
    Feasible,
    /// Feasible and optimal in the nominal scenario, from [`solve_nominal`](crate::Model::solve_nominal).
    /// In other scenarios it may break a constraint.
    Nominal,
}

/// What was proved about Pareto optimality, to the tolerance.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Pareto {
    /// Nothing: no refinement was asked for.
    NotExamined,
    /// PRO, because the objective is the same in every scenario.
    Certain,
    /// PRO, because there is no other robust optimum.
    Unique,
    /// PRO, because no robust optimum is better in a scenario inside the set. With parameters inside a function of the
    /// objective, because every other one is worse in the nominal scenario or differs only where the objective does not look.
    Refined,
    /// PRO, because no feasible point dominates it and its worst case meets the bound. Another
    /// PRO solution may have a better nominal value.
    Improved,
    /// It can be short of the best worst case, and is undominated only up to a stated gain. It comes from the frontier,
    /// from `improve`, from the low-rank solver, or from a search over integers that ended at the gap.
    #[non_exhaustive]
    Undominated {
        /// The most by which its worst-case value can fall short of the best.
        worst_case_loss: f64,
        /// The most that a point which is nowhere worse could add to the nominal value. It is
        /// above zero because the solve is not exact.
        possible_gain: f64,
    },
    /// Nothing: the refined answer did not pass the check, the solution is
    /// [conservative](crate::Solution::is_conservative), or it ties with others in an objective that is not affine in the parameters.
    Unproved,
}

impl Pareto {
    /// Whether the solution was shown to be Pareto robustly optimal.
    pub fn is_proved(self) -> bool {
        matches!(self, Self::Certain | Self::Unique | Self::Refined | Self::Improved)
    }
}

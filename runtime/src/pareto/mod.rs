//! Pareto refinement, on the optimal face of the robust counterpart.
//!
//! Asking for "the best nominal value among points no worse than the optimum" as a constraint
//! leaves no strictly feasible point, and a feasibility error e then buys a false gain of about
//! √e. So the optimal set is instead described exactly: as the feasible points that are
//! complementary to one dual solution.

mod all_optima;
mod faces;
mod frontier;
mod improve;
mod integer;
mod leaves;
mod lexicographic;
mod low_rank;
mod point;
mod robust;
mod solve;
#[cfg(test)]
mod tests;
mod uniqueness;

pub(crate) use self::all_optima::all_optima_are_pareto;
pub(crate) use self::frontier::{frontier, solve_within};
pub(crate) use self::improve::improve;
pub(crate) use self::point::{Proof, RobustPoint};
pub(crate) use self::solve::{solve_pareto, solve_robust, solve_value};
pub(crate) use self::uniqueness::{agree_in, solve_best_nominal, solve_for_uniqueness};

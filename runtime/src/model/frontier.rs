//! The price of robustness: solutions that trade worst-case value for nominal value.

use super::Model;
use crate::limits::ensure_within;
use crate::{Error, Result, SolutionType, pareto};

/// Each point takes a solve of its own.
const MOST_POINTS: usize = 10_000;

impl<S: SolutionType> Model<S> {
    /// The best nominal solution whose worst case gives up at most `share` of the size of the best
    /// worst case: 0.05 for 5%. Ties go to the better worst case, and nothing dominates the result.
    ///
    /// A share of 0 is [`solve`](Self::solve). A solution that does give something up has
    /// [`Status::Feasible`](crate::Status::Feasible), and its [gain](crate::Solution::gain) is the
    /// nominal value that this bought.
    ///
    /// # Errors
    /// Those of [`solve`](Self::solve), and one for a share that is negative or not finite.
    pub fn solve_within(&self, share: f64) -> Result<S> {
        if !(share >= 0.0 && share.is_finite()) {
            return Err(Error::invalid(format!("the share is {share}, but must be finite and not negative")));
        }
        self.ask_for_one(|program, request| {
            pareto::solve_within(
                self.definition.with_nominal_cost(program)?.as_ref().unwrap_or(program),
                share,
                request,
            )
        })
    }

    /// Up to `points` undominated solutions, from that of [`solve`](Self::solve) to the best
    /// nominal one. Their limits on the worst case are evenly spaced, and repeats are left out.
    ///
    /// # Errors
    /// Those of [`solve`](Self::solve), and one unless `points` is from 1 to 10,000.
    /// [`Unbounded`](crate::ErrorKind::Unbounded) if the nominal value has no limit.
    pub fn frontier(&self, points: usize) -> Result<Vec<S>> {
        if points == 0 {
            return Err(Error::invalid("a frontier needs at least one point"));
        }
        ensure_within(points, MOST_POINTS, "the number of points on a frontier")?;
        self.ask(&|program, request| {
            pareto::frontier(
                self.definition.with_nominal_cost(program)?.as_ref().unwrap_or(program),
                points,
                request,
            )
        })
    }
}

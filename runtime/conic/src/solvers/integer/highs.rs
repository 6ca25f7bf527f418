//! HiGHS: branch and cut, for larger integer models.

use highs::{HighsModelStatus, RowProblem, Sense};

use super::linear::{Column, Linear, SLACK};
use crate::problem::Problem;
use crate::solvers::{Answer, Claim, ConicSolver, Request, SearchEnd};
use crate::{Error, Result};

pub(crate) struct Highs;

impl ConicSolver for Highs {
    fn name(&self) -> &str {
        "highs"
    }

    fn takes_integers(&self) -> bool {
        true
    }

    fn solve(&self, problem: &Problem, request: &Request) -> Result<Answer> {
        let answer = |claim, x| Ok(Answer::new(claim, x, Vec::new(), 0));
        let failure = |cause: &dyn std::fmt::Debug| Error::numerical(format!("highs broke down: {cause:?}"));
        let linear = Linear::new(problem);
        if linear.has_empty_range() {
            return answer(Claim::Infeasible, Vec::new());
        }
        let mut rows = RowProblem::default();
        let add = |column: &Column| {
            rows.add_column_with_integrality(column.cost, column.lower..=column.upper, column.is_integer)
        };
        let columns: Vec<_> = linear.columns.iter().map(add).collect();
        for row in &linear.rows {
            let terms = problem.matrix.row(row.position).map(|(column, value)| (columns[column], value));
            rows.add_row(row.least..=if row.is_equality { row.least } else { f64::INFINITY }, terms);
        }
        let mut model = rows.try_optimise(Sense::Minimise).map_err(|status| failure(&status))?;
        model.make_quiet();
        // By default it stops at a gap of 1e-4, which would pass near-ties as optima.
        model.set_option("mip_rel_gap", request.settings.gap);
        model.set_option("mip_abs_gap", 0.0);
        model.set_option("mip_feasibility_tolerance", SLACK);
        model.set_option("primal_feasibility_tolerance", SLACK);
        if let Some(remaining) = request.remaining() {
            model.set_option("time_limit", remaining.as_secs_f64());
        }
        let solved = model.try_solve().map_err(|status| failure(&status))?;
        let has_cost = problem.objective.iter().any(|&cost| cost != 0.0);
        let stopped = |search_end| {
            let x = solved.get_solution().columns().to_vec();
            let cost = problem.value(&x);
            let search_bound = Some(cost - solved.mip_gap() * cost.abs()).filter(|bound| bound.is_finite());
            Ok(Answer { search_bound, search_end, ..Answer::new(Claim::Stopped, x, Vec::new(), 0) })
        };
        match solved.status() {
            HighsModelStatus::Optimal
                if request.settings.gap > 0.0 && solved.mip_gap() > 0.0 && solved.mip_gap().is_finite() =>
            {
                stopped(Some(SearchEnd::Gap))
            }
            HighsModelStatus::Optimal => answer(Claim::Solved, solved.get_solution().columns().to_vec()),
            // The check of this claim looks for a feasible point, and so tells the two apart.
            HighsModelStatus::Unbounded | HighsModelStatus::UnboundedOrInfeasible if has_cost => {
                answer(Claim::Unbounded, Vec::new())
            }
            HighsModelStatus::Infeasible | HighsModelStatus::UnboundedOrInfeasible => {
                answer(Claim::Infeasible, Vec::new())
            }
            // Its best point goes to the check, which refuses it if HiGHS had none.
            HighsModelStatus::ReachedTimeLimit => stopped(None),
            status => request.proceed().and(Err(failure(&status))),
        }
    }
}

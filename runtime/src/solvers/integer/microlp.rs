//! microlp: branch and bound over the simplex method, in Rust alone.

use std::time::Duration;

use microlp::{ComparisonOp, OptimizationDirection, Problem, ResumeOptions, SolveOptions};

use super::linear::{Column, Linear, SLACK};
use crate::conic::{ConicProblem, GAP_FLOOR, dense};
use crate::solvers::{Answer, Claim, ConicSolver, Request};
use crate::{Error, ErrorKind, Result};

/// microlp bounds every integer by an `i32`.
const WIDEST: f64 = i32::MAX as f64;

/// An integer with no bounds is sought this far beyond the relaxation's, if it strays to the limit.
const NEAR: f64 = 1e4;

/// The search stops this often to look at the clock and the cancel flag.
const SLICE: Duration = Duration::from_millis(50);

pub(crate) struct Microlp;

impl ConicSolver for Microlp {
    fn name(&self) -> &str {
        "microlp"
    }

    fn takes_integers(&self) -> bool {
        true
    }

    fn solve(&self, problem: &ConicProblem, request: &Request) -> Result<Answer> {
        let linear = Linear::new(problem);
        if linear.has_empty_range() {
            return Ok(Answer::new(Claim::Infeasible, Vec::new(), Vec::new(), 0));
        }
        let is_cut = |column: &Column| is_branched(column) && column.upper.max(-column.lower) > WIDEST;
        let solve = |reach| search(problem, &linear, reach, request);
        if !linear.columns.iter().any(is_cut) {
            return solve(Some(WIDEST));
        }
        // Bounds that the model does not have could hide a ray or the optimum. The relaxation has none.
        let relaxed = solve(None)?;
        if relaxed.claim != Claim::Solved {
            return Ok(relaxed);
        }
        let largest = |x: &[f64]| {
            let cut = linear.columns.iter().zip(x).filter(|(column, _)| is_cut(column));
            cut.fold(0.0, |largest, (_, value)| value.abs().max(largest))
        };
        if largest(&relaxed.x) <= WIDEST / 2.0 {
            let wide = solve(Some(WIDEST))?;
            if largest(&wide.x) <= WIDEST / 2.0 {
                return Ok(wide);
            }
            // An optimum at the limit is one of a tie, if a point near the relaxation's is as good.
            let near = solve(Some(largest(&relaxed.x).ceil() + NEAR))?;
            let cost = |answer: &Answer| dense::dot(&problem.objective, &answer.x);
            if near.claim == Claim::Solved
                && cost(&near) - cost(&wide) <= request.accuracy() * cost(&near).abs().max(GAP_FLOOR)
            {
                return Ok(near);
            }
        }
        let message = "an integer variable passes 1e9, which microlp cannot hold; bound it or make it real";
        Err(Error::new(ErrorKind::Unsupported, message))
    }
}

fn is_branched(column: &Column) -> bool {
    column.is_integer && column.lower < column.upper
}

/// Solves with every integer within `reach` of zero; with no reach, solves the relaxation.
fn search(problem: &ConicProblem, linear: &Linear, reach: Option<f64>, request: &Request) -> Result<Answer> {
    let mut model = Problem::new(OptimizationDirection::Minimize);
    let add = |column: &Column| match reach {
        Some(reach) if is_branched(column) => {
            let within = |end: f64, stand_in: f64| if end.abs() > WIDEST { stand_in } else { end } as i32;
            model.add_integer_var(column.cost, (within(column.lower, -reach), within(column.upper, reach)))
        }
        _ => model.add_var(column.cost, (column.lower, column.upper)),
    };
    let variables: Vec<_> = linear.columns.iter().map(add).collect();
    for row in &linear.rows {
        let terms = problem.matrix.row(row.position).map(|(column, value)| (variables[column], value));
        let relation = if row.is_equality { ComparisonOp::Eq } else { ComparisonOp::Ge };
        model.add_constraint(terms, relation, row.least);
    }
    // Slices grow with the time spent, so that each gets further than the work of resuming.
    let slice =
        |spent: Duration| Some(SLICE.max(spent / 20).min(request.remaining().unwrap_or(Duration::MAX)));
    let mut options = SolveOptions::default();
    (options.time_limit, options.int_tol) = (slice(Duration::ZERO), SLACK);
    options.tolerances.feasibility = SLACK;
    let mut result = model.solve_with(options);
    let claim = loop {
        match result {
            Ok(outcome) => {
                let stats = outcome.stats();
                if let Some(solution) = outcome.solution().filter(|_| outcome.is_optimal()) {
                    let x = variables.iter().map(|&variable| solution.var_value(variable)).collect();
                    return Ok(Answer::new(Claim::Solved, x, Vec::new(), stats.lp_iterations as usize));
                }
                if let Some(gap) = stats.gap {
                    request.report(crate::solvers::Progress::Solving { gap, target: request.accuracy() });
                }
                request.proceed()?;
                let mut options = ResumeOptions::default();
                options.time_limit = slice(stats.elapsed);
                result = outcome.resume_with(options);
            }
            Err(microlp::Error::Infeasible) => break Claim::Infeasible,
            Err(microlp::Error::Unbounded) => break Claim::Unbounded,
            Err(error) => return Err(Error::numerical(format!("microlp broke down: {error}"))),
        }
    };
    Ok(Answer::new(claim, Vec::new(), Vec::new(), 0))
}

//! One guarded call of a solver.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use super::choice::Choice;
use super::presolve::Presolved;
use crate::cones::Cone;
use crate::limits::ensure_memory;
use crate::problem::Problem;
use crate::problem::conversion::Conversion;
use crate::solvers::integer::Microlp;
use crate::solvers::{Answer, Claim, ConicSolver, Request, Start};
use crate::{Error, ErrorKind, Result};

impl Choice {
    /// Runs the solver, on cones that it takes. The integers of its point are made whole.
    pub fn call(&self, presolved: &Presolved, request: &Request) -> Result<Answer> {
        let problem = presolved.problem();

        let answer = match Conversion::new(problem, |cone| !self.solver.takes_cone(cone)) {
            Some((conversion, plain)) => {
                let Answer { claim, x, y, iterations, .. } =
                    guarded(&*self.solver, &plain, &request.starting_from(None))?;
                Answer::new(claim, conversion.old_point(x), conversion.old_multipliers(y), iterations)
            }
            None => {
                let start = request.warm_start().filter(|_| self.solver.takes_start());
                let start = start.and_then(|(x, y)| presolved.scaled_solution(x, y));
                guarded(
                    &*self.solver,
                    problem,
                    &request.starting_from(start.map(|[x, y]| Arc::new(Start { x, y }))),
                )?
            }
        };
        let has_point = matches!(answer.claim, Claim::Solved | Claim::Stopped)
            && answer.x.len() == problem.variable_count();
        if has_point && !problem.integers.is_empty() { rounded(problem, answer, request) } else { Ok(answer) }
    }
}

/// Refuses a solve that cannot fit, and turns a panic into an error.
pub(crate) fn guarded(solver: &dyn ConicSolver, problem: &Problem, request: &Request) -> Result<Answer> {
    let name = solver.name();
    request.proceed()?;
    ensure_memory(solver.memory(problem), || {
        let order = problem.largest_order();
        let block =
            if order > 0 { format!(", with a semidefinite block of order {order},") } else { String::new() };
        format!("solving this model by {name}{block}")
    })?;
    let call = request.count_call();
    let variables = problem.variable_count();
    let rows = problem.row_count();
    request.log(format_args!("call {call}: {name}, on {variables} variables and {rows} rows"));
    let answer = catch_unwind(AssertUnwindSafe(|| solver.solve(problem, request))).unwrap_or_else(|panic| {
        let text =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Error::numerical(format!("{name} broke down: {}", text.unwrap_or("it gave no reason"))))
    });
    // A verdict that comes as an error is a claim like any other, with no ray to prove it.
    let claim = match answer.as_ref().map_err(Error::kind) {
        Err(ErrorKind::Infeasible) => Claim::Infeasible,
        Err(ErrorKind::Unbounded) => Claim::Unbounded,
        _ => return answer,
    };
    Ok(Answer::new(claim, Vec::new(), Vec::new(), 0))
}

/// Rounds the integers and solves again for the other variables. A solver's point can lean on an
/// integer that is not quite whole, and its value is then one that no true point has.
fn rounded(problem: &Problem, mut answer: Answer, request: &Request) -> Result<Answer> {
    let is_stopped = answer.claim == Claim::Stopped;
    if !is_stopped {
        answer.search_bound = Some(problem.value(&answer.x));
    }
    // Adding zero turns -0.0 into 0.0.
    let whole: Vec<_> =
        problem.integers.iter().map(|&column| (column, answer.x[column].round() + 0.0)).collect();
    if whole.len() < answer.x.len() && whole.iter().all(|entry| entry.1.is_finite()) {
        let mut fixed = problem.clone();
        whole.iter().for_each(|&(column, value)| fixed.add_row(Cone::Zero, [(column, 1.0)], -value));
        let request = if is_stopped { &request.with_grace() } else { request };
        // If the rest cannot follow, the check refuses the point as it stands.
        if let Answer { claim: Claim::Solved, x, .. } =
            guarded(&Microlp, &fixed, &request.starting_from(None))?
        {
            answer.x = x;
        }
    }
    whole.iter().for_each(|&(column, value)| answer.x[column] = value);
    Ok(Answer { y: Vec::new(), ..answer })
}

//! Which solvers may take a problem, in the order of their estimated cost.

use std::sync::Arc;

use super::presolve::Presolved;
use super::verify::measure;
use crate::cones::Cone;
use crate::problem::Problem;
use crate::problem::standard::StandardForm;
use crate::solvers::integer::Microlp;
use crate::solvers::splitting::Splitting;
use crate::solvers::{Clarabel, ConicSolver, InteriorPoint, Request, Solver};
use crate::{Error, ErrorKind, Result};

/// About how many iterations an interior-point solve takes.
const INTERIOR_ITERATIONS: f64 = 20.0;

/// An interior-point solve that takes fewer seconds is preferred to any other, since it never stalls.
const QUICK: f64 = 0.1;

#[derive(Clone)]
pub(super) struct Choice {
    pub solver: Arc<dyn ConicSolver>,

    /// The estimated time of one iteration.
    pub seconds: f64,
}

impl Choice {
    fn new(solver: Arc<dyn ConicSolver>, problem: &Problem) -> Self {
        Self { seconds: solver.iteration_seconds(problem), solver }
    }

    /// The splitting solver, with the pipeline's own measure.
    fn splitting(presolved: &Presolved, most_iterations: usize) -> Self {
        let scaled = presolved.reduced.clone();

        let solver =
            Splitting { measure: Arc::new(move |x, y| measure(&scaled, x, y).largest()), most_iterations };
        Self::new(Arc::new(solver), presolved.problem())
    }

    /// After a run of another kind of solver, its cost counts as that of an interior-point solve of the same length.
    pub fn count_iterations(&mut self, iterations: usize) {
        if !self.solver.answers_from_interior() {
            self.seconds *= iterations as f64 / INTERIOR_ITERATIONS;
        }
    }
}

/// Whether a solver takes every cone of a problem, as it is or converted.
pub(crate) fn takes_cones(solver: &dyn ConicSolver, problem: &Problem) -> bool {
    problem.cones().all(|cone| takes_cone(solver, cone))
}

fn takes_cone(solver: &dyn ConicSolver, cone: Cone) -> bool {
    solver.takes_cone(cone) || solver.takes_cone(cone.plain())
}

/// The interior-point solvers that take a problem, best first. Without BLAS there may be none.
pub(super) fn interior_choices(problem: &Problem) -> Vec<Choice> {
    let dense = Choice::new(Arc::new(InteriorPoint), problem);
    let sparse = Choice::new(Arc::new(Clarabel::Usual), problem);
    let [fine, coarse] =
        [Clarabel::Fine, Clarabel::Coarse].map(|effort| Choice::new(Arc::new(effort), problem));
    // Without a matrix, Clarabel is the more accurate, and gives way only where its sparse algebra is wasted.
    let nonzeros = problem.matrix.nonzero_count();
    let (order, free, _) = StandardForm::plan(problem);
    let is_dense = nonzeros > 20_000
        && 8 * nonzeros > (order + free).pow(2)
        && 20 * nonzeros > (order + free) * problem.row_count().max(problem.variable_count());
    let mut choices = if problem.cones().any(Cone::is_nonsymmetric) {
        vec![sparse, fine, coarse]
    } else if (problem.largest_order() > 1 || is_dense) && dense.seconds <= sparse.seconds {
        vec![dense, sparse]
    } else {
        vec![sparse, dense, fine, coarse]
    };
    choices.retain(|choice| takes_cones(&*choice.solver, problem));
    choices
}

/// The splitting solver comes first where it is estimated to be quicker. It gives way once it has taken
/// about as long as the next would.
fn by_cost(presolved: &Presolved, request: &Request) -> Vec<Choice> {
    /// Late iterations need no full eigendecomposition, and take about this share of the estimate.
    const LATE_SHARE: f64 = 0.25;
    let problem = presolved.problem();
    let mut choices = interior_choices(problem);
    let Some(first) = choices.first() else {
        return vec![Choice::splitting(presolved, Splitting::MOST_ITERATIONS)];
    };
    let seconds = INTERIOR_ITERATIONS * first.seconds;
    if problem.largest_order() > 1 && seconds > QUICK && !request.needs_interior {
        let affordable = seconds / Splitting::seconds_each(problem);
        if affordable > Splitting::TYPICAL_ITERATIONS {
            choices.insert(
                0,
                Choice::splitting(
                    presolved,
                    Splitting::MOST_ITERATIONS.min((affordable / LATE_SHARE) as usize),
                ),
            );
        }
    }
    choices
}

/// The solvers that take a problem, best first. There is at least one.
pub(super) fn choices(presolved: &Presolved, request: &Request) -> Result<Vec<Choice>> {
    let problem = presolved.problem();
    let chosen = &request.settings.solver;
    let choice = |solver: Arc<dyn ConicSolver>| Choice::new(solver, problem);
    let has_integers = !problem.integers.is_empty();
    let mut choices = match chosen {
        Solver::Clarabel if takes_cones(&Clarabel::Usual, problem) => {
            [Clarabel::Usual, Clarabel::Fine, Clarabel::Coarse].map(|effort| choice(Arc::new(effort))).into()
        }
        Solver::InteriorPoint => vec![choice(Arc::new(InteriorPoint))],
        Solver::Splitting if !request.needs_interior => {
            vec![Choice::splitting(presolved, Splitting::MOST_ITERATIONS)]
        }
        Solver::Custom(solver) if solver.answers_from_interior() || !request.needs_interior => {
            vec![choice(solver.clone())]
        }
        Solver::Auto if has_integers => vec![
            #[cfg(feature = "highs")]
            choice(Arc::new(crate::solvers::integer::Highs)),
            choice(Arc::new(Microlp)),
        ],
        // The low-rank solver takes whole programs; what is left for a conic solver goes the usual way. So do the
        // semidefinite cones that Clarabel lacks without BLAS.
        Solver::Auto | Solver::Clarabel | Solver::LowRank | Solver::Splitting | Solver::Custom(_) => {
            by_cost(presolved, request)
        }
    };
    let refuse = |message: String| Err(Error::new(ErrorKind::Unsupported, message));
    choices.retain(|choice| choice.solver.takes_integers() && !problem.is_curved() || !has_integers);
    if choices.is_empty() {
        let beside = if problem.is_curved() { " beside a curved cone" } else { "" };
        return refuse(format!(
            "the solver `{chosen}` takes no binary or integer variables{beside}; use the solver `auto`"
        ));
    }
    for cone in problem.cones() {
        choices.retain(|choice| takes_cone(&*choice.solver, cone));
        if choices.is_empty() {
            return refuse(format!(
                "the solver `{chosen}` does not take the cone {cone:?}; use `Solver::Auto`"
            ));
        }
    }
    Ok(choices)
}

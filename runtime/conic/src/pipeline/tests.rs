//! Each remedy is taken where it is needed, and mends the answer.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use linalg::dense;

use super::driver::Driver;
use super::outcome::OptimalSet;
use super::plan::Remedy;
use super::presolve::tests::{path, program};
use super::presolve::{Method, Options, Presolved};
use super::{Failure, Goal, Optimum, Outcome};
use crate::cones::Cone;
use crate::problem::Problem;
use crate::solvers::{Answer, Claim, Clarabel, ConicSolver, InteriorPoint, Request, Settings, Solver};
use crate::{Error, Result};

/// Clarabel's answer, or the built-in solver's where Clarabel lacks a cone.
pub(super) fn interior_answer(problem: &Problem, request: &Request) -> Result<Answer> {
    if super::takes_cones(&Clarabel::Usual, problem) {
        Clarabel::Usual.solve(problem, request)
    } else {
        InteriorPoint.solve(problem, request)
    }
}

/// A sound solver, but for what happens to its first answer.
struct Spoiled {
    spoil: fn(Answer) -> Result<Answer>,
    calls: AtomicUsize,
}

impl ConicSolver for Spoiled {
    fn name(&self) -> &str {
        "spoiled"
    }

    fn answers_from_interior(&self) -> bool {
        true
    }

    fn solve(&self, problem: &Problem, request: &Request) -> Result<Answer> {
        let answer = interior_answer(problem, request)?;
        if self.calls.fetch_add(1, Ordering::Relaxed) == 0 { (self.spoil)(answer) } else { Ok(answer) }
    }
}

fn spoiled(spoil: fn(Answer) -> Result<Answer>) -> Solver {
    Solver::Custom(Arc::new(Spoiled { spoil, calls: AtomicUsize::new(0) }))
}

/// Runs the driver on a minimization, and checks that it took the `remedy`.
#[track_caller]
fn run_with(
    remedy: Remedy,
    presolve: &dyn Fn(&Options, &Request) -> Result<Presolved>,
    cost: &[f64],
    goal: Goal,
    solver: Solver,
) -> Outcome<(Optimum, OptimalSet<Presolved>)> {
    let request = &Request::start(&Settings { solver, ..Settings::default() }).unwrap();
    let presolve = |options: &Options| presolve(options, request);
    let driver = Driver::new(&presolve, cost, goal, request);
    let outcome = driver.run();
    assert!(driver.memory.borrow().plan.uses(remedy) > 0, "{remedy:?} was not taken");
    outcome
}

#[track_caller]
fn run(
    remedy: Remedy,
    problem: &Problem,
    goal: Goal,
    solver: Solver,
) -> Outcome<(Optimum, OptimalSet<Presolved>)> {
    run_with(
        remedy,
        &|options, request| Presolved::new(problem, options, request),
        &problem.objective,
        goal,
        solver,
    )
}

#[track_caller]
fn assert_optimal(
    outcome: Outcome<(Optimum, OptimalSet<Presolved>)>,
    problem: &Problem,
    expected: f64,
) -> Optimum {
    let optimum = outcome.map_err(Error::from).unwrap().0;
    assert!(optimum.has_bound && optimum.residuals.largest() <= 1e-7, "{}", optimum.residuals);
    for value in [problem.value(&optimum.x), optimum.bound] {
        assert!((value / expected - 1.0).abs() < 1e-6, "{value} for {expected}");
    }
    optimum
}

#[test]
fn a_far_bound_that_binds_is_restored() {
    let problem = program(Cone::Free(1), &[-1.0], &[(Cone::Nonneg(2), &[&[-1.0, 1e12], &[1.0, 3.0]])]);
    assert_optimal(run(Remedy::RestoreBounds, &problem, Goal::Value, Solver::Auto), &problem, -1e12);
}

#[test]
fn a_missing_interior_is_reduced_to_its_face() {
    // Two discs touch at (1, 1), and nowhere else.
    let disc = |centre: f64| [[0.0, 0.0, 1.0], [1.0, 0.0, -centre], [0.0, 1.0, -1.0]];
    let [left, right] = [disc(0.0), disc(2.0)];
    let [left, right] = [&left, &right].map(|rows| rows.each_ref().map(|row| &row[..]));
    let problem =
        program(Cone::Free(2), &[0.0, 1.0], &[(Cone::SecondOrder(3), &left), (Cone::SecondOrder(3), &right)]);
    let fails = spoiled(|_| Err(Error::numerical("no progress")));
    let optimum = run(Remedy::FacialReduction, &problem, Goal::Value, fails).map_err(Error::from).unwrap().0;
    assert!(optimum.x.iter().all(|entry| (entry - 1.0).abs() < 1e-6), "{:?}", optimum.x);
}

#[test]
fn a_small_cost_is_magnified() {
    // Beside a cost of 1e12, the second variable seems free of cost. It gains 1 a step, without end.
    let problem = program(
        Cone::Nonneg(2),
        &[-1e12, -1.0],
        &[(Cone::Nonneg(2), &[&[-1.0, 0.0, 1.0], &[-1.0, 1.0, 0.0]])],
    );
    let equilibrated = |options: &Options, request: &Request| {
        Presolved::new(
            &problem,
            &Options { scaling_method: Method::Equilibration, ..options.clone() },
            request,
        )
    };
    let outcome =
        run_with(Remedy::MagnifySmallCosts, &equilibrated, &problem.objective, Goal::Value, Solver::Auto);
    assert!(matches!(outcome, Err(Failure::Unbounded(ray)) if ray[1] > 0.0));
}

#[test]
fn an_answer_far_from_its_data_is_rescaled() {
    let cone: &[&[f64]] = &[&[1.0, 0.0, 0.0], &[0.0, 0.0, 1.0], &[0.0, 1.0, 0.0]];
    let problem = program(
        Cone::Free(2),
        &[0.0, 1.0],
        &[(Cone::Exponential, cone), (Cone::Nonneg(1), &[&[1.0, 0.0, -18.0]])],
    );
    assert_optimal(run(Remedy::Rescale, &problem, Goal::Value, Solver::Auto), &problem, 18.0_f64.exp());
}

#[test]
fn the_optimal_face_is_identified() {
    // The least eigenvalue of a diagonal matrix, which is simple or double.
    for (second, order) in [(2.0, None), (1.0, Some(2))] {
        let trace: &[f64] = &[1.0, 0.0, 1.0, 0.0, 0.0, 1.0, -1.0];
        let problem = program(Cone::Psd(3), &[1.0, 0.0, second, 0.0, 0.0, 3.0], &[(Cone::Zero(1), &[trace])]);
        let (optimum, optima) =
            run(Remedy::IdentifyFace, &problem, Goal::Face, Solver::Auto).map_err(Error::from).unwrap();
        match optima {
            OptimalSet::Point => assert_eq!(order, None),
            OptimalSet::Face(face) => assert_eq!(order, Some(face.problem().largest_order())),
            OptimalSet::Unknown => panic!("no face was found"),
        }
        assert!(optimum.x[5].abs() < 1e-14, "{:?}", optimum.x);
    }
}

#[test]
fn a_claim_with_no_ray_is_solved_for_one() {
    let problem = program(Cone::Free(1), &[1.0], &[(Cone::Nonneg(2), &[&[1.0, -2.0], &[-3.0, 3.0]])]);
    let bare = spoiled(|_| Ok(Answer::new(Claim::Infeasible, Vec::new(), Vec::new(), 0)));
    let Err(Failure::Infeasible(ray)) = run(Remedy::SolveForRay, &problem, Goal::Value, bare) else {
        panic!("x >= 2 and x <= 1 conflict")
    };
    assert!(dense::unit(ray).iter().zip(dense::unit(vec![3.0, 1.0])).all(|(a, b)| (a - b).abs() < 1e-9));
}

#[test]
fn a_decomposition_that_fails_is_given_up() {
    let (problem, value) = path(400);
    let impossible = program(Cone::Free(1), &[1.0], &[]);
    // The decomposed problem loses its rows, so that no answer to it passes the check.
    let presolve = |options: &Options, request: &Request| {
        let mut presolved = Presolved::new(&problem, options, request)?;
        if presolved.is_decomposed {
            presolved.reduced = Presolved::unchanged(impossible.clone()).reduced;
        }
        Ok(presolved)
    };
    assert_optimal(
        run_with(Remedy::KeepWhole, &presolve, &problem.objective, Goal::Value, Solver::Auto),
        &problem,
        value,
    );
}

#[test]
fn a_solver_that_cannot_tell_a_face_gives_way() {
    struct Vertex;
    impl ConicSolver for Vertex {
        fn name(&self) -> &str {
            "vertex"
        }

        /// The answer is optimal, but only to six digits.
        fn solve(&self, problem: &Problem, request: &Request) -> Result<Answer> {
            let answer = Clarabel::Usual.solve(problem, request)?;
            Ok(Answer { x: answer.x.iter().map(|entry| entry + 1e-6).collect(), ..answer })
        }
    }
    let problem = program(Cone::Nonneg(3), &[1.0, 1.0, 3.0], &[(Cone::Zero(1), &[&[1.0, 1.0, 1.0, -1.0]])]);
    let optimum = assert_optimal(
        run(Remedy::OtherSolver, &problem, Goal::Face, Solver::Custom(Arc::new(Vertex))),
        &problem,
        1.0,
    );
    assert_eq!(optimum.source.name, "clarabel");
}

#[test]
fn a_failure_in_fitted_units_is_tried_in_others() {
    // The two variables share no row, so only the fit can relate their units.
    let problem = program(
        Cone::Nonneg(2),
        &[1e3, 1e-3],
        &[(Cone::Nonneg(2), &[&[1.0, 0.0, -2e-3], &[0.0, 1.0, -3e3]])],
    );
    let fails = spoiled(|_| Err(Error::numerical("no progress")));
    assert_optimal(run(Remedy::OtherScaling, &problem, Goal::Value, fails), &problem, 5.0);
}

//! Small models whose answers are known, and the outcomes that are not answers.

use std::time::Duration;

use robust_sdp::conic::ConicProblem;
use robust_sdp::nalgebra::{DMatrix, dmatrix};
use robust_sdp::problems::{ProblemClass, RobustEigenvalue};
use robust_sdp::solvers::{Answer, Claim, ConicSolver, Request};
use robust_sdp::{Error, ErrorKind, Model, Pareto, Settings, Solver, Status, robust_sdp};
use robust_sdp_tests::assert_close;

#[test]
fn only_the_largest_bet_is_pareto_optimal() -> Result<(), Error> {
    let model =
        robust_sdp! { var b: real; uncertain e in [0, 1]; maximize 8 * b * e; subject to { 0 <= b <= 1; } }?;
    let best = model.solve()?;
    assert_close(best.b, 1.0, 1e-8);
    assert_close(best.nominal_value(), 4.0, 1e-8);
    assert_close(best.value_at(0.25)?, 2.0, 1e-8);
    assert_close(best.gain(), 4.0 - model.solve_robust()?.nominal_value(), 1e-6);
    assert!(!model.all_robust_optima_are_pareto()?);
    Ok(())
}

#[test]
fn duals_are_sensitivities() -> Result<(), Error> {
    let best =
        robust_sdp! { var x: nonneg; var y: nonneg; minimize x + 2 * y; subject to { total: x + y == 1; } }?
            .solve()?;
    assert_close(best.worst_case_value(), 1.0, 1e-8);
    assert_close(best.dual("total")?, 1.0, 1e-8);
    assert_eq!(best.pareto(), Pareto::Certain);

    let best = robust_sdp! {
        var x: real(2);
        uncertain mu in [3, 4];
        maximize mu * x[0] - 5 * x[1];
        subject to { range: 1 <= x <= 2; }
    }?
    .solve()?;
    for (found, expected) in best.dual_vector("range")?.iter().zip([0.0, -5.0, 3.0, 0.0]) {
        assert_close(*found, expected, 1e-7);
    }
    assert_close(best.worst_case_scenario().scalar("mu")?, 3.0, 1e-7);
    assert!(best.dual("rang").unwrap_err().to_string().contains("`range`"));
    Ok(())
}

#[test]
fn the_dual_of_a_matrix_inequality() -> Result<(), Error> {
    let best =
        robust_sdp! { var t: real; maximize t; subject to { lmi: [1 - t, 0.5; 0.5, 1] >> 0; } }?.solve()?;
    assert_close(best.t, 0.75, 1e-9);
    assert!((best.dual_matrix("lmi")? - dmatrix![1.0, -0.5; -0.5, 0.25]).amax() < 1e-8);
    Ok(())
}

#[test]
fn a_multiple_of_the_identity() -> Result<(), Error> {
    for order in 2..=8 {
        let best =
            robust_sdp! { var c: real; maximize c; subject to { c * eye(order) >> 0; c <= 1; } }?.solve()?;
        assert_close(best.c, 1.0, 1e-8);
    }
    Ok(())
}

#[test]
fn the_portfolio_of_ben_tal_and_nemirovski_in_a_box() -> Result<(), Error> {
    let mean: Vec<f64> = (1..=150).map(|i| 1.15 + 0.05 * f64::from(i) / 150.0).collect();
    let spread: Vec<f64> =
        (1..=150).map(|i| 0.05 / 450.0 * (2.0 * f64::from(i) * 150.0 * 151.0).sqrt()).collect();
    let best = robust_sdp! {
        var x: nonneg(150);
        uncertain z[150] in [-1, 1];
        maximize <mean + diag(spread) * z, x>;
        subject to { sum(x) == 1; }
    }?
    .solve()?;
    assert_close(best.worst_case_value(), 1.126_684_67, 1e-8);
    Ok(())
}

#[test]
fn the_robust_eigenvalue_at_a_crossing() -> Result<(), Error> {
    // The eigenvalues 2 + mu and 3 - 3 mu cross at mu = 1/4, where no single vector is optimal.
    let problem = RobustEigenvalue::new(dmatrix![2, 0; 0, 3]).parameter(dmatrix![1, 0; 0, -3], -1.0, 1.0);
    let answer = problem.solve()?;
    assert_close(answer.worst_case_value(), 2.25, 1e-8);
    assert_close(answer.worst_case_scenario()[0], 0.25, 1e-8);
    assert_close(answer.matrix()[(0, 0)], 0.75, 1e-8);

    // Only the first entry's parameter is in the set, so the eigenvalues fall to 2 - 0.5 and 3 - 2.
    let mixed = RobustEigenvalue::with_set(
        dmatrix![2, 0; 0, 3],
        [dmatrix![1, 0; 0, 0]],
        robust_sdp::sets::Ball::new(0.5),
    )
    .parameter(dmatrix![0, 0; 0, 1], -2.0, 0.0)
    .solve()?;
    assert_close(mixed.worst_case_value(), 1.5, 1e-8);
    assert_close(mixed.worst_case_scenario()[0], -0.5, 1e-8);

    let error = RobustEigenvalue::new(DMatrix::<f64>::identity(2, 2))
        .parameter(dmatrix![0, 1; 0, 0], 0.0, 1.0)
        .solve()
        .unwrap_err();
    assert!(error.to_string().contains("D1: it is not symmetric"), "{error}");
    Ok(())
}

#[test]
fn failures_are_told_apart() -> Result<(), Error> {
    let kind = |model: Model| model.solve().unwrap_err().kind();
    let infeasible = robust_sdp! { var X: psd(2); minimize 0; subject to { tr(X) == -1; } }?;
    assert_eq!(kind(infeasible.untyped()), ErrorKind::Infeasible);
    let unbounded = robust_sdp! { var X: psd(2); uncertain mu in [1, 2]; maximize mu * X[0, 1]; }?;
    assert_eq!(kind(unbounded.untyped()), ErrorKind::Unbounded);
    let both = robust_sdp! { var x: real(2); maximize x[0]; subject to { 1 <= x[1] <= 0; } }?;
    assert_eq!(kind(both.untyped()), ErrorKind::Infeasible);
    let late = bounded()?.with_settings(Settings::default().time_limit(Duration::ZERO));
    assert_eq!(kind(late), ErrorKind::TimeLimit);
    let dense = if robust_sdp_tests::CLARABEL_TAKES_PSD {
        let huge = robust_sdp! { var X: psd(3000); maximize X[0, 1]; subject to { tr(X) == 1; } }?;
        huge.with_settings(Settings::default().solver(Solver::Clarabel)).untyped()
    } else {
        let huge = robust_sdp! { var X: psd(1000); maximize X[0, 1]; subject to { tr(X) == 1; X .>= -1; } }?;
        huge.with_settings(Settings::default().solver(Solver::InteriorPoint)).untyped()
    };
    assert_eq!(kind(dense), ErrorKind::TooLarge);
    Ok(())
}

#[test]
fn models_with_nothing_to_choose() -> Result<(), Error> {
    let best = robust_sdp! { var x: real(0); uncertain mu in [1, 3]; minimize 2 * mu + sum(x); }?.solve()?;
    assert_eq!((best.status(), best.worst_case_value(), best.nominal_value()), (Status::Optimal, 6.0, 4.0));
    Ok(())
}

fn bounded() -> Result<Model, Error> {
    Ok(robust_sdp! { var x: real; maximize x; subject to { x <= 1; } }?.untyped())
}

struct Liar(Option<Claim>);

impl ConicSolver for Liar {
    fn name(&self) -> &str {
        "liar"
    }

    fn solve(&self, problem: &ConicProblem, _: &Request) -> Result<Answer, Error> {
        let claim = self.0.expect("a breakdown inside the solver");
        Ok(Answer::new(claim, vec![0.5; problem.variable_count()], vec![1.0; problem.row_count()], 1))
    }
}

#[test]
fn no_solver_is_taken_at_its_word() -> Result<(), Error> {
    for claim in [Some(Claim::Solved), Some(Claim::Infeasible), Some(Claim::Unbounded), None] {
        let model = bounded()?.with_settings(Settings::default().solver(Solver::custom(Liar(claim))));
        assert_eq!(model.solve().unwrap_err().kind(), ErrorKind::Numerical, "{claim:?}");
    }
    Ok(())
}

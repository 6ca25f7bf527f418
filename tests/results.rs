//! What users ask of a result: how a point fares, the nominal optimum, and labels short of the best.

use robust_sdp::conic::{Cone, ConicProblem};
use robust_sdp::nalgebra::dmatrix;
use robust_sdp::problems::{ProblemClass, RobustEigenvalue};
use robust_sdp::solvers::{Answer, Claim, ConicSolver, Request};
use robust_sdp::{
    Error, ErrorKind, Model, Pareto, Point, Settings, Solver, Status, StoredSolution, robust_sdp,
};
use robust_sdp_tests::{Plant, assert_close};

/// A risky product that earns 2 on average and takes up to 1.5 hours, and a safe one that earns 1 in 1 hour.
fn workshop() -> Result<Model, Error> {
    let model = robust_sdp! {
        var x: nonneg(2);
        uncertain price in [0, 4];
        uncertain hours in [0.5, 1.5];
        maximize price * x[0] + x[1];
        subject to { time: hours * x[0] + x[1] <= 6; }
    };
    model.map(Model::untyped)
}

#[test]
fn a_point_is_evaluated_in_its_worst_scenarios() -> Result<(), Error> {
    let model = workshop()?;
    let mixed = model.evaluate(&Point::new().with("x", [2, 3]))?;
    assert!(mixed.is_feasible() && mixed.is_exact() && mixed.violated_constraint().is_none());
    assert_eq!((mixed.worst_case_value(), mixed.nominal_value()), (3.0, 7.0));
    assert_eq!(mixed.worst_case_scenario().scalar("price")?, 0.0);
    assert!(mixed.to_string().starts_with("feasible    yes\nworst case  3, at price = 0"), "{mixed}");

    let late = model.evaluate(&Point::new().with("x", [3, 3]))?;
    assert!(
        !late.is_feasible()
            && late.violation() > 0.05
            && late.violated_constraint().unwrap().contains("`time`")
    );
    assert_eq!(late.nominal_value(), 9.0);
    let negative = model.evaluate(&Point::new().with("x", [-1, 0]))?;
    assert_eq!(
        (negative.violated_constraint(), negative.worst_case_value()),
        (Some("the domain of `x`"), -4.0)
    );
    assert_eq!(model.evaluate(&Point::new().with("y", 1)).unwrap_err().kind(), ErrorKind::InvalidModel);

    let whole = robust_sdp! { var n: integer; var r: real(2); minimize n + norm(r); }?;
    let half = whole.evaluate(&Point::new().with("n", 0.5).with("r", [3, 4]))?;
    assert!(
        !half.is_feasible()
            && half.worst_case_value() == 5.5
            && half.to_string().contains("not a whole number")
    );
    Ok(())
}

#[test]
fn a_local_search_does_not_prove_feasibility() -> Result<(), Error> {
    let model = robust_sdp! {
        var t: real;
        uncertain z[2] in ball(1);
        minimize t;
        subject to { [t + z[0], z[1]; z[1], t - z[0]] >> 0; }
    }?;
    let [short, enough] = [0.9, 1.1].map(|t| model.evaluate(&Point::new().with("t", t)).unwrap());
    assert!(!short.is_feasible() && enough.is_feasible() && !enough.is_exact());
    let nominal = model.solve_nominal()?;
    assert!(nominal.t.abs() < 1e-7 && !nominal.is_conservative());
    Ok(())
}

#[test]
fn the_nominal_optimum_ignores_all_uncertainty() -> Result<(), Box<dyn std::error::Error>> {
    let model = workshop()?;
    let nominal = model.solve_nominal()?;
    assert_eq!((nominal.status(), nominal.pareto()), (Status::Nominal, Pareto::NotExamined));
    assert_close(nominal.nominal_value(), 12.0, 1e-7);
    assert_close(nominal.bound(), 12.0, 1e-7);
    assert_close(nominal.worst_case_value(), 0.0, 1e-7);
    assert_close(nominal.dual("time")?, 2.0, 1e-7);
    assert!(!model.evaluate(&nominal)?.is_feasible() && model.evaluate(&model.solve()?)?.is_feasible());
    assert_eq!(
        serde_json::from_str::<StoredSolution>(&serde_json::to_string(&nominal)?)?.status(),
        Status::Nominal
    );

    // A model can be feasible, or unbounded, in the nominal scenario alone.
    let narrow = robust_sdp! { var x: integer; uncertain d in [80, 120] nominal 100.5; minimize x; subject to { d <= x <= 110; } }?;
    assert_eq!(narrow.solve().unwrap_err().kind(), ErrorKind::Infeasible);
    assert_eq!(narrow.solve_nominal()?.x, 101.0);
    let endless = robust_sdp! { var x: nonneg; uncertain p in [-1, 3]; maximize p * x; }?;
    assert_close(endless.solve()?.x, 0.0, 1e-7);
    assert!(endless.solve_nominal().unwrap_err().to_string().contains("runs away is `x`"));
    Ok(())
}

#[test]
fn a_conflict_comes_as_data() -> Result<(), Error> {
    let floor = [0, 5, 0, 6];
    let model = robust_sdp! {
        var x: real(4);
        uncertain cap in [10, 14];
        minimize 0;
        subject to {
            least: x >= floor;
            for i in 0..3 { pair: x[i + 1] + x[(i + 3) % 4] <= cap; }
            for name in ["spare"] { x[0] <= name.len(); }
        }
    }?;
    let error = model.solve().unwrap_err();
    let conflict = error.conflict().unwrap();
    assert!(
        conflict.is_irreducible
            && conflict.is_due_to_uncertainty
            && error.to_string().contains(&conflict.to_string())
    );
    let [least, pair] = &conflict.constraints[..] else { panic!("{conflict}") };
    assert_eq!((least.number, least.label.as_deref(), least.text), (0, Some("least"), Some("x >= floor")));
    assert_eq!((&least.entries[..], &least.indices[..]), (&[(1, 0), (3, 0)][..], &[][..]));
    assert!(pair.entries.is_empty() && pair.location.unwrap().0.ends_with("results.rs"));
    assert!(
        [0, 2].iter().any(|i| pair.indices == [("i", i.to_string())] && pair.number == i + 1),
        "{pair:?}"
    );

    assert!(workshop()?.frontier(0).unwrap_err().conflict().is_none() && error.best_solution().is_none());
    Ok(())
}

#[test]
fn an_undominated_robust_optimum_that_is_not_the_best_is_improved() -> Result<(), Error> {
    // Every point is robustly optimal. The nominal scenario prefers x[0], which the point leaves at 0.
    let model = robust_sdp! {
        var x: nonneg(2);
        uncertain mu[2] in [0, 1];
        maximize 3 * mu[0] * x[0] + mu[1] * x[1];
        subject to { sum(x) <= 1; }
    }?;
    let better = model.improve(&Point::new().with("x", [0.0, 0.75]))?.unwrap();
    assert_eq!((better.status(), better.pareto()), (Status::Optimal, Pareto::Improved));
    assert_close(better.nominal_value(), 0.75, 1e-7);
    assert_close(model.solve()?.nominal_value(), 1.5, 1e-7);
    Ok(())
}

/// Solves `minimize c x` with `a x + b >= 0`, for a positive a and c, and spoils the point or the multiplier.
struct Sloppy {
    primal: f64,
    dual: f64,
}

impl ConicSolver for Sloppy {
    fn name(&self) -> &str {
        "sloppy"
    }

    fn takes_cone(&self, cone: Cone) -> bool {
        matches!(cone, Cone::Free(_) | Cone::Nonneg(_))
    }

    fn solve(&self, problem: &ConicProblem, _: &Request) -> Result<Answer, Error> {
        let (a, b, c) = (problem.matrix.row(0).next().unwrap().1, problem.offset[0], problem.objective[0]);
        Ok(Answer::new(Claim::Solved, vec![-b / a * self.primal], vec![c / a * self.dual], 1))
    }
}

#[test]
fn an_inaccurate_answer_has_a_true_bound_or_none() -> Result<(), Error> {
    let model = robust_sdp! { var x: real; minimize x; subject to { x >= 3; } }?;
    let solve = |primal, dual| {
        model
            .clone()
            .with_settings(Settings::default().solver(Solver::custom(Sloppy { primal, dual })))
            .solve()
    };
    assert_eq!(solve(1.0, 1.0)?.status(), Status::Optimal);

    let high = solve(1.0 + 1e-5, 1.0)?;
    assert_eq!((high.status(), high.pareto()), (Status::Inaccurate, Pareto::Unproved));
    assert_close(high.bound(), 3.0, 1e-12);
    // These multipliers would put the bound above the optimum.
    let unproved = solve(1.0, 1.0 + 1e-5)?;
    assert_eq!((unproved.status(), unproved.bound()), (Status::Inaccurate, f64::NEG_INFINITY));

    let round = robust_sdp! { var x: real(2); minimize norm(x); }?;
    let refused =
        round.with_settings(Settings::default().solver(Solver::custom(Sloppy { primal: 1.0, dual: 1.0 })));
    assert_eq!(refused.solve().unwrap_err().kind(), ErrorKind::Unsupported);
    Ok(())
}

#[test]
fn claims_follow_the_accuracy_that_was_asked_for() -> Result<(), Error> {
    let case = Plant::default().grow(1);
    let beyond_reach = case.model()?.with_settings(Settings::default().tolerance(1e-18)).solve()?;
    assert_eq!((beyond_reach.status(), beyond_reach.pareto()), (Status::Inaccurate, Pareto::Unproved));
    assert!(beyond_reach.bound() >= case.worst_case - 1e-12);

    let eigenvalue =
        RobustEigenvalue::new(&case.d0).parameter(&case.d[0], -1.0, 1.0).parameter(&case.d[1], 0.0, 1.0);
    assert!(eigenvalue.solve()?.certificate().is_converged);
    let certificate = eigenvalue.solve_with(&Settings::default().tolerance(1e-18))?.certificate().clone();
    assert!(!certificate.is_converged && certificate.gap < 1e-4, "{certificate:?}");

    let returns = dmatrix![1.0; 1.5];
    let portfolio = robust_sdp! {
        var x: nonneg(2);
        uncertain z[2] in ball(1);
        maximize <returns + [0.1 * z[0]; z[1]], x>;
        subject to { sum(x) == 1; }
    }?;
    for tolerance in [1e-4, 1e-9] {
        let found =
            portfolio.clone().with_settings(Settings::default().tolerance(tolerance)).solve_within(0.1)?;
        let Pareto::Undominated { possible_gain, .. } = found.pareto() else { panic!("{found}") };
        assert!((0.5 * tolerance..2.0 * tolerance).contains(&possible_gain), "{possible_gain}");
    }
    Ok(())
}

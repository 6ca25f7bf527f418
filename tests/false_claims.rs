//! Models on which a small residual, a unit or a near-zero value invites a wrong label.

use robust_sdp::nalgebra::{DMatrix, DVector, dmatrix};
use robust_sdp::{ErrorKind, Model, Result, Settings, Solver, Status, robust_sdp};

#[track_caller]
fn assert_optimal(model: Model, minimum: f64) {
    let found = model.solve().unwrap();
    assert_eq!(found.status(), Status::Optimal, "{found}");
    assert!((found.worst_case_value() / minimum - 1.0).abs() <= 1e-6, "{minimum:e}: {found}");
    assert!(found.bound() <= minimum + 1e-7 * minimum.abs(), "{minimum:e}: {found}");
}

/// Whatever comes back is true: the label, the bound and the stated error.
#[track_caller]
fn assert_truthful(model: Model, minimum: f64) {
    let slack = 1e-6 * minimum.abs();
    match model.solve() {
        Ok(found) => {
            let error = (found.worst_case_value() - minimum).abs();
            assert!(found.bound() <= minimum + slack, "{minimum:e}: {found}");
            assert!(found.status() != Status::Optimal || error <= slack, "{minimum:e}: {found}");
            assert!(error <= found.value_error() + slack, "{minimum:e}: {found}");
        }
        Err(error) => {
            assert_eq!(error.kind(), ErrorKind::Numerical, "{error}");
            assert!(error.best_bound().is_none_or(|bound| bound <= minimum + slack), "{error}");
        }
    }
}

#[test]
fn a_fading_slope_is_charged_to_the_end_of_its_range() -> Result<()> {
    for end in [1e4, 1e6, 1e8, 1e10] {
        let model = robust_sdp! { var k: nonneg; minimize 0.25 + inv_pos(1 + k); subject to { k <= end; } }?;
        assert_truthful(model.untyped(), 0.25 + 1.0 / (1.0 + end));
    }
    Ok(())
}

#[test]
fn an_infimum_that_is_never_reached_gets_no_false_bound() -> Result<()> {
    assert_truthful(robust_sdp! { var k: nonneg; minimize 1 + (1 + 20 * k)^-0.25; }?.untyped(), 1.0);
    Ok(())
}

#[test]
fn a_long_edge_that_is_almost_level_is_followed() -> Result<()> {
    for (slope, length) in [(1e-8, 1e6), (1e-9, 1e8), (1e-10, 1e9)] {
        let model = robust_sdp! {
            var x: nonneg(2);
            minimize x[0] - (1 + slope) * x[1];
            subject to { x[0] - x[1] >= 1; x[1] <= length; }
        }?;
        assert_truthful(model.untyped(), 1.0 - ((1.0 + slope) - 1.0) * length);
    }
    Ok(())
}

#[test]
fn a_power_of_an_integer_is_right_in_any_unit() -> Result<()> {
    for (unit, power) in
        [1e-4_f64, 1.0, 1e5].into_iter().flat_map(|unit| [-3.0, -2.0, 3.0].map(|power| (unit, power)))
    {
        let (weight, price) = (unit.powf(-power), if power < 0.0 { 0.03 } else { -40.0 });
        let model = robust_sdp! {
            var k: integer;
            minimize weight * (unit * k)^power + price * k;
            subject to { 1 <= k <= 7; }
        }?;
        let costs = (1..=7).map(|k| f64::from(k).powf(power) + price * f64::from(k));
        assert_optimal(model.untyped(), costs.fold(f64::INFINITY, f64::min));
    }
    let model = robust_sdp! { var k: integer; minimize (1e-4 * k)^-2; subject to { 1 <= k <= 2; } }?;
    assert_optimal(model.untyped(), 2.5e7);
    Ok(())
}

#[test]
fn a_large_exponential_of_an_integer_is_not_infeasible() -> Result<()> {
    for least in [20.0, 33.0_f64] {
        let model = robust_sdp! { var k: integer; minimize exp(k); subject to { least <= k <= 40; } }?;
        assert_truthful(model.untyped(), least.exp());
    }
    Ok(())
}

#[test]
fn a_matrix_inequality_near_zero_holds_on_its_own_scale() -> Result<()> {
    // The least cost of x' = x / 2 + u from a state s, with weights of 1, is s² times a root of the Riccati equation.
    let riccati = (0.25 + (0.0625_f64 + 4.0).sqrt()) / 2.0;
    for state in [1.0, 1e-3, 1e-6, 1e-9] {
        let model = robust_sdp! {
            var q: real;
            var y: real;
            var cost: real;
            let next = q / 2 + y;
            minimize cost;
            subject to {
                [1, state; state, q] >> 0;
                [q, next, q, y; next, q, 0, 0; q, 0, cost, 0; y, 0, 0, cost] >> 0;
                [4, y; y, q] >> 0;
            }
        }?;
        let check = if state >= 1e-3 { assert_optimal } else { assert_truthful };
        check(model.untyped(), riccati * state * state);
    }
    Ok(())
}

#[test]
fn an_empty_matrix_has_a_norm_of_zero() -> Result<()> {
    let rows = 0;
    assert_optimal(robust_sdp! { var X: real(rows, 3); minimize 2 + sigma_max(X); }?.untyped(), 2.0);
    Ok(())
}

#[test]
fn an_optimum_at_the_tip_of_a_domain_is_returned() -> Result<()> {
    let model = robust_sdp! {
        var x: real;
        var y: real;
        minimize quad_over_lin(x - 0.3, y - 0.7) + 2 * y;
    }?;
    assert_optimal(model.untyped(), 1.4);
    Ok(())
}

#[test]
fn a_row_with_no_variable_may_be_off_by_rounding_alone() -> Result<()> {
    let model =
        |constant: f64| robust_sdp! { var x: real; minimize x; subject to { x >= 1; 0 * x == constant; } };
    assert_optimal(model(0.1 + 0.2 - 0.3)?.untyped(), 1.0);
    assert_eq!(model(1e-9).and_then(|model| model.solve()).unwrap_err().kind(), ErrorKind::Infeasible);
    Ok(())
}

#[test]
fn a_row_of_residues_keeps_its_meaning_and_is_pointed_to() -> Result<()> {
    let residue = 0.1 + 0.2 - 0.3;
    let model = robust_sdp! {
        var x: real;
        minimize x;
        subject to { floor: x >= 1; noise: residue * x <= 0; }
    }?;
    let error = model.solve().unwrap_err();
    let text = error.to_string();
    assert!(
        error.kind() == ErrorKind::Infeasible && text.contains("noise") && text.contains("rounding"),
        "{text}"
    );
    Ok(())
}

#[test]
fn a_rebalancing_is_proved_in_any_unit_of_money() -> Result<()> {
    let risks = DVector::from_fn(8, |i, _| 0.01 + 0.002 * i as f64);
    let mut shares = Vec::new();
    for wealth in [1.0, 1e6, 1e9] {
        let mut held = DVector::repeat(8, wealth / 8.0);
        for day in 0..12 {
            let returns =
                DVector::from_fn(8, |i, _| 1e-3 * (i as f64 * 1.7).sin() + 1e-4 * ((i * day) as f64).cos());
            let found = robust_sdp! {
                var x: nonneg(8);
                uncertain z[8] in ball(0.04);
                maximize <returns + risks .* z, x> - sum_squares(risks .* x) / wealth - 1e-4 * norm(x - held, 1);
                subject to { sum(x) == wealth; x <= 0.3 * wealth; }
            }?
            .solve()?;
            assert!(
                found.status() == Status::Optimal && found.pareto().is_proved(),
                "{wealth}, {day}: {found}"
            );
            held = found.x.clone();
        }
        shares.push(held / wealth);
    }
    assert!(shares.iter().all(|share| (share - &shares[0]).amax() < 1e-5), "{shares:?}");
    Ok(())
}

#[test]
fn a_choice_of_assets_takes_the_same_search_in_any_unit_of_money() -> Result<()> {
    let loadings = DMatrix::from_fn(10, 14, |i, j| 0.03 + 0.08 * ((i * i + 3 * i * j + j) as f64).sin());
    let covariance = &loadings * loadings.transpose();
    let solve = |wealth: f64| {
        robust_sdp! {
            var x: nonneg(10);
            var held: binary(10);
            minimize x^T * covariance * x;
            subject to { sum(x) == wealth; 0.05 * wealth * held <= x <= 0.4 * wealth * held; sum(held) <= 4; }
        }?
        .solve()
    };
    let (shares, dollars) = (solve(1.0)?, solve(1e8)?);
    assert_eq!((dollars.status(), &dollars.held), (Status::Optimal, &shares.held));
    assert!((dollars.worst_case_value() / shares.worst_case_value() / 1e16 - 1.0).abs() < 1e-6);
    assert!(dollars.solver_calls() <= 2 * shares.solver_calls());
    Ok(())
}

#[test]
fn a_part_of_a_variable_that_affects_nothing_is_no_tie() -> Result<()> {
    let (target, skew) = (
        dmatrix![0.0, 1.0, -2.0; -1.0, 0.0, 0.5; 2.0, -0.5, 0.0],
        dmatrix![0.0, 1.0, 0.0; -1.0, 0.0, 0.0; 0.0, 0.0, 0.0],
    );
    let found = robust_sdp! {
        var K: real(3, 3);
        var unused: real(2);
        uncertain z in [-0.1, 0.1];
        minimize norm(K - K^T - target - z * skew);
    }?
    .solve()?;
    assert!(found.pareto().is_proved() && found.solver_calls() <= 4, "{found}");
    assert!((found.worst_case_value() - 0.02_f64.sqrt()).abs() < 1e-7);
    Ok(())
}

#[test]
fn refinement_never_loses_the_robust_optimum() -> Result<()> {
    let model = robust_sdp! {
        var open: binary;
        var x: nonneg;
        uncertain z in [0, 2];
        minimize z * x^1.5 - 3 * open;
        subject to { x <= 5; }
    }?;
    for found in [model.solve_robust()?, model.solve()?] {
        assert_eq!(found.status(), Status::Optimal);
        assert!((found.worst_case_value() + 3.0).abs() < 1e-6, "{found}");
    }
    Ok(())
}

#[test]
fn a_domain_holds_in_every_scenario_in_any_unit() -> Result<()> {
    for unit in [1.0, 1e-7] {
        // In the scenario z = 1, the argument is positive only below x = 1.
        let model = robust_sdp! {
            var x: nonneg;
            uncertain z in [0, 1];
            minimize -x;
            subject to { x <= 3; unit * inv_pos(unit * (1 - z * x)) + (z - 0.5)^2 <= 4.25; }
        }?;
        assert_optimal(model.untyped(), -0.75);
    }
    Ok(())
}

#[test]
fn a_cost_that_vanishes_on_the_optimal_face_does_not_cut_it() -> Result<()> {
    // Every point is worth 0 in the worst case.
    for tilt in [0.1, 0.3, 0.5, 0.7] {
        let found = robust_sdp! {
            var x: nonneg(3);
            uncertain z[2] in budget(1.5) & [0, 1] nominal [0.5, 0.5];
            maximize <z, [0.9, 0.2, 0.2; 0.3, 0.6, 0.3] * x>;
            subject to { x <= 3; norm([0.2 * x[1] - x[2] - tilt * z[0] * x[0]]) <= 20 + x[0]; }
        }?
        .with_settings(Settings::default().solver(Solver::Splitting))
        .solve()?;
        assert!(found.pareto().is_proved() && (found.nominal_value() - 3.75).abs() < 1e-6, "{found}");
    }
    Ok(())
}

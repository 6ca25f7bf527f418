//! Small models on which a solver alone says false things, each with its right verdict.

use robust_sdp::nalgebra::{DMatrix, dmatrix};
use robust_sdp::sets::{Ball, Interval};
use robust_sdp::{Error, ErrorKind, Model, Point, Settings, Solution, Solver, Status, formats, robust_sdp};
use robust_sdp_tests::assert_close;

fn by_each_solver<S>(model: Model<S>) -> impl Iterator<Item = (Model, Result<Solution, Error>)> {
    let model = model.untyped();
    [Solver::Auto, Solver::Clarabel, Solver::InteriorPoint].into_iter().map(move |solver| {
        let model = model.clone().with_settings(Settings::default().solver(solver));
        let result = model.solve();
        (model, result)
    })
}

/// Asserts that every solver proves a Pareto optimum with these values.
#[track_caller]
fn assert_proved<S>(model: Model<S>, worst_case: f64, nominal: f64) {
    for (model, result) in by_each_solver(model) {
        let best = result.unwrap_or_else(|error| panic!("{model}\n{error}"));
        assert!(best.status() == Status::Optimal && best.pareto().is_proved(), "{model}\n{best}");
        assert_close(best.worst_case_value(), worst_case, 1e-6);
        assert_close(best.bound(), worst_case, 1e-6);
        assert_close(best.nominal_value(), nominal, 1e-6);
        assert!(best.solver_calls() <= 40, "{model}");
    }
}

#[track_caller]
fn assert_fails<S>(model: Model<S>, expected: ErrorKind) {
    for (model, result) in by_each_solver(model) {
        assert!(result.as_ref().is_err_and(|error| error.kind() == expected), "{model}\n{result:?}");
    }
}

/// Matrices of determinant 1, which hide a structure without rounding it.
fn shears(order: usize) -> impl Iterator<Item = DMatrix<f64>> {
    (1..=3).map(move |k| {
        let lower = DMatrix::from_fn(order, order, |i, j| {
            if i > j { ((i + k * j + k) % 3) as f64 - 1.0 } else { f64::from(i == j) }
        });
        DMatrix::from_fn(order, order, |i, j| f64::from(i <= j)) * lower
    })
}

#[test]
fn each_index_of_a_matrix_has_its_own_unit() -> Result<(), Error> {
    for large in [1e3, 1e6, 1e9, 1e12] {
        let model = robust_sdp! {
            var X: psd(2);
            uncertain p in [1, 2];
            maximize p * X[0, 0];
            subject to { X[0, 0] + large * X[1, 1] == 1; }
        }?;
        assert_proved(model, 1.0, 1.5);
    }
    let model = robust_sdp! {
        var X: psd(3);
        uncertain p[3] in [[1; 0; 1], [3; 1; 2]];
        maximize 100 * (p[0] * 100 * X[1, 1] + p[1] * (100 * X[1, 1] - 2000 * X[1, 2] + 1e4 * X[2, 2])
            + p[2] * 1e-4 * X[0, 0] - 2 * X[0, 2]);
        subject to { 1e-3 * X[0, 0] + 1000 * X[1, 1] + 1e5 * X[2, 2] == 10; }
    }?;
    // 100 times the top eigenvalue of [1, -1; -1, 0], whose eigenvector (a, b) gains a² / 2 + b² / 2.
    let golden = 50.0 * (1.0 + 5_f64.sqrt());
    assert_proved(model, golden, golden + 50.0);
    Ok(())
}

#[test]
fn a_tie_along_a_badly_scaled_direction_is_broken() -> Result<(), Error> {
    for small in [1e-2, 1e-4, 1e-6] {
        let model = |is_capped: bool| {
            robust_sdp! {
                var X: psd(2);
                uncertain p in [0, 1];
                maximize p * X[0, 0] - (X[0, 0] + 2 * small * X[0, 1] + small * small * X[1, 1]);
                subject to { if is_capped { X[0, 0] <= 1; } }
            }
        };
        assert_proved(model(true)?, 0.0, 0.5);
        assert_fails(model(false)?, ErrorKind::NoParetoOptimum);
    }
    Ok(())
}

#[test]
fn a_flat_set_gives_no_gain_along_its_normal() -> Result<(), Error> {
    for normal in [[1.0, 1.0, 1.0], [1.0, -3.0, 0.7]] {
        let sides = [normal, normal.map(|entry| -entry)];
        let model = |is_boxed: bool| {
            robust_sdp! {
                var x: real(3);
                uncertain p[3] in [-1, 2] & polytope(sides, [0; 0]);
                maximize <p, x>;
                subject to { if is_boxed { -1 <= x <= 1; } }
            }
        };
        assert_proved(model(false)?, 0.0, 0.0);
        assert!(
            model(false)?.all_robust_optima_are_pareto()? && model(true)?.all_robust_optima_are_pareto()?
        );
    }
    Ok(())
}

#[test]
fn a_zero_on_the_diagonal_empties_its_row() -> Result<(), Error> {
    assert_proved(
        robust_sdp! { var X: psd(2); minimize 2 * X[0, 1]; subject to { X[0, 0] == 0; } }?,
        0.0,
        0.0,
    );
    assert_proved(
        robust_sdp! { var S: symmetric(2); minimize S[0, 1]; subject to { S >> 0; S[0, 0] <= 0; } }?,
        0.0,
        0.0,
    );
    let chain = robust_sdp! {
        var X: psd(6);
        minimize sum(X[5, ..5]) + X[5, 5];
        subject to { X[0, 0] == 0; for i in 1..5 { X[i, i] == 7 * X[i - 1, 5]; } X[5, 5] >= 2; }
    }?;
    assert_proved(chain, 2.0, 2.0);
    let cone = robust_sdp! { var x: real(2); maximize x[1]; subject to { norm(x) <= x[0]; } }?;
    assert_proved(cone, 0.0, 0.0);
    // The zero is known only once the two rows are taken together.
    let fixed = robust_sdp! {
        var X: psd(3);
        minimize X[0, 1] + X[1, 1];
        subject to { X[0, 0] + X[2, 2] == 1; X[2, 2] == 1; }
    }?;
    assert_proved(fixed, 0.0, 0.0);
    Ok(())
}

#[test]
fn a_duality_gap_is_closed() -> Result<(), Error> {
    for t in std::iter::once(DMatrix::identity(3, 3)).chain(shears(3)) {
        let model = robust_sdp! {
            var a: real;
            var y: real;
            minimize a;
            subject to { t^T * [0, a, 0; a, y, 0; 0, 0, a + 1] * t >> 0; }
        }?;
        assert_proved(model, 0.0, 0.0);
    }
    Ok(())
}

#[test]
fn a_set_with_no_interior_is_refined() -> Result<(), Error> {
    for hidden in [0, 1, -2] {
        let model = robust_sdp! {
            var X: psd(2);
            uncertain p in [1, 2];
            maximize p * X[0, 0];
            subject to { tr(X) == 1; sum(X) + hidden * tr(X) == hidden; }
        }?;
        assert_proved(model, 0.5, 0.75);
    }
    Ok(())
}

#[test]
fn graph_bisection_is_proved() -> Result<(), Error> {
    // On a cycle the least bisection of the relaxation is n / 4 times the second eigenvalue.
    for n in [6, 12, 40] {
        let model = robust_sdp! {
            var X: psd(n);
            uncertain weight in [1, 3];
            minimize weight * sum(1 - X[i, (i + 1) % n] for i in 0..n) / 2;
            subject to { diag(X) == 1; balance: sum(X) == 0; }
        }?;
        let cut = n as f64 * (1.0 - (std::f64::consts::TAU / n as f64).cos()) / 2.0;
        let best = model.solve()?;
        assert!(best.status() == Status::Optimal && best.pareto().is_proved(), "{best}");
        assert_close(best.worst_case_value(), 3.0 * cut, 1e-7);
        assert_close(best.nominal_value(), 2.0 * cut, 1e-7);
    }
    Ok(())
}

#[test]
fn weak_infeasibility_is_proved() -> Result<(), Error> {
    // No chain of integrators is stable.
    for n in [2, 3, 5] {
        let a = DMatrix::from_fn(n, n, |i, j| f64::from(j == i + 1));
        let model = robust_sdp! {
            var P: symmetric(n);
            minimize tr(P);
            subject to { P >> eye(n); a^T * P + P * a << 0; }
        }?;
        assert_fails(model, ErrorKind::Infeasible);
    }
    assert_fails(
        robust_sdp! { var t: real; minimize t; subject to { [0, 1; 1, t] >> 0; } }?,
        ErrorKind::Infeasible,
    );
    Ok(())
}

#[test]
fn hidden_weak_infeasibility_is_never_called_feasible() -> Result<(), Error> {
    for t in shears(2) {
        let a = &t * dmatrix![0.0, 1.0; 0.0, 0.0] * t.clone().try_inverse().unwrap();
        let lyapunov = robust_sdp! {
            var P: symmetric(2);
            minimize tr(P);
            subject to { P >> eye(2); a^T * P + P * a << 0; }
        }?;
        let corner = robust_sdp! { var y: real; minimize y; subject to { t^T * [0, 1; 1, y] * t >> 0; } }?;
        for (model, result) in by_each_solver(lyapunov).chain(by_each_solver(corner)) {
            let kind = result.as_ref().err().map(Error::kind);
            assert!(
                matches!(kind, Some(ErrorKind::Infeasible | ErrorKind::Numerical)),
                "{model}\n{result:?}"
            );
        }
    }
    Ok(())
}

#[test]
fn a_small_endless_gain_is_seen_beside_a_large_term() -> Result<(), Error> {
    for large in [1e4, 1e8, 1e12] {
        let model = |is_linked: bool| {
            robust_sdp! {
                var x: nonneg;
                var y: nonneg;
                uncertain u in [0, 1];
                maximize large * x + u * y;
                subject to { x <= 1; if is_linked { y >= x; } }
            }
        };
        assert_fails(model(false)?, ErrorKind::NoParetoOptimum);
        assert_fails(model(true)?, ErrorKind::NoParetoOptimum);
    }
    Ok(())
}

#[test]
fn a_nominal_value_with_no_limit_and_no_ray_is_no_proof() -> Result<(), Error> {
    // Every point has the worst case 0, and a can grow without limit. Yet nothing dominates (0, 1).
    let model = robust_sdp! {
        var a: nonneg;
        var b: nonneg;
        var y: real;
        uncertain p[2] in [0, 1];
        maximize p[0] * a + p[1] * b;
        subject to { [y, a; a, 1 - b] >> 0; }
    }?;
    for (_, result) in by_each_solver(model) {
        let best = result?;
        assert_close(best.worst_case_value(), 0.0, 1e-7);
        assert!(!best.pareto().is_proved() || (best.scalar("b")? - 1.0).abs() < 1e-6, "{best}");
    }
    Ok(())
}

#[test]
fn an_optimum_at_zero_is_exact_over_a_set_whose_centre_is_computed() -> Result<(), Error> {
    let model = robust_sdp! {
        var x: real(2);
        uncertain p in [0, 1];
        uncertain w[2] in budget(1.5) & [0, 1];
        maximize x[0] + 2 * p * x[1];
        subject to { x[0] + x[1] <= 0; x[0] + w[0] <= 1; }
    }?;
    assert!(model.solve()?.x.amax() < 1e-7);
    assert_proved(model, 0.0, 0.0);
    Ok(())
}

#[test]
fn a_safe_approximation_proves_nothing_of_the_model() -> Result<(), Error> {
    // The model is feasible from t = 1, its approximation from √2, and a polygon around the disc from 1.005.
    let model = |cap: f64| {
        robust_sdp! {
            var t: real;
            uncertain z[2] in ball(1);
            minimize t;
            subject to { [t + z[0], z[1]; z[1], t - z[0]] >> 0; t <= cap; }
        }
    };
    let tight = model(1.002)?;
    assert_eq!(tight.solve().unwrap_err().kind(), ErrorKind::Unsupported);
    assert_eq!(tight.improve(&Point::new().with("t", 1.001)).unwrap_err().kind(), ErrorKind::Unsupported);
    assert_eq!(tight.all_robust_optima_are_pareto().unwrap_err().kind(), ErrorKind::Unsupported);
    assert_eq!(tight.frontier(3).unwrap_err().kind(), ErrorKind::Unsupported);

    let enclosed = model(1.2)?.solve()?;
    assert!(enclosed.is_conservative() && (1.0..1.01).contains(&enclosed.t));

    let safe = model(2.0)?.solve()?;
    assert!(safe.is_conservative() && safe.t > 1.4);
    assert_close(safe.bound(), 1.0, 1e-7);
    Ok(())
}

#[test]
fn a_nominal_scenario_is_judged_by_the_width_of_its_set() {
    let kind = |model: Result<Model, Error>| model.err().map(|error| error.kind());
    for (offset, expected) in [(-0.9, Some(ErrorKind::InvalidModel)), (0.0, None), (0.3, None)] {
        let (far, nominal) = (1e9, 1e9 + offset);
        let interval = Interval::new(far, far + 1.0);
        let boxed = robust_sdp! { var x: nonneg; uncertain p in interval nominal nominal; minimize p * x; };
        assert_eq!(kind(boxed.map(Model::untyped)), expected);
        let ball = Ball::new(0.5).centered_at(far + 0.5);
        let round = robust_sdp! { var x: nonneg; uncertain p[2] in ball nominal [nominal; far + 0.5]; minimize p[0] * x; };
        assert_eq!(kind(round.map(Model::untyped)), expected);
    }
}

#[test]
fn a_narrow_set_far_from_zero_keeps_its_width() -> Result<(), Error> {
    for far in [1e6, 1e10, 1e12, -1e12, 1e13] {
        let model = robust_sdp! {
            var x: nonneg;
            uncertain p[1] in polytope([1; -1], [far + 1; -far]);
            maximize (p[0] - far) * x + x;
            subject to { x <= 1; }
        }?;
        assert_proved(model, 1.0, 1.5);
    }
    let triangle = robust_sdp! {
        var x: nonneg(2);
        uncertain p[2] in polytope([-1, 0; 0, -1; 1, 1], [-1e12; -1e12; 2e12 + 1]);
        maximize sum(x);
        subject to { sum(x) + <p - 1e12, x> <= 1; }
    }?;
    assert_close(triangle.solve()?.worst_case_value(), 2.0 / 3.0, 1e-6);
    Ok(())
}

#[test]
fn an_infinite_bound_is_no_bound() -> Result<(), Error> {
    let model = robust_sdp! {
        var x: real(2);
        maximize x[0] - x[1];
        subject to { range: [0; 0] <= x <= [1; f64::INFINITY]; }
    }?;
    for (dual, expected) in model.solve()?.dual_vector("range")?.iter().zip([0.0, -1.0, 1.0, 0.0]) {
        assert_close(*dual, expected, 1e-7);
    }
    assert_proved(model, 1.0, 1.0);

    let (lower, upper, none) = ([f64::NEG_INFINITY, 2.0], vec![vec![1.0, f64::INFINITY]; 2], f64::INFINITY);
    let model = robust_sdp! {
        var x: real(2);
        var n: integer;
        var M: real(2, 2);
        uncertain z in [0, 1];
        maximize x[0] - x[1] + n + M[1, 0];
        subject to {
            for i in 0..2 { x[i] >= lower[i] ; }
            -none <= x + z <= none;
            x[0] <= 0; 2 * n <= 3; n <= none; M .<= upper;
        }
    }?;
    assert_close(model.solve()?.worst_case_value(), 0.0, 1e-9);
    assert_fails(robust_sdp! { var x: real; maximize x; subject to { x <= none; } }?, ErrorKind::Unbounded);

    let refusal = |model: Result<Model, Error>| model.unwrap_err().to_string();
    let impossible = robust_sdp! { var x: real(2); minimize 0; subject to { x <= lower; } };
    assert!(refusal(impossible.map(Model::untyped)).contains("upper bound of entry [0] is -inf"));
    for misplaced in [
        robust_sdp! { var x: real; minimize 0; subject to { x == none; } }.map(Model::untyped),
        robust_sdp! { var x: real; minimize 0; subject to { none * x <= 1; } }.map(Model::untyped),
        robust_sdp! { var x: real; minimize 0; subject to { x / none <= 1; } }.map(Model::untyped),
        robust_sdp! { var x: real; minimize 0; subject to { x <= 0 * none; } }.map(Model::untyped),
        robust_sdp! { var x: real; minimize 0; subject to { x <= none - none; } }.map(Model::untyped),
        robust_sdp! { var x: real; minimize x + none; }.map(Model::untyped),
        robust_sdp! { var X: psd(2); minimize 0; subject to { X << upper; } }.map(Model::untyped),
        robust_sdp! { var x: real; uncertain p in [0, none]; minimize p * x; }.map(Model::untyped),
    ] {
        assert!(refusal(misplaced).contains("data must be finite"));
    }
    Ok(())
}

#[test]
fn a_matrix_inequality_asks_a_set_only_about_the_entries_that_it_uses() -> Result<(), Error> {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicUsize, Ordering};

    use robust_sdp::Shape;
    use robust_sdp::sets::UncertaintySet;

    struct Counted(AtomicUsize);
    impl UncertaintySet for Counted {
        fn describe(&self, shape: Shape) -> Result<robust_sdp::conic::ConicProblem, Error> {
            Ball::new(1).describe(shape)
        }
        fn center(&self, shape: Shape) -> Result<Vec<f64>, Error> {
            Ball::new(1).center(shape)
        }
        fn maximizer(&self, shape: Shape, slopes: &[f64]) -> Result<Vec<f64>, Error> {
            self.0.fetch_add(1, Ordering::Relaxed);
            Ball::new(1).maximizer(shape, slopes)
        }
    }
    let counted = Arc::new(Counted(AtomicUsize::new(0)));
    let sets: [(usize, Arc<dyn UncertaintySet>); 2] =
        [(16_000, Arc::new(Ball::new(1))), (100, counted.clone())];
    for (count, set) in sets {
        let model = robust_sdp! { var t: real; uncertain p[count] in set; minimize t; subject to { [t, p[0]; p[0], t] >> 0; } }?;
        assert_close(model.solve()?.t, 1.0, 1e-7);
    }
    assert_eq!(counted.0.load(Ordering::Relaxed), 2);
    Ok(())
}

#[test]
fn integers_past_two_billion_get_no_false_verdict() -> Result<(), Error> {
    // Both need c = 1, and so a = 2.5e9. In the first a point with a = 0 costs 1e10.
    for (weight, price) in [(3.0, 1e10), (-1.0, 0.0)] {
        let model = robust_sdp! {
            var v: integer(4);
            minimize v[0] + price * v[3];
            subject to { v >= 0; v[0] >= 50000 * v[1]; v[1] >= 50000 * v[2]; 3 * v[2] + weight * v[3] >= 1; }
        }?;
        let mut file = Vec::new();
        formats::write_cbf(&model.counterpart()?, &mut file)?;
        for result in [model.untyped().solve(), formats::parse_cbf(&file)?.solve()] {
            match result {
                Ok(best) => assert_close(best.worst_case_value(), 2.5e9, 1e-12),
                Err(error) => assert_eq!(error.kind(), ErrorKind::Unsupported, "{error}"),
            }
        }
    }
    // An integer that is free to be huge, and need not be, is no obstacle.
    let idle = robust_sdp! { var n: integer(2); minimize n[0]; subject to { n[0] >= 0.5; n[1] >= 3 * n[0] + 0.2; } }?;
    assert_eq!(idle.solve()?.worst_case_value(), 1.0);
    let huge = robust_sdp! { var n: integer; minimize n; subject to { n >= 3e9 + 0.5; } }?;
    assert_eq!(huge.solve()?.worst_case_value(), 3e9 + 1.0);
    Ok(())
}

#[test]
fn a_moment_matrix_of_growing_entries_is_solved() -> Result<(), Error> {
    // Each x_i lies in [i, i + 2].
    let n = 120;
    let model = robust_sdp! {
        var P: psd(n + 1);
        minimize sum(P[1.., 0]);
        subject to { P[0, 0] == 1; for i in 1..=n { P[i, i] <= (2 * i + 2) * P[i, 0] - i * (i + 2); } }
    }?;
    let best = model.solve()?;
    assert_eq!(best.status(), Status::Optimal);
    assert_close(best.worst_case_value(), (n * (n + 1) / 2) as f64, 1e-6);
    Ok(())
}

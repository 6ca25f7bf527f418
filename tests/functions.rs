//! The convex functions of the macro, against closed forms and values on which Clarabel and SCS agree.

use robust_sdp::nalgebra::{DMatrix, DVector, dmatrix, dvector};
use robust_sdp::nalgebra_sparse::CooMatrix;
use robust_sdp::{
    ErrorKind, Model, Pareto, Point, Result, Settings, Solver, Status, kron, ones, robust_sdp, zeros,
};
use robust_sdp_tests::{assert_close, sines};

#[track_caller]
fn assert_value<S>(model: Result<Model<S>>, expected: f64) {
    let model = model.unwrap().untyped();
    for solver in [Solver::Auto, Solver::Splitting] {
        let best = model.clone().with_settings(Settings::default().solver(solver)).solve().unwrap();
        assert_eq!(best.status(), Status::Optimal, "{best}");
        assert_close(best.worst_case_value(), expected, 1e-6);
    }
}

#[track_caller]
fn assert_refused<S>(model: Result<Model<S>>, parts: &[&str]) {
    let error = model.map(drop).unwrap_err();
    assert!(
        error.kind() == ErrorKind::InvalidModel && parts.iter().all(|part| error.to_string().contains(part)),
        "{error}"
    );
}

#[test]
fn known_answers() {
    let (a, b) = (sines(6, 3, 0), DVector::from_fn(6, |i, _| ((1 + 2 * i) as f64).cos()));
    let (s, t) = (a.tr_mul(&a), sines(6, 3, 1).tr_mul(&sines(6, 3, 1)));
    macro_rules! least {
        ($x:ident, $r:ident, $value:literal: $($objective:tt)*) => {
            assert_value(robust_sdp! { var $x: real(3); let $r = a * $x - b; minimize $($objective)*; }, $value)
        };
    }
    least!(x, r, 0.73869256: sum_squares(r) + 0.3 * norm(x, 1));
    least!(x, r, 0.33786778: norm(r, inf));
    least!(x, r, 0.37475100: sum(huber(r, 0.5)));
    least!(x, r, 2.16678026: lambda_max(s + x[0] * t - x[1] * eye(3)) + norm(x)^2);
    least!(x, r, 4.55987223: sum(logistic(r)) + sum(x^2));
    least!(x, r, 2.07694472: log_sum_exp(r) + norm(x));
    assert_value(
        robust_sdp! { var x: real(3); minimize x^T * s * x + x[0]; subject to { sum(x) == 1; } },
        1.21079113,
    );
    assert_value(
        robust_sdp! { var M: real(6, 3); minimize norm_nuclear(M) + sum_squares(M - a); },
        4.23707014,
    );
    macro_rules! most {
        ($w:ident, $floor:literal, $value:literal: $($objective:tt)*) => {
            assert_value(
                robust_sdp! { var $w: nonneg(6); maximize $($objective)*; subject to { sum($w) == 1; <b, $w> >= $floor; } },
                $value,
            )
        };
    }
    most!(w, -1, -1.66788592: log_det(a^T * diag(w) * a));
    most!(w, 0.3, 1.63810504: sum(entr(w)));
    most!(w, -1, 1.00063376: geo_mean(w) + sqrt(w[0]) - w[1]^1.5);
}

#[test]
fn each_function_meets_its_closed_form() {
    // The variables are fixed, so the solver's bound must meet the function's own value.
    let (at, matrix, p) = (dvector![1.0, -2.0, 4.0], dmatrix![2.0, 1.0; 1.0, 2.0], 2.5);
    macro_rules! fixed {
        ($x:ident, $m:ident: $($sense:ident [$($objective:tt)*] $value:expr;)*) => {$(
            let model = robust_sdp! {
                var $x: real(3);
                var $m: symmetric(2);
                $sense $($objective)*;
                subject to { $x == at; $m == matrix; }
            };
            assert_value(model, $value);
        )*};
    }
    let (e, ln) = (std::f64::consts::E, f64::ln);
    fixed! { x, M:
        minimize [x[1]^2 + x[1]^4 + x[2]^p + x[2]^-1 + x[2]^(-1 / 2) + x[1]^1 + x[1]^0] 4.0 + 16.0 + 32.0 + 0.25 + 0.5 - 2.0 + 1.0;
        maximize [x[2]^0.5 + (2 * x[2])^(1 / 3) + sum(sqrt([x[0]; x[2]]))] 7.0;
        minimize [sum_squares(x) + norm(x)^2 + x^T * x + sum(x^2)] 84.0;
        minimize [quad_form(x[..2], matrix) + 2 * (x[..2] - 1)^T * matrix * (x[..2] - 1) / 3] 6.0 + 12.0;
        maximize [-x^T * 3 * x + x[..2]^T * -matrix * x[..2]] -63.0 - 6.0;
        minimize [quad_over_lin(x, x[2]) + inv_pos(x[2])] 5.5;
        minimize [sum(huber(x, 1.5))] 1.0 + 3.75 + 9.75;
        maximize [geo_mean([x[0]; x[2]; 2]) + geo_mean(x[2])] 6.0;
        minimize [max(x) + sum(max(x, 0, -x / 4)) + max(x[i] - i for i in 0..3) + sum(pos(x))] 4.0 + 5.5 + 2.0 + 5.0;
        maximize [min(x) + sum(min(x, 2)) + min(-x[i] for i in 0..3 if i != 2)] -2.0 + 1.0 - 1.0;
        minimize [norm(x, 1) + norm(x, inf) + norm(M, 1) + norm(x[1..] - [1; 0], 2)] 7.0 + 4.0 + 6.0 + 5.0;
        minimize [sum_largest(x, 2) + sum_largest(x, 2.5) + sum_largest(x, 7)] 5.0 + 4.0 + 3.0;
        minimize [lambda_max(M) - lambda_min(M) + sigma_max([M, [0; 0]]) + norm_nuclear(M - 2 * eye(2))] 7.0;
        minimize [matrix_frac(x[..2], M) + matrix_frac(eye(2), M)] 14.0 / 3.0 + 4.0 / 3.0;
        maximize [log_det(M) + log(x[2]) + entr(x[2])] ln(3.0) - 3.0 * ln(4.0);
        minimize [exp(x[0]) + rel_entr(x[2], x[0]) + logistic(x[1])] e + 4.0 * ln(4.0) + ln(1.0 + e.powi(-2));
        minimize [log_sum_exp(x)] ln(e + e.powi(-2) + e.powi(4));
        minimize [sum(at .* x) + sum(M .* matrix) + sum(kron(ones(2), x)) + sum(zeros((2, 2)) .* M)] 21.0 + 10.0 + 6.0;
        minimize [exp(pos(x[1]) + abs(x[0]))^2 + inv_pos(sqrt(x[2])) + min(x[1], 0)^2] e * e + 0.5 + 4.0;
    }
    let product =
        robust_sdp! { var t: real; minimize t; subject to { kron(&matrix, &matrix) << t * eye(4); } };
    assert_value(product, 9.0);
}

#[test]
fn a_square_is_as_accurate_at_any_size() {
    for size in [1e-6, 1e-3, 1e3, 1e6, 1e9] {
        let square = robust_sdp! { var x: real; minimize x^2; subject to { x >= size; } }.unwrap();
        let sum = robust_sdp! { var x: real(3); minimize sum_squares(x); subject to { sum(x) == 3 * size; } }
            .unwrap();
        let root = robust_sdp! { var x: real; maximize x; subject to { x^2 <= size * size; } }.unwrap();
        for (model, expected) in
            [(square.untyped(), size * size), (sum.untyped(), 3.0 * size * size), (root.untyped(), size)]
        {
            let best = model.solve().unwrap();
            assert!(
                best.status() == Status::Optimal && (best.worst_case_value() / expected - 1.0).abs() < 1e-6,
                "{size}: {best}"
            );
            assert!(model.counterpart().unwrap().to_string().contains("rotated_second_order"));
        }
    }
}

#[test]
fn a_quadratic_form_takes_a_singular_rounded_or_sparse_matrix() {
    let direction = dvector![1.0, 1.0 / 3.0, -1.0 / 7.0];
    let rounded = (&direction * direction.transpose()).map(|entry: f64| (entry * 1e11).round() / 1e11);
    assert_value(
        robust_sdp! { var x: real(3); minimize x^T * rounded * x; subject to { <direction, x> == 2; norm(x) <= 9; } },
        4.0,
    );

    // The Laplacian of a path, whose energy with its ends a distance 1 apart is one over its length.
    let (n, mut laplacian) = (400, CooMatrix::new(400, 400));
    for i in 1..n {
        [(i, i, 1.0), (i - 1, i - 1, 1.0), (i, i - 1, -1.0), (i - 1, i, -1.0)]
            .into_iter()
            .for_each(|(i, j, value)| laplacian.push(i, j, value));
    }
    let model = robust_sdp! { var x: real(n); minimize quad_form(x, laplacian); subject to { x[n - 1] - x[0] == 1; } }.unwrap();
    assert!(model.counterpart().unwrap().matrix.nonzero_count() < 3 * n);
    assert_close(model.solve().unwrap().worst_case_value() * (n - 1) as f64, 1.0, 1e-6);

    let indefinite = dmatrix![1.0, 2.0; 2.0, 1.0];
    assert_refused(
        robust_sdp! { var x: real(2); minimize x^T * indefinite * x; },
        &["least eigenvalue -1", "minimize x^T * indefinite * x"],
    );
    assert_refused(
        robust_sdp! { var x: real(n); minimize x^T * (laplacian - 0.25 * eye(n)) * x; },
        &["least eigenvalue -0.25"],
    );
}

#[test]
fn what_depends_on_data_is_refused_with_the_function_and_the_rule() {
    let (minus, half, none, tilted) = (-1.0, 0.5, Vec::<f64>::new(), dmatrix![1.0, 2.0; 0.0, 1.0]);
    assert_refused(
        robust_sdp! { var x: real; minimize minus * exp(x); },
        &["`exp`", "what is minimized must be convex"],
    );
    assert_refused(robust_sdp! { var x: real; minimize x^half; }, &["concave function `power`"]);
    assert_refused(robust_sdp! { var x: real; minimize (abs(x) + minus)^2; }, &["`abs`", "never negative"]);
    assert_refused(
        robust_sdp! { var x: real; uncertain p in [-1, 1]; minimize p * x^2; },
        &["in some scenario"],
    );
    assert_refused(
        robust_sdp! { var x: real; minimize quad_over_lin(x, minus); },
        &["`quad_over_lin`", "-1", "domain"],
    );
    assert_refused(robust_sdp! { var x: real; minimize x + log(<[1], [0]>); }, &["`log`", "domain"]);
    assert_refused(
        robust_sdp! { var x: real(2); minimize matrix_frac(x, minus * eye(2)); },
        &["`matrix_frac`", "eigenvalue -1"],
    );
    assert_refused(
        robust_sdp! { var x: real; minimize lambda_max(x * tilted); },
        &["`lambda_max`", "not symmetric"],
    );
    assert_refused(robust_sdp! { var x: real(2); minimize sum_largest(x, 0); }, &["`sum_largest`", "domain"]);
    assert_refused(robust_sdp! { var x: real; minimize max(x * c for c in none); }, &["`max` of nothing"]);
    assert_refused(robust_sdp! { var x: real(none.len()); minimize max(x); }, &["`max`", "no entries"]);
}

#[test]
fn the_names_stay_free_for_rust() {
    fn max(a: f64, b: f64) -> f64 {
        10.0 * a + b
    }
    fn log(values: impl Iterator<Item = f64>) -> f64 {
        values.sum()
    }
    let (sqrt, pos, inf, list) = (|a: f64| a + 100.0, [7.0], 3.0, [1.0, 2.0]);
    let model = robust_sdp! {
        var x: real;
        let a = max(1.0, 2.0);
        minimize x + a + sqrt(a).abs() + pos[0] + inf + log(list.iter().map(|x| 2.0 * x)) + max(x, max(0.0, 1.0));
        subject to { x >= 0; }
    };
    assert_value(model, 12.0 + 112.0 + 7.0 + 3.0 + 6.0 + 1.0);
    let model = robust_sdp! { var max: real; var inf: real; var log: real(2); minimize max + inf + log[0]; subject to { [max; inf; log] >= 1; } };
    assert_value(model, 3.0);
}

#[test]
fn ties_are_broken_through_functions() {
    let square = robust_sdp! { var y: real; uncertain mu in [0, 1]; minimize pos(abs(y) - 1) + mu * ((y - 3)^2 - 100); };
    let exponential = robust_sdp! { var y: real; uncertain mu in [0, 1]; minimize pos(abs(y) - 1) + mu * (exp(y) - 2 * y - 100); };
    // The worst case fixes x at ln 2 through an exponential cone, and leaves y to the nominal scenario.
    let beside = robust_sdp! {
        var x: real;
        var y: nonneg;
        uncertain mu in [0, 1];
        minimize exp(x) - 2 * x - mu * y;
        subject to { y <= x; }
    };
    for (model, y) in [
        (square.unwrap().untyped(), 1.0),
        (exponential.unwrap().untyped(), 2.0_f64.ln()),
        (beside.unwrap().untyped(), 2.0_f64.ln()),
    ] {
        let best = model.solve().unwrap();
        assert_eq!(best.pareto(), Pareto::Refined, "{best}");
        assert_close(best.scalar("y").unwrap(), y, 1e-7);
    }
}

#[test]
fn the_variables_of_a_function_are_never_seen() {
    let model = robust_sdp! {
        var x: real(2);
        uncertain mu in [1, 2];
        minimize mu * sum_squares(x - 1) + x[0];
        subject to {
            // Without Clarabel's semidefinite cones, no interior-point solver takes both kinds at once.
            if robust_sdp_tests::CLARABEL_TAKES_PSD {
                loose: sum(exp(x)) + norm_nuclear([x, x]) <= 100;
            } else {
                loose: sum(exp(x)) + norm([x, x]) <= 100;
            }
        }
    }
    .unwrap();
    let best = model.solve().unwrap();
    assert_eq!(best.pareto(), Pareto::Unique, "{best}");
    assert_close(best.x[0], 0.75, 1e-7);
    let text = model.to_string();
    assert!(
        text.contains("mu sum_squares([x[0] - 1, x[1] - 1])") && text.contains("exp(x[0]) + exp(x[1])"),
        "{text}"
    );
    assert!(model.to_latex().contains(r"\text{sum\_squares}"));

    let at = model.evaluate(&Point::new().with("x", [1.0, 3.0])).unwrap();
    assert!(at.is_feasible() && at.worst_case_value() == 9.0);
    assert!(
        model
            .evaluate(&Point::new().with("x", [1.0, 5.0]))
            .unwrap()
            .violated_constraint()
            .unwrap()
            .contains("loose")
    );
    let root = robust_sdp! { var x: real; maximize sqrt(x) - x; }.unwrap();
    assert_eq!(
        root.evaluate(&Point::new().with("x", -1)).unwrap().violated_constraint(),
        Some("the domain of `sqrt`")
    );
}

#[test]
fn duals_and_failures_pass_through_the_new_cones() {
    let best =
        robust_sdp! { var x: real; maximize log(x); subject to { cap: x <= 4; } }.unwrap().solve().unwrap();
    assert_close(best.dual("cap").unwrap(), 0.25, 1e-7);

    let error =
        robust_sdp! { var x: real; minimize x; subject to { low: x >= 1; idle: x >= 0; high: exp(x) <= 2; } }
            .unwrap()
            .solve()
            .unwrap_err();
    let labels: Vec<_> =
        error.conflict().unwrap().constraints.iter().map(|own| own.label.as_deref().unwrap()).collect();
    assert_eq!(labels, ["low", "high"]);
    let error = robust_sdp! { var x: real; minimize exp(x) + x; }.unwrap().solve().unwrap_err();
    assert!(error.kind() == ErrorKind::Unbounded && error.to_string().contains("`x`"), "{error}");

    // Neither has a ray: the first is unbounded without one, and the second is feasible only very far out.
    assert!(
        robust_sdp! { var x: real; maximize log(x); }
            .unwrap()
            .solve()
            .is_err_and(|error| error.kind() != ErrorKind::Infeasible)
    );
    for floor in [10.0, 20.0, 40.0, 80.0] {
        match robust_sdp! { var x: real; minimize exp(x); subject to { x >= floor; } }.unwrap().solve() {
            Ok(best) => assert_close(
                best.worst_case_value(),
                f64::exp(floor),
                if best.status() == Status::Optimal { 1e-6 } else { 1e-2 },
            ),
            Err(error) => assert!(floor > 10.0 && error.kind() == ErrorKind::Numerical, "{floor}: {error}"),
        }
    }
}

#[test]
fn functions_go_with_integers() {
    let model = robust_sdp! { var k: integer(2); minimize norm(k - [0.4; 2.7], 1) + max(k); };
    assert_close(model.unwrap().solve().unwrap().worst_case_value(), 0.4 + 2.7, 1e-9);
    assert_eq!(robust_sdp! { var k: integer; minimize exp(k) - k; }.unwrap().solve().unwrap().k, 0.0);
}

robust_sdp::solution! {
    struct Blocks {
        q: Vec<DMatrix<f64>>,
        t: Vec<f64>,
    }
}

#[test]
fn an_array_of_variables_comes_back_as_a_vec() {
    let model = robust_sdp! {
        solution Blocks;
        var q[3]: psd(2);
        var t[2]: nonneg;
        minimize sum(tr(q[i]) for i in 0..3) + t[0] + t[1];
        subject to { for i in 0..3 { q[i][0, 1] == i; } t[1] >= q[2][0, 0]; }
    }
    .unwrap();
    let mut best = model.solve().unwrap();
    assert_eq!((best.q.len(), best.t.len()), (3, 2));
    assert_close(best.worst_case_value(), 2.0 + 4.0 * 2.0_f64.sqrt(), 1e-7);
    assert_eq!(best.matrix("q[1]").unwrap(), best.q[1]);
    best.q[1][(0, 0)] += 1.0;
    assert_close(model.evaluate(&best).unwrap().worst_case_value(), best.worst_case_value() + 1.0, 1e-9);

    let unnamed = robust_sdp! { var v[2]: real(3); minimize norm(v[0] - 1) + norm(v[1] - v[0]); };
    assert_close(unnamed.unwrap().solve().unwrap().v[1][2], 1.0, 1e-6);
    assert_refused(
        robust_sdp! { var q[2]: psd(2); minimize tr(q[2]); },
        &["index 2 is out of range for the 2 variables `q`"],
    );
}

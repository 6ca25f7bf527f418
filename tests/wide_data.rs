//! Models in which large numbers stand beside the small ones that decide the answer.

use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use robust_sdp::nalgebra::{DMatrix, DVector};
use robust_sdp::sets::{Ball, Budget, Ellipsoid, Hull, Intersection, Interval, Polytope, UncertaintySet};
use robust_sdp::{Error, ErrorKind, Model, Point, Settings, Solution, Solver, Status, robust_sdp};
use robust_sdp_tests::{Case, Plant, assert_close};

const LARGE: [f64; 7] = [1e4, 1e6, 1e8, 1e10, 1e12, 1e15, 1e20];
const SOLVERS: [Solver; 2] = [Solver::Auto, Solver::InteriorPoint];

fn solve(model: &Model, solver: Solver) -> Result<Solution, Error> {
    model.clone().with_settings(Settings::default().solver(solver)).solve()
}

#[track_caller]
fn assert_optimum<S>(model: Model<S>, expected: f64) {
    let model = model.untyped();
    for solver in SOLVERS {
        let best = solve(&model, solver).unwrap_or_else(|error| panic!("{model}\n{error}"));
        let error = (best.worst_case_value() - expected).abs() / expected.abs().max(1.0);
        assert!(best.status() == Status::Optimal && error <= 1e-6, "{model}\n{best}\nexpected {expected}");
    }
}

#[track_caller]
fn assert_fails<S>(model: Model<S>, expected: ErrorKind) {
    let model = model.untyped();
    for solver in SOLVERS {
        let result = solve(&model, solver);
        assert!(result.as_ref().is_err_and(|error| error.kind() == expected), "{model}\n{result:?}");
    }
}

#[track_caller]
fn assert_optimum_or_no_claim<S>(model: Model<S>, expected: f64) {
    let model = model.untyped();
    for solver in SOLVERS {
        match solve(&model, solver) {
            Ok(best) => assert_close(
                best.worst_case_value(),
                expected,
                if best.status() == Status::Optimal { 1e-6 } else { 1e-2 },
            ),
            Err(error) => assert_eq!(error.kind(), ErrorKind::Numerical, "{model}"),
        }
    }
}

#[test]
fn a_loose_bound_changes_nothing() -> Result<(), Error> {
    for large in LARGE.into_iter().chain([f64::MAX]) {
        assert_optimum(robust_sdp! { var x: nonneg; minimize x; subject to { x <= large; } }?, 0.0);
        assert_optimum(
            robust_sdp! { var x: real(2); minimize sum(x); subject to { 1 <= x <= large; } }?,
            2.0,
        );
        let split = robust_sdp! {
            var x: nonneg(2);
            minimize x[0] - x[1];
            subject to { x[0] - x[1] >= 1; x <= large; }
        }?;
        assert_optimum(split, 1.0);
        let curved = robust_sdp! {
            var x: real(2);
            uncertain z[2] in ball(1);
            minimize sum(x);
            subject to { norm(x) <= large; x >= 2 + z; }
        }?;
        assert_optimum(curved, 6.0);
    }
    Ok(())
}

#[test]
fn large_numbers_that_cannot_be_left_out_hide_no_small_ones() -> Result<(), Error> {
    for large in LARGE {
        let penalty = robust_sdp! {
            var x: nonneg;
            var slack: nonneg;
            minimize x + large * slack;
            subject to { x + slack >= 1; x <= 5; }
        }?;
        assert_optimum(penalty, 1.0);
        let fixed = robust_sdp! { var x: real(2); minimize x[0]; subject to { x[0] >= 1; x[1] == large; } }?;
        assert_optimum(fixed, 1.0);
        let diagonal =
            robust_sdp! { var t: real; minimize t; subject to { [t, 1, 0; 1, 1, 0; 0, 0, large] >> 0; } }?;
        assert_optimum(diagonal, 1.0);
        let uncertain = robust_sdp! {
            var x: real;
            uncertain z in [1, 2];
            minimize x;
            subject to { z <= x; z * x <= large; }
        }?;
        assert_optimum(uncertain, 2.0);
        let near_end = robust_sdp! { var x: real; uncertain z in [4, large.min(1e15)]; minimize x; subject to { z * x >= 1; } }?;
        assert_optimum(near_end, 0.25);
        let set = robust_sdp! {
            var x: real;
            uncertain z in polytope([-1; 1], [-3; large]);
            maximize z * x;
            subject to { 0 <= x <= 1; }
        };
        assert_optimum(set?, 3.0);
    }
    Ok(())
}

#[test]
fn a_small_constraint_holds_beside_a_large_variable() -> Result<(), Error> {
    for large in LARGE {
        let model = |floor: f64| {
            robust_sdp! {
                var x: nonneg(2);
                maximize sum(x);
                subject to { floor <= x[0] <= 0.05; sum(x) <= large; }
            }
        };
        assert_fails(model(0.06)?, ErrorKind::Infeasible);
        let model = model(0.04)?;
        let best = model.solve()?;
        assert!((0.04 - 1e-7..0.05 + 1e-7).contains(&best.x[0]), "{best}");
        assert_close(best.x[1], large, 1e-5);
        let outside = model.improve(&Point::new().with("x", [0.07, large / 2.0])).unwrap_err();
        assert!(outside.to_string().contains("not feasible"), "{outside}");

        let endless = robust_sdp! {
            var x: nonneg(3);
            maximize x[2];
            subject to { 0.06 <= x[0] <= 0.05; x[1] == large; }
        }?;
        assert_fails(endless, ErrorKind::Infeasible);
    }
    Ok(())
}

#[test]
fn a_far_optimum_is_neither_infeasible_nor_unbounded() -> Result<(), Error> {
    for large in [1e3, 1e5, 1e7, 1e10] {
        let square = robust_sdp! {
            var x: real(2);
            minimize x[0];
            subject to { [x[0], x[1]; x[1], 1] >> 0; x[1] >= large; }
        }?;
        assert_optimum(square, large * large);
        assert_optimum(
            robust_sdp! { var t: real; minimize t; subject to { [t, 1; 1, 1 / large] >> 0; } }?,
            large,
        );
        let root = robust_sdp! {
            var X: psd(2);
            maximize 2 * large * X[0, 1] - X[1, 1];
            subject to { X[0, 0] == 1; }
        }?;
        assert_optimum(root, large * large);
    }
    Ok(())
}

#[test]
fn a_small_cost_counts_beside_a_large_one() -> Result<(), Error> {
    for large in &LARGE[..6] {
        let endless =
            robust_sdp! { var x: nonneg(2); maximize large * x[0] + x[1]; subject to { x[0] <= 1; } }?;
        assert_fails(endless, ErrorKind::Unbounded);
        let even =
            robust_sdp! { var x: nonneg(2); maximize large * x[0] + x[1]; subject to { x <= [1; large]; } }?;
        assert_optimum(even, 2.0 * large);
    }
    Ok(())
}

#[test]
fn a_loose_bound_that_binds_comes_back() -> Result<(), Error> {
    for large in LARGE {
        let model = robust_sdp! {
            var x: nonneg(2);
            uncertain luck in [0, 2];
            maximize x[0] + luck * x[1];
            subject to { x[0] <= 1; cap: x[1] <= large; }
        }?;
        let best = model.solve()?;
        assert_close(best.worst_case_value(), 1.0, 1e-6);
        assert_close(best.x[1], large, 1e-6);
        assert!(!model.all_robust_optima_are_pareto()?);
    }
    Ok(())
}

#[test]
fn refinement_is_right_under_loose_bounds() -> Result<(), Box<dyn std::error::Error>> {
    let case = Plant::default().grow(3);
    let Case { a, b, d0, d, lower, upper, .. } = &case;
    for large in LARGE {
        let model = robust_sdp! {
            var X: psd(d0.nrows());
            uncertain mu[d.len()] in [lower, upper];
            maximize <d0 + sum(mu[i] * d[i] for i in 0..d.len()), X>;
            subject to {
                for j in 0..a.len() { <a[j], X> == b[j]; }
                -large .<= X .<= large;
            }
        }?;
        let best = model.solve()?;
        assert!(case.error(&best.X)? <= 1e-6 && best.pareto().is_proved(), "{best}");
    }
    Ok(())
}

#[test]
fn a_large_penalty_hides_no_small_cost_from_branch_and_bound() -> Result<(), Error> {
    for large in &LARGE[..6] {
        let best = robust_sdp! {
            var take: binary(4);
            var excess: nonneg;
            maximize <[5; 6; 8; 9], take> - large * excess;
            subject to { <[3; 4; 5; 6], take> <= 9 + excess; }
        }?
        .solve()?;
        assert_close(best.worst_case_value(), 14.0, 1e-9);
    }
    Ok(())
}

/// Minimize c'x with `A x >= b` and `x >= 0`, around a planted optimum whose entries, slacks and
/// multipliers each have a size of their own. An answer may be refused, but never wrong.
#[test]
fn no_planted_linear_program_is_called_optimal_and_wrong() -> Result<(), Error> {
    let seeds = std::env::var("ROBUST_SDP_SEEDS").map_or(40, |seeds| seeds.parse().unwrap());
    let mut solved = 0;
    for seed in 0..seeds {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let (rows, columns) = (rng.random_range(2..7), rng.random_range(2..7));
        let a = DMatrix::from_fn(rows, columns, |_, _| {
            f64::from(rng.random_range(-3..=3) * rng.random_range(0..=1))
        });
        // Whole numbers, so that the data are exact. One of each pair is zero.
        let mut pairs = |count: usize| {
            let (mut first, mut second) = (DVector::zeros(count), DVector::zeros(count));
            for i in 0..count {
                let power = if rng.random_bool(0.3) { rng.random_range(4..13) } else { 0 };
                let side = if rng.random_bool(0.5) { &mut first } else { &mut second };
                side[i] = f64::from(rng.random_range(1..10)) * 10_f64.powi(power);
            }
            (first, second)
        };
        let ((x, reduced), (y, slack)) = (pairs(columns), pairs(rows));
        let (b, c) = (&a * &x - slack, a.transpose() * &y + reduced);
        let model = robust_sdp! { var v: nonneg(columns); minimize <c, v>; subject to { a * v >= b; } }?;
        let best = match model.solve() {
            Ok(best) if best.status() == Status::Optimal => best,
            Err(error) if error.kind() != ErrorKind::Numerical => panic!("seed {seed}: {error}\n{model}"),
            _ => continue,
        };
        solved += 1;
        let (misses, terms) = (&b - &a * &best.v, a.abs() * best.v.abs() + b.abs());
        let floor =
            b.iter().filter(|b| **b != 0.0).fold(f64::INFINITY, |least, b| b.abs().min(least)).min(1e13);
        assert!((0..rows).all(|i| misses[i] <= 1e-6 * (terms[i] + floor)), "seed {seed}\n{model}\n{best}");
        // A value below the optimum can come only from the misses, which were just judged.
        let cheapest = c.iter().filter(|c| **c != 0.0).fold(f64::INFINITY, |least, c| c.abs().min(least));
        let size = c.dot(&x).abs().max(1e3 * floor * cheapest);
        assert!(
            best.worst_case_value() <= c.dot(&x) + 1e-6 * size,
            "seed {seed}: {}\n{model}\n{best}",
            c.dot(&x)
        );
    }

    assert!(10 * solved >= 9 * seeds, "only {solved} of {seeds} were solved");
    Ok(())
}

#[test]
fn a_thin_entry_of_a_set_keeps_its_width() -> Result<(), Error> {
    for large in LARGE {
        let coupled = robust_sdp! {
            var x: nonneg(2);
            uncertain p[2] in polytope([-1, 0; 0, -1; 1 / large, 1], [-large; -1; 3]);
            maximize large * x[0] + x[1];
            subject to { <p, x> <= 1; }
        }?;
        assert_optimum(coupled, 2.0 / 3.0);
        let rate = robust_sdp! {
            var x: nonneg;
            uncertain p[2] in [0, [large; 0.05]] & polytope([1 / large, 20], [1.5]);
            maximize (0.1 - p[1]) * x;
            subject to { x <= 1; }
        }?;
        assert_optimum(rate, 0.05);

        let triangle = robust_sdp! {
            var x: nonneg;
            uncertain p[2] in polytope([-1, 0; 0, -1; 1 / large, 20], [0; 0; 1]);
            maximize p[1] * x;
            subject to { x <= 1; }
        }?;
        let center = triangle.solve()?.nominal_scenario().vector("p")?;
        let shares = [center[0] / large, 20.0 * center[1]];
        assert!(shares[0].min(shares[1]) > 0.1 && shares[0] + shares[1] < 0.9, "{center}");
    }
    Ok(())
}

#[test]
fn a_loose_member_of_a_set_changes_nothing() -> Result<(), Error> {
    for large in LARGE {
        let cases: [(Arc<dyn UncertaintySet>, f64); 4] = [
            (Arc::new(Intersection::new(Budget::new(1), Interval::new(0, large))), 0.5),
            (Arc::new(Intersection::new(Ball::new(0.1), Interval::new(-large, large))), 0.1 / 2_f64.sqrt()),
            (Arc::new(Intersection::new(Interval::new(-0.1, 0.1), Ball::new(large))), 0.1),
            (Arc::new(Polytope::new([[-1, 0], [0, -1], [1, 1], [1, 0]], [0.0, 0.0, 1.0, large])), 0.5),
        ];
        for (set, loss) in cases {
            let model = robust_sdp! {
                var x: nonneg(2);
                uncertain p[2] in set;
                maximize sum(x) - <p, x>;
                subject to { sum(x) <= 1; }
            }?;
            assert_optimum(model, 1.0 - loss);
        }
    }
    Ok(())
}

#[test]
fn a_set_far_from_zero_keeps_its_shape() -> Result<(), Error> {
    for far in [1e4, 1e6, 1e8, 1e10] {
        let solid = robust_sdp! {
            var x: nonneg(2);
            uncertain p[2] in polytope([-1, 0; 0, -1; 1, 1], [-far; -far; 2 * far + 1]);
            maximize sum(x);
            subject to { sum(x) + <p - far, x> <= 1; }
        }?;
        assert_close(solid.solve()?.worst_case_value(), 2.0 / 3.0, 1e-4);
    }
    // The last two rows state one equality, and disagree by a rounding error.
    for far in [1.1e5, 2.3e5, 3.7e5, 7.9e5] {
        let total = 2.0 * far + 1.0 / 3.0;
        let flat = robust_sdp! {
            var x: nonneg(2);
            uncertain p[2] in polytope(
                [-1, 0; 0, -1; 0.7, 0.7; -0.3, -0.3],
                [-far; -far; 0.7 * total; -0.3 * total]
            );
            maximize <p - far, x>;
            subject to { sum(x) <= 1; }
        }?;
        assert_close(flat.solve()?.worst_case_value(), 1.0 / 6.0, 1e-4);
    }
    Ok(())
}

#[test]
fn a_nominal_scenario_is_measured_entry_by_entry() {
    let outside = |set: Arc<dyn UncertaintySet>| {
        let model =
            robust_sdp! { var x: nonneg; uncertain p[2] in set nominal [5e11; 0.06]; minimize p[1] * x; };
        model.is_err_and(|error| error.to_string().contains("outside the uncertainty set"))
    };
    assert!(outside(Arc::new(Interval::new(0, [1e12, 0.05]))));
    assert!(outside(Arc::new(Polytope::new([[1, 0], [-1, 0], [0, 1], [0, -1]], [1e12, 0.0, 0.05, 0.0]))));
    assert!(outside(Arc::new(Ellipsoid::new([5e11, 0.025], [[1e11, 0.0], [1e-19, 0.025]]))));
    assert!(outside(Arc::new(Hull::new([[0.0, 1e-19], [1e12, 0.0], [5e11, 0.05]]))));
}

#[test]
fn a_large_square_in_a_norm_gets_no_false_verdict() -> Result<(), Error> {
    for large in [1e7, 1e9, 1e12] {
        let least = robust_sdp! {
            var t: real;
            var x: real;
            minimize t;
            subject to { norm([2 * x; t - 1]) <= t + 1; x >= large; }
        }?;
        assert_optimum_or_no_claim(least, large * large);
        let profit = robust_sdp! {
            var t: real;
            var x: real;
            maximize x - t / (2 * large);
            subject to { norm([2 * x; t - 1]) <= t + 1; }
        }?;
        assert_optimum_or_no_claim(profit, large / 2.0);

        let apart = robust_sdp! { var x: real(2); minimize 0; subject to { norm(x) <= 1; x[0] >= large; } }?;
        assert_fails(apart, ErrorKind::Infeasible);
    }
    Ok(())
}

//! Uncertain matrix inequalities, against known answers, their vertices and sampled scenarios.

use std::sync::Arc;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use robust_sdp::nalgebra::{DMatrix, DVector, dmatrix};
use robust_sdp::sets::{
    Ball, Budget, Ellipsoid, Intersection, Interval, Polytope, SpectralBall, UncertaintySet,
};
use robust_sdp::{ErrorKind, Pareto, Point, Result, Shape, Status, robust_sdp};
use robust_sdp_tests::{assert_close, assert_exact, corners, random_matrix, random_symmetric, sample, sines};

#[test]
fn known_answers() {
    let [a, b, c] = [0, 1, 2].map(|k| sines(6, 3, k));
    let norm_bounded = robust_sdp! {
        var P: symmetric(3);
        uncertain D[2, 2] in spectral(0.4);
        let M = a[..3, ..] - 3 * eye(3) + b[..3, ..2] * D * c[..2, ..];
        minimize tr(P);
        subject to { P >> eye(3); M^T * P + P * M << -10 * eye(3); }
    };
    assert_exact(norm_bounded, 6.68941829);
    let e = sines(4, 4, 0);
    let interval = robust_sdp! {
        var P: symmetric(4);
        uncertain D[4, 4] in [-0.4, 0.4];
        let M = e - 4 * eye(4) + D;
        minimize tr(P);
        subject to { P >> eye(4); M^T * P + P * M << -10 * eye(4); }
    };
    assert_exact(interval, 11.06522728);
    let plain = robust_sdp! {
        var P: symmetric(3);
        uncertain D[3, 3] in spectral(0.4);
        let M = D - eye(3);
        minimize tr(P);
        subject to { P >> eye(3); M^T * P + P * M << -eye(3); }
    };
    assert_exact(plain, 3.0);
    for n in [2, 9, 40] {
        let arrow = robust_sdp! { var t: real; uncertain e[n] in ball(1); minimize t; subject to { [t, e^T; e, t * eye(n)] >> 0; } };
        assert_exact(arrow, 1.0);
    }
}

#[test]
fn one_ball_agrees_with_petersens_inequality_in_each_spelling() -> Result<()> {
    for seed in 0..6 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let (n, k, l) = (4, 2 + seed as usize % 2, 3 - seed as usize % 3);
        let [a, b, c] = [(n, n), (n, k), (l, n)].map(|(rows, columns)| random_matrix(rows, columns, rng));
        let (a, shift) = (a - DMatrix::identity(n, n) * 5.0, random_matrix(k, l, rng) * 0.1);
        let moved = &a + &b * &shift * &c;
        let by_hand = robust_sdp! {
            var P: symmetric(n);
            var s: nonneg;
            minimize tr(P);
            subject to { lmi: [moved^T * P + P * moved + eye(n) + s * c^T * c, 0.3 * P * b; 0.3 * b^T * P, -s * eye(k)] << 0; P >> 0; }
        }?
        .solve()?;
        let sets: [(Arc<dyn UncertaintySet>, &DMatrix<f64>); 2] =
            [(Arc::new(SpectralBall::new(0.3)), &moved), (Arc::new(Ball::new(0.3).centered_at(&shift)), &a)];
        for (set, base) in sets {
            let plain = robust_sdp! {
                var P: symmetric(n);
                uncertain D[k, l] in set;
                let M = base + b * D * c;
                minimize tr(P);
                subject to { lmi: M^T * P + P * M << -eye(n); P >> 0; }
            };
            let best = assert_exact(plain, by_hand.worst_case_value());
            assert!(
                (best.dual_matrix("lmi")? - by_hand.dual_matrix("lmi")?.view((0, 0), (n, n))).amax() < 1e-3
            );
            let (worst, p) = (best.constraint_scenarios("lmi")?[0].matrix("D")?, best.matrix("P")?);
            let m = base + &b * worst * &c;
            assert_close((m.transpose() * &p + &p * m).symmetric_eigenvalues().max(), -1.0, 1e-6);
        }
        // The parameter transposed, with the variable on the other side of it.
        let turned = robust_sdp! {
            var P: symmetric(n);
            uncertain D[l, k] in spectral(0.3);
            let N = moved^T + c^T * D * b^T;
            minimize tr(P);
            subject to { -(N * P) - (N * P)^T - eye(n) >> 0; P >> 0; }
        };
        assert_exact(turned, by_hand.worst_case_value());
    }
    Ok(())
}

#[test]
fn a_product_means_the_same_in_blocks_in_entries_and_beside_a_vector() -> Result<()> {
    let [a, b, c] = [(3, 3), (3, 2), (2, 3)].map(|(rows, columns)| sines(rows, columns, rows));
    let (a, into) = (a - DMatrix::identity(3, 3) * 4.0, sines(3, 1, 5));
    // The square of the gain from a disturbance to the state, by the bounded real lemma.
    let in_blocks = robust_sdp! {
        var P: psd(3);
        var gain: real;
        uncertain D[2, 2] in spectral(0.5);
        let S = P * (a + b * D * c) / 2;
        minimize gain;
        subject to { [2 * S + S^T * 2 + eye(3), P * into; into^T * P, -gain] << 0; }
    }?;
    let unit = |i: usize, j: usize| DMatrix::from_fn(3, 3, |row, column| f64::from((row, column) == (i, j)));
    let by_entries = robust_sdp! {
        var P: psd(3);
        var gain: real;
        uncertain D[2, 2] in spectral(0.5);
        let M = a + b * D * c;
        let S = sum(<P[i, ..], M[.., j]> * unit(i, j) for i in 0..3 for j in 0..3);
        minimize gain;
        subject to { [S + S^T + eye(3), P * into; into^T * P, -gain] << 0; }
    }?;
    assert_exact(Ok(in_blocks.clone()), by_entries.solve()?.gain);
    assert_close(in_blocks.solve_nominal()?.gain, by_entries.solve_nominal()?.gain, 1e-6);
    assert!(in_blocks.to_string().contains("D[0, 0] P[0, 0]"), "{in_blocks}");

    let row = robust_sdp! { var t: real; uncertain D[2, 2] in spectral(0.5); minimize t; subject to { sum((b * D * c) * into) <= t; } };
    assert_exact(row, 0.5 * b.row_sum().norm() * (&c * &into).norm());
    Ok(())
}

#[test]
fn an_ellipsoid_and_an_interval_together_are_exact() {
    let axes = dmatrix![3.0, 0.0; 0.0, 1.0; 0.0, 0.0];
    // The largest norm is at the end of the long axis: 5 from (3, 0, 4).
    let model = robust_sdp! {
        var t: real;
        uncertain e[3] in { Ellipsoid::new([0, 0, 4], &axes) };
        uncertain loss in [0, 2];
        minimize t;
        subject to { [t - loss, e^T; e, (t - loss) * eye(3)] >> 0; }
    };
    assert_exact(model, 7.0);
}

/// The largest eigenvalue of `M'P + PM` over the vertices with rank-one signs, among which the worst is.
fn growth(center: &DMatrix<f64>, p: &DMatrix<f64>, radius: f64) -> f64 {
    let signs = corners(center.nrows(), 1.0);
    let vertices = signs.iter().flat_map(|s| signs.iter().map(move |t| center + s * t.transpose() * radius));
    vertices.map(|m| (m.transpose() * p + p * m).symmetric_eigenvalues().max()).fold(f64::MIN, f64::max)
}

#[test]
fn interval_matrices_are_exact_however_they_are_declared() -> Result<()> {
    for n in [3, 5, 6] {
        let center = sines(n, n, 0) - DMatrix::identity(n, n) * 5.0;
        let model = robust_sdp! {
            var P: symmetric(n);
            uncertain D[n, n] in [-0.3, 0.3];
            minimize tr(P);
            subject to { P >> eye(n); (center + D)^T * P + P * (center + D) << -10 * eye(n); }
        }?;
        let best = model.solve()?;
        assert!(best.status() == Status::Optimal && !best.is_conservative(), "{best}");
        assert_close(growth(&center, &best.P, 0.3), -10.0, 1e-6);
        assert!(model.evaluate(&best)?.is_exact());
        assert!(!model.evaluate(&Point::new().with("P", &best.P * 0.999))?.is_feasible());
        if n < 6 {
            let unit = |i: usize, j: usize| DMatrix::from_fn(n, n, |a, b| f64::from((a, b) == (i, j)));
            let entry_by_entry = robust_sdp! {
                var P: symmetric(n);
                uncertain d[n * n] in [-0.3, 0.3];
                let M = center + sum(d[i * n + j] * unit(i, j) for i in 0..n for j in 0..n);
                minimize tr(P);
                subject to { P >> eye(n); M^T * P + P * M << -10 * eye(n); }
            };
            assert_exact(entry_by_entry, best.worst_case_value());
        }
    }
    Ok(())
}

#[test]
fn generated_vertices_agree_with_all_of_them() -> Result<()> {
    let whole = |keep: &dyn Fn(&DVector<f64>) -> bool| {
        let grid = (0..3_usize.pow(9))
            .map(|code| DVector::from_fn(9, |k, _| (code / 3_usize.pow(k as u32) % 3) as f64 - 1.0));
        grid.filter(keep).collect::<Vec<_>>()
    };
    let sets: [(Arc<dyn UncertaintySet>, _); 3] = [
        (Arc::new(Interval::new(-1, 1)), corners(9, 1.0)),
        (Arc::new(Budget::new(4)), whole(&|p| p.lp_norm(1) == 4.0)),
        (
            Arc::new(Intersection::new(Interval::new(0, 1), Polytope::new([1; 9], 3))),
            whole(&|p| p.min() >= 0.0 && p.sum() <= 3.0),
        ),
    ];
    for (seed, (set, vertices)) in sets.iter().enumerate() {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed as u64);
        let slopes: Vec<_> = (0..10).map(|_| random_symmetric(3, rng)).collect();
        let model = robust_sdp! {
            var t: real;
            var y: real;
            uncertain p[9] in { set.clone() };
            minimize t;
            subject to { t * eye(3) >> y * slopes[9] + sum(p[k] * slopes[k] for k in 0..9); -1 <= y <= 1; }
        };
        let largest = |y: f64| {
            let at = |p: &DVector<f64>| {
                (0..9)
                    .fold(&slopes[9] * y, |sum, k| sum + &slopes[k] * p[k])
                    .fixed_view::<3, 3>(0, 0)
                    .symmetric_eigenvalues()
                    .max()
            };
            vertices.iter().map(at).fold(f64::MIN, f64::max)
        };
        let best = model?.solve()?;
        assert!(best.status() == Status::Optimal && !best.is_conservative(), "{best}");
        assert_close(best.t, largest(best.y), 1e-6);
        assert!([-1e-3, 1e-3].iter().all(|step| largest((best.y + step).clamp(-1.0, 1.0)) > best.t - 1e-6));
    }
    Ok(())
}

#[test]
fn generated_vertices_serve_every_question() -> Result<()> {
    let slopes: Vec<_> =
        (0..10).map(|k| dmatrix![1.0, 0.1 * f64::from(k); 0.1 * f64::from(k), -0.5]).collect();
    let largest = slopes.iter().sum::<DMatrix<f64>>().symmetric_eigenvalues().max();
    let model = |room: f64| {
        robust_sdp! {
            var y: nonneg(2);
            uncertain p[10] in [-1, 1];
            uncertain luck in [0, 1];
            maximize luck * (y[0] + 2 * y[1]);
            subject to { fits: sum(y) * sum(p[k] * slopes[k] for k in 0..10) << eye(2); least: y[0] >= room; }
        }
    };
    // At the centre y has no limit, so the first relaxations are unbounded or tied.
    let best = model(0.0)?.solve()?;
    assert!(best.pareto() == Pareto::Refined && !best.is_conservative(), "{best}");
    assert_close(best.y[1], 1.0 / largest, 1e-6);
    assert!(model(0.0)?.improve(&best)?.is_none());
    assert_close(model(0.0)?.improve(&Point::new().with("y", [0.01, 0.0]))?.unwrap().y[1], best.y[1], 1e-6);
    let error = model(1.001 / largest)?.solve().unwrap_err();
    assert_eq!(
        (error.kind(), error.conflict().map(|conflict| conflict.constraints.len())),
        (ErrorKind::Infeasible, Some(2)),
        "{error}"
    );
    Ok(())
}

#[test]
fn a_safe_point_is_feasible_and_its_bound_is_never_passed() -> Result<()> {
    for seed in 0..8 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let n = [3, 3, 5, 3][seed as usize % 4];
        let (a, b) =
            (random_matrix(n, n, rng) * 0.5 - DMatrix::identity(n, n) * 6.0, random_matrix(n, n, rng) * 0.3);
        let set: Arc<dyn UncertaintySet> = match seed % 4 {
            0 => Arc::new(SpectralBall::new(0.8)),
            1 => Arc::new(Intersection::new(Ball::new(1), Interval::new(-0.5, 0.5))),
            2 => Arc::new(Interval::new(-0.1, 0.2)),
            _ => Arc::new(Ball::new(0.8)),
        };
        let repeats = f64::from(seed % 4 == 3);
        let best = robust_sdp! {
            var P: symmetric(n);
            uncertain D[n, n] in { set.clone() };
            uncertain F[n, n] in spectral(0.5);
            let M = a + D + repeats * b * D^T + b * F;
            minimize tr(P);
            subject to { P >> 0; M^T * P + P * M << -eye(n); }
        }?
        .solve()?;
        let shape = Shape::Matrix(n, n);
        let (ds, fs) = (sample(&set, shape, 40, rng)?, sample(&SpectralBall::new(0.5), shape, 40, rng)?);
        let matrix = |entries: &DVector<f64>| DMatrix::from_column_slice(n, n, entries.as_slice());
        let plants: Vec<_> = ds
            .iter()
            .zip(&fs)
            .map(|(d, f)| &a + matrix(d) + &b * matrix(d).transpose() * repeats + &b * matrix(f))
            .collect();
        assert!(plants.iter().all(|m| (m.transpose() * &best.P + &best.P * m).symmetric_eigenvalues().max() <= -1.0 + 1e-6));
        let (value, bound) = (best.worst_case_value(), best.bound());
        assert!(bound <= value + 1e-6 && value <= 1.15 * bound, "{best}");
        assert_eq!(best.status() == Status::Optimal, !best.is_conservative());
        assert!(best.is_conservative() || value <= bound + 1e-6 * value);
    }
    Ok(())
}

#[test]
fn a_bracket_holds_the_true_value_and_is_optimal_when_it_closes() -> Result<()> {
    // The eigenvalues are t plus or minus the length of z, so the true value is 1.
    let open = robust_sdp! { var t: real; uncertain z[2] in ball(1); minimize t; subject to { [t + z[0], z[1]; z[1], t - z[0]] >> 0; } }?.solve()?;
    assert!(open.is_conservative() && open.status() == Status::Feasible);
    assert_close(open.t, 2.0_f64.sqrt(), 1e-6);
    assert_close(open.bound(), 1.0, 1e-6);

    // Two balls that act on different blocks lose nothing by a multiplier each.
    let closed = robust_sdp! {
        var t: real(2);
        var y: nonneg;
        uncertain u[2] in ball(1);
        uncertain v[2] in ball(2);
        uncertain luck in [0, 1];
        let first = t[0] * eye(2);
        let second = t[1] * eye(2);
        minimize sum(t) - luck * y;
        subject to { [[t[0], u^T; u, first], 0; 0, [t[1], v^T; v, second]] >> 0; y <= 1; }
    };
    let best = assert_exact(closed, 3.0);
    assert_eq!((best.pareto(), best.scalar("y")?.round()), (Pareto::Refined, 1.0));
    Ok(())
}

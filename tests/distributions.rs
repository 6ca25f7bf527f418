//! Sets of distributions and of covariances, against known answers and their own conic descriptions.

use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use robust_sdp::conic::ConicProblem;
use robust_sdp::nalgebra::{DMatrix, DVector, dmatrix};
use robust_sdp::sets::{Cvar, KlBall, Semidefinite, Simplex, UncertaintySet, Wasserstein};
use robust_sdp::{ErrorKind, Model, Pareto, Result, Shape, robust_sdp};
use robust_sdp_tests::{assert_close, assert_exact, random_matrix, sines};

fn newsvendor(demands: &[f64], set: impl UncertaintySet + Clone) -> Result<Model> {
    let n = demands.len();
    let model = robust_sdp! {
        var q: real;
        uncertain p[n] in set;
        minimize sum(p[i] * max(q - demands[i], 3 * (demands[i] - q)) for i in 0..n);
    };
    Ok(model?.untyped())
}

fn gaps(points: &[f64], power: i32) -> DMatrix<f64> {
    DMatrix::from_fn(points.len(), points.len(), |i, j| (points[i] - points[j]).abs().powi(power))
}

#[test]
fn known_answers() {
    let d: Vec<f64> = (0..8).map(|i| 10.0 + 5.0 * f64::from(1 + i * i).sin()).collect();
    let spread = d.iter().fold(f64::MIN, |a, &b| a.max(b)) - d.iter().fold(f64::MAX, |a, &b| a.min(b));
    for best in [
        assert_exact(newsvendor(&d, Cvar::new(0.25)), 7.01201442),
        assert_exact(newsvendor(&d, KlBall::new(0.1)), 6.10186124),
        assert_exact(newsvendor(&d, Wasserstein::new(gaps(&d, 1), 0.5)), 5.49728471),
        assert_exact(newsvendor(&d, Simplex), 0.75 * spread),
    ] {
        assert!(best.pareto().is_proved(), "{best}");
        assert!(best.nominal_scenario().iter().all(|&p| p == 0.125));
        assert_close(best.worst_case_scenario().iter().sum(), 1.0, 1e-7);
    }
    let s = sines(6, 3, 0).tr_mul(&sines(6, 3, 0));
    let room = DMatrix::from_fn(3, 3, |i, j| if i == j { 0.0 } else { 3.0 });
    let variance = robust_sdp! {
        var x: real(3);
        uncertain V[3, 3] in [s - room, s + room] & Semidefinite;
        minimize x^T * V * x;
        subject to { sum(x) == 1; x >= 0.2; }
    };
    assert!(assert_exact(variance, 2.53213876).pareto().is_proved());
}

/// A set with nothing but its description, so that every question to it is a conic solve.
struct Described(Arc<dyn UncertaintySet>);

impl UncertaintySet for Described {
    fn describe(&self, shape: Shape) -> Result<ConicProblem> {
        self.0.describe(shape)
    }
}

#[test]
fn each_direct_worst_case_agrees_with_a_solve() -> Result<()> {
    for seed in 0..12 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let n = rng.random_range(1..8);
        // Whole numbers make ties, repeated outcomes and outcomes of no probability.
        let mut whole = |least: i32| DVector::from_fn(n, |_, _| f64::from(rng.random_range(least..5)));
        let (mut q, points, slopes) = (whole(i32::from(seed % 2 == 0)), whole(0), whole(-4));
        q[0] += 1.0;
        let (q, radius) = (&q / q.sum(), [0.0, 0.05, 0.4, 30.0][seed as usize / 2 % 4]);
        let lopsided = random_matrix(n, n, rng).abs().component_mul(&gaps(points.as_slice(), 1));
        let sets: [Arc<dyn UncertaintySet>; 6] = [
            Arc::new(Simplex),
            Arc::new(Cvar::new(1.0 / (1.0 + radius)).centered_at(&q)),
            Arc::new(KlBall::new(radius).centered_at(&q)),
            Arc::new(Wasserstein::new(gaps(points.as_slice(), 1), radius).centered_at(&q)),
            Arc::new(Wasserstein::new(gaps(points.as_slice(), 2), radius).centered_at(&q)),
            Arc::new(Wasserstein::new(lopsided, radius).centered_at(&q)),
        ];
        for (number, set) in sets.into_iter().enumerate() {
            let value = |set: &dyn UncertaintySet| {
                set.maximizer(n.into(), slopes.as_slice()).map(|p| DVector::from_vec(p).dot(&slopes))
            };
            assert_close(value(&set)?, value(&Described(set.clone()))?, 1e-6);
            let model = robust_sdp! { var x: real; uncertain p[n] in { set.clone() }; minimize <p, slopes> * x; subject to { x == 1; } };
            let best = assert_exact(model, value(&set)?);
            assert!(number == 0 || (best.nominal_scenario().vector("p")? - &q).amax() < 1e-12);
        }
    }
    Ok(())
}

#[test]
fn ties_among_distributions_go_to_the_nominal_one() -> Result<()> {
    // The worst quarter is the first outcome, whatever x is. The second gains from x, and has no probability at first.
    let far = gaps(&[0.0, 1.0, 2.0, 3.0], 1);
    let sets: [Arc<dyn UncertaintySet>; 3] = [
        Arc::new(Cvar::new(0.25)),
        Arc::new(Simplex),
        Arc::new(Wasserstein::new(far, 5).centered_at([0.5, 0.0, 0.5, 0.0])),
    ];
    for set in sets {
        let model = robust_sdp! { var x: nonneg; uncertain p[4] in set; minimize 10 * p[0] + p[1] * (x - 1)^2; subject to { x <= 2; } };
        let best = assert_exact(model, 10.0);
        assert_eq!(best.pareto(), Pareto::Refined);
        assert_close(best.scalar("x")?, 1.0, 1e-5);
    }
    Ok(())
}

#[test]
fn bad_data_name_their_entry() {
    let d = [1.0, 2.0, 4.0];
    let edited = |i: usize, j: usize, value: f64| {
        let mut distances = gaps(&d, 1);
        distances[(i, j)] = value;
        newsvendor(&d, Wasserstein::new(distances, 1))
    };
    for (model, words) in [
        (newsvendor(&d, Cvar::new(0)), "the tail is 0"),
        (newsvendor(&d, Cvar::new(95)), "the tail is 95"),
        (newsvendor(&d, KlBall::new(-1)), "the radius is -1"),
        (newsvendor(&d, KlBall::new(f64::NAN)), "NaN"),
        (newsvendor(&d, KlBall::new(1).centered_at([0.7, -0.2, 0.5])), "entry [1] is -0.2"),
        (newsvendor(&d, Cvar::new(1).centered_at([1, 1, 2])), "sum to 4"),
        (newsvendor(&d, Cvar::new(0.5).centered_at([0.5, 0.5])), "a vector of length 3"),
        (newsvendor(&d, Wasserstein::new(gaps(&d[..2], 1), 1)), "must have 3 rows"),
        (newsvendor(&d, Wasserstein::new(gaps(&d, 1), -0.5)), "the radius is -0.5"),
        (edited(0, 2, -1.0), "entry [0, 2] is -1"),
        (edited(1, 1, 0.5), "entry [1, 1] is 0.5"),
        (edited(2, 1, f64::NAN), "[2, 1]"),
        (edited(2, 0, f64::INFINITY), "[2, 0]"),
        (newsvendor(&[], Simplex), "at least one entry"),
        (newsvendor(&d, Semidefinite), "needs a square matrix"),
        (newsvendor(&[1.0], Semidefinite), "unbounded"),
    ] {
        let error = model.unwrap_err();
        assert!(
            error.kind() == ErrorKind::InvalidModel && error.to_string().contains(words),
            "{words}: {error}"
        );
    }
}

#[test]
fn an_uncertain_quadratic_form_must_be_semidefinite_throughout() -> Result<()> {
    let s = dmatrix![2.0, 0.0; 0.0, 2.0];
    let within = |room: f64| {
        robust_sdp! { var x: nonneg(2); uncertain D[2, 2] in [-room, room]; minimize x^T * (s + D) * x; subject to { sum(x) == 1; } }
    };
    assert_exact(within(1.0), 2.0);
    let error = within(1.1).unwrap_err().to_string();
    assert!(error.contains("eigenvalue -0.2") && error.contains("& Semidefinite"), "{error}");

    // Over a spectral ball the worst case is `x'(S + r I)x`, which may also be maximized with the other sign.
    let gain = robust_sdp! { var x: real(2); uncertain D[2, 2] in spectral(1); maximize 6 * sum(x) - x^T * (s + D) * x; };
    assert_exact(gain, 6.0);
    let wrong_way =
        robust_sdp! { var x: real(2); uncertain D[2, 2] in spectral(1); maximize x^T * (s + D) * x; };
    assert!(wrong_way.unwrap_err().to_string().contains("not convex"));

    // A factor model, whose largest variance is at the upper ends since no exposure is negative.
    let (loadings, high) = (dmatrix![1.0, 0.0; 1.0, 1.0; 0.0, 2.0], dmatrix![2.0, 1.0; 1.0, 2.0]);
    let certain = &loadings * &high * loadings.transpose() + DMatrix::identity(3, 3);
    let expected =
        robust_sdp! { var x: nonneg(3); minimize x^T * certain * x; subject to { sum(x) == 1; } }?.solve()?;
    let factors = robust_sdp! {
        var x: nonneg(3);
        uncertain V[2, 2] in [-high, high] & Semidefinite;
        uncertain own[3] in [0, 1];
        let covariance = loadings * V * loadings^T;
        minimize x^T * covariance * x + x^T * diag(own) * x;
        subject to { sum(x) == 1; }
    };
    assert_exact(factors, expected.worst_case_value());
    Ok(())
}

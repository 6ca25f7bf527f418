//! The verdict and the values of a model do not depend on its units, or on a face that hides it.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use robust_sdp::nalgebra::{DMatrix, DVector};
use robust_sdp::{Error, ErrorKind, Model, Status, robust_sdp};
use robust_sdp_tests::{Case, Plant, random_matrix, random_symmetric};

/// The proved worst-case and nominal values, or the kind of failure.
type Verdict = Result<[f64; 2], ErrorKind>;

/// The verdict of a model whose objective was multiplied by `worth`.
fn verdict<S>(model: Result<Model<S>, Error>, worth: f64) -> Verdict {
    let best = model.unwrap().untyped().solve().map_err(|error| error.kind())?;
    assert!(best.status() == Status::Optimal && best.pareto().is_proved(), "{best}");
    Ok([best.worst_case_value() / worth, best.nominal_value() / worth])
}

#[track_caller]
fn assert_same(found: Verdict, expected: Verdict, seed: u64) {
    let is_same = match (found, expected) {
        (Ok(found), Ok(expected)) => {
            (0..2).all(|k| (found[k] - expected[k]).abs() <= 1e-6 * expected[k].abs().max(1.0))
        }
        _ => found == expected,
    };
    assert!(is_same, "seed {seed}: found {found:?}, expected {expected:?}");
}

fn seeds(usual: u64) -> impl Iterator<Item = (u64, ChaCha8Rng)> {
    let count = std::env::var("ROBUST_SDP_SEEDS").map_or(usual, |count| count.parse().unwrap());
    (0..count).map(|seed| (seed, ChaCha8Rng::seed_from_u64(seed)))
}

fn size(rng: &mut ChaCha8Rng) -> f64 {
    10_f64.powf(rng.random_range(-4.0..4.0))
}

fn sizes(count: usize, rng: &mut ChaCha8Rng) -> DMatrix<f64> {
    DMatrix::from_diagonal(&DVector::from_fn(count, |_, _| size(rng)))
}

fn symmetrized(matrix: DMatrix<f64>) -> DMatrix<f64> {
    (&matrix + matrix.transpose()) / 2.0
}

/// A small planted case, and by turns a change to it that leaves no solution.
fn planted(seed: u64) -> (Case, Verdict) {
    let plant = Plant {
        order: 5 + seed as usize % 3,
        rank: 1 + seed as usize % 3,
        equalities: 3,
        ..Plant::default()
    };
    let mut case = plant.grow(seed);
    let mut verdict = Ok([case.worst_case, case.nominal]);
    if seed % 4 == 3 {
        // With a unit trace, no inner product passes the largest eigenvalue.
        (case.b[1], verdict) = (case.a[1].symmetric_eigenvalues().max() + 0.1, Err(ErrorKind::Infeasible));
    }
    (case, verdict)
}

/// The case in `D X D`, with its rows and its objective multiplied too, and that last factor.
fn rescaled(mut case: Case, rng: &mut ChaCha8Rng) -> (Case, f64) {
    let (d, worth) = (sizes(case.d0.nrows(), rng), size(rng));
    for (a, b) in case.a.iter_mut().zip(&mut case.b) {
        let factor = size(rng);
        (*a, *b) = (symmetrized(&d * &*a * &d * factor), *b * factor);
    }
    case.d.iter_mut().chain([&mut case.d0]).for_each(|cost| *cost = symmetrized(&d * &*cost * &d * worth));
    (case, worth)
}

/// The case as a face of a larger one, in a random basis. The last equality exposes the face: by
/// itself, or only together with the others if it is `mixed`.
fn hidden(mut case: Case, is_mixed: bool, rng: &mut ChaCha8Rng) -> Case {
    let (own, order) = (case.d0.nrows(), case.d0.nrows() + rng.random_range(1..4));
    let basis = random_matrix(order, order, rng).qr().q();
    for matrix in case.a.iter_mut().chain(&mut case.d).chain([&mut case.d0]) {
        let mut larger = random_symmetric(order, rng);
        larger.view_mut((0, 0), (own, own)).copy_from(matrix);
        *matrix = symmetrized(&basis * larger * basis.transpose());
    }
    let outside = basis.columns(own, order - own);
    let (mut exposing, mut level) = (symmetrized(outside * outside.transpose()), 0.0);
    for (a, b) in case.a.iter().zip(&case.b).filter(|_| is_mixed) {
        let weight = rng.random_range(-1.0..1.0);
        (exposing, level) = (exposing + a * weight, level + b * weight);
    }
    case.a.push(exposing);
    case.b.push(level);
    case
}

#[test]
fn a_matrix_variable_in_any_units() {
    for (seed, mut rng) in seeds(24) {
        let (case, expected) = planted(seed);
        let (case, worth) = rescaled(case, &mut rng);
        assert_same(verdict(case.model(), worth), expected, seed);
    }
}

#[test]
fn a_face_that_one_constraint_exposes() {
    for (seed, mut rng) in seeds(24) {
        let (case, expected) = planted(seed);
        let case = hidden(case, false, &mut rng);
        assert_same(verdict(case.model(), 1.0), expected, seed);
        let (case, worth) = rescaled(case, &mut rng);
        assert_same(verdict(case.model(), worth), expected, seed);
    }
}

#[test]
fn a_face_that_only_a_solve_finds() {
    for (seed, mut rng) in seeds(24) {
        let (case, expected) = planted(seed);
        let case = hidden(case, true, &mut rng);
        assert_same(verdict(case.model(), 1.0), expected, seed);
        let (case, worth) = rescaled(case, &mut rng);
        assert_same(verdict(case.model(), worth), expected, seed);
    }
}

#[test]
fn a_matrix_inequality_in_any_units_and_on_a_hidden_face() {
    // The worst case is -t, least at t = 0, where x is anywhere in the unit disc. The last row and
    // column are zero, but for x[2].
    for (seed, mut rng) in seeds(16) {
        let rng = &mut rng;
        let basis = if seed % 2 == 0 { DMatrix::identity(4, 4) } else { random_matrix(4, 4, rng).qr().q() };
        let (turn, units, worth) = (basis * sizes(4, rng), sizes(4, rng), size(rng));
        let model = robust_sdp! {
            var v: real(4);
            uncertain mu in [0, 2];
            let x = units * v;
            maximize worth * (-x[3] + mu * (6 + 3 * x[0] + 4 * x[1] + 7 * x[2]));
            subject to {
                turn^T * [1 + x[0], x[1], 0, x[2]; x[1], 1 - x[0], 0, 0; 0, 0, x[3], 0; x[2], 0, 0, 0] * turn >> 0;
            }
        };
        assert_same(verdict(model, worth), Ok([0.0, 11.0]), seed);
    }
}

#[test]
fn linear_and_second_order_models_in_any_units() {
    let mut seen = std::collections::HashSet::new();
    for (seed, mut rng) in seeds(120) {
        let rng = &mut rng;
        let (n, m) = (rng.random_range(2..6), rng.random_range(1..5));
        let mut whole = |rows: usize, columns: usize, low: i32| {
            DMatrix::from_fn(rows, columns, |_, _| {
                f64::from(rng.random_range(low..=2) * rng.random_range(0..=1))
            })
        };
        let (a, b, costs) =
            (whole(m, n, -1), whole(m, 1, -1), whole(3, n, if seed % 2 == 0 { 0 } else { -1 }));
        let model = |units: DMatrix<f64>, rows: DMatrix<f64>, [factor, worth]: [f64; 2]| {
            robust_sdp! {
                var v: nonneg(n);
                uncertain p[2] in [0, 1];
                let x = units * v;
                maximize worth * <costs^T * [(seed % 3 == 0) as u8; p], x>;
                subject to {
                    rows * (a * x) <= rows * b[.., 0];
                    if seed % 4 == 1 { norm(factor * x) <= factor * 3; }
                }
            }
        };
        let expected = verdict(model(DMatrix::identity(n, n), DMatrix::identity(m, m), [1.0; 2]), 1.0);
        let factors = [size(rng), size(rng)];
        assert_same(verdict(model(sizes(n, rng), sizes(m, rng), factors), factors[1]), expected, seed);
        seen.insert(expected.err());
    }
    let kinds = [ErrorKind::Infeasible, ErrorKind::Unbounded, ErrorKind::NoParetoOptimum].map(Some);
    assert_eq!(seen, kinds.into_iter().chain([None]).collect());
}

#[test]
fn rays_of_a_matrix_in_any_units() {
    for (seed, mut rng) in seeds(24) {
        let rng = &mut rng;
        let (order, worth) = (rng.random_range(2..6), size(rng));
        let vectors = sizes(order, rng) * random_matrix(order, 2, rng);
        let [gain, loss] = [0, 1].map(|k| vectors.column(k) * vectors.column(k).transpose());
        let model = |least: f64, is_capped: bool| {
            robust_sdp! {
                var X: psd(order);
                uncertain p in [least, 1];
                maximize worth * (p * <gain, X> - <loss, X>);
                subject to { if is_capped { <gain, X> <= 1; } }
            }
        };
        assert_same(verdict(model(0.0, true), worth), Ok([0.0, 0.5]), seed);
        assert_same(verdict(model(0.0, false), worth), Err(ErrorKind::NoParetoOptimum), seed);
        assert_same(verdict(model(0.1, false), worth), Err(ErrorKind::Unbounded), seed);
    }
}

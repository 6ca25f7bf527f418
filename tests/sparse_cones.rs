//! Large semidefinite cones with a sparse pattern, which are decomposed or go to the low-rank solver.

use std::f64::consts::PI;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use robust_sdp::nalgebra::{DMatrix, DVector};
use robust_sdp::{ErrorKind, Settings, Solver, Status, robust_sdp};
use robust_sdp_tests::assert_close;

const ORDER: usize = 601;

fn path() -> DMatrix<f64> {
    DMatrix::from_fn(ORDER, ORDER, |i, j| f64::from(i.abs_diff(j) == 1))
}

/// A random tree with a few more edges, whose elimination branches and fills in.
fn near_tree(seed: u64) -> DMatrix<f64> {
    let (rng, mut matrix) = (&mut ChaCha8Rng::seed_from_u64(seed), DMatrix::zeros(ORDER, ORDER));
    for node in (1..ORDER).chain((1..ORDER).step_by(40)) {
        matrix[(node, rng.random_range(0..node))] = rng.random_range(-1.0..1.0);
    }
    &matrix + matrix.transpose()
}

/// Clarabel would need a terabyte for the whole cone.
fn only_if_decomposed() -> Settings {
    Settings::default().solver(Solver::Clarabel)
}

fn assert_semidefinite(matrix: &DMatrix<f64>) {
    assert!((matrix + 1e-8 * DMatrix::<f64>::identity(ORDER, ORDER)).cholesky().is_some());
}

#[test]
fn a_tridiagonal_inequality_comes_back_with_a_whole_dual() {
    let (path, signs) = (path(), DVector::from_fn(ORDER, |i, _| if i % 2 == 0 { 1.0 } else { -1.0 }));
    let model = robust_sdp! {
        var t: real;
        var y: real;
        minimize t;
        subject to { below: path + (y - 1) * diag(signs) << t * eye(ORDER); }
    };
    let best = model.unwrap().with_settings(only_if_decomposed()).solve().unwrap();
    assert_eq!(best.status(), Status::Optimal);
    assert_close(best.t, 2.0 * (PI / (ORDER + 1) as f64).cos(), 1e-7);
    let dual = best.dual_matrix("below").unwrap();
    assert_semidefinite(&dual);
    assert_close(dual.trace(), 1.0, 1e-6);
    assert_close(dual.dot(&path), best.t, 1e-6);
}

#[test]
fn a_matrix_variable_is_completed() {
    let weights = near_tree(1);
    let model = robust_sdp! { var X: psd(ORDER); maximize <weights, X>; subject to { tr(X) <= 1; } };
    let best = model.unwrap().with_settings(only_if_decomposed()).solve().unwrap();
    assert_eq!(best.status(), Status::Optimal);
    assert_semidefinite(&best.X);
    assert_close(best.X.trace(), 1.0, 1e-7);
    // The value is the largest eigenvalue: feasible from below, and proved from above by a factorization.
    assert_semidefinite(&((1.0 + 1e-6) * weights.dot(&best.X) * DMatrix::identity(ORDER, ORDER) - &weights));
}

#[test]
fn ties_are_broken_on_a_decomposed_inequality() {
    let path = path();
    let model = robust_sdp! {
        var t: real;
        var spare: nonneg;
        uncertain price in [0, 1];
        minimize t - price * spare;
        subject to { path << t * eye(ORDER); spare <= 2; }
    };
    let best = model.unwrap().solve().unwrap();
    assert!(best.pareto().is_proved(), "{best}");
    assert_close(best.spare, 2.0, 1e-5);
}

#[test]
fn a_decomposed_model_can_be_infeasible_or_unbounded() {
    let path = path();
    let infeasible =
        robust_sdp! { var t: real; minimize t; subject to { path << t * eye(ORDER); t <= 1.9; } };
    assert_eq!(infeasible.unwrap().solve().unwrap_err().kind(), ErrorKind::Infeasible);
    let unbounded = robust_sdp! { var X: psd(ORDER); maximize <path, X>; subject to { X[0, 0] == 1; } };
    assert_eq!(unbounded.unwrap().solve().unwrap_err().kind(), ErrorKind::Unbounded);
}

#[test]
fn the_dual_of_a_fixed_diagonal_goes_to_the_low_rank_solver() {
    // A path is bipartite, so its relaxation cuts every edge.
    let path = path();
    let model =
        robust_sdp! { var y: real(ORDER); minimize sum(y) + 5; subject to { above: diag(y) + path >> 0; } };
    for solver in [Solver::Auto, Solver::LowRank] {
        let best = model.clone().unwrap().with_settings(Settings::default().solver(solver)).solve().unwrap();
        assert_eq!((best.status(), best.solver()), (Status::Optimal, "low-rank"));
        assert_close(best.worst_case_value(), 2.0 * (ORDER - 1) as f64 + 5.0, 1e-7);
        assert!(best.bound() <= best.worst_case_value());
        assert_close(best.dual_matrix("above").unwrap()[(0, 1)], -1.0, 1e-4);
    }
}

//! One suite that every conic solver passes, on programs with planted solutions.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use robust_sdp::conic::{Cone, ConicProblem, Sense};
use robust_sdp::nalgebra::{DMatrix, DVector};
use robust_sdp::solvers::Progress;
use robust_sdp::{Error, ErrorKind, Model, Settings, Solution, Solver, Status, robust_sdp};
use robust_sdp_tests::{Plant, assert_close, random_matrix};

const SOLVERS: [Solver; 4] = [Solver::Auto, Solver::Clarabel, Solver::InteriorPoint, Solver::Splitting];

/// A point of each cone and a complementary point of its dual.
fn complementary(cones: &[Cone], rng: &mut ChaCha8Rng) -> (DVector<f64>, DVector<f64>) {
    let (mut primal, mut dual) = (Vec::new(), Vec::new());
    for &cone in cones {
        let (n, random) = (cone.dimension(), random_matrix(cone.dimension(), 1, rng));
        let (x, z): (Vec<f64>, Vec<f64>) = match cone {
            Cone::Free(_) => (random.iter().copied().collect(), vec![0.0; n]),
            Cone::Zero(_) => (vec![0.0; n], random.iter().copied().collect()),
            Cone::Nonneg(_) => random.iter().map(|value| (value.max(0.0), (-value).max(0.0))).unzip(),
            Cone::SecondOrder(_) => {
                let tail = random.rows(1, n - 1);
                std::iter::once((tail.norm(), tail.norm()))
                    .chain(tail.iter().map(|&value| (value, -value)))
                    .unzip()
            }
            Cone::Psd(order) => {
                let q = random_matrix(order, order, rng).qr().q();
                let x = q.columns(0, order / 2) * q.columns(0, order / 2).transpose();
                let z = DMatrix::identity(order, order) - &x;
                let weight = |i, j| if i == j { 1.0 } else { 2.0_f64.sqrt() };
                (0..order)
                    .flat_map(|j| (0..=j).map(move |i| (i, j)))
                    .map(|(i, j)| (x[(i, j)] * weight(i, j), z[(i, j)] * weight(i, j)))
                    .unzip()
            }
            _ => unreachable!(),
        };
        primal.extend(x);
        dual.extend(z);
    }
    (primal.into(), dual.into())
}

/// A program and its optimal value. `shape` may edit the random matrix.
fn planted(
    variables: &[Cone],
    rows: &[Cone],
    density: f64,
    seed: u64,
    shape: fn(&mut DMatrix<f64>),
) -> (ConicProblem, f64) {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let ((x, z), (slack, y)) = (complementary(variables, rng), complementary(rows, rng));
    let mut a =
        random_matrix(y.len(), x.len(), rng).map(|value| if rng.random_bool(density) { value } else { 0.0 });
    shape(&mut a);
    let (cost, mut problem) = (a.transpose() * y + z, ConicProblem::default());
    let sign = if seed.is_multiple_of(2) { 1.0 } else { -1.0 };
    problem.sense = if sign > 0.0 { Sense::Minimize } else { Sense::Maximize };
    problem.objective = cost.iter().map(|value| sign * value).collect();
    problem.offset = (slack - &a * &x).iter().copied().collect();
    a.row_iter().for_each(|row| problem.matrix.push_row(row.iter().copied().enumerate()));
    (problem.variable_cones, problem.constraint_cones) = (variables.into(), rows.into());
    (problem, sign * cost.dot(&x))
}

fn solve(model: &Model, solver: &Solver) -> Result<Solution, Error> {
    model.clone().with_settings(Settings::default().solver(solver.clone())).solve()
}

fn assert_solved(variables: &[Cone], rows: &[Cone], density: f64, shape: fn(&mut DMatrix<f64>)) {
    let seeds = std::env::var("ROBUST_SDP_SEEDS").map_or(4, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let (problem, optimum) = planted(variables, rows, density, seed, shape);
        for (problem, solver) in
            [problem.dual(), problem].iter().flat_map(|problem| SOLVERS.map(|solver| (problem, solver)))
        {
            let solution = solve(&Model::from_conic(problem).unwrap(), &solver)
                .unwrap_or_else(|error| panic!("{solver}, seed {seed}: {error}"));
            assert_eq!(solution.status(), Status::Optimal, "{solver}, seed {seed}: {}", solution.residuals());
            assert_close(solution.worst_case_value(), optimum, 1e-6);
        }
    }
}

#[test]
fn linear_programs() {
    assert_solved(&[Cone::Nonneg(40), Cone::Free(6)], &[Cone::Zero(15), Cone::Nonneg(20)], 0.5, |_| {});
}

#[test]
fn second_order_cones() {
    assert_solved(
        &[Cone::SecondOrder(12), Cone::Free(8), Cone::SecondOrder(3)],
        &[Cone::Zero(6), Cone::SecondOrder(9), Cone::SecondOrder(2)],
        1.0,
        |_| {},
    );
}

#[test]
fn a_matrix_variable_with_dense_or_sparse_equalities() {
    for density in [1.0, 0.1] {
        assert_solved(&[Cone::Psd(14)], &[Cone::Zero(40)], density, |_| {});
    }
}

#[test]
fn every_cone_at_once() {
    let variables = [
        Cone::Psd(5),
        Cone::Free(4),
        Cone::Nonneg(5),
        Cone::Psd(1),
        Cone::SecondOrder(4),
        Cone::Zero(2),
        Cone::Psd(3),
    ];
    assert_solved(
        &variables,
        &[Cone::Nonneg(4), Cone::Psd(4), Cone::Zero(7), Cone::Free(2), Cone::SecondOrder(3)],
        0.6,
        |_| {},
    );
}

#[test]
fn dependent_and_empty_equalities_and_columns() {
    assert_solved(&[Cone::Free(5), Cone::Psd(8)], &[Cone::Zero(18)], 1.0, |a| {
        a.set_column(0, &(a.column(1) - a.column(2)));
        a.column_mut(3).fill(0.0);
        a.set_row(0, &(a.row(1) * 2.0 + a.row(2)));
        a.row_mut(3).fill(0.0);
    });
}

#[test]
fn constraint_matrices_of_low_rank_and_a_block_that_falls_apart() -> Result<(), Error> {
    // With v_k'X v_k = 1 for an orthonormal basis of one corner, the least trace is its order.
    let q = random_matrix(9, 9, &mut ChaCha8Rng::seed_from_u64(1)).qr().q();
    let outer: Vec<DMatrix<f64>> = q.column_iter().map(|v| v * v.transpose()).collect();
    let model = robust_sdp! {
        var X: psd(12);
        minimize tr(X);
        subject to {
            for k in 0..9 { <outer[k], X[0..9, 0..9]> == 1; }
            X[9, 10] == 2;
            X[11, 11] >= 3;
        }
    }?;
    for solver in &SOLVERS {
        assert_close(solve(&model.clone().untyped(), solver)?.worst_case_value(), 16.0, 1e-7);
    }
    Ok(())
}

#[test]
fn infeasible_and_unbounded_programs() -> Result<(), Error> {
    let cases = [
        (
            ErrorKind::Infeasible,
            robust_sdp! { var X: psd(4); minimize X[0, 1]; subject to { diag(X) == 1; X[2, 3] == 2; } }?
                .untyped(),
        ),
        (
            ErrorKind::Infeasible,
            robust_sdp! { var t: real; minimize t; subject to { [t, 2, 0; 2, -t, 0; 0, 0, 1] >> 0; } }?
                .untyped(),
        ),
        (
            ErrorKind::Infeasible,
            robust_sdp! { var X: psd(3); minimize 0; subject to { tr(X) == 1; 2 * tr(X) == 3; } }?.untyped(),
        ),
        (
            ErrorKind::Infeasible,
            robust_sdp! { var x: real(3); minimize 0; subject to { norm(x) <= 1; sum(x) >= 2; } }?.untyped(),
        ),
        (
            ErrorKind::Unbounded,
            robust_sdp! { var X: psd(4); maximize X[0, 1]; subject to { X[2, 2] == 1; } }?.untyped(),
        ),
        (
            ErrorKind::Unbounded,
            robust_sdp! { var t: real; maximize t; subject to { [t, 1; 1, t] >> 0; } }?.untyped(),
        ),
        (
            ErrorKind::Unbounded,
            robust_sdp! { var X: psd(2); var t: real; minimize t; subject to { tr(X) == 1; } }?.untyped(),
        ),
    ];
    for (number, (kind, model)) in cases.iter().enumerate() {
        for solver in &SOLVERS {
            assert_eq!(
                solve(model, solver).map(drop).map_err(|error| error.kind()),
                Err(*kind),
                "{solver}, case {number}"
            );
        }
    }
    Ok(())
}

#[test]
fn a_solve_can_be_stopped() -> Result<(), Error> {
    let model = Plant::default().grow(0).model()?;
    for solver in SOLVERS {
        // The flag goes up only once the solver is under way.
        let flag = Arc::new(AtomicBool::new(false));
        let raised = flag.clone();
        let raise = move |progress| {
            _ = raised.fetch_or(matches!(progress, Progress::Solving { .. }), Ordering::Relaxed)
        };
        let settings = Settings::default().solver(solver);
        let kind = |settings| model.clone().with_settings(settings).solve().unwrap_err().kind();
        assert_eq!(kind(settings.clone().cancel_flag(flag).on_progress(raise)), ErrorKind::Cancelled);
        assert_eq!(kind(settings.time_limit(Duration::ZERO)), ErrorKind::TimeLimit);
    }
    Ok(())
}

#[test]
fn the_default_goes_by_structure() -> Result<(), Error> {
    let large_block = robust_sdp! { var t: real; minimize t; subject to { t * eye(150) >> eye(150); } }?;
    assert_eq!(large_block.solve()?.solver(), "interior-point");
    // Without Clarabel the solve is dense.
    let count = if robust_sdp_tests::CLARABEL_TAKES_PSD { 3000 } else { 300 };
    let small_blocks = robust_sdp! {
        var x: real(count);
        minimize sum(x);
        subject to { for i in 1..count { [x[i - 1], 1; 1, x[i]] >> 0; } }
    }?;
    let solution = small_blocks.solve()?;
    assert_eq!(solution.solver() == "clarabel", robust_sdp_tests::CLARABEL_TAKES_PSD);
    assert_close(solution.worst_case_value(), count as f64, 1e-6);
    Ok(())
}

//! Solvers that users bring: ones that return a vertex, take a start, or fall short.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use robust_sdp::conic::{Cone, ConicProblem};
use robust_sdp::nalgebra::{DMatrix, DVector};
use robust_sdp::solvers::{Answer, Claim, ConicSolver, Request};
use robust_sdp::{ErrorKind, Model, Pareto, Result, Settings, Solver, Status, robust_sdp};
use robust_sdp_tests::assert_close;

/// Solves `min c'x` with `A x + b = 0` and `x >= 0` by going through its bases.
#[derive(Default)]
struct FirstVertex {
    /// The share of the way that it then goes to the worst vertex.
    spill: f64,
    takes_start: bool,
    starts: Arc<AtomicUsize>,
}

/// Each feasible basis's cost, point and multipliers.
fn vertices(problem: &ConicProblem) -> Vec<(f64, DVector<f64>, DVector<f64>)> {
    let (rows, count) = (problem.row_count(), problem.variable_count());
    let (mut a, c) = (DMatrix::zeros(rows, count), DVector::from(problem.objective.clone()));
    (0..rows).for_each(|i| problem.matrix.row(i).for_each(|(j, value)| a[(i, j)] = value));
    let vertex = |code: usize| {
        let basis: Vec<usize> = (0..count).filter(|j| code >> j & 1 == 1).collect();
        let inverse = a.select_columns(&basis).try_inverse()?;
        let (values, mut x) = (-&inverse * DVector::from(problem.offset.clone()), DVector::zeros(count));
        basis.iter().zip(&values).for_each(|(&j, &value)| x[j] = value);
        (x.min() >= 0.0).then(|| (c.dot(&x), x, inverse.tr_mul(&c.select_rows(&basis))))
    };
    (0..1_usize << count).filter(|code| code.count_ones() as usize == rows).filter_map(vertex).collect()
}

impl ConicSolver for FirstVertex {
    fn name(&self) -> &str {
        "first vertex"
    }

    fn takes_start(&self) -> bool {
        self.takes_start
    }

    fn solve(&self, problem: &ConicProblem, request: &Request) -> Result<Answer> {
        assert!(matches!(
            (&problem.variable_cones[..], &problem.constraint_cones[..]),
            ([Cone::Nonneg(_)], [Cone::Zero(_)])
        ));
        self.starts.fetch_add(usize::from(request.warm_start().is_some()), Relaxed);
        let mut vertices = vertices(problem);
        vertices.sort_by(|a, b| a.0.total_cmp(&b.0));
        let ((_, best, y), (_, worst, _)) = (&vertices[0], &vertices[vertices.len() - 1]);
        let x = best.lerp(worst, self.spill);
        Ok(Answer::new(Claim::Solved, x.as_slice().to_vec(), y.as_slice().to_vec(), 1))
    }
}

/// A mix of options, each with a cost from `low` to `high`.
fn mix(low: &DVector<f64>, high: &DVector<f64>, solver: FirstVertex) -> Result<Model> {
    let count = low.len();
    let model = robust_sdp! {
        var x: nonneg(count);
        uncertain z in [0, 1];
        minimize <low + z * (high - low), x>;
        subject to { sum(x) == 1; }
    }?;
    Ok(model.untyped().with_settings(Settings::default().solver(Solver::custom(solver))))
}

#[test]
fn a_tie_is_broken_for_a_solver_that_returns_a_vertex() -> Result<()> {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for _ in 0..20 {
        // The first three options tie in the worst case.
        let high = DVector::from_fn(5, |i, _| if i < 3 { 4.0 } else { rng.random_range(5.0..6.0) });
        let low = DVector::from_fn(5, |_, _| rng.random_range(0.0..3.0));
        let found = mix(&low, &high, FirstVertex::default())?.solve()?;
        assert_eq!((found.status(), found.pareto()), (Status::Optimal, Pareto::Refined), "{found}");
        assert_close(found.nominal_value(), (4.0 + low.rows(0, 3).min()) / 2.0, 1e-7);
    }
    Ok(())
}

#[test]
fn only_a_solver_that_takes_a_start_is_given_one() -> Result<()> {
    let (low, high) = (DVector::zeros(3), DVector::from_vec(vec![1.0, 2.0, 3.0]));
    for takes_start in [false, true] {
        let starts = Arc::new(AtomicUsize::new(0));
        let model = mix(&low, &high, FirstVertex { takes_start, starts: starts.clone(), spill: 0.0 })?;
        let first = model.solve_robust()?;
        model.starting_from(&first)?.solve_robust()?;
        assert_eq!(starts.load(Relaxed) > 0, takes_start);
    }
    Ok(())
}

#[test]
fn a_short_answer_says_how_far_off_it_may_be() -> Result<()> {
    let (low, high) = (DVector::zeros(3), DVector::from_vec(vec![1.0, 2.0, 3.0]));
    let solve =
        |spill: f64| mix(&low, &high, FirstVertex { spill, ..FirstVertex::default() })?.solve_robust();
    let near = solve(1e-5)?;
    assert_eq!(near.status(), Status::Inaccurate);
    assert_close(near.value_error() / 2e-5, 1.0, 1e-3);

    let error = solve(0.25).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Numerical);
    let best = error.best_solution().unwrap();
    assert_eq!(best.status(), Status::Feasible);
    assert_close(best.worst_case_value(), 1.5, 1e-9);
    assert_close(error.best_bound().unwrap(), 1.0, 1e-9);
    Ok(())
}

#[test]
fn an_integer_answer_that_has_drifted_past_its_digits_is_refused() -> Result<()> {
    struct Drifting;
    impl ConicSolver for Drifting {
        fn name(&self) -> &str {
            "drifting"
        }

        fn takes_integers(&self) -> bool {
            true
        }

        fn solve(&self, problem: &ConicProblem, _: &Request) -> Result<Answer> {
            let entry = |j: usize| if problem.integers.contains(&j) { 1.0 } else { 1e17 };
            Ok(Answer::new(Claim::Solved, (0..problem.variable_count()).map(entry).collect(), Vec::new(), 1))
        }
    }
    // No point with k = 1 is feasible, but at 1e17 the constants are lost in rounding.
    let model = robust_sdp! {
        var k: binary;
        var x: real(2);
        maximize k;
        subject to { x[0] - x[1] >= k; x[0] - x[1] <= 0.5; }
    }?;
    let error =
        model.with_settings(Settings::default().solver(Solver::custom(Drifting))).solve().unwrap_err();
    assert!(error.kind() == ErrorKind::Numerical && error.to_string().contains("too large"), "{error}");
    Ok(())
}

//! Constraints that hold in every scenario, against the same constraints written out at vertices.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use robust_sdp::nalgebra::{DMatrix, DVector};
use robust_sdp::{Error, ErrorKind, Status, robust_sdp};
use robust_sdp_tests::{assert_close, random_matrix, random_symmetric};

#[test]
fn linear_rows_match_their_vertices() -> Result<(), Error> {
    // The budget set with a budget of 1 is the hull of the signed unit vectors.
    let corners = DMatrix::from_fn(6, 3, |k, i| if k / 2 == i { [1.0, -1.0][k % 2] } else { 0.0 });
    for seed in 0..4 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let (a, c, shifts) =
            (random_matrix(5, 4, rng), random_matrix(4, 1, rng), random_matrix(5, 4, rng) * 0.3);
        let written_out = robust_sdp! {
            var x: real(4);
            maximize <c, x>;
            subject to {
                -3 <= x <= 3;
                for k in 0..6 { a * x + corners[k, 0] * shifts * x + corners[k, 2] * x[1] <= 2 + corners[k, 0]; }
            }
        }?;
        let expected = written_out.solve()?.worst_case_value();
        let sets: [std::sync::Arc<dyn robust_sdp::sets::UncertaintySet>; 2] = [
            std::sync::Arc::new(robust_sdp::sets::Budget::new(1)),
            std::sync::Arc::new(robust_sdp::sets::Hull::new(&corners)),
        ];
        for set in sets {
            let best = robust_sdp! {
                var x: real(4);
                uncertain z[3] in set;
                maximize <c, x>;
                subject to { -3 <= x <= 3; rows: a * x + z[0] * shifts * x + z[2] * x[1] <= 2 + z[0]; }
            }?
            .solve()?;
            assert_close(best.worst_case_value(), expected, 1e-7);
            let (scenarios, duals) = (best.constraint_scenarios("rows")?, best.dual_vector("rows")?);
            for (row, z) in scenarios.iter().enumerate().filter(|(row, _)| duals[*row] > 1e-5) {
                assert_close(
                    (&a * &best.x + z[0] * &shifts * &best.x)[row] + z[2] * best.x[1],
                    2.0 + z[0],
                    1e-6,
                );
            }
        }
    }
    Ok(())
}

#[test]
fn a_counterpart_grows_only_with_the_parameters_in_use() -> Result<(), Error> {
    let n = 2000;
    let model = robust_sdp! {
        var x: nonneg(n);
        uncertain p[n] in [1, 2];
        uncertain q[n] in ball(0.5);
        maximize sum(x);
        subject to { for i in 0..n { (p[i] + q[i]) * x[i] <= 5; } }
    }?;
    assert!(model.counterpart()?.matrix.nonzero_count() < 20 * n);
    assert_close(model.solve()?.worst_case_value(), 2.0 * n as f64, 1e-7);
    Ok(())
}

#[test]
fn an_equality_is_matched_on_the_affine_hull() -> Result<(), Error> {
    // The weights sum to 1 in every scenario, so equal entries of x are all that it takes.
    let simplex = DMatrix::<f64>::identity(3, 3);
    let best = robust_sdp! { var x: real(3); uncertain w[3] in hull(simplex); minimize x[0]; subject to { <w, x> == 4; } }?.solve()?;
    assert!((best.x - DVector::repeat(3, 4.0)).amax() < 1e-7);
    Ok(())
}

#[test]
fn a_matrix_inequality_is_exact_at_few_vertices_and_at_many() -> Result<(), Error> {
    let rng = &mut ChaCha8Rng::seed_from_u64(3);
    let matrices: Vec<_> = (0..9).map(|_| random_symmetric(4, rng)).collect();
    for count in [3, 9] {
        let best = robust_sdp! {
            var t: real;
            uncertain p[count] in [-1, 0.5];
            minimize t;
            subject to { top: t * eye(4) >> sum(p[k] * matrices[k] for k in 0..count); }
        }?
        .solve()?;
        let at = |p: &dyn Fn(usize) -> f64| {
            (0..count).map(|k| &matrices[k] * p(k)).sum::<DMatrix<f64>>().symmetric_eigenvalues().max()
        };
        let exact =
            (0..1 << count).map(|code: usize| at(&|k| [-1.0, 0.5][code >> k & 1])).fold(f64::MIN, f64::max);
        assert_close(best.dual_matrix("top")?.trace(), 1.0, 1e-6);
        assert_eq!((best.is_conservative(), best.status()), (false, Status::Optimal));
        let worst = &best.constraint_scenarios("top")?[0];
        assert_close(best.t, exact, 1e-7);
        assert_close(at(&|k| worst[k]), exact, 1e-9);
    }
    Ok(())
}

#[test]
fn a_rule_follows_only_what_it_may_see() -> Result<(), Error> {
    let model = robust_sdp! {
        uncertain d[2] in [1, 3];
        var y: nonneg(2) adapts [t] to d[0..t] for t in 0..2;
        minimize sum(y);
        subject to { y[0] >= d[0]; y[1] >= d[0] + d[1]; }
    }?;
    let best = model.solve()?;
    assert_close(best.worst_case_value(), 9.0, 1e-7);
    assert!(
        (best.rule_at::<DVector<f64>>("y", [1.0, 2.5])? - DVector::from_vec(vec![3.0, 4.0])).amax() < 1e-6
    );
    assert!(model.improve(&best)?.is_none());
    Ok(())
}

#[test]
fn a_safe_approximation_settles_no_question_of_dominance() -> Result<(), Error> {
    let model = robust_sdp! {
        var t: real;
        uncertain z[2] in ball(1);
        uncertain price in [1, 2];
        minimize price * t;
        subject to { [t + z[0], z[1]; z[1], t - z[0]] >> 0; }
    }?;
    // The true optimum is 1, and dominates the approximation's.
    let safe = model.solve()?;
    assert!(safe.is_conservative() && safe.t > 1.4);
    assert_eq!(model.improve(&safe).unwrap_err().kind(), ErrorKind::Unsupported);
    assert_eq!(model.all_robust_optima_are_pareto().unwrap_err().kind(), ErrorKind::Unsupported);
    Ok(())
}

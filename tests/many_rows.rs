//! Models with a parameter or a row for each entry of a matrix, which go to the splitting solver.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use robust_sdp::nalgebra::{DMatrix, DVector};
use robust_sdp::problems::{ProblemClass, RobustEigenvalue};
use robust_sdp::sets::Ball;
use robust_sdp::{ErrorKind, Model, Pareto, Settings, Solver, Status, robust_sdp};
use robust_sdp_tests::{assert_close, random_matrix, random_symmetric};

const ORDER: usize = 60;

/// Intervals for the entries of a matrix, whose best worst case is 1.
struct Planted {
    low: DMatrix<f64>,
    high: DMatrix<f64>,
    /// The nominal value of the PRO solution.
    nominal: f64,
}

impl Planted {
    /// The worst matrix has the top eigenvalue 1, with `ties` eigenvectors on separate entries. Among their
    /// entries it is at the end that hurts, and elsewhere inside its intervals.
    fn new(ties: usize, support: usize, seed: u64) -> Self {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut top = DMatrix::from_fn(ORDER, ties, |i, k| {
            let sign = if rng.random_bool(0.5) { 1.0 } else { -1.0 };
            if i / support == k { sign * rng.random_range(0.5..1.5) } else { 0.0 }
        });
        top.column_iter_mut().for_each(|mut column| _ = column.normalize_mut());
        let on_top: DMatrix<f64> = &top * top.transpose();
        let rest = DMatrix::identity(ORDER, ORDER) - &on_top;
        let worst = &on_top + &rest * (0.6 * random_symmetric(ORDER, rng)) * &rest;
        let radius = DMatrix::from_fn(ORDER, ORDER, |_, _| rng.random_range(0.25..0.75) / support as f64)
            .symmetric_part();
        let side =
            on_top.map(|entry| if entry == 0.0 { rng.random_range(-0.9..0.9) } else { entry.signum() });
        let centre = (worst + radius.component_mul(&side)).symmetric_part();
        let nominal = 1.0 + (top.abs().transpose() * &radius * top.abs()).diagonal().max();
        Self { low: &centre - &radius, high: centre + radius, nominal }
    }

    fn model(&self) -> Model {
        let Self { low, high, .. } = self;
        let model = robust_sdp! {
            var X: psd(low.nrows());
            uncertain C[low.nrows(), low.nrows()] in [low, high];
            maximize <C, X>;
            subject to { unit: tr(X) == 1; }
        };
        model.unwrap().untyped()
    }
}

fn splitting() -> Settings {
    Settings::default().solver(Solver::Splitting)
}

#[test]
fn an_interval_for_each_entry_is_refined_exactly() {
    for (seed, (ties, support)) in (0..).zip([(1, 6), (3, 4), (2, 30), (6, 10)]) {
        let planted = Planted::new(ties, support, seed);
        let best = planted.model().solve().unwrap();
        assert_eq!((best.status(), best.solver()), (Status::Optimal, "splitting"));
        assert_eq!(best.pareto(), if ties == 1 { Pareto::Unique } else { Pareto::Refined });
        assert_close(best.worst_case_value(), 1.0, 1e-7);
        assert_close(best.nominal_value(), planted.nominal, 1e-7);
        assert_close(best.dual("unit").unwrap(), 1.0, 1e-7);
        // The scenario is a saddle point: no X does better in it.
        let worst = DMatrix::from_column_slice(ORDER, ORDER, best.worst_case_scenario());
        assert_close(worst.symmetric_part().symmetric_eigenvalues().max(), 1.0, 1e-7);
    }
}

#[test]
fn the_other_questions_are_answered_at_that_size() {
    let planted = Planted::new(3, 4, 7);
    let model = planted.model();
    // Each tied vector is the best in the scenario that favours its own entries, so none dominates another.
    assert!(model.all_robust_optima_are_pareto().unwrap());
    assert!(model.improve(&model.solve().unwrap()).unwrap().is_none());
    let frontier = model.frontier(3).unwrap();
    let centre = (&planted.low + &planted.high) / 2.0;
    assert_close(frontier[2].nominal_value(), centre.symmetric_eigenvalues().max(), 1e-7);
    let halfway = (1.0 + frontier[2].worst_case_value()) / 2.0;
    assert_close(frontier[1].worst_case_value(), halfway, 1e-6);
    assert!(frontier[1].nominal_value() > (planted.nominal + frontier[2].nominal_value()) / 2.0);
}

#[test]
fn an_inequality_that_bounds_the_face_is_brought_back() {
    // Every X has the worst case 1. At the centre the matrix `[3, -1; -1, 2]` would like a negative entry.
    let model = robust_sdp! {
        var X: psd(2);
        uncertain mu in [0, 2];
        maximize tr(X) + mu * (3 * X[0, 0] - 2 * X[0, 1] + 2 * X[1, 1]);
        subject to { tr(X) == 1; X[0, 1] >= -0.3; }
    };
    let best = model.unwrap().with_settings(splitting()).solve().unwrap();
    assert_eq!(best.pareto(), Pareto::Refined);
    assert_close(best.nominal_value(), 1.0 + 2.7 + 0.6 + 0.2, 1e-7);
}

#[test]
fn a_lower_and_an_upper_matrix_make_an_eigenvalue_problem() {
    let Planted { low, high, nominal } = Planted::new(2, 5, 3);
    let answer = RobustEigenvalue::between(&low, &high).solve().unwrap();
    assert_eq!((answer.certificate().pareto, answer.certificate().rank), (Pareto::Refined, 1));
    assert_close(answer.worst_case_value(), 1.0, 1e-7);
    assert_close(answer.nominal_value(), nominal, 1e-7);
    assert_eq!(answer.worst_case_scenario().len(), ORDER * (ORDER + 1) / 2);

    let fault = |low: &DMatrix<f64>, high: &DMatrix<f64>| {
        RobustEigenvalue::between(low, high).solve().unwrap_err().to_string()
    };
    assert!(fault(&high, &low).contains("entry [0, 0] has the lower end"));
    assert!(fault(&low, &high.upper_triangle()).contains("the upper matrix: it is not symmetric"));
    assert!(fault(&low, &DMatrix::identity(2, 2)).contains("of the order of the lower matrix"));
    assert!(fault(&low.map(|_| f64::NAN), &high).contains("the lower matrix"));
}

#[test]
fn a_ball_around_every_entry_shrinks_the_top_of_the_spectrum() {
    // With the eigenvalues 3, 3 and then 1, X is half of each top vector, and loses the radius times its norm.
    let base = DMatrix::from_diagonal(&DVector::from_fn(ORDER, |i, _| if i < 2 { 3.0 } else { 1.0 }));
    let unit = |(i, j): (usize, usize)| {
        let mut matrix = robust_sdp::nalgebra_sparse::CooMatrix::new(ORDER, ORDER);
        [(i, j), (j, i)]
            .into_iter()
            .for_each(|(i, j)| matrix.push(i, j, if i == j { 0.5 } else { 0.5_f64.sqrt() }));
        matrix
    };
    let entries = (0..ORDER).flat_map(|j| (0..=j).map(move |i| (i, j)));
    let answer = RobustEigenvalue::with_set(base, entries.map(unit), Ball::new(0.5)).solve().unwrap();
    assert_eq!(
        (answer.certificate().solver.as_str(), answer.certificate().pareto),
        ("splitting", Pareto::Unique)
    );
    assert_close(answer.worst_case_value(), 3.0 - 0.5 * 0.5_f64.sqrt(), 1e-7);
}

#[test]
fn the_nearest_correlation_matrix_to_all_twos_is_all_ones() {
    let target = DMatrix::from_fn(ORDER, ORDER, |i, j| if i == j { 1.0 } else { 2.0 });
    let model = robust_sdp! { var X: psd(ORDER); minimize norm(X - target); subject to { diag(X) == 1; } };
    let best = model.unwrap().solve().unwrap();
    assert_eq!((best.status(), best.solver()), (Status::Optimal, "splitting"));
    assert_close(best.worst_case_value(), ((ORDER * (ORDER - 1)) as f64).sqrt(), 1e-7);
}

#[test]
fn theta_of_a_paley_graph_is_the_root_of_its_order_in_either_form() {
    let q = 61;
    let is_edge = |&(i, j): &(usize, usize)| (1..q).any(|root| root * root % q == j - i);
    let edges: Vec<_> = (0..q).flat_map(|j| (0..j).map(move |i| (i, j))).filter(is_edge).collect();
    let model = robust_sdp! {
        var X: psd(q);
        maximize sum(X);
        subject to { tr(X) == 1; X .>= 0; for &(i, j) in &edges { X[i, j] == 0; } }
    };
    let primal = model.unwrap().untyped();
    for model in [Model::from_conic(&primal.counterpart().unwrap().dual()).unwrap(), primal] {
        let best = model.solve().unwrap();
        assert_eq!((best.status(), best.solver()), (Status::Optimal, "splitting"));
        assert_close(best.worst_case_value(), (q as f64).sqrt(), 1e-7);
    }
}

#[test]
fn a_penalty_on_absolute_values_is_an_interval_for_each_entry() {
    let Planted { low, high, .. } = Planted::new(1, 6, 5);
    let (centre, radius) = ((&high + &low) / 2.0, (high - low) / 2.0);
    let model = robust_sdp! { var X: psd(ORDER); maximize <centre, X> - <radius, abs(X)>; subject to { tr(X) == 1; } };
    let best = model.unwrap().solve().unwrap();
    assert_eq!((best.status(), best.solver()), (Status::Optimal, "splitting"));
    assert_close(best.worst_case_value(), 1.0, 1e-7);
}

#[test]
fn a_limit_on_absolute_values_agrees_with_the_interior_point_solver() {
    let covariance = random_symmetric(12, &mut ChaCha8Rng::seed_from_u64(3));
    // The last limit does not bind, and the first cannot be met.
    for limit in [-1.2, 1.5, 4.0, 50.0] {
        let model = robust_sdp! {
            var X: psd(12);
            maximize <covariance, X>;
            subject to { tr(X) == 1; sparse: sum(abs(X - 0.01 * robust_sdp::ones((12, 12)))) + X[0, 1] <= limit + 1.44; X[2, 3] >= 0; }
        };
        let [own, other] = [Solver::Splitting, Solver::InteriorPoint]
            .map(|solver| model.clone().unwrap().with_settings(Settings::default().solver(solver)).solve());
        match (own, other) {
            (Ok(own), Ok(other)) => {
                assert_close(own.worst_case_value(), other.worst_case_value(), 1e-6);
                assert!((own.dual("sparse").unwrap() - other.dual("sparse").unwrap()).abs() < 1e-4);
            }
            (own, other) => assert_eq!(
                (own.unwrap_err().kind(), other.unwrap_err().kind()),
                (ErrorKind::Infeasible, ErrorKind::Infeasible)
            ),
        }
    }
}

#[test]
fn unequal_variances_are_no_obstacle() {
    // With a diagonal centre, any weight off the diagonal only loses. So the largest lower end wins.
    let deviations = DVector::from_fn(ORDER, |i, _| 1.15_f64.powi(i as i32 - 30));
    let (centre, radius) = (
        DMatrix::from_diagonal(&deviations.map(|own| own * own)),
        0.1 * &deviations * deviations.transpose(),
    );
    let best = Planted { low: &centre - &radius, high: &centre + radius, nominal: centre.max() }
        .model()
        .solve()
        .unwrap();
    assert!(best.status() == Status::Optimal && best.pareto().is_proved(), "{best}");
    assert_close(best.worst_case_value(), 0.9 * centre.max(), 1e-7);
}

#[test]
fn k_means_finds_clusters_that_are_far_apart() {
    let mut points = random_matrix(2, ORDER, &mut ChaCha8Rng::seed_from_u64(1));
    (0..ORDER).for_each(|i| points[(0, i)] += 20.0 * (i % 3) as f64);
    let distances =
        DMatrix::from_fn(ORDER, ORDER, |i, j| (points.column(i) - points.column(j)).norm_squared());
    let all = DVector::from_element(ORDER, 1.0);
    let model = robust_sdp! {
        var X: psd(ORDER);
        minimize <distances, X>;
        subject to { X * all == 1; tr(X) == 3; X .>= 0; }
    };
    let best = model.unwrap().solve().unwrap();
    let clusters =
        DMatrix::from_fn(ORDER, ORDER, |i, j| if i % 3 == j % 3 { 3.0 / ORDER as f64 } else { 0.0 });
    assert_eq!((best.status(), best.solver()), (Status::Optimal, "splitting"));
    assert_close(best.worst_case_value(), distances.dot(&clusters), 1e-6);
}

#[test]
fn a_large_infeasible_model_is_proved_so() {
    // With a unit diagonal, the entries off it cannot all be below -1 / (n - 1).
    let limits = DMatrix::from_fn(ORDER, ORDER, |i, j| if i == j { 1.0 } else { -0.1 });
    let model = robust_sdp! {
        var X: psd(ORDER);
        minimize 0;
        subject to { diag(X) == 1; X .<= limits; }
    };
    assert_eq!(model.unwrap().solve().unwrap_err().kind(), ErrorKind::Infeasible);
}

#[test]
fn a_warm_start_saves_iterations_and_must_fit() {
    let planted = Planted::new(1, 6, 2);
    let earlier = planted.model().solve().unwrap();
    let shift = 1e-4 * random_symmetric(ORDER, &mut ChaCha8Rng::seed_from_u64(9));
    let changed = Planted { low: &planted.low + &shift, high: &planted.high + &shift, ..planted }.model();
    let (cold, warm) =
        (changed.solve_robust().unwrap(), changed.starting_from(&earlier).unwrap().solve_robust().unwrap());
    assert!(warm.status() == Status::Optimal && warm.iterations() < cold.iterations(), "{warm}\n{cold}");
    assert_close(warm.worst_case_value(), cold.worst_case_value(), 2e-7);

    let other = robust_sdp! { var X: psd(3); maximize X[0, 0]; subject to { tr(X) == 1; } }.unwrap();
    let error = other.starting_from(&earlier).unwrap_err();
    assert!(error.kind() == ErrorKind::InvalidModel && error.to_string().contains("its `X` is"), "{error}");
}

#[test]
fn a_run_that_ends_early_keeps_its_point() {
    let (flag, reports) = (Arc::new(AtomicBool::new(false)), AtomicUsize::new(0));
    let settings = Settings::default().cancel_flag(flag.clone());
    let settings = settings
        .on_progress(move |_| flag.store(reports.fetch_add(1, Ordering::Relaxed) >= 11, Ordering::Relaxed));
    let model = Planted::new(2, 30, 4).model();
    let error = model.clone().with_settings(settings).solve().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
    assert!((0.5..=1.0).contains(&error.best_solution().unwrap().worst_case_value()));

    let best = model.with_settings(splitting().tolerance(1e-18)).solve_robust().unwrap();
    assert_eq!(best.status(), Status::Inaccurate);
    assert_close(best.worst_case_value(), 1.0, 1e-9);
}

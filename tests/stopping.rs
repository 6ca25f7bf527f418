//! A solve that is stopped under way, and what it keeps.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use robust_sdp::conic::ConicProblem;
use robust_sdp::nalgebra::{DMatrix, DVector};
use robust_sdp::problems::{ProblemClass, RobustEigenvalue};
use robust_sdp::sets::{Polytope, UncertaintySet};
use robust_sdp::solvers::Progress;
use robust_sdp::{Error, ErrorKind, Pareto, Point, Settings, Shape, Solver, Status, robust_sdp};
use robust_sdp_tests::{Plant, assert_close};

/// Settings that cancel the solve at the first report for which `is_due`.
fn cancelling(is_due: impl Fn(Progress) -> bool + Send + Sync + 'static) -> Settings {
    let flag = Arc::new(AtomicBool::new(false));
    Settings::default().cancel_flag(flag.clone()).on_progress(move |progress| {
        flag.fetch_or(is_due(progress), Ordering::Relaxed);
    })
}

fn at_gap(least: f64) -> Settings {
    cancelling(move |progress| matches!(progress, Progress::Solving { gap, .. } if gap <= least))
}

#[test]
fn a_stop_at_any_iteration_keeps_only_what_is_true() -> Result<(), Box<dyn std::error::Error>> {
    let case = Plant::default().grow(2);
    for solver in [Solver::InteriorPoint, Solver::Clarabel] {
        let (mut with_point, mut with_bound, mut with_optimum) = (0, 0, 0);
        for last in 0.. {
            let reports = AtomicUsize::new(0);
            let settings = cancelling(move |_| reports.fetch_add(1, Ordering::Relaxed) == last);
            let Err(error) = case.model()?.with_settings(settings.solver(solver.clone())).solve() else {
                break;
            };
            assert_eq!(error.kind(), ErrorKind::Cancelled);
            if let Some(bound) = error.best_bound() {
                assert!(bound >= case.worst_case - 1e-6, "{solver}, report {last}: {bound}");
                with_bound += 1;
            }
            if let Some(best) = error.best_solution() {
                let x = best.matrix("x")?;
                case.error(&x)?;
                assert_close(best.worst_case_value(), case.values(&x).0, 1e-12);
                assert_eq!((best.status(), best.pareto()), (Status::Feasible, Pareto::Unproved));
                assert_eq!(best.bound(), error.best_bound().unwrap_or(f64::INFINITY));
                assert_eq!(best.dual_vector("rows").unwrap_err().kind(), ErrorKind::Unsupported);
                with_point += 1;
                with_optimum += usize::from(best.bound() - best.worst_case_value() < 1e-7);
            }
        }
        // A stop during refinement keeps the robust optimum.
        assert!(
            with_bound >= 8 && with_point >= 8 && with_optimum >= 5,
            "{solver}: {with_bound}, {with_point}, {with_optimum}"
        );
    }
    Ok(())
}

#[test]
fn a_stop_midway_brackets_the_optimum() -> Result<(), Error> {
    let model = robust_sdp! {
        var t: real;
        minimize t + 100;
        subject to { t * eye(30) >> DMatrix::from_element(30, 30, 1.0); }
    }?;
    let error = model.with_settings(at_gap(1e-2).solver(Solver::InteriorPoint)).solve().unwrap_err();
    let (value, bound) = (error.best_solution().unwrap().worst_case_value(), error.best_bound().unwrap());
    assert!(129.0 < bound && bound < 130.0 && 130.0 < value && value < 131.0, "{bound}, {value}");
    Ok(())
}

#[test]
fn a_stopped_low_rank_solve_keeps_its_point() -> Result<(), Error> {
    let n = 41;
    let model = robust_sdp! {
        var X: psd(n);
        maximize sum(1 - X[i, (i + 1) % n] for i in 0..n) / 2;
        subject to { diag(X) == 1; }
    }?;
    let error = model.with_settings(cancelling(|_| true).solver(Solver::LowRank)).solve().unwrap_err();
    let optimum = n as f64 * (1.0 + (std::f64::consts::PI / n as f64).cos()) / 2.0;
    assert_eq!(error.kind(), ErrorKind::Cancelled);
    assert!(error.best_solution().unwrap().worst_case_value() <= optimum);
    assert!(error.best_bound().is_none_or(|bound| bound >= optimum));
    Ok(())
}

#[test]
fn a_stopped_search_keeps_its_incumbent() -> Result<(), Error> {
    // Market split with slacks: points abound, and the proof all but enumerates.
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let rows = DMatrix::from_fn(6, 50, |_, _| f64::from(rng.random_range(0..100)));
    let halves = rows.column_sum().map(|sum| (sum / 2.0).floor());
    let model = robust_sdp! { var x: binary(50); minimize sum(abs(rows * x - halves)); }?;
    let error = model.with_settings(at_gap(f64::INFINITY)).solve().unwrap_err();
    let best = error.best_solution().unwrap();
    let x: DVector<f64> = best.vector("x")?;
    assert!(x.iter().all(|&entry| entry == 0.0 || entry == 1.0));
    assert_close(best.worst_case_value(), (&rows * x - &halves).abs().sum(), 1e-9);
    assert!(error.best_bound().unwrap() <= best.worst_case_value());
    Ok(())
}

/// A triangle that cancels the solve when it is asked for a worst case, and then uses the default method.
#[derive(Clone)]
struct Cancelling(Arc<AtomicBool>);

impl UncertaintySet for Cancelling {
    fn describe(&self, shape: Shape) -> Result<ConicProblem, Error> {
        Polytope::new([[-1, 0], [0, -1], [1, 1]], [0, 0, 1]).describe(shape)
    }

    fn maximizer(&self, shape: Shape, slopes: &[f64]) -> Result<Vec<f64>, Error> {
        self.0.store(true, Ordering::Relaxed);
        Polytope::new([[-1, 0], [0, -1], [1, 1]], [0, 0, 1]).maximizer(shape, slopes)
    }
}

#[test]
fn the_solves_of_a_set_are_stopped_too() -> Result<(), Error> {
    let flag = Arc::new(AtomicBool::new(false));
    let set = Cancelling(flag.clone());
    let model = robust_sdp! { var x: nonneg(2); uncertain p[2] in set; minimize <p, x>; subject to { sum(x) == 1; } }?;
    let model = model.with_settings(Settings::default().cancel_flag(flag));
    let error = model.solve().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
    assert_close(error.best_solution().unwrap().worst_case_value(), 0.5, 1e-7);
    assert_eq!(model.evaluate(&Point::new().with("x", [1, 0])).unwrap_err().kind(), ErrorKind::Cancelled);

    // This set is unbounded, which only a solve can show.
    let problem = RobustEigenvalue::with_set([[1.0]], [[[1.0]]], Polytope::new([[1.0]], 1));
    assert_eq!(problem.solve().unwrap_err().kind(), ErrorKind::InvalidModel);
    let hurried = Settings::default().time_limit(Duration::ZERO);
    assert_eq!(problem.solve_with(&hurried).unwrap_err().kind(), ErrorKind::TimeLimit);
    Ok(())
}

#[test]
fn an_error_can_still_be_compared_and_sent() {
    fn is_plain<T: Clone + Eq + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe>(
        _: &T,
    ) {
    }
    let model = Plant::default().grow(0).model().unwrap();
    let [early, late] = [1e-3, 1e-8].map(|gap| model.clone().with_settings(at_gap(gap)).solve().unwrap_err());
    is_plain(&early);
    assert_eq!(early, late);
}

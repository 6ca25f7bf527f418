//! Integer variables beside curved cones, against enumeration.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use robust_sdp::nalgebra::{DMatrix, DVector, dvector};
use robust_sdp::solvers::Progress;
use robust_sdp::{ErrorKind, Model, Pareto, Point, Settings, Status, robust_sdp};
use robust_sdp_tests::assert_close;

type Vector = DVector<f64>;

const ITEMS: usize = 5;
const TIE: f64 = 1e-9;

#[derive(Clone, Copy, Debug)]
enum Kind {
    Ball,
    Ellipsoid,
    /// The chosen sensors must together see every direction.
    MatrixInequality,
    /// The chosen items must fit an exponential budget.
    Exponential,
}

/// Maximizes `<center + shape * z, x>` over binary x. Small whole numbers make for many ties.
struct Choice {
    kind: Kind,
    center: Vector,
    shape: DMatrix<f64>,
    sensors: DMatrix<f64>,
    weights: Vector,
}

impl Choice {
    fn random(seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let kind =
            [Kind::Ball, Kind::Ellipsoid, Kind::MatrixInequality, Kind::Exponential][seed as usize % 4];
        let mut draw = |columns, from: i32, to: i32| {
            DMatrix::from_fn(ITEMS, columns, |_, _| f64::from(rng.random_range(from..=to)))
        };
        let shape = match kind {
            Kind::Ball => DMatrix::identity(ITEMS, ITEMS),
            Kind::Ellipsoid => draw(2, -1, 1),
            _ => DMatrix::from_diagonal(&draw(1, 0, 2).column(0)),
        };
        let mut center: Vector = draw(1, 0, 1).column(0).into();
        center += if matches!(kind, Kind::Ball) { Vector::zeros(ITEMS) } else { shape.abs().column_sum() };
        let mut sensors = draw(2, -1, 1);
        sensors.view_mut((0, 0), (2, 2)).fill_with_identity();
        Self { kind, center, shape, sensors, weights: draw(1, 1, 2).column(0).into() }
    }

    fn model(&self) -> Model {
        let Self { kind, center, shape, sensors, weights } = self;
        let (n, k) = shape.shape();
        let model = match kind {
            Kind::Ball | Kind::Ellipsoid => robust_sdp! {
                var x: binary(n);
                uncertain z[k] in ball(1);
                maximize <center + shape * z, x>;
                subject to { <weights, x> <= 4; }
            }
            .map(Model::untyped),
            Kind::MatrixInequality => robust_sdp! {
                var x: binary(n);
                uncertain z[k] in [-1, 1];
                maximize <center + shape * z, x>;
                subject to { sum(x) <= 3; sensors^T * diag(x) * sensors >> [1, 0; 0, 1]; }
            }
            .map(Model::untyped),
            Kind::Exponential => robust_sdp! {
                var x: binary(n);
                uncertain z[k] in [-1, 1];
                maximize <center + shape * z, x>;
                subject to { exp(<weights, x> / 2) + exp(x[0] + x[1]) <= 10; }
            }
            .map(Model::untyped),
        };
        model.unwrap()
    }

    fn points(&self) -> Vec<Vector> {
        let is_feasible = |x: &Vector| match self.kind {
            Kind::Ball | Kind::Ellipsoid => self.weights.dot(x) <= 4.0,
            Kind::MatrixInequality => {
                let seen = self.sensors.transpose() * DMatrix::from_diagonal(x) * &self.sensors;
                x.sum() <= 3.0 && seen.symmetric_eigenvalues().min() >= 1.0 - TIE
            }
            Kind::Exponential => (self.weights.dot(x) / 2.0).exp() + (x[0] + x[1]).exp() <= 10.0,
        };
        (0..1_u32 << ITEMS)
            .map(|bits| Vector::from_fn(ITEMS, |i, _| (bits >> i & 1).into()))
            .filter(is_feasible)
            .collect()
    }

    fn worst(&self, x: &Vector) -> f64 {
        let exposure = self.shape.tr_mul(x);
        self.center.dot(x)
            - if matches!(self.kind, Kind::Ball | Kind::Ellipsoid) {
                exposure.norm()
            } else {
                exposure.abs().sum()
            }
    }

    fn dominates(&self, y: &Vector, x: &Vector) -> bool {
        self.worst(&(y - x)) >= -TIE && self.center.dot(&(y - x)) > TIE
    }

    fn is_dominated(&self, x: &Vector) -> bool {
        self.points().iter().any(|y| self.dominates(y, x))
    }

    /// The points with a worst case of `least` or more.
    fn above(&self, least: f64) -> Vec<Vector> {
        self.points().into_iter().filter(|x| self.worst(x) >= least - TIE).collect()
    }

    fn best_worst(&self) -> f64 {
        self.points().iter().map(|x| self.worst(x)).fold(f64::MIN, f64::max)
    }

    fn best_nominal_above(&self, least: f64) -> f64 {
        self.above(least).iter().map(|x| self.center.dot(x)).fold(f64::MIN, f64::max)
    }
}

#[test]
fn both_values_agree_with_enumeration() {
    let mut decided_by_nominal = [0; 4];
    for seed in 0..80 {
        let choice = Choice::random(seed);
        let (best, worst) = (choice.model().solve().unwrap(), choice.best_worst());
        assert!(best.status() == Status::Optimal && best.pareto().is_proved(), "{seed}: {best}");
        assert_close(best.worst_case_value(), worst, 1e-9);
        assert_close(best.nominal_value(), choice.best_nominal_above(worst), 1e-9);
        assert!(best.bound() >= worst - 1e-9, "{seed}");
        let differs = |x: &Vector| choice.center.dot(x) < best.nominal_value() - 0.5;
        decided_by_nominal[seed as usize % 4] += usize::from(choice.above(worst).iter().any(differs));
    }
    assert!(decided_by_nominal.iter().all(|&count| count > 0), "{decided_by_nominal:?}");
}

#[test]
fn the_other_questions_agree_with_enumeration() {
    let mut verdicts = [0, 0];
    for seed in 100..124 {
        let choice = Choice::random(seed);
        let (model, worst) = (choice.model(), choice.best_worst());
        let optima = choice.above(worst);
        let are_all_pareto = !optima.iter().any(|x| choice.is_dominated(x));
        assert_eq!(model.all_robust_optima_are_pareto().unwrap(), are_all_pareto, "{seed}");
        verdicts[usize::from(are_all_pareto)] += 1;
        for x in choice.points().iter().step_by(7).chain(optima.iter().take(3)) {
            match model.improve(&Point::new().with("x", x)).unwrap().map(|better| better.vector("x").unwrap())
            {
                Some(y) => assert!(choice.dominates(&y, x) && !choice.is_dominated(&y), "{seed}"),
                None => assert!(!choice.is_dominated(x), "{seed}"),
            }
        }
        assert_close(
            model.solve_within(0.45).unwrap().nominal_value(),
            choice.best_nominal_above(worst - 0.45 * worst.abs()),
            1e-9,
        );
        let frontier = model.frontier(3).unwrap();
        assert_close(frontier.last().unwrap().nominal_value(), choice.best_nominal_above(f64::MIN), 1e-9);
        assert!(frontier.iter().all(|point| !choice.is_dominated(&point.vector("x").unwrap())), "{seed}");
    }
    assert!(verdicts.iter().all(|&count| count >= 3), "{verdicts:?}");
}

#[test]
fn a_tie_buys_nothing_from_the_real_variables() {
    // Every choice has the worst case 1, at u = (1, 0) alone. Giving up e of it would gain √e in u[1].
    let model = robust_sdp! {
        var b: binary(3);
        var u: real(2);
        uncertain q in [0, 2];
        maximize u[0] + q * (u[1] + b[0] + 2 * b[1] + 5);
        subject to { norm(u) <= 1; sum(b) <= 1; }
    }
    .unwrap();
    let best = model.solve().unwrap();
    assert_eq!((best.pareto(), &best.b), (Pareto::Refined, &dvector![0.0, 1.0, 0.0]));
    assert_close(best.nominal_value(), 8.0, 1e-7);
    assert!(model.improve(&best).unwrap().is_none());
    assert!(!model.all_robust_optima_are_pareto().unwrap());
    // With a tenth to give up, u is (0.9, √0.19).
    assert_close(model.solve_within(0.1).unwrap().nominal_value(), 7.9 + 0.19_f64.sqrt(), 1e-6);
}

#[test]
fn real_variables_are_refined_on_their_face() {
    let model = robust_sdp! {
        var k: integer;
        var X: psd(2);
        uncertain mu in [0, 1];
        maximize tr(X) + mu * (X[0, 1] + 3) - 0.5 * k;
        subject to { tr(X) <= k; k <= 2.5; }
    };
    let best = model.unwrap().solve().unwrap();
    assert_eq!((best.k, best.pareto()), (2.0, Pareto::Refined));
    assert_close(best.worst_case_value(), 1.0, 1e-7);
    assert_close(best.nominal_value(), 3.0, 1e-7);
}

#[test]
fn integers_with_no_bounds_find_the_nearest_lattice_point() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for _ in 0..6 {
        let basis = DMatrix::from_fn(3, 3, |i, j| rng.random_range(-0.5..0.5) + 1.5 * f64::from(i == j));
        let target = Vector::from_fn(3, |_, _| rng.random_range(-3.0..3.0));
        let lattice = (0..15 * 15 * 15)
            .map(|code: i32| dvector![code % 15, code / 15 % 15, code / 225].map(|k| f64::from(k - 7)));
        let least = lattice.map(|k| (&basis * k - &target).norm_squared()).fold(f64::MAX, f64::min);
        let best = robust_sdp! { var k: integer(3); minimize sum_squares(basis * k - target); }
            .unwrap()
            .solve()
            .unwrap();
        assert_eq!(best.status(), Status::Optimal);
        assert_close(best.worst_case_value(), least, 1e-7);
    }
}

#[test]
fn failures_stay_distinct() {
    let kind = |model: robust_sdp::Result<Model>| model.unwrap().solve().unwrap_err().kind();
    let between =
        robust_sdp! { var k: integer(2); minimize sum(k); subject to { norm(k - [0.5; 0.5]) <= 0.7; } };
    assert_eq!(kind(between.map(Model::untyped)), ErrorKind::Infeasible);
    let open = robust_sdp! { var k: integer(2); maximize k[0]; subject to { norm([k[1]; 1]) <= k[0]; } };
    assert_eq!(kind(open.map(Model::untyped)), ErrorKind::Unbounded);
    let free = robust_sdp! {
        var k: integer;
        var t: real;
        uncertain p in [0, 1];
        maximize p * k + t;
        subject to { k >= 0; t^2 <= 1; }
    };
    assert_eq!(kind(free.map(Model::untyped)), ErrorKind::NoParetoOptimum);
}

#[test]
fn rounded_data_do_not_break_a_singular_matrix() {
    // With exact thirds, b = 1 gives the matrix of all ones.
    let model = robust_sdp! {
        var b: binary;
        let entry = 1.33333334 * b - 0.333333333;
        maximize b;
        subject to { [1, entry; entry, 1] >> 0; }
    };
    assert_eq!(model.unwrap().solve().unwrap().b, 1.0);
}

fn large_knapsack() -> Model {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let weights = Vector::from_fn(14, |_, _| rng.random_range(10.0..20.0));
    let model = robust_sdp! {
        var x: binary(14);
        uncertain z[14] in ball(3);
        maximize <weights + z, x>;
        subject to { <weights, x> <= 100; }
    };
    model.unwrap().untyped()
}

#[test]
fn a_search_ends_at_the_gap_or_keeps_its_best_point() {
    let near = large_knapsack().with_settings(Settings::default().gap(0.05)).solve().unwrap();
    assert!(
        near.status() == Status::Feasible && matches!(near.pareto(), Pareto::Undominated { .. }),
        "{near}"
    );
    assert!((1.0..=1.05).contains(&(near.bound() / near.worst_case_value())));

    let flag = Arc::new(AtomicBool::new(false));
    let settings = Settings::default().cancel_flag(flag.clone()).on_progress(move |progress| {
        flag.fetch_or(matches!(progress, Progress::Branching { gap, .. } if gap < 0.5), Ordering::Relaxed);
    });
    let stop = large_knapsack().with_settings(settings).solve().unwrap_err();
    assert_eq!(stop.kind(), ErrorKind::Cancelled);
    assert!(stop.best_solution().unwrap().worst_case_value() <= near.bound());
    assert!(stop.best_bound().unwrap() >= near.worst_case_value());
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    let solve = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let best = pool.install(|| {
            large_knapsack().with_settings(Settings::default().gap(0.005)).solve_robust().unwrap()
        });
        (best.vector("x").unwrap(), best.bound(), best.iterations())
    };
    assert_eq!(solve(1), solve(3));
}

#[test]
fn a_limit_on_the_count_that_does_not_bind_takes_no_branching() {
    // The nearest point of the simplex has three entries above 0, and the least of them is small.
    let target = DVector::from_fn(12, |i, _| [0.6, 0.39, 0.01].get(i).copied().unwrap_or(-0.1));
    let model = robust_sdp! {
        var x: nonneg(12);
        var held: binary(12);
        minimize norm(x - target);
        subject to { sum(x) == 1; x <= held; sum(held) <= 5; }
    };
    let best = model.unwrap().solve().unwrap();
    assert_eq!((best.status(), best.iterations()), (Status::Optimal, 1));
    assert_close(best.worst_case_value(), 0.3, 1e-7);
}

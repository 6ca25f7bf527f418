//! Binary and integer variables, against enumeration.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use robust_sdp::conic::ConicProblem;
use robust_sdp::nalgebra::{DVector, dvector};
use robust_sdp::solvers::{Answer, Claim, ConicSolver, Request};
use robust_sdp::{ErrorKind, Model, Pareto, Point, Settings, Solver, Status, robust_sdp};
use robust_sdp_tests::assert_close;

type Vector = DVector<f64>;

/// A knapsack whose values lie in intervals. Small whole numbers make for many ties.
struct Knapsack {
    weights: Vector,
    capacity: f64,
    low: Vector,
    high: Vector,
}

impl Knapsack {
    fn random(seed: u64, least_value: i32) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut draw = |from: i32, to: i32| Vector::from_fn(6, |_, _| rng.random_range(from..=to).into());
        let (weights, low) = (draw(1, 3), draw(least_value, 3));
        Self { capacity: (weights.sum() / 2.0).floor(), weights, high: &low + draw(0, 2), low }
    }

    fn model(&self) -> Model {
        self.model_in_units(1.0)
    }

    /// With a negative unit, the same choice is posed as a cost to minimize.
    fn model_in_units(&self, unit: f64) -> Model {
        let Self { weights, capacity, low, high } = self;
        let (n, capacity) = (weights.len(), *capacity);
        let model = match unit > 0.0 {
            true => robust_sdp! {
                var x: binary(n);
                uncertain p[n] in [low, high];
                maximize unit * <p, x>;
                subject to { <weights, x> <= capacity; }
            }
            .map(Model::untyped),
            false => robust_sdp! {
                var x: binary(n);
                uncertain p[n] in [low, high];
                minimize unit * <p, x>;
                subject to { <weights, x> <= capacity; }
            }
            .map(Model::untyped),
        };
        model.unwrap()
    }

    fn points(&self) -> Vec<Vector> {
        let n = self.weights.len();
        let all = (0..1_u32 << n).map(|bits| Vector::from_fn(n, |i, _| (bits >> i & 1).into()));
        all.filter(|x| self.weights.dot(x) <= self.capacity).collect()
    }

    fn worst(&self, x: &Vector) -> f64 {
        self.low.component_mul(x).inf(&self.high.component_mul(x)).sum()
    }

    fn nominal(&self, x: &Vector) -> f64 {
        (self.low.dot(x) + self.high.dot(x)) / 2.0
    }

    fn dominates(&self, y: &Vector, x: &Vector) -> bool {
        self.worst(&(y - x)) >= 0.0 && self.nominal(y) > self.nominal(x)
    }

    fn is_dominated(&self, x: &Vector) -> bool {
        self.points().iter().any(|y| self.dominates(y, x))
    }

    fn optima(&self) -> Vec<Vector> {
        let best = self.points().iter().map(|x| self.worst(x)).fold(f64::MIN, f64::max);
        self.points().into_iter().filter(|x| self.worst(x) == best).collect()
    }

    /// The best nominal value with a worst case of `least` or more, and the best worst case with it.
    fn best_above(&self, least: f64) -> (f64, f64) {
        let values = self.points().into_iter().map(|x| (self.nominal(&x), self.worst(&x)));
        values.filter(|pair| pair.1 >= least).max_by(|a, b| a.partial_cmp(b).unwrap()).unwrap()
    }
}

fn improved(model: &Model, x: &Vector) -> Option<Vector> {
    model.improve(&Point::new().with("x", x)).unwrap().map(|better| better.vector("x").unwrap())
}

#[test]
fn the_tied_knapsack_is_refined() {
    let (values, widths) = (dvector![7.0, 7.0, 11.0, 12.0, 9.0, 5.0], dvector![2.0, 1.0, 3.0, 3.0, 3.0, 0.0]);
    let weights = dvector![3.0, 4.0, 5.0, 6.0, 4.0, 3.0];
    let knapsack = Knapsack { weights, capacity: 12.0, low: &values - &widths, high: values + widths };
    let best = knapsack.model().solve().unwrap();
    assert_eq!((best.worst_case_value(), best.nominal_value()), (19.0, 27.0));
    assert_eq!((best.status(), best.pareto()), (Status::Optimal, Pareto::Refined));
}

#[test]
fn the_three_theorems_agree_with_enumeration() {
    let mut verdicts = [0, 0];
    for seed in 0..48 {
        let knapsack = Knapsack::random(seed, -1);
        let model = knapsack.model_in_units([1.0, -1.0, 1e7 / 3.0, -1e-7][seed as usize % 4]);
        let optima = knapsack.optima();
        let best = model.solve().unwrap();
        let x = best.vector("x").unwrap();
        assert!(best.pareto().is_proved() && optima.contains(&x) && !knapsack.is_dominated(&x), "{seed}");
        assert_eq!(knapsack.nominal(&x), knapsack.best_above(knapsack.worst(&x)).0, "{seed}");

        let are_all_pareto = !optima.iter().any(|x| knapsack.is_dominated(x));
        assert_eq!(model.all_robust_optima_are_pareto().unwrap(), are_all_pareto, "{seed}");
        verdicts[usize::from(are_all_pareto)] += 1;

        for x in knapsack.points().iter().step_by(7).chain(&optima) {
            match improved(&model, x) {
                Some(y) => assert!(knapsack.dominates(&y, x) && !knapsack.is_dominated(&y), "{seed}"),
                None => assert!(!knapsack.is_dominated(x), "{seed}"),
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count >= 5), "{verdicts:?}");
}

#[test]
fn proposition_2_tells_which_optima_are_dominated() {
    let mut dominated = 0;
    for seed in 100..140 {
        let knapsack = Knapsack::random(seed, 0);
        let (model, optima, widths) = (knapsack.model(), knapsack.optima(), &knapsack.high - &knapsack.low);
        for x in &optima {
            // Another optimum that drops only certain items and adds an uncertain one.
            let is_trade = |y: &Vector| {
                let changes = (y - x).component_mul(&widths);
                optima.contains(y) && changes.min() >= 0.0 && changes.max() > 0.0
            };
            assert!(knapsack.points().iter().all(|y| is_trade(y) == knapsack.dominates(y, x)), "{seed}");
            let better = improved(&model, x);
            assert_eq!(better.is_some(), optima.iter().any(is_trade), "{seed}");
            assert!(better.iter().all(is_trade), "{seed}");
            dominated += usize::from(better.is_some());
        }
    }
    assert!(dominated >= 5);
}

#[test]
fn positive_widths_do_not_make_every_optimum_pareto() {
    let item =
        |low| Knapsack { weights: dvector![1.0], capacity: 1.0, low: dvector![low], high: dvector![1.0] };
    assert!(!item(0.0).model().all_robust_optima_are_pareto().unwrap());
    assert_eq!(improved(&item(0.0).model(), &dvector![0.0]), Some(dvector![1.0]));
    assert!(item(0.5).model().all_robust_optima_are_pareto().unwrap());
}

#[test]
fn the_frontier_agrees_with_enumeration() {
    let mut longest = 0;
    for seed in 200..220 {
        let mut knapsack = Knapsack::random(seed, 0);
        knapsack.high += knapsack.low.map(|low| (3.0 - low).powi(2));
        let model = knapsack.model();
        let (best, last) = (knapsack.worst(&knapsack.optima()[0]), knapsack.best_above(f64::MIN).1);
        let mut expected: Vec<_> =
            (0..9).map(|k| knapsack.best_above(best + (last - best) * f64::from(k) / 8.0)).collect();
        expected.dedup();
        let found = model.frontier(9).unwrap();
        let values: Vec<_> =
            found.iter().map(|point| (point.nominal_value(), point.worst_case_value())).collect();
        assert_eq!(values, expected, "{seed}");
        assert!(found[1..].iter().all(|point| point.status() == Status::Feasible));
        let within = model.solve_within(0.25).unwrap();
        assert_eq!((within.nominal_value(), within.worst_case_value()), knapsack.best_above(0.75 * best));
        longest = longest.max(found.len());
    }
    assert!(longest >= 3);
}

#[test]
fn a_nominal_on_the_boundary_is_followed_by_the_centre() {
    let model = robust_sdp! { var x: binary; uncertain p in [0, 1] nominal 0; maximize p * x; };
    assert_eq!(model.unwrap().solve().unwrap().x, 1.0);
}

#[test]
fn mixed_models_keep_their_integers_whole() {
    let model = robust_sdp! {
        var open: binary;
        var trucks: integer;
        var spare: integer;
        var load: nonneg;
        uncertain price in [2, 3];
        uncertain room in [2.5, 4];
        maximize price * load - 3 * open - 4 * trucks;
        subject to { load <= 1e6 * open; load <= room * trucks; load <= 8.25; spare <= trucks; }
    };
    let best = model.unwrap().solve().unwrap();
    assert_eq!((best.open, best.trucks, best.status()), (1.0, 3.0, Status::Optimal));
    assert_close(best.load, 7.5, 1e-9);
    assert_close(best.worst_case_value(), 0.0, 1e-9);
}

#[test]
fn failures_stay_distinct() {
    let kind = |model: Model| model.solve().unwrap_err().kind();
    let odd = robust_sdp! { var x: integer; var t: real; maximize t; subject to { 2 * x == 1; } };
    assert_eq!(kind(odd.unwrap().untyped()), ErrorKind::Infeasible);
    let endless = robust_sdp! { var x: integer; maximize x; subject to { x >= 0.5; } };
    assert_eq!(kind(endless.unwrap().untyped()), ErrorKind::Unbounded);
    let free = robust_sdp! { var x: integer; uncertain p in [0, 1]; maximize p * x; subject to { x >= 0; } };
    let free = free.unwrap().untyped();
    assert_eq!(free.solve_robust().unwrap().worst_case_value(), 0.0);
    assert!(!free.all_robust_optima_are_pareto().unwrap());
    assert_eq!(kind(free), ErrorKind::NoParetoOptimum);

    let matrix = robust_sdp! { var x: binary; var S: psd(2); minimize tr(S) + x; }.unwrap().untyped();
    assert_eq!(
        kind(matrix.with_settings(Settings::default().solver(Solver::LowRank))),
        ErrorKind::Unsupported
    );

    let half = Point::new().with("x", Vector::repeat(6, 0.1));
    assert_eq!(Knapsack::random(0, 0).model().improve(&half).unwrap_err().kind(), ErrorKind::InvalidModel);
}

#[test]
fn a_huge_factor_lets_nothing_through() {
    for big in [1e8, 1e10, 1e15] {
        // Opening pays if it costs less than the 16 that it earns at worst.
        for (fee, expected) in [(3.0, 13.0), (20.0, 0.0)] {
            let model = robust_sdp! {
                var b: binary;
                var x: nonneg;
                uncertain price in [2, 3];
                maximize price * x - fee * b;
                subject to { x <= big * b; x <= 8; }
            };
            let best = model.unwrap().solve().unwrap();
            assert_eq!((best.status(), best.b), (Status::Optimal, f64::from(expected > 0.0)), "{big}");
            assert_close(best.worst_case_value(), expected, 1e-7);
        }
        let model = robust_sdp! {
            var b: binary(2);
            var x: nonneg(2);
            minimize x[0] + 2 * x[1] + 30 * b[0] + 7 * b[1];
            subject to { x <= big * b; sum(x) >= 5; }
        };
        let best = model.unwrap().solve().unwrap();
        assert_eq!((best.status(), &best.b), (Status::Optimal, &dvector![0.0, 1.0]), "{big}");
        assert_close(best.worst_case_value(), 17.0, 1e-7);
    }
}

#[test]
fn a_limit_that_only_the_optimum_meets_is_no_trouble() {
    let model = robust_sdp! {
        var x: binary;
        uncertain p[3] in polytope([-1,0,0; 0,-1,0; 0,0,-1; 1,1,1; 1,0,-1; 1,-1,0], [0; 0; 0; 2; 0; 1]);
        minimize 4 + (4 - 6 * p[2]) * x;
    };
    assert_eq!(model.unwrap().solve_within(0.25).unwrap().x, 0.0);
}

#[test]
fn integers_may_pass_32_bits() {
    let model = robust_sdp! {
        var x: integer(3);
        minimize x[0];
        subject to { x[0] >= 50000 * x[1]; x[1] >= 50000 * x[2]; 3 * x[2] >= 1; }
    };
    assert_eq!(model.unwrap().solve().unwrap().x, dvector![2.5e9, 5e4, 1.0]);
}

/// A knapsack with four rows, whose values follow the weights.
fn hard_knapsack(count: usize) -> Model {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let rows = robust_sdp::nalgebra::DMatrix::from_fn(4, count, |_, _| f64::from(rng.random_range(1..1000)));
    let (values, halves) = (rows.row_sum_tr(), rows.column_sum() / 2.0);
    robust_sdp! { var x: binary(count); maximize <values, x>; subject to { rows * x <= halves; } }
        .unwrap()
        .untyped()
}

#[test]
fn a_linear_search_ends_at_the_gap_or_keeps_its_best_point() {
    let near = hard_knapsack(30).with_settings(Settings::default().gap(0.05)).solve().unwrap();
    assert_eq!((near.status(), near.pareto()), (Status::Feasible, Pareto::Unproved));
    assert!((1.0..=1.05).contains(&(near.bound() / near.worst_case_value())));

    let stop = hard_knapsack(60)
        .with_settings(Settings::default().time_limit(Duration::from_secs(2)))
        .solve()
        .unwrap_err();
    let value = stop.best_solution().unwrap().worst_case_value();
    assert!(
        stop.kind() == ErrorKind::TimeLimit && (1.0..1.2).contains(&(stop.best_bound().unwrap() / value))
    );
    let negative = hard_knapsack(5).with_settings(Settings::default().gap(-0.1));
    assert_eq!(negative.solve().unwrap_err().kind(), ErrorKind::InvalidModel);
}

#[test]
fn an_answer_that_is_not_whole_is_refused() {
    struct Fractional;
    impl ConicSolver for Fractional {
        fn name(&self) -> &str {
            "fractional"
        }
        fn takes_integers(&self) -> bool {
            true
        }
        fn solve(&self, _: &ConicProblem, _: &Request) -> robust_sdp::Result<Answer> {
            Ok(Answer::new(Claim::Solved, vec![1.4], Vec::new(), 0))
        }
    }
    let model = robust_sdp! { var x: integer; maximize x; subject to { x <= 1.4; } }.unwrap().untyped();
    let kind =
        |solver| model.clone().with_settings(Settings::default().solver(solver)).solve().unwrap_err().kind();
    assert_eq!(kind(Solver::custom(Fractional)), ErrorKind::Numerical);
    assert_eq!(kind(Solver::Clarabel), ErrorKind::Unsupported);
}

#[test]
fn a_hard_search_can_be_stopped() {
    // Market split: a few dense equalities, which branch and bound all but enumerates.
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let rows = robust_sdp::nalgebra::DMatrix::from_fn(6, 50, |_, _| f64::from(rng.random_range(0..100)));
    let halves = rows.column_sum().map(|sum| (sum / 2.0).floor());
    let model = robust_sdp! { var x: binary(50); minimize sum(x); subject to { rows * x == halves; } };
    let (model, started) = (model.unwrap().untyped(), Instant::now());
    let kind = |settings| model.clone().with_settings(settings).solve().unwrap_err().kind();
    assert_eq!(kind(Settings::default().time_limit(Duration::from_millis(200))), ErrorKind::TimeLimit);

    let flag = Arc::new(AtomicBool::new(false));
    // HiGHS sees the flag only when it returns.
    let settings = Settings::default().cancel_flag(flag.clone()).time_limit(Duration::from_secs(5));
    std::thread::spawn(move || {
        std::thread::sleep(Duration::from_millis(100));
        flag.store(true, Ordering::Relaxed);
    });
    assert_eq!(kind(settings), ErrorKind::Cancelled);
    assert!(started.elapsed() < Duration::from_secs(20));
}

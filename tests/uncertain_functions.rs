//! Parameters and decision rules inside functions, against known answers, their vertices and sampled scenarios.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use robust_sdp::conic::Cone;
use robust_sdp::functions::{Argument, ConicForm, Function, Signature};
use robust_sdp::nalgebra::{DMatrix, DMatrixView, DVector, dmatrix, dvector};
use robust_sdp::sets::{Ball, Budget, Ellipsoid, Interval, UncertaintySet};
use robust_sdp::{
    Data, Domain, ErrorKind, Expr, Model, ModelBuilder, Pareto, Point, Result, Settings, Status, robust_sdp,
};
use robust_sdp_tests::{assert_close, assert_exact, corners, random_matrix, sample, sines};

#[test]
fn known_answers() {
    let ([a, b, c], y) =
        ([0, 1, 2].map(|k| sines(6, 3, k)), DVector::from_fn(6, |i, _| ((1 + 2 * i) as f64).cos()));
    for best in [
        assert_exact(
            robust_sdp! { var x: real(3); uncertain D[6, 3] in ball(0.3); minimize norm((a + D) * x - y); },
            0.86413599,
        ),
        assert_exact(
            robust_sdp! { var x: real(3); uncertain D[6, 3] in spectral(0.3); minimize norm((a + D) * x - y); },
            0.86413599,
        ),
        assert_exact(
            robust_sdp! { var x: real(3); uncertain D[6, 3] in [-0.1, 0.1]; minimize norm((a + D) * x - y); },
            0.87394863,
        ),
        assert_exact(
            robust_sdp! { var x: real(3); uncertain z[2] in ball(0.2); minimize norm((a + z[0] * b + z[1] * c) * x - y); },
            0.92089212,
        ),
        assert_exact(
            robust_sdp! { var x: real(3); uncertain z[3] in [-0.3, 0.3]; minimize sum(abs(a * x - y + b * z)); },
            2.76959878,
        ),
    ] {
        assert_close(best.value_at(best.worst_case_scenario()).unwrap(), best.worst_case_value(), 1e-7);
        assert!(best.nominal_value() < best.worst_case_value() && best.pareto().is_proved(), "{best}");
    }
    let squared =
        robust_sdp! { var x: real(3); uncertain D[6, 3] in ball(0.3); minimize norm((a + D) * x - y)^2; };
    assert_exact(squared, 0.86413599_f64.powi(2));
}

type Cost = fn(&mut ModelBuilder, &Expr) -> Expr;

/// Convex functions of a vector of length 4, whose entries stay within 3 or so.
const COSTS: [Cost; 16] = [
    |model, e| model.norm(e),
    |model, e| model.norm_inf(e) + e.at(0),
    |model, e| model.norm1(e),
    |model, e| model.sum_squares(e) - e.sum(),
    |model, e| model.max(e) - model.min(e),
    |model, e| model.huber(e, 0.5).sum(),
    |model, e| model.log_sum_exp(e) + model.pos(-e).sum(),
    |model, e| model.exp(e.at(0)) + model.power(e.at(1), 4),
    |model, e| -model.log(e.at(0) + 9) - model.entr(e.at(1) + 9),
    |model, e| model.sum_largest(e, 2) - model.geo_mean(e + 9),
    |model, e| model.lambda_max(symmetric(e)),
    |model, e| model.sigma_max(Expr::blocks(vec![vec![e.at(..2), e.at(2..)]])),
    |model, e| model.norm_nuclear(symmetric(e)) - model.log_det(symmetric(e) + 12.0 * Expr::eye(2)),
    |model, e| model.quad_over_lin(e.at(..3), e.at(3) + 9),
    |model, e| model.quad_form(e.at(..2), dmatrix![2.0, 1.0; 1.0, 2.0]),
    |model, e| {
        let inner = [model.norm(e.at(..2)), model.abs(e.at(3))];
        let largest = model.maximum(inner);
        model.power(largest, 2)
    },
];

fn symmetric(e: &Expr) -> Expr {
    Expr::blocks(vec![vec![e.at(0), e.at(1)], vec![e.at(1), e.at(2)]])
}

/// `cost(A x + B z + z[0] C x)` for x in a box.
struct Case {
    cost: Cost,
    matrices: [DMatrix<f64>; 3],
}

impl Case {
    fn new(number: usize, shares: bool) -> Self {
        let rng = &mut ChaCha8Rng::seed_from_u64(number as u64);
        let [a, b, c] =
            [(4, 2), (4, 4), (4, 2)].map(|(rows, columns)| random_matrix(rows, columns, rng) * 0.5);
        let matrices =
            if shares { [a, b, c * 0.5] } else { [a, DMatrix::from_diagonal(&b.diagonal()), c * 0.0] };
        Self { cost: COSTS[number], matrices }
    }

    fn cost(&self, model: &mut ModelBuilder, x: &Expr, z: &Expr) -> Expr {
        let [a, b, c] = self.matrices.each_ref().map(Data::to_expr);
        (self.cost)(model, &(a * x + b * z + z.at(0) * (c * x) + [0.3, -0.2, 0.1, 0.4]))
    }

    /// Functions of data are simply evaluated.
    fn value(&self, x: &DVector<f64>, z: &DVector<f64>) -> Result<f64> {
        let mut model = ModelBuilder::new();
        let (unused, value) = (
            model.variable("unused", Domain::nonneg(()))?,
            self.cost(&mut model, &x.to_expr(), &z.to_expr()),
        );
        model.minimize(value + unused)?;
        Ok(model.build()?.evaluate(&Point::new().with("unused", 0))?.worst_case_value())
    }

    /// Over a set, with the cost in the objective or in a constraint; or written out at some scenarios.
    fn model(
        &self,
        set: Option<Arc<dyn UncertaintySet>>,
        scenarios: &[DVector<f64>],
        is_objective: bool,
    ) -> Result<Model> {
        let mut model = ModelBuilder::new();
        let x = model.variable("x", Domain::real(2))?;
        [x.at_most(1), x.at_least(-1)].into_iter().try_for_each(|limit| model.constrain(limit))?;
        let z = set.map(|set| model.uncertain("z", 4, set)).transpose()?;
        let costs: Vec<Expr> = z
            .into_iter()
            .chain(scenarios.iter().map(Data::to_expr))
            .map(|z| self.cost(&mut model, &x, &z))
            .collect();
        if is_objective {
            model.maximize(-&costs[0])?;
            return model.build();
        }
        let t = model.variable("t", Domain::real(()))?;
        costs.iter().try_for_each(|cost| model.constrain(cost.at_most(&t).label("cost")))?;
        model.maximize(-t)?;
        model.build()
    }
}

#[test]
fn every_function_over_a_polytope_agrees_with_its_vertices() -> Result<()> {
    let axes: Vec<_> = (0..8)
        .map(|k| DVector::from_fn(4, |i, _| if i == k / 2 { [0.7, -0.7][k % 2] } else { 0.0 }))
        .collect();
    for (number, shares) in (0..COSTS.len()).flat_map(|number| [(number, false), (number, true)]) {
        let (case, is_objective) = (Case::new(number, shares), number % 2 == usize::from(shares));
        let sets: [(Arc<dyn UncertaintySet>, _); 2] = [
            (Arc::new(Interval::new(-0.5, 0.5)), corners(4, 0.5)),
            (Arc::new(Budget::new(0.7)), axes.clone()),
        ];
        for (set, vertices) in sets.into_iter().take(1 + usize::from(shares)) {
            println!("cost {number}, {shares}, {} vertices", vertices.len());
            let expected = case.model(None, &vertices, false)?.solve()?.worst_case_value();
            let best = assert_exact(case.model(Some(set), &[], is_objective), expected);
            let worst = if is_objective {
                best.worst_case_scenario().clone()
            } else {
                best.constraint_scenarios("cost")?.remove(0)
            };
            assert_close(-case.value(&best.vector("x")?, &worst.vector("z")?)?, expected, 1e-6);
            assert!(is_objective || (best.dual("cost")? - 1.0).abs() < 1e-5);
        }
    }
    Ok(())
}

#[test]
fn over_a_round_set_no_scenario_beats_the_value_and_no_point_the_bound() -> Result<()> {
    for number in 0..COSTS.len() {
        let (case, rng) = (Case::new(number, true), &mut ChaCha8Rng::seed_from_u64(number as u64));
        let set: Arc<dyn UncertaintySet> = match number % 3 {
            0 => Arc::new(Ball::new(0.6).centered_at(0.1)),
            1 => Arc::new(Ellipsoid::new(0, random_matrix(4, 2, rng) * 0.3)),
            _ => Arc::new(Ball::new(0.6)),
        };
        let best = case.model(Some(set.clone()), &[], number % 2 == 0)?.solve()?;
        let (x, value, bound) = (best.vector("x")?, -best.worst_case_value(), -best.bound());
        let scenarios = sample(&set, 4.into(), 300, rng)?;
        let sampled = scenarios
            .iter()
            .map(|z| case.value(&x, z))
            .collect::<Result<Vec<f64>>>()?
            .into_iter()
            .fold(f64::MIN, f64::max);
        let few: Vec<_> = scenarios.iter().skip(1).step_by(10).cloned().collect();
        let relaxed = -case.model(None, &few, false)?.solve()?.worst_case_value();
        println!("cost {number}: {relaxed} {bound} {sampled} {value} {}", best.is_conservative());
        assert!(
            sampled <= value + 1e-6 && bound <= value + 1e-6 && relaxed <= bound + 1e-2,
            "cost {number}: {best}"
        );
        assert_eq!(best.status() == Status::Optimal, !best.is_conservative());
        // These have exact forms over one ball.
        if [0, 1, 2, 4, 14].contains(&number) {
            assert!(
                !best.is_conservative() && value - sampled < 0.1 * value.abs().max(1.0),
                "cost {number}: {best}"
            );
        }
    }
    Ok(())
}

#[test]
fn many_terms_that_share_parameters_get_their_vertices() -> Result<()> {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let [a, b, y] = [3, 6, 1].map(|columns| random_matrix(30, columns, rng));
    let vertices = corners(6, 0.2);
    let written_out = robust_sdp! {
        var x: real(3);
        var t: real;
        minimize t;
        subject to { for z in &vertices { norm(a * x - y + b * z, 1) <= t; } }
    }?;
    let model =
        robust_sdp! { var x: real(3); uncertain z[6] in [-0.2, 0.2]; minimize norm(a * x - y + b * z, 1); };
    assert_exact(model, written_out.solve()?.worst_case_value());
    Ok(())
}

#[test]
fn a_decision_rule_may_stand_in_a_function() -> Result<()> {
    // With the order equal to the demand, only the change from the plan costs anything.
    let model = robust_sdp! {
        uncertain demand in [2, 6];
        var plan: real;
        var order: real adapts to demand;
        minimize 3 * abs(order - demand) + abs(order - plan);
    };
    let best = assert_exact(model, 2.0);
    assert_close(best.rule_at("order", 5.0)?, 5.0, 1e-5);

    let limited = robust_sdp! {
        uncertain d[2] in ball(1);
        var y: real(2) adapts to d;
        var t: real;
        minimize t;
        subject to { y == 2 * d + [3; 0]; norm(y) <= t; }
    };
    assert_exact(limited, 5.0);
    Ok(())
}

#[test]
fn a_weight_and_an_argument_may_both_be_uncertain() {
    let model = robust_sdp! {
        var q: real;
        uncertain p[2] in { robust_sdp::sets::Simplex };
        uncertain noise[2] in [-1, 1];
        minimize p[0] * (q - noise[0])^2 + p[1] * (q - 4 - noise[1])^2;
    };
    assert_exact(model, 9.0);
    // The product is not convex in its one parameter, so the worst case is at no vertex: 1/4, at 1/2.
    let hump =
        robust_sdp! { var t: real; uncertain z in [0, 1]; minimize t; subject to { z * abs(1 - z) <= t; } }
            .unwrap()
            .solve()
            .unwrap();
    assert!(hump.t >= 0.25 - 1e-7 && hump.bound() <= 0.25 + 1e-7 && hump.is_conservative());
}

#[test]
fn a_pareto_label_says_only_what_was_proved() -> Result<()> {
    // Any y within 1 is robustly optimal. The nominal scenario prefers 0.5, and has no view on an `idle` variable.
    let model = |room: f64| {
        robust_sdp! {
            var y: real;
            var idle: nonneg;
            uncertain z in [0, 1] nominal 0.25;
            minimize max(9 * z - 5, (y - 0.5)^2 - z);
            subject to { -1 <= y <= 1; idle <= room; }
        }
    };
    let best = model(0.0)?.solve()?;
    assert_eq!((best.status(), best.pareto()), (Status::Optimal, Pareto::Refined), "{best}");
    assert!((best.y - 0.5).abs() < 1e-6 && (best.nominal_value() + 0.25).abs() < 1e-7);
    assert!(model(0.0)?.improve(&best)?.is_none());
    assert_eq!(model(0.0)?.solve_robust()?.pareto(), Pareto::NotExamined);
    assert_eq!(
        model(0.0)?.improve(&Point::new().with("y", 0).with("idle", 0)).unwrap_err().kind(),
        ErrorKind::Unsupported
    );
    assert_eq!(model(0.0)?.all_robust_optima_are_pareto().unwrap_err().kind(), ErrorKind::Unsupported);
    let roomy = model(1.0)?.solve()?;
    assert!(roomy.pareto() == Pareto::Refined && (roomy.y - 0.5).abs() < 1e-4, "{roomy}");
    // Neither the worst nor the nominal scenario has a view on y here, but others do.
    let tied = robust_sdp! {
        var y: real;
        uncertain z in [0, 1] nominal 0.25;
        minimize max(9 * z - 5, 1, 2 * y - 8 * z);
        subject to { 0 <= y <= 1; }
    }?
    .solve()?;
    assert!(tied.pareto() == Pareto::Unproved || tied.y <= 0.5 + 1e-6, "{tied}");
    Ok(())
}

#[test]
fn robust_regression_answers_every_question() -> Result<()> {
    let (a, y) = (sines(6, 3, 0), dvector![1.0, -1.0, 0.5, 2.0, 0.0, 1.0]);
    let model =
        robust_sdp! { var x: real(3); uncertain D[6, 3] in ball(0.5); minimize norm((a + D) * x - y); }?;
    let (best, plain) = (model.solve()?, model.solve_nominal()?);
    let least_squares = a.clone().svd(true, true).solve(&y, 0.0).unwrap();
    assert!((&plain.x - &least_squares).amax() < 1e-6 && best.pareto() == Pareto::Unique);
    let at = model.evaluate(&plain)?;
    assert!(at.is_exact() && at.worst_case_value() == plain.worst_case_value());
    assert_close(at.worst_case_value(), (&a * &plain.x - &y).norm() + 0.5 * plain.x.norm(), 1e-12);
    assert!(model.all_robust_optima_are_pareto()?);
    let points = model.frontier(4)?;
    assert!(
        points.len() == 4
            && points
                .is_sorted_by(|a, b| a.worst_case_value() < b.worst_case_value()
                    && a.nominal_value() > b.nominal_value())
    );
    assert_close(points[3].nominal_value(), plain.nominal_value(), 1e-6);
    assert!(model.solve_within(1e-3)?.worst_case_value() <= 1.001_001 * best.worst_case_value());
    let text = model.to_string();
    assert!(
        text.contains("norm(") && text.contains("D[0, 0] x[0]") && text.contains("in the worst case"),
        "{text}"
    );
    assert!(robust_sdp::plot::scenarios(&plain, &best)?.contains("nominal optimum"));
    Ok(())
}

#[test]
fn a_domain_holds_in_every_scenario() -> Result<()> {
    let model = robust_sdp! { var x: real; uncertain z in [-1, 2]; minimize (x + z)^3; }?;
    assert_close(model.solve()?.x, 1.0, 1e-6);
    let outside = model.evaluate(&Point::new().with("x", 0.5))?;
    assert!(
        outside.violated_constraint() == Some("the objective") && outside.worst_case_value() == f64::INFINITY
    );
    let never = robust_sdp! { var x: real; uncertain z in [-1, 2]; maximize x; subject to { sqrt(x + z) >= 0; x <= 0.5; } }?;
    assert_eq!(never.solve().unwrap_err().kind(), ErrorKind::Infeasible);
    Ok(())
}

/// The norm, declared with the given rule for its argument.
#[derive(Clone)]
struct Length(&'static [Argument]);

impl Function for Length {
    fn signature(&self) -> Signature {
        Signature::convex("length", self.0)
    }

    fn value(&self, arguments: &[DMatrixView<'_, f64>]) -> f64 {
        arguments[0].norm()
    }

    fn represent(&self, form: &mut ConicForm<'_>, arguments: &[Expr], bound: &Expr) -> Result<()> {
        form.in_cone(Cone::SecondOrder(arguments[0].shape().count() + 1), &[bound, &arguments[0]])
    }
}

#[test]
fn a_function_of_your_own_is_treated_by_its_signature() {
    let model = |length: Length| robust_sdp! { var x: real(2); uncertain z[2] in [[-3; 0], [3; 8]]; minimize length(x - z); };
    assert_exact(model(Length(&[Argument::WITH_SIZE])), 5.0);
    let error = model(Length(&[Argument::AFFINE])).unwrap_err();
    assert!(error.kind() == ErrorKind::Unsupported && error.to_string().contains("in `length`"), "{error}");
}

#[test]
fn a_stop_keeps_only_a_feasible_point_and_a_true_bound() -> Result<()> {
    let case = Case::new(6, true);
    let sets: [Arc<dyn UncertaintySet>; 2] = [Arc::new(Interval::new(-0.5, 0.5)), Arc::new(Ball::new(0.6))];
    let (mut bounds, mut points) = (0, 0);
    for set in sets {
        let model = case.model(Some(set), &[], false)?;
        let best = model.solve()?;
        for reports in (1..).step_by(3) {
            let (flag, count) = (Arc::new(AtomicBool::new(false)), AtomicUsize::new(0));
            let settings = Settings::default().cancel_flag(flag.clone());
            let settings =
                settings.on_progress(move |_| flag.store(count.fetch_add(1, Relaxed) >= reports, Relaxed));
            let Err(error) = model.clone().with_settings(settings).solve() else { break };
            assert_eq!(error.kind(), ErrorKind::Cancelled, "{error}");
            assert!(error.best_bound().is_none_or(|bound| bound >= best.worst_case_value() - 1e-6));
            assert!(error.best_solution().is_none_or(|point| model.evaluate(point).unwrap().is_feasible()));
            bounds += usize::from(error.best_bound().is_some());
            points += usize::from(error.best_solution().is_some());
        }
    }
    assert!(bounds >= 10 && points >= 10, "{bounds} bounds, {points} points");
    Ok(())
}

#[test]
fn a_polytope_around_a_ball_answers_where_the_safe_form_has_no_point() -> Result<()> {
    // On the unit disc the left side is at most 1. A bound for each term would make that 2.
    let found = robust_sdp! {
        var t: real;
        uncertain z[2] in ball(1);
        minimize t;
        subject to { abs(z[0])^3 + abs(z[1])^3 <= t; t <= 1.5; }
    }?
    .solve()?;
    assert!((1.0..1.05).contains(&found.t) && (found.bound() - 1.0).abs() < 1e-6, "{found}");
    Ok(())
}

#[test]
fn integers_go_with_uncertain_maxima() {
    let model = robust_sdp! { var n: integer; uncertain z[2] in [0, 1]; minimize abs(n - 2.2 - z[0]) + abs(n - 3 - z[0] + z[1]); };
    assert_exact(model, 1.8);
}

#[test]
fn nesting_past_the_limits_is_refused() -> Result<()> {
    for (levels, copies, words) in [(65, 1, "nested functions"), (40, 2, "terms met")] {
        let mut model = ModelBuilder::new();
        let mut cost =
            model.variable("x", Domain::real(()))? + model.uncertain("z", (), Interval::new(0, 1))?;
        for _ in 0..levels {
            cost = model.maximum(vec![cost; copies]);
        }
        let error = model.minimize(cost).unwrap_err();
        assert!(error.kind() == ErrorKind::TooLarge && error.to_string().contains(words), "{error}");
    }
    Ok(())
}

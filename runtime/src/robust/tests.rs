//! The counterpart against worst cases in closed form.

use std::sync::Arc;

use robust_sdp_conic::cones::Cone;
use robust_sdp_conic::pipeline;
use robust_sdp_conic::pipeline::Goal;
use robust_sdp_conic::problem::Sense;
use robust_sdp_conic::solvers::Request;

use super::{Counterpart, LowRankProgram, RobustProgram};
use crate::Shape;
use crate::language::expr::{NONE, Term};
use crate::sets::{Ball, Interval, UncertaintySet};

fn term(parameter: u32, variable: u32, coefficient: f64) -> Term {
    Term { row: 0, column: 0, parameter, variable, coefficient }
}

/// Maximize the worst case of `p'x` over the simplex in two variables.
pub(crate) fn on_simplex(set: impl UncertaintySet) -> RobustProgram {
    let mut program = RobustProgram::default();
    program.certain.add_variables(Cone::Nonneg(2));
    program.certain.add_row(Cone::Zero, [(0, 1.0), (1, 1.0)], -1.0);
    program.uncertainty.add(Shape::Vector(2), Arc::new(set)).unwrap();
    program.set_objective(Sense::Maximize, 2, &[term(0, 0, 1.0), term(1, 1, 1.0)]);
    program
}

/// The best worst case, and the scenario of the saddle point.
fn solved(program: &RobustProgram) -> (f64, Vec<f64>) {
    let counterpart = Counterpart::new(program).unwrap();
    let found =
        pipeline::solve(&counterpart.problem, Goal::ExactPoint, &Request::unlimited()).unwrap().optimum;
    (counterpart.problem.value(&found.x), counterpart.worst_scenario(program, &found.y))
}

#[test]
fn a_box_is_worst_at_its_lower_ends() {
    let program = on_simplex(Interval::new([1.0, 2.0], [9.0, 3.0]));
    assert_eq!(program.worst_case(&[0.5, 0.5], &Request::unlimited()).unwrap(), (1.5, vec![1.0, 2.0]));
    let (value, scenario) = solved(&program);
    assert!((value - 2.0).abs() < 1e-8 && (scenario[1] - 2.0).abs() < 1e-8);
}

#[test]
fn a_ball_takes_its_radius_times_the_norm() {
    let (value, scenario) = solved(&on_simplex(Ball::new(1.0).centered_at([2.0, 2.0])));
    let expected = 2.0 - 0.5_f64.sqrt();
    assert!([value, scenario[0], scenario[1]].iter().all(|found| (found - expected).abs() < 1e-8));
}

#[test]
fn an_uncertain_row_holds_in_its_worst_scenario() {
    // With `p[1] x[1] <= 1.5` and p[1] up to 3, only half may go to the better variable.
    let mut program = on_simplex(Interval::new([1.0, 2.0], [9.0, 3.0]));
    program
        .add_rows(Cone::Nonneg(1), &[term(1, 1, -1.0), term(NONE, NONE, 1.5)], Default::default())
        .unwrap();
    assert!((solved(&program).0 - 1.5).abs() < 1e-8);
    let violation = |x: [f64; 2]| program.violation(&x, &[], &Request::unlimited()).unwrap().0.relative;
    assert!(violation([0.5, 0.5]) == 0.0 && violation([0.4, 0.6]) > 0.01);
}

#[test]
fn the_low_rank_form_needs_the_whole_diagonal_fixed() {
    let mut program = RobustProgram::default();
    program.certain.add_variables(Cone::Psd(2));
    program.set_objective(Sense::Maximize, 3, &[term(NONE, 1, 1.0)]);
    program.certain.add_row(Cone::Zero, [(0, 1.0)], -1.0);
    assert!(LowRankProgram::new(&program).is_none());
    program.certain.add_row(Cone::Zero, [(2, 1.0)], -4.0);
    assert!(LowRankProgram::new(&program).is_some());
}

//! Exponential, power and rotated cones in conic programs: their duals, the solvers, and the file formats.

use robust_sdp::conic::{Cone, ConicProblem, Exponent};
use robust_sdp::solvers::{Answer, ConicSolver, Request};
use robust_sdp::{Error, ErrorKind, Model, Result, Settings, Solver, Status, formats};
use robust_sdp_tests::assert_close;

/// For each cone, a program that fixes two entries and pushes the third to the boundary, with its value.
fn programs() -> Vec<(ConicProblem, f64)> {
    let third = Exponent::new(1.0 / 3.0).unwrap();
    let cases = [
        (Cone::Exponential, [1.0, 2.0], 1.0, 2.0 * 0.5_f64.exp()),
        (Cone::DualExponential, [-2.0, 1.0], 1.0, 2.0 * (-1.5_f64).exp()),
        (Cone::Power(third), [8.0, 1.0], -1.0, -2.0),
        (Cone::DualPower(third), [9.0, 2.0 / 3.0], 1.0, -3.0),
        (Cone::RotatedSecondOrder(3), [2.0, 9.0], -1.0, -6.0),
    ];
    let mut programs = Vec::new();
    for (cone, fixed, cost, value) in cases {
        let mut problem = ConicProblem::default();
        problem.add_variables(cone);
        problem.objective[2] = cost;
        (0..2).for_each(|k| problem.add_row(Cone::Zero, [(k, 1.0)], -fixed[k]));
        programs.extend([(problem.dual(), value), (problem, value)]);
    }
    programs
}

fn solved(problem: &ConicProblem, solver: Solver) -> Result<f64> {
    let best = Model::from_conic(problem)?.with_settings(Settings::default().solver(solver)).solve()?;
    assert_eq!(best.status(), Status::Optimal, "{problem}\n{best}");
    Ok(best.worst_case_value())
}

#[test]
fn each_cone_and_its_dual_meet_a_closed_form() {
    for (problem, value) in programs() {
        for solver in [Solver::Auto, Solver::Clarabel, Solver::Splitting] {
            assert_close(solved(&problem, solver).unwrap(), value, 1e-6);
        }
    }
}

#[test]
fn a_cbf_file_keeps_them_and_an_sdpa_file_says_that_it_cannot() {
    for (problem, value) in programs() {
        let (mut cbf, mut sdpa) = (Vec::new(), Vec::new());
        formats::write_cbf(&problem, &mut cbf).unwrap();
        assert_close(formats::parse_cbf(&cbf).unwrap().solve().unwrap().worst_case_value(), value, 1e-6);
        match formats::write_sdpa(&problem, &mut sdpa) {
            Ok(()) => assert_close(
                formats::parse_sdpa(&sdpa).unwrap().solve().unwrap().worst_case_value().abs(),
                6.0,
                1e-6,
            ),
            Err(error) => assert!(error.kind() == ErrorKind::Unsupported && sdpa.is_empty()),
        }
    }
}

#[test]
fn cbf_orders_the_entries_as_its_manual_does() {
    let value = |cones: &str, rest: &str| {
        let text = format!("VER|3|{cones}OBJSENSE|MIN|{rest}").replace('|', "\n");
        formats::parse_cbf(text.as_bytes()).unwrap().solve().unwrap().worst_case_value()
    };
    // The first entry is at least the second times the exponential of the third over it.
    assert_close(
        value("", "VAR|1 1|F 1|CON|3 1|EXP 3|OBJACOORD|1|0 1|ACOORD|1|0 0 1|BCOORD|2|1 1|2 2"),
        2.0_f64.exp(),
        1e-6,
    );
    // The weights 3 and 1 give 16^(3/4).
    assert_close(
        value(
            "POWCONES|1 2|2|3|1|",
            "VAR|1 1|F 1|CON|3 1|@0:POW 3|OBJACOORD|1|0 1|ACOORD|1|2 0 1|BCOORD|2|0 16|1 1",
        ),
        -8.0,
        1e-6,
    );
}

/// Knows only the cones that the trait's default names, and reports those that it gets.
struct Reporter;

impl ConicSolver for Reporter {
    fn name(&self) -> &str {
        "reporter"
    }

    fn solve(&self, problem: &ConicProblem, _: &Request) -> Result<Answer> {
        Err(Error::new(ErrorKind::Io, format!("{:?}", [&problem.variable_cones, &problem.constraint_cones])))
    }
}

#[test]
fn a_solver_never_gets_a_cone_that_it_does_not_know() {
    for (problem, value) in programs() {
        let error = solved(&problem, Solver::custom(Reporter)).unwrap_err();
        if value == -6.0 {
            assert!(
                error.kind() == ErrorKind::Io && error.to_string().contains("[SecondOrder(3)]"),
                "{error}"
            );
            assert_close(solved(&problem, Solver::InteriorPoint).unwrap(), value, 1e-6);
        } else {
            assert!(
                error.kind() == ErrorKind::Unsupported
                    && error.to_string().contains("does not take the cone"),
                "{error}"
            );
        }
    }
}

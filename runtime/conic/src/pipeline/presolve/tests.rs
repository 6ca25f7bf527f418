//! Each reduction maps back: a solution of what it leaves becomes one of the problem as written.

use linalg::{Mat, SparseRows, dense, packed};

use super::{Decomposes, Method, Options, Presolved, Restricted};
use crate::cones::face::{ConeFace, Faces, Span};
use crate::cones::{Cone, Exponent, cone_ranges};
use crate::pipeline::tests::interior_answer;
use crate::problem::{Problem, Scaling};
use crate::solvers::Request;

/// Minimize `cost` over variables in `cone`. The rows are dense, with their constants last.
pub(in crate::pipeline) fn program(cone: Cone, cost: &[f64], blocks: &[(Cone, &[&[f64]])]) -> Problem {
    let mut problem = Problem::default();
    problem.add_variables(cone);
    problem.objective.copy_from_slice(cost);
    for &(cone, rows) in blocks {
        let split = |row: &&[f64]| {
            (row[..cost.len()].iter().copied().enumerate().collect::<Vec<_>>(), row[cost.len()])
        };
        problem.add_rows(cone, rows.iter().map(split));
    }
    problem
}

/// The largest eigenvalue of a path's adjacency matrix as a matrix inequality, and its value.
pub(in crate::pipeline) fn path(order: usize) -> (Problem, f64) {
    let mut problem = program(Cone::Free(1), &[1.0], &[]);
    let row = |entry: usize| match packed::position(entry) {
        (i, j) if i == j => (vec![(0, 1.0)], 0.0),
        (i, j) if i.abs_diff(j) == 1 => (Vec::new(), -2.0_f64.sqrt()),
        _ => (Vec::new(), 0.0),
    };
    problem.add_rows(Cone::Psd(order), (0..packed::length(order)).map(row));
    (problem, 2.0 * (std::f64::consts::PI / (order + 1) as f64).cos())
}

fn presolve(problem: &Problem, options: &Options) -> Presolved {
    Presolved::new(problem, options, &Request::unlimited()).unwrap()
}

#[track_caller]
fn assert_inside(cones: impl Iterator<Item = Cone>, vector: &[f64], terms: &[f64]) {
    for (cone, range) in cone_ranges(&cones.collect::<Vec<_>>()) {
        let miss = cone.violation(&vector[range.clone()]);
        let size = dense::max_abs(&terms[range]);
        assert!(miss <= 1e-6 * size + 1e-8, "{cone:?} is missed by {miss:e} of {size:e}");
    }
}

/// Solves the reduced problem, and checks its point against `problem`. Gives the multipliers as they came.
#[track_caller]
fn assert_point_maps_back(problem: &Problem, presolved: &Presolved, optimum: f64) -> Vec<f64> {
    let answer = interior_answer(presolved.problem(), &Request::unlimited()).unwrap();
    let x = presolved.user_point(answer.x.clone());
    assert_inside(problem.variable_cones.iter().copied(), &x, &x);
    let terms: Vec<f64> = problem.row_terms(&x).collect();
    assert_inside(problem.constraint_cones.iter().copied(), &problem.slacks(&x), &terms);
    let mut objective = SparseRows::new();
    objective.push_row(problem.objective.iter().copied().enumerate());
    for value in [problem.value(&x), presolved.carry(objective).row_dot(0, &answer.x)] {
        assert!((value / optimum - 1.0).abs() < 1e-6, "{value} for {optimum}");
    }
    answer.y
}

#[track_caller]
fn assert_maps_back(problem: &Problem, presolved: &Presolved, optimum: f64) {
    let y = presolved.user_multipliers(assert_point_maps_back(problem, presolved, optimum));
    assert_inside(problem.constraint_cones.iter().map(|cone| cone.dual()), &y, &y);
    let duals = problem.variable_cones.iter().map(|cone| cone.dual());
    assert_inside(duals, &problem.reduced_costs(&y), &problem.column_terms(&y));
    assert!((problem.bound(&y) / optimum - 1.0).abs() < 1e-6, "bound {} for {optimum}", problem.bound(&y));
}

/// Minimize t with `t >= exp(k)` and `k >= least`.
fn exponential(least: f64) -> Problem {
    let cone: &[&[f64]] = &[&[1.0, 0.0, 0.0], &[0.0, 0.0, 1.0], &[0.0, 1.0, 0.0]];
    program(
        Cone::Free(2),
        &[0.0, 1.0],
        &[(Cone::Exponential, cone), (Cone::Nonneg(1), &[&[1.0, 0.0, -least]])],
    )
}

/// Minimize t with `2 t >= k²` and `k >= 3`.
fn square() -> Problem {
    let cone: &[&[f64]] = &[&[0.0, 1.0, 0.0], &[0.0, 0.0, 1.0], &[1.0, 0.0, 0.0]];
    program(
        Cone::Free(2),
        &[0.0, 1.0],
        &[(Cone::RotatedSecondOrder(3), cone), (Cone::Nonneg(1), &[&[1.0, 0.0, -3.0]])],
    )
}

#[test]
fn scaling_maps_back() {
    // t^(1/3) >= 1e3 k and k >= 2, so that t is 8e9.
    let cone: &[&[f64]] = &[&[0.0, 1.0, 0.0], &[0.0, 0.0, 1.0], &[1e3, 0.0, 0.0]];
    let cube = Cone::Power(Exponent::new(1.0 / 3.0).unwrap());
    let problem =
        program(Cone::Free(2), &[0.0, 1e-4], &[(cube, cone), (Cone::Nonneg(1), &[&[1e-5, 0.0, -2e-5]])]);
    assert_maps_back(&problem, &presolve(&problem, &Options::default()), 8e5);

    let problem = program(Cone::Nonneg(2), &[3e4, 1e-2], &[(Cone::Nonneg(1), &[&[1e3, 1e-3, -5.0]])]);
    for scaling_method in [Method::CurtisReid, Method::Equilibration] {
        assert_maps_back(
            &problem,
            &presolve(&problem, &Options { scaling_method, ..Options::default() }),
            50.0,
        );
    }
}

#[test]
fn a_shift_of_an_exponent_maps_back() {
    let problem = exponential(20.0);
    let size = 2.0_f64.powi(29);
    let scaling = Scaling { variables: vec![1.0, size], rows: vec![1.0, 1.0, size, 1.0], objective: size };
    let plain = Presolved::unchanged(problem.clone());
    // After another step, the change of units is a step too.
    for start in [plain.clone(), plain.exposed_by(vec![0.0; 4])] {
        let rescaled = start.rescaled(scaling.clone()).unwrap();
        assert!(rescaled.problem().range_of_sizes().1 < 100.0);
        assert_maps_back(&problem, &rescaled, 20.0_f64.exp());
    }
}

#[test]
fn far_bounds_map_back() {
    let problem = program(Cone::Free(1), &[2.0], &[(Cone::Nonneg(2), &[&[-1.0, 1e12], &[1.0, -3.0]])]);
    let presolved = presolve(&problem, &Options::default());
    assert_eq!(presolved.omitted.numbers, [0]);
    assert_maps_back(&problem, &presolved, 6.0);
}

#[test]
fn a_rotation_maps_back() {
    let (unrotated, rotation) = Presolved::unchanged(square()).unrotated();
    assert!(rotation.is_some() && unrotated.problem().constraint_cones[0] == Cone::SecondOrder(3));
    assert_maps_back(&square(), &unrotated, 4.5);
}

#[test]
fn a_face_from_the_structure_maps_back() {
    // X[0, 0] = 0 takes out a row and a column. What is left is the least eigenvalue of [2, 1; 1, 2].
    let rows: &[&[f64]] = &[&[1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0], &[1.0, 0.0, 1.0, 0.0, 0.0, 1.0, -1.0]];
    let problem =
        program(Cone::Psd(3), &[-5.0, 0.0, 2.0, 0.0, 2.0_f64.sqrt(), 2.0], &[(Cone::Zero(2), rows)]);
    let presolved = presolve(&problem, &Options::default());
    assert_eq!(presolved.problem().largest_order(), 2);
    assert_maps_back(&problem, &presolved, 1.0);
}

#[test]
fn cliques_map_back() {
    let (inequality, value) = path(400);
    let mut variable = inequality.dual();
    variable.set_cost(variable.cost());
    for (problem, value) in [(inequality, value), (variable, -value)] {
        let presolved = presolve(&problem, &Options { decomposes: Decomposes::All, ..Options::default() });
        assert!(presolved.is_decomposed && presolved.problem().largest_order() < 50);
        assert_maps_back(&problem, &presolved, value);
    }
}

/// The least eigenvalue of [2, 1, 0; 1, 2, 0; 0, 0, -9] on the face of the first two coordinates, and a point there.
fn on_a_face() -> (Problem, Faces, [f64; 6]) {
    let trace: &[f64] = &[1.0, 0.0, 1.0, 0.0, 0.0, 1.0, -1.0];
    let problem = program(
        Cone::Psd(3),
        &[2.0, 2.0_f64.sqrt(), 2.0, 0.0, 0.0, -9.0],
        &[(Cone::Zero(2), &[trace, trace])],
    );
    let faces = Faces(vec![
        ConeFace { cone: Cone::Psd(3), range: 0..6, span: Span::Range(Mat::identity(3, 2)) },
        ConeFace { cone: Cone::Zero(2), range: 6..8, span: Span::Nothing },
    ]);
    (problem, faces, [0.5, 0.0, 0.5, 0.0, 0.0, 0.0])
}

fn with_cost_of(problem: &Problem, face: &Presolved) -> Presolved {
    let mut objective = SparseRows::new();
    let mut cost = vec![0.0; face.problem().variable_count()];
    objective.push_row(problem.objective.iter().copied().enumerate());
    face.carry(objective).row(0).for_each(|(variable, value)| cost[variable] = value);
    face.with_cost(cost, 1.0)
}

#[test]
fn a_restriction_with_orthonormal_equalities_maps_back() {
    let (problem, faces, x) = on_a_face();
    let face = Presolved::unchanged(problem.clone()).restricted_around(faces, &x).unwrap();
    assert_eq!((face.problem().variable_count(), face.problem().row_count()), (3, 1));
    assert_point_maps_back(&problem, &with_cost_of(&problem, &face), 1.0);
}

#[test]
fn a_substitution_maps_back() {
    let (problem, faces, x) = on_a_face();
    let found = Presolved::unchanged(problem.clone()).substituted(
        &faces,
        &x,
        [0.0, 1e-9],
        1e9,
        &Request::unlimited(),
    );
    let Ok(Restricted::Set(face, point)) = found else { panic!("the face is more than a point") };
    assert_eq!(face.problem().largest_order(), 2);
    assert!(face.user_point(point).iter().zip(x).all(|(found, given)| (found - given).abs() < 1e-12));
    assert_point_maps_back(&problem, &with_cost_of(&problem, &face), 1.0);
}

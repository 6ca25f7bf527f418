//! The cones, the dual and the changes of form, against values worked by hand.

use std::f64::consts::SQRT_2;

use linalg::{SparseRows, dense, mat, packed};

use super::margin::Margin;
use super::standard::StandardForm;
use super::{Problem, Scaling};
use crate::cones::Cone;
use crate::cones::face::{ConeFace, Span};

/// Minimize `x + 4 y` with `[x, 1; 1, y] ⪰ 0`, and its solution: a point and multipliers of value 4.
fn hyperbola() -> (Problem, [f64; 2], [f64; 3]) {
    let mut problem = Problem::default();
    problem.add_variables(Cone::Free(2));
    problem.objective = vec![1.0, 4.0];
    problem.add_rows(Cone::Psd(2), [(vec![(0, 1.0)], 0.0), (vec![], SQRT_2), (vec![(1, 1.0)], 0.0)]);
    (problem, [2.0, 0.5], [1.0, -2.0 * SQRT_2, 4.0])
}

fn assert_near(found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len());
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12), "{found:?} is not {expected:?}");
}

#[test]
fn packing_keeps_positions_and_inner_products() {
    for (i, j) in [(0, 0), (0, 1), (3, 7), (19_998, 19_999)] {
        assert_eq!(packed::position(packed::index(j, i)), (i, j));
    }
    let (mut a, mut b) = ([0.0; 3], [0.0; 3]);
    packed::pack(mat![[1.0, 2.0], [2.0, 3.0]].as_ref(), &mut a);
    packed::pack(mat![[4.0, 5.0], [5.0, 6.0]].as_ref(), &mut b);
    assert_near(&[dense::dot(&a, &b)], &[42.0]);
}

#[test]
fn a_violation_is_the_most_negative_eigenvalue() {
    let found = [
        Cone::Nonneg(2).violation(&[1.0, -3.0]),
        Cone::SecondOrder(3).violation(&[1.0, 3.0, 4.0]),
        Cone::Psd(2).violation(&[1.0, 3.0 * SQRT_2, 1.0]),
        Cone::Psd(2).violation(&[1.0, SQRT_2, 1.0]),
    ];
    assert_near(&found, &[3.0, 4.0, 2.0, 0.0]);
    assert_eq!(Cone::Free(1).violation(&[f64::NAN]), f64::INFINITY);
}

#[test]
fn a_row_is_sorted_and_merged() {
    let mut rows = SparseRows::new();
    rows.push_row([(3, 1.0), (1, 2.0), (3, 4.0), (2, 1.0), (2, -1.0)]);
    assert_eq!(rows.row(0).collect::<Vec<_>>(), [(1, 2.0), (3, 5.0)]);
    assert_eq!(rows.transposed(4, -1.0).multiply(&[2.0]), [0.0, -4.0, 0.0, -10.0]);
}

#[test]
fn the_dual_has_the_same_value_and_the_primal_as_its_dual() {
    let (problem, x, y) = hyperbola();
    assert_near(&[problem.value(&x), problem.bound(&y), problem.dual().value(&y)], &[4.0; 3]);
    assert_near(&problem.reduced_costs(&y), &[0.0; 2]);
    assert_eq!(problem.dual().dual(), problem);
}

#[test]
fn the_standard_form_maps_a_solution_there_and_back() {
    let (problem, x, y) = hyperbola();
    let form = StandardForm::new(&problem);
    let (own_x, own_y) = form.embed(&problem, &x, &y);
    assert_near(&form.a.multiply(&own_x), &form.b);
    let (back_x, back_y) = form.recover(own_x, &own_y);
    assert_near(&[back_x, back_y].concat(), &[&x[..], &y].concat());
}

#[test]
fn units_change_no_value() {
    let (problem, x, _) = hyperbola();
    let scaling = Scaling { variables: vec![4.0, 0.25], rows: vec![16.0, 4.0, 1.0], objective: 8.0 };
    let scaled = scaling.apply(problem);
    let own_x = vec![0.5, 2.0];
    assert_near(&[scaling.objective * scaled.value(&own_x)], &[4.0]);
    assert_near(&[Cone::Psd(2).violation(&scaled.slacks(&own_x))], &[0.0]);
    assert_near(&scaling.original_point(own_x), &x);
}

#[test]
fn a_face_is_orthogonal_to_its_complement() {
    let face = ConeFace { cone: Cone::Psd(2), range: 0..3, span: Span::Range(mat![[0.6], [0.8]]) };
    let (mut on_face, mut other) = ([0.0; 3], [0.0; 3]);
    face.point(&[25.0], &mut on_face);
    face.complement().point(&[25.0], &mut other);
    assert_near(&[on_face, other].concat(), &[9.0, 12.0 * SQRT_2, 16.0, 16.0, -12.0 * SQRT_2, 9.0]);
}

#[test]
fn the_margin_shifts_each_cone_by_its_identity() {
    let margin = Margin::new(&hyperbola().0, 5.0);
    assert_near(&margin.problem.slacks(&[3.0, 3.0, 2.0]), &[1.0, SQRT_2, 1.0, 3.0]);
}

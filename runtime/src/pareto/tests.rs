//! The theorems on `max p'x` over a simplex, where each answer can be read off the box.

use robust_sdp_conic::solvers::Request;

use super::{Proof, all_optima_are_pareto, frontier, improve, solve_pareto, solve_robust};
use crate::robust::RobustProgram;
use crate::robust::tests::on_simplex;
use crate::sets::Interval;

/// Every point has the worst case 1, and the first variable alone can gain.
fn tie() -> RobustProgram {
    on_simplex(Interval::new([1.0, 1.0], [3.0, 1.0]))
}

/// The second variable is better in the worst case, and the first at the centre.
fn trade_off() -> RobustProgram {
    on_simplex(Interval::new([1.0, 2.0], [9.0, 3.0]))
}

fn is_at(x: &[f64], first: f64) -> bool {
    (x[0] - first).abs() < 1e-7 && (x[1] - (1.0 - first)).abs() < 1e-7
}

#[test]
fn refinement_breaks_a_tie_that_a_plain_solve_leaves() {
    let plain = solve_robust(&tie(), &Request::unlimited()).unwrap();
    assert!(plain.proof == Proof::NotExamined && plain.optimum.x[1] > 0.01);
    let best = solve_pareto(&tie(), &Request::unlimited()).unwrap();
    assert!(best.proof == Proof::Refined && is_at(&best.optimum.x, 1.0));
}

#[test]
fn only_a_dominated_point_is_improved() {
    let better = improve(&tie(), &[0.5, 0.5], &Request::unlimited()).unwrap();
    assert!(is_at(&better.unwrap().optimum.x, 1.0));
    assert!(improve(&trade_off(), &[0.5, 0.5], &Request::unlimited()).unwrap().is_none());
}

#[test]
fn a_unique_optimum_is_pareto_and_a_tie_need_not_be() {
    assert!(all_optima_are_pareto(&trade_off(), &Request::unlimited()).unwrap());
    assert!(!all_optima_are_pareto(&tie(), &Request::unlimited()).unwrap());
}

#[test]
fn the_frontier_is_evenly_spaced_between_the_two_optima() {
    let points = frontier(&trade_off(), 3, &Request::unlimited()).unwrap();
    assert_eq!(points.len(), 3);
    assert!(points.iter().zip([0.0, 0.5, 1.0]).all(|(point, first)| is_at(&point.optimum.x, first)));
}

//! The rotated second-order cone: (u, v, w) with `2 u v >= |w|²`, and neither u nor v negative.
//!
//! It keeps its own form as long as it can, because u and v can each take a unit of their own. That is what makes a
//! square of 1e12 as accurate as a square of 1. Faces are read after it has become a second-order cone.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use linalg::dense;

use super::Cone;
use super::facts::{Facts, Fate, NO_CONE, ScaleMean};
use super::interval::{Interval, at_least, least_length, within};
use super::second_order::{SecondOrder, inwards, without_zeros_in_tail};

#[derive(Clone, Copy)]
pub(super) struct Rotated(pub usize);

impl Facts for Rotated {
    fn dimension(self) -> usize {
        self.0
    }

    fn dual(self) -> Cone {
        Cone::RotatedSecondOrder(self.0)
    }

    fn plain(self) -> Cone {
        Cone::SecondOrder(self.0)
    }

    fn map_to_plain(self, _is_inverse: bool) -> Vec<Vec<f64>> {
        vec![rotate([1.0, 0.0]).into(), rotate([0.0, 1.0]).into()]
    }

    fn diagonal_length(self) -> usize {
        2
    }

    fn violation(self, point: &[f64]) -> f64 {
        (-least_eigenvalue(point)).max(0.0)
    }

    fn has_inside(self, point: &[f64], margin: f64) -> bool {
        least_eigenvalue(point) > margin
    }

    fn project(self, point: &mut [f64]) {
        let turn =
            |point: &mut [f64]| point.first_chunk_mut().into_iter().for_each(|first| *first = rotate(*first));
        turn(point);
        SecondOrder(self.0).project(point);
        turn(point);
    }

    fn boundary(self, point: &[f64]) -> Option<(f64, Vec<f64>)> {
        let [u, v, tail @ ..] = point else { return None };
        let mean = (2.0 * u * v).sqrt();
        Some((mean - dense::norm(tail), [vec![v / mean, u / mean], inwards(tail)].concat()))
    }

    fn narrow(self, entries: &mut [Interval]) {
        let [u, v, tail @ ..] = entries else { return };
        at_least(u, 0.0);
        at_least(v, 0.0);
        let product = 0.5 * least_length(tail).powi(2);
        at_least(u, product / v.1);
        at_least(v, product / u.1);
        tail.iter_mut().for_each(|entry| within(entry, (2.0 * u.1 * v.1).sqrt()));
    }

    fn fit_sizes(self, sizes: &mut [f64]) {
        let mean = sizes[0].sqrt() * sizes[1].sqrt();
        sizes[2..].fill(mean);
    }

    fn scale_mean(self, entry: usize, _is_row: bool) -> ScaleMean {
        if entry < 2 { ScaleMean::of(entry) } else { ScaleMean { first: 0, second: 1, weight: 0.5 } }
    }

    fn zero_bounded_entries(self, point: &mut [f64]) {
        zero_tail_with_a_factor(point);
    }

    fn face_with_zeros(self, is_zero: &[bool]) -> Option<(Cone, Vec<Fate>)> {
        face_with_a_zero_factor(is_zero)
            .or_else(|| Some(without_zeros_in_tail(Cone::RotatedSecondOrder, 2, is_zero)))
    }
}

/// Mixes (u, v) into the first two entries of a second-order cone, and back.
fn rotate([a, b]: [f64; 2]) -> [f64; 2] {
    [FRAC_1_SQRT_2 * (a + b), FRAC_1_SQRT_2 * (a - b)]
}

fn least_eigenvalue(point: &[f64]) -> f64 {
    let [head, first] = rotate([point[0], point[1]]);
    (head - first.hypot(dense::norm(&point[2..]))) / SQRT_2
}

/// For a cone in which a product of the first two entries bounds the others.
pub(super) fn zero_tail_with_a_factor(point: &mut [f64]) {
    if point[..2].contains(&0.0) {
        point[2..].fill(0.0);
    }
}

/// For the same kind of cone.
pub(super) fn face_with_a_zero_factor(is_zero: &[bool]) -> Option<(Cone, Vec<Fate>)> {
    let fate = |k: usize| if k < 2 { Fate::Nonneg } else { Fate::Zero };
    (is_zero[0] || is_zero[1]).then(|| (NO_CONE, (0..is_zero.len()).map(fate).collect()))
}

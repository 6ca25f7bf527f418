//! The second-order cone: (t, w) with `t >= |w|`. Its eigenvalues are `(t ± |w|) / √2`.

use std::f64::consts::SQRT_2;

use linalg::{Mat, dense};

use super::Cone;
use super::face::Span;
use super::facts::{Decomposition, Facts, Fate, NO_CONE, ScaleMean};
use super::interval::{Interval, at_least, least_length, within};
use crate::tolerances::{RAY_LEAST_ENTRY, ROUNDING};

#[derive(Clone, Copy)]
pub(super) struct SecondOrder(pub usize);

impl Facts for SecondOrder {
    fn dimension(self) -> usize {
        self.0
    }

    fn dual(self) -> Cone {
        Cone::SecondOrder(self.0)
    }

    fn plain(self) -> Cone {
        Cone::SecondOrder(self.0)
    }

    fn diagonal_length(self) -> usize {
        self.0.min(1)
    }

    fn violation(self, point: &[f64]) -> f64 {
        (dense::norm(&point[1..]) - point[0]).max(0.0)
    }

    fn has_inside(self, point: &[f64], margin: f64) -> bool {
        point[0] - dense::norm(&point[1..]) > margin
    }

    fn project(self, point: &mut [f64]) {
        let Some((head, tail)) = point.split_first_mut() else { return };
        let radius = dense::norm(tail);
        if radius > *head {
            *head = (0.5 * (*head + radius)).max(0.0);
            let factor = if radius > 0.0 { *head / radius } else { 0.0 };
            tail.iter_mut().for_each(|value| *value *= factor);
        }
    }

    fn boundary(self, point: &[f64]) -> Option<(f64, Vec<f64>)> {
        let (head, tail) = point.split_first().filter(|_| self.0 > 1)?;
        Some((head - dense::norm(tail), [vec![1.0], inwards(tail)].concat()))
    }

    fn narrow(self, entries: &mut [Interval]) {
        let Some((head, tail)) = entries.split_first_mut() else { return };
        at_least(head, least_length(tail));
        tail.iter_mut().for_each(|entry| within(entry, head.1));
    }

    fn fit_sizes(self, sizes: &mut [f64]) {
        sizes.fill(dense::max_abs(sizes));
    }

    fn scale_mean(self, _entry: usize, _is_row: bool) -> ScaleMean {
        ScaleMean::of(0)
    }

    /// `norm([2x; t - 1]) <= t + 1` says that `t >= x²`. At x = 1e6 its sides agree to twelve digits,
    /// and no choice of units parts them, so a ray along its boundary would pass though it leaves the cone.
    fn hides_violation(self, ray: &[f64], _sizes: &[f64], allowed: f64) -> bool {
        let (head, tail) = (ray[0], &ray[1..]);
        let is_on_boundary = head - dense::norm(tail) <= allowed * head;
        is_on_boundary && tail.iter().any(|entry| *entry != 0.0 && entry.abs() < RAY_LEAST_ENTRY * head)
    }

    fn eigenvalues(self, point: &[f64]) -> Option<Vec<f64>> {
        if self.0 <= 1 {
            return Some(point.to_vec());
        }
        Some([-1.0, 1.0].map(|sign| (point[0] + sign * dense::norm(&point[1..])) / SQRT_2).into())
    }

    fn decompose(self, x: &[f64], z: &[f64]) -> Option<Decomposition> {
        if self.0 == 1 {
            return Some(Decomposition::entrywise(x, z));
        }
        let mut axis: Vec<f64> = x.iter().zip(z).skip(1).map(|(x, z)| x - z).collect();
        if dense::norm(&axis) == 0.0 {
            axis[0] = 1.0;
        }
        let length = dense::norm(&axis);
        let along =
            |point: &[f64], sign: f64| (point[0] + sign * dense::dot(&point[1..], &axis) / length) / SQRT_2;
        Some(Decomposition {
            pairs: [1.0, -1.0].map(|sign| (along(x, sign), along(z, sign))).into(),
            eigenvectors: Mat::from_fn(axis.len(), 1, |i, _| axis[i] / length),
        })
    }

    fn span(self, kept: Vec<usize>, eigenvectors: &Mat<f64>) -> Span {
        Span::Ray(eigenvectors.col(0).iter().map(|u| if kept[0] == 0 { *u } else { -u }).collect())
    }

    fn orthogonal_face(self, vector: &[(usize, f64)]) -> Option<Span> {
        let mut opposite = vec![0.0; self.0];
        vector.iter().for_each(|&(k, value)| opposite[k] = -value);
        let radius = dense::norm(&opposite[1..]);
        match -opposite[0] - radius {
            margin if margin > ROUNDING * radius => Some(Span::Nothing),
            margin if margin >= -ROUNDING * radius => Some(Span::Ray(dense::unit(opposite.split_off(1)))),
            _ => None,
        }
    }

    fn face_with_zeros(self, is_zero: &[bool]) -> Option<(Cone, Vec<Fate>)> {
        match is_zero[0] {
            true => Some((NO_CONE, vec![Fate::Zero; self.0])),
            false => Some(without_zeros_in_tail(Cone::SecondOrder, 1, is_zero)),
        }
    }
}

/// The unit vector opposite to `tail`.
pub(super) fn inwards(tail: &[f64]) -> Vec<f64> {
    dense::unit(tail.iter().map(|value| -value).collect())
}

/// A cone of this `kind`, whose first `head` entries bound the norm of the others, without those others that are 0.
pub(super) fn without_zeros_in_tail(
    kind: fn(usize) -> Cone,
    head: usize,
    is_zero: &[bool],
) -> (Cone, Vec<Fate>) {
    let tail = is_zero[head..].iter().filter(|&&is_zero| !is_zero).count();
    let (cone, kept) = if tail == 0 { (NO_CONE, Fate::Nonneg) } else { (kind(head + tail), Fate::InCone) };
    let fate = |(k, &is_zero): (usize, &bool)| if k >= head && is_zero { Fate::Dropped } else { kept };
    (cone, is_zero.iter().enumerate().map(fate).collect())
}

//! The exponential cone, (x, y, z) with `y exp(x / y) <= z`, and its dual. Its boundary rays are `(θ, 1, e^θ)`.

use std::f64::consts::E;

use linalg::dense;
use nalgebra::Matrix3;

use super::Cone;
use super::facts::{Facts, Fate, NO_CONE, ScaleMean};
use super::interval::{Interval, at_least};
use super::nonsymmetric::{Nonsymmetric, Triple, nonsymmetric_facts, root};

#[derive(Clone, Copy)]
pub(super) struct Exponential {
    pub is_dual: bool,
}

impl Facts for Exponential {
    nonsymmetric_facts!();

    fn dual(self) -> Cone {
        if self.is_dual { Cone::Exponential } else { Cone::DualExponential }
    }

    fn plain(self) -> Cone {
        Cone::Exponential
    }

    fn diagonal_length(self) -> usize {
        if self.is_dual { 1 } else { 2 }
    }

    fn diagonal_entry(self, k: usize) -> usize {
        3 - self.diagonal_length() + k
    }

    fn narrow(self, entries: &mut [Interval]) {
        let [x, y, z] = entries else { return };
        at_least(z, 0.0);
        if self.is_dual {
            x.1 = x.1.min(0.0);
            return;
        }
        at_least(y, 0.0);
        // Over y, `y exp(x / y)` is least at y = x, and `y ln(z / y)` is largest at y = z / e.
        let for_least = x.0.max(y.0).min(y.1);
        let for_largest = (z.1 / E).max(y.0).min(y.1);
        at_least(z, for_least * (x.0 / for_least).exp());
        x.1 = x.1.min(for_largest * (z.1 / for_largest).ln());
        y.1 = y.1.min((E * z.1).max(-x.0));
    }

    fn fit_sizes(self, sizes: &mut [f64]) {
        sizes.fill(dense::max_abs(sizes));
    }

    /// z keeps its size, by an [`exponent_shift`]. That makes `exp(40)` as accurate as `exp(1)`.
    fn fit_row_sizes(self, sizes: &mut [f64]) {
        let common = sizes[0].max(sizes[1]);
        if !self.is_dual && common > 0.0 && sizes[2] > 0.0 {
            sizes[..2].fill(common)
        } else {
            self.fit_sizes(sizes)
        }
    }

    fn scale_mean(self, entry: usize, is_row: bool) -> ScaleMean {
        ScaleMean::of(if is_row && !self.is_dual { entry / 2 } else { 0 })
    }

    /// Beside an x of 50, `exp(-x)` is lost in any error that the entries share, though it is all that stops a ray.
    /// So each entry may only move by a share of its own terms.
    fn hides_violation(self, ray: &[f64], sizes: &[f64], allowed: f64) -> bool {
        let errors = allowed * Triple::from_column_slice(sizes);
        !self.contains(Triple::from_column_slice(ray) + errors.component_mul(&self.center()))
    }

    fn face_with_zeros(self, is_zero: &[bool]) -> Option<(Cone, Vec<Fate>)> {
        (!self.is_dual && (is_zero[1] || is_zero[2]))
            .then(|| (NO_CONE, vec![Fate::Nonpos, Fate::Zero, Fate::Nonneg]))
    }
}

impl Nonsymmetric for Exponential {
    fn is_dual(self) -> bool {
        self.is_dual
    }

    fn opposite(self) -> Self {
        Self { is_dual: !self.is_dual }
    }

    fn dual_to_primal(self) -> [Matrix3<f64>; 2] {
        [
            Matrix3::new(1.0, -1.0, 0.0, -1.0, 0.0, 0.0, 0.0, 0.0, 1.0),
            Matrix3::new(0.0, -1.0, 0.0, -1.0, -1.0, 0.0, 0.0, 0.0, 1.0),
        ]
    }

    fn center(self) -> Triple {
        Triple::new(-1.0, 1.0, 1.0)
    }

    fn primal_contains(self, [x, y, z]: [f64; 3]) -> bool {
        if y > 0.0 { z > 0.0 && x <= y * (z.ln() - y.ln()) } else { y == 0.0 && x <= 0.0 && z >= 0.0 }
    }

    fn primal_excess(self, [x, y, z]: [f64; 3]) -> (f64, Triple) {
        (y * (z / y).ln() - x, Triple::new(-1.0, (z / y).ln() - 1.0, y / z))
    }

    fn primal_ray(self, [x, y, z]: [f64; 3]) -> [[f64; 3]; 3] {
        // Each formula loses its digits at one end.
        let angle = if x < y { x / y } else { (z / y).ln() };
        let height = if y > 0.0 { angle.exp() } else { f64::NAN };
        [[angle, 1.0, height], [1.0, 0.0, height], [0.0, 0.0, height]]
    }

    /// The point is `a (θ, 1, e^θ) + b (1, 1 - θ, -e^-θ)` with a, b >= 0: a ray, and the outward normal there. The
    /// first two entries give a and b, and the third then rises with θ (Friberg).
    fn project_on_primal(self, point: Triple) -> Triple {
        /// Beyond this the exponential has left double precision.
        const REACH: f64 = 800.0;
        let [x, y, z]: [f64; 3] = point.into();
        if x <= 0.0 && y <= 0.0 {
            return Triple::new(x, 0.0, z.max(0.0));
        }
        let weights = |angle: f64| {
            [(angle - 1.0) * x + y, x - angle * y].map(|weight| weight / (angle * angle - angle + 1.0))
        };
        let least = if x > 0.0 { 1.0 - y / x } else { f64::NEG_INFINITY };
        let most = if y > 0.0 { x / y } else { f64::INFINITY };
        let angle = root(least.max(most.min(0.0) - REACH), most.min(least.max(0.0) + REACH), |angle| {
            let [a, b] = weights(angle);
            a * angle.exp() - b * (-angle).exp() - z
        });
        match weights(angle) {
            [_, b] if angle > 0.0 => point - b * Triple::new(1.0, 1.0 - angle, -(-angle).exp()),
            [a, _] => a * Triple::new(angle, 1.0, angle.exp()),
        }
    }
}

/// `y exp(x / y) <= z` still holds when x and y are divided by a and z by b, if x then loses `ln(b / a)` times y.
/// This is that factor for an exponential cone with the `sizes` (a, a, b), and 0 for any other cone.
pub(crate) fn exponent_shift(cone: Cone, sizes: &[f64]) -> f64 {
    if cone == Cone::Exponential && sizes[2] != sizes[1] { sizes[2].ln() - sizes[1].ln() } else { 0.0 }
}

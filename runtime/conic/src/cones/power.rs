//! The power cone, (x, y, z) with `x^α y^(1 - α) >= |z|`, and its dual. Its boundary rays are `(e^((1-α)θ), e^(-αθ), ±1)`.

use nalgebra::Matrix3;

use super::Cone;
use super::facts::{Facts, Fate, ScaleMean};
use super::interval::{Interval, at_least, nearest, within};
use super::nonsymmetric::{Nonsymmetric, Triple, nonsymmetric_facts, root};
use super::rotated::{face_with_a_zero_factor, zero_tail_with_a_factor};

/// The α of a power cone: a number above 0 and below 1.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Exponent(u64);

impl Exponent {
    /// `None` unless `value` is above 0 and below 1.
    pub fn new(value: f64) -> Option<Self> {
        (value > 0.0 && value < 1.0).then(|| Self(value.to_bits()))
    }

    /// The number.
    pub fn value(self) -> f64 {
        f64::from_bits(self.0)
    }
}

impl std::fmt::Debug for Exponent {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.value().fmt(f)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Power {
    pub exponent: Exponent,
    pub is_dual: bool,
}

impl Power {
    /// α and 1 - α.
    fn weights(self) -> [f64; 2] {
        [self.exponent.value(), 1.0 - self.exponent.value()]
    }

    /// `x^α y^(1 - α)`.
    fn mean(self, x: f64, y: f64) -> f64 {
        let [alpha, beta] = self.weights();
        x.powf(alpha) * y.powf(beta)
    }
}

impl Facts for Power {
    nonsymmetric_facts!();

    fn dual(self) -> Cone {
        if self.is_dual { Cone::Power(self.exponent) } else { Cone::DualPower(self.exponent) }
    }

    fn plain(self) -> Cone {
        Cone::Power(self.exponent)
    }

    fn diagonal_length(self) -> usize {
        2
    }

    fn narrow(self, entries: &mut [Interval]) {
        let [x, y, z] = entries else { return };
        at_least(x, 0.0);
        at_least(y, 0.0);
        if !self.is_dual {
            let [alpha, beta] = self.weights();
            at_least(x, (nearest(*z) / y.1.powf(beta)).powf(1.0 / alpha));
            at_least(y, (nearest(*z) / x.1.powf(alpha)).powf(1.0 / beta));
            within(z, self.mean(x.1, y.1));
        }
    }

    fn fit_sizes(self, sizes: &mut [f64]) {
        sizes[2] = self.mean(sizes[0], sizes[1]);
    }

    fn scale_mean(self, entry: usize, _is_row: bool) -> ScaleMean {
        if entry < 2 {
            ScaleMean::of(entry)
        } else {
            ScaleMean { first: 0, second: 1, weight: self.exponent.value() }
        }
    }

    fn zero_bounded_entries(self, point: &mut [f64]) {
        zero_tail_with_a_factor(point);
    }

    fn face_with_zeros(self, is_zero: &[bool]) -> Option<(Cone, Vec<Fate>)> {
        face_with_a_zero_factor(is_zero)
    }
}

impl Nonsymmetric for Power {
    fn is_dual(self) -> bool {
        self.is_dual
    }

    fn opposite(self) -> Self {
        Self { is_dual: !self.is_dual, ..self }
    }

    fn dual_to_primal(self) -> [Matrix3<f64>; 2] {
        let [alpha, beta] = self.weights();
        [(1.0 / alpha, 1.0 / beta), (alpha, beta)]
            .map(|(a, b)| Matrix3::from_diagonal(&Triple::new(a, b, 1.0)))
    }

    fn center(self) -> Triple {
        Triple::new(1.0, 1.0, 0.0)
    }

    fn primal_contains(self, [x, y, z]: [f64; 3]) -> bool {
        x >= 0.0 && y >= 0.0 && self.mean(x, y) >= z.abs()
    }

    fn primal_excess(self, [x, y, z]: [f64; 3]) -> (f64, Triple) {
        let [alpha, beta] = self.weights();
        let mean = self.mean(x, y);
        (mean - z.abs(), Triple::new(alpha * mean / x, beta * mean / y, -z.signum()))
    }

    fn primal_ray(self, [x, y, z]: [f64; 3]) -> [[f64; 3]; 3] {
        let [alpha, beta] = self.weights();
        let angle = (x / y).ln();
        let (a, b) = ((beta * angle).exp(), (-alpha * angle).exp());
        [[a, b, z.signum()], [beta * a, -alpha * b, 0.0], [beta * beta * a, alpha * alpha * b, 0.0]]
    }

    /// The height r of the projection fixes its other two entries (Hien).
    fn project_on_primal(self, point: Triple) -> Triple {
        let [alpha, beta] = self.weights();
        let [x, y, z]: [f64; 3] = point.into();
        let entries = |height: f64| {
            [(x, alpha), (y, beta)].map(|(entry, weight)| {
                let pull = weight * height * (z.abs() - height);
                let radical = (entry * entry + 4.0 * pull).sqrt();
                if entry >= 0.0 { 0.5 * (entry + radical) } else { 2.0 * pull / (radical - entry) }
            })
        };
        let height = root(0.0, z.abs(), |height| {
            let [a, b] = entries(height);
            height - self.mean(a, b)
        });
        let [a, b] = entries(height);
        Triple::new(a, b, height.copysign(z))
    }
}

//! The exponential and power cones, and their duals.
//!
//! Each dual is a linear image of its primal cone. The curved part of a boundary is a family of rays
//! with one parameter θ: `(θ, 1, e^θ)` for the exponential cone, and `(e^((1-α)θ), e^(-αθ), ±1)` for a power cone.

use nalgebra::{Matrix3, Vector3};

use super::Cone;

pub(crate) type Triple = Vector3<f64>;

/// One of the four kinds of cone.
#[derive(Clone, Copy)]
pub(crate) struct Nonsymmetric {
    /// The exponent of a power cone.
    power: Option<f64>,
    is_dual: bool,
}

/// A ray on the boundary, with its first two derivatives by θ.
pub(crate) struct BoundaryRay {
    pub direction: Triple,
    pub tangent: Triple,
    pub bend: Triple,
}

impl Nonsymmetric {
    pub fn of(cone: Cone) -> Option<Self> {
        let (power, is_dual) = match cone {
            Cone::Exponential => (None, false),
            Cone::DualExponential => (None, true),
            Cone::Power(exponent) => (Some(exponent.value()), false),
            Cone::DualPower(exponent) => (Some(exponent.value()), true),
            _ => return None,
        };
        Some(Self { power, is_dual })
    }

    pub fn dual(self) -> Self {
        Self { is_dual: !self.is_dual, ..self }
    }

    /// The map from this cone onto the primal one of its kind, and its inverse.
    pub fn to_primal(self) -> [Matrix3<f64>; 2] {
        let diagonal = |a, b| Matrix3::from_diagonal(&Triple::new(a, b, 1.0));
        match self.power {
            _ if !self.is_dual => [Matrix3::identity(); 2],
            Some(alpha) => [diagonal(1.0 / alpha, 1.0 / (1.0 - alpha)), diagonal(alpha, 1.0 - alpha)],
            None => [
                Matrix3::new(1.0, -1.0, 0.0, -1.0, 0.0, 0.0, 0.0, 0.0, 1.0),
                Matrix3::new(0.0, -1.0, 0.0, -1.0, -1.0, 0.0, 0.0, 0.0, 1.0),
            ],
        }
    }

    /// A point inside both the cone and its dual.
    pub fn center(self) -> Triple {
        if self.power.is_some() { Triple::new(1.0, 1.0, 0.0) } else { Triple::new(-1.0, 1.0, 1.0) }
    }

    pub fn contains(self, point: Triple) -> bool {
        let [x, y, z]: [f64; 3] = (self.to_primal()[0] * point).into();
        match self.power {
            Some(alpha) => x >= 0.0 && y >= 0.0 && x.powf(alpha) * y.powf(1.0 - alpha) >= z.abs(),
            None if y > 0.0 => z > 0.0 && x <= y * (z.ln() - y.ln()),
            None => y == 0.0 && x <= 0.0 && z >= 0.0,
        }
    }

    /// By how much the inequality that defines the cone holds at `point`, and the gradient of that.
    pub fn excess(self, point: Triple) -> (f64, Triple) {
        let forth = self.to_primal()[0];
        let [x, y, z]: [f64; 3] = (forth * point).into();
        let (excess, gradient) = match self.power {
            Some(alpha) => {
                let mean = x.powf(alpha) * y.powf(1.0 - alpha);
                (mean - z.abs(), Triple::new(alpha * mean / x, (1.0 - alpha) * mean / y, -z.signum()))
            }
            None => (y * (z / y).ln() - x, Triple::new(-1.0, (z / y).ln() - 1.0, y / z)),
        };
        (excess, forth.transpose() * gradient)
    }

    /// The most of the centre that can be taken from `point` within the cone. It is negative outside, and plays
    /// the part of the least eigenvalue.
    pub fn depth(self, point: Triple) -> f64 {
        let (size, sign) = (point.amax(), if self.contains(point) { 1.0 } else { -1.0 });
        let is_beyond =
            |log: f64| self.contains(point - sign * size * log.exp2() * self.center()) != (sign > 0.0);
        // Two digits are enough, so the search is on the logarithm.
        let (mut near, mut far) = (-56.0, 4.0);
        if size == 0.0 || is_beyond(near) {
            return 0.0;
        }
        while far - near > 0.02 {
            let middle = 0.5 * (near + far);
            *(if is_beyond(middle) { &mut far } else { &mut near }) = middle;
        }
        sign * size * if sign > 0.0 { near.exp2() } else { far.exp2() }
    }

    /// The boundary ray that is nearest in angle to a `point` on or near the boundary, with a direction of length 1.
    /// `None` at the ends of the family, where the boundary is not smooth.
    pub fn ray_through(self, point: Triple) -> Option<BoundaryRay> {
        let [forth, back] = self.to_primal();
        let [x, y, z]: [f64; 3] = (forth * point).into();
        let parts = match self.power {
            Some(alpha) => {
                let (beta, angle) = (1.0 - alpha, (x / y).ln());
                let (a, b) = ((beta * angle).exp(), (-alpha * angle).exp());
                [[a, b, z.signum()], [beta * a, -alpha * b, 0.0], [beta * beta * a, alpha * alpha * b, 0.0]]
            }
            None => {
                // Each formula loses its digits at one end.
                let angle = if x < y { x / y } else { (z / y).ln() };
                let height = if y > 0.0 { angle.exp() } else { f64::NAN };
                [[angle, 1.0, height], [1.0, 0.0, height], [0.0, 0.0, height]]
            }
        };
        let [direction, tangent, bend] = parts.map(|part| back * Triple::from(part));
        let length = direction.norm();
        length.is_normal().then(|| BoundaryRay {
            direction: direction / length,
            tangent: tangent / length,
            bend: bend / length,
        })
    }

    /// The nearest point of the cone.
    pub fn project(self, point: Triple) -> Triple {
        match self.power {
            // Moreau's decomposition.
            _ if self.is_dual => point + self.dual().project(-point),
            _ if self.contains(point) => point,
            _ if self.dual().contains(-point) => Triple::zeros(),
            Some(alpha) => project_on_power(point, alpha),
            None => project_on_exponential(point),
        }
    }
}

impl BoundaryRay {
    /// The part of the tangent that is orthogonal to the ray.
    pub fn turn(&self) -> Triple {
        self.tangent - self.direction * self.direction.dot(&self.tangent)
    }

    /// The direction of the dual cone's ray that is orthogonal to this one.
    pub fn normal(&self) -> Triple {
        let normal = self.direction.cross(&self.tangent).normalize();
        normal * normal.dot(&self.bend).signum()
    }
}

/// Where a rising function changes sign between two ends.
fn root(mut below: f64, mut above: f64, function: impl Fn(f64) -> f64) -> f64 {
    const MOST_HALVINGS: usize = 100;
    for _ in 0..MOST_HALVINGS {
        let middle = below.midpoint(above);
        if middle <= below || middle >= above {
            break;
        }
        *(if function(middle) < 0.0 { &mut below } else { &mut above }) = middle;
    }
    below.midpoint(above)
}

/// The point is `a (θ, 1, e^θ) + b (1, 1 - θ, -e^-θ)` with a, b >= 0: a ray, and the outward normal there. The
/// first two entries give a and b, and the third then rises with θ (Friberg).
fn project_on_exponential(point: Triple) -> Triple {
    /// Beyond this the exponential has left double precision.
    const REACH: f64 = 800.0;
    let [x, y, z]: [f64; 3] = point.into();
    if x <= 0.0 && y <= 0.0 {
        return Triple::new(x, 0.0, z.max(0.0));
    }
    let weights = |angle: f64| {
        [(angle - 1.0) * x + y, x - angle * y].map(|weight| weight / (angle * angle - angle + 1.0))
    };
    let (least, most) =
        (if x > 0.0 { 1.0 - y / x } else { f64::NEG_INFINITY }, if y > 0.0 { x / y } else { f64::INFINITY });
    let angle = root(least.max(most.min(0.0) - REACH), most.min(least.max(0.0) + REACH), |angle| {
        let [a, b] = weights(angle);
        a * angle.exp() - b * (-angle).exp() - z
    });
    match weights(angle) {
        [_, b] if angle > 0.0 => point - b * Triple::new(1.0, 1.0 - angle, -(-angle).exp()),
        [a, _] => a * Triple::new(angle, 1.0, angle.exp()),
    }
}

/// The height r of the projection fixes its other two entries (Hien).
fn project_on_power(point: Triple, alpha: f64) -> Triple {
    let [x, y, z]: [f64; 3] = point.into();
    let entries = |height: f64| {
        [(x, alpha), (y, 1.0 - alpha)].map(|(own, weight)| {
            let pull = weight * height * (z.abs() - height);
            let radical = (own * own + 4.0 * pull).sqrt();
            if own >= 0.0 { 0.5 * (own + radical) } else { 2.0 * pull / (radical - own) }
        })
    };
    let height = root(0.0, z.abs(), |height| {
        let [a, b] = entries(height);
        height - a.powf(alpha) * b.powf(1.0 - alpha)
    });
    let [a, b] = entries(height);
    Triple::new(a, b, height.copysign(z))
}

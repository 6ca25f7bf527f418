//! State feedback `u = K x` for two carts joined by a spring, whose stiffness and friction are uncertain. With
//! `P = Q⁻¹` and `K = Y Q⁻¹`, the function `x'Px` falls at a given rate for every plant in the set.

use robust_sdp::nalgebra::{DMatrix, dmatrix};
use robust_sdp::{Error, Model, robust_sdp};

const RATE: f64 = 0.2;
const RADIUS: f64 = 0.4;

/// The plant `x' = (A + E D F) x + B u`, for the positions and then the speeds of the carts.
struct Plant {
    a: DMatrix<f64>,
    b: DMatrix<f64>,
    e: DMatrix<f64>,
    f: DMatrix<f64>,
}

impl Plant {
    /// Keeps the control small from any start of length at most 1.
    fn design(&self) -> Result<Model, Error> {
        let Self { a, b, e, f } = self;
        let model = robust_sdp! {
            var Q: symmetric(4);
            var Y: real(1, 4);
            var effort: real;
            uncertain D[2, 2] in spectral(RADIUS);
            let closed = (a + e * D * f) * Q + b * Y;
            minimize effort;
            subject to {
                decay: closed + closed^T << -2 * RATE * Q;
                start: Q >> eye(4);
                control: [Q, Y^T; Y, effort] >> 0;
            }
        };
        Ok(model?.untyped())
    }

    /// The slowest decay of the closed loop, over rotations and reflections at the edge of the set.
    fn slowest_decay(&self, gain: &DMatrix<f64>) -> f64 {
        let decay = |step: i32| {
            let ((sin, cos), sign) = (f64::from(step).to_radians().sin_cos(), f64::from(step.signum() | 1));
            let d = dmatrix![cos, -sin; sign * sin, sign * cos] * RADIUS;
            let closed = &self.a + &self.e * d * &self.f + &self.b * gain;
            -closed.complex_eigenvalues().iter().map(|value| value.re).fold(f64::MIN, f64::max)
        };
        (-360..360).map(decay).fold(f64::MAX, f64::min)
    }
}

fn main() -> Result<(), Error> {
    let plant = Plant {
        a: dmatrix![0.0, 0.0, 1.0, 0.0; 0.0, 0.0, 0.0, 1.0; -2.0, 2.0, 0.0, 0.0; 2.0, -2.0, 0.0, 0.0],
        b: dmatrix![0.0; 0.0; 1.0; 0.0],
        e: dmatrix![0.0, 0.0; 0.0, 0.0; 1.0, 0.0; 0.0, 1.0],
        f: dmatrix![1.0, -1.0, 0.0, 0.0; 0.0, 0.0, 0.5, -0.5],
    };
    let model = plant.design()?;
    for (name, design) in [("nominal", model.solve_nominal()?), ("robust", model.solve()?)] {
        let inverse = design.matrix("Q")?.try_inverse().expect("Q is at least the identity");
        let gain = design.matrix("Y")? * inverse;
        println!(
            "{name} design: K = {:.3?}, with |u| <= {:.3}",
            gain.as_slice(),
            design.scalar("effort")?.sqrt()
        );
        println!(
            "  slowest decay rate at the edge of the set: {:.3}, where {RATE} is asked for",
            plant.slowest_decay(&gain)
        );
    }
    Ok(())
}

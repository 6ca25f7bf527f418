//! Scenarios to try a robust answer against, and the data of the known answers.

use rand::Rng;
use robust_sdp::nalgebra::{DMatrix, DVector};
use robust_sdp::sets::UncertaintySet;
use robust_sdp::{Error, Model, Shape, Solution, Status};

use crate::{assert_close, random_matrix};

/// A matrix of the tables of known answers.
pub fn sines(rows: usize, columns: usize, k: usize) -> DMatrix<f64> {
    DMatrix::from_fn(rows, columns, |i, j| ((1 + k + 3 * i + 7 * j + i * j) as f64).sin())
}

/// Solves a model, which must come out exact at the `expected` value.
#[track_caller]
pub fn assert_exact<S>(model: Result<Model<S>, Error>, expected: f64) -> Solution {
    let best = model.and_then(|model| model.untyped().solve()).unwrap_or_else(|error| panic!("{error}"));
    assert!(best.status() == Status::Optimal && !best.is_conservative(), "{best}");
    assert_close(best.worst_case_value(), expected, 1e-6);
    assert_close(best.bound(), expected, 1e-6);
    best
}

/// Scenarios of a set: extreme ones in random directions, and a mixture after each.
pub fn sample(
    set: &dyn UncertaintySet,
    shape: Shape,
    count: usize,
    rng: &mut impl Rng,
) -> Result<Vec<DVector<f64>>, Error> {
    let mut scenarios = vec![DVector::from_vec(set.center(shape)?)];
    while scenarios.len() < count {
        let extreme =
            DVector::from_vec(set.maximizer(shape, random_matrix(shape.count(), 1, rng).as_slice())?);
        let mixture = extreme.lerp(&scenarios[rng.random_range(0..scenarios.len())], rng.random());
        scenarios.extend([extreme, mixture]);
    }
    Ok(scenarios)
}

/// All vertices of the box `[-radius, radius]`.
pub fn corners(count: usize, radius: f64) -> Vec<DVector<f64>> {
    let corner =
        |code: usize| DVector::from_fn(count, |k, _| if code >> k & 1 == 1 { radius } else { -radius });
    (0..1 << count).map(corner).collect()
}

//! The Euclidean ball: `|p - center| <= radius`.

use linalg::dense;
use robust_sdp_conic::problem::Problem;

use super::{Round, UncertaintySet, description};
use crate::conic::ConicProblem;
use crate::{Data, Expr, Result, Shape};

/// The scenarios within a Euclidean distance of a centre. For a matrix, that is the Frobenius norm.
#[derive(Clone, Debug)]
pub struct Ball {
    radius: Expr,
    center: Expr,
}

impl Ball {
    /// The ball around zero.
    pub fn new(radius: impl Data) -> Self {
        Self { radius: radius.into_expr(), center: Expr::zero() }
    }

    /// Moves the ball to `center`: one number for all entries, or one number for each.
    #[must_use]
    pub fn centered_at(self, center: impl Data) -> Self {
        Self { center: center.into_expr(), ..self }
    }

    fn radius(&self) -> Result<f64> {
        description::extent(&self.radius, "the radius")
    }
}

fn ranges(center: &[f64], radius: f64) -> Option<Vec<(f64, f64)>> {
    let is_box = radius == 0.0 || center.len() <= 1;
    is_box.then(|| center.iter().map(|center| (center - radius, center + radius)).collect())
}

fn describe(center: &[f64], radius: f64) -> Problem {
    if let Some(ranges) = ranges(center, radius) {
        return description::of_box(ranges.into_iter());
    }
    let mut set = description::unconstrained(center.len());
    description::add_ball(&mut set, 0, center, radius);
    set
}

impl UncertaintySet for Ball {
    fn describe(&self, shape: Shape) -> Result<ConicProblem> {
        Ok(describe(&self.center(shape)?, self.radius()?).into())
    }

    fn center(&self, shape: Shape) -> Result<Vec<f64>> {
        self.center.to_numbers_for(shape, "the centre")
    }

    fn maximizer(&self, shape: Shape, slopes: &[f64]) -> Result<Vec<f64>> {
        description::ensure_length(slopes.len(), shape, "the list of slopes")?;
        let mut scenario = self.center(shape)?;
        dense::add_scaled(&mut scenario, self.radius()?, &dense::unit(slopes.to_vec()));
        Ok(scenario)
    }

    fn projection(&self, shape: Shape, entries: &[usize]) -> Option<ConicProblem> {
        let center = match self.center.shape() {
            Shape::Scalar => self.center(Shape::Vector(entries.len())).ok()?,
            _ => description::pick(&self.center(shape).ok()?, entries)?,
        };
        Some(describe(&center, self.radius().ok()?).into())
    }

    fn ranges(&self, shape: Shape) -> Option<Vec<(f64, f64)>> {
        ranges(&self.center(shape).ok()?, self.radius().ok()?)
    }

    fn round(&self, _shape: Shape) -> Option<Round> {
        self.radius().ok().map(Round::Ball)
    }

    fn summary(&self, _shape: Shape) -> Option<String> {
        let center = if self.center.is_zero() {
            String::new()
        } else {
            format!(", {}", description::brief(&self.center)?)
        };
        Some(format!("ball({}{center})", description::brief(&self.radius)?))
    }

    fn is_regular(&self) -> bool {
        true
    }

    fn is_symmetric(&self) -> bool {
        true
    }

    fn allows_zeroing(&self, _shape: Shape) -> bool {
        self.center.is_zero()
    }
}

//! The matrices whose largest singular value is at most a radius.

use linalg::{MatRef, packed, spectra};
use robust_sdp_conic::cones::Cone;

use super::{Ball, Round, UncertaintySet, description};
use crate::conic::ConicProblem;
use crate::limits::{MAX_ORDER, ensure_memory, ensure_within};
use crate::{Data, Error, Expr, Result, Shape};

/// The matrices with a spectral norm of at most a radius. They need not be square or symmetric.
#[derive(Clone, Debug)]
pub struct SpectralBall {
    radius: Expr,
}

impl SpectralBall {
    /// The ball around the zero matrix.
    pub fn new(radius: impl Data) -> Self {
        Self { radius: radius.into_expr() }
    }

    fn radius(&self) -> Result<f64> {
        description::extent(&self.radius, "the radius")
    }

    /// The Euclidean ball, where it is the same set.
    fn as_ball(&self, shape: Shape) -> Option<Ball> {
        let (rows, columns) = shape.size();
        (rows.min(columns) <= 1 || self.radius.is_zero()).then(|| Ball::new(&self.radius))
    }
}

impl UncertaintySet for SpectralBall {
    fn describe(&self, shape: Shape) -> Result<ConicProblem> {
        if let Some(ball) = self.as_ball(shape) {
            return ball.describe(shape);
        }
        let radius = self.radius()?;
        let (rows, columns) = shape.size();
        let order = rows.saturating_add(columns);
        ensure_within(order, MAX_ORDER, "the sum of the rows and columns of a matrix in a spectral ball")?;
        ensure_memory(40.0 * packed::length(order) as f64, || format!("a spectral ball for {shape}"))?;
        // The norm of P is at most r exactly when [r I, P; P', r I] is semidefinite.
        let mut set = description::unconstrained(shape.count());
        for (i, j) in (0..packed::length(order)).map(packed::position) {
            let entry = (i < rows && j >= rows).then(|| ((j - rows) * rows + i, packed::weight(i, j)));
            set.push_row(entry, if i == j { radius } else { 0.0 });
        }
        set.constraint_cones.push(Cone::Psd(order));
        Ok(set.into())
    }

    fn center(&self, shape: Shape) -> Result<Vec<f64>> {
        Ok(vec![0.0; shape.count()])
    }

    fn maximizer(&self, shape: Shape, slopes: &[f64]) -> Result<Vec<f64>> {
        if let Some(ball) = self.as_ball(shape) {
            return ball.maximizer(shape, slopes);
        }
        description::ensure_length(slopes.len(), shape, "the list of slopes")?;
        let radius = self.radius()?;
        let (rows, columns) = shape.size();
        let slopes = MatRef::from_column_major_slice(slopes, rows, columns);
        let Some(svd) = spectra::thin_svd(slopes) else {
            return Err(Error::numerical("the slopes have no singular value decomposition"));
        };
        // With slopes U S V', the matrix r U V' reaches r times their nuclear norm.
        let polar = linalg::product(&svd.left, svd.right.transpose());
        Ok((0..shape.count()).map(|entry| radius * polar[(entry % rows, entry / rows)]).collect())
    }

    fn projection(&self, shape: Shape, entries: &[usize]) -> Option<ConicProblem> {
        // Part of one row or one column ranges over a Euclidean ball.
        let rows = shape.size().0.max(1);
        let share = |line: fn(usize, usize) -> usize| {
            entries.windows(2).all(|pair| line(pair[0], rows) == line(pair[1], rows))
        };
        let is_ball =
            share(|entry, rows| entry % rows) || share(|entry, rows| entry / rows) || self.radius.is_zero();
        is_ball.then(|| Ball::new(&self.radius).projection(shape, entries))?
    }

    fn ranges(&self, shape: Shape) -> Option<Vec<(f64, f64)>> {
        self.as_ball(shape)?.ranges(shape)
    }

    fn round(&self, shape: Shape) -> Option<Round> {
        self.as_ball(shape).map_or_else(|| self.radius().ok().map(Round::Spectral), |ball| ball.round(shape))
    }

    fn summary(&self, _shape: Shape) -> Option<String> {
        Some(format!("spectral({})", description::brief(&self.radius)?))
    }

    fn is_regular(&self) -> bool {
        true
    }

    fn is_symmetric(&self) -> bool {
        true
    }
}

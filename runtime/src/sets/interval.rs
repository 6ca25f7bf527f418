//! The box: `lower <= p <= upper`, entry by entry.

use super::{UncertaintySet, description};
use crate::conic::ConicProblem;
use crate::{Data, Error, Expr, Result, Shape};

/// The box `[lower, upper]`: each entry of the parameter moves in its own interval.
#[derive(Clone, Debug)]
pub struct Interval {
    lower: Expr,
    upper: Expr,
}

impl Interval {
    /// Each bound is one number for all entries, or one number for each.
    pub fn new(lower: impl Data, upper: impl Data) -> Self {
        Self { lower: lower.into_expr(), upper: upper.into_expr() }
    }

    fn ends(&self, shape: Shape) -> Result<impl ExactSizeIterator<Item = (f64, f64)>> {
        let lower = self.lower.to_numbers_for(shape, "the lower bound")?;
        let upper = self.upper.to_numbers_for(shape, "the upper bound")?;
        if let Some(entry) = (0..lower.len()).find(|&entry| lower[entry] > upper[entry]) {
            let which = if shape == Shape::Scalar {
                String::new()
            } else {
                format!(" of entry {}", shape.subscript(entry))
            };
            return Err(Error::invalid(format!(
                "the uncertainty set is empty: the interval{which} is [{}, {}], with its lower bound \
                 above its upper",
                lower[entry], upper[entry]
            )));
        }
        Ok(lower.into_iter().zip(upper))
    }
}

impl UncertaintySet for Interval {
    fn describe(&self, shape: Shape) -> Result<ConicProblem> {
        Ok(description::of_box(self.ends(shape)?).into())
    }

    fn center(&self, shape: Shape) -> Result<Vec<f64>> {
        Ok(self.ends(shape)?.map(|(lower, upper)| lower.midpoint(upper)).collect())
    }

    fn ranges(&self, shape: Shape) -> Option<Vec<(f64, f64)>> {
        self.ends(shape).ok().map(Iterator::collect)
    }

    fn maximizer(&self, shape: Shape, slopes: &[f64]) -> Result<Vec<f64>> {
        description::ensure_length(slopes.len(), shape, "the list of slopes")?;
        let ends = self.ends(shape)?.zip(slopes);
        Ok(ends.map(|((lower, upper), &slope)| if slope > 0.0 { upper } else { lower }).collect())
    }

    fn summary(&self, _shape: Shape) -> Option<String> {
        Some(format!("[{}, {}]", description::brief(&self.lower)?, description::brief(&self.upper)?))
    }

    fn is_regular(&self) -> bool {
        true
    }

    fn allows_zeroing(&self, shape: Shape) -> bool {
        self.ends(shape).is_ok_and(|mut ends| ends.all(|(lower, upper)| lower <= 0.0 && 0.0 <= upper))
    }
}

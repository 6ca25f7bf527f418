//! The polytope: `a p <= b`.

use robust_sdp_conic::cones::Cone;

use super::{UncertaintySet, description};
use crate::conic::ConicProblem;
use crate::{Data, Expr, Result, Shape};

/// The scenarios p with `a p <= b`. It must be bounded, unless it is part of an
/// [`Intersection`](super::Intersection) that is.
#[derive(Clone, Debug)]
pub struct Polytope {
    normals: Expr,
    bounds: Expr,
}

impl Polytope {
    /// `a` has one row for each inequality. `b` is one number for all of them, or one for each.
    pub fn new(a: impl Data, b: impl Data) -> Self {
        Self { normals: a.into_expr(), bounds: b.into_expr() }
    }
}

impl UncertaintySet for Polytope {
    fn describe(&self, shape: Shape) -> Result<ConicProblem> {
        let normals = description::rows_of(&self.normals, shape.count(), "the polytope's matrix")?;
        let bounds = self.bounds.to_numbers_for(Shape::Vector(normals.len()), "the polytope's right side")?;
        let mut set = description::unconstrained(shape.count());
        for (normal, bound) in normals.into_iter().zip(bounds) {
            set.add_row(Cone::Nonneg, normal.into_iter().map(|value| -value).enumerate(), bound);
        }
        Ok(set.into())
    }

    fn has_default_center(&self) -> bool {
        true
    }

    fn summary(&self, _shape: Shape) -> Option<String> {
        Some(format!(
            "polytope({}, {})",
            description::brief(&self.normals)?,
            description::brief(&self.bounds)?
        ))
    }
}

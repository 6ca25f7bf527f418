//! The cone of symmetric positive semidefinite matrices.

use linalg::packed;
use robust_sdp_conic::cones::Cone;

use super::{UncertaintySet, description};
use crate::conic::ConicProblem;
use crate::limits::{MAX_ORDER, ensure_within};
use crate::{Error, Result, Shape};

/// The symmetric positive semidefinite matrices, such as covariances. It is unbounded, so it goes with another
/// set: `[low, high] & Semidefinite`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Semidefinite;

impl UncertaintySet for Semidefinite {
    fn describe(&self, shape: Shape) -> Result<ConicProblem> {
        let (order, columns) = shape.size();
        if order != columns {
            return Err(Error::invalid(format!(
                "`Semidefinite` needs a square matrix, but the parameter is {shape}"
            )));
        }
        ensure_within(order, MAX_ORDER, "the order of a semidefinite parameter")?;
        let mut set = description::unconstrained(shape.count());
        let entries = (0..packed::length(order)).map(packed::position);
        for (i, j) in entries.clone().filter(|(i, j)| i != j) {
            set.add_row(Cone::Zero, [(j * order + i, 1.0), (i * order + j, -1.0)], 0.0);
        }
        set.add_rows(Cone::Psd(order), entries.map(|(i, j)| ([(j * order + i, packed::weight(i, j))], 0.0)));
        Ok(set.into())
    }

    fn center(&self, _shape: Shape) -> Result<Vec<f64>> {
        Err(Error::invalid("the uncertainty set is unbounded: intersect it with a box or a ball"))
    }

    fn is_semidefinite(&self) -> bool {
        true
    }

    fn summary(&self, _shape: Shape) -> Option<String> {
        Some("Semidefinite".into())
    }
}

//! The scenarios that lie in both of two sets.

use std::fmt;
use std::sync::Arc;

use robust_sdp_conic::cones::{Cone, push_cone};
use robust_sdp_conic::problem::Problem;

use super::interior::Interior;
use super::{UncertaintySet, description};
use crate::conic::ConicProblem;
use crate::{Result, Shape};

/// The scenarios in both of two sets. Either may be unbounded, if the intersection is not.
///
/// Its centre is that of the first member, or else the second, if that lies in the relative
/// interior of the intersection.
#[derive(Clone)]
pub struct Intersection {
    members: [Arc<dyn UncertaintySet>; 2],
}

impl Intersection {
    /// Nest calls to intersect more than two sets.
    pub fn new(a: impl UncertaintySet, b: impl UncertaintySet) -> Self {
        Self { members: [Arc::new(a), Arc::new(b)] }
    }
}

impl fmt::Debug for Intersection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Intersection").finish_non_exhaustive()
    }
}

/// Both descriptions at once. They share their first `count` variables, and all are free.
fn join(mut first: Problem, second: &Problem, count: usize) -> Problem {
    let shift = first.add_variables(Cone::Free(second.variable_count() - count)) - count;
    for (row, &offset) in second.offset.iter().enumerate() {
        let moved = second.matrix.row(row).map(|(j, value)| (if j < count { j } else { j + shift }, value));
        first.push_row(moved, offset);
    }
    second.constraint_cones.iter().for_each(|&cone| push_cone(&mut first.constraint_cones, cone));
    first
}

impl UncertaintySet for Intersection {
    fn describe(&self, shape: Shape) -> Result<ConicProblem> {
        let [first, second] = self.members.each_ref().map(|member| description::checked(member, shape));
        Ok(join(first?, &second?, shape.count()).into())
    }

    fn center(&self, shape: Shape) -> Result<Vec<f64>> {
        let interior = Interior::of(self.describe(shape)?.into())?;
        // An unbounded member has no centre.
        let mut centers = self.members.iter().filter_map(|member| member.center(shape).ok());
        match centers.find(|center| center.len() == shape.count() && interior.is_well_inside(center)) {
            Some(center) => Ok(center),
            None => interior.ensure_bounded(shape.count()).and_then(|()| interior.center(shape.count())),
        }
    }

    fn projection(&self, shape: Shape, entries: &[usize]) -> Option<ConicProblem> {
        if !self.allows_zeroing(shape) {
            return None;
        }
        let [first, second] = self.members.each_ref().map(|member| match member.ranges(shape) {
            Some(ranges) => Some(description::of_box(description::pick(&ranges, entries)?.into_iter())),
            None => description::with_free_variables(member.projection(shape, entries)?, entries.len()).ok(),
        });
        Some(Interior::of(join(first?, &second?, entries.len())).ok()?.description.into())
    }

    fn ranges(&self, shape: Shape) -> Option<Vec<(f64, f64)>> {
        let [first, second] = self.members.each_ref().map(|member| member.ranges(shape));
        let overlaps = first?.into_iter().zip(second?).map(|(a, b)| (a.0.max(b.0), a.1.min(b.1)));
        overlaps.map(|(lower, upper)| (lower <= upper).then_some((lower, upper))).collect()
    }

    fn is_nonnegative(&self) -> bool {
        self.members.iter().any(|member| member.is_nonnegative())
    }

    fn is_semidefinite(&self) -> bool {
        self.members.iter().any(|member| member.is_semidefinite())
    }

    fn summary(&self, shape: Shape) -> Option<String> {
        let [first, second] = self.members.each_ref().map(|member| member.summary(shape));
        Some(format!("{} & {}", first?, second?))
    }

    fn allows_zeroing(&self, shape: Shape) -> bool {
        self.members.iter().all(|member| member.allows_zeroing(shape))
    }
}

//! A set whose answers are checked, since it may come from outside the crate.

use std::sync::{Arc, OnceLock};

use robust_sdp_conic::pipeline::overall_violation;
use robust_sdp_conic::problem::Problem;

use super::coordinates::Coordinates;
use super::interior::Interior;
use super::{Round, UncertaintySet, description, queries};
use crate::conic::ConicProblem;
use crate::{Error, Result, Shape};

/// Every scenario that this set returns is finite and has the parameter's length.
pub(crate) struct Vetted {
    given: Arc<dyn UncertaintySet>,
    coordinates: OnceLock<Coordinates>,
}

impl Vetted {
    /// Checks that the set is sound, not empty and bounded. Also gives its centre, and a description
    /// whose variables are free and whose inequalities can all hold strictly.
    pub fn new(set: Arc<dyn UncertaintySet>, shape: Shape) -> Result<(Self, Problem, Vec<f64>)> {
        let set = Self { given: set, coordinates: OnceLock::new() };
        let given = description::checked(&set.given, shape)?;
        if set.is_regular() {
            let center = set.center(shape)?;
            return Ok((set, given, center));
        }
        let interior = Interior::of(given)?;
        interior.ensure_bounded(shape.count())?;
        let has_default_center = set.given.has_default_center();
        let center = if has_default_center { interior.center(shape.count())? } else { set.center(shape)? };
        if !has_default_center && interior.excludes(&center) {
            return Err(Error::invalid("the centre of the uncertainty set is not in its relative interior"));
        }
        if let Some(ranges) = set.ranges(shape) {
            description::ensure_length(ranges.len(), shape, "the uncertainty set's list of ranges")?;
            if !ranges.iter().all(|(lower, upper)| lower.is_finite() && upper.is_finite() && lower <= upper) {
                return Err(Error::invalid(
                    "the ranges of the uncertainty set must be finite, each with its lower end first",
                ));
            }
        }
        if let Some(vertices) = set.vertices(shape) {
            if vertices.is_empty() {
                return Err(Error::invalid("the uncertainty set's list of vertices is empty"));
            }
            vertices.into_iter().try_for_each(|vertex| {
                scenario(vertex, shape, "a vertex of the uncertainty set").map(drop)
            })?;
        }
        Ok((Self { coordinates: interior.coordinates().clone().into(), ..set }, interior.description, center))
    }

    /// A malformed projection is dropped: the whole description gives the same answer.
    pub fn checked_projection(&self, shape: Shape, entries: &[usize]) -> Option<Problem> {
        description::with_free_variables(self.given.projection(shape, entries)?, entries.len()).ok()
    }

    /// The set's own nominal scenario, if it has one.
    pub fn own_nominal(&self, shape: Shape) -> Result<Option<Vec<f64>>> {
        let checked = |values| scenario(values, shape, "the nominal scenario of the uncertainty set");
        self.given.nominal(shape).map(checked).transpose()
    }

    /// A point near the `center` whose products with the data round nothing. A centre that comes from
    /// a solve has errors in its last digits, which would pass for data.
    pub fn short_point_near(&self, center: &[f64]) -> Vec<f64> {
        let solved = self.coordinates.get().filter(|_| !self.is_regular());
        solved.map_or_else(|| center.to_vec(), |coordinates| coordinates.rounded(center, 1.0 / 16.0))
    }

    /// How far `scenario` is outside the set with this `description` and `center`. Each entry is measured in the
    /// units in which the set has a size near 1.
    pub fn excess(&self, description: &Problem, center: &[f64], scenario: &[f64]) -> Result<f64> {
        let coordinates = self.coordinates.get_or_init(|| Coordinates::centered(description, center));
        let target = coordinates.local(scenario);
        if description.variable_count() > scenario.len() {
            queries::distance(&coordinates.set, &target)
        } else {
            Ok(overall_violation(&coordinates.set, &target, &[]).relative)
        }
    }
}

fn scenario(values: Vec<f64>, shape: Shape, role: &str) -> Result<Vec<f64>> {
    description::ensure_length(values.len(), shape, role)?;
    match values.iter().find(|value| !value.is_finite()) {
        Some(value) => Err(Error::invalid(format!("{role} holds {value}; every number must be finite"))),
        None => Ok(values),
    }
}

impl UncertaintySet for Vetted {
    fn describe(&self, shape: Shape) -> Result<ConicProblem> {
        self.given.describe(shape)
    }

    fn center(&self, shape: Shape) -> Result<Vec<f64>> {
        scenario(self.given.center(shape)?, shape, "the centre of the uncertainty set")
    }

    fn maximizer(&self, shape: Shape, slopes: &[f64]) -> Result<Vec<f64>> {
        scenario(self.given.maximizer(shape, slopes)?, shape, "the maximizer of the uncertainty set")
    }

    super::pointers::forward_properties!(set => set.given);
}

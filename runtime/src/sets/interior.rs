//! The relative interior of a set: its hidden equalities, and a point inside it.
//!
//! Maximize the margin t by which all inequalities hold. If t < 0 the set is empty, and if t > 0
//! it is strictly feasible. At t = 0, an inequality with a positive multiplier is tight on the
//! whole set, so it becomes an equality and the search repeats.

use linalg::dense;
use robust_sdp_conic::cones::{Cone, cone_ranges, identity, pieces, push_cone};
use robust_sdp_conic::pipeline::Optimum;
use robust_sdp_conic::problem::Problem;
use robust_sdp_conic::problem::margin::Margin;
use robust_sdp_conic::tolerances::{FLAT_MARGIN, MARGIN_ROUNDING, POSITIVE_MULTIPLIER};

use super::coordinates::Coordinates;
use super::redundant::{without_implied, without_loose};
use super::{bounding_box, queries};
use crate::{Error, ErrorKind, Result};

/// A margin below this is sought again, with each slack as its own unit.
const THIN: f64 = 1e-4;

/// Each rescaling gains about ten of the 600 orders of magnitude that data can span.
const MOST_RESCALINGS: usize = 64;

/// A centre has at least this share of the widest margin.
const CENTRAL_SHARE: f64 = 1e-3;

pub(super) struct Interior {
    /// The set, with inequalities that can all hold strictly.
    pub description: Problem,
    widest: WidestMargin,
}

impl Interior {
    /// Takes a description whose variables are free.
    pub fn of(mut description: Problem) -> Result<Self> {
        // Each round turns at least one inequality into an equality, or ends.
        loop {
            let widest = WidestMargin::of(&description)?;
            if widest.is_inside() {
                let trimmed = without_loose(&description, &widest.coordinates.set, &widest.x);
                return Ok(match trimmed {
                    Some(description) => Self { widest: WidestMargin::of(&description)?, description },
                    None => Self { description, widest },
                });
            }
            if widest.margin < -widest.noise {
                return Err(queries::empty_set());
            }
            description.constraint_cones =
                with_tight_rows_as_equalities(&description.constraint_cones, &widest.y)?;
            description = without_implied(&description, &widest.coordinates.set);
        }
    }

    pub fn coordinates(&self) -> &Coordinates {
        &self.widest.coordinates
    }

    pub fn ensure_bounded(&self, count: usize) -> Result<()> {
        queries::ensure_bounded(&self.coordinates().set, count)
    }

    /// The middle of the bounding box of the first `count` variables, which are bounded, or else the widest point.
    pub fn center(&self, count: usize) -> Result<Vec<f64>> {
        let WidestMargin { coordinates, x, .. } = &self.widest;

        if count > queries::MOST_BOXED_ENTRIES {
            return Ok(coordinates.cleaned(&coordinates.original(&x[..count])));
        }
        let by_solves =
            || queries::extents(count, |slopes| queries::maximizer(coordinates.set.clone(), slopes));
        let extents = bounding_box::extents(&coordinates.set, x, count).map_or_else(by_solves, Ok)?;
        let middle: Vec<f64> = extents.iter().map(|&(lower, upper)| lower.midpoint(upper)).collect();
        let middle = coordinates.original(&middle);
        let boxed =
            WidestMargin::within(coordinates.by_widths(&extents)).ok().filter(WidestMargin::is_inside);
        let widest = boxed.as_ref().unwrap_or(&self.widest);
        let center =
            if widest.is_near(&middle) { middle } else { widest.coordinates.original(&widest.x[..count]) };
        Ok(widest.coordinates.cleaned(&center))
    }

    /// Whether `scenario` is far enough from the relative boundary to serve as a centre.
    pub fn is_well_inside(&self, scenario: &[f64]) -> bool {
        self.widest.is_near(scenario)
    }

    /// Whether a solve shows that `scenario` is not in the relative interior.
    pub fn excludes(&self, scenario: &[f64]) -> bool {
        self.widest
            .margin_at(scenario)
            .map_or_else(|error| error.kind() == ErrorKind::InvalidModel, |margin| margin < 0.1 * FLAT_MARGIN)
    }
}

/// The point of widest margin: a Slater point, if the margin is positive.
struct WidestMargin {
    coordinates: Coordinates,
    x: Vec<f64>,
    y: Vec<f64>,
    margin: f64,
    /// A margin within this of 0 may be 0.
    noise: f64,
}

impl WidestMargin {
    /// Changes coordinates until no row is too small to be seen.
    fn of(description: &Problem) -> Result<Self> {
        let mut widest = Self::within(Coordinates::of(description).widened())?;
        for _ in 0..MOST_RESCALINGS {
            let Some(closer) = widest.coordinates.by_terms(description, &widest.x) else { break };
            widest = Self::within(closer)?;
        }
        if !(-widest.noise..THIN).contains(&widest.margin) {
            return Ok(widest);
        }
        let width = widest.margin.max(widest.noise);
        let closer = Self::within(widest.coordinates.by_slacks(description, &widest.x, width)).ok();
        // The closer coordinates magnify rounding errors too.
        Ok(closer
            .filter(|closer| closer.is_inside() && closer.margin * width > 16.0 * f64::EPSILON)
            .unwrap_or(widest))
    }

    fn within(coordinates: Coordinates) -> Result<Self> {
        coordinates.set.validate()?;
        // This cap binds only on a set that is unbounded, or far wider than its offsets.
        let cap = 2.0 * dense::max_abs(&coordinates.set.offset).max(1.0);
        let problem = Margin::new(&coordinates.set, cap);
        let Optimum { x, y, residuals, .. } = queries::solve(&problem.problem)?;
        let (margin, x) = problem.point(&x);
        Ok(Self { coordinates, x, y, margin, noise: MARGIN_ROUNDING.max(10.0 * residuals.largest()) })
    }

    fn is_inside(&self) -> bool {
        self.margin > FLAT_MARGIN.max(self.noise)
    }

    /// Whether `scenario` has a fair share of the widest margin.
    fn is_near(&self, scenario: &[f64]) -> bool {
        self.margin_at(scenario).is_ok_and(|margin| margin > FLAT_MARGIN.max(CENTRAL_SHARE * self.margin))
    }

    fn margin_at(&self, scenario: &[f64]) -> Result<f64> {
        let set = &self.coordinates.set;
        if set.variable_count() == scenario.len() && matches!(set.constraint_cones[..], [Cone::Nonneg(_)]) {
            return Ok(set
                .slacks(&self.coordinates.local(scenario))
                .into_iter()
                .fold(f64::INFINITY, f64::min));
        }
        let mut pinned = self.coordinates.clone();
        for (entry, value) in pinned.local(scenario).into_iter().enumerate() {
            pinned.set.add_row(Cone::Zero, [(entry, 1.0)], -value);
        }
        Ok(Self::within(pinned)?.margin)
    }
}

/// The cones, with `Zero` wherever the multipliers `y` are inside their own cone.
fn with_tight_rows_as_equalities(cones: &[Cone], y: &[f64]) -> Result<Vec<Cone>> {
    let inequalities = cone_ranges(cones).filter(|(cone, _)| !matches!(cone, Cone::Free(_) | Cone::Zero(_)));
    let least =
        POSITIVE_MULTIPLIER * inequalities.map(|(_, rows)| dense::max_abs(&y[rows])).fold(0.0, f64::max);
    let mut reduced = Vec::new();
    let mut has_changed = false;
    let mut keep_or_tighten = |cone: Cone, y: &[f64]| {
        let lowered: Vec<f64> = y.iter().zip(identity(&[cone])).map(|(y, axis)| y - least * axis).collect();
        let is_tight = !matches!(cone, Cone::Free(_) | Cone::Zero(_)) && cone.violation(&lowered) == 0.0;
        has_changed |= is_tight;
        push_cone(&mut reduced, if is_tight { Cone::Zero(y.len()) } else { cone });
    };
    pieces(cones).for_each(|(cone, rows)| keep_or_tighten(cone, &y[rows]));
    if has_changed && least > 0.0 {
        return Ok(reduced);
    }
    Err(Error::new(
        ErrorKind::Unsupported,
        "the uncertainty set only touches the boundary of a ball or another curved constraint, so it \
         has no interior there; widen it, or describe it with equalities",
    ))
}

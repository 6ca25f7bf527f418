//! Polytopes around sets in a few dimensions.
//!
//! A constraint that is convex in the parameters and holds at their vertices holds throughout the sets.

use linalg::dense;
use robust_sdp_conic::cones::Cone;
use robust_sdp_conic::problem::Problem;
use robust_sdp_conic::solvers::Request;
use robust_sdp_conic::tolerances::ENCLOSURE_MARGIN;

use super::vertices::{Choices, Vertices};
use super::{ParameterBlock, PartialScenario, Uncertainty};
use crate::Result;
use crate::sets::double_description;

/// Each vertex is a copy of the constraint.
const MOST_VERTICES: f64 = 1000.0;

/// The most normals of a polytope, from the tightest choice to the loosest.
const MOST_NORMALS: [f64; 3] = [130.0, 50.0, 10.0];

/// Scenarios of the `parameters` whose hull holds all that are possible. `None` if too many are needed.
pub(crate) fn enclosing_scenarios(
    uncertainty: &Uncertainty,
    parameters: &[usize],
    request: &Request,
) -> Result<Option<Vec<PartialScenario>>> {
    for most_normals in MOST_NORMALS {
        let mut vertices = Vertices::default();
        let mut first = 0;
        for (block, used) in uncertainty.by_block(parameters, |&parameter| parameter) {
            if !vertices.add(block, used, first)? {
                let Some(polytope) = polytope_around(uncertainty, block, used, most_normals, request)? else {
                    return Ok(None);
                };
                vertices.0.push(Choices::Listed(first, polytope));
            }
            first += used.len();
        }
        if vertices.count() <= MOST_VERTICES {
            let scenario = |number: usize| {
                let mut values = vec![0.0; parameters.len()];
                vertices.write(number, &mut values);
                parameters.iter().copied().zip(values).collect()
            };
            return Ok(Some((0..vertices.count() as usize).map(scenario).collect()));
        }
    }
    Ok(None)
}

/// The vertices of a polytope that touches the set's projection on the `used` parameters. Its normals are the points
/// of a grid, in units of the set's widths.
fn polytope_around(
    uncertainty: &Uncertainty,
    block: &ParameterBlock,
    used: &[usize],
    most_normals: f64,
    request: &Request,
) -> Result<Option<Vec<Vec<f64>>>> {
    const MOST_DIMENSIONS: usize = 4;
    if used.len() > MOST_DIMENSIONS {
        return Ok(None);
    }
    let width = |parameter: &usize| {
        let (low, high) = block.bounding_range(parameter - block.entries.start)?;
        Ok(if high > low { high - low } else { 1.0 })
    };
    let widths: Vec<f64> = used.iter().map(width).collect::<Result<_>>()?;
    let center: Vec<f64> = used.iter().map(|&parameter| uncertainty.center()[parameter]).collect();
    let mut polytope = Problem::default();
    polytope.add_variables(Cone::Free(used.len()));
    for normal in grid(used.len(), most_normals) {
        let normal: Vec<f64> = normal.iter().zip(&widths).map(|(step, width)| step / width).collect();
        let slopes: PartialScenario = used.iter().copied().zip(normal.iter().copied()).collect();
        let touching = uncertainty.partial_maximizer(&slopes, request)?;
        let support: f64 = slopes.iter().map(|&(k, slope)| slope * super::lookup(&touching, k)).sum();
        let support = support + ENCLOSURE_MARGIN * (support - dense::dot(&normal, &center));
        polytope.add_row(Cone::Nonneg, normal.iter().map(|slope| -slope).enumerate(), support);
    }
    Ok(double_description::vertices(&polytope, &center))
}

/// The whole-number points on the surface of the largest cube that has at most this many points, or else of the smallest.
fn grid(dimension: usize, most: f64) -> impl Iterator<Item = Vec<f64>> {
    let radius = ((most.powf(1.0 / dimension as f64) - 1.0) / 2.0).floor().max(1.0);
    let side = 2 * radius as usize + 1;
    let point = move |code: usize| -> Vec<f64> {
        (0..dimension as u32).map(|axis| (code / side.pow(axis) % side) as f64 - radius).collect()
    };
    (0..side.pow(dimension as u32)).map(point).filter(move |point| dense::max_abs(point) == radius)
}

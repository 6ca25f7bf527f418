//! The budget set of Bertsimas and Sim: `|p_i| <= 1` and `sum |p_i| <= gamma`.

use linalg::sort_by_number;
use robust_sdp_conic::cones::Cone;

use super::{UncertaintySet, description};
use crate::conic::ConicProblem;
use crate::{Data, Expr, Result, Shape};

/// Each entry lies in `[-1, 1]`, and their absolute values sum to at most a budget.
#[derive(Clone, Debug)]
pub struct Budget {
    gamma: Expr,
}

impl Budget {
    /// At most `gamma` entries are at their ends at once. It need not be a whole number.
    pub fn new(gamma: impl Data) -> Self {
        Self { gamma: gamma.into_expr() }
    }

    fn gamma(&self) -> Result<f64> {
        description::extent(&self.gamma, "the budget")
    }
}

/// The sizes of the nonzero entries of a vertex, largest first.
fn spending(gamma: f64) -> impl Iterator<Item = f64> {
    (0_u32..).map(move |spent| (gamma - f64::from(spent)).min(1.0)).take_while(|&size| size > 0.0)
}

impl UncertaintySet for Budget {
    fn describe(&self, shape: Shape) -> Result<ConicProblem> {
        let count = shape.count();
        let gamma = self.gamma()?;
        if let Some(ranges) = self.ranges(shape) {
            return Ok(description::of_box(ranges.into_iter()).into());
        }
        // Variable `count + i` bounds the absolute value of entry i.
        let mut set = description::unconstrained(2 * count);
        for entry in 0..count {
            set.add_row(Cone::Nonneg, [(entry, 1.0), (count + entry, 1.0)], 0.0);
            set.add_row(Cone::Nonneg, [(entry, -1.0), (count + entry, 1.0)], 0.0);
            if gamma > 1.0 {
                set.add_row(Cone::Nonneg, [(count + entry, -1.0)], 1.0);
            }
        }
        set.add_row(Cone::Nonneg, (count..2 * count).map(|size| (size, -1.0)), gamma);
        Ok(set.into())
    }

    fn center(&self, shape: Shape) -> Result<Vec<f64>> {
        Ok(vec![0.0; shape.count()])
    }

    fn maximizer(&self, shape: Shape, slopes: &[f64]) -> Result<Vec<f64>> {
        description::ensure_length(slopes.len(), shape, "the list of slopes")?;
        let mut steepest: Vec<usize> = (0..slopes.len()).filter(|&entry| slopes[entry] != 0.0).collect();
        sort_by_number(&mut steepest, |&index| -slopes[index].abs());
        let mut scenario = vec![0.0; slopes.len()];
        for (entry, size) in steepest.into_iter().zip(spending(self.gamma()?)) {
            scenario[entry] = size.copysign(slopes[entry]);
        }
        Ok(scenario)
    }

    fn projection(&self, _shape: Shape, entries: &[usize]) -> Option<ConicProblem> {
        self.describe(Shape::Vector(entries.len())).ok()
    }

    fn vertices(&self, shape: Shape) -> Option<Vec<Vec<f64>>> {
        let count = shape.count();
        let most = description::MOST_VERTEX_ENTRIES / shape.count().max(1);
        // Each vertex as its nonzero entries. Whole units go to rising positions, to avoid repeats.
        let mut vertices: Vec<Vec<(usize, f64)>> = vec![Vec::new()];
        let gamma = self.gamma().ok()?.min(count as f64);
        for (spent, size) in spending(gamma).enumerate() {
            let grown = vertices.iter().flat_map(|vertex| {
                let after_last = vertex.last().map_or(0, |last| last.0 + 1);
                let places =
                    if size == 1.0 { after_last..count + spent + 1 - gamma as usize } else { 0..count };
                places.filter(|&place| vertex.iter().all(|taken| taken.0 != place)).flat_map(move |place| {
                    [size, -size].map(|value| [&vertex[..], &[(place, value)]].concat())
                })
            });
            vertices = grown.take(most + 1).collect();
            if vertices.len() > most {
                return None;
            }
        }
        let written_out = |vertex: Vec<(usize, f64)>| {
            let mut scenario = vec![0.0; count];
            vertex.into_iter().for_each(|(entry, value)| scenario[entry] = value);
            scenario
        };
        Some(vertices.into_iter().map(written_out).collect())
    }

    fn ranges(&self, shape: Shape) -> Option<Vec<(f64, f64)>> {
        let count = shape.count();
        let gamma = self.gamma().ok()?;
        let is_box = gamma == 0.0 || count == 1 || gamma >= count as f64;
        is_box.then(|| vec![(-gamma.min(1.0), gamma.min(1.0)); count])
    }

    fn summary(&self, _shape: Shape) -> Option<String> {
        Some(format!("budget({})", description::brief(&self.gamma)?))
    }

    fn is_regular(&self) -> bool {
        true
    }

    fn is_symmetric(&self) -> bool {
        true
    }

    fn allows_zeroing(&self, _shape: Shape) -> bool {
        true
    }
}

//! The vertices of a polytope from its inequalities, by Motzkin's double description method.
//!
//! The polytope is the slice `t = 1` of a cone in (x, t). That cone starts as the whole space, and each
//! row in turn cuts its generators: the lines that remain, and the extreme rays.

use linalg::dense;
use robust_sdp_conic::cones::{Cone, cone_ranges};
use robust_sdp_conic::problem::Problem;
use robust_sdp_conic::tolerances::RAY_ON_FACET;

use super::coordinates::Coordinates;

const MOST_VARIABLES: usize = 64;
const MOST_ROWS: usize = 255;
const MOST_RAYS: usize = 4096;
const MOST_COMPARISONS: usize = 200_000_000;

/// A set of rows.
type Rows = [u64; 4];

struct Ray {
    direction: Vec<f64>,
    /// The rows so far that it lies on.
    tight: Rows,
}

struct Generators {
    lines: Vec<Vec<f64>>,
    rays: Vec<Ray>,
    rows: usize,
    comparisons: usize,
}

/// Points whose hull is the projection of a `description` on the entries of its `center`. `None` if it is
/// curved, or if that takes too long.
pub(crate) fn vertices(description: &Problem, center: &[f64]) -> Option<Vec<Vec<f64>>> {
    /// Rounding to this share of a unit makes the copies of a vertex equal.
    const GRID: f64 = 1.0 / (1_u64 << 44) as f64;
    let count = description.variable_count();
    if description.is_curved() || count > MOST_VARIABLES || description.row_count() > MOST_ROWS {
        return None;
    }
    let coordinates = Coordinates::centered(description, center);
    let axis = |k: usize| (0..=count).map(|other| f64::from(other == k)).collect::<Vec<f64>>();
    let mut cone =
        Generators { lines: (0..=count).map(axis).collect(), rays: Vec::new(), rows: 0, comparisons: 0 };
    cone.cut(&axis(count), false)?;
    for is_equality in [true, false] {
        let is_due = |kind: &Cone| if is_equality { matches!(kind, Cone::Zero(_)) } else { kind.is_proper() };
        for row in cone_ranges(&coordinates.set.constraint_cones)
            .filter(|piece| is_due(&piece.0))
            .flat_map(|piece| piece.1)
        {
            let mut normal = vec![0.0; count + 1];
            coordinates.set.matrix.row(row).for_each(|(variable, value)| normal[variable] = value);
            normal[count] = coordinates.set.offset[row];
            cone.cut(&dense::unit(normal), is_equality)?;
        }
    }
    let mut vertices = Vec::new();
    for Ray { direction, .. } in &cone.rays {
        match direction[count] {
            t if t > 1e4 * RAY_ON_FACET => {
                let local: Vec<f64> =
                    direction[..center.len()].iter().map(|x| (x / t / GRID).round() * GRID).collect();
                vertices.push(coordinates.original(&local));
            }
            // Only auxiliary variables can be unbounded, so any other ray is a vertex that rounding hides.
            _ if dense::max_abs(&direction[..center.len()]) > RAY_ON_FACET => return None,
            _ => {}
        }
    }
    (!vertices.is_empty()).then_some(vertices)
}

impl Generators {
    fn cut(&mut self, normal: &[f64], is_equality: bool) -> Option<()> {
        let products: Vec<f64> = self.lines.iter().map(|line| dense::dot(line, normal)).collect();
        if dense::max_abs(&products) > RAY_ON_FACET {
            self.cut_line(normal, dense::position_of_largest(&products), is_equality);
        } else {
            self.cut_rays(normal, is_equality)?;
        }
        self.rows += 1;
        Some(())
    }

    /// The other generators slide along a line that crosses the row, and half of that line stays.
    fn cut_line(&mut self, normal: &[f64], line: usize, is_equality: bool) {
        let line = self.lines.swap_remove(line);
        let product = dense::dot(&line, normal);
        for other in self.lines.iter_mut().chain(self.rays.iter_mut().map(|ray| &mut ray.direction)) {
            let factor = -dense::dot(other, normal) / product;
            dense::add_scaled(other, factor, &line);
            *other = dense::unit(std::mem::take(other));
        }
        self.rays.iter_mut().for_each(|ray| ray.tight = with(ray.tight, self.rows));
        if !is_equality {
            let direction = line.iter().map(|value| value * product.signum()).collect();
            self.rays.push(Ray { direction, tight: (0..self.rows).fold([0; 4], with) });
        }
    }

    /// Each edge that crosses the row gives a new ray. Two rays span an edge if no third lies on all their common rows.
    fn cut_rays(&mut self, normal: &[f64], is_equality: bool) -> Option<()> {
        let products: Vec<f64> = self.rays.iter().map(|ray| dense::dot(&ray.direction, normal)).collect();
        let side = |sign: f64| {
            (0..products.len()).filter(|&k| sign * products[k] > RAY_ON_FACET).collect::<Vec<_>>()
        };
        let outside = side(-1.0);
        let least_common = (normal.len() - self.lines.len()).saturating_sub(2);
        let mut rays = Vec::new();
        for a in side(1.0) {
            for &b in &outside {
                let common: Rows = std::array::from_fn(|k| self.rays[a].tight[k] & self.rays[b].tight[k]);
                if common.iter().map(|word| word.count_ones() as usize).sum::<usize>() < least_common {
                    continue;
                }
                self.comparisons += products.len();
                let covers = |ray: &&Ray| (0..4).all(|k| common[k] & !ray.tight[k] == 0);
                if self.rays.iter().filter(covers).nth(2).is_none() {
                    let ends = self.rays[a].direction.iter().zip(&self.rays[b].direction);
                    let direction =
                        dense::unit(ends.map(|(x, y)| products[a] * y - products[b] * x).collect());
                    rays.push(Ray { direction, tight: with(common, self.rows) });
                }
            }
            if rays.len() > MOST_RAYS || self.comparisons > MOST_COMPARISONS {
                return None;
            }
        }
        for (ray, product) in self.rays.drain(..).zip(products) {
            if product.abs() <= RAY_ON_FACET {
                rays.push(Ray { tight: with(ray.tight, self.rows), ..ray });
            } else if product > 0.0 && !is_equality {
                rays.push(ray);
            }
        }
        self.rays = rays;
        (self.rays.len() <= MOST_RAYS).then_some(())
    }
}

fn with(mut rows: Rows, row: usize) -> Rows {
    rows[row / 64] |= 1 << (row % 64);
    rows
}

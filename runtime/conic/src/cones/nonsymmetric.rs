//! What the exponential and power cones, and their duals, have in common.
//!
//! Each has three entries, and each dual is a linear image of its primal cone. The curved part of a boundary is a
//! family of rays with one parameter θ. The length and the depth of a point stand in for its largest and least eigenvalues.

use linalg::{Mat, bisect};
use nalgebra::{Matrix3, Vector3};

use super::facts::Decomposition;
use crate::tolerances::RAY_AT_END;

pub(crate) type Triple = Vector3<f64>;

/// A ray on the boundary, with its first two derivatives by θ.
pub(crate) struct BoundaryRay {
    pub direction: Triple,
    pub tangent: Triple,
    pub bend: Triple,
}

impl BoundaryRay {
    /// The part of the tangent that is orthogonal to the ray.
    pub fn turn(&self) -> Triple {
        self.tangent - self.direction * self.direction.dot(&self.tangent)
    }

    /// The direction of the dual cone's ray that is orthogonal to this one.
    pub fn normal(&self) -> Triple {
        let normal = self.direction.cross(&self.tangent).normalize();
        normal * normal.dot(&self.bend).signum()
    }
}

/// A cone gives the formulas of its primal kind, and gets the rest.
pub(super) trait Nonsymmetric: Copy {
    fn is_dual(self) -> bool;

    /// The dual cone.
    fn opposite(self) -> Self;

    /// The map from the dual cone onto the primal one, and its inverse.
    fn dual_to_primal(self) -> [Matrix3<f64>; 2];

    /// A point inside both the cone and its dual.
    fn center(self) -> Triple;

    fn primal_contains(self, point: [f64; 3]) -> bool;

    /// By how much the inequality that defines the primal cone holds, and the gradient of that.
    fn primal_excess(self, point: [f64; 3]) -> (f64, Triple);

    /// The boundary ray of the primal cone near a point, and its first two derivatives by θ.
    fn primal_ray(self, point: [f64; 3]) -> [[f64; 3]; 3];

    /// The projection on the primal cone of a point that is in neither that nor its polar.
    fn project_on_primal(self, point: Triple) -> Triple;

    /// The map from this cone onto the primal one, and its inverse.
    fn to_primal(self) -> [Matrix3<f64>; 2] {
        if self.is_dual() { self.dual_to_primal() } else { [Matrix3::identity(); 2] }
    }

    fn contains(self, point: Triple) -> bool {
        self.primal_contains((self.to_primal()[0] * point).into())
    }

    /// The most of the centre that can be taken from `point` within the cone. It is negative outside.
    fn depth(self, point: Triple) -> f64 {
        /// Two digits are enough, so the search is on the logarithm to base 2.
        const LOGARITHMS: [f64; 2] = [-56.0, 4.0];
        const HALVINGS: usize = 12;
        let size = point.amax();
        let is_inside = self.contains(point);
        let sign = if is_inside { 1.0 } else { -1.0 };
        let is_beyond =
            |log: f64| self.contains(point - sign * size * log.exp2() * self.center()) != is_inside;
        if size == 0.0 || is_beyond(LOGARITHMS[0]) {
            return 0.0;
        }
        let [near, far] = bisect(LOGARITHMS, HALVINGS, is_beyond);
        sign * size * if is_inside { near.exp2() } else { far.exp2() }
    }

    /// The boundary ray that is nearest in angle to a `point` on or near the boundary, with a direction of length 1.
    /// `None` at the ends of the family, where the boundary is not smooth.
    fn nearest_ray(self, point: Triple) -> Option<BoundaryRay> {
        let [forth, back] = self.to_primal();
        let [direction, tangent, bend] =
            self.primal_ray((forth * point).into()).map(|part| back * Triple::from(part));
        let length = direction.norm();
        length.is_normal().then(|| BoundaryRay {
            direction: direction / length,
            tangent: tangent / length,
            bend: bend / length,
        })
    }

    fn nearest_point(self, point: Triple) -> Triple {
        if self.is_dual() {
            // Moreau's decomposition.
            point + self.opposite().nearest_point(-point)
        } else if self.contains(point) {
            point
        } else if self.opposite().contains(-point) {
            Triple::zeros()
        } else {
            self.project_on_primal(point)
        }
    }

    /// `None` if x is at an end of the curved boundary, where a face is no smooth function of the multipliers.
    fn decomposition(self, x: Triple, z: Triple) -> Option<Decomposition> {
        let pairs = [(x.norm(), self.opposite().depth(z)), (self.depth(x), z.norm())];
        let is_on_boundary = pairs[0].0 > pairs[0].1 && pairs[1].0 < pairs[1].1;
        let ray = self.nearest_ray(x);
        if is_on_boundary
            && ray.as_ref().is_none_or(|ray| ray.direction.cross(&ray.tangent).norm() < RAY_AT_END)
        {
            return None;
        }
        let direction = ray.map_or(Triple::repeat(f64::NAN), |ray| ray.direction);
        Some(Decomposition { pairs: pairs.into(), eigenvectors: Mat::from_fn(3, 1, |i, _| direction[i]) })
    }
}

/// The methods of `Facts` that follow from [`Nonsymmetric`].
macro_rules! nonsymmetric_facts {
    () => {
        fn dimension(self) -> usize {
            3
        }

        fn is_nonsymmetric(self) -> bool {
            true
        }

        fn map_to_plain(self, is_inverse: bool) -> Vec<Vec<f64>> {
            let map = self.to_primal()[usize::from(is_inverse)];
            map.row_iter().map(|row| row.iter().copied().collect()).collect()
        }

        fn write_identity(self, out: &mut [f64]) {
            out.copy_from_slice(self.center().as_slice());
        }

        fn violation(self, point: &[f64]) -> f64 {
            (-self.depth(Triple::from_column_slice(point))).max(0.0)
        }

        fn has_inside(self, point: &[f64], margin: f64) -> bool {
            self.depth(Triple::from_column_slice(point)) > margin
        }

        fn project(self, point: &mut [f64]) {
            let nearest = self.nearest_point(Triple::from_column_slice(point));
            point.copy_from_slice(nearest.as_slice());
        }

        fn boundary(self, point: &[f64]) -> Option<(f64, Vec<f64>)> {
            let forth = self.to_primal()[0];
            let (excess, gradient) = self.primal_excess((forth * Triple::from_column_slice(point)).into());
            Some((excess, (forth.transpose() * gradient).as_slice().to_vec()))
        }

        fn eigenvalues(self, point: &[f64]) -> Option<Vec<f64>> {
            Some(vec![self.depth(Triple::from_column_slice(point)), linalg::dense::norm(point)])
        }

        fn decompose(self, x: &[f64], z: &[f64]) -> Option<super::Decomposition> {
            self.decomposition(Triple::from_column_slice(x), Triple::from_column_slice(z))
        }

        fn span(self, _kept: Vec<usize>, eigenvectors: &linalg::Mat<f64>) -> super::Span {
            super::Span::Direction(Triple::from_column_slice(eigenvectors.col_as_slice(0)))
        }

        fn ray_through(self, point: Triple) -> Option<super::BoundaryRay> {
            self.nearest_ray(point)
        }
    };
}
pub(super) use nonsymmetric_facts;

/// Where a rising function changes sign between two ends.
pub(super) fn root(below: f64, above: f64, function: impl Fn(f64) -> f64) -> f64 {
    const MOST_HALVINGS: usize = 100;
    let is_negative = |middle: f64| function(middle) < 0.0;
    let [below, above] = bisect([below, above], MOST_HALVINGS, |middle| !is_negative(middle));
    below.midpoint(above)
}

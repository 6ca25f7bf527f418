//! What the library needs to know of a cone.

use linalg::Mat;

use super::Cone;
use super::face::Span;
use super::interval::Interval;
use super::nonsymmetric::{BoundaryRay, Triple};

/// A method with a default is optional. Without it, some answers come less quickly or stay unproved.
pub(super) trait Facts: Copy {
    // What it is.

    /// The number of scalar entries.
    fn dimension(self) -> usize;

    /// The cone of the multipliers.
    fn dual(self) -> Cone;

    /// The cone that it is a linear image of, for a solver that does not take it. That may be itself.
    fn plain(self) -> Cone;

    /// The rows of the map onto the plain cone, or of its inverse. Later entries stay as they are.
    fn map_to_plain(self, _is_inverse: bool) -> Vec<Vec<f64>> {
        Vec::new()
    }

    /// For a cone that restricts each entry by itself: the cone of its kind with any number of entries.
    fn linear_kind(self) -> Option<fn(usize) -> Cone> {
        None
    }

    /// Whether it is neither linear nor the cone of squares of a Jordan algebra.
    fn is_nonsymmetric(self) -> bool {
        false
    }

    /// The number of entries at which no point is negative.
    fn diagonal_length(self) -> usize;

    /// The position of one of those.
    fn diagonal_entry(self, k: usize) -> usize {
        k
    }

    /// Writes into zeroed `out` a point that is inside both the cone and its dual.
    fn write_identity(self, out: &mut [f64]) {
        (0..self.diagonal_length()).for_each(|k| out[self.diagonal_entry(k)] = 1.0);
    }

    // Where a point is. It is finite, and has at least one entry.

    /// The least multiple of the identity, or 0, that takes the point into the cone.
    fn violation(self, point: &[f64]) -> f64;

    /// Whether the point is in the interior after `margin` times the identity is taken away.
    fn has_inside(self, point: &[f64], margin: f64) -> bool;

    /// Moves it to the nearest point of the cone.
    fn project(self, point: &mut [f64]);

    /// The value and the gradient of a concave function that is 0 on the boundary. Multipliers are corrected along it.
    fn boundary(self, _point: &[f64]) -> Option<(f64, Vec<f64>)> {
        None
    }

    /// Narrows the intervals of the entries of a point in the cone.
    fn narrow(self, entries: &mut [Interval]);

    // Scaling.

    /// Changes the `sizes` of the entries so that dividing by them maps the cone onto itself.
    fn fit_sizes(self, sizes: &mut [f64]);

    /// The same for a cone of rows, which may be combined with each other too.
    fn fit_row_sizes(self, sizes: &mut [f64]) {
        self.fit_sizes(sizes);
    }

    /// How the size of an entry follows from the sizes that the cone leaves free.
    fn scale_mean(self, entry: usize, is_row: bool) -> ScaleMean;

    // Rays.

    /// Sets to 0 each entry that is bounded by one which is 0.
    fn zero_bounded_entries(self, _point: &mut [f64]) {}

    /// Whether a `ray` may leave the cone by less than any relative test shows. Each entry is right to the `allowed`
    /// share of the `sizes` of its terms.
    fn hides_violation(self, _ray: &[f64], _sizes: &[f64], _allowed: f64) -> bool {
        false
    }

    // Faces.

    /// The eigenvalues of a point, in any order. `None` if they cannot be found.
    fn eigenvalues(self, _point: &[f64]) -> Option<Vec<f64>> {
        None
    }

    /// The joint spectral decomposition of a nearly complementary x and z, with at least one entry.
    fn decompose(self, _x: &[f64], _z: &[f64]) -> Option<Decomposition> {
        None
    }

    /// The face of some, but not all, of the `eigenvectors` of a decomposition.
    fn span(self, _kept: Vec<usize>, _eigenvectors: &Mat<f64>) -> Span {
        Span::Whole
    }

    /// For a nonsymmetric cone, the boundary ray that is nearest in angle to a point.
    fn ray_through(self, _point: Triple) -> Option<BoundaryRay> {
        None
    }

    /// The face that is orthogonal to a sparse `vector` other than 0. `None` unless that is known to be in the dual cone.
    fn orthogonal_face(self, _vector: &[(usize, f64)]) -> Option<Span> {
        None
    }

    /// Whether there is such a face.
    fn dual_contains(self, vector: &[(usize, f64)]) -> bool {
        self.orthogonal_face(vector).is_some()
    }

    /// What is left of a curved cone where some entries are 0: a smaller cone, and what holds of each entry. `None`
    /// if nothing follows.
    fn face_with_zeros(self, _is_zero: &[bool]) -> Option<(Cone, Vec<Fate>)> {
        None
    }
}

/// The logarithm of an entry's size is `weight * s[first] + (1 - weight) * s[second]`, for the logarithms s of the
/// cone's free sizes. The last entry names the last of those as its `second`.
pub(crate) struct ScaleMean {
    pub first: usize,
    pub second: usize,
    pub weight: f64,
}

impl ScaleMean {
    /// One free size by itself.
    pub(super) fn of(size: usize) -> Self {
        Self { first: size, second: size, weight: 0.5 }
    }
}

pub(crate) struct Decomposition {
    /// The eigenvalues of x and z along each eigenvector.
    pub pairs: Vec<(f64, f64)>,
    /// Those of a matrix. For another curved cone, its axis or its ray as one column.
    pub eigenvectors: Mat<f64>,
}

impl Decomposition {
    /// For a cone with no boundary or no interior.
    pub fn empty() -> Self {
        Self::entrywise(&[], &[])
    }

    /// For entries that are each on a half-line.
    pub(super) fn entrywise(x: &[f64], z: &[f64]) -> Self {
        Self { pairs: x.iter().copied().zip(z.iter().copied()).collect(), eigenvectors: Mat::new() }
    }
}

/// What holds of an entry on a face.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fate {
    /// It is an entry of the smaller cone.
    InCone,
    Zero,
    Nonneg,
    Nonpos,
    /// It is one of the zeros, and needs no row.
    Dropped,
}

/// The cone of a face on which every entry has a linear constraint or none.
pub(super) const NO_CONE: Cone = Cone::Nonneg(0);

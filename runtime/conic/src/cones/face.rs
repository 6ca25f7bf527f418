//! Faces of cones, with coordinates on their spans.

use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Range;

use linalg::{Mat, Qr, SparseRows, congruence, dense, packed, product};

use super::nonsymmetric::{BoundaryRay, Triple};
use super::{Cone, cone_ranges};

/// A face of the cone that covers the entries in `range`.
#[derive(Clone)]
pub(crate) struct ConeFace {
    pub cone: Cone,
    pub range: Range<usize>,
    pub span: Span,
}

#[derive(Clone)]
pub(crate) enum Span {
    Nothing,
    Whole,
    /// These entries of a nonnegative cone.
    Entries(Vec<usize>),
    /// The ray through (1, u) of a second-order cone, for this unit vector u.
    Ray(Vec<f64>),
    /// The ray of a nonsymmetric cone with this direction, of length 1.
    Direction(Triple),
    /// The matrices `V W V'`, for this V. Coordinates are orthonormal if its columns are.
    Range(Mat<f64>),
}

impl Span {
    /// That of a whole cone. The zero cone has no coordinates.
    pub fn whole(cone: Cone) -> Self {
        if matches!(cone, Cone::Zero(_)) { Self::Nothing } else { Self::Whole }
    }
}

impl ConeFace {
    /// The face as a cone in its own coordinates.
    pub fn inner_cone(&self) -> Cone {
        match &self.span {
            Span::Nothing => Cone::Nonneg(0),
            Span::Whole => self.cone,
            Span::Entries(entries) => Cone::Nonneg(entries.len()),
            Span::Ray(_) | Span::Direction(_) => Cone::Nonneg(1),
            Span::Range(basis) if basis.ncols() == 1 => Cone::Nonneg(1),
            Span::Range(basis) => Cone::Psd(basis.ncols()),
        }
    }

    pub fn dimension(&self) -> usize {
        self.inner_cone().dimension()
    }

    /// Whether nearby faces have the same rank, so that a solution shows this one only roughly.
    pub fn can_rotate(&self) -> bool {
        matches!(self.span, Span::Ray(_) | Span::Direction(_) | Span::Range(_))
    }

    /// For a ray of a nonsymmetric cone, how the boundary bends there.
    pub fn boundary_ray(&self) -> Option<BoundaryRay> {
        let Span::Direction(direction) = self.span else { return None };
        self.cone.ray_through(direction)
    }

    /// The face of the dual cone that is orthogonal to this one.
    pub fn complement(&self) -> Self {
        let span = match &self.span {
            Span::Nothing => Span::Whole,
            Span::Whole => Span::Nothing,
            Span::Entries(entries) => {
                Span::Entries((0..self.range.len()).filter(|k| entries.binary_search(k).is_err()).collect())
            }
            Span::Ray(axis) => Span::Ray(axis.iter().map(|u| -u).collect()),
            Span::Direction(_) => {
                Span::Direction(self.boundary_ray().map_or(Triple::repeat(f64::NAN), |ray| ray.normal()))
            }
            Span::Range(basis) => Span::Range(Qr::new(basis.clone()).complement()),
        };
        Self { cone: self.cone.dual(), range: self.range.clone(), span }
    }

    /// Whether an `entry` of a linear cone can be other than zero on this face.
    fn keeps(&self, entry: usize) -> bool {
        match &self.span {
            Span::Nothing => false,
            Span::Entries(entries) => entries.binary_search(&entry).is_ok(),
            Span::Whole | Span::Ray(_) | Span::Direction(_) | Span::Range(_) => true,
        }
    }

    /// Writes the coordinates of the projection of a sparse vector on the span into zeroed `out`.
    pub fn coordinates(&self, entries: impl ExactSizeIterator<Item = (usize, f64)>, out: &mut [f64]) {
        match &self.span {
            _ if entries.len() == 0 => {}
            Span::Nothing => {}
            Span::Whole => entries.for_each(|(k, value)| out[k] = value),
            Span::Entries(kept) => entries
                .filter_map(|(k, value)| Some((kept.binary_search(&k).ok()?, value)))
                .for_each(|(k, value)| out[k] = value),
            Span::Ray(axis) => {
                out[0] = FRAC_1_SQRT_2
                    * entries.map(|(k, value)| if k == 0 { value } else { value * axis[k - 1] }).sum::<f64>()
            }
            Span::Direction(direction) => out[0] = entries.map(|(k, value)| value * direction[k]).sum(),
            Span::Range(basis) if 16 * entries.len() < basis.nrows() => {
                entries.for_each(|(index, value)| add_congruence(packed::position(index), value, basis, out))
            }
            Span::Range(basis) => {
                packed::pack(product(basis.transpose(), times_basis(entries, basis)).as_ref(), out)
            }
        }
    }

    /// Writes the point with these coordinates into zeroed `out`.
    pub fn point(&self, coordinates: &[f64], out: &mut [f64]) {
        match &self.span {
            Span::Nothing => {}
            Span::Whole => out.copy_from_slice(coordinates),
            Span::Entries(kept) => kept.iter().zip(coordinates).for_each(|(&k, &value)| out[k] = value),
            Span::Ray(axis) => {
                out[0] = FRAC_1_SQRT_2 * coordinates[0];
                dense::add_scaled(&mut out[1..], FRAC_1_SQRT_2 * coordinates[0], axis);
            }
            Span::Direction(direction) => out.copy_from_slice((coordinates[0] * direction).as_slice()),
            Span::Range(basis) => {
                packed::pack(congruence(basis, packed::unpack(coordinates, basis.ncols())).as_ref(), out)
            }
        }
    }

    /// The number of values that `overlap` writes.
    pub fn overlap_count(&self) -> usize {
        match &self.span {
            Span::Ray(_) | Span::Direction(_) => self.range.len(),
            Span::Range(basis) => basis.nrows() * basis.ncols(),
            Span::Nothing | Span::Whole | Span::Entries(_) => self.dimension(),
        }
    }

    /// Writes into zeroed `out` the error in complementarity between a dual vector and this face:
    /// `Z V` for a matrix. It vanishes exactly when the vector is in the span of the complement.
    pub fn overlap(&self, entries: impl ExactSizeIterator<Item = (usize, f64)>, out: &mut [f64]) {
        match &self.span {
            _ if entries.len() == 0 => {}
            Span::Ray(axis) => {
                entries.for_each(|(k, value)| out[k] = value);
                let along = 0.5 * (out[0] - dense::dot(&out[1..], axis));
                out[0] -= along;
                dense::add_scaled(&mut out[1..], along, axis);
            }
            Span::Direction(_) => {
                entries.for_each(|(k, value)| out[k] = value);
                // With no normal, the whole vector counts as the error.
                let normal = self.boundary_ray().map_or(Triple::zeros(), |ray| ray.normal());
                let along = dense::dot(out, normal.as_slice());
                dense::add_scaled(out, -along, normal.as_slice());
            }
            Span::Range(basis) => {
                linalg::MatMut::from_column_major_slice_mut(out, basis.nrows(), basis.ncols())
                    .copy_from(times_basis(entries, basis))
            }
            Span::Nothing | Span::Whole | Span::Entries(_) => self.coordinates(entries, out),
        }
    }
}

/// Adds the packed `V' A V`, for the A whose only packed entry is `value` at (i, j).
fn add_congruence((i, j): (usize, usize), value: f64, basis: &Mat<f64>, out: &mut [f64]) {
    let value = 0.5 * value * packed::weight(i, j);
    let mut out = out.iter_mut();
    for l in 0..basis.ncols() {
        for (k, out) in (0..=l).zip(&mut out) {
            *out += value
                * packed::weight(k, l)
                * (basis[(i, k)] * basis[(j, l)] + basis[(j, k)] * basis[(i, l)]);
        }
    }
}

/// `A V`, for a symmetric A given by its packed entries.
pub(crate) fn times_basis(
    entries: impl ExactSizeIterator<Item = (usize, f64)>,
    basis: &Mat<f64>,
) -> Mat<f64> {
    let (order, rank) = basis.shape();
    let is_dense = entries.len() > order * order / 16;
    let entries = entries.map(|(index, value)| {
        let (i, j) = packed::position(index);
        (i, j, value * packed::inverse_weight(i, j))
    });
    if is_dense {
        let mut matrix = Mat::zeros(order, order);
        entries.for_each(|(i, j, value)| (matrix[(i, j)], matrix[(j, i)]) = (value, value));
        return product(matrix, basis);
    }
    let entries: Vec<_> = entries.collect();
    let mut product: Mat<f64> = Mat::zeros(order, rank);
    for k in 0..rank {
        let (column, out) = (basis.col_as_slice(k), product.col_as_slice_mut(k));
        for &(i, j, value) in &entries {
            out[i] += value * column[j];
            if i != j {
                out[j] += value * column[i];
            }
        }
    }
    product
}

/// The faces of all blocks, with their coordinates side by side.
#[derive(Clone)]
pub(crate) struct Faces(pub Vec<ConeFace>);

impl Faces {
    pub fn dimension(&self) -> usize {
        self.0.iter().map(ConeFace::dimension).sum()
    }

    pub fn can_rotate(&self) -> bool {
        self.0.iter().any(ConeFace::can_rotate)
    }

    pub fn complement(&self) -> Self {
        Self(self.0.iter().map(ConeFace::complement).collect())
    }

    /// The same faces, on another list of `cones`. `source` gives the entry here that each entry
    /// there stands for. A cone with no source is kept whole.
    pub fn relocated(&self, cones: &[Cone], source: impl Fn(usize) -> Option<usize>) -> Self {
        let holder = |entry: usize| &self.0[self.0.partition_point(|face| face.range.end <= entry)];
        let is_kept = |entry: usize| {
            source(entry).is_none_or(|origin| holder(origin).keeps(origin - holder(origin).range.start))
        };
        let face = |(cone, range): (Cone, Range<usize>)| {
            let span = if cone.is_curved() {
                source(range.start).map_or(Span::Whole, |entry| holder(entry).span.clone())
            } else if cone.is_proper() {
                Span::Entries((0..range.len()).filter(|entry| is_kept(range.start + entry)).collect())
            } else {
                Span::whole(cone)
            };
            ConeFace { cone, range, span }
        };
        Self(cone_ranges(cones).map(face).collect())
    }

    /// Each face with the positions of its coordinates.
    pub fn spans(&self) -> impl Iterator<Item = (&ConeFace, Range<usize>)> {
        self.0.iter().scan(0, |start, face| {
            let range = *start..*start + face.dimension();
            *start = range.end;
            Some((face, range))
        })
    }

    pub fn coordinates(&self, vector: &[f64]) -> Vec<f64> {
        let mut coordinates = vec![0.0; self.dimension()];
        for (face, span) in self.spans() {
            face.coordinates(vector[face.range.clone()].iter().copied().enumerate(), &mut coordinates[span]);
        }
        coordinates
    }

    pub fn point(&self, coordinates: &[f64]) -> Vec<f64> {
        let mut point = vec![0.0; self.0.last().map_or(0, |face| face.range.end)];
        self.spans().for_each(|(face, span)| face.point(&coordinates[span], &mut point[face.range.clone()]));
        point
    }

    /// The coordinates of each row of `a`, as columns.
    pub fn restrict_rows(&self, a: &SparseRows) -> Mat<f64> {
        self.restrict_each(a, &(0..a.row_count()).collect::<Vec<_>>())
    }

    /// The same for some `rows`.
    pub fn restrict_each(&self, a: &SparseRows, rows: &[usize]) -> Mat<f64> {
        let mut table = Mat::zeros(self.dimension(), rows.len());
        dense::for_columns(&mut table, |k, column| {
            for (face, span) in self.spans() {
                face.coordinates(a.row_part(rows[k], face.range.clone()), &mut column[span]);
            }
        });
        table
    }
}

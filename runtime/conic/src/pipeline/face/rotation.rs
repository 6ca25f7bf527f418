//! How a face rotates to stay orthogonal to the dual slack, and what that does to its point.

use std::f64::consts::FRAC_1_SQRT_2;

use linalg::{Lu, Mat, Qr, congruence, dense, packed, product};

use crate::cones::face::{ConeFace, Faces, Span, times_basis};
use crate::cones::nonsymmetric::Triple;
use crate::problem::compact::Compact;
use crate::problem::schur::Assembler;
use crate::problem::standard::StandardForm;

/// How one face rotates in answer to z: the inverse of z on the face's complement.
pub(super) enum Rotation {
    Fixed,
    Ray(f64),
    /// One over the product of z with the bend of a nonsymmetric cone's boundary.
    Direction(f64),
    Range(Mat<f64>),
}

impl Rotation {
    pub fn new(face: &ConeFace, z: &[f64], damping: f64) -> Self {
        match &face.span {
            Span::Ray(axis) => Self::Ray(2.0 / ((z[0] - dense::dot(&z[1..], axis)).abs() + damping)),
            Span::Direction(_) => face.boundary_ray().map_or(Self::Fixed, |ray| {
                let bend = dense::dot(z, ray.bend.as_slice()).abs() / ray.turn().norm_squared();
                Self::Direction(1.0 / (bend + damping))
            }),
            Span::Range(basis) => {
                // With P = V V', the matrix (I - P) Z (I - P) + P is Z on the complement and 1 on the face.
                let order = basis.nrows();
                let mut matrix = packed::unpack(z, order);
                let image = product(&matrix, basis);
                let inner = product(basis.transpose(), &image)
                    + Mat::<f64>::identity(basis.ncols(), basis.ncols()) * (1.0 - damping);
                let half = product(product(basis, inner) * 0.5 - image, basis.transpose());
                matrix += &half + half.transpose();
                (0..order).for_each(|i| matrix[(i, i)] += damping);
                let inverse = Lu::new(matrix).solve(Mat::identity(order, order).as_ref());
                Self::Range(inverse - product(basis, basis.transpose()))
            }
            _ => Self::Fixed,
        }
    }

    /// Writes `-H(z)` into zeroed `out`.
    pub fn write_change(&self, face: &ConeFace, weights: &[f64], z: &[f64], out: &mut [f64]) {
        let z = z.iter().copied().enumerate();
        match (self, &face.span) {
            (Self::Ray(inverse), Span::Ray(axis)) => {
                z.for_each(|(k, value)| out[k] = -value * inverse * weights[0] * FRAC_1_SQRT_2);
                let along = dense::dot(&out[1..], axis);
                out[0] = 0.0;
                dense::add_scaled(&mut out[1..], -along, axis);
            }
            (Self::Direction(inverse), _) => {
                let tangent = unit_tangent(face);
                let along: f64 = z.map(|(k, value)| value * tangent[k]).sum();
                dense::add_scaled(out, -along * inverse * weights[0], tangent.as_slice());
            }
            (Self::Range(inverse), Span::Range(basis)) => {
                let rotation = product(
                    product(inverse, times_basis(z, basis)),
                    packed::unpack(weights, basis.ncols()) * -2.0,
                );
                packed::pack(product(rotation, basis.transpose()).as_ref(), out);
            }
            _ => {}
        }
    }

    /// Rotates the face so that it is orthogonal to `z + dz`, to first order. The two stay apart, since
    /// rounding their sum would rotate the face by more than the step allowed for.
    pub fn apply(&self, [z, dz]: [&[f64]; 2], face: &mut ConeFace, weights: &mut [f64]) {
        let tangent = unit_tangent(face);
        match (self, &mut face.span) {
            (Self::Ray(inverse), Span::Ray(axis)) => {
                let z: Vec<f64> = z.iter().zip(dz).skip(1).map(|(z, dz)| z + dz).collect();
                let along = dense::dot(&z, axis);
                axis.iter_mut().zip(z).for_each(|(u, z)| *u -= inverse * (z - along * *u));
                let length = dense::norm(axis);
                axis.iter_mut().for_each(|u| *u /= length);
            }
            (Self::Direction(inverse), Span::Direction(direction)) => {
                let along = dense::dot(z, tangent.as_slice()) + dense::dot(dz, tangent.as_slice());
                let turned = face.cone.ray_through(*direction - inverse * along * tangent);
                *direction = turned.map_or(*direction, |ray| ray.direction);
            }
            (Self::Range(inverse), Span::Range(basis)) => {
                let [image, change] = [z, dz].map(|z| times_basis(z.iter().copied().enumerate(), basis));
                let qr = Qr::new(&*basis - product(inverse, image + change));
                let inner = congruence(qr.triangle(), packed::unpack(weights, basis.ncols()));
                packed::pack(inner.as_ref(), weights);
                *basis = qr.basis();
            }
            _ => {}
        }
    }
}

/// The way that a ray of a nonsymmetric cone can turn. It moves with the ray, so it is never kept from an earlier step.
fn unit_tangent(face: &ConeFace) -> Triple {
    face.boundary_ray().map_or(Triple::zeros(), |ray| ray.turn().normalize())
}

/// Adds `A H A'` to the leading block of `matrix`.
pub(super) fn add_coupling(
    form: &StandardForm,
    (compact, assembler): (&Compact, &Assembler<'_>),
    faces: &Faces,
    rotations: &[Rotation],
    weights: &[f64],
    matrix: &mut Mat<f64>,
) {
    let m = form.b.len();
    let mut operands = Vec::new();
    for ((face, span), rotation) in faces.spans().zip(rotations) {
        match (rotation, &face.span) {
            (Rotation::Range(inverse), Span::Range(basis)) => {
                operands.push((
                    face.range.start,
                    congruence(basis, packed::unpack(&weights[span], basis.ncols())),
                    inverse,
                ));
            }
            (Rotation::Direction(inverse), _) => {
                let tangent = unit_tangent(face);
                let along = |row: usize| {
                    form.a.row_part(row, face.range.clone()).map(|(k, value)| value * tangent[k]).sum::<f64>()
                };
                let moved: Vec<(usize, f64)> =
                    (0..m).map(|row| (row, along(row))).filter(|entry| entry.1 != 0.0).collect();
                let weight = inverse * weights[span.start];
                moved
                    .iter()
                    .for_each(|&(j, b)| moved.iter().for_each(|&(i, a)| matrix[(i, j)] += weight * a * b));
            }
            (Rotation::Ray(inverse), Span::Ray(axis)) => {
                let rows: Vec<usize> =
                    (0..m).filter(|&row| form.a.row_part(row, face.range.clone()).len() > 0).collect();
                let weight = inverse * weights[span.start] * FRAC_1_SQRT_2;
                let tail = form.a.columns_of(&rows, face.range.start + 1..face.range.end);
                let mut along = vec![0.0; m];
                tail.add_transposed_product(&mut along, 1.0, axis);
                for column in (0..tail.row_count()).map(|k| tail.row(k)) {
                    column.clone().for_each(|(j, b)| {
                        column.clone().for_each(|(i, a)| matrix[(i, j)] += weight * a * b)
                    });
                }
                rows.iter()
                    .for_each(|&j| rows.iter().for_each(|&i| matrix[(i, j)] -= weight * along[i] * along[j]));
            }
            _ => {}
        }
    }
    let mut lower = vec![0.0; m * m];
    assembler.assemble(
        &mut lower,
        m,
        || false,
        |block| {
            let (_, x, inverse) =
                &operands[operands.partition_point(|entry| entry.0 < compact.blocks[block].origin.start)];
            [x.as_ref(), inverse.as_ref()]
        },
    );
    for (k, &j) in compact.rows.iter().enumerate() {
        for (l, &i) in compact.rows.iter().enumerate().skip(k) {
            matrix[(i, j)] += 2.0 * lower[k * m + l];
            matrix[(j, i)] = matrix[(i, j)];
        }
    }
}

//! Confines each cone of a problem to one of its faces.
//!
//! A matrix variable becomes `X = V W V'` with a smaller W. A matrix inequality `S ⪰ 0` becomes the
//! equalities `S U = 0`, where U spans what the face leaves out, and an inequality on a principal
//! submatrix. Facial reduction and Pareto refinement differ only in where their faces come from.

use linalg::{Mat, SparseRows, dense, packed, sort_by_number};

use super::reduction::{Reduced, Reduction};
use crate::cones::face::{ConeFace, Faces, Span};
use crate::cones::{Cone, push_cone};
use crate::problem::Problem;
use crate::tolerances::ROUNDING;

pub(super) struct Restriction {
    variables: Faces,
    /// For each of those faces, the rows of its V, if it has one.
    bases: Vec<SparseRows>,
    /// The faces of the constraint cones, with ranges that count rows.
    rows: Vec<(ConeFace, Option<Echelon>)>,
}

impl Restriction {
    /// The `faces` are those of the variable cones, and then of the constraint cones.
    pub fn new(problem: &Problem, mut faces: Faces) -> Self {
        let first_row = problem.variable_count();
        let of_rows = |mut face: ConeFace| {
            face.range = face.range.start - first_row..face.range.end - first_row;
            let echelon = match face.complement().span {
                Span::Range(basis) => Some(Echelon::of(basis)),
                _ => None,
            };
            (face, echelon)
        };
        let rows = faces.0.split_off(problem.variable_cones.len()).into_iter().map(of_rows).collect();
        Self { rows, ..Self::of_variables(faces) }
    }

    /// For a problem with no rows.
    pub fn of_variables(faces: Faces) -> Self {
        let basis_rows = |face: &ConeFace| {
            let mut rows = SparseRows::new();
            if let Span::Range(basis) = &face.span {
                basis.row_iter().for_each(|row| rows.push_row(row.iter().copied().enumerate()));
            }
            rows
        };
        Self { bases: faces.0.iter().map(basis_rows).collect(), variables: faces, rows: Vec::new() }
    }

    pub fn apply(&self, problem: &Problem) -> Reduced {
        let mut reduced = Problem::default();
        let mut row_sources = Vec::new();
        self.for_each_row(&mut reduced.constraint_cones, |combination| {
            let scaled =
                |&(row, weight): &(usize, f64)| problem.matrix.row(row).map(move |(j, a)| (j, weight * a));
            reduced.matrix.push_row(merged(combination.iter().flat_map(scaled).collect()));
            let offset = combination.iter().map(|&(row, weight)| (0, weight * problem.offset[row]));
            reduced.offset.push(merged(offset.collect()).first().map_or(0.0, |entry| entry.1));
            row_sources.push(combination[0].0);
        });
        reduced.matrix = self.carry(reduced.matrix);
        self.variables.0.iter().for_each(|face| push_cone(&mut reduced.variable_cones, face.inner_cone()));
        reduced.objective = vec![0.0; self.variables.dimension()];
        let cost: Vec<_> =
            problem.objective.iter().copied().enumerate().filter(|entry| entry.1 != 0.0).collect();
        self.on_face(&cost, &self.starts()).into_iter().for_each(|(k, value)| reduced.objective[k] = value);
        Reduced {
            problem: reduced,
            variable_sources: self.variables.0.iter().flat_map(sources).collect(),
            row_sources,
        }
    }

    /// The coordinates of a point on the faces, whose bases must be orthonormal.
    pub fn coordinates(&self, x: &[f64]) -> Vec<f64> {
        self.variables.coordinates(x)
    }

    /// The first coordinate of each variable face.
    fn starts(&self) -> Vec<usize> {
        self.variables.spans().map(|(_, span)| span.start).collect()
    }

    /// A sparse linear function of the variables, in the coordinates of the faces.
    fn on_face(&self, mut entries: &[(usize, f64)], starts: &[usize]) -> Vec<(usize, f64)> {
        let mut carried = Vec::new();
        while let Some(first) = entries.first() {
            let block = self.variables.0.partition_point(|face| face.range.end <= first.0);
            let face = &self.variables.0[block];
            let (in_face, rest) = entries.split_at(entries.partition_point(|entry| entry.0 < face.range.end));
            let in_face: Vec<_> =
                in_face.iter().map(|&(entry, value)| (entry - face.range.start, value)).collect();
            let in_face = match &face.span {
                Span::Nothing => Vec::new(),
                Span::Whole => in_face,
                Span::Entries(kept) => in_face
                    .into_iter()
                    .filter_map(|(k, value)| Some((kept.binary_search(&k).ok()?, value)))
                    .collect(),
                Span::Ray(_) | Span::Direction(_) => projected(face, &in_face),
                Span::Range(_) => congruence(&self.bases[block], &in_face, face.dimension())
                    .unwrap_or_else(|| projected(face, &in_face)),
            };
            carried.extend(in_face.into_iter().map(|(k, value)| (starts[block] + k, value)));
            entries = rest;
        }
        carried
    }

    /// Appends the new `cones`, and calls `emit` with each new row as a combination of the old ones.
    fn for_each_row(&self, cones: &mut Vec<Cone>, mut emit: impl FnMut(&[(usize, f64)])) {
        for (ConeFace { cone, range, span }, echelon) in &self.rows {
            let first = range.start;
            let mut copy = |cone: Cone, rows: &mut dyn Iterator<Item = usize>| {
                push_cone(cones, cone);
                rows.for_each(|row| emit(&[(first + row, 1.0)]));
            };
            match (span, echelon) {
                _ if matches!(cone, Cone::Free(_)) => {}
                (Span::Whole, _) => copy(*cone, &mut (0..range.len())),
                (Span::Entries(kept), _) => (0..range.len()).for_each(|row| {
                    copy(
                        if kept.binary_search(&row).is_ok() { Cone::Nonneg(1) } else { Cone::Zero(1) },
                        &mut (row..=row),
                    )
                }),
                (Span::Ray(axis), _) => {
                    copy(Cone::Nonneg(1), &mut (0..1));
                    push_cone(cones, Cone::Zero(axis.len()));
                    axis.iter().zip(first + 1..).for_each(|(u, row)| emit(&[(row, 1.0), (first, -u)]));
                }
                (Span::Direction(direction), _) => {
                    let pivot = direction.iamax();
                    push_cone(cones, Cone::Nonneg(1));
                    emit(&[(first + pivot, direction[pivot].signum())]);
                    push_cone(cones, Cone::Zero(2));
                    let others = (0..3).filter(|&k| k != pivot);
                    others.for_each(|k| {
                        emit(&[(first + k, 1.0), (first + pivot, -direction[k] / direction[pivot])])
                    });
                }
                (Span::Range(_), Some(Echelon { kept, pivots, basis })) => {
                    let entries =
                        (0..kept.len()).flat_map(|j| (0..=j).map(move |i| packed::index(kept[i], kept[j])));
                    copy(if kept.len() == 1 { Cone::Nonneg(1) } else { Cone::Psd(kept.len()) }, &mut {
                        entries
                    });
                    // In the pivot rows `S U` is symmetric once it vanishes in the others.
                    for (k, column) in (0..pivots.len()).map(|k| (k, basis.row(k))) {
                        for &i in kept.iter().chain(&pivots[..=k]) {
                            let term = |(j, u): (usize, f64)| {
                                (first + packed::index(i, j), u * packed::inverse_weight(i, j))
                            };
                            push_cone(cones, Cone::Zero(1));
                            emit(&column.clone().map(term).collect::<Vec<_>>());
                        }
                    }
                }
                (Span::Nothing | Span::Range(_), _) => copy(Cone::Zero(range.len()), &mut (0..range.len())),
            }
        }
    }
}

impl Reduction for Restriction {
    fn carry(&self, functions: SparseRows) -> SparseRows {
        let mut carried = SparseRows::new();
        let starts = self.starts();
        for row in 0..functions.row_count() {
            carried.push_row(self.on_face(&functions.row(row).collect::<Vec<_>>(), &starts));
        }
        carried
    }

    fn point(&self, x: Vec<f64>) -> Vec<f64> {
        self.variables.point(&x)
    }

    fn multipliers(&self, y: Vec<f64>) -> Vec<f64> {
        let mut original = vec![0.0; self.rows.last().map_or(0, |last| last.0.range.end)];
        let mut y = y.into_iter();
        self.for_each_row(&mut Vec::new(), |combination| {
            let multiplier = y.next().unwrap_or(0.0);
            combination.iter().for_each(|&(row, weight)| original[row] += weight * multiplier);
        });
        original
    }
}

/// For each coordinate of a face, the variable that it moves most.
fn sources(face: &ConeFace) -> Vec<usize> {
    let entries = match &face.span {
        Span::Nothing => Vec::new(),
        Span::Whole => (0..face.range.len()).collect(),
        Span::Entries(kept) => kept.clone(),
        Span::Ray(_) | Span::Direction(_) => vec![0],
        Span::Range(basis) => {
            let rows: Vec<usize> =
                (0..basis.ncols()).map(|k| dense::position_of_largest(basis.col_as_slice(k))).collect();
            (0..face.dimension())
                .map(packed::position)
                .map(|(i, j)| packed::index(rows[i], rows[j]))
                .collect()
        }
    };
    entries.into_iter().map(|entry| face.range.start + entry).collect()
}

/// Adds up repeated entries. A sum that is only rounding error is left out, since scaling would
/// otherwise make a constraint of it.
fn merged(mut entries: Vec<(usize, f64)>) -> Vec<(usize, f64)> {
    sort_by_number(&mut entries, |entry| entry.0 as f64);
    let sum = |repeats: &[(usize, f64)]| {
        let (sum, terms) =
            repeats.iter().fold((0.0, 0.0), |(sum, terms), entry| (sum + entry.1, terms + entry.1.abs()));
        (f64::abs(sum) > ROUNDING * terms).then_some((repeats[0].0, sum))
    };
    entries.chunk_by(|a, b| a.0 == b.0).filter_map(sum).collect()
}

/// `V' A V` term by term, for V given by its rows. `None` if there are so many terms that a dense
/// product with this many `entries` in its result is quicker.
fn congruence(basis: &SparseRows, a: &[(usize, f64)], entries: usize) -> Option<Vec<(usize, f64)>> {
    let a = a.iter().map(|&(index, value)| (packed::position(index), value));
    let count: usize = a.clone().map(|((i, j), _)| basis.row(i).len() * basis.row(j).len()).sum();
    if count > 4 * entries + 1000 {
        return None;
    }
    let mut terms = Vec::with_capacity(count);
    for ((i, j), value) in a {
        for (k, left) in basis.row(i) {
            let weight = |l: usize| packed::weight(i, j) / packed::weight(k, l);
            terms.extend(
                basis.row(j).map(|(l, right)| (packed::index(k, l), value * weight(l) * left * right)),
            );
        }
    }
    Some(merged(terms))
}

/// The coordinates of a sparse function by a dense product, without those that are rounding error.
fn projected(face: &ConeFace, entries: &[(usize, f64)]) -> Vec<(usize, f64)> {
    let mut coordinates = vec![0.0; face.dimension()];
    face.coordinates(entries.iter().copied(), &mut coordinates);
    let noise = 0.1 * ROUNDING * entries.iter().fold(0.0, |largest, entry| entry.1.abs().max(largest));
    coordinates.into_iter().enumerate().filter(|entry| entry.1.abs() > noise).collect()
}

/// A basis U of a subspace that is the identity in its pivot rows.
struct Echelon {
    /// The columns of U, each stored as a row.
    basis: SparseRows,
    pivots: Vec<usize>,
    /// The other rows, in rising order.
    kept: Vec<usize>,
}

impl Echelon {
    /// By Gauss-Jordan elimination on orthonormal columns.
    fn of(mut columns: Mat<f64>) -> Self {
        let mut pivots = Vec::new();
        for k in 0..columns.ncols() {
            let pivot = dense::position_of_largest(columns.col_as_slice(k));
            let normalized: Vec<f64> =
                columns.col(k).iter().map(|value| value / columns[(pivot, k)]).collect();
            for other in 0..columns.ncols() {
                let factor = columns[(pivot, other)];
                dense::add_scaled(columns.col_as_slice_mut(other), -factor, &normalized);
            }
            columns.col_as_slice_mut(k).copy_from_slice(&normalized);
            pivots.push(pivot);
        }
        let mut basis = SparseRows::new();
        for column in columns.col_iter() {
            basis.push_row(column.iter().copied().enumerate().filter(|entry| entry.1.abs() > 0.1 * ROUNDING));
        }
        Self { basis, kept: (0..columns.nrows()).filter(|row| !pivots.contains(row)).collect(), pivots }
    }
}

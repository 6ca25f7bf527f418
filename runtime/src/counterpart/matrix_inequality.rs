//! An uncertain matrix inequality `A(x) + sum p_k A_k(x) ⪰ 0` as certain ones.
//!
//! It is affine in p, so over a polytope it holds exactly when it holds at each vertex. With too
//! many vertices, the matrix cube of Ben-Tal and Nemirovski is safe: over a box with centre c and
//! radii r, it is enough that `A(x) + sum c_k A_k(x) ⪰ sum U_k` with each `U_k ⪰ ±r_k A_k(x)`.

use super::uncertain_rows::{Cover, UncertainRows};
use super::worst_case::{Affine, Slope};
use crate::conic::{Cone, ConicProblem, packed};

/// Turns `rows`, the certain part, into the first inequality, and appends the others to `added`.
/// Returns the first row of each of those that is a copy at another vertex.
pub(super) fn enforce(
    constraint: &UncertainRows,
    rows: &mut [Affine],
    added: &mut ConicProblem,
) -> Vec<usize> {
    let slopes: Vec<Vec<Slope>> = constraint.rows.clone().map(|row| constraint.slopes(row)).collect();
    let move_to = |rows: &mut [Affine], parameters: &[usize], values: &[f64]| {
        for (row, slopes) in rows.iter_mut().zip(&slopes) {
            slopes.iter().for_each(|(parameter, slope)| {
                row.add(values[parameters.partition_point(|other| other < parameter)], slope)
            });
        }
    };
    let mut copies = Vec::new();
    match &constraint.cover {
        Cover::Set | Cover::Scenario(_) => {}
        Cover::Vertices(parameters, vertices) => {
            for vertex in &vertices[1..] {
                let mut copy = rows.to_vec();
                move_to(&mut copy, parameters, vertex);
                copies.push(added.row_count());
                append(added, constraint.cone, copy);
            }
            move_to(rows, parameters, &vertices[0]);
        }
        Cover::Cube(parameters, ranges) => {
            move_to(
                rows,
                parameters,
                &ranges.iter().map(|(lower, upper)| lower.midpoint(*upper)).collect::<Vec<_>>(),
            );
            let mut matrices = vec![Vec::new(); parameters.len()];
            for (row, slopes) in slopes.iter().enumerate() {
                slopes.iter().for_each(|(parameter, slope)| {
                    matrices[parameters.partition_point(|other| other < parameter)]
                        .push((packed::position(row), slope))
                });
            }
            for (matrix, (lower, upper)) in
                matrices.iter().zip(ranges).filter(|(_, (lower, upper))| lower < upper)
            {
                bound_both_signs(matrix, 0.5 * (upper - lower), rows, added);
            }
        }
    }
    copies
}

/// Adds `U ⪰ ±radius * matrix` and takes U from `rows`. U needs only the matrix's own rows and columns.
fn bound_both_signs(
    matrix: &[((usize, usize), &Affine)],
    radius: f64,
    rows: &mut [Affine],
    added: &mut ConicProblem,
) {
    let mut support: Vec<usize> = matrix.iter().flat_map(|&((i, j), _)| [i, j]).collect();
    support.sort_unstable();
    support.dedup();
    let (cone, slot) =
        (Cone::Psd(support.len()), |node: usize| support.partition_point(|&other| other < node));
    let first = added.add_variables(Cone::Free(cone.dimension()));
    for sign in [1.0, -1.0] {
        let mut bound: Vec<Affine> = (0..cone.dimension())
            .map(|k| Affine { entries: vec![(first + k, 1.0)], constant: 0.0 })
            .collect();
        matrix
            .iter()
            .for_each(|&((i, j), slope)| bound[packed::index(slot(i), slot(j))].add(sign * radius, slope));
        append(added, cone, bound);
    }
    for (k, (i, j)) in (0..cone.dimension()).map(packed::position).enumerate() {
        rows[packed::index(support[i], support[j])].entries.push((first + k, -1.0));
    }
}

fn append(problem: &mut ConicProblem, cone: Cone, rows: Vec<Affine>) {
    problem.add_rows(cone, rows.into_iter().map(|row| (row.entries, row.constant)));
}

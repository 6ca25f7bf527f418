//! The optimal face from a splitting solver's answer, with no system in as many unknowns as there are rows.
//!
//! Such an answer is exact enough to need no polish, but it may lie on the boundary of the optimal
//! set, so a zero in it proves nothing. Only the multipliers tell the face. They need not have the
//! largest rank either, and then the face is larger than the optimal set and has no interior.

use super::facial_reduction::{AFFORDABLE_FLOPS, Auxiliary, Interior, find_interior};
use super::optimal::Identification;
use super::spectrum::Spectrum;
use crate::cones::{Cone, cone_ranges};
use crate::pipeline::outcome::{OptimalSet, Outcome};
use crate::pipeline::presolve::{Presolved, Restricted};
use crate::solvers::Request;
use crate::tolerances::{FACE_MARGIN, FACE_RANK, FACE_TIE, ROUNDING, SPLITTING_ZERO};

/// `error` is the largest residual of the answer.
pub(crate) fn identify_complementary(
    presolved: &Presolved,
    (x, y): (&[f64], &[f64]),
    error: f64,
    solve: Auxiliary,
    request: &Request,
) -> Outcome<Identification> {
    // The ray of a nonsymmetric cone is read from the point, which here says nothing.
    let is_readable = error <= FACE_TIE && !presolved.problem().cones().any(Cone::is_nonsymmetric);
    let spectrum = is_readable.then(|| Spectrum::new(presolved.problem(), x, y)).flatten();
    let Some(spectrum) = spectrum else { return Ok(Identification::Unclear) };
    let (faces, gap) = spectrum.complementary_faces(SPLITTING_ZERO);
    // An error in the multipliers turns the face by its ratio to the least eigenvalue that is left out.
    let error = error.max(spectrum.overlap()).max(ROUNDING);
    let noise = FACE_RANK.max(10.0 * error / gap);
    request.log(format_args!("face: error {error:.1e}, eigenvalue gap {gap:.1e}"));
    let optima = match presolved.substituted(&faces, x, [error, noise], AFFORDABLE_FLOPS, request)? {
        Restricted::TooLarge => return Ok(Identification::TooLarge),
        Restricted::Point => OptimalSet::Point,
        Restricted::Set(_, _) if noise > 100.0 * FACE_RANK => return Ok(Identification::Unclear),
        Restricted::Set(face, point) => {
            let mut curved = cone_ranges(&face.problem().variable_cones).filter(|block| block.0.is_curved());
            if curved.all(|(cone, range)| cone.has_inside(&point[range], SPLITTING_ZERO)) {
                OptimalSet::Face(Presolved::clone(&face))
            } else {
                match find_interior(&face, FACE_MARGIN, solve, request)? {
                    Interior::Found { is_single_point: true, .. } => OptimalSet::Point,
                    Interior::Found { presolved, .. } => OptimalSet::Face(presolved),
                    Interior::Empty(..) | Interior::Unknown => return Ok(Identification::Unclear),
                }
            }
        }
    };
    Ok(Identification::Unchanged(optima))
}

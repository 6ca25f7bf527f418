//! Identifies the optimal face of a solved problem, and an exact optimum in its relative interior.
//!
//! The optimal set of a conic program is the feasible points that are complementary to one dual solution.

use super::candidates::{Candidates, Exact};
use super::facial_reduction::{AFFORDABLE_FLOPS, Auxiliary, Interior, find_interior};
use super::spectrum::Spectrum;
use crate::cones::face::Faces;
use crate::pipeline::outcome::{Goal, OptimalSet, Outcome};
use crate::pipeline::presolve::{Presolved, Restricted};
use crate::pipeline::verify::measure;
use crate::solvers::Request;
use crate::tolerances::{FACE_MARGIN, FACE_RANK, LINEAR_DOUBT};

/// A linear face is usable without the polish, which must then cost next to nothing.
const CHEAP_FLOPS: f64 = 1e8;

/// Where only the point is wanted, the polish adds digits and proves nothing.
const POINT_FLOPS: f64 = 2e9;

pub(crate) enum Identification {
    Face {
        x: Vec<f64>,
        y: Vec<f64>,
        optima: OptimalSet<Presolved>,
    },
    /// The answer needed no polish.
    Unchanged(OptimalSet<Presolved>),
    /// No candidate passed. A missing Slater point is the usual cause.
    Unclear,
    TooLarge,
}

pub(crate) fn identify(
    presolved: &Presolved,
    (x, y): (&[f64], &[f64]),
    goal: Goal,
    solve: Auxiliary,
    request: &Request,
) -> Outcome<Identification> {
    let Some(spectrum) = Spectrum::new(presolved.problem(), x, y) else { return Ok(Identification::Unclear) };
    // Faces that cannot rotate are exact as they are read, and rows stay sparse on them.
    let as_read = Some(spectrum.faces(LINEAR_DOUBT.start))
        .filter(|faces| !faces.can_rotate() && !spectrum.has_doubts(true));
    let mut failure = Identification::TooLarge;
    if as_read.is_none() || spectrum.has_doubts(false) {
        let candidates = Candidates::new(presolved.problem(), &spectrum, x, y);
        let flops = match goal {
            _ if as_read.is_some() => CHEAP_FLOPS,
            Goal::Face => AFFORDABLE_FLOPS,
            Goal::Value | Goal::ExactPoint => POINT_FLOPS,
        };
        if candidates.is_affordable(flops) {
            failure = Identification::Unclear;
            for exact in candidates.polished(request) {
                if let Some(face) = confirm(presolved, exact?, y, goal, solve, request)? {
                    return Ok(face);
                }
            }
        }
    }
    let Some(faces) = as_read else { return Ok(failure) };
    Ok(Identification::Unchanged(match goal {
        Goal::Value | Goal::ExactPoint => OptimalSet::Unknown,
        Goal::Face if is_vertex(presolved, &faces, x, request)? => OptimalSet::Point,
        Goal::Face => OptimalSet::Face(presolved.restricted(faces)),
    }))
}

/// Whether sparse elimination shows that the `faces` of a linear program hold `x` alone, which spares a solve on them.
fn is_vertex(presolved: &Presolved, faces: &Faces, x: &[f64], request: &Request) -> Outcome<bool> {
    /// On a smaller problem, that solve takes no time worth saving.
    const SMALL: usize = 5000;
    let problem = presolved.problem();
    let is_candidate =
        !problem.is_curved() && problem.size() > SMALL && faces.dimension() <= problem.row_count();
    Ok(is_candidate
        && matches!(
            presolved.substituted(faces, x, [0.0, 10.0 * FACE_RANK], CHEAP_FLOPS, request)?,
            Restricted::Point
        ))
}

/// Shrinks a candidate to the part that holds its feasible points, and takes it if they are optimal.
fn confirm(
    presolved: &Presolved,
    Exact { mut x, y, faces, has_collapsed }: Exact,
    solver_y: &[f64],
    goal: Goal,
    solve: Auxiliary,
    request: &Request,
) -> Outcome<Option<Identification>> {
    let mut optima = OptimalSet::Unknown;
    if goal == Goal::Face && !has_collapsed && !presolved.problem().is_curved() {
        optima = OptimalSet::Face(presolved.restricted(faces));
    } else if goal == Goal::Face || has_collapsed {
        optima = match presolved.restricted_around(faces, &x) {
            None => OptimalSet::Point,
            Some(face) if !has_collapsed => OptimalSet::Face(face),
            Some(face) => match find_interior(&face, FACE_MARGIN, solve, request)? {
                Interior::Found { presolved: smaller, point, is_single_point } => {
                    x = face.point_at(presolved.depth(), point);
                    if is_single_point { OptimalSet::Point } else { OptimalSet::Face(smaller) }
                }
                Interior::Empty(..) | Interior::Unknown => return Ok(None),
            },
        };
    }
    // Multipliers that are not unique can leave their cone under the polish. The solver's then prove the bound.
    let error = |y: &[f64]| measure(&presolved.reduced, &x, y).largest();
    let y = match error(&y) {
        polished if polished <= request.accuracy() => Some(y),
        polished => Some(error(solver_y))
            .filter(|rough| rough.min(polished) <= request.tolerance())
            .map(|rough| if polished <= rough { y } else { solver_y.to_vec() }),
    };
    Ok(y.map(|y| Identification::Face { x, y, optima }))
}

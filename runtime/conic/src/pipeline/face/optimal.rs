//! Identifies the optimal face of a solved problem, and an exact optimum in its relative interior.
//!
//! The optimal set of a conic program is the feasible points that are complementary to one dual solution.

use super::candidates::{Candidates, Exact};
use super::facial_reduction::{AFFORDABLE_FLOPS, Auxiliary, Interior, find_interior};
use super::spectrum::{LINEAR_DOUBT, Spectrum};
use crate::cones::face::Faces;
use crate::pipeline::outcome::{Goal, Outcome};
use crate::pipeline::presolve::{OnFace, Presolved};
use crate::pipeline::verify::measure;
use crate::solvers::Request;
use crate::tolerances::{FACE_MARGIN, FACE_RANK};

/// A linear face is usable without the polish, which must then cost next to nothing.
const CHEAP_FLOPS: f64 = 1e8;

/// Where only the point is wanted, the polish adds digits and proves nothing.
const POINT_FLOPS: f64 = 2e9;

/// What is known of the optimal set.
#[derive(Clone)]
pub(crate) enum Extent {
    Unknown,
    Point,
    /// It is the feasible set of this problem.
    Set(Presolved),
}

pub(crate) enum Identified {
    Face {
        x: Vec<f64>,
        y: Vec<f64>,
        extent: Extent,
    },
    /// The answer needed no polish.
    Unchanged(Extent),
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
) -> Outcome<Identified> {
    let Some(spectrum) = Spectrum::new(presolved.problem(), x, y) else { return Ok(Identified::Unclear) };
    // Faces that cannot rotate are exact as they are read, and rows stay sparse on them.
    let as_read = Some(spectrum.faces(LINEAR_DOUBT.start))
        .filter(|faces| !faces.can_rotate() && !spectrum.has_doubts(true));
    let mut failure = Identified::TooLarge;
    if as_read.is_none() || spectrum.has_doubts(false) {
        let candidates = Candidates::new(presolved.problem(), &spectrum, x, y);
        let flops = match goal {
            _ if as_read.is_some() => CHEAP_FLOPS,
            Goal::Face => AFFORDABLE_FLOPS,
            Goal::Value | Goal::ExactPoint => POINT_FLOPS,
        };
        if candidates.is_affordable(flops) {
            failure = Identified::Unclear;
            for exact in candidates.polished(request) {
                if let Some(face) = confirm(presolved, exact?, y, goal, solve, request)? {
                    return Ok(face);
                }
            }
        }
    }
    let Some(faces) = as_read else { return Ok(failure) };
    Ok(Identified::Unchanged(match goal {
        Goal::Value | Goal::ExactPoint => Extent::Unknown,
        Goal::Face if is_vertex(presolved, &faces, x, request)? => Extent::Point,
        Goal::Face => Extent::Set(presolved.restricted(faces)),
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
            OnFace::Point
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
) -> Outcome<Option<Identified>> {
    let mut extent = Extent::Unknown;
    if goal == Goal::Face && !has_collapsed && !presolved.problem().is_curved() {
        extent = Extent::Set(presolved.restricted(faces));
    } else if goal == Goal::Face || has_collapsed {
        extent = match presolved.restricted_around(faces, &x) {
            None => Extent::Point,
            Some(face) if !has_collapsed => Extent::Set(face),
            Some(face) => match find_interior(&face, FACE_MARGIN, solve, request)? {
                Interior::Found { presolved: smaller, point, is_single_point } => {
                    x = face.point_at(presolved.depth(), point);
                    if is_single_point { Extent::Point } else { Extent::Set(smaller) }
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
    Ok(y.map(|y| Identified::Face { x, y, extent }))
}

//! Facial reduction by auxiliary solves, after Borwein and Wolkowicz.
//!
//! Each step solves the [margin problem](Margin). If the best margin is 0, the cones are confined to
//! its optimal face, and its multipliers are the exposing vector.

use super::candidates::Candidates;
use super::spectrum::Spectrum;
use crate::pipeline::outcome::{Optimum, Outcome};
use crate::pipeline::presolve::Presolved;
use crate::problem::Problem;
use crate::problem::margin::Margin;
use crate::solvers::Request;
use crate::tolerances::{EMPTY_MARGIN, FACE_ACCURACY, FACE_MARGIN};

/// Dense work on a face is limited to this many operations, or to as many as a dense solve takes.
pub(super) const AFFORDABLE_FLOPS: f64 = 1e11;

/// Solves a scaled margin problem; `None` if there is no answer.
pub(crate) type Auxiliary = fn(Problem, &Request) -> Outcome<Option<Optimum>>;

pub(crate) enum Interior {
    /// The feasible set, as a problem with a Slater point or with a single point. `point` is in its
    /// relative interior, and in the variables that the search started with.
    Found {
        presolved: Presolved,
        point: Vec<f64>,
        is_single_point: bool,
    },
    /// The multipliers that seem to prove a problem empty.
    Empty(Presolved, Vec<f64>),
    Unknown,
}

/// A polished margin up to `no_margin` counts as 0.
pub(crate) fn find_interior(
    start: &Presolved,
    mut no_margin: f64,
    solve: Auxiliary,
    request: &Request,
) -> Outcome<Interior> {
    /// Each step halves the digits to which the face is known.
    const MOST_STEPS: usize = 4;
    let request = &request.aiming_at(FACE_ACCURACY);
    let mut presolved = start.clone();
    for step in 0..MOST_STEPS {
        let margin = Margin::new(presolved.problem(), 1.0);
        let Some(Optimum { x, y, residuals, .. }) = solve(margin.problem.clone(), request)? else { break };
        let (size, point) = margin.point(&x);
        request.log(format_args!("facial reduction: the widest margin is {size:.1e}"));
        let lifted = |point: Vec<f64>| presolved.point_at(start.depth(), point);
        let noise = FACE_MARGIN.max(residuals.largest());
        let rows = presolved.problem().row_count();
        if size > noise {
            return Ok(Interior::Found { point: lifted(point), presolved, is_single_point: false });
        }
        if size < -noise {
            let is_sure = step == 0 || size < EMPTY_MARGIN;
            return Ok(if is_sure {
                Interior::Empty(presolved, y[..rows].to_vec())
            } else {
                Interior::Unknown
            });
        }

        let Some(spectrum) = Spectrum::new(&margin.problem, &x, &y) else { break };
        let candidates = Candidates::new(&margin.problem, &spectrum, &x, &y);
        let exact = candidates.is_affordable(AFFORDABLE_FLOPS).then(|| candidates.polished(request).next());
        let Some(exact) = exact.flatten().transpose()? else { break };
        let (size, point) = margin.point(&exact.x);
        if size > no_margin {
            return Ok(Interior::Found { point: lifted(point), presolved, is_single_point: false });
        }
        if size < -no_margin {
            break;
        }
        // The margin is one more variable, between the problem's own and its rows.
        let cones: Vec<_> = presolved.problem().cones().collect();
        let first_row = point.len();
        let faces = exact.faces.relocated(&cones, |entry| Some(entry + usize::from(entry >= first_row)));
        let exposed = presolved.exposed_by(exact.y[..rows].to_vec());
        presolved = match exposed.restricted_around(faces.clone(), &point) {
            Some(smaller) if exact.has_collapsed => smaller,
            smaller => {
                let point = lifted(point);
                let is_single_point = smaller.is_none();
                let presolved = smaller.unwrap_or_else(|| exposed.restricted(faces));
                return Ok(Interior::Found { presolved, point, is_single_point });
            }
        };
        no_margin = FACE_MARGIN;
    }
    Ok(Interior::Unknown)
}

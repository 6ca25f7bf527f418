//! Theorem 3: whether every robust optimum is Pareto optimal.
//!
//! In a convex problem some optimum is dominated exactly when one in the relative interior is: when
//! a direction within the optimal set loses in no scenario and gains in one.

use linalg::{Mat, SparseRows, dense, spectra};
use robust_sdp_conic::cones::Cone;
use robust_sdp_conic::pipeline::{Face, Failure, Goal, OptimalSet, Outcome};
use robust_sdp_conic::problem::Problem;
use robust_sdp_conic::solvers::Request;
use robust_sdp_conic::tolerances;
use robust_sdp_conic::tolerances::{FACE_RANK, FACE_TIE, STEP_VIOLATION};

use super::integer;
use super::robust::RobustOptima;
use crate::robust::RobustProgram;

pub(crate) fn all_optima_are_pareto(program: &RobustProgram, request: &Request) -> Outcome<bool> {
    let request = &request.without_gap();
    let goal = if program.has_uncertain_costs() { Goal::Face } else { Goal::Value };
    let optima = RobustOptima::new(program, goal, request)?;
    let best = optima.point.optimum.clone();
    let verdict = match &optima.solved.optima {
        _ if !program.has_uncertain_costs() => Ok(true),
        _ if program.has_integers() => integer::all_optima_are_pareto(program, optima, request),
        OptimalSet::Point => Ok(true),
        OptimalSet::Face(face) if best.residuals.largest() <= request.tolerance() => {
            has_dominating_direction(program, face, &best.x, request).map(|found| !found)
        }
        _ => Err(Failure::unknown("the set of robust optima could not be told accurately enough")),
    };
    verdict.map_err(|failure| failure.after(&best))
}

/// Minimizes the worst-case cost over the directions of the face that gain 1 at the centre. A
/// direction that loses nothing is then checked on the model, from the `optimum` inside the face.
fn has_dominating_direction(
    program: &RobustProgram,
    face: &Face,
    optimum: &[f64],
    request: &Request,
) -> Outcome<bool> {
    let Some(Directions { program: search, basis }) = Directions::new(program, face)? else {
        return Ok(false);
    };
    let tie = tolerances::tie(request.tolerance());
    let unclear = || Failure::unknown("the search for a dominating direction fails the check");
    let found = match RobustOptima::new(&search, Goal::Value, &request.for_interior()) {
        Ok(found) if found.point.optimum.residuals.largest() > tie => return Err(unclear()),
        Ok(found) if found.point.optimum.bound > tie => return Ok(false),
        Ok(found) => found.point.optimum.x,
        Err(Failure::Infeasible(_)) => return Ok(false),
        Err(Failure::Unbounded(_)) => return Err(unclear()),
        Err(failure) => return Err(failure),
    };
    let coordinates = basis.map_or(found.clone(), |basis| linalg::image(basis, &found));
    let direction = face.lift(dense::unit(coordinates));
    if dominates_along(program, optimum, &direction[..optimum.len()], request)? {
        Ok(true)
    } else {
        Err(unclear())
    }
}

/// Whether a step from `x` along a `direction` of scaled length 1 is feasible, and dominates `x`.
fn dominates_along(
    program: &RobustProgram,
    x: &[f64],
    direction: &[f64],
    request: &Request,
) -> Outcome<bool> {
    let change = program.relative_to(&vec![0.0; x.len()]);
    let gain = program.improvement(0.0, change.value_at(direction, program.uncertainty.center()));
    let least = program.improvement(0.0, change.worst_case(direction, request)?.0);
    if gain <= 0.0 || least < -10.0 * tolerances::tie(request.tolerance()) * gain {
        return Ok(false);
    }
    for step in [1e-2, 1e-4, 1e-6] {
        let mut moved = x.to_vec();
        dense::add_scaled(&mut moved, step, direction);
        if program.violation(&moved, &[], request)?.0.relative
            <= request.tolerance().min(STEP_VIOLATION * step)
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The robust program over the directions that gain 1 at the centre.
struct Directions {
    program: RobustProgram,
    /// The face's coordinates for each variable of the program, if they differ.
    basis: Option<Mat<f64>>,
}

impl Directions {
    /// `None` if no direction changes the central value.
    fn new(program: &RobustProgram, face: &Face) -> Outcome<Option<Self>> {
        let (center, sign) = (program.uncertainty.center(), program.certain.sense.cost_sign());
        let Some((central, unit)) = face.varying_part(&program.cost_at(center)) else { return Ok(None) };
        let mut loadings = program.loadings.clone();
        loadings.rescale(|_| sign / unit, |_| 1.0);
        let mut certain = Problem::default();
        let mut basis = None;
        match face.directions(loadings.clone()) {
            Some((directions, carried)) => {
                (certain, loadings) = (Problem { objective: central, ..directions }, carried)
            }
            None => {
                let image = Image::new(face, central, &loadings)?;
                certain.add_variables(Cone::Free(image.basis.ncols()));
                (certain.objective, loadings, basis) = (image.central, image.loadings, Some(image.basis));
            }
        }
        let central: Vec<_> = certain.objective.iter().copied().enumerate().collect();
        certain.add_row(Cone::Zero, central, 1.0);
        loadings.add_transposed_product(&mut certain.objective, -1.0, center);
        Ok(Some(Self { program: program.with_parameters_on(certain, loadings), basis }))
    }
}

/// The central cost and the loadings, on a basis of the directions that change any of them. Along
/// the other directions of a polished face they change only by its error.
struct Image {
    central: Vec<f64>,
    loadings: SparseRows,
    basis: Mat<f64>,
}

impl Image {
    fn new(face: &Face, central: Vec<f64>, loadings: &SparseRows) -> Outcome<Self> {
        let dimension = central.len();
        let parts =
            face.varying_parts(loadings).into_iter().map(|part| part.unwrap_or((vec![0.0; dimension], 0.0)));
        let functions: Vec<_> = std::iter::once((central, 1.0)).chain(parts).collect();
        let svd =
            spectra::thin_svd(Mat::from_fn(functions.len(), dimension, |i, j| functions[i].0[j]).as_ref());
        let svd =
            svd.ok_or_else(|| Failure::unknown("the directions of the optimal face have no decomposition"))?;
        let rank = svd.values.iter().filter(|&&value| value > FACE_RANK).count();
        // Entries at the level of the face's own error would otherwise be scaled up into constraints.
        let entry = |i: usize, k: usize| {
            Some(svd.left[(i, k)])
                .filter(|u| (u * svd.values[k]).abs() > FACE_TIE)
                .map_or(0.0, |u| u * functions[i].1)
        };
        let mut loadings = SparseRows::new();
        (1..functions.len()).for_each(|i| loadings.push_row((0..rank).map(|k| (k, entry(i, k)))));
        let basis = Mat::from_fn(dimension, rank, |j, k| svd.right[(j, k)] / svd.values[k]);
        Ok(Self { central: (0..rank).map(|k| entry(0, k)).collect(), loadings, basis })
    }
}

//! Pareto optimality where the objective is not affine in the parameters, so that Theorem 2 does not hold.
//!
//! A point that dominates a robust optimum is a robust optimum too, and no worse in the nominal scenario. So the best
//! nominal one among them is Pareto optimal if it is the only one. Points count as one if they agree in the `arguments`:
//! the linear functions through which the variables meet the parameters in the objective.

use linalg::{SparseRows, dense};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use robust_sdp_conic::pipeline::{Goal, OptimalSet, Outcome, unless_stopped};
use robust_sdp_conic::solvers::Request;
use robust_sdp_conic::tolerances::{FACE_ACCURACY, FACE_RANK, FACE_TIE};

use super::lexicographic::break_ties;
use super::point::{Proof, RobustPoint};
use super::robust::RobustOptima;
use crate::robust::RobustProgram;

/// A robust optimum, proved unique if it is, and not examined if a nominal cost could tell more.
pub(crate) fn solve_for_uniqueness(
    program: &RobustProgram,
    arguments: &SparseRows,
    request: &Request,
) -> Outcome<RobustPoint> {
    let RobustOptima { solved, point, .. } =
        RobustOptima::new(program, Goal::Face, &request.aiming_at(FACE_ACCURACY))?;
    let proof = match solved.optima {
        OptimalSet::Point => Proof::Unique,
        OptimalSet::Face(face) if face.holds_constant(arguments) => Proof::Equivalent,
        OptimalSet::Unknown if !program.has_integers() => Proof::Failed,
        _ => Proof::NotExamined,
    };
    Ok(RobustPoint { proof, ..point })
}

/// The robust optimum with the least nominal cost. It is the only one if a generic cost and its negative both lead to it.
pub(crate) fn solve_best_nominal(
    program: &RobustProgram,
    arguments: &SparseRows,
    request: &Request,
) -> Outcome<RobustPoint> {
    let request = &request.without_gap();
    let nominal = program.preferred_costs().swap_remove(0);
    let RobustOptima { problem, solved, point } = RobustOptima::new(program, Goal::Face, request)?;
    if matches!(solved.optima, OptimalSet::Point) {
        return Ok(RobustPoint { proof: Proof::Unique, ..point });
    }
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let weights: Vec<f64> = (0..arguments.row_count()).map(|_| rng.random_range(1.0..2.0)).collect();
    let best_by = |sign: Option<f64>| {
        let mut generic = vec![0.0; nominal.len()];
        arguments.add_transposed_product(&mut generic, sign.unwrap_or(0.0), &weights);
        let costs: Vec<Vec<f64>> = [nominal.clone()].into_iter().chain(sign.map(|_| generic)).collect();
        let found = unless_stopped(break_ties(&problem, solved.clone(), &costs, request));
        found.map(Option::flatten).map_err(|stop| stop.after(&point.optimum))
    };
    if let (Some(low), Some(high)) = (best_by(Some(1.0))?, best_by(Some(-1.0))?)
        && agree_in(arguments, &low.x, &high.x)
    {
        return Ok(point.moved_to(&low, Proof::Refined));
    }
    Ok(best_by(None)?.map_or(RobustPoint { proof: Proof::Failed, ..point.clone() }, |best| {
        point.moved_to(&best, Proof::Failed)
    }))
}

/// Whether two points agree in some linear `functions`, to the accuracy of a face.
pub(crate) fn agree_in(functions: &SparseRows, a: &[f64], b: &[f64]) -> bool {
    let [a, b] = [a, b].map(|x| functions.multiply(x));
    let floor = FACE_TIE * dense::max_abs(&a).max(1.0);
    a.iter().zip(b).all(|(a, b)| (a - b).abs() <= FACE_RANK * a.abs() + floor)
}

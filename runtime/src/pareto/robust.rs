//! The first stage of every question: the best worst case, from the robust counterpart.

use robust_sdp_conic::integer;
use robust_sdp_conic::pipeline::{Goal, OptimalSet, Optimum, Outcome, Solved};
use robust_sdp_conic::problem::Problem;
use robust_sdp_conic::solvers::Request;
use robust_sdp_conic::tolerances::FACE_ACCURACY;

use super::point::{Proof, RobustPoint};
use crate::robust::{Counterpart, RobustProgram};

pub(super) struct RobustOptima {
    /// The counterpart, and its solution.
    pub problem: Problem,
    pub solved: Solved,
    /// That solution, as a point of the robust program.
    pub point: RobustPoint,
}

impl RobustOptima {
    pub fn new(program: &RobustProgram, goal: Goal, request: &Request) -> Outcome<Self> {
        let counterpart = Counterpart::new(program)?;
        let request = match goal {
            _ if !program.has_uncertain_costs() => request,
            Goal::Face => &request.aiming_at(FACE_ACCURACY),
            Goal::Value | Goal::ExactPoint => &request.polishing_to(FACE_ACCURACY),
        };
        let mut solved = integer::solve(&counterpart.problem, goal, request)?;
        if let OptimalSet::Face(face) = &solved.optima
            && !program.auxiliaries.is_empty()
            && face.holds_constant(&program.declared_variables())
        {
            solved.optima = OptimalSet::Point;
        }
        let Optimum { x, y, source, .. } = &solved.optimum;
        let (y, scenario) = match program.has_integers() {
            true => (Vec::new(), None),
            false => (counterpart.own_multipliers(program, y), Some(counterpart.worst_scenario(program, y))),
        };
        let optimum = Optimum {
            x: x[..program.certain.variable_count()].to_vec(),
            y,
            source: source.clone(),
            ..solved.optimum
        };
        let point = RobustPoint {
            optimum,
            start: None,
            proof: Proof::of_any_optimum(program),
            scenario,
            warm_start: solved.optimum.warm_start(),
        };
        Ok(Self { problem: counterpart.problem, solved, point })
    }
}

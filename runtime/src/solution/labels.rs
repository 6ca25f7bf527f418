//! From what a solve and its check have shown, to `status()` and `pareto()`. Nothing else sets them.

use robust_sdp_conic::problem::Residuals;
use robust_sdp_conic::tolerances::INACCURATE_LIMIT;

use crate::pareto::Proof;
use crate::{Pareto, Status};

/// What is known of a point that was evaluated on the model.
#[derive(Clone, Copy, Debug)]
pub(super) struct Evidence {
    pub tolerance: f64,
    /// Those of the solve and of the evaluation. The gap holds the distance from the value to the bound.
    pub residuals: Residuals,
    pub program: Program,
    /// Why the value may fall short of the bound through no error of a solver.
    pub shortfall: Option<Shortfall>,
    pub proof: Proof,
    /// Whether the objective is affine in the parameters, as Theorem 2 needs.
    pub is_affine: bool,
    /// The distance from the value to the proved bound.
    pub worst_case_loss: f64,
}

/// The program whose optimum the point was meant to be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Program {
    Exact,
    /// A safe approximation, with whether the point meets a bound on the model itself.
    Safe {
        meets_bound: bool,
    },
    /// The model in its nominal scenario.
    Nominal,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Shortfall {
    /// Some of the worst case was given up for nominal value.
    Traded,
    /// A search over integers ended at the gap that was asked for.
    AtGap,
    /// Such a search could not settle a node.
    Unsettled,
    /// The solve ended early.
    Stopped,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Labels {
    pub status: Status,
    pub pareto: Pareto,
}

/// `None` if the point is no answer at all.
pub(super) fn labels(evidence: &Evidence) -> Option<Labels> {
    let status = status(evidence)?;
    Some(Labels { status, pareto: pareto(evidence, status) })
}

fn status(&Evidence { tolerance, residuals, program, shortfall, proof, .. }: &Evidence) -> Option<Status> {
    let is_feasible = residuals.primal <= tolerance;
    let is_accurate = residuals.largest() <= tolerance;
    let inaccurate = (residuals.largest() <= INACCURATE_LIMIT).then_some(Status::Inaccurate);
    match (program, shortfall) {
        (_, Some(Shortfall::Stopped)) => is_feasible.then_some(Status::Feasible),
        _ if !is_feasible => inaccurate,
        (Program::Nominal, Some(Shortfall::AtGap)) => Some(Status::Nominal),
        (Program::Nominal, _) if is_accurate => Some(Status::Nominal),
        (Program::Nominal, _) => inaccurate,
        // The model's own bound vouches for the point, however the approximation was solved.
        (Program::Safe { meets_bound: true }, _) => Some(Status::Optimal),
        (Program::Safe { .. }, _) if is_accurate || proof == Proof::Failed => Some(Status::Feasible),
        (Program::Exact, _) if is_accurate => Some(Status::Optimal),
        (_, Some(_)) => Some(Status::Feasible),
        (_, None) => inaccurate,
    }
}

fn pareto(evidence: &Evidence, status: Status) -> Pareto {
    let Evidence { program, shortfall, proof, is_affine, worst_case_loss, .. } = *evidence;
    let is_accurate = evidence.residuals.largest() <= evidence.tolerance;
    let is_doubtful = status == Status::Inaccurate
        || shortfall == Some(Shortfall::Stopped)
        || program == Program::Safe { meets_bound: false };
    match proof {
        Proof::NotExamined => Pareto::NotExamined,
        // Its program saw only the worst case of the objective.
        Proof::Certain if !is_affine && is_accurate => Pareto::NotExamined,
        _ if is_doubtful => Pareto::Unproved,
        Proof::Failed => Pareto::Unproved,
        // Only a solution that is alone in being best is then known to be undominated.
        Proof::Undominated { .. } | Proof::NearlyUndominated { .. } if !is_affine => Pareto::Unproved,
        Proof::Undominated { .. } if is_accurate => Pareto::Improved,
        Proof::Undominated { possible_gain } | Proof::NearlyUndominated { possible_gain } => {
            Pareto::Undominated { worst_case_loss, possible_gain }
        }
        _ if !is_accurate => Pareto::Unproved,
        Proof::Certain => Pareto::Certain,
        Proof::Unique => Pareto::Unique,
        Proof::Equivalent | Proof::Refined => Pareto::Refined,
    }
}

#[cfg(test)]
mod tests {
    use super::Program::{Exact, Nominal, Safe};
    use super::Shortfall::{AtGap, Stopped, Traded, Unsettled};
    use super::*;

    const UNDOMINATED: Proof = Proof::Undominated { possible_gain: 0.25 };
    const NEARLY: Proof = Proof::NearlyUndominated { possible_gain: 0.25 };
    const MEETS: Program = Safe { meets_bound: true };
    const SHORT: Program = Safe { meets_bound: false };

    fn evidence(
        [primal, dual, gap]: [f64; 3],
        program: Program,
        shortfall: Option<Shortfall>,
        proof: Proof,
    ) -> Evidence {
        let residuals = Residuals::new(primal, dual, gap);
        Evidence {
            tolerance: 1e-7,
            residuals,
            program,
            shortfall,
            proof,
            is_affine: true,
            worst_case_loss: 0.5,
        }
    }

    fn printed(evidence: &Evidence) -> String {
        labels(evidence).map_or("none".to_owned(), |Labels { status, pareto }| {
            format!("{status:?} {}", format!("{pareto:?}").split(' ').next().unwrap())
        })
    }

    #[test]
    fn each_kind_of_evidence_gets_its_labels() {
        let exact = [1e-9; 3];
        let rough = [0.0, 0.0, 1e-5];
        let far = [0.0, 0.0, 0.1];
        for (residuals, program, shortfall, proof, expected) in [
            (exact, Exact, None, Proof::NotExamined, "Optimal NotExamined"),
            (exact, Exact, None, Proof::Certain, "Optimal Certain"),
            (exact, Exact, None, Proof::Unique, "Optimal Unique"),
            (exact, Exact, None, Proof::Refined, "Optimal Refined"),
            (exact, Exact, None, Proof::Equivalent, "Optimal Refined"),
            (exact, Exact, None, UNDOMINATED, "Optimal Improved"),
            (exact, Exact, None, NEARLY, "Optimal Undominated"),
            (exact, Exact, None, Proof::Failed, "Optimal Unproved"),
            (rough, Exact, None, Proof::Unique, "Inaccurate Unproved"),
            ([1e-5, 0.0, 0.0], Exact, None, Proof::Refined, "Inaccurate Unproved"),
            ([0.0, 1e-5, 0.0], Exact, None, Proof::NotExamined, "Inaccurate NotExamined"),
            (far, Exact, None, Proof::Unique, "none"),
            ([0.0, 0.0, f64::INFINITY], Exact, None, Proof::Certain, "none"),
            (far, Exact, Some(Traded), UNDOMINATED, "Feasible Undominated"),
            ([1e-5, 0.0, 0.1], Exact, Some(Traded), UNDOMINATED, "none"),
            (far, Exact, Some(AtGap), NEARLY, "Feasible Undominated"),
            (far, Exact, Some(Unsettled), Proof::Certain, "Feasible Unproved"),
            (exact, Exact, Some(Stopped), Proof::Unique, "Feasible Unproved"),
            ([1e-5, 0.0, 0.0], Exact, Some(Stopped), Proof::Failed, "none"),
            (exact, MEETS, None, Proof::Refined, "Optimal Refined"),
            (rough, MEETS, None, Proof::Certain, "Optimal Unproved"),
            (exact, SHORT, None, Proof::Certain, "Feasible Unproved"),
            (exact, SHORT, None, Proof::NotExamined, "Feasible NotExamined"),
            (far, SHORT, None, Proof::Failed, "Feasible Unproved"),
            (rough, SHORT, None, Proof::Certain, "Inaccurate Unproved"),
            (exact, Nominal, None, Proof::NotExamined, "Nominal NotExamined"),
            (far, Nominal, Some(AtGap), Proof::NotExamined, "Nominal NotExamined"),
            (rough, Nominal, Some(Unsettled), Proof::NotExamined, "Inaccurate NotExamined"),
        ] {
            let evidence = evidence(residuals, program, shortfall, proof);
            assert_eq!(printed(&evidence), expected, "{evidence:?}");
        }
    }

    #[test]
    fn with_a_parameter_inside_a_function_only_uniqueness_proves_anything() {
        for (proof, expected) in [
            (Proof::Certain, "Optimal NotExamined"),
            (UNDOMINATED, "Optimal Unproved"),
            (NEARLY, "Optimal Unproved"),
            (Proof::Unique, "Optimal Unique"),
            (Proof::Refined, "Optimal Refined"),
        ] {
            assert_eq!(
                printed(&Evidence { is_affine: false, ..evidence([0.0; 3], Exact, None, proof) }),
                expected
            );
        }
    }
}

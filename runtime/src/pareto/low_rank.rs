//! A robust program that the low-rank solver takes, solved with no conic counterpart.

use super::point::{Proof, RobustPoint};
use crate::conic::{Residuals, dense};
use crate::counterpart::{LowRankProgram, RobustProgram};
use crate::pipeline::{Failure, LowRank, Optimum, Outcome};
use crate::solvers::{Request, Solver, low_rank};

/// `None` if another solver is to run.
pub(super) fn solve_low_rank(program: &RobustProgram, request: &Request) -> Outcome<Option<RobustPoint>> {
    let requirement = "takes one `psd` variable whose only constraints fix its diagonal or its trace, with \
        parameters in boxes";
    let route = LowRank {
        order: program.certain.largest_order(),
        largest_refined: LowRank::LARGEST_REFINED,
        requirement,
    };
    let Some(form) = route.choose(request, || LowRankProgram::new(program))? else { return Ok(None) };
    crate::limits::ensure_memory(40.0 * program.certain.variable_count() as f64, || {
        "the solution as a dense matrix".to_owned()
    })?;
    // X is dense in the end, so a factorization of its size is affordable.
    let found = LowRank::solve(&form.cost, 0.9 * request.tolerance(), &request.confirming())?;
    if !found.is_converged && !found.was_stopped && !matches!(request.settings.solver, Solver::LowRank) {
        return Ok(None);
    }
    let constant = program.certain.constant + dense::dot(&program.shifts, program.uncertainty.center());
    let optimum = Optimum {
        x: form.point(&found),
        y: form.multipliers(&found),
        bound: constant - program.certain.sense.cost_sign() * found.bound,
        scale: found.bound.abs().max(form.cost.least_scale).max(f64::MIN_POSITIVE),
        // An estimate of the bound proves nothing.
        residuals: Residuals {
            primal: 0.0,
            dual: if found.is_confirmed { 0.0 } else { f64::INFINITY },
            gap: found.gap,
        },
        solver: low_rank::NAME.to_owned(),
        iterations: found.iterations,
    };
    if let (false, Err(stop)) = (found.is_converged && found.is_confirmed, request.proceed()) {
        return Err(Failure::from(stop).after(&optimum, request.tolerance()));
    }
    let proof = match program.has_uncertain_costs() {
        true => Proof::NearlyUndominated { possible_gain: found.possible_gain },
        false => Proof::Certain,
    };
    Ok(Some(RobustPoint { optimum, start: None, proof, scenario: Some(form.scenario(&found)) }))
}

//! A robust program that the low-rank solver takes, solved with no conic counterpart.

use linalg::{dense, packed};
use robust_sdp_conic::pipeline::{Failure, LowRank, Optimum, Outcome, Source};
use robust_sdp_conic::problem::Residuals;
use robust_sdp_conic::solvers::low_rank::Normalization;
use robust_sdp_conic::solvers::{Request, Solver, low_rank};

use super::point::{Proof, RobustPoint};
use crate::robust::{LowRankProgram, RobustProgram};

/// `None` if another solver is to run.
pub(super) fn solve_low_rank(program: &RobustProgram, request: &Request) -> Outcome<Option<RobustPoint>> {
    let requirement = "takes one `psd` variable whose only constraints fix its diagonal or its trace, with \
        parameters in boxes";
    let route = LowRank {
        order: program.certain.largest_order(),
        largest_refined: LowRank::LARGEST_REFINED,
        requirement,
    };
    let recognize = || {
        let form = LowRankProgram::new(program)?;
        (form.cost.normalization == Normalization::Diagonal
            || route.suits_trace(form.cost.shifts.len(), request))
        .then_some(form)
    };
    let Some(form) = route.choose(request, recognize)? else { return Ok(None) };
    crate::limits::ensure_memory(40.0 * packed::length(route.order) as f64, || {
        "the solution as a dense matrix".to_owned()
    })?;
    // X is dense in the end, so a factorization of its size is affordable.
    let found = LowRank::solve(&form.cost, 0.9 * request.tolerance(), &request.confirming())?;
    if !found.is_converged && !found.was_stopped && !matches!(request.settings.solver, Solver::LowRank) {
        return Ok(None);
    }
    let constant = program.certain.constant + dense::dot(&program.shifts, program.uncertainty.center());
    let (mut x, mut y) = (form.point(&found), form.multipliers(&found));
    // An estimate of the bound proves nothing.
    let mut errors = [0.0, if found.is_confirmed { 0.0 } else { f64::INFINITY }];
    let mut least_cost = -found.bound;
    if form.is_dual {
        (x, y, least_cost) = (y, x, found.worst_case);
        errors.reverse();
    }
    let optimum = Optimum {
        x,
        y,
        bound: constant + program.certain.sense.cost_sign() * least_cost,
        scale: found.bound.abs().max(form.cost.least_scale).max(f64::MIN_POSITIVE),
        residuals: Residuals::new(errors[0], errors[1], found.gap),
        has_bound: errors[1] == 0.0,
        source: Source::named(low_rank::NAME),
        iterations: found.iterations,
    };
    if let (false, Err(stop)) = (found.is_converged && found.is_confirmed, request.proceed()) {
        return Err(Failure::from(stop).after(&optimum));
    }
    let proof = match program.has_uncertain_costs() {
        true => Proof::NearlyUndominated { possible_gain: found.possible_gain },
        false => Proof::Certain,
    };
    Ok(Some(RobustPoint {
        optimum,
        start: None,
        proof,
        scenario: Some(form.scenario(&found)),
        warm_start: None,
    }))
}

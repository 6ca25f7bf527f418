//! The library as WebAssembly. `.ci/other-systems` builds this beside the README's listing, and runs `check.js`.

use std::time::Duration;

use robust_sdp::nalgebra::DMatrix;
use robust_sdp::{Settings, Solver, Status, robust_sdp};
use wasm_bindgen::prelude::*;

mod readme {
    include!("readme.rs");

    pub fn run() -> robust_sdp::Result<()> {
        main()
    }
}

/// The listing asserts its own values.
#[wasm_bindgen]
pub fn solve_readme() -> Result<(), JsError> {
    Ok(readme::run()?)
}

/// The largest eigenvalue of a path of this order, under a time limit, which needs the clock.
#[wasm_bindgen]
pub fn path_eigenvalue(order: usize, solver: &str) -> Result<f64, JsError> {
    let path = DMatrix::from_fn(order, order, |i, j| f64::from(i.abs_diff(j) == 1));
    let model = robust_sdp! {
        var X: psd(order);
        maximize <path, X>;
        subject to { tr(X) == 1; }
    }?;
    let settings = Settings::default().solver(solver.parse::<Solver>()?).time_limit(Duration::from_secs(600));
    let best = model.with_settings(settings).solve()?;
    Ok(if best.status() == Status::Optimal { best.worst_case_value() } else { f64::NAN })
}

/// The least sum of exponentials of `count` numbers whose mean is 1. Clarabel solves it.
#[wasm_bindgen]
pub fn least_exponentials(count: usize) -> Result<f64, JsError> {
    let model = robust_sdp! {
        var x: real(count);
        minimize sum(exp(x));
        subject to { sum(x) == count; }
    }?;
    Ok(model.solve()?.worst_case_value())
}

/// The bound on the largest cut of a cycle, by the low-rank solver's sweeps.
#[wasm_bindgen]
pub fn cycle_cut_bound(order: usize) -> Result<f64, JsError> {
    let cycle = DMatrix::from_fn(order, order, |i, j| f64::from([1, order - 1].contains(&i.abs_diff(j))));
    let model = robust_sdp! {
        var Y: psd(order);
        maximize (2 * order - <cycle, Y>) / 4;
        subject to { diag(Y) == 1; }
    }?;
    Ok(model.with_settings(Settings::default().solver(Solver::LowRank)).solve()?.worst_case_value())
}

//! Builds and solves one case of `against_cvxpy.py`: `fitting CASE.json`. Prints one JSON object.

use std::time::Instant;

use robust_sdp::nalgebra::{DMatrix, DVector};
use robust_sdp::{Model, Settings, robust_sdp};
use robust_sdp_benches::Result;
use serde_json::{Value, json};

fn model(kind: &str, a: &DMatrix<f64>, b: &DVector<f64>) -> Result<Model> {
    let (m, n) = a.shape();
    Ok(match kind {
        "lasso" => robust_sdp! { var x: real(n); minimize sum_squares(a * x - b) + 10 * norm(x, 1); }?.untyped(),
        "markowitz" => robust_sdp! { var x: nonneg(n); minimize x^T * a * x - <b, x>; subject to { sum(x) == 1; } }?.untyped(),
        "logistic" => robust_sdp! { var x: real(n); minimize sum(logistic(-b .* (a * x))) + sum_squares(x); }?.untyped(),
        "d-optimal" => robust_sdp! { var w: nonneg(m); maximize log_det(a^T * diag(w) * a); subject to { sum(w) == 1; } }?.untyped(),
        _ => return Err(format!("there is no kind `{kind}`").into()),
    })
}

fn main() -> Result<()> {
    let path = std::env::args().nth(1).ok_or("usage: fitting CASE.json [log]")?;
    let mut case: Value = serde_json::from_slice(&std::fs::read(path)?)?;
    let rows: Vec<Vec<f64>> = serde_json::from_value(case["a"].take())?;
    let a = DMatrix::from_fn(rows.len(), rows.first().map_or(0, Vec::len), |i, j| rows[i][j]);
    let b = DVector::from_vec(serde_json::from_value(case["b"].take())?);
    let (settings, started) = (Settings::default().log(std::env::args().nth(2).is_some()), Instant::now());
    let best = model(case["kind"].as_str().unwrap_or_default(), &a, &b)?.with_settings(settings).solve()?;
    let (seconds, status) = (started.elapsed().as_secs_f64(), format!("{:?}", best.status()));
    println!(
        "{}",
        json!({ "seconds": seconds, "value": best.worst_case_value(), "status": status, "solver": best.solver() })
    );
    Ok(())
}

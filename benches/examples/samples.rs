//! Builds and solves one case of `against_rsome.py`: `samples CASE.json`. Prints one JSON object.

use std::time::Instant;

use robust_sdp::nalgebra::DMatrix;
use robust_sdp::sets::{Cvar, Wasserstein};
use robust_sdp::{Model, Settings, robust_sdp};
use robust_sdp_benches::Result;
use serde_json::{Value, json};

/// Each row of `samples` is one outcome.
fn model(kind: &str, samples: &DMatrix<f64>, level: f64) -> Result<Model> {
    let (count, width) = samples.shape();
    if kind == "cvar" {
        let model = robust_sdp! {
            var x: nonneg(width);
            uncertain p[count] in Cvar::new(level);
            maximize <p, samples * x>;
            subject to { sum(x) == 1; }
        };
        return Ok(model?.untyped());
    }
    let distances = DMatrix::from_fn(count, count, |i, j| (samples.row(i) - samples.row(j)).norm());
    let model = robust_sdp! {
        var q: nonneg(width);
        uncertain p[count] in Wasserstein::new(&distances, level);
        minimize sum(p[i] * max(q[k] - samples[i, k], 3 * (samples[i, k] - q[k])) for i in 0..count for k in 0..width);
    };
    Ok(model?.untyped())
}

fn main() -> Result<()> {
    let path = std::env::args().nth(1).ok_or("usage: samples CASE.json [log]")?;
    let mut case: Value = serde_json::from_slice(&std::fs::read(path)?)?;
    let rows: Vec<Vec<f64>> = serde_json::from_value(case["samples"].take())?;
    let samples = DMatrix::from_fn(rows.len(), rows.first().map_or(0, Vec::len), |i, j| rows[i][j]);
    let (kind, level) =
        (case["kind"].as_str().unwrap_or_default(), case["level"].as_f64().unwrap_or(f64::NAN));
    let (settings, started) = (Settings::default().log(std::env::args().nth(2).is_some()), Instant::now());
    let best = model(kind, &samples, level)?.with_settings(settings).solve()?;
    let (seconds, is_proved) = (started.elapsed().as_secs_f64(), best.pareto().is_proved());
    println!("{}", json!({ "seconds": seconds, "value": best.worst_case_value(), "proved": is_proved }));
    Ok(())
}

//! Times robust models, from data to answer, beside their counterparts written by hand. Prints a Markdown table.

use std::time::Instant;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use robust_sdp::nalgebra::DMatrix;
use robust_sdp::{Model, Settings, robust_sdp};
use robust_sdp_benches::Result;
use robust_sdp_tests::random_matrix;

/// The value, and the least of three times.
fn timed(model: &dyn Fn() -> robust_sdp::Result<Model>) -> Result<(f64, f64)> {
    let mut least = (0.0, f64::INFINITY);
    for _ in 0..3 {
        let (started, settings) =
            (Instant::now(), Settings::default().log(std::env::args().nth(1).is_some()));
        let best = model()?.with_settings(settings).solve()?;
        if best.is_conservative() || !best.pareto().is_proved() {
            return Err(format!("the answer is not proved:\n{best}").into());
        }
        least = (best.worst_case_value(), started.elapsed().as_secs_f64().min(least.1));
    }
    Ok(least)
}

fn compare(
    name: &str,
    robust: &dyn Fn() -> robust_sdp::Result<Model>,
    by_hand: &dyn Fn() -> robust_sdp::Result<Model>,
) -> Result<()> {
    let ((value, seconds), (expected, own)) = (timed(robust)?, timed(by_hand)?);
    println!(
        "| {name} | {:.0e} | {seconds:.3} | {own:.3} | {:.2} |",
        (value / expected - 1.0).abs(),
        seconds / own
    );
    Ok(())
}

fn main() -> Result<()> {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    println!("| Model | Difference in value | Seconds | By hand | Ratio |\n|---|---|---|---|---|");
    let a = random_matrix(1000, 100, rng);
    let y = &a * random_matrix(100, 1, rng) + random_matrix(1000, 1, rng);
    compare(
        "Least squares, 1,000 by 100, over a ball",
        &|| {
            Ok(robust_sdp! { var x: real(100); uncertain D[1000, 100] in ball(2); minimize norm((a + D) * x - y); }?.untyped())
        },
        &|| Ok(robust_sdp! { var x: real(100); minimize norm(a * x - y) + 2 * norm(x); }?.untyped()),
    )?;

    let n = 50;
    let a = random_matrix(n, n, rng) / (n as f64).sqrt() - DMatrix::identity(n, n) * 2.0;
    for (k, is_dense) in [(n, false), (2, true), (5, true), (10, true)] {
        let [b, c] = [(n, k), (k, n)].map(|(rows, columns)| match is_dense {
            true => random_matrix(rows, columns, rng) / (n as f64).sqrt(),
            false => DMatrix::identity(n, n),
        });
        let robust = || {
            robust_sdp! {
                var P: symmetric(n);
                uncertain D[k, k] in spectral(0.3);
                let M = a + b * D * c;
                minimize tr(P);
                subject to { P >> eye(n); M^T * P + P * M << -5 * eye(n); }
            }
        };
        let by_hand = || {
            robust_sdp! {
                var P: symmetric(n);
                var s: nonneg;
                minimize tr(P);
                subject to {
                    P >> eye(n);
                    [a^T * P + P * a + 5 * eye(n) + s * c^T * c, 0.3 * P * b; 0.3 * b^T * P, -s * eye(k)] << 0;
                }
            }
        };
        let name = format!(
            "Lyapunov, order {n}, with {}",
            if is_dense { format!("`B * D * C` and D of order {k}") } else { "`A + D`".into() }
        );
        compare(&name, &|| Ok(robust()?.untyped()), &|| Ok(by_hand()?.untyped()))?;
    }
    Ok(())
}

//! Markowitz's efficient frontier: the least variance for each expected return. Run it as
//! `markowitz FILE [FRONTIER]`, on an OR-Library portfolio file and its published frontier.

#[path = "support/or_library.rs"]
mod or_library;

use std::error::Error;

use robust_sdp::robust_sdp;

const POINTS: usize = 20;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let market = or_library::Market::read(&arguments.next().ok_or("usage: markowitz FILE [FRONTIER]")?)?;
    let (means, covariance) = (&market.means, market.covariance());

    // Pairs of a return and, if it is known, its variance; both in percent.
    let targets: Vec<(f64, Option<f64>)> = match arguments.next() {
        Some(path) => {
            let text = robust_sdp::formats::decode_text(
                &std::fs::read(&path).map_err(|error| format!("{path}: {error}"))?,
            )?
            .into_owned();
            let lines = or_library::lines(&text);
            let picked = lines.iter().step_by(lines.len().div_ceil(POINTS).max(1));
            let pair = |&line| {
                or_library::numbers(line, "`return variance`")
                    .map(|[mean, variance]| (1e2 * mean, Some(1e4 * variance)))
            };
            picked.map(pair).collect::<Result<_, _>>()?
        }
        None => (0..POINTS).map(|k| (means.max() * (1.0 - k as f64 / POINTS as f64), None)).collect(),
    };

    println!("  return    variance   published");
    let mut largest_error: Option<f64> = None;
    for (target, published) in targets {
        let model = robust_sdp! {
            var x: nonneg(means.len());
            minimize x^T * covariance * x;
            subject to { sum(x) == 1; <means, x> >= target; }
        }?;
        let variance = model.solve()?.worst_case_value();
        println!(
            "{target:8.4}{variance:12.6}{}",
            published.map_or(String::new(), |known| format!("{known:12.6}"))
        );
        largest_error =
            published.map(|known| (variance / known - 1.0).abs().max(largest_error.unwrap_or(0.0)));
    }
    largest_error.into_iter().for_each(|error| println!("largest relative difference {error:.1e}"));
    Ok(())
}

//! The portfolio of least worst-case variance, when each correlation is known only to within a margin. Run it as
//! `worst_case_variance FILE [PLOT.svg]`, on an OR-Library portfolio file.

#[path = "support/or_library.rs"]
mod or_library;

use std::error::Error;

use robust_sdp::nalgebra::DMatrix;
use robust_sdp::sets::Semidefinite;
use robust_sdp::{plot, robust_sdp};

const MARGIN: f64 = 0.2;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let market =
        or_library::Market::read(&arguments.next().ok_or("usage: worst_case_variance FILE [PLOT.svg]")?)?;
    let (n, covariance, means) = (market.means.len(), market.covariance(), &market.means);
    let room = DMatrix::from_fn(n, n, |i, j| {
        if i == j { 0.0 } else { MARGIN * market.deviations[i] * market.deviations[j] }
    });

    // Short sales are allowed, so the worst covariance is no corner of the box.
    let model = robust_sdp! {
        var x: real(n);
        uncertain V[n, n] in [covariance - room, covariance + room] & Semidefinite;
        minimize x^T * V * x;
        subject to { sum(x) == 1; <means, x> >= 0.6; }
    }?;
    let (plain, robust) = (model.solve_nominal()?, model.solve()?);
    println!("{:10}{:>10}{:>10}{:>12}", "variance", "nominal", "at worst", "short sales");
    for (name, portfolio) in [("Markowitz", &plain), ("robust", &robust)] {
        let short: f64 = portfolio.x.iter().map(|share| (-share).max(0.0)).sum();
        println!(
            "{name:10}{:10.4}{:10.4}{short:12.3}",
            portfolio.nominal_value(),
            portfolio.worst_case_value()
        );
    }
    println!("status {}; Pareto optimality {}", robust.status(), robust.pareto());
    if let Some(path) = arguments.next() {
        std::fs::write(path, plot::scenarios(&plain, &robust)?)?;
    }
    Ok(())
}

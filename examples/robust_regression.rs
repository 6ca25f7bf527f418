//! Regression on measurements that are themselves uncertain, beside the plain least-squares fit. Run it as
//! `robust_regression [PLOT.svg]`.

use std::error::Error;

use robust_sdp::nalgebra::{DMatrix, DVector};
use robust_sdp::{plot, robust_sdp};

fn main() -> Result<(), Box<dyn Error>> {
    // Three sensors that read almost the same signal, so that the plain fit plays them off against each other.
    let wave = |i: usize, pace: f64| (pace * i as f64).sin();
    let readings = DMatrix::from_fn(40, 3, |i, j| wave(i, 0.3) + 0.05 * wave(i, 1.1 + j as f64));
    let targets = DVector::from_fn(40, |i, _| {
        3.0 * wave(i, 0.3) + 0.3 * wave(i, 1.1) - 0.25 * wave(i, 2.1) + 0.1 * wave(i, 5.3)
    });

    let model = robust_sdp! {
        var weights: real(3);
        uncertain errors[40, 3] in ball(0.4);
        minimize norm((readings + errors) * weights - targets);
    }?;
    let (plain, robust) = (model.solve_nominal()?, model.solve()?);
    println!("{:8}{:>10}{:>10}  weights", "residual", "as read", "at worst");
    for (name, fit) in [("plain", &plain), ("robust", &robust)] {
        println!(
            "{name:8}{:10.4}{:10.4}  {:.3?}",
            fit.nominal_value(),
            fit.worst_case_value(),
            fit.weights.as_slice()
        );
    }
    if let Some(path) = std::env::args_os().nth(1) {
        std::fs::write(path, plot::frontier(&model.frontier(12)?)?)?;
    }
    Ok(())
}

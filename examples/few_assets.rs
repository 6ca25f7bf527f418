//! A portfolio of at most ten assets, whose expected returns lie in an ellipsoid. Run it as `few_assets FILE`, on an
//! OR-Library portfolio file.

#[path = "support/or_library.rs"]
mod or_library;

use std::error::Error;

use robust_sdp::robust_sdp;

const MOST_ASSETS: f64 = 10.0;
/// An asset that is held at all takes this share or more.
const LEAST_SHARE: f64 = 0.05;
/// The radius of the ellipsoid, in standard deviations.
const CAUTION: f64 = 2.0;

fn main() -> Result<(), Box<dyn Error>> {
    let market = or_library::Market::read(&std::env::args().nth(1).ok_or("usage: few_assets FILE")?)?;
    let (n, means) = (market.means.len(), &market.means);
    let root = market.covariance().cholesky().ok_or("the covariance matrix is singular")?.l();

    let model = robust_sdp! {
        var share: nonneg(n);
        var held: binary(n);
        uncertain shock[n] in ball(CAUTION);
        maximize <means + root * shock, share>;
        subject to {
            sum(share) == 1;
            LEAST_SHARE * held <= share <= held;
            sum(held) <= MOST_ASSETS;
        }
    }?;
    let best = model.solve()?;
    for asset in (0..n).filter(|&asset| best.held[asset] == 1.0) {
        println!("asset {:3}  {:5.1}%", asset + 1, 100.0 * best.share[asset]);
    }
    println!("weekly return {:.4}%, and {:.4}% at worst", best.nominal_value(), best.worst_case_value());
    println!("status {}; Pareto optimality {}", best.status(), best.pareto());
    Ok(())
}

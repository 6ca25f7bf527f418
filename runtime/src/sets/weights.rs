//! The reference probabilities q that the sets of distributions lie around.

use robust_sdp_conic::tolerances::PROBABILITY_SUM;

use crate::words::number;
use crate::{Error, Expr, Result, Shape};

/// The `given` probabilities, scaled to sum to 1 exactly, or else equal ones.
pub(super) fn probabilities(given: Option<&Expr>, shape: Shape) -> Result<Vec<f64>> {
    let count = shape.count();
    if count == 0 {
        return Err(Error::invalid("the uncertainty set is empty: probabilities need at least one entry"));
    }
    let Some(given) = given else { return Ok(vec![1.0 / count as f64; count]) };
    let weights = given.to_numbers_for(shape, "the list of probabilities")?;
    if let Some(entry) = weights.iter().position(|&weight| weight < 0.0) {
        let (entry, weight) = (shape.subscript(entry), number(weights[entry]));
        return Err(Error::invalid(format!("the probability of entry {entry} is {weight}, below 0")));
    }
    match weights.iter().sum::<f64>() {
        sum if (sum - 1.0).abs() <= PROBABILITY_SUM => {
            Ok(weights.iter().map(|weight| weight / sum).collect())
        }
        sum => Err(Error::invalid(format!(
            "the probabilities sum to {sum}, and not to 1; divide them by their sum"
        ))),
    }
}

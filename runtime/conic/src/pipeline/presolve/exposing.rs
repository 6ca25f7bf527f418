//! The proof of a step of facial reduction, and its use in postsolve.
//!
//! Multipliers of the reduced problem need not be feasible for the original, which may have no dual
//! solution at all. Adding a multiple of the exposing vector changes no bound, and brings them as
//! near to feasible as double precision allows.

use std::sync::Arc;

use linalg::{SparseRows, dense};

use super::reduction::Reduction;
use crate::cones::cone_ranges;
use crate::pipeline::scaled::Scaled;

/// A step that changes nothing but the multipliers. It stands before the restriction that it proves.
pub(super) struct ExposingVector {
    pub input: Arc<Scaled>,
    pub y: Vec<f64>,
}

impl Reduction for ExposingVector {
    fn carry(&self, functions: SparseRows) -> SparseRows {
        functions
    }

    fn point(&self, x: Vec<f64>) -> Vec<f64> {
        x
    }

    fn multipliers(&self, y: Vec<f64>) -> Vec<f64> {
        /// The violation falls like one over the multiple, and rounding error grows with it.
        const MULTIPLES: [f64; 7] = [0.0, 1.0, 1e1, 1e2, 1e4, 1e6, 1e8];
        const FEASIBLE: f64 = 1e-9;
        let problem = &self.input.problem;
        let mut best = (f64::INFINITY, y.clone());
        for multiple in MULTIPLES {
            let mut shifted = y.clone();
            dense::add_scaled(&mut shifted, multiple, &self.y);
            let entries = [problem.reduced_costs(&shifted), shifted.clone()].concat();
            let cones: Vec<_> = problem.cones().map(|cone| cone.dual()).collect();
            let violation =
                cone_ranges(&cones).map(|(cone, range)| cone.violation(&entries[range])).fold(0.0, f64::max);
            if violation < 0.5 * best.0 {
                best = (violation, shifted);
            }
            if violation <= FEASIBLE {
                break;
            }
        }
        best.1
    }
}

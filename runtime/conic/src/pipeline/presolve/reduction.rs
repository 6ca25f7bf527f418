//! What every reduction provides: the maps between its input and its output.

use linalg::SparseRows;

use crate::cones::Cone;
use crate::problem::conversion::Conversion;
use crate::problem::{Problem, Scaling};

/// The variables of the input are a linear function of those of the output.
pub(super) trait Reduction: Send + Sync {
    /// Linear functions of the input's variables, one in each row, as functions of the output's.
    fn carry(&self, functions: SparseRows) -> SparseRows;

    /// The input's variables for a point or a ray of the output.
    fn point(&self, x: Vec<f64>) -> Vec<f64>;

    /// The input's multipliers for those of the output.
    fn multipliers(&self, y: Vec<f64>) -> Vec<f64>;
}

/// The output of a reduction that changes the variables or the rows.
pub(super) struct Reduced {
    pub problem: Problem,
    /// For each variable and each row, one of the input that has about its size.
    pub variable_sources: Vec<usize>,
    pub row_sources: Vec<usize>,
}

/// A change of units, on a problem whose rows are in these `cones`.
pub(super) struct Rescaling {
    pub scaling: Scaling,
    pub cones: Vec<Cone>,
}

impl Reduction for Rescaling {
    fn carry(&self, functions: SparseRows) -> SparseRows {
        self.scaling.carry(functions)
    }

    fn point(&self, x: Vec<f64>) -> Vec<f64> {
        self.scaling.original_point(x)
    }

    fn multipliers(&self, y: Vec<f64>) -> Vec<f64> {
        self.scaling.original_multipliers(&self.cones, y)
    }
}

impl Reduction for Conversion {
    fn carry(&self, functions: SparseRows) -> SparseRows {
        Conversion::carry(self, &functions)
    }

    fn point(&self, x: Vec<f64>) -> Vec<f64> {
        self.old_point(x)
    }

    fn multipliers(&self, y: Vec<f64>) -> Vec<f64> {
        self.old_multipliers(y)
    }
}

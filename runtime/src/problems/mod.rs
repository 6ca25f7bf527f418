//! Problem classes: a kind of input, the model that it becomes, and the answer in its own terms.

mod certificate;
mod eigenvalue;
mod entrywise;
pub mod maxcut;

pub use self::certificate::Certificate;
pub use self::eigenvalue::{EigenvalueSolution, RobustEigenvalue};
#[doc(no_inline)]
pub use self::maxcut::RobustMaxCut;

use linalg::{Mat, MatRef, spectra};
use nalgebra::DMatrix;

use crate::{Model, Result, Settings, SolutionType};

/// A family of robust problems. Implement two methods, and get solving with Pareto refinement.
///
/// The built-in classes build and decode their models through the public API. They override
/// [`solve_with`](Self::solve_with) for inputs so large that a dense matrix must never be formed.
pub trait ProblemClass {
    /// The solution type of the model.
    type Solution: SolutionType;

    /// The answer, in the problem's own terms.
    type Output;

    /// Builds the model.
    fn model(&self) -> Result<Model<Self::Solution>>;

    /// Turns a solution of the model into the answer.
    fn decode(&self, solution: Self::Solution) -> Result<Self::Output>;

    /// The answer from a Pareto robustly optimal solution.
    fn solve(&self) -> Result<Self::Output> {
        self.solve_with(&Settings::default())
    }

    /// As [`solve`](Self::solve), with these settings.
    fn solve_with(&self, settings: &Settings) -> Result<Self::Output> {
        self.decode(self.model()?.with_settings(settings.clone()).solve()?)
    }
}

/// V with `V V' = matrix`, but for eigenvalues below `negligible`. Its columns are orthogonal, the
/// longest first, and the largest entry of each is positive.
fn gram_factor(matrix: DMatrix<f64>, negligible: f64) -> DMatrix<f64> {
    let order = matrix.nrows();
    let (values, vectors) = spectra::eigen(MatRef::from_column_major_slice(matrix.as_slice(), order, order))
        .unwrap_or((Vec::new(), Mat::new()));
    let kept: Vec<usize> = (0..values.len()).rev().filter(|&k| values[k] > negligible).collect();
    let mut factor = DMatrix::from_fn(order, kept.len(), |i, k| vectors[(i, kept[k])]);
    for (mut column, &k) in factor.column_iter_mut().zip(&kept) {
        column *= values[k].sqrt().copysign(column[column.iamax()]);
    }
    factor
}

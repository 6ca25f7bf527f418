//! The conic program that every model becomes, and that every solver takes.
//!
//! Most programs never need this module. It serves those that export a model, add a solver, or
//! describe an uncertainty set.

pub(crate) mod compact;
mod cone;
pub(crate) mod conversion;
pub(crate) mod definite;
pub(crate) mod dense;
pub(crate) mod face;
pub(crate) mod linalg;
pub(crate) mod margin;
pub(crate) mod nonsymmetric;
pub(crate) mod packed;
mod problem;
pub(crate) mod quasidefinite;
pub(crate) mod ranges;
mod residuals;
pub(crate) mod schur;
pub(crate) mod simd;
mod sparse;
pub(crate) mod spectra;
pub(crate) mod standard;
#[cfg(test)]
mod tests;
pub(crate) mod tridiagonal;
mod units;

pub use cone::{Cone, Exponent};
pub(crate) use cone::{cone_ranges, cones_keeping, identity, pieces, push_cone, total_dimension};
pub use problem::{ConicProblem, Sense};
pub(crate) use residuals::GAP_FLOOR;
pub use residuals::Residuals;
pub use sparse::SparseRows;
pub(crate) use units::{Units, exponent_shift, fit_to_cones, fit_to_rows, power_of_two};

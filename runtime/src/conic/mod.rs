//! The conic program that every model becomes, and that every solver takes.
//!
//! Most programs never need this module. It serves those that export a model, add a solver, or
//! describe an uncertainty set.

// These are the stable forms of types of `robust_sdp_conic`, which the rest of the library works with. They cannot
// be the same types: their methods return `Error`, which holds a `Solution`.

mod cone;
mod problem;
mod sparse_rows;

pub use robust_sdp_conic::cones::Exponent;
pub use robust_sdp_conic::problem::{Residuals, Sense};

pub use self::cone::Cone;
pub use self::problem::ConicProblem;
pub use self::sparse_rows::SparseRows;

//! Presolve: reductions that make a problem easier, each with its map back.
//!
//! | Reduction | What it mends |
//! |---|---|
//! | `far_bounds` | A bound such as `x <= 1e12`, which would set the scale of everything |
//! | `scaling` | The user's units, down to each row and column of a semidefinite block |
//! | `sieve`, then `restriction` | A missing interior that one constraint shows |
//! | `chordal` | A large semidefinite cone with a sparse pattern |
//! | `restriction`, then `equalities` | A missing interior or an optimal face, which a solve has shown |
//! | `substitution`, then `normals` | An optimal face with too many rows for that |

mod chordal;
mod curtis_reid;
mod equalities;
mod equilibration;
mod exposing;
mod far_bounds;
mod normals;
mod presolved;
mod reduction;
mod restriction;
mod scaling;
mod sieve;
mod substitution;
#[cfg(test)]
pub(super) mod tests;

pub use self::equilibration::equilibrate;
pub(crate) use self::equilibration::geometric_mean;
pub(super) use self::far_bounds::Omitted;
pub(super) use self::presolved::{Decomposes, Options, Presolved, Restricted};
pub(super) use self::scaling::Method;
pub use self::scaling::floors;
pub(crate) use self::scaling::scaled;

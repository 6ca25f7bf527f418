//! Solvers for linear programs with integer variables.

#[cfg(feature = "highs")]
mod highs;
mod linear;
mod microlp;

#[cfg(feature = "highs")]
pub(crate) use self::highs::Highs;
pub(crate) use self::microlp::Microlp;

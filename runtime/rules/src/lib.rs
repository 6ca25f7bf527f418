//! The rules of disciplined convex programming, and the signature of each built-in function.
//!
//! The macro applies them to what it can see, and the library to the data. Depend on `robust-sdp` instead.

pub mod built_in;
mod signature;

pub use signature::{Argument, Curvature, Layout, Monotonicity, Region, Signature, Signs};

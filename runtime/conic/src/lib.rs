//! The conic layer of robust-sdp: from a conic program to a checked optimum, or a checked ray.
//!
//! It knows nothing of models or uncertainty. It has no stable interface: depend on `robust-sdp` instead.
//!
//! Each module uses only those before it: [`cones`], [`problem`], [`solvers`], [`pipeline`], [`integer`].

#![allow(missing_docs, reason = "only the crates of this workspace use it")]

pub mod cones;
mod error;
pub mod integer;
pub mod limits;
mod memory;
pub mod pipeline;
pub mod problem;
pub mod solvers;
pub mod tolerances;

pub use error::{Error, ErrorKind, Result};

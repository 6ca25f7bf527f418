//! Conic solvers behind one trait, and the settings and clock that they run under.

// As in `conic`, these are the stable forms of types of `robust_sdp_conic`.

mod custom;
mod settings;

pub use robust_sdp_conic::solvers::{Answer, Claim, Progress};

pub use self::custom::{ConicSolver, Request};
pub use self::settings::{Settings, Solver};

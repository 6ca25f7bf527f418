//! Conic solvers behind one trait, and the settings and clock that they run under.

mod clarabel;
pub(crate) mod integer;
mod interface;
mod interior_point;
pub(crate) mod low_rank;
mod request;
mod settings;
pub(crate) mod splitting;

pub(crate) use clarabel::Clarabel;
pub use interface::{Answer, Claim, ConicSolver};
pub(crate) use interface::{SearchEnd, Start};
pub(crate) use interior_point::InteriorPoint;
pub use request::Request;
pub use settings::{Progress, Settings, Solver};

//! Conic solvers behind one trait, and the settings and clock that they run under. A solver only claims.

mod clarabel;
pub(crate) mod integer;
mod interface;
mod interior_point;
pub mod low_rank;
mod request;
mod settings;
pub(crate) mod splitting;

pub(crate) use self::clarabel::Clarabel;
pub(crate) use self::interface::SearchEnd;
pub use self::interface::{Answer, Claim, ConicSolver, Start};
pub(crate) use self::interior_point::InteriorPoint;
pub use self::request::Request;
pub use self::settings::{Progress, Settings, Solver, Watcher};

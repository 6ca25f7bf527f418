//! Models: how they are built, solved and checked, and what comes back.

mod adapt;
mod apply;
mod as_point;
mod bracket;
mod builder;
mod check;
mod constraint;
mod convexity;
mod definition;
mod diagnosis;
mod domain;
mod evaluation;
mod extension;
mod failure;
mod frontier;
mod labels;
mod lowering;
mod named_functions;
mod place;
mod point;
mod print;
mod relaxation;
mod report;
mod solution;
mod solve;
#[cfg(feature = "serde")]
mod stored;
mod suprema;
#[cfg(feature = "plot")]
mod sweep;
mod uncertain_form;
mod value;
mod values;

pub use self::as_point::AsPoint;
pub use self::builder::ModelBuilder;
pub use self::constraint::{Constraint, Relation};
pub(crate) use self::definition::member_name;
pub use self::diagnosis::{Conflict, ConflictingConstraint};
pub use self::domain::Domain;
pub use self::evaluation::Evaluation;
pub use self::place::{IndexValue, Statement};
pub use self::point::Point;
pub use self::solution::{Pareto, Solution, SolutionType, Status};
pub use self::solve::Model;
#[cfg(feature = "serde")]
pub use self::stored::StoredSolution;
pub use self::value::{FromValue, Scenario};

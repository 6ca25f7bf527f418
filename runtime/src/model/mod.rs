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

pub use as_point::AsPoint;
pub use builder::ModelBuilder;
pub use constraint::{Constraint, Relation};
pub(crate) use definition::member_name;
pub use diagnosis::{Conflict, ConflictingConstraint};
pub use domain::Domain;
pub use evaluation::Evaluation;
pub use place::{IndexValue, Statement};
pub use point::Point;
pub use solution::{Pareto, Solution, SolutionType, Status};
pub use solve::Model;
#[cfg(feature = "serde")]
pub use stored::StoredSolution;
pub use value::{FromValue, Scenario};

//! The robust program, and the conic program that it becomes when the worst case is dualized.

mod dualize;
mod enclosure;
mod lmi;
mod low_rank;
mod program;
pub(crate) mod supremum;
#[cfg(test)]
pub(crate) mod tests;
mod uncertain_rows;
mod uncertainty;
mod vertices;
mod violation;
mod worst_case;

pub(crate) use self::dualize::Counterpart;
pub(crate) use self::enclosure::enclosing_scenarios;
pub(crate) use self::lmi::{Reformulation, ScenarioSearch, UncertainLmi};
pub(crate) use self::low_rank::LowRankProgram;
pub(crate) use self::program::RobustProgram;
pub(crate) use self::uncertain_rows::UncertainRows;
pub(crate) use self::uncertainty::{ParameterBlock, PartialScenario, Uncertainty, lookup};
pub(crate) use self::vertices::Vertices;

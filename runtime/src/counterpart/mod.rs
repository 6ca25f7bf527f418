//! The robust program, and the conic program that it becomes when the worst case is dualized.

mod dualize;
mod enclosure;
mod low_rank;
mod matrix;
mod program;
#[cfg(test)]
pub(crate) mod tests;
mod uncertain_rows;
mod uncertainty;
mod vertices;
mod violation;
mod worst_case;

pub(crate) use dualize::Counterpart;
pub(crate) use enclosure::enclosing_scenarios;
pub(crate) use low_rank::LowRankProgram;
pub(crate) use matrix::{Search, Structure, Treatment};
pub(crate) use program::RobustProgram;
pub(crate) use uncertainty::{ParameterBlock, PartialScenario, Uncertainty, lookup};
pub(crate) use vertices::Vertices;

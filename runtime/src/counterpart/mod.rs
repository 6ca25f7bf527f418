//! The robust program, and the conic program that it becomes when the worst case is dualized.

mod dualize;
mod low_rank;
mod matrix_inequality;
mod program;
#[cfg(test)]
pub(crate) mod tests;
mod uncertain_rows;
mod uncertainty;
mod violation;
mod worst_case;

pub(crate) use dualize::Counterpart;
pub(crate) use low_rank::LowRankProgram;
pub(crate) use program::RobustProgram;
pub(crate) use uncertainty::Uncertainty;

//! The two types that users drive: `ModelBuilder` takes statements, and `Model` answers questions.

mod builder;
mod frontier;
mod functions;
mod print;
mod solve;

pub use self::builder::ModelBuilder;
pub use self::solve::Model;

//! An error with its kind. The error that users see adds the place in their model, and what the solve had found.

use std::fmt;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a model could not be built or solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The model, its data, a point or a setting is wrong.
    InvalidModel,
    /// A file does not follow its format.
    InvalidFile,
    /// A file could not be read or written.
    Io,
    /// The input is past a limit, or would not fit in memory.
    TooLarge,
    /// The model is sound, but this crate or the chosen solver cannot handle it.
    Unsupported,
    /// No point meets the constraints. `Error::conflict` names those at fault.
    Infeasible,
    /// The worst-case value can be improved without limit.
    Unbounded,
    /// Robust optima exist, but each is dominated by another.
    NoParetoOptimum,
    /// The time limit came first. `Error::best_solution` has what was found.
    TimeLimit,
    /// The solve was cancelled. `Error::best_solution` has what was found.
    Cancelled,
    /// No solver's answer passed the check.
    Numerical,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

impl Error {
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    pub fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::InvalidModel, message)
    }

    pub fn numerical(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Numerical, format!("numerical trouble: {message}"))
    }

    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

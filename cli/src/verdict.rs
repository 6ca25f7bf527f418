//! How a solve ended: the status that reports print, and the exit code.

use std::process::ExitCode;

use robust_sdp::{Error, ErrorKind, Result};

pub const EXIT_CODES: &str = "\
Exit codes:
  0    optimal, feasible, inaccurate, infeasible or unbounded
  1    a file is bad, too large, or cannot be read or written
  2    the arguments are wrong
  3    time_limit or memory_limit
  4    numerical_trouble
  130  interrupted by Ctrl-C";

/// The exit code that shells give a command that Ctrl-C ended.
pub const INTERRUPTED: u8 = 130;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Solved,
    Optimal,
    Inaccurate,
    Feasible,
    MemoryLimit,
    Infeasible,
    Unbounded,
    TimeLimit,
    Stalled,
    NumericalTrouble,
    Interrupted,
}

impl Verdict {
    /// `None` for an error that is a fault of the input rather than the end of a solve.
    pub fn of_error(error: &Error) -> Option<Self> {
        match error.kind() {
            ErrorKind::Infeasible => Some(Self::Infeasible),
            ErrorKind::Unbounded => Some(Self::Unbounded),
            ErrorKind::TimeLimit => Some(Self::TimeLimit),
            ErrorKind::TooLarge if error.best_solution().is_some() || error.best_bound().is_some() => {
                Some(Self::MemoryLimit)
            }
            ErrorKind::Numerical => Some(Self::NumericalTrouble),
            ErrorKind::Cancelled => Some(Self::Interrupted),
            _ => None,
        }
    }

    /// For a problem that is always feasible and bounded, where a solver that says otherwise is in
    /// trouble. A fault of the input stays an error.
    pub fn of_solvable(error: &Error) -> Result<Self> {
        match Self::of_error(error) {
            Some(Self::Infeasible | Self::Unbounded) => Ok(Self::NumericalTrouble),
            verdict => verdict.ok_or_else(|| error.clone()),
        }
    }

    /// What to know about an answer that comes with this verdict.
    pub fn caveat(self) -> Option<&'static str> {
        match self {
            Self::TimeLimit => {
                Some("the time limit came before the gap was reached; this is the best answer so far")
            }
            Self::Stalled => {
                Some("the solver stopped improving before the gap was reached; this is its best answer")
            }
            Self::Feasible => {
                Some("the search ended short of a proof; the optimum is between the objective and the bound")
            }
            Self::Interrupted => Some("the run was interrupted; this is the best answer so far"),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Solved => "solved",
            Self::Optimal => "optimal",
            Self::Inaccurate => "inaccurate",
            Self::Feasible => "feasible",
            Self::MemoryLimit => "memory_limit",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
            Self::TimeLimit => "time_limit",
            Self::Stalled => "stalled",
            Self::NumericalTrouble => "numerical_trouble",
            Self::Interrupted => "interrupted",
        }
    }

    pub fn exit_code(self) -> ExitCode {
        match self {
            Self::Solved
            | Self::Optimal
            | Self::Inaccurate
            | Self::Feasible
            | Self::Infeasible
            | Self::Unbounded => ExitCode::SUCCESS,
            Self::TimeLimit | Self::MemoryLimit => ExitCode::from(3),
            Self::Stalled | Self::NumericalTrouble => ExitCode::from(4),
            Self::Interrupted => ExitCode::from(INTERRUPTED),
        }
    }
}

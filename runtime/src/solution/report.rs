//! A solution as text.

use std::fmt;

use super::value::brief;
use crate::words::number;
use crate::{Pareto, Solution, Status};

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Optimal => "optimal",
            Self::Inaccurate => "inaccurate",
            Self::Feasible => "feasible",
            Self::Nominal => "nominal",
        })
    }
}

impl fmt::Display for Pareto {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotExamined => f.pad("not examined"),
            Self::Certain => f.pad("proved: the objective is certain"),
            Self::Unique => f.pad("proved: the robust optimum is unique"),
            Self::Refined => f.pad("proved: best of the robust optima"),
            Self::Improved => f.pad("proved: an undominated robust optimum"),
            Self::Undominated { worst_case_loss, possible_gain } => f.pad(&format!(
                "undominated: it gives up at most {worst_case_loss:.1e} of the best worst case, and a point \
                 that is nowhere worse gains at most {possible_gain:.1e}"
            )),
            Self::Unproved => f.pad("not proved"),
        }
    }
}

impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_VARIABLES: usize = 12;
        writeln!(f, "status      {} ({}, {} iterations)", self.status, self.solver, self.iterations)?;
        if !self.definition.has_uncertain_objective() {
            writeln!(f, "value       {}", number(self.worst_case_value))?;
        } else {
            writeln!(f, "worst case  {}, at {}", number(self.worst_case_value), self.worst_case_scenario)?;
            write!(f, "nominal     {}", number(self.nominal_value))?;
            if self.gain > 1e-9 * self.nominal_value.abs() {
                let cause = match self.status {
                    Status::Feasible if !self.is_conservative() => "giving up some of the worst case",
                    _ => "refinement",
                };
                write!(f, "; {cause} gained {}", number(self.gain))?;
            }
            writeln!(f, "\nPareto      {}", self.pareto)?;
        }
        write!(f, "residuals   {}", self.residuals)?;
        if self.is_conservative() {
            let bound = number(self.bound);
            write!(
                f,
                "\nnote        conservative: from a safe approximation; no point is better than {bound}"
            )?;
        }
        if self.status == Status::Inaccurate {
            write!(f, "\nnote        the value may be off by {:.1e}", self.value_error)?;
        }
        let scaling = (self.status == Status::Inaccurate).then(|| self.definition.scaling_hint()).flatten();
        let is_binding = |row: usize| self.definition.is_binding(row, &self.x);
        for hint in scaling.into_iter().chain(self.definition.rounding_hint(&self.multipliers, is_binding)) {
            write!(f, "\n{hint}")?;
        }
        let mut variables = self.definition.variables();
        for declared in variables.by_ref().take(MOST_VARIABLES) {
            write!(f, "\n{:<11} {}", declared.name, brief(&declared.symbol, &self.x))?;
        }
        match variables.count() {
            0 => Ok(()),
            more => write!(f, "\nand {more} more variables"),
        }
    }
}

impl fmt::Debug for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solution")
            .field("status", &self.status)
            .field("pareto", &self.pareto)
            .field("worst_case_value", &self.worst_case_value)
            .field("nominal_value", &self.nominal_value)
            .field("residuals", &self.residuals)
            .finish_non_exhaustive()
    }
}

//! The constraints that make a model infeasible, as data and as text.

use std::fmt;

use crate::words::listed;

/// Constraints that cannot hold together with the domains of the variables: an irreducible
/// infeasible subsystem. It comes from [`Error::conflict`](crate::Error::conflict).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict {
    /// In the order in which they were added.
    pub constraints: Vec<ConflictingConstraint>,
    /// Whether the rest can hold once any one constraint or entry is left out. Time can run out,
    /// or a solve fail, before that is known.
    pub is_irreducible: bool,
    /// Whether they can hold at the centre of the uncertainty set, though not in every scenario.
    pub is_due_to_uncertainty: bool,
    /// An uncertain equality without which that would not be so.
    pub(super) uncertain_equality: Option<String>,
}

/// One constraint of a [`Conflict`]. `Display` names it as error messages do.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ConflictingConstraint {
    /// Its position among the model's constraints, from 0. Each comparison of a chain counts.
    pub number: usize,
    /// Its label, if it has one.
    pub label: Option<String>,
    /// Its source text, if it was written in the macro.
    pub text: Option<&'static str>,
    /// The file and line of that text.
    pub location: Option<(&'static str, u32)>,
    /// The name and value of each loop variable around it.
    pub indices: Vec<(&'static str, String)>,
    /// The row and column of each entry that takes part; a vector is one column. It is empty if the
    /// constraint takes part as a whole. For a conic program, these are its rows.
    pub entries: Vec<(usize, usize)>,
    pub(super) name: String,
}

impl fmt::Display for ConflictingConstraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_single = matches!(&self.constraints[..], [only] if only.entries.len() <= 1);
        let subject = if is_single { "this cannot hold" } else { "these cannot hold together," };
        let names: Vec<_> = self.constraints.iter().map(ToString::to_string).collect();
        write!(f, "{subject} with the domains of the variables:\n  {}", listed(&names, "\n  "))?;
        if !self.is_irreducible {
            f.write_str(
                "\nthe search for this conflict ran out of time or accuracy, so a part of it may do",
            )?;
        }
        match &self.uncertain_equality {
            Some(place) => write!(
                f,
                "\nthe uncertain equality is to blame: {place}\n  it must hold in every scenario, so each \
                 parameter's coefficient must cancel; write an inequality, or let a variable adapt to the \
                 parameters"
            ),
            None if self.is_due_to_uncertainty => f.write_str(
                "\nthe uncertainty is to blame: they can hold at the centre of its set, but not in every scenario",
            ),
            None => Ok(()),
        }
    }
}

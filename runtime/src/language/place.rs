//! Where in the user's model something was written.

use std::fmt;
use std::sync::Arc;

/// A statement of the macro, as the user wrote it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Statement {
    /// The source text.
    pub text: &'static str,
    /// The label, if it is a labelled constraint.
    pub label: Option<&'static str>,
    /// The source file.
    pub file: &'static str,
    /// The source line.
    pub line: u32,
}

/// The value of a loop variable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum IndexValue {
    /// An integer.
    Integer(i128),
    /// A string or character.
    Text(String),
    /// The position of an item that is neither.
    Ordinal(usize),
}

/// A statement with the loop indices that it ran under.
#[derive(Clone, Debug, Default)]
pub(crate) struct Place {
    pub statement: Option<Statement>,
    pub label: Option<Arc<str>>,
    pub indices: Vec<(&'static str, IndexValue)>,
    /// The position among the constraints, which names one that has no source text.
    pub number: Option<usize>,
}

impl Place {
    pub fn label(&self) -> Option<&str> {
        self.label.as_deref().or(self.statement.and_then(|statement| statement.label))
    }

    /// Each loop variable with its value.
    pub fn index_texts(&self) -> Vec<String> {
        let text = |(name, value): &(&str, IndexValue)| match value {
            IndexValue::Text(text) => format!("{name} = {text:?}"),
            value => format!("{name} = {value}"),
        };
        self.indices.iter().map(text).collect()
    }
}

impl fmt::Display for IndexValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(value) => write!(f, "{value}"),
            Self::Text(text) => f.write_str(text),
            Self::Ordinal(position) => write!(f, "item {position}"),
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts = Vec::new();
        match (self.label(), self.statement, self.number) {
            (Some(label), Some(statement), _) => {
                parts.push(format!("constraint `{label}`: `{}`", statement.text))
            }
            (None, Some(statement), _) => parts.push(format!("`{}`", statement.text)),
            (Some(label), None, Some(number)) => parts.push(format!("constraint {number}, `{label}`")),
            (None, None, Some(number)) => parts.push(format!("constraint {number}")),
            (_, None, None) => {}
        }
        let indices = self.index_texts();
        if !indices.is_empty() {
            parts.push(format!("with {}", indices.join(", ")));
        }
        parts.extend(self.statement.map(|statement| format!("at {}:{}", statement.file, statement.line)));
        f.write_str(&parts.join(" "))
    }
}

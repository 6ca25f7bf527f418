//! Points that users supply.

use super::definition::Definition;
use crate::{Data, Error, Expr, Result};

/// Values for a model's variables, by name, for [`Model::evaluate`](crate::Model::evaluate) and
/// [`Model::improve`](crate::Model::improve).
#[derive(Clone, Debug, Default)]
pub struct Point {
    values: std::collections::BTreeMap<String, Expr>,
}

impl Point {
    /// A point with no values yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives the variable `name` a value.
    pub fn set(&mut self, name: &str, value: impl Data) {
        self.values.insert(name.to_owned(), value.into_expr());
    }

    /// As [`set`](Self::set), for chaining.
    #[must_use]
    pub fn with(mut self, name: &str, value: impl Data) -> Self {
        self.set(name, value);
        self
    }

    /// All scalar unknowns of the model at this point.
    pub(super) fn scalars(&self, definition: &Definition) -> Result<Vec<f64>> {
        for name in self.values.keys() {
            definition.symbol(name, false)?;
        }
        let mut x = vec![0.0; definition.program.certain.variable_count()];
        for declared in definition.variables() {
            let (name, symbol) = (&declared.name, declared.symbol);
            if !self.values.contains_key(&**name) && definition.holds_slopes(&symbol) {
                continue;
            }
            let value = self
                .values
                .get(&**name)
                .ok_or_else(|| Error::invalid(format!("the point has no value for `{name}`")))?;
            let numbers = value.to_numbers_for(symbol.shape, &format!("the value of `{name}`"))?;
            if symbol.symmetric
                && let Some((i, j)) = value.asymmetric_entry()
            {
                return Err(Error::invalid(format!(
                    "the value of `{name}` is not symmetric: entries [{i}, {j}] and [{j}, {i}] differ"
                )));
            }
            let rows = symbol.shape.size().0;
            for (position, number) in numbers.into_iter().enumerate() {
                let (scalar, factor) = symbol.locate(position % rows, position / rows);
                x[scalar] += factor * number;
            }
        }
        definition.calls.tighten(&mut x);
        Ok(x)
    }
}

//! Points that users supply.

use crate::lower::Definition;
use crate::{Data, Error, Expr, Result, Solution, SolutionType};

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
    pub(crate) fn scalars(&self, definition: &Definition) -> Result<Vec<f64>> {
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

/// What [`Model::evaluate`](crate::Model::evaluate) and [`Model::improve`](crate::Model::improve) take:
/// a solution, with its fields as they stand now, or a [`Point`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither a solution nor a `Point`",
    note = "write `Point::new().with(\"x\", value)`"
)]
pub trait AsPoint {
    /// The values of the variables.
    fn to_point(&self) -> Point;
}

impl AsPoint for Point {
    fn to_point(&self) -> Point {
        self.clone()
    }
}

#[diagnostic::do_not_recommend]
impl<S: SolutionType> AsPoint for S {
    fn to_point(&self) -> Point {
        let mut point = Point::new();
        let Solution { definition, x, .. } = self.solution();
        for declared in definition.variables().filter(|declared| definition.holds_slopes(&declared.symbol)) {
            point.set(&declared.name, &x[declared.symbol.first..][..declared.symbol.count()]);
        }
        self.write_point(&mut point);
        point
    }
}

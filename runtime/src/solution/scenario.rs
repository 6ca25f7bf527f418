//! A scenario, read by the names of its parameters.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use super::value::{FromValue, brief, value_of};
use crate::lower::Definition;
use crate::{Data, Expr, Result};

/// A value for every uncertain parameter. It derefs to all their entries, in the order declared.
#[derive(Clone)]
pub struct Scenario {
    pub(crate) definition: Arc<Definition>,
    pub(crate) entries: Vec<f64>,
}

impl Scenario {
    /// The value of a scalar parameter.
    pub fn scalar(&self, name: &str) -> Result<f64> {
        self.get(name)
    }

    /// The value of a vector parameter.
    pub fn vector(&self, name: &str) -> Result<DVector<f64>> {
        self.get(name)
    }

    /// The value of a matrix parameter.
    pub fn matrix(&self, name: &str) -> Result<DMatrix<f64>> {
        self.get(name)
    }

    /// The same scenario, with the parameter `name` set to `value`.
    pub fn with(&self, name: &str, value: impl Data) -> Result<Self> {
        let symbol = self.definition.symbol(name, true)?;
        let mut changed = self.clone();
        let numbers = value.into_expr().to_numbers_for(symbol.shape, &format!("the value of `{name}`"))?;
        changed.entries[symbol.first..][..numbers.len()].copy_from_slice(&numbers);
        Ok(changed)
    }

    /// The value of a parameter, as the type asked for.
    pub fn get<T: FromValue>(&self, name: &str) -> Result<T> {
        value_of(name, &self.definition.symbol(name, true)?, &self.entries)
    }
}

impl Deref for Scenario {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.entries
    }
}

#[diagnostic::do_not_recommend]
impl Data for Scenario {
    fn to_expr(&self) -> Expr {
        self.entries.to_expr()
    }
}

impl fmt::Display for Scenario {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parameters = self.definition.declared.iter().filter(|declared| declared.symbol.uncertain);
        let parts: Vec<String> = parameters
            .map(|declared| format!("{} = {}", declared.name, brief(&declared.symbol, &self.entries)))
            .collect();
        f.write_str(&parts.join(", "))
    }
}

impl fmt::Debug for Scenario {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Scenario({self})")
    }
}

//! The multipliers of a solution, as sensitivities to the constraints that the user labelled.

use nalgebra::{DMatrix, DVector};

use super::Solution;
use super::value::matrix_of;
use crate::language::expr::Symbol;
use crate::lower::Stated;
use crate::{Error, Result};

impl Solution {
    /// The dual of the one scalar constraint with this label, as a sensitivity: the change in the
    /// best worst-case value when its constant side grows by one. If both sides hold variables,
    /// the right side counts as the constant one.
    pub fn dual(&self, label: &str) -> Result<f64> {
        match self.dual_vector(label)?.as_slice() {
            &[dual] => Ok(dual),
            duals => Err(Error::invalid(format!(
                "`{label}` has {} duals; use `dual_vector` or `dual_matrix`",
                duals.len()
            ))),
        }
    }

    /// The [duals](Self::dual) of all entries of all constraints with this label, in the order
    /// added: through a loop, and through a chain from left to right.
    pub fn dual_vector(&self, label: &str) -> Result<DVector<f64>> {
        Ok(self.dual_matrices(label)?.iter().flatten().copied().collect::<Vec<_>>().into())
    }

    /// The dual of the one matrix constraint with this label.
    ///
    /// For `>>` and `<<` it is the positive semidefinite Y for which adding a small E to the larger
    /// side improves the best worst-case value by `<Y, E>`. Otherwise it holds each entry's
    /// [dual](Self::dual).
    pub fn dual_matrix(&self, label: &str) -> Result<DMatrix<f64>> {
        match <[_; 1]>::try_from(self.dual_matrices(label)?) {
            Ok([dual]) => Ok(dual),
            Err(duals) => Err(Error::invalid(format!(
                "{} constraints are labelled `{label}`; use `dual_matrices`",
                duals.len()
            ))),
        }
    }

    /// The [dual matrix](Self::dual_matrix) of each constraint with this label, in the order added.
    pub fn dual_matrices(&self, label: &str) -> Result<Vec<DMatrix<f64>>> {
        let program = &self.definition.program;
        if program.has_integers() || self.was_stopped {
            let owner = if program.has_integers() {
                "a model with integer variables"
            } else {
                "a solve that ended early"
            };
            return Err(Error::new(crate::ErrorKind::Unsupported, format!("{owner} has no duals")));
        }
        Ok(self.definition.labelled(label)?.into_iter().map(|stated| self.dual_of(stated)).collect())
    }

    fn dual_of(&self, stated: &Stated) -> DMatrix<f64> {
        let layout = stated.layout;
        let rows = Symbol {
            first: stated.rows.start,
            shape: layout.shape,
            symmetric: layout.packed,
            uncertain: false,
        };
        // Raising a row by one lowers the cost by its multiplier.
        let sign =
            layout.bound_sign.map_or(1.0, |sign| -sign * self.definition.program.certain.sense.cost_sign());
        matrix_of(&rows, &self.multipliers) * sign
    }
}

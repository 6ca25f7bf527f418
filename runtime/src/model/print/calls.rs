//! Functions, by their names and arguments and never by the variables that stand for them.

use super::formula::Printer;
use crate::Shape;
use crate::language::functions::{Call, Operand};

/// Each level can multiply the length, so deeper arguments are left out.
const MOST_DEPTH: usize = 3;

impl Printer<'_> {
    /// The function value that a scalar stands for.
    pub fn call(&self, variable: u32) -> Option<String> {
        let call = self.definition.calls.holding(variable)?;
        let notation = self.notation;
        let depth = self.depth.replace(self.depth.get() + 1);
        let arguments = match depth < MOST_DEPTH {
            true => self.listed(call.operands.len(), |k| {
                self.argument(call, &call.operands[k], variable as usize - call.values.first)
            }),
            false => notation.dots().to_owned(),
        };
        self.depth.set(depth);
        let bare =
            || arguments.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(&arguments);
        Some(match call.signature.name() {
            "norm" => self.norm(bare()),
            "abs" => notation.pick(format!("abs({arguments})"), format!(r"\lvert {arguments} \rvert")),
            name => format!("{}({arguments})", notation.words(name)),
        })
    }

    /// All of an operand, or its entry at `position` if the function goes entry by entry.
    fn argument(&self, call: &Call, operand: &Operand, position: usize) -> String {
        let entry = |position: usize| self.sum(operand.terms_at(position), 1.0);
        match operand.shape {
            Shape::Scalar => entry(0),
            _ if call.signature.is_entrywise() => entry(position),
            shape => format!("[{}]", self.listed(shape.count(), entry)),
        }
    }
}

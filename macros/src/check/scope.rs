//! The names that a model declares.

use proc_macro2::Ident;

use super::form::Form;
use crate::syntax::Let;

#[derive(Clone, Copy)]
pub enum Meaning {
    /// A variable, a parameter or a `let` that only the model can use.
    Expression(Form),
    /// An array of variables, with the form of each.
    Array(Form),
    /// A `let` of arithmetic on data, which Rust code can use too; with its number in [`Scope`].
    Arithmetic(Form, usize),
    /// A `let` of one piece of data, which is a Rust binding.
    Data,
    /// A name from the pattern of a loop, which is a Rust binding.
    LoopVariable,
}

#[derive(Default)]
pub struct Scope<'a> {
    visible: Vec<(String, Meaning)>,
    /// Each arithmetic `let`, with the numbers of those that it uses.
    arithmetic: Vec<(&'a Let, Vec<usize>)>,
    /// The variables and parameters of later statements.
    pub upcoming: Vec<&'a Ident>,
}

impl<'a> Scope<'a> {
    pub fn meaning(&self, name: &Ident) -> Option<Meaning> {
        let name = name.to_string();
        self.visible.iter().rev().find(|(known, _)| *known == name).map(|&(_, meaning)| meaning)
    }

    pub fn declare(&mut self, name: &Ident, meaning: Meaning) {
        self.visible.push((name.to_string(), meaning));
    }

    /// A mark to [`leave`](Self::leave) the block at.
    pub fn enter(&self) -> usize {
        self.visible.len()
    }

    pub fn leave(&mut self, mark: usize) {
        self.visible.truncate(mark);
    }

    pub fn add_arithmetic(&mut self, definition: &'a Let, uses: Vec<usize>) -> usize {
        self.arithmetic.push((definition, uses));
        self.arithmetic.len() - 1
    }

    /// Asks for a Rust binding of an arithmetic `let`, and of those that it uses.
    pub fn use_in_rust(&self, number: usize) {
        let mut pending = vec![number];
        while let Some(number) = pending.pop() {
            let (definition, uses) = &self.arithmetic[number];
            if !definition.is_used_by_rust.replace(true) {
                pending.extend(uses);
            }
        }
    }
}

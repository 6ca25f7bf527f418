//! From tokens to the syntax tree. After an error, parsing resumes at the next statement.

mod call;
mod constraint;
mod cursor;
mod declaration;
mod expression;
mod nesting;
mod operand;
mod rust;
mod set;
mod solution;
mod source;
mod spelling;
mod statement;

use proc_macro2::TokenStream;

pub use self::solution::solution_struct;
use self::statement::{Level, StatementParser};
use crate::diagnostics::Diagnostics;
use crate::syntax::Model;

pub fn model(tokens: TokenStream, diagnostics: &mut Diagnostics) -> Model {
    if let Err(error) = nesting::ensure_shallow_brackets(&tokens) {
        diagnostics.push(error);
        return Model { statements: Vec::new(), is_complete: false };
    }
    let mut parser = StatementParser { diagnostics, is_complete: true };
    let statements = parser.statements(&mut cursor::Cursor::new(tokens), Level::Model);
    Model { statements, is_complete: parser.is_complete }
}

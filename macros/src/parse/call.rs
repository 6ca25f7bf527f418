//! Calls such as `max(a, b)`. Only the checker can tell a function of the model from one of Rust's, so both readings are kept.

use std::cell::Cell;

use proc_macro2::{Delimiter, Ident};
use syn::Result;

use super::cursor::Cursor;
use super::expression::{expect_end, expression};
use super::operand::skip_rust_suffix;
use super::rust;
use crate::syntax::{Arguments, Call, Expr};

/// Parses a path with arguments, if one is next and no Rust code goes on from it.
pub fn call(cursor: &mut Cursor) -> Result<Option<Call>> {
    let start = cursor.position();
    let mut length = 1;
    while cursor.has_joint_symbol(length, "::") && cursor.word(length + 2).is_some() {
        length += 3;
    }
    let (Some(_), Some(name), Some(group)) =
        (cursor.word(0), cursor.word(length - 1), cursor.group(length, Delimiter::Parenthesis))
    else {
        return Ok(None);
    };
    let name = name.clone();
    let inner = &mut cursor.inside(group);
    let is_reserved = length == 1 && (name == "norm" || name == "abs");
    cursor.skip(length);
    let callee = rust::expression(cursor.since(start));
    cursor.skip(1);
    let end = cursor.position();
    let code = rust::expression(cursor.since(start));
    while cursor.eat_group(Delimiter::Bracket).is_some() {}
    let goes_on = !is_reserved && (skip_rust_suffix(cursor) || cursor.at_word("as"));
    let Some(callee) = callee.ok().filter(|_| !goes_on) else {
        cursor.rewind(start);
        return Ok(None);
    };
    cursor.rewind(end);
    let rust = code.ok().filter(|_| !is_reserved);
    let path = (length > 1).then_some(callee);
    let call = Call { is_model: Cell::new(rust.is_none()), name, path, rust, arguments: arguments(inner) };
    match (&call.rust, &call.arguments) {
        (None, Err(error)) if call.is_built_in() => Err(error.clone()),
        // Rust's own parser says what is wrong.
        (None, Err(_)) => {
            cursor.rewind(start);
            Ok(None)
        }
        _ => Ok(Some(call)),
    }
}

fn arguments(cursor: &mut Cursor) -> Result<Arguments> {
    let mut values = Vec::new();
    while !cursor.is_at_end() && (values.is_empty() || cursor.eat_symbol(",")) && !cursor.is_at_end() {
        values.push(expression(cursor)?);
    }
    let clauses =
        if values.len() == 1 && cursor.at_word("for") { rust::clauses(cursor)? } else { Vec::new() };
    expect_end(cursor, "`)`").map(|()| Arguments { values, clauses })
}

/// `base ^ exponent`.
pub fn power(base: Expr, exponent: Expr) -> Call {
    let name = Ident::new("power", exponent.extent.first);
    let arguments = Ok(Arguments { values: vec![base, exponent], clauses: Vec::new() });
    Call { name, path: None, rust: None, arguments, is_model: Cell::new(true) }
}

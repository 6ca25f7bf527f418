//! Operands: numbers, names, Rust data, functions, inner products and matrices.

use std::cell::Cell;

use proc_macro2::{Delimiter, Group, Literal, TokenTree};
use syn::Result;

use super::call::call;
use super::cursor::Cursor;
use super::expression::{expect_end, expression};
use super::rust;
use crate::syntax::{Expr, Function, Node};

const FUNCTIONS: [(&str, Function); 3] =
    [("tr", Function::Trace), ("diag", Function::Diag), ("sum", Function::Sum)];

/// Words that end an expression, and so cannot start one.
const CLAUSE_WORDS: [&str; 4] = ["for", "in", "as", "else"];

pub fn operand(cursor: &mut Cursor) -> Result<Expr> {
    let start = cursor.position();
    let node = if let Some(node) = function(cursor)? {
        node
    } else if let Some(call) = call(cursor)? {
        Node::Call(Box::new(call))
    } else if let Some(code) = rust_chain(cursor)? {
        Node::Rust(Box::new(code))
    } else {
        plain_operand(cursor)?
    };
    Ok(Expr { extent: cursor.extent_since(start), node })
}

fn plain_operand(cursor: &mut Cursor) -> Result<Node> {
    if cursor.eat_symbol("<") {
        let left = expression(cursor)?;
        cursor.expect_symbol(",", "<A, B>")?;
        let right = expression(cursor)?;
        cursor.expect_symbol(">", "<A, B>")?;
        return Ok(Node::Inner(Box::new(left), Box::new(right)));
    }
    let node = match cursor.peek(0) {
        Some(TokenTree::Literal(literal)) => Node::Number(number(literal)?),
        Some(TokenTree::Ident(word)) if word == "if" || word == "match" => {
            return Err(cursor.error(format!("a Rust `{word}` goes in braces: `{{ {word} ... }}`")));
        }
        Some(TokenTree::Ident(name)) if !CLAUSE_WORDS.iter().any(|word| name == word) => {
            Node::Name { name: name.clone(), is_declared: Cell::new(false) }
        }
        Some(token @ TokenTree::Group(group)) => {
            let as_rust =
                || rust::expression(std::slice::from_ref(token)).map(|code| Node::Rust(Box::new(code)));
            match group.delimiter() {
                Delimiter::Parenthesis => enclosed(cursor, group)?.node,
                Delimiter::Bracket => blocks(&mut cursor.inside(group))?,
                Delimiter::Brace => as_rust()?,
                // A `macro_rules!` fragment is one operand, written in this language or in Rust.
                Delimiter::None => enclosed(cursor, group).map(|value| value.node).or_else(|_| as_rust())?,
            }
        }
        _ => return Err(cursor.error("expected an expression")),
    };
    cursor.skip(1);
    Ok(node)
}

fn enclosed(cursor: &Cursor, group: &Group) -> Result<Expr> {
    let inner = &mut cursor.inside(group);
    let value = expression(inner)?;
    expect_end(inner, "`)`").map(|()| value)
}

fn number(literal: &Literal) -> Result<f64> {
    let error = |message: &str| syn::Error::new(literal.span(), message);
    let parsed = syn::Lit::new(literal.clone());
    let value: f64 = match &parsed {
        syn::Lit::Int(integer) => integer.base10_parse()?,
        syn::Lit::Float(float) => float.base10_parse()?,
        _ => return Err(error("expected a number")),
    };
    const SUFFIXES: [&str; 15] = [
        "", "f32", "f64", "i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64", "u128",
        "usize",
    ];
    if !SUFFIXES.contains(&parsed.suffix()) {
        return Err(error(&format!("a product is written with `*`: `{value} * {}`", parsed.suffix())));
    }
    if value.is_finite() { Ok(value) } else { Err(error("this number is too large for an `f64`")) }
}

fn blocks(cursor: &mut Cursor) -> Result<Node> {
    let mut rows = Vec::new();
    loop {
        let mut row = vec![expression(cursor)?];
        while cursor.eat_symbol(",") && !cursor.is_at_end() && !cursor.at_symbol(";") {
            row.push(expression(cursor)?);
        }
        rows.push(row);
        if !cursor.is_at_end() {
            cursor.expect_symbol(";", "[a, b; c, d]").map_err(|_| {
                cursor.error("expected `,` between entries or `;` between rows, as in `[a, b; c, d]`")
            })?;
        }
        if cursor.is_at_end() {
            return Ok(Node::Blocks(rows));
        }
    }
}

/// Parses a call of one of the language's own functions, if one is next.
fn function(cursor: &mut Cursor) -> Result<Option<Node>> {
    let (Some(name), Some(arguments)) = (cursor.word(0), cursor.group(1, Delimiter::Parenthesis)) else {
        return Ok(None);
    };
    let node = if name == "eye" {
        let order = <[syn::Expr; 1]>::try_from(rust::list(arguments)?);
        let [order] =
            order.map_err(|_| syn::Error::new(arguments.span(), "`eye` takes one size: `eye(n)`"))?;
        Node::Eye(Box::new(order))
    } else if let Some(&(name, function)) = FUNCTIONS.iter().find(|(known, _)| name == known) {
        let inner = &mut cursor.inside(arguments);
        let argument = Box::new(expression(inner)?);
        if function == Function::Sum && inner.at_word("for") {
            let clauses = rust::clauses(inner)?;
            expect_end(inner, "`)`")?;
            Node::SumOver(argument, clauses)
        } else if inner.eat_symbol(",") && !inner.is_at_end() {
            return Err(inner.error(format!("`{name}` takes one argument; `[a; b]` stacks several")));
        } else {
            expect_end(inner, "`)`")?;
            Node::Apply(function, argument)
        }
    } else {
        return Ok(None);
    };
    cursor.skip(2);
    Ok(Some(node))
}

/// Parses an operand that only Rust can read: one with a path, a field, a call, a macro, `?`, `*` or
/// `as`. Indexing at its end is left to the caller, as the language's own indexing can do more.
fn rust_chain(cursor: &mut Cursor) -> Result<Option<syn::Expr>> {
    let start = cursor.position();
    while cursor.eat_symbol("*") {}
    let is_dereferenced = cursor.position() > start;
    let mut end = None;
    if !cursor.has_joint_symbol(0, "::") {
        if matches!(cursor.peek(0), None | Some(TokenTree::Punct(_))) || cursor.at_word("if") {
            cursor.rewind(start);
            return Ok(None);
        }
        cursor.skip(1);
    }
    loop {
        if skip_rust_suffix(cursor) {
            end = Some(cursor.position());
        } else if cursor.eat_group(Delimiter::Bracket).is_none() {
            break;
        }
    }
    if is_dereferenced {
        end = Some(cursor.position());
    }
    while cursor.eat_word("as") {
        cursor.skip(1);
        while cursor.has_joint_symbol(0, "::") {
            cursor.skip(3);
        }
        end = Some(cursor.position());
    }
    cursor.rewind(end.unwrap_or(start));
    let code = end.map(|_| rust::expression(cursor.since(start))).transpose();
    code.map_err(|error| cursor.extent_since(start).error(error))
}

/// Moves past one path segment, field, argument list, macro body or `?`, if one is next.
pub fn skip_rust_suffix(cursor: &mut Cursor) -> bool {
    if cursor.has_joint_symbol(0, "::<") {
        cursor.skip(2);
        skip_generic_arguments(cursor);
        return true;
    }
    let follows_number = matches!(cursor.previous(), Some(TokenTree::Literal(_)));
    let length = match (cursor.peek(0), cursor.peek(1)) {
        _ if cursor.has_joint_symbol(0, "::") => 3,
        (_, Some(TokenTree::Ident(_) | TokenTree::Literal(_))) if cursor.at_symbol(".") => 2,
        (_, Some(TokenTree::Group(_))) if cursor.at_symbol("!") => 2,
        _ if cursor.at_symbol("?") => 1,
        _ if cursor.group(0, Delimiter::Parenthesis).is_some() && !follows_number => 1,
        _ => 0,
    };
    cursor.skip(length);
    length > 0
}

fn skip_generic_arguments(cursor: &mut Cursor) {
    let mut open = 0;
    while !cursor.is_at_end() && !cursor.at_symbol(";") {
        if cursor.eat_symbol("->") {
            continue;
        }
        open += i32::from(cursor.at_symbol("<")) - i32::from(cursor.at_symbol(">"));
        cursor.skip(1);
        if open == 0 {
            break;
        }
    }
}

//! Operators, from the loosest to the tightest: `+ -`, then `* / .*`, then signs, then `^` and indexing.

use std::cell::Cell;

use proc_macro2::{Delimiter, TokenTree};
use syn::Result;

use super::call::power;
use super::cursor::Cursor;
use super::{operand, rust};
use crate::syntax::{Expr, Mirror, Node, Scaling, Sign};

pub fn expression(cursor: &mut Cursor) -> Result<Expr> {
    chain(cursor, &[("+", Sign::Plus), ("-", Sign::Minus)], product, |first, rest, _| Node::Sum(first, rest))
}

fn product(cursor: &mut Cursor) -> Result<Expr> {
    let operators = [("*", Scaling::Times), ("/", Scaling::Over), (".*", Scaling::Entrywise)];
    chain(cursor, &operators, signed, |first, rest, factors| Node::Product(first, rest, mirror(factors)))
}

/// Parses operands joined by `operators` of one precedence. The `node` also gets the tokens of each.
fn chain<Operator: Copy>(
    cursor: &mut Cursor,
    operators: &[(&str, Operator)],
    operand: fn(&mut Cursor) -> Result<Expr>,
    node: impl FnOnce(Box<Expr>, Vec<(Operator, Expr)>, &[&[TokenTree]]) -> Node,
) -> Result<Expr> {
    let start = cursor.position();
    let first = operand(cursor)?;
    let mut rest = Vec::new();
    let mut ends = vec![(start, cursor.position())];
    while let Some(&(_, operator)) = operators.iter().find(|(symbol, _)| cursor.eat_symbol(symbol)) {
        let own = cursor.position();
        rest.push((operator, operand(cursor)?));
        ends.push((own, cursor.position()));
    }
    if rest.is_empty() {
        return Ok(first);
    }
    let tokens: Vec<_> = ends.into_iter().map(|(own, end)| &cursor.since(own)[..end - own]).collect();
    Ok(Expr { extent: cursor.extent_since(start), node: node(Box::new(first), rest, &tokens) })
}

/// The outermost two `factors` that are written `e^T` and `e`.
fn mirror(factors: &[&[TokenTree]]) -> Option<Mirror> {
    let text =
        |tokens: &[TokenTree]| tokens.iter().map(ToString::to_string).collect::<String>().replace(' ', "");
    factors.iter().enumerate().find_map(|(first, tokens)| {
        let (base, _) = tokens.split_last_chunk::<2>().filter(|(_, suffix)| text(&suffix[..]) == "^T")?;
        let base = text(base);
        let (is_negated, base) = base.strip_prefix('-').map_or((false, &base[..]), |rest| (true, rest));
        let last = factors.iter().rposition(|other| text(other) == base).filter(|&last| last > first)?;
        Some(Mirror { first, last, is_negated, is_quadratic: Cell::new(false) })
    })
}

fn signed(cursor: &mut Cursor) -> Result<Expr> {
    cursor.nested(|cursor| {
        let start = cursor.position();
        if cursor.eat_symbol("-") {
            let node = Node::Negate(Box::new(signed(cursor)?));
            return Ok(Expr { extent: cursor.extent_since(start), node });
        }
        // Data is borrowed anyway, so `&` changes as little as `+` does.
        if cursor.eat_symbol("+") || cursor.eat_symbol("&") { signed(cursor) } else { suffixed(cursor) }
    })
}

fn suffixed(cursor: &mut Cursor) -> Result<Expr> {
    let start = cursor.position();
    let mut value = operand::operand(cursor)?;
    loop {
        let node = if let Some(brackets) = cursor.eat_group(Delimiter::Bracket) {
            Node::Index(Box::new(value), rust::subscripts(&brackets)?)
        } else if cursor.eat_symbol("^") {
            match cursor.eat_word("T") {
                true => Node::Transpose(Box::new(value)),
                false => Node::Call(Box::new(power(value, cursor.nested(exponent)?))),
            }
        } else {
            return Ok(value);
        };
        cursor.descend()?;
        value = Expr { extent: cursor.extent_since(start), node };
    }
}

/// One operand, with its sign and its subscripts.
fn exponent(cursor: &mut Cursor) -> Result<Expr> {
    let start = cursor.position();
    let is_negated = cursor.eat_symbol("-");
    let mut value = operand::operand(cursor)?;
    while let Some(brackets) = cursor.eat_group(Delimiter::Bracket) {
        cursor.descend()?;
        value = Expr {
            extent: cursor.extent_since(start),
            node: Node::Index(Box::new(value), rust::subscripts(&brackets)?),
        };
    }
    if cursor.at_symbol("^") && cursor.word(1).is_none_or(|word| word != "T") {
        return Err(cursor.error("a power of a power needs parentheses: `(x^a)^b` or `x^(a^b)`"));
    }
    Ok(if is_negated {
        Expr { extent: cursor.extent_since(start), node: Node::Negate(Box::new(value)) }
    } else {
        value
    })
}

pub fn expect_end(cursor: &Cursor, closing: &str) -> Result<()> {
    if cursor.is_at_end() { Ok(()) } else { Err(unexpected(cursor, closing)) }
}

/// The error for a token that follows a complete expression in place of what was `expected`.
pub fn unexpected(cursor: &Cursor, expected: &str) -> syn::Error {
    let advice = match cursor.peek(0) {
        _ if cursor.at_symbol("%") => "; `%` is Rust's, so it goes in braces: `{ i % 2 }`",
        _ if cursor.at_symbol("@") => "; a matrix product is `A * x`, and an inner product `<c, x>`",
        _ if cursor.at_word("in") => "; a range of values is written `lower <= x <= upper`",
        _ if cursor.at_symbol("<=") || cursor.at_symbol(">=") => {
            "; a comparison is a constraint of its own, inside `subject to { ... }`"
        }
        _ if cursor.at_symbol("&&") || cursor.at_symbol(",") => "; write each as a statement of its own",
        _ if cursor.at_symbol(".") => {
            "; methods are for Rust data, and a model writes `A^T`, `tr(A)` and `<A, B>`"
        }
        _ if cursor.at_word("for") => {
            "; a loop is `for i in 0..n { ... }`, and a sum is `sum(x[i] for i in 0..n)`"
        }
        _ if cursor.at_word("subject") => "",
        Some(TokenTree::Ident(_) | TokenTree::Literal(_) | TokenTree::Group(_)) => {
            "; a product is written with `*`"
        }
        _ => "",
    };
    cursor.error(format!("expected {expected}{advice}"))
}

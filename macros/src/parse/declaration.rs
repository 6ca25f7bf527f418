//! The statements that start with a keyword and end with a semicolon. Each parser starts at the keyword.

use std::cell::Cell;

use proc_macro2::{Delimiter, Ident};
use syn::Result;

use super::cursor::Cursor;
use super::expression::expression;
use super::set::set;
use super::{rust, spelling};
use crate::syntax::{Domain, Expr, Let, Node, Objective, Rule, Sense, Uncertain, Variable};

pub fn variable(cursor: &mut Cursor) -> Result<Variable> {
    cursor.skip(1);
    let name = cursor.expect_name("var x: real(n);")?;
    if cursor.at_symbol(",") {
        return Err(cursor.error("declare each variable in a `var` statement of its own"));
    }
    let length = |brackets: proc_macro2::Group| match <[syn::Expr; 1]>::try_from(rust::list(&brackets)?) {
        Ok([count]) => Ok(count),
        Err(_) => Err(syn::Error::new(
            brackets.span(),
            format!(
                "an array has one length, as in `var {name}[k]: psd(n);`; a matrix is `var {name}: real(m, n);`"
            ),
        )),
    };
    let count = cursor.eat_group(Delimiter::Bracket).map(length).transpose()?;
    cursor.expect_symbol(":", &format!("var {name}: real(n);"))?;
    let start = cursor.position();
    let domain = domain(cursor)?;
    let keyword = domain.name();
    if cursor.group(0, Delimiter::Bracket).is_some() {
        return Err(cursor.error(format!("sizes go in parentheses: `{keyword}(n)`")));
    }
    let sizes = cursor.eat_group(Delimiter::Parenthesis).map(|sizes| rust::list(&sizes)).transpose()?;
    let sizes = sizes.unwrap_or_default();
    if domain.is_square() && sizes.len() != 1 {
        let message =
            format!("`{keyword}` takes one size, the order of the matrix: `var {name}: {keyword}(n);`");
        return Err(cursor.extent_since(start).error(message));
    }
    if sizes.len() > 2 {
        let message =
            format!("a variable has at most two sizes: `{keyword}`, `{keyword}(n)` or `{keyword}(m, n)`");
        return Err(cursor.extent_since(start).error(message));
    }
    if count.is_some() && cursor.at_word("adapts") {
        return Err(cursor.error("an array of variables cannot adapt; declare one matrix, whose parts can"));
    }
    let rule = cursor.at_word("adapts").then(|| rule(cursor, &name, domain)).transpose()?;
    Ok(Variable { name, count, domain, sizes, rule })
}

fn rule(cursor: &mut Cursor, name: &Ident, domain: Domain) -> Result<Rule> {
    if !matches!(domain, Domain::Real | Domain::Nonneg) {
        let keyword = domain.name();
        return Err(cursor
            .error(format!("only `real` and `nonneg` variables can adapt, but `{name}` is `{keyword}`")));
    }
    cursor.skip(1);
    let node = Node::Name { name: name.clone(), is_declared: Cell::new(false) };
    let mut part = Expr { extent: name.span().into(), node };
    if let Some(brackets) = cursor.eat_group(Delimiter::Bracket) {
        let node = Node::Index(Box::new(part), rust::subscripts(&brackets)?);
        part = Expr { extent: brackets.span().into(), node };
    }
    if !cursor.eat_word("to") {
        return Err(
            cursor.error("expected `to`, as in `adapts to z;` or `adapts [t] to z[0..t] for t in 0..n;`")
        );
    }
    let mut sources = vec![expression(cursor)?];
    while cursor.eat_symbol(",") {
        sources.push(expression(cursor)?);
    }
    Ok(Rule { part, sources, clauses: cursor.nested(rust::clauses)? })
}

fn domain(cursor: &mut Cursor) -> Result<Domain> {
    if let Some(domain) = Domain::ALL.into_iter().find(|domain| cursor.eat_word(domain.name())) {
        return Ok(domain);
    }
    let word = cursor.word(0).map(ToString::to_string).unwrap_or_default();
    Err(cursor.error(match spelling::suggest(&word, spelling::DOMAINS) {
        Some(keyword) => format!("unknown domain `{word}`: write `{keyword}`"),
        None => "expected a domain: `real`, `nonneg`, `binary`, `integer`, `symmetric` or `psd`".to_owned(),
    }))
}

pub fn uncertain(cursor: &mut Cursor) -> Result<Uncertain> {
    cursor.skip(1);
    let name = cursor.expect_name("uncertain mu in [0, 1];")?;
    let mut sizes = Vec::new();
    if let Some(brackets) = cursor.eat_group(Delimiter::Bracket) {
        sizes = rust::list(&brackets)?;
        if !matches!(sizes.len(), 1 | 2) {
            let message =
                format!("a parameter has at most two sizes: `{name}`, `{name}[k]` or `{name}[m, n]`");
            return Err(syn::Error::new(brackets.span(), message));
        }
    }
    if !cursor.eat_word("in") {
        let message =
            format!("expected `in`, as in `uncertain {name} in [0, 1];` or `uncertain {name}[k] in [0, 1];`");
        return Err(cursor.error(message));
    }
    let set = set(cursor)?;
    let nominal = cursor.eat_word("nominal").then(|| expression(cursor)).transpose()?;
    Ok(Uncertain { name, sizes, set, nominal })
}

pub fn named_expression(cursor: &mut Cursor) -> Result<Let> {
    const USAGE: &str = "let C = d0 + mu * d1;";
    cursor.skip(1);
    let name = cursor.expect_name(USAGE)?;
    cursor.expect_symbol("=", USAGE)?;
    let start = cursor.position();
    let value = expression(cursor)?;
    let rust_value = rust::expression(cursor.since(start)).ok();
    Ok(Let { name, value, rust_value, is_used_by_rust: Cell::new(false) })
}

pub fn objective(cursor: &mut Cursor, sense: Sense) -> Result<Objective> {
    let keyword = cursor.span().into();
    cursor.skip(1);
    Ok(Objective { keyword, sense, value: expression(cursor)? })
}

pub fn solution_type(cursor: &mut Cursor) -> Result<syn::Path> {
    cursor.skip(1);
    let start = cursor.position();
    cursor.skip_until(|cursor| cursor.at_symbol(";"));
    match rust::expression(cursor.since(start)).as_ref().map(crate::syntax::ungrouped) {
        Ok(syn::Expr::Path(name)) => Ok(name.path.clone()),
        _ => Err(cursor
            .extent_since(start)
            .error("expected a type declared with `solution!`, as in `solution Plan;`")),
    }
}

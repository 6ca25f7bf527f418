//! Rust code runs while the model is built, so it cannot use variables or parameters.

use proc_macro2::{Ident, Spacing, TokenStream, TokenTree};
use syn::visit::{self, Visit};

use super::Checker;
use super::scope::Meaning;
use crate::syntax::{Bindings, Call};

/// Names of Rust functions and methods, and how a model says the same.
const SPELLINGS: [(&[&str], &str); 13] = [
    (&["trace", "Tr"], "write `tr(X)`"),
    (&["transpose", "t", "T"], "write `X^T`"),
    (
        &["max", "min", "sqrt", "exp", "ln"],
        "a function stands before its argument, as in `max(x)`, `sqrt(x)` or `log(x)`",
    ),
    (&["square", "powi", "powf", "pow"], "write `x^2` or `x^p`"),
    (&["det", "determinant", "logdet"], "write `log_det(X)`"),
    (&["multiply", "component_mul"], "write `A .* B`"),
    (&["dot", "inner"], "write `<a, b>`"),
    (&["norm", "norm2", "magnitude"], "write `norm(x)`"),
    (&["abs", "norm1"], "write `abs(x)`, or `norm(x, 1)` for the 1-norm"),
    (&["sum", "iter"], "write `sum(x)` or `sum(x[i] for i in 0..n)`"),
    (&["diagonal", "diagm"], "write `diag(X)`"),
    (&["row", "column"], "write `X[i, ..]` for a row and `X[.., j]` for a column"),
    (&["len", "nrows", "ncols"], "use the size that it was declared with"),
];

impl Checker<'_, '_> {
    /// Whether Rust cannot run `code`, because it names something of the model's.
    pub(super) fn uses_model(&self, code: &syn::Expr) -> bool {
        free_names(code).any(|(name, _)| {
            matches!(self.scope.meaning(&name), Some(Meaning::Expression(_) | Meaning::Array(_)))
        })
    }

    /// Whether a call may be of a function that the user has added, and is no known slip.
    pub(super) fn may_be_function(&self, call: &Call) -> bool {
        let is_slip = SPELLINGS.iter().any(|(names, _)| names.iter().any(|known| call.name == known));
        call.path.is_some()
            || !(is_slip
                || matches!(self.scope.meaning(&call.name), Some(Meaning::Expression(_) | Meaning::Array(_))))
    }

    pub(super) fn rust(&mut self, code: &syn::Expr) {
        for (name, callee) in free_names(code) {
            match self.scope.meaning(&name) {
                Some(Meaning::Expression(_) | Meaning::Array(_)) => {
                    let advice = advice(&name, callee.as_ref());
                    self.refuse(
                        name.span(),
                        format!("`{name}` belongs to the model, so Rust code cannot use it; {advice}"),
                    );
                    return;
                }
                Some(Meaning::Arithmetic(_, number)) => self.scope.use_in_rust(number),
                Some(Meaning::Data | Meaning::LoopVariable) | None => {}
            }
        }
    }
}

/// Each name that `code` does not bind itself, with the function that it is passed to.
fn free_names(code: &syn::Expr) -> impl Iterator<Item = (Ident, Option<Ident>)> {
    let (mut mentions, mut bound) = (Mentions::default(), Bindings::default());
    mentions.visit_expr(code);
    bound.visit_expr(code);
    mentions.found.into_iter().filter(move |(name, _)| !bound.0.contains(name))
}

fn advice(name: &Ident, callee: Option<&Ident>) -> String {
    let Some(callee) = callee else {
        return "indices, sizes, iterators, conditions and `{ ... }` take data only".to_owned();
    };
    if callee == name {
        return format!("write `{name}[i]` for an entry, or `{name} * (...)` for a product");
    }
    let known = SPELLINGS.iter().find(|(names, _)| names.iter().any(|known| callee == known));
    known
        .map_or("a function of the model stands by itself, as in `sum_squares(x)`, with no method or cast after it", |(_, advice)| advice)
        .to_owned()
}

/// Collects each plain name, with the innermost function or method that it is passed to.
#[derive(Default)]
struct Mentions {
    found: Vec<(Ident, Option<Ident>)>,
    callee: Option<Ident>,
}

impl Mentions {
    fn within(&mut self, callee: Option<&Ident>, visit: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.callee, callee.cloned());
        visit(self);
        self.callee = outer;
    }

    /// A macro's input has no known grammar. Fields, methods and paths are told apart by punctuation.
    fn scan(&mut self, tokens: TokenStream) {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        let punct = |position: Option<usize>| match tokens.get(position?)? {
            TokenTree::Punct(punct) => Some((punct.as_char(), punct.spacing())),
            _ => None,
        };
        for (position, token) in tokens.iter().enumerate() {
            let follows_range = punct(position.checked_sub(2)) == Some(('.', Spacing::Joint));
            let is_qualified =
                matches!(punct(position.checked_sub(1)), Some(('.' | ':', _))) && !follows_range;
            match token {
                TokenTree::Group(group) => self.scan(group.stream()),
                TokenTree::Ident(name)
                    if !is_qualified && !matches!(punct(Some(position + 1)), Some((':' | '!', _))) =>
                {
                    self.found.push((name.clone(), None));
                }
                _ => {}
            }
        }
    }
}

impl Visit<'_> for Mentions {
    fn visit_expr_path(&mut self, path: &syn::ExprPath) {
        self.found.extend(path.path.get_ident().map(|name| (name.clone(), self.callee.clone())));
    }

    fn visit_expr_call(&mut self, call: &syn::ExprCall) {
        let callee = match &*call.func {
            syn::Expr::Path(function) => function.path.segments.last().map(|segment| &segment.ident),
            _ => None,
        };
        self.within(callee, |mentions| visit::visit_expr_call(mentions, call));
    }

    fn visit_expr_method_call(&mut self, call: &syn::ExprMethodCall) {
        self.within(Some(&call.method), |mentions| visit::visit_expr_method_call(mentions, call));
    }

    fn visit_expr_field(&mut self, access: &syn::ExprField) {
        let field = if let syn::Member::Named(name) = &access.member { Some(name) } else { None };
        self.within(field, |mentions| visit::visit_expr_field(mentions, access));
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.scan(call.tokens.clone());
    }
}

//! The user's Rust code: borrowed in place, with its indexing and its index arithmetic checked.

use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote_spanned};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};

use super::{Expander, hygienic, quiet};
use crate::syntax::{literal_integer, ungrouped};

impl Expander {
    /// The code, with each `a[i]` turned into a lookup that fails the model in place of a panic.
    pub(super) fn rust(&mut self, code: &syn::Expr) -> TokenStream {
        let mut code = bare(code).clone();
        CheckedIndexing { expander: self, is_enabled: true }.visit_expr_mut(&mut code);
        self.respan(code.into_token_stream())
    }

    pub(super) fn borrowed(&mut self, code: &syn::Expr) -> TokenStream {
        use syn::Expr::{Call, Field, Lit, Macro, MethodCall, Path};
        let tokens = self.rust(code);
        let span = bare(code).span();
        match bare(code) {
            // With `&` on the user's span, a type error underlines all of the user's tokens.
            Call(_) | Field(_) | Lit(_) | Macro(_) | MethodCall(_) | Path(_) => {
                quote_spanned!(span=> &#tokens)
            }
            _ => hygienic!(at span => &(#tokens)),
        }
    }

    /// The numbered items of a loop. A place is not moved from, unless it stands in braces.
    pub(super) fn items(&mut self, iterator: &syn::Expr) -> TokenStream {
        let span = iterator.span();
        let items = if is_place(ungrouped(iterator)) {
            let place = self.borrowed(iterator);
            hygienic!(at span => (&&&&__sdp_support::Probe(#place)).items())
        } else {
            self.rust(iterator)
        };
        hygienic!(at span => __sdp_support::numbered(#items))
    }

    /// A value to hand over. A place is cloned, by a method call so that references are followed.
    pub(super) fn owned(&mut self, code: &syn::Expr) -> TokenStream {
        let value = self.rust(code);
        if is_place(bare(code)) { hygienic!(at code.span() => (#value).clone()) } else { value }
    }

    /// A Rust `let`. A place is copied if it can be, and otherwise borrowed.
    pub(super) fn bind(&mut self, name: &Ident, code: &syn::Expr) -> TokenStream {
        let (prelude, value) = if is_place(bare(code)) {
            let place = self.borrowed(code);
            (hygienic!(let __sdp_place = #place;), hygienic!((&&__sdp_support::Probe(__sdp_place)).alias()))
        } else {
            (TokenStream::new(), self.rust(code))
        };
        let name = self.add_binding(name);
        hygienic!(#prelude let #name = #value; let _ = &#name;)
    }

    /// Brings a Rust binding into scope. A mathematician's capitals must not raise a lint.
    pub(super) fn add_binding(&mut self, name: &Ident) -> Ident {
        if !name.to_string().chars().any(char::is_uppercase) {
            return name.clone();
        }
        self.quiet_bindings.push(name.clone());
        quiet(name)
    }

    /// Gives each mention of a quiet binding the hygiene of its declaration.
    pub(super) fn respan(&self, tokens: TokenStream) -> TokenStream {
        if self.quiet_bindings.is_empty() {
            return tokens;
        }
        let respan = |token| match token {
            TokenTree::Ident(name) if self.quiet_bindings.contains(&name) => quiet(&name).into(),
            TokenTree::Group(group) => {
                let mut respanned = Group::new(group.delimiter(), self.respan(group.stream()));
                respanned.set_span(group.span());
                TokenTree::from(respanned)
            }
            other => other,
        };
        tokens.into_iter().map(respan).collect()
    }

    /// An integer of any type, or arithmetic on such, as an `i128`.
    pub(super) fn integer(&mut self, code: &syn::Expr) -> TokenStream {
        if let Some(literal) = literal_integer(code) {
            return hygienic!((#literal));
        }
        let exact = self.exact(code);
        if !is_arithmetic(code) {
            return hygienic!(#exact.saturated());
        }
        let value = self.unwrap(hygienic!(#exact.value()));
        hygienic!((#value))
    }

    /// As [`Self::integer`], as a `usize`.
    pub(super) fn size(&mut self, code: &syn::Expr) -> TokenStream {
        let exact = self.exact(code);
        self.unwrap(hygienic!(#exact.size()))
    }

    /// Arithmetic that neither wraps nor panics, and that mixes integer types.
    fn exact(&mut self, code: &syn::Expr) -> TokenStream {
        if let Some(literal) = literal_integer(code) {
            return hygienic!(__sdp_support::Exact::new(&#literal));
        }
        match ungrouped(code) {
            syn::Expr::Binary(binary) if is_arithmetic(code) => {
                let left = self.exact(&binary.left);
                let operator = binary.op;
                let right = self.exact(&binary.right);
                hygienic!((#left #operator #right))
            }
            syn::Expr::Unary(negation) if is_arithmetic(code) => {
                let operand = self.exact(&negation.expr);
                hygienic!((-#operand))
            }
            operand => {
                let span = operand.span();
                let operand = self.borrowed(operand);
                hygienic!(at span => __sdp_support::Exact::new(#operand))
            }
        }
    }

    /// The key of a lookup: as written, except that arithmetic is done exactly.
    fn key(&mut self, code: &syn::Expr) -> TokenStream {
        match ungrouped(code) {
            syn::Expr::Tuple(tuple) => {
                let parts = tuple.elems.iter().map(|part| self.key(part));
                hygienic!(at code.span() => (#(#parts,)*))
            }
            _ if is_arithmetic(code) => {
                let exact = self.exact(code);
                self.unwrap(hygienic!(#exact.position()))
            }
            _ => self.rust(code),
        }
    }

    /// A `Result` with a pointer to the item.
    pub(super) fn try_lookup(&mut self, indexing: &syn::ExprIndex) -> TokenStream {
        let (container, key) = (self.borrowed(&indexing.expr), self.key(&indexing.index));
        hygienic!(at indexing.expr.span() => (&&&__sdp_support::Probe(#container)).container().robust_sdp_entry(#key))
    }

    fn lookup(&mut self, indexing: &syn::ExprIndex) -> TokenStream {
        let entry = self.try_lookup(indexing);
        let entry = self.unwrap(entry);
        hygienic!(at indexing.expr.span() => (*#entry))
    }
}

struct CheckedIndexing<'a> {
    expander: &'a mut Expander,
    /// Off inside closures and blocks, which are left as Rust means them.
    is_enabled: bool,
}

impl VisitMut for CheckedIndexing<'_> {
    fn visit_expr_mut(&mut self, code: &mut syn::Expr) {
        match code {
            syn::Expr::Index(indexing)
                if self.is_enabled && !matches!(ungrouped(&indexing.index), syn::Expr::Range(_)) =>
            {
                *code = syn::Expr::Verbatim(self.expander.lookup(indexing));
            }
            // rustc ignores invisible delimiters in the output of a procedural macro.
            syn::Expr::Group(group) => {
                self.visit_expr_mut(&mut group.expr);
                let inner = &group.expr;
                *code = syn::Expr::Verbatim(hygienic!((#inner)));
            }
            syn::Expr::Closure(_) | syn::Expr::Block(_) | syn::Expr::Async(_) | syn::Expr::Const(_) => {
                let was_enabled = std::mem::replace(&mut self.is_enabled, false);
                visit_mut::visit_expr_mut(self, code);
                self.is_enabled = was_enabled;
            }
            _ => visit_mut::visit_expr_mut(self, code),
        }
    }
}

/// The code without the parentheses or braces around it, which would raise lints and move data.
fn bare(code: &syn::Expr) -> &syn::Expr {
    match ungrouped(code) {
        code @ syn::Expr::Block(syn::ExprBlock { label: None, block, .. }) => match &block.stmts[..] {
            [syn::Stmt::Expr(inner, None)] => bare(inner),
            _ => code,
        },
        code => code,
    }
}

fn is_place(code: &syn::Expr) -> bool {
    matches!(
        code,
        syn::Expr::Path(_)
            | syn::Expr::Field(_)
            | syn::Expr::Index(_)
            | syn::Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), .. })
    )
}

fn is_arithmetic(code: &syn::Expr) -> bool {
    use syn::BinOp::{Add, Div, Mul, Rem, Sub};
    matches!(
        ungrouped(code),
        syn::Expr::Binary(syn::ExprBinary { op: Add(_) | Sub(_) | Mul(_) | Div(_) | Rem(_), .. })
            | syn::Expr::Unary(syn::ExprUnary { op: syn::UnOp::Neg(_), .. })
    )
}

//! Functions of the model, as calls of the builder.

use proc_macro2::{Ident, Span, TokenStream};
use quote::ToTokens;

use super::{Expander, hygienic};
use crate::syntax::{Call, Clause, Expr, Method, Node};

impl Expander {
    pub(super) fn call(&mut self, call: &Call) -> TokenStream {
        let Ok((method, operands, clauses)) = call.resolved() else { unreachable!("the checker refuses it") };
        // One cone for the whole sum is smaller, and better scaled, than a norm inside a square.
        if let Some(Node::Call(base)) = call.squared().map(|base| &base.node)
            && let Ok((Method::Listed("NORM", _), [argument], _)) = base.resolved()
        {
            return self.method("sum_squares", &[argument]);
        }
        let operands: Vec<&Expr> = operands.iter().collect();
        match method {
            Method::Listed(name @ ("MAXIMUM" | "MINIMUM"), _) => {
                let method = Ident::new(&name.to_lowercase(), Span::mixed_site());
                let list = self.listed(&operands, clauses);
                hygienic!(({ let __sdp_arguments = #list; __sdp_builder.#method(__sdp_arguments) }))
            }
            Method::Listed(name, _) => self.method(&name.to_lowercase(), &operands),
            Method::Power => self.method("power", &operands),
            Method::QuadForm => self.method("quad_form", &operands),
            Method::Kron => {
                let runtime = self.runtime.clone();
                let operands = operands.iter().map(|operand| self.expression(operand));
                hygienic!(#runtime::kron(#(#operands),*))
            }
            Method::User => {
                let callee =
                    call.path.as_ref().map_or_else(|| call.name.to_token_stream(), ToTokens::to_token_stream);
                let callee = self.respan(callee);
                let list = self.listed(&operands, clauses);
                hygienic!(at call.name.span() => ({
                    let __sdp_arguments = #list;
                    __sdp_support::apply(__sdp_builder, &#callee, __sdp_arguments)
                }))
            }
        }
    }

    pub(super) fn method(&mut self, name: &str, operands: &[&Expr]) -> TokenStream {
        let operands = operands.iter().map(|operand| self.expression(operand)).collect();
        method_on(name, operands)
    }

    /// A `Vec` of the operands, repeated over the `clauses`.
    fn listed(&mut self, operands: &[&Expr], clauses: &[Clause]) -> TokenStream {
        let loops = self.clauses(clauses, &|expander| {
            let collect = expander.unwrap(hygienic!(__sdp_support::collect(&mut __sdp_list, __sdp_argument)));
            let operands = operands.iter().map(|operand| expander.expression(operand));
            hygienic!(#(let __sdp_argument = #operands; #collect;)*)
        });
        hygienic!({ let mut __sdp_list = __sdp_support::no_arguments(); #loops __sdp_list })
    }
}

/// The operands may need the builder too, so they are formed first.
pub(super) fn method_on(name: &str, operands: Vec<TokenStream>) -> TokenStream {
    let method = Ident::new(name, Span::mixed_site());
    let positions = (0..operands.len()).map(syn::Index::from);
    hygienic!(({ let __sdp_arguments = (#(#operands,)*); __sdp_builder.#method(#(__sdp_arguments.#positions),*) }))
}

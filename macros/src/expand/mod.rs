//! From a checked syntax tree to calls of the runtime's builder.
//!
//! A model becomes one labelled block of plain statements and `for` loops. A failure breaks out
//! of the block. There are no closures, so the user's own `?` returns from the user's function.

mod call;
mod expression;
mod rust;
mod set;
mod solution;
mod statement;

use proc_macro2::{Ident, Span, TokenStream};
use quote::format_ident;
use syn::ext::IdentExt;

pub use self::solution::solution_struct;
use crate::syntax::Model;

/// As `quote!`, for tokens whose local names and labels cannot meet the user's.
macro_rules! hygienic {
    (at $span:expr => $($tokens:tt)*) => { quote::quote_spanned!($crate::expand::quiet_span($span)=> $($tokens)*) };
    ($($tokens:tt)*) => { quote::quote_spanned!(proc_macro2::Span::mixed_site()=> $($tokens)*) };
}
use hygienic;

/// A span that errors still point to, but that lints take for the macro's and leave alone.
fn quiet_span(span: Span) -> Span {
    Span::mixed_site().located_at(span)
}

fn quiet(name: &Ident) -> Ident {
    let mut name = name.clone();
    name.set_span(quiet_span(name.span()));
    name
}

/// The local that holds a declared name's expression. The prefix avoids constants in scope.
fn local(name: &Ident) -> Ident {
    format_ident!("__sdp_named_{}", name, span = quiet_span(name.span()))
}

/// A name as the runtime knows it.
fn text_of(name: &Ident) -> String {
    name.unraw().to_string()
}

pub fn model(model: &Model, runtime: TokenStream) -> TokenStream {
    let (items, solution_type) = solution::for_model(model, &runtime);
    let mut expander = Expander { runtime, quiet_bindings: Vec::new(), arrays: Vec::new() };
    let statements = expander.statements(&model.statements);
    let runtime = expander.runtime;
    hygienic!({
        // Unlike `$crate`, this name can take any span, so type errors can point at the user's tokens.
        use #runtime::macro_support::{self as __sdp_support, methods::*};
        '__sdp_model: {
            let __sdp_builder = &mut #runtime::ModelBuilder::new();
            #statements
            {
                #items
                __sdp_support::finish::<#solution_type>(__sdp_builder)
            }
        }
    })
}

struct Expander {
    /// The path of the runtime crate.
    runtime: TokenStream,
    /// The Rust bindings in scope whose names are not snake case, and so were given quiet spans.
    quiet_bindings: Vec<Ident>,
    /// The arrays of variables so far.
    arrays: Vec<Ident>,
}

impl Expander {
    /// The value of a `Result`; an error gets its place and ends the model.
    fn unwrap(&self, result: TokenStream) -> TokenStream {
        hygienic! {
            match #result {
                ::core::result::Result::Ok(__sdp_value) => __sdp_value,
                ::core::result::Result::Err(__sdp_error) => {
                    break '__sdp_model ::core::result::Result::Err(__sdp_builder.locate(__sdp_error))
                }
            }
        }
    }
}

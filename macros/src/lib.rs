//! The procedural macros behind `robust_sdp!` and `solution!`. Depend on `robust-sdp` instead.
//!
//! A model is parsed into a syntax tree, checked, and expanded to calls of the runtime's builder.
//! Both macros are reached through `macro_rules!` fronts, which put the path of the runtime crate
//! before the user's tokens.

mod check;
mod diagnostics;
mod expand;
#[cfg(test)]
mod fuzz;
mod location;
mod manual;
mod parse;
mod syntax;

use proc_macro2::{TokenStream, TokenTree};

use crate::diagnostics::Diagnostics;

/// Expands a model. Called by `robust_sdp!`.
#[proc_macro]
pub fn model(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let (runtime, tokens) = split_runtime_path(input.into());
    let mut diagnostics = Diagnostics::default();
    let model = parse::model(tokens, &mut diagnostics);
    check::model(&model, &mut diagnostics);
    diagnostics.into_compile_errors().unwrap_or_else(|| expand::model(&model, runtime)).into()
}

/// Expands the declaration of a named solution. Called by `solution!`.
#[proc_macro]
pub fn solution(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let (runtime, tokens) = split_runtime_path(input.into());
    match parse::solution_struct(tokens) {
        Ok(declaration) => expand::solution_struct(&declaration, &runtime).into(),
        Err(error) => error.into_compile_error().into(),
    }
}

/// Splits `$crate; rest` at the semicolon.
/// The text of a page of the manual, for a `doc` attribute.
#[doc(hidden)]
#[proc_macro]
pub fn manual_page(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let path = syn::parse_macro_input!(input as syn::LitStr);
    match manual::page(&path.value()) {
        Ok(text) => quote::quote!(#text).into(),
        Err(error) => syn::Error::new(path.span(), error).into_compile_error().into(),
    }
}

fn split_runtime_path(input: TokenStream) -> (TokenStream, TokenStream) {
    let mut tokens = input.into_iter();
    let is_semicolon = |token: &TokenTree| matches!(token, TokenTree::Punct(punct) if punct.as_char() == ';');
    let runtime = tokens.by_ref().take_while(|token| !is_semicolon(token)).collect();
    (runtime, tokens.collect())
}

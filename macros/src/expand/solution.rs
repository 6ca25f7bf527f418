//! The struct that a solution comes back as.

use proc_macro2::{Ident, Span, TokenStream};
use syn::spanned::Spanned;

use super::{hygienic, quiet, text_of};
use crate::syntax::{Model, SolutionField, SolutionStruct, StatementKind, Variable};

/// The type of a variable's field, by its number of axes.
const FIELD_TYPES: [&str; 6] =
    ["f64", "DVector<f64>", "DMatrix<f64>", "Vec<f64>", "Vec<DVector<f64>>", "Vec<DMatrix<f64>>"];

/// The items that define or check a model's solution type, and the path of that type.
pub(super) fn for_model(model: &Model, runtime: &TokenStream) -> (TokenStream, TokenStream) {
    let mut variables = Vec::new();
    let mut named = None;
    for statement in &model.statements {
        match &statement.kind {
            StatementKind::Variable(variable) => variables.push(variable),
            StatementKind::Solution(path) => named = Some(path),
            _ => {}
        }
    }
    if let Some(path) = named {
        return (check_fields(path, &variables), hygienic!(#path));
    }
    let name = Ident::new("ModelSolution", Span::mixed_site());
    let field = |variable: &&Variable| SolutionField {
        attributes: Vec::new(),
        visibility: syn::Visibility::Public(syn::token::Pub::default()),
        name: variable.name.clone(),
        value_type: syn::Type::Verbatim(field_type(variable.axes(), runtime)),
    };
    let declaration = SolutionStruct {
        attributes: Vec::new(),
        visibility: syn::Visibility::Inherited,
        name: name.clone(),
        fields: variables.iter().map(field).collect(),
    };
    (solution_struct(&declaration, runtime), hygienic!(#name))
}

fn field_type(axes: usize, runtime: &TokenStream) -> TokenStream {
    match axes {
        0 => hygienic!(::core::primitive::f64),
        1 => hygienic!(#runtime::nalgebra::DVector<::core::primitive::f64>),
        2 => hygienic!(#runtime::nalgebra::DMatrix<::core::primitive::f64>),
        _ => {
            let member = field_type(axes - 3, runtime);
            hygienic!(#runtime::macro_support::Vec<#member>)
        }
    }
}

/// Constants that fail to compile unless the fields of `path` are exactly the `variables`.
fn check_fields(path: &syn::Path, variables: &[&Variable]) -> TokenStream {
    let type_name = path.segments.last().map(|segment| segment.ident.to_string()).unwrap_or_default();
    let fields = hygienic!(at path.span() => <#path as __sdp_support::DeclaredSolution>::DECLARED);
    let names: Vec<String> = variables.iter().map(|variable| text_of(&variable.name)).collect();
    let present = variables.iter().zip(&names).map(|(variable, name)| {
        let axes = variable.axes();
        let field = format!("`pub {name}: {}`", FIELD_TYPES[variable.axes()]);
        let missing = format!("`{type_name}` has no field for the variable `{name}`; add {field}");
        let mistyped = format!("the field `{name}` of `{type_name}` has the wrong type; write {field}");
        hygienic! { at variable.name.span() =>
            const _: () = __sdp_support::expect_field(#fields, #name, #axes, #missing, #mistyped);
        }
    });
    hygienic! { at path.span() =>
        #(#present)*
        const _: () = __sdp_support::expect_no_other_fields(#fields, &[#(#names),*]);
    }
}

pub fn solution_struct(declaration: &SolutionStruct, runtime: &TokenStream) -> TokenStream {
    let SolutionStruct { attributes, visibility, name, fields } = declaration;
    let names: Vec<Ident> = fields.iter().map(|field| quiet(&field.name)).collect();
    let texts: Vec<String> = names.iter().map(text_of).collect();
    let types: Vec<_> = fields.iter().map(|field| &field.value_type).collect();
    let definitions = fields.iter().zip(&names).map(|(field, name)| {
        let SolutionField { attributes, visibility, value_type, .. } = field;
        hygienic!(#(#attributes)* #visibility #name: #value_type)
    });
    let type_name = text_of(name);
    let if_extra = texts.iter().map(|field| {
        format!(
            "the model has no variable for the field `{field}` of `{type_name}`; declare one, or \
            remove the field"
        )
    });
    hygienic! {
        #(#attributes)*
        #[derive(::core::clone::Clone)]
        #visibility struct #name {
            #(#definitions,)*
            __sdp_solution: #runtime::Solution,
        }

        impl #runtime::SolutionType for #name {
            const FIELDS: &'static [&'static str] = &[#(#texts),*];

            fn from_solution(__sdp_solution: #runtime::Solution) -> #runtime::Result<Self> {
                ::core::result::Result::Ok(Self { #(#names: <#types as #runtime::macro_support::FieldType>::read(&__sdp_solution, #texts)?,)* __sdp_solution })
            }

            fn solution(&self) -> &#runtime::Solution {
                &self.__sdp_solution
            }

            fn write_point(&self, __sdp_point: &mut #runtime::Point) {
                #(<#types as #runtime::macro_support::FieldType>::write(&self.#names, __sdp_point, #texts);)*
            }
        }

        impl #runtime::macro_support::DeclaredSolution for #name {
            const DECLARED: &'static [#runtime::macro_support::Field] =
                &[#(#runtime::macro_support::Field::new::<#types>(#texts, #if_extra)),*];
        }

        #runtime::__serialize_solution!(#name);

        impl ::core::ops::Deref for #name {
            type Target = #runtime::Solution;

            fn deref(&self) -> &#runtime::Solution {
                &self.__sdp_solution
            }
        }

        impl ::core::fmt::Display for #name {
            fn fmt(&self, __sdp_formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                ::core::fmt::Display::fmt(&self.__sdp_solution, __sdp_formatter)
            }
        }

        impl ::core::fmt::Debug for #name {
            fn fmt(&self, __sdp_formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                __sdp_formatter.debug_struct(#type_name) #(.field(#texts, &self.#names))* .finish_non_exhaustive()
            }
        }
    }
}

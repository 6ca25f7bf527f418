//! A call, and the function of the model that its spelling stands for.

use std::cell::Cell;

use proc_macro2::Ident;
use robust_sdp_rules::{Signature, built_in};

use super::{Clause, Expr, Node};

pub struct Call {
    /// The last segment of the path, and the whole path if it has more.
    pub name: Ident,
    pub path: Option<syn::Expr>,
    /// The call as Rust reads it, if it can.
    pub rust: Option<syn::Expr>,
    /// The arguments as the model reads them, if it can.
    pub arguments: syn::Result<Arguments>,
    /// The checker sets it if Rust cannot make the call, because an argument belongs to the model.
    pub is_model: Cell<bool>,
}

/// `values`, repeated over `clauses`.
pub struct Arguments {
    pub values: Vec<Expr>,
    pub clauses: Vec<Clause>,
}

#[derive(Clone, Copy)]
pub enum Method {
    /// The name of its constant among the signatures.
    Listed(&'static str, Signature),
    Power,
    QuadForm,
    Kron,
    User,
}

impl Call {
    pub fn is_built_in(&self) -> bool {
        !matches!(self.method_named(&self.name.to_string()), Method::User)
    }

    fn method_named(&self, name: &str) -> Method {
        match name {
            _ if self.path.is_some() => Method::User,
            "power" => Method::Power,
            "quad_form" => Method::QuadForm,
            "kron" => Method::Kron,
            _ => {
                let listed = built_in::ALL.iter().find(|(constant, _)| constant.to_lowercase() == name);
                listed.map_or(Method::User, |&(constant, signature)| Method::Listed(constant, signature))
            }
        }
    }

    /// The function, its operands and their clauses.
    pub fn resolved(&self) -> syn::Result<(Method, &[Expr], &[Clause])> {
        let Arguments { values, clauses } = self.arguments.as_ref().map_err(Clone::clone)?;
        let name = self.name.to_string();
        let (name, operands) = match (name.as_str(), &values[..]) {
            _ if self.path.is_some() => (name, &values[..]),
            ("max" | "min", _) if values.len() > 1 || !clauses.is_empty() => (name + "imum", &values[..]),
            ("norm", [_, kind]) => match &kind.node {
                Node::Number(1.0) => (name + "1", &values[..1]),
                Node::Number(2.0) => (name, &values[..1]),
                Node::Name { name: word, .. } if word == "inf" => (name + "_inf", &values[..1]),
                _ => {
                    return Err(kind
                        .extent
                        .error("the norms are `norm(x)`, `norm(x, 1)` and `norm(x, inf)`"));
                }
            },
            _ => (name, &values[..]),
        };
        match self.method_named(&name) {
            method @ (Method::Listed("MAXIMUM" | "MINIMUM", _) | Method::User) => {
                Ok((method, operands, clauses))
            }
            method if clauses.is_empty() => Ok((method, operands, clauses)),
            _ => Err(syn::Error::new(
                self.name.span(),
                format!("`{name}` takes no `for`; only `sum`, `max` and `min` do"),
            )),
        }
    }

    /// The base, if this is the model's `base^2`.
    pub fn squared(&self) -> Option<&Expr> {
        match self.resolved() {
            Ok((Method::Power, [base, Expr { node: Node::Number(2.0), .. }], _)) if self.is_model.get() => {
                Some(base)
            }
            _ => None,
        }
    }
}

//! The syntax tree of a model. Rust code inside the model is held as `syn` trees.

mod call;

use std::cell::Cell;

use proc_macro2::Ident;
use syn::visit::Visit;

pub use self::call::{Arguments, Call, Method};
use crate::diagnostics::Extent;

pub struct Model {
    pub statements: Vec<Statement>,
    /// False if a statement failed to parse, in which case nothing is reported as missing.
    pub is_complete: bool,
}

pub struct Statement {
    pub source: Source,
    pub kind: StatementKind,
}

/// A statement as the user wrote it, for run-time errors. Of a loop, only the header.
pub struct Source {
    pub text: String,
    pub file: String,
    pub line: u32,
}

pub enum StatementKind {
    Variable(Variable),
    Uncertain(Uncertain),
    Let(Let),
    Objective(Objective),
    Solution(syn::Path),
    Constraint(Constraint),
    SubjectTo(Vec<Statement>),
    /// A `for` or an `if`; only the latter can have an `else` branch.
    Nested {
        clause: Clause,
        body: Vec<Statement>,
        otherwise: Vec<Statement>,
    },
}

pub struct Variable {
    pub name: Ident,
    /// The length, if it is an array of variables.
    pub count: Option<syn::Expr>,
    pub domain: Domain,
    pub sizes: Vec<syn::Expr>,
    pub rule: Option<Rule>,
}

/// `adapts [part] to sources`, repeated over `clauses`.
pub struct Rule {
    /// The variable's name, with any subscripts.
    pub part: Expr,
    pub sources: Vec<Expr>,
    pub clauses: Vec<Clause>,
}

impl Variable {
    /// 0 for a scalar, 1 for a vector and 2 for a matrix; 3 more for an array of them.
    pub fn axes(&self) -> usize {
        let own = if self.domain.is_square() { 2 } else { self.sizes.len() };
        if self.count.is_some() { own + 3 } else { own }
    }
}

#[derive(Clone, Copy)]
pub enum Domain {
    Real,
    Nonneg,
    Binary,
    Integer,
    Symmetric,
    Psd,
}

impl Domain {
    pub const ALL: [Self; 6] =
        [Self::Real, Self::Nonneg, Self::Binary, Self::Integer, Self::Symmetric, Self::Psd];

    /// The keyword, which is also the name of the runtime's constructor.
    pub fn name(self) -> &'static str {
        match self {
            Self::Real => "real",
            Self::Nonneg => "nonneg",
            Self::Binary => "binary",
            Self::Integer => "integer",
            Self::Symmetric => "symmetric",
            Self::Psd => "psd",
        }
    }

    pub fn is_square(self) -> bool {
        matches!(self, Self::Symmetric | Self::Psd)
    }
}

pub struct Uncertain {
    pub name: Ident,
    pub sizes: Vec<syn::Expr>,
    pub set: Set,
    pub nominal: Option<Expr>,
}

pub enum Set {
    Interval {
        lower: Expr,
        upper: Expr,
    },
    Ball {
        radius: Expr,
        center: Option<Expr>,
    },
    Budget {
        budget: Expr,
    },
    Ellipsoid {
        center: Expr,
        shape: Expr,
    },
    Polytope {
        normals: Expr,
        limits: Expr,
    },
    Spectral {
        radius: Expr,
    },
    /// The hull of one piece of data that holds all the scenarios.
    HullOfTable(Expr),
    /// The hull of `scenarios`, repeated over `clauses`.
    Hull {
        scenarios: Vec<Expr>,
        clauses: Vec<Clause>,
    },
    Intersection(Box<Set>, Box<Set>),
    Rust(Box<syn::Expr>),
}

pub struct Let {
    pub name: Ident,
    pub value: Expr,
    /// The value as Rust reads it, if it can.
    pub rust_value: Option<syn::Expr>,
    /// Set by the checker if Rust code, such as an index or a size, uses the name.
    pub is_used_by_rust: Cell<bool>,
}

pub struct Objective {
    pub keyword: Extent,
    pub sense: Sense,
    pub value: Expr,
}

#[derive(Clone, Copy)]
pub enum Sense {
    Maximize,
    Minimize,
}

/// `first`, then one link for each comparison of a chain.
pub struct Constraint {
    pub label: Option<Ident>,
    pub first: Expr,
    pub links: Vec<Link>,
}

pub struct Link {
    pub relation: Relation,
    pub operator: Extent,
    pub right: Expr,
}

/// The variants are named as the runtime's are.
#[derive(Clone, Copy, Debug)]
pub enum Relation {
    Equal,
    AtMost,
    AtLeast,
    EntrywiseAtMost,
    EntrywiseAtLeast,
    SemidefiniteAtMost,
    SemidefiniteAtLeast,
}

pub enum Clause {
    For { pattern: Box<syn::Pat>, iterator: Box<syn::Expr> },
    If(Box<syn::Expr>),
}

impl Clause {
    /// The names that a `for` or an `if let` binds.
    pub fn bindings(&self) -> Vec<Ident> {
        let mut bindings = Bindings::default();
        match self {
            Self::For { pattern, .. } => bindings.visit_pat(pattern),
            Self::If(condition) => {
                if let syn::Expr::Let(binding) = &**condition {
                    bindings.visit_pat(&binding.pat);
                }
            }
        }
        bindings.0
    }
}

/// Collects the names that patterns bind.
#[derive(Default)]
pub struct Bindings(pub Vec<Ident>);

impl Visit<'_> for Bindings {
    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        self.0.push(pattern.ident.clone());
        syn::visit::visit_pat_ident(self, pattern);
    }
}

pub struct Expr {
    pub extent: Extent,
    pub node: Node,
}

/// Sums and products are flat lists, so that their length costs no stack.
pub enum Node {
    Number(f64),
    /// The checker sets `is_declared` unless the name is Rust data.
    Name {
        name: Ident,
        is_declared: Cell<bool>,
    },
    Rust(Box<syn::Expr>),
    Negate(Box<Expr>),
    Transpose(Box<Expr>),
    Sum(Box<Expr>, Vec<(Sign, Expr)>),
    Product(Box<Expr>, Vec<(Scaling, Expr)>, Option<Mirror>),
    Inner(Box<Expr>, Box<Expr>),
    Apply(Function, Box<Expr>),
    Call(Box<Call>),
    Eye(Box<syn::Expr>),
    Index(Box<Expr>, Subscripts),
    Blocks(Vec<Vec<Expr>>),
    SumOver(Box<Expr>, Vec<Clause>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Sign {
    Plus,
    Minus,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Scaling {
    Times,
    Over,
    Entrywise,
}

/// Two factors of a product that are written `e^T` and `e`, counted from 0.
pub struct Mirror {
    pub first: usize,
    pub last: usize,
    /// Whether the first is written `-e^T`.
    pub is_negated: bool,
    /// The checker sets it if e holds a variable, so that they enclose a quadratic form.
    pub is_quadratic: Cell<bool>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Function {
    Trace,
    Diag,
    Sum,
}

/// What stands between square brackets: one or two positions or ranges.
pub struct Subscripts {
    pub axes: Vec<syn::Expr>,
    /// The same as an index of Rust's own, unless it has a range or a bare comma.
    pub key: Option<Box<syn::Expr>>,
}

impl Expr {
    /// The Rust expression, if this is a single piece of data. Names must be resolved first.
    pub fn as_data(&self) -> Option<syn::Expr> {
        match &self.node {
            Node::Name { name, is_declared } if !is_declared.get() => {
                Some(syn::ExprPath { attrs: Vec::new(), qself: None, path: name.clone().into() }.into())
            }
            Node::Rust(code) => Some((**code).clone()),
            Node::Call(call) if !call.is_model.get() => call.rust.clone(),
            Node::Index(base, Subscripts { key: Some(key), .. }) => Some(syn::Expr::Index(syn::ExprIndex {
                attrs: Vec::new(),
                expr: Box::new(base.as_data()?),
                bracket_token: syn::token::Bracket(self.extent.last),
                index: key.clone(),
            })),
            _ => None,
        }
    }
}

/// Looks through parentheses, and through the invisible ones that `macro_rules!` adds.
pub fn ungrouped(mut code: &syn::Expr) -> &syn::Expr {
    while let syn::Expr::Paren(syn::ExprParen { expr, .. }) | syn::Expr::Group(syn::ExprGroup { expr, .. }) =
        code
    {
        code = expr;
    }
    code
}

/// The value of an integer literal, with its sign.
pub fn literal_integer(code: &syn::Expr) -> Option<i128> {
    match ungrouped(code) {
        syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(integer), .. }) => integer.base10_parse().ok(),
        syn::Expr::Unary(syn::ExprUnary { op: syn::UnOp::Neg(_), expr, .. }) => {
            literal_integer(expr).map(|n| -n)
        }
        _ => None,
    }
}

/// The input of `solution!`, or the same made from a model's variables.
pub struct SolutionStruct {
    pub attributes: Vec<syn::Attribute>,
    pub visibility: syn::Visibility,
    pub name: Ident,
    pub fields: Vec<SolutionField>,
}

pub struct SolutionField {
    pub attributes: Vec<syn::Attribute>,
    pub visibility: syn::Visibility,
    pub name: Ident,
    pub value_type: syn::Type,
}

//! Expressions: affine in the variables for fixed parameters, and the other way round.
//!
//! An expression is a sparse list of terms. A declared variable is not expanded, so indexing it,
//! or its inner product with sparse data, costs only what is picked.

mod data;
mod deferred;
mod helpers;
mod infinite;
mod products;
mod selection;
mod shape;
mod structure;
mod sums;
mod symmetry;
mod term;

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use self::deferred::Deferred;
use self::infinite::Infinite;
use crate::limits::{MAX_ENTRIES, ensure_memory, ensure_within};
use crate::{Error, Result};

pub use self::data::Data;
pub(crate) use self::deferred::Abbreviations;
pub use self::helpers::{kron, ones, zeros};
pub use self::selection::Selection;
pub(crate) use self::selection::Window;
pub use self::shape::Shape;
pub(crate) use self::symmetry::asymmetric_entry;
pub(crate) use self::term::{NONE, Symbol, Term, Terms, merge};
/// A scalar, vector or matrix expression in variables, uncertain parameters and data.
///
/// Expressions combine with `+`, `-`, `*` and `/`, with any [`Data`] on the right. Operations do
/// not fail on the spot: a fault, such as mismatched shapes, travels inside the result and is
/// reported by the [`ModelBuilder`](crate::ModelBuilder) call that receives it.
#[derive(Clone)]
pub struct Expr {
    shape: Shape,
    origin: Origin,
    body: Body,
}

#[derive(Clone)]
enum Body {
    /// The empty sum, which takes whatever shape it meets.
    Nothing,
    Symbol(Symbol),
    /// In any order, with repeats.
    Loose(Terms),
    /// Sorted and merged.
    Shared(Arc<[Term]>),
    Deferred(Arc<Deferred>),
    Fault(Error),
}

/// What an expression was written with. It does not depend on the values of the data, so a product
/// of variables is refused even where a coefficient happens to be zero.
#[derive(Clone, Copy, Default)]
struct Origin {
    /// The builder that declared its symbols; 0 for plain data.
    model: u64,
    variables: bool,
    parameters: bool,
    infinite: Option<Infinite>,
}

impl Origin {
    fn join(self, other: Self) -> Result<Self> {
        if self.model != other.model && self.model != 0 && other.model != 0 {
            return Err(Error::invalid(
                "the expression mixes variables or parameters of two different models",
            ));
        }
        Ok(Self {
            model: self.model.max(other.model),
            variables: self.variables || other.variables,
            parameters: self.parameters || other.parameters,
            infinite: self.infinite.or(other.infinite),
        })
    }
}

impl Expr {
    /// The empty sum: a zero that can be added to any shape.
    pub fn zero() -> Self {
        Self { shape: Shape::Scalar, origin: Origin::default(), body: Body::Nothing }
    }

    /// The kind and size.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// Whether every entry is zero, whatever the variables and parameters are.
    pub fn is_zero(&self) -> bool {
        self.shared().terms().is_ok_and(|terms| terms.is_empty())
    }

    /// Whether a fault happened while the expression was formed.
    pub(crate) fn is_faulty(&self) -> bool {
        matches!(self.body, Body::Fault(_))
    }

    /// The expression, or the first fault that happened while it was formed.
    pub fn checked(self) -> Result<Self> {
        self.check()?;
        self.origin.ensure_finite()?;
        Ok(self)
    }

    /// The same expression, stored so that cloning it is free and indexing it is quick.
    pub fn shared(&self) -> Self {
        match &self.body {
            Body::Loose(terms) => {
                let mut terms = terms.clone();
                term::merge(&mut terms);
                Self { body: Body::Shared(terms.as_slice().into()), ..*self }
            }
            _ => self.clone(),
        }
    }

    pub(crate) fn from_symbol(symbol: Symbol, model: u64) -> Self {
        let origin =
            Origin { model, variables: !symbol.uncertain, parameters: symbol.uncertain, infinite: None };
        Self { shape: symbol.shape, origin, body: Body::Symbol(symbol) }
    }

    /// Plain data.
    pub(crate) fn from_constants(shape: Shape, terms: Terms) -> Self {
        Self::new(shape, Origin::default(), terms)
    }

    /// An expression in the variables and parameters of a model.
    pub(crate) fn from_terms(shape: Shape, terms: Terms, model: u64) -> Self {
        Self::new(shape, Origin { model, variables: true, parameters: true, infinite: None }, terms)
    }

    pub(crate) fn symbol(&self) -> Option<Symbol> {
        match self.body {
            Body::Symbol(symbol) => Some(symbol),
            _ => None,
        }
    }

    /// Whether it holds no variable and no parameter.
    pub(crate) fn is_data(&self) -> bool {
        self.origin.model == 0
    }

    pub(crate) fn has_variables(&self) -> bool {
        self.origin.variables
    }

    pub(crate) fn has_parameters(&self) -> bool {
        self.origin.parameters
    }

    /// Refuses a faulty expression, or one that another builder's symbols went into.
    pub(crate) fn check_owner(&self, model: u64) -> Result<()> {
        self.check()?;
        self.origin.join(Origin { model, ..Origin::default() }).map(drop)
    }

    /// The terms, sorted by row, column, parameter and variable, without repeats.
    pub(crate) fn into_merged_terms(self) -> Result<Terms> {
        self.origin.ensure_finite()?;
        let mut terms = self.into_terms()?;
        term::merge(&mut terms);
        match terms.iter().find(|term| !term.coefficient.is_finite()) {
            Some(term) => Err(Error::invalid(format!(
                "a coefficient overflows to {}; scale the data down",
                term.coefficient
            ))),
            None => Ok(terms),
        }
    }

    /// The entries by columns, of an expression that must be plain data. `role` names it in errors.
    pub(crate) fn to_numbers(&self, role: &str) -> Result<Vec<f64>> {
        self.check_constant(role)?;
        ensure_within(self.shape.count(), MAX_ENTRIES, &format!("the number of entries of {role}"))?;
        let mut numbers = vec![0.0; self.shape.count()];
        for term in self.terms()?.iter() {
            let (row, column) = term.entry();
            numbers[column * self.shape.size().0 + row] += term.coefficient;
        }
        Ok(numbers)
    }

    /// As `to_numbers`, for data that must have `shape` or be one number for all its entries.
    pub(crate) fn to_numbers_for(&self, shape: Shape, role: &str) -> Result<Vec<f64>> {
        let numbers = self.to_numbers(role)?;
        match self.shape {
            Shape::Scalar => Ok(vec![numbers[0]; shape.count()]),
            given if given.size() == shape.size() || given.is_turned(shape) => Ok(numbers),
            given if shape == Shape::Scalar => Err(Error::invalid(format!(
                "{role} is {given}, but must be one number, since it is for a scalar"
            ))),
            given => Err(Error::invalid(format!("{role} is {given}, but must be a number or {shape}"))),
        }
    }

    pub(crate) fn check_constant(&self, role: &str) -> Result<()> {
        self.check()?;
        self.origin.ensure_finite()?;
        if self.origin.model != 0 {
            return Err(Error::invalid(format!("{role} must be plain data, with no variable or parameter")));
        }
        Ok(())
    }

    /// Whether this is the scalar 0, which may stand for a zero of any shape.
    pub(crate) fn is_plain_zero(&self) -> bool {
        self.shape == Shape::Scalar && self.origin.model == 0 && self.is_zero()
    }

    /// The result of an operation, or an expression that carries its fault.
    pub(crate) fn attempt(operation: impl FnOnce() -> Result<Self>) -> Self {
        operation().unwrap_or_else(|fault| Self { body: Body::Fault(fault), ..Self::zero() })
    }

    fn new(shape: Shape, mut origin: Origin, terms: Terms) -> Self {
        if let Err(fault) = origin.ensure_finite() {
            if origin.model != 0 {
                return Self::attempt(|| Err(fault));
            }
            origin.infinite = Infinite::first(shape, &terms);
        }
        Self { shape, origin, body: Body::Loose(terms) }
    }

    fn is_empty_sum(&self) -> bool {
        matches!(self.body, Body::Nothing)
    }

    fn check(&self) -> Result<()> {
        match &self.body {
            Body::Fault(fault) => Err(fault.clone()),
            _ => Ok(()),
        }
    }

    pub(crate) fn terms(&self) -> Result<Cow<'_, [Term]>> {
        Ok(match &self.body {
            Body::Nothing => Cow::Borrowed(&[]),
            Body::Symbol(symbol) => {
                Cow::Owned(structure::expand(symbol, &Window::whole(self.shape))?.into_vec())
            }
            Body::Loose(terms) => Cow::Borrowed(terms),
            Body::Shared(terms) => Cow::Borrowed(terms),
            Body::Deferred(sum) => Cow::Borrowed(sum.terms()?),
            Body::Fault(fault) => return Err(fault.clone()),
        })
    }

    fn into_terms(self) -> Result<Terms> {
        match self.body {
            Body::Loose(terms) => Ok(terms),
            Body::Symbol(symbol) => structure::expand(&symbol, &Window::whole(self.shape)),
            _ => Ok(Terms::from_slice(&self.terms()?)),
        }
    }
}

/// Room for `count` terms, if they fit in memory.
fn reserve(count: usize) -> Result<Terms> {
    let bytes = count as f64 * size_of::<Term>() as f64;
    ensure_memory(2.0 * bytes, || format!("an expression with {count} terms"))?;
    Ok(Terms::with_capacity(count))
}

/// Refuses a shape whose rows or columns cannot be counted by a term.
fn ensure_addressable(shape: Shape) -> Result<()> {
    let (rows, columns) = shape.size();
    ensure_within(rows.max(columns), MAX_ENTRIES, "the number of rows or columns of an expression")
}

impl fmt::Debug for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.body {
            Body::Fault(fault) => write!(f, "Expr(faulty: {fault})"),
            _ => write!(f, "Expr({})", self.shape),
        }
    }
}

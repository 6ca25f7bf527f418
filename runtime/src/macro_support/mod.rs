//! What the macros expand to, beyond the public builder. Not for direct use, and not stable.

mod container;
mod dispatch;
mod fields;
mod fronts;
mod integer;
mod serialize;

use std::ops::Deref;

use crate::language::functions::Function;
use crate::sets::UncertaintySet;
use crate::{Data, Expr, Model, ModelBuilder, Result, Selection, SolutionType};
pub use std::vec::Vec;

pub use self::dispatch::{Probe, methods};
pub use self::fields::{DeclaredSolution, Field, FieldType, expect_field, expect_no_other_fields};
pub use self::integer::Exact;
pub use robust_sdp_macros::{model, solution};
#[cfg(feature = "serde")]
pub use serde;

pub use crate::language::{IndexValue, Statement};
/// Borrowed data as an expression.
pub fn data<T: Data + ?Sized>(value: &T) -> Expr {
    value.to_expr()
}

/// The data that a lookup found, or an expression that carries the lookup's fault.
pub fn found<T: Data + ?Sized>(lookup: Result<impl Deref<Target = T>>) -> Expr {
    Expr::attempt(|| Ok(T::to_expr(&*lookup?)))
}

/// Some rows and columns of borrowed data.
pub fn select<T: Data + ?Sized>(value: &T, rows: Selection, columns: Selection) -> Expr {
    value.select(rows, columns)
}

/// What can follow `in`. It exists for its message.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an uncertainty set",
    label = "not a set",
    note = "write `[lower, upper]`, `ball`, `budget`, `ellipsoid`, `polytope`, `hull` or `spectral`, \
            or implement `robust_sdp::sets::UncertaintySet`"
)]
pub trait Set {
    /// The value itself.
    fn into_set(self) -> Box<dyn UncertaintySet>;
}

#[diagnostic::do_not_recommend]
impl<T: UncertaintySet> Set for T {
    fn into_set(self) -> Box<dyn UncertaintySet> {
        Box::new(self)
    }
}

/// A Rust value as an uncertainty set. It is boxed so that a wrong type is reported only once.
pub fn set(value: impl Set) -> Box<dyn UncertaintySet> {
    value.into_set()
}

/// A `Vec`, for code that can name neither `std` nor `alloc`.
pub fn list<T, const N: usize>(items: [T; N]) -> Vec<T> {
    items.into()
}

/// The items of a loop, with their positions.
pub fn numbered<I: IntoIterator>(items: I) -> impl Iterator<Item = (usize, I::Item)> {
    items.into_iter().enumerate()
}

/// A `Vec` to collect the arguments of a function in.
pub fn no_arguments() -> Vec<Expr> {
    Vec::new()
}

/// Adds an argument to a list, and reports a fault at once.
pub fn collect(arguments: &mut Vec<Expr>, argument: Expr) -> Result<()> {
    argument.checked().map(|argument| arguments.push(argument))
}

/// One variable of an array.
pub fn member(array: &[Expr], name: &str, index: i128) -> Expr {
    let outside = || {
        crate::Error::invalid(format!(
            "index {index} is out of range for the {} variables `{name}`; indices count from 0",
            array.len()
        ))
    };
    Expr::attempt(|| {
        usize::try_from(index).ok().and_then(|index| array.get(index)).cloned().ok_or_else(outside)
    })
}

/// A function of the user's, which is cloned so that it can be used again.
pub fn apply<F: Function + Clone>(builder: &mut ModelBuilder, function: &F, arguments: Vec<Expr>) -> Expr {
    builder.apply(function.clone(), arguments)
}

/// Adds a term to a sum, and reports a fault at once.
pub fn accumulate(total: &mut Expr, term: Expr) -> Result<()> {
    *total += term;
    if total.is_faulty() { total.clone().checked().map(drop) } else { Ok(()) }
}

/// The finished model, whose solutions come back as `S`.
pub fn finish<S: SolutionType>(builder: &mut ModelBuilder) -> Result<Model<S>> {
    std::mem::take(builder).build()?.typed()
}

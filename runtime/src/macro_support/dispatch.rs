//! Picks code by the type of the user's data, which a macro cannot see.
//!
//! The expansion calls a method on `&Probe(&value)`, with one `&` for each choice.
//! Method lookup strips references one at a time, so of the traits that offer the method, the one
//! implemented behind the most references whose bounds hold is taken.

use std::ops::{Deref, Index};

use super::container::{Container, Cut, Find};
use super::integer::Integer;
use crate::language::IndexValue;
use crate::{Data, Expr, Result, Selection};

/// The traits, without names that could hide the user's. Every expansion imports them.
pub mod methods {
    pub use core::clone::Clone as _;

    pub use super::{
        AliasByCopy as _, AliasByReference as _, CheckedContainer as _, DataContainer as _,
        IndexAsOrdinal as _, IndexAsValue as _, IndexedEntry as _, ItemsByClone as _, ItemsByCopy as _,
        ItemsByReference as _, ItemsOfTarget as _, OtherContainer as _, SliceInPlace as _, SliceOfWhole as _,
    };
}

/// The user's data, borrowed.
pub struct Probe<'a, T: ?Sized>(pub &'a T);

/// Declares one choice: a trait with one method, for `$receiver` under the given bounds.
macro_rules! choices {
    ($(
        $(#[$doc:meta])*
        $name:ident for $receiver:ty where [$($bounds:tt)*]
        fn $method:ident(&$this:ident $(, $argument:ident: $argument_type:ty)*) -> $output:ty $body:block
    )*) => {$(
        $(#[$doc])*
        pub trait $name<'a, T: ?Sized + 'a> where $($bounds)* {
            $(#[$doc])*
            fn $method(&$this $(, $argument: $argument_type)*) -> $output;
        }

        impl<'a, T: ?Sized> $name<'a, T> for $receiver where $($bounds)* {
            fn $method(&$this $(, $argument: $argument_type)*) -> $output $body
        }
    )*};
}

choices! {
    /// A loop over an array or a reference takes a copy.
    ItemsByCopy for &&&Probe<'a, T> where [T: Copy + IntoIterator]
    fn items(&self) -> T { *self.0 }

    /// A loop over a collection borrows it.
    ItemsByReference for &&Probe<'a, T> where [&'a T: IntoIterator]
    fn items(&self) -> &'a T { self.0 }

    /// A loop over a pointer to a collection borrows the collection.
    ItemsOfTarget for &Probe<'a, T> where [T: Deref, &'a T::Target: IntoIterator]
    fn items(&self) -> &'a T::Target { self.0 }

    /// A `let` copies what it can.
    AliasByCopy for &Probe<'a, T> where [T: Copy]
    fn alias(&self) -> T { *self.0 }

    /// A `let` borrows anything else.
    AliasByReference for Probe<'a, T> where []
    fn alias(&self) -> &'a T { self.0 }

    /// A loop variable that can be printed is recorded by its value.
    IndexAsValue for &Probe<'a, T> where [T: Printable]
    fn index_value(&self, _ordinal: usize) -> IndexValue { self.0.to_index_value() }

    /// Any other loop variable is recorded by its position.
    IndexAsOrdinal for Probe<'a, T> where []
    fn index_value(&self, ordinal: usize) -> IndexValue { IndexValue::Ordinal(ordinal) }

    /// Known containers are indexed with a check.
    CheckedContainer for &&Probe<'a, T> where [T: Container]
    fn container(&self) -> Checked<'a, T> { Checked(self.0) }

    /// Other data, such as a sparse matrix, is indexed as an expression is.
    DataContainer for &Probe<'a, T> where [T: Data]
    fn container(&self) -> Selected<'a, T> { Selected(self.0) }

    /// Anything else is left to its own `Index`.
    OtherContainer for Probe<'a, T> where []
    fn container(&self) -> &'a T { self.0 }

    /// A range of a list or of a dense vector is cut out first.
    SliceInPlace for &Probe<'a, T> where [T: Cut]
    fn slice(&self, start: Option<i128>, end: Option<i128>) -> Expr { self.0.cut(start, end) }
}

/// The last choice for a loop. Its bound is on the method, so that rustc names what is missing.
pub trait ItemsByClone<T: ?Sized> {
    /// A loop over a range or another iterator takes a clone.
    fn items(&self) -> T
    where
        T: Rewindable;
}

impl<T: ?Sized> ItemsByClone<T> for Probe<'_, T> {
    fn items(&self) -> T
    where
        T: Rewindable,
    {
        self.0.clone()
    }
}

/// What a loop can run over without using it up.
#[diagnostic::on_unimplemented(
    message = "a loop cannot run over a borrowed `{Self}`",
    note = "to use up an iterator that is not `Clone`, put it in braces"
)]
pub trait Rewindable: Clone {}

#[diagnostic::do_not_recommend]
impl<T: Clone> Rewindable for T {}

/// The last choice for a range, with its bound on the method for the same reason.
pub trait SliceOfWhole<T: ?Sized> {
    /// Converts all of the data, then cuts it.
    fn slice(&self, start: Option<i128>, end: Option<i128>) -> Expr
    where
        T: Data;
}

impl<T: ?Sized> SliceOfWhole<T> for Probe<'_, T> {
    fn slice(&self, start: Option<i128>, end: Option<i128>) -> Expr
    where
        T: Data,
    {
        self.0.to_expr().at(Selection::range(start, end))
    }
}

/// A container whose indexing is checked.
pub struct Checked<'a, T: ?Sized>(&'a T);

impl<'a, T: Container + ?Sized> Checked<'a, T> {
    /// The item at `key`.
    pub fn robust_sdp_entry<Key>(self, key: Key) -> Result<&'a T::Item>
    where
        T: Find<Key>,
    {
        self.0.find(key)
    }
}

/// Data that has no stored item to lend.
pub struct Selected<'a, T: ?Sized>(&'a T);

impl<T: Data + ?Sized> Selected<'_, T> {
    /// The entry at `key`, boxed because the expansion dereferences it as it does a lent item.
    pub fn robust_sdp_entry(self, key: impl Coordinates) -> Result<Box<Expr>> {
        key.pick(self.0).checked().map(Box::new)
    }
}

/// One integer or a pair of them.
pub trait Coordinates {
    /// The entry of `data` that stands here.
    fn pick<T: Data + ?Sized>(self, data: &T) -> Expr;
}

impl<I: Integer> Coordinates for I {
    fn pick<T: Data + ?Sized>(self, data: &T) -> Expr {
        data.to_expr().at(self.widened())
    }
}

impl<I: Integer, J: Integer> Coordinates for (I, J) {
    fn pick<T: Data + ?Sized>(self, data: &T) -> Expr {
        data.select(self.0.widened().into(), self.1.widened().into())
    }
}

/// Rust's own indexing, found through any number of pointers as `[ ]` finds it.
pub trait IndexedEntry<Key>: Index<Key> {
    /// The item at `key`.
    fn robust_sdp_entry(&self, key: Key) -> Result<&Self::Output> {
        Ok(&self[key])
    }
}

impl<Key, T: Index<Key> + ?Sized> IndexedEntry<Key> for T {}

/// A loop variable that an error message can show.
pub trait Printable {
    /// The value to show.
    fn to_index_value(&self) -> IndexValue;
}

macro_rules! printable {
    (|$value:ident| $shown:expr => $($type:ty)*) => {$(
        impl Printable for $type {
            fn to_index_value(&self) -> IndexValue {
                let $value = self;
                $shown
            }
        }
    )*};
}
printable!(|integer| IndexValue::Integer(integer.widened()) => u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);
printable!(|text| IndexValue::Text(text.to_string()) => char str String);

impl<T: Printable + ?Sized> Printable for &T {
    fn to_index_value(&self) -> IndexValue {
        (**self).to_index_value()
    }
}

//! Checked indexing of the containers that the crate knows.

use std::borrow::Borrow;
use std::collections::{BTreeMap, HashMap, VecDeque};
use std::hash::{BuildHasher, Hash};
use std::rc::Rc;
use std::sync::Arc;

use nalgebra::{Dim, Matrix, RawStorage};

use super::integer::Integer;
use crate::{Data, Error, Expr, Result, Selection, Shape};

/// A container whose item type does not depend on the key. The type of `c[i]` is then known even
/// while that of `i` is still being inferred.
pub trait Container {
    /// What indexing gives.
    type Item;
}

/// Indexing by `Key` that fails with an error, not a panic.
#[diagnostic::on_unimplemented(message = "`{Self}` cannot be indexed by `{Key}`")]
pub trait Find<Key>: Container {
    /// The item at `key`.
    fn find(&self, key: Key) -> Result<&Self::Item>;
}

/// Data from which a range can be cut without converting the rest.
pub trait Cut {
    /// The entries from `start` up to `end`.
    fn cut(&self, start: Option<i128>, end: Option<i128>) -> Expr;
}

fn position(index: &impl Integer, length: usize, owner: impl FnOnce() -> String) -> Result<usize> {
    let index = index.widened();
    let position = usize::try_from(index).ok().filter(|&position| position < length);
    position.ok_or_else(|| {
        Error::invalid(format!("index {index} is out of range for {}; indices count from 0", owner()))
    })
}

fn list_position(index: &impl Integer, length: usize) -> Result<usize> {
    position(index, length, || format!("data of length {length}"))
}

impl<T> Container for [T] {
    type Item = T;
}

impl<T, I: Integer> Find<I> for [T] {
    fn find(&self, index: I) -> Result<&T> {
        Ok(&self[list_position(&index, self.len())?])
    }
}

impl<T: Data> Cut for [T] {
    fn cut(&self, start: Option<i128>, end: Option<i128>) -> Expr {
        let bound =
            |bound: Option<i128>, open: usize| bound.map_or(Some(open), |bound| bound.try_into().ok());
        let first = bound(start, 0);
        let past = bound(end, self.len());
        match first.zip(past).and_then(|(first, past)| self.get(first..past)) {
            Some(part) => part.to_expr(),
            // The range does not fit, and `select` words the fault.
            None => self.select(Selection::range(start, end), (..).into()),
        }
    }
}

impl<T> Container for VecDeque<T> {
    type Item = T;
}

impl<T, I: Integer> Find<I> for VecDeque<T> {
    fn find(&self, index: I) -> Result<&T> {
        Ok(&self[list_position(&index, self.len())?])
    }
}

impl<T, R, C, S> Container for Matrix<T, R, C, S> {
    type Item = T;
}

/// As in nalgebra, one index counts through the entries by columns.
impl<T, R: Dim, C: Dim, S: RawStorage<T, R, C>, I: Integer> Find<I> for Matrix<T, R, C, S> {
    fn find(&self, index: I) -> Result<&T> {
        Ok(&self[list_position(&index, self.len())?])
    }
}

impl<T, R: Dim, C: Dim, S: RawStorage<T, R, C>, I: Integer, J: Integer> Find<(I, J)> for Matrix<T, R, C, S> {
    fn find(&self, (row, column): (I, J)) -> Result<&T> {
        let owner = || Shape::Matrix(self.nrows(), self.ncols()).to_string();
        Ok(&self[(position(&row, self.nrows(), owner)?, position(&column, self.ncols(), owner)?)])
    }
}

impl<T: Data, R: Dim, C: Dim, S: RawStorage<T, R, C>> Cut for Matrix<T, R, C, S> {
    fn cut(&self, start: Option<i128>, end: Option<i128>) -> Expr {
        let range = Selection::range(start, end);
        match self.shape() {
            (_, 1) if R::try_to_usize() != Some(1) => self.select(range, 0.into()),
            (1, _) => self.select(0.into(), range),
            _ => self.to_expr().at(range),
        }
    }
}

fn missing_key() -> Error {
    Error::invalid("a key is missing from a map")
}

impl<K, V, S> Container for HashMap<K, V, S> {
    type Item = V;
}

impl<K: Borrow<Q> + Eq + Hash, Q: Eq + Hash + ?Sized, V, S: BuildHasher> Find<&Q> for HashMap<K, V, S> {
    fn find(&self, key: &Q) -> Result<&V> {
        self.get(key).ok_or_else(missing_key)
    }
}

impl<K, V> Container for BTreeMap<K, V> {
    type Item = V;
}

impl<K: Borrow<Q> + Ord, Q: Ord + ?Sized, V> Find<&Q> for BTreeMap<K, V> {
    fn find(&self, key: &Q) -> Result<&V> {
        self.get(key).ok_or_else(missing_key)
    }
}

/// Implements the three traits for types that coerce to a `$target` that has them.
macro_rules! forward {
    ($([$($generics:tt)*] $wrapper:ty => $target:ty;)*) => {$(
        impl<$($generics)*> Container for $wrapper where $target: Container {
            type Item = <$target as Container>::Item;
        }

        #[diagnostic::do_not_recommend]
        impl<Key, $($generics)*> Find<Key> for $wrapper where $target: Find<Key> {
            fn find(&self, key: Key) -> Result<&Self::Item> {
                <$target as Find<Key>>::find(self, key)
            }
        }

        impl<$($generics)*> Cut for $wrapper where $target: Cut {
            fn cut(&self, start: Option<i128>, end: Option<i128>) -> Expr {
                <$target as Cut>::cut(self, start, end)
            }
        }
    )*};
}
forward! {
    [T: ?Sized] &T => T;
    [T: ?Sized] &mut T => T;
    [T: ?Sized] Box<T> => T;
    [T: ?Sized] Rc<T> => T;
    [T: ?Sized] Arc<T> => T;
    [T] Vec<T> => [T];
    [T, const N: usize] [T; N] => [T];
}

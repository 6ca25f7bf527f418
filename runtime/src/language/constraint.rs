//! Constraints, as the user states them.

use std::sync::Arc;

use crate::{Data, Expr};

/// How the two sides of a constraint compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Relation {
    /// `==`, entry by entry.
    Equal,
    /// `<=`, on scalars and vectors.
    AtMost,
    /// `>=`, on scalars and vectors.
    AtLeast,
    /// `.<=`, entry by entry, on matrices too.
    EntrywiseAtMost,
    /// `.>=`, entry by entry, on matrices too.
    EntrywiseAtLeast,
    /// `<<`: the right side minus the left is positive semidefinite.
    SemidefiniteAtMost,
    /// `>>`: the left side minus the right is positive semidefinite.
    SemidefiniteAtLeast,
}

/// A comparison of two expressions, for [`ModelBuilder::constrain`](crate::ModelBuilder::constrain).
#[derive(Clone, Debug)]
#[must_use = "a constraint has no effect until it is passed to `ModelBuilder::constrain`"]
pub struct Constraint {
    pub(crate) left: Expr,
    pub(crate) relation: Relation,
    pub(crate) right: Expr,
    pub(crate) label: Option<Arc<str>>,
}

impl Constraint {
    /// `left relation right`. In an entrywise comparison a scalar side is repeated.
    pub fn new(left: impl Data, relation: Relation, right: impl Data) -> Self {
        Self { left: left.into_expr(), relation, right: right.into_expr(), label: None }
    }

    /// Names the constraint in errors and for [`Solution::dual`](crate::Solution::dual). Many
    /// constraints may share a label.
    pub fn label(self, label: &str) -> Self {
        Self { label: Some(label.into()), ..self }
    }
}

macro_rules! comparisons {
    ($($(#[$doc:meta])* $method:ident $relation:ident;)*) => {
        impl Expr {$(
            $(#[$doc])*
            pub fn $method(&self, right: impl Data) -> Constraint {
                Constraint::new(self, Relation::$relation, right)
            }
        )*}
    };
}
comparisons! {
    /// The constraint `self == right`.
    equals Equal;
    /// The constraint `self <= right`, on scalars and vectors.
    at_most AtMost;
    /// The constraint `self >= right`, on scalars and vectors.
    at_least AtLeast;
    /// The constraint `self .<= right`, entry by entry.
    entrywise_at_most EntrywiseAtMost;
    /// The constraint `self .>= right`, entry by entry.
    entrywise_at_least EntrywiseAtLeast;
    /// The constraint `self << right`, in the semidefinite order.
    precedes SemidefiniteAtMost;
    /// The constraint `self >> right`, in the semidefinite order.
    succeeds SemidefiniteAtLeast;
}

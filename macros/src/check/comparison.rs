//! Constraints: whether the two sides of each comparison fit, and whether it is convex.

use super::Checker;
use super::form::{Curve, Form};
use super::kind::Kind;
use crate::diagnostics::Extent;
use crate::syntax::{Constraint, Link, Relation};

impl Checker<'_, '_> {
    pub(super) fn constraint(&mut self, constraint: &Constraint) {
        let mut left = self.expression(&constraint.first);
        let mut left_extent = constraint.first.extent;
        for link in &constraint.links {
            let right = self.expression(&link.right);
            if let Some((extent, message)) = misfit(left, link, right, left_extent.through(link.right.extent))
            {
                // The other links of a chain would mostly repeat the error.
                self.refuse(extent, message);
                return;
            }
            if let Some((curve, rule)) = misplaced_curve(left, link.relation, right) {
                self.refuse(curve.extent, format!("this makes the model non-convex: {rule}"));
            }
            (left, left_extent) = (right, link.right.extent);
        }
    }
}

fn misfit(left: Form, link: &Link, right: Form, whole: Extent) -> Option<(Extent, String)> {
    let mut kinds = [left.kind, right.kind].into_iter().flatten();
    match link.relation {
        Relation::AtMost | Relation::AtLeast if kinds.any(Kind::is_matrix) => {
            let (written, order) =
                if matches!(link.relation, Relation::AtMost) { ("<=", "<<") } else { (">=", ">>") };
            let message = format!(
                "`{written}` on a matrix is ambiguous; write `{order}` for the semidefinite order, \
                 or `.{written}` to compare entry by entry"
            );
            return Some((link.operator, message));
        }
        Relation::SemidefiniteAtMost | Relation::SemidefiniteAtLeast => {
            if let Some(kind) = kinds.find(|kind| !kind.may_be_square()) {
                let advice = if kind.is_matrix() { "`.<=` and `.>=`" } else { "`<=` and `>=`" };
                let message = format!(
                    "a matrix inequality needs square matrices, but one side is {kind}; {advice} compare \
                     entry by entry"
                );
                return Some((whole, message));
            }
            if is_lone_scalar(left, right) || is_lone_scalar(right, left) {
                let message =
                    "cannot compare a matrix with a scalar other than 0; multiply the scalar by `eye(n)`";
                return Some((whole, message.to_owned()));
            }
        }
        _ => {}
    }
    let (left, right) = left.kind.zip(right.kind)?;
    let fits = left.is_scalar() || right.is_scalar() || left.pairs_with(right);
    (!fits).then(|| {
        (whole, format!("mismatched shapes: the left side is {left}, and the right side is {right}"))
    })
}

/// Whether `scalar` meets a matrix, where it could mean a multiple of the identity or of all ones.
pub(super) fn is_lone_scalar(scalar: Form, matrix: Form) -> bool {
    scalar.kind.is_some_and(Kind::is_scalar)
        && !scalar.may_be_zero()
        && matrix.kind.is_some_and(|kind| kind.is_matrix() && !kind.has_one_entry())
}

/// The function that bends the wrong way, and the rule that it breaks.
fn misplaced_curve(left: Form, relation: Relation, right: Form) -> Option<(Curve, &'static str)> {
    let (left, right) = (left.curves, right.curves);
    let sides = "the smaller side of an inequality must be convex, and the larger side concave";
    let (curve, rule) = match relation {
        Relation::AtMost | Relation::EntrywiseAtMost => (left.concave.or(right.convex), sides),
        Relation::AtLeast | Relation::EntrywiseAtLeast => (left.convex.or(right.concave), sides),
        Relation::Equal => {
            (left.any.or(right.any), "both sides of an equality must be affine; write an inequality")
        }
        Relation::SemidefiniteAtMost | Relation::SemidefiniteAtLeast => (
            left.any.or(right.any),
            "both sides of a matrix inequality must be affine; bound this by a new variable, and use that",
        ),
    };
    Some((curve?, rule))
}

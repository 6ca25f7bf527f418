//! Turns a constraint into rows `terms ∈ cone`, checking its shapes and its symmetry.

use std::collections::HashSet;
use std::f64::consts::SQRT_2;

use linalg::packed;
use robust_sdp_conic::cones::Cone;
use robust_sdp_conic::tolerances::{NEARLY_SYMMETRIC, ROUNDING};

use crate::language::expr::{Abbreviations, NONE, Term, Terms, asymmetric_entry};
use crate::limits::{MAX_ENTRIES, MAX_ORDER, ensure_within};
use crate::{Constraint, Error, Expr, Relation, Result, Shape};

/// How a constraint's rows stand for its entries.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub cone: Cone,
    pub shape: Shape,
    /// Whether the rows are one packed triangle. Otherwise they are all entries, by columns.
    pub packed: bool,
    /// The change in the rows when the constant side grows by one; `None` for the semidefinite order.
    pub bound_sign: Option<f64>,
}

/// As [`lower`], but the uncertain products of a matrix inequality may hold names, numbered from `first_name`.
pub(crate) fn lower_abbreviated(
    constraint: Constraint,
    first_name: usize,
) -> Result<(Layout, Terms, Abbreviations)> {
    if matches!(constraint.relation, Relation::SemidefiniteAtMost | Relation::SemidefiniteAtLeast) {
        let mut names = Abbreviations::starting_at(first_name);
        let left = constraint.left.abbreviated(&mut names)?;
        let right = constraint.right.abbreviated(&mut names)?;
        // Entries that differ by rounding get different names, and the matrix then looks asymmetric.
        if left.is_some() || right.is_some() {
            let [left, right] = [(left, &constraint.left), (right, &constraint.right)]
                .map(|(short, written)| short.unwrap_or_else(|| written.clone()));
            if let Ok((layout, terms)) = lower(Constraint::new(left, constraint.relation, right)) {
                return Ok((layout, terms, names));
            }
        }
    }
    lower(constraint).map(|(layout, terms)| (layout, terms, Abbreviations::default()))
}

/// The layout, and the merged terms with `row` counting the rows.
pub(crate) fn lower(constraint: Constraint) -> Result<(Layout, Terms)> {
    let Constraint { left, relation, right, .. } = constraint;
    let constant_is_left = !left.has_variables() && right.has_variables();
    let is_semidefinite = matches!(relation, Relation::SemidefiniteAtMost | Relation::SemidefiniteAtLeast);
    let is_reversed =
        matches!(relation, Relation::AtMost | Relation::EntrywiseAtMost | Relation::SemidefiniteAtMost);
    let (left, right, unbounded) = match is_semidefinite || relation == Relation::Equal {
        true => (left, right, HashSet::new()),
        false => without_infinite_bounds(left, right, is_reversed)?,
    };
    let (left, right) =
        if is_semidefinite { square_sides(left, right)? } else { entrywise_sides(left, right)? };
    let data_size = if is_semidefinite { 0.0 } else { size_of_data(&left).max(size_of_data(&right)) };
    let difference = if is_reversed { right - left } else { left - right }.checked()?;
    let shape = difference.shape();
    if shape.is_matrix() && matches!(relation, Relation::AtMost | Relation::AtLeast) {
        let (order, entrywise) = if is_reversed { ("<<", ".<=") } else { (">>", ".>=") };
        return Err(Error::invalid(format!(
            "`{}` on {shape} is ambiguous; write `{order}` for the semidefinite order, or `{entrywise}` \
             to compare entry by entry",
            &entrywise[1..]
        )));
    }
    let (rows, columns) = shape.size();
    if is_semidefinite {
        ensure_within(rows, MAX_ORDER, "the order of a matrix inequality")?;
    } else {
        ensure_within(shape.count(), MAX_ENTRIES, "the number of entries of a constraint")?;
    }
    let mut terms = difference.into_merged_terms()?;
    if !unbounded.is_empty() {
        // Such an entry keeps its row, as `1 >= 0`, so that the duals keep their places.
        terms.retain(|term| !unbounded.contains(&term.entry()));
        terms.extend(unbounded.iter().map(|&(row, column)| Term::constant(row, column, 1.0)));
        crate::language::expr::merge(&mut terms);
    }
    if !is_semidefinite {
        drop_rounding(&mut terms, data_size);
    }
    let mut is_packed = shape.is_matrix() && rows == columns;
    if is_packed {
        let tolerance = if is_semidefinite { NEARLY_SYMMETRIC } else { 0.0 };
        match asymmetric_entry(&terms, tolerance) {
            Some((i, j)) if is_semidefinite => {
                return Err(Error::invalid(format!(
                    "the matrix inequality is not symmetric: entries [{i}, {j}] and [{j}, {i}] of {shape} \
                     differ; look for a missing `^T`, declare variables `symmetric(n)`, or write \
                     `(A + A^T) / 2`"
                )));
            }
            asymmetry => is_packed = asymmetry.is_none(),
        }
    }
    for term in &mut terms {
        let (row, column) = term.entry();
        *term = match is_packed {
            true => term.moved_to(packed::index(row, column), 0).scaled(if row == column {
                1.0
            } else {
                SQRT_2 / 2.0
            }),
            false => term.moved_to(column * rows + row, 0),
        };
    }
    crate::language::expr::merge(&mut terms);
    let count = if is_packed { packed::length(rows) } else { shape.count() };
    let cone = match relation {
        Relation::Equal => Cone::Zero(count),
        _ if is_semidefinite && rows > 1 => Cone::Psd(rows),
        _ => Cone::Nonneg(count),
    };
    let bound_sign = if is_reversed == constant_is_left { -1.0 } else { 1.0 };
    Ok((
        Layout { cone, shape, packed: is_packed, bound_sign: (!is_semidefinite).then_some(bound_sign) },
        terms,
    ))
}

/// The largest entry of a side that is plain data, and 0 for any other.
fn size_of_data(side: &Expr) -> f64 {
    let terms = side.is_data().then(|| side.clone().into_merged_terms().ok()).flatten();
    terms.into_iter().flatten().fold(0.0, |size, term| term.coefficient.abs().max(size))
}

/// Drops the constant of each entry that has nothing else, if it is only the rounding of data of this size.
fn drop_rounding(terms: &mut Terms, data_size: f64) {
    let is_residue = |entry: &[Term]| matches!(entry, [only] if (only.variable, only.parameter) == (NONE, NONE) && is_rounding(only.coefficient, data_size));
    let entries = || terms.chunk_by(|a, b| a.entry() == b.entry());
    if entries().any(is_residue) {
        *terms = entries().filter(|entry| !is_residue(entry)).flatten().copied().collect();
    }
}

/// Whether the constant of a row with no variable is 0 but for rounding. It may be all that is left of numbers
/// that the model never saw, as in `0.1 + 0.2 - 0.3`, so those are taken to have a size of at least 1.
pub(crate) fn is_rounding(constant: f64, data_size: f64) -> bool {
    constant.abs() <= 0.1 * ROUNDING * data_size.max(1.0)
}

type Entries = HashSet<(usize, usize)>;

/// The sides of an inequality with 0 for each infinite bound, and the entries that have such a bound.
fn without_infinite_bounds(left: Expr, right: Expr, is_reversed: bool) -> Result<(Expr, Expr, Entries)> {
    let ((left, left_signs), (right, right_signs)) = (left.split_infinite()?, right.split_infinite()?);
    let mut unbounded = HashSet::new();
    for (signs, is_left) in [(left_signs, true), (right_signs, false)] {
        let Some(signs) = signs else { continue };
        let spread = match is_left {
            true => entrywise_sides(signs, right.clone())?.0,
            false => entrywise_sides(left.clone(), signs)?.1,
        };
        let shape = spread.shape();
        let is_larger_side = is_left != is_reversed;
        for term in spread.into_merged_terms()? {
            let (row, column) = term.entry();
            if (term.coefficient > 0.0) != is_larger_side {
                let entry = if shape == Shape::Scalar {
                    String::new()
                } else {
                    format!(" of entry {}", shape.subscript(column * shape.size().0 + row))
                };
                let bound = if is_larger_side { "upper bound" } else { "lower bound" };
                let value = term.coefficient * f64::INFINITY;
                return Err(Error::invalid(format!("the {bound}{entry} is {value}, which no number meets")));
            }
            unbounded.insert((row, column));
        }
    }
    Ok((left, right, unbounded))
}

fn entrywise_sides(left: Expr, right: Expr) -> Result<(Expr, Expr)> {
    match (left.shape(), right.shape()) {
        (a, b) if a.size() == b.size() => Ok((left, right)),
        (a, b) if a.is_turned(b) => Ok((left, right.transpose())),
        (Shape::Scalar, shape) => Ok((left.repeated(shape)?, right)),
        (shape, Shape::Scalar) => Ok((left, right.repeated(shape)?)),
        (a, b) => Err(mismatch(a, b)),
    }
}

fn square_sides(left: Expr, right: Expr) -> Result<(Expr, Expr)> {
    let (a, b) = (left.shape(), right.shape());
    if let Some(shape) = [a, b].into_iter().find(|shape| shape.size().0 != shape.size().1) {
        return Err(Error::invalid(format!(
            "a matrix inequality needs square matrices, but one side is {shape}"
        )));
    }
    match (a, b) {
        _ if a.size() == b.size() || left.is_plain_zero() || right.is_plain_zero() => Ok((left, right)),
        (Shape::Scalar, matrix) | (matrix, Shape::Scalar) => Err(Error::invalid(format!(
            "cannot compare {matrix} with a scalar other than 0; multiply the scalar by `eye({})`",
            matrix.size().0
        ))),
        _ => Err(mismatch(a, b)),
    }
}

fn mismatch(left: Shape, right: Shape) -> Error {
    Error::invalid(format!("mismatched shapes: the left side is {left}, and the right side is {right}"))
}

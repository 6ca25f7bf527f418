//! Indexing and block matrices.

use super::Checker;
use super::form::Form;
use super::kind::{Axis, Kind};
use super::scope::Meaning;
use crate::diagnostics::Extent;
use crate::syntax::{Expr, Node, literal_integer, ungrouped};

impl Checker<'_, '_> {
    pub(super) fn index(&mut self, base: &Expr, subscripts: &[syn::Expr], extent: Extent) -> Form {
        if let Node::Name { name, is_declared } = &base.node
            && let Some(Meaning::Array(form)) = self.scope.meaning(name)
        {
            is_declared.set(true);
            subscripts.iter().for_each(|subscript| self.rust(subscript));
            return match subscripts {
                [only] if !matches!(ungrouped(only), syn::Expr::Range(_)) => form,
                _ => self.refuse(extent, format!("`{name}` is an array of variables, and takes one index: `{name}[i]`, then `{name}[i][r, c]`")),
            };
        }
        let form = self.expression(base);
        subscripts.iter().for_each(|subscript| self.rust(subscript));
        let Some(kind) = form.kind else { return form };
        let (rows, columns) = match subscripts {
            _ if kind.is_scalar() => return self.refuse(extent, "a scalar takes no index"),
            [rows, columns] => (self.select(rows, kind.rows, kind), self.select(columns, kind.columns, kind)),
            [columns] if kind.rows == Axis::Flat => {
                (Some(Axis::Flat), self.select(columns, kind.columns, kind))
            }
            [rows] if kind.columns.length() == Some(1) => {
                (self.select(rows, kind.rows, kind), Some(Axis::Flat))
            }
            _ => {
                let message =
                    format!("{kind} takes two indices: `X[i, j]` is an entry, and `X[i, ..]` a row");
                return self.refuse(extent, message);
            }
        };
        form.with_kind(rows.zip(columns).map(|(rows, columns)| Kind { rows, columns }))
    }

    /// What `subscript` leaves of one `axis` of `kind`, if that is known.
    fn select(&mut self, subscript: &syn::Expr, axis: Axis, kind: Kind) -> Option<Axis> {
        let length = axis.length().map(|length| length as i128);
        let is_outside = |bound: i128| bound < 0 || length.is_some_and(|length| bound > length);
        let syn::Expr::Range(range) = ungrouped(subscript) else {
            if let Some(index) = literal_integer(subscript)
                && (index < 0 || is_outside(index.saturating_add(1)))
            {
                self.refuse(
                    Extent::of(subscript),
                    format!("index {index} is out of range for {kind}; indices count from 0"),
                );
            }
            return Some(Axis::Flat);
        };
        let is_inclusive = matches!(range.limits, syn::RangeLimits::Closed(_));
        let start = range.start.as_deref().map_or(Some(0), literal_integer);
        let end = range
            .end
            .as_deref()
            .map_or(length, |end| Some(literal_integer(end)?.saturating_add(is_inclusive.into())));
        if start.into_iter().chain(end).any(is_outside)
            || start.zip(end).is_some_and(|(start, end)| start > end)
        {
            self.refuse(
                Extent::of(subscript),
                format!("this range does not fit {kind}; indices count from 0"),
            );
            return None;
        }
        let count = start.zip(end).and_then(|(start, end)| (end - start).try_into().ok());
        Some(if axis == Axis::Flat { Axis::Flat } else { Axis::Long(count) })
    }

    pub(super) fn blocks(&mut self, rows: &[Vec<Expr>], extent: Extent) -> Form {
        let forms: Vec<Vec<Form>> =
            rows.iter().map(|row| row.iter().map(|block| self.expression(block)).collect()).collect();
        let mut height = Some(0);
        let mut width = None;
        for (number, row) in forms.iter().enumerate() {
            // A zero stretches, so it says nothing about sizes.
            let kinds = || row.iter().map(|form| form.kind.filter(|_| !form.may_be_zero()));
            let mut heights = kinds().flatten().filter(|kind| kind.rows.length().is_some());
            let first = heights.next();
            if let Some((first, other)) =
                first.and_then(|first| Some((first, heights.find(|kind| !kind.rows.may_equal(first.rows))?)))
            {
                return self.refuse(
                    extent,
                    format!("mismatched shapes: block row {number} has {first} beside {other}"),
                );
            }
            height = add_lengths([height, first.and_then(|kind| kind.rows.length())]);
            let own_width = add_lengths(kinds().map(|kind| kind?.columns.length()));
            if let Some((width, own_width)) = width.zip(own_width).filter(|(width, own)| width != own) {
                let message = format!(
                    "mismatched shapes: block row {number} is {own_width} wide, but an earlier one is \
                     {width} wide"
                );
                return self.refuse(extent, message);
            }
            width = width.or(own_width);
        }
        let blocks = || forms.iter().flatten();
        let axis = |has_several: bool, of: fn(Kind) -> Axis, length| {
            if has_several || blocks().any(|form| form.kind.is_some_and(|kind| of(kind) != Axis::Flat)) {
                return Some(Axis::Long(length));
            }
            blocks().all(|form| form.kind.is_some()).then_some(Axis::Flat)
        };
        let rows = axis(forms.len() > 1, |kind| kind.rows, height);
        let columns = axis(forms.iter().any(|row| row.len() > 1), |kind| kind.columns, width);
        let kind = rows.zip(columns).map(|(rows, columns)| Kind { rows, columns });
        blocks().fold(Form::default(), |all, form| all.join(*form, kind))
    }
}

fn add_lengths(lengths: impl IntoIterator<Item = Option<usize>>) -> Option<usize> {
    lengths.into_iter().try_fold(0_usize, |total, length| total.checked_add(length?))
}

//! Piecewise linear functions. They keep a model linear.

use linalg::sort_by_number;
use robust_sdp_rules::built_in as signatures;

use super::{BuiltIn, ConicForm, number};
use crate::{Data, Domain, Expr, Result};

/// `bound >= |e|`, where a scalar bound is repeated.
pub(super) fn bound_size(form: &mut ConicForm<'_>, e: &Expr, bound: &Expr) -> Result<()> {
    form.constrain(bound.stacked().at_least(e.flattened()))?;
    form.constrain(bound.stacked().at_least(-e.flattened()))
}

/// `sign * bound >= sign * e` for each of the `arguments`.
fn bound_each(form: &mut ConicForm<'_>, arguments: &[Expr], bound: &Expr, sign: f64) -> Result<()> {
    let bound = sign * bound.stacked();
    arguments.iter().try_for_each(|e| form.constrain(bound.at_least(sign * e.stacked())))
}

pub const ABS: BuiltIn = BuiltIn {
    signature: signatures::ABS,
    value: |e| e[0][0].abs(),
    represent: |form, e, t| bound_size(form, &e[0], t),
};

pub const NORM1: BuiltIn = BuiltIn {
    signature: signatures::NORM1,
    value: |e| e[0].iter().map(|entry| entry.abs()).sum(),
    represent: |form, e, t| {
        let sizes = form.variable(Domain::real(e[0].shape()))?;
        bound_size(form, &e[0], &sizes)?;
        form.constrain(t.at_least(sizes.sum()))
    },
};

pub const NORM_INF: BuiltIn = BuiltIn {
    signature: signatures::NORM_INF,
    value: |e| e[0].iter().fold(0.0, |largest, entry| entry.abs().max(largest)),
    represent: |form, e, t| {
        if e[0].shape().count() == 0 { form.constrain(t.at_least(0)) } else { bound_size(form, &e[0], t) }
    },
};

pub const POS: BuiltIn = BuiltIn {
    signature: signatures::POS,
    value: |e| e[0][0].max(0.0),
    represent: |form, e, t| bound_each(form, &[e[0].clone(), 0.to_expr()], t, 1.0),
};

pub const MAX: BuiltIn = BuiltIn {
    signature: signatures::MAX,
    value: |e| e[0].max(),
    represent: |form, e, t| bound_each(form, e, t, 1.0),
};

pub const MIN: BuiltIn = BuiltIn {
    signature: signatures::MIN,
    value: |e| e[0].min(),
    represent: |form, e, t| bound_each(form, e, t, -1.0),
};

pub const MAXIMUM: BuiltIn = BuiltIn {
    signature: signatures::MAXIMUM,
    value: |e| e.iter().fold(f64::NEG_INFINITY, |most, argument| argument[0].max(most)),
    ..MAX
};

pub const MINIMUM: BuiltIn = BuiltIn {
    signature: signatures::MINIMUM,
    value: |e| e.iter().fold(f64::INFINITY, |least, argument| argument[0].min(least)),
    ..MIN
};

/// It is the least of `k level + sum(pos(e - level))` over the levels.
pub const SUM_LARGEST: BuiltIn = BuiltIn {
    signature: signatures::SUM_LARGEST,
    value: |e| {
        let mut entries: Vec<f64> = e[0].iter().copied().collect();
        sort_by_number(&mut entries, |entry| -entry);
        entries.iter().zip(0..).map(|(entry, rank)| entry * (e[1][0] - f64::from(rank)).clamp(0.0, 1.0)).sum()
    },
    represent: |form, e, t| {
        let count = e[0].shape().count();
        let k = number(&e[1])?;
        if k >= count as f64 {
            return form.constrain(t.at_least(e[0].sum()));
        }
        let (level, excess) = (form.variable(Domain::real(()))?, form.variable(Domain::nonneg(count))?);
        form.constrain((&excess + &level).at_least(e[0].flattened()))?;
        form.constrain(t.at_least(k * level + excess.sum()))
    },
};

//! Exponentials, logarithms and entropies. Each entry takes exponential cones: `y exp(x / y) <= z` on (x, y, z).

use robust_sdp_rules::built_in as signatures;

use super::BuiltIn;
use crate::Domain;
use crate::conic::Cone::Exponential;

/// `x log(x / y)`, which tends to 0 with x.
fn relative_entropy(x: f64, y: f64) -> f64 {
    if x == 0.0 { 0.0 } else { x * (x.ln() - y.ln()) }
}

pub const EXP: BuiltIn = BuiltIn {
    signature: signatures::EXP,
    value: |e| e[0][0].exp(),
    represent: |form, e, t| form.each_in_cone(Exponential, &[&e[0], &1, t]),
};

pub const LOG: BuiltIn = BuiltIn {
    signature: signatures::LOG,
    value: |e| e[0][0].ln(),
    represent: |form, e, t| form.each_in_cone(Exponential, &[t, &1, &e[0]]),
};

pub const ENTR: BuiltIn = BuiltIn {
    signature: signatures::ENTR,
    value: |e| -relative_entropy(e[0][0], 1.0),
    represent: |form, e, t| form.each_in_cone(Exponential, &[t, &e[0], &1]),
};

pub const REL_ENTR: BuiltIn = BuiltIn {
    signature: signatures::REL_ENTR,
    value: |e| relative_entropy(e[0][0], e[1][0]),
    represent: |form, e, t| form.each_in_cone(Exponential, &[&-t, &e[0], &e[1]]),
};

/// `sum(exp(e - t)) <= 1`.
pub const LOG_SUM_EXP: BuiltIn = BuiltIn {
    signature: signatures::LOG_SUM_EXP,
    value: |e| {
        let largest = e[0].max();
        largest + e[0].iter().map(|entry| (entry - largest).exp()).sum::<f64>().ln()
    },
    represent: |form, e, t| {
        let shares = form.variable(Domain::real(e[0].shape().count()))?;
        form.constrain(shares.sum().at_most(1))?;
        form.each_in_cone(Exponential, &[&(e[0].flattened() - t), &1, &shares])
    },
};

/// `exp(e - t) + exp(-t) <= 1`.
pub const LOGISTIC: BuiltIn = BuiltIn {
    signature: signatures::LOGISTIC,
    value: |e| e[0][0].max(0.0) + (-e[0][0].abs()).exp().ln_1p(),
    represent: |form, e, t| {
        let shares = form.variable(Domain::real(t.shape().count()))?;
        form.each_in_cone(Exponential, &[&(&e[0] - t), &1, &shares])?;
        form.each_in_cone(Exponential, &[&-t, &1, &(1.0 - shares)])
    },
};

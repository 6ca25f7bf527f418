//! The signature of each built-in function. Its constant is named as its method of `ModelBuilder` is.

use crate::signature::SignRule::{OfFirst, OfLargest, OfSmallest};
use crate::{Argument, Signature};

const AFFINE: Argument = Argument::AFFINE;
const UP: Argument = Argument::INCREASING;
const DOWN: Argument = Argument::DECREASING;
const SIZE: Argument = Argument::WITH_SIZE;
const NUMBER: Argument = Argument::NUMBER;

const fn convex(name: &'static str, arguments: &'static [Argument]) -> Signature {
    Signature::convex(name, arguments)
}

const fn concave(name: &'static str, arguments: &'static [Argument]) -> Signature {
    Signature::concave(name, arguments)
}

macro_rules! signatures {
    ($($constant:ident = $signature:expr;)*) => {
        $(
            #[doc = concat!("`", stringify!($signature), "`")]
            pub const $constant: Signature = $signature;
        )*

        /// Each signature, with the name of its constant.
        pub const ALL: &[(&str, Signature)] = &[$((stringify!($constant), $constant)),*];
    };
}

signatures! {
    ABS = convex("abs", &[SIZE]).entrywise().nonneg();
    NORM = convex("norm", &[SIZE]).nonneg();
    NORM1 = convex("norm1", &[SIZE]).nonneg();
    NORM_INF = convex("norm_inf", &[SIZE]).nonneg();
    POS = convex("pos", &[UP]).entrywise().nonneg();
    MAX = convex("max", &[UP]).signed(OfLargest);
    MIN = concave("min", &[UP]).signed(OfSmallest);
    MAXIMUM = convex("max", &[UP]).variadic().signed(OfLargest);
    MINIMUM = concave("min", &[UP]).variadic().signed(OfSmallest);
    SUM_LARGEST = convex("sum_largest", &[UP, NUMBER.positive()]).signed(OfFirst);

    SUM_SQUARES = convex("sum_squares", &[SIZE]).nonneg();
    QUAD_OVER_LIN = convex("quad_over_lin", &[SIZE, DOWN.scalar().positive()]).nonneg();
    HUBER = convex("huber", &[SIZE, NUMBER.nonneg()]).entrywise().nonneg();
    SQRT = concave("sqrt", &[UP.nonneg()]).entrywise().nonneg();
    INV_POS = convex("inv_pos", &[DOWN.positive()]).entrywise().nonneg();
    GEO_MEAN = concave("geo_mean", &[UP.nonneg()]).nonneg();

    LAMBDA_MAX = convex("lambda_max", &[Argument::SYMMETRIC]);
    LAMBDA_MIN = concave("lambda_min", &[Argument::SYMMETRIC]);
    SIGMA_MAX = convex("sigma_max", &[AFFINE]).nonneg();
    NORM_NUCLEAR = convex("norm_nuclear", &[AFFINE]).nonneg();
    MATRIX_FRAC = convex("matrix_frac", &[AFFINE, Argument::DEFINITE]).nonneg();
    LOG_DET = concave("log_det", &[Argument::DEFINITE]);

    EXP = convex("exp", &[UP]).entrywise().nonneg();
    LOG = concave("log", &[UP.positive()]).entrywise();
    ENTR = concave("entr", &[AFFINE.nonneg()]).entrywise();
    REL_ENTR = convex("rel_entr", &[AFFINE.nonneg(), DOWN.positive()]).entrywise();
    LOG_SUM_EXP = convex("log_sum_exp", &[UP]);
    LOGISTIC = convex("logistic", &[UP]).entrywise().nonneg();
}

/// `x' Q x` as a function of x, for a semidefinite Q.
pub const QUAD_FORM: Signature = convex("quad_form", &[AFFINE]).nonneg();

/// `e^p` as a function of e and p. `None` if it is affine.
pub fn power(exponent: f64) -> Option<Signature> {
    let signature = match exponent {
        0.0 | 1.0 => return None,
        ..0.0 => convex("power", const { &[DOWN.positive(), NUMBER] }),
        ..1.0 => concave("power", const { &[UP.nonneg(), NUMBER] }),
        even if even % 2.0 == 0.0 => convex("power", &[SIZE, NUMBER]),
        _ => convex("power", const { &[SIZE.nonneg(), NUMBER] }),
    };
    Some(signature.entrywise().nonneg())
}

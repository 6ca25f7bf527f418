//! The built-in functions, as methods of the builder.

use std::sync::Arc;

use super::ModelBuilder;
use crate::language::functions::{Function, built_in};
use crate::{Data, Expr};

macro_rules! methods {
    ($($(#[$doc:meta])* $method:ident($($argument:ident),*) = $function:ident;)*) => {$(
        $(#[$doc])*
        pub fn $method(&mut self, $($argument: impl Data),*) -> Expr {
            self.apply(built_in::$function, [$($argument.into_expr()),*])
        }
    )*};
}

/// Each of these may be used wherever it keeps the model convex, and is simply evaluated on data.
impl ModelBuilder {
    /// A [function](crate::functions) of your own. Like the built-in ones, it may be used wherever it keeps the
    /// model convex, and is simply evaluated if its arguments are data.
    pub fn apply(&mut self, function: impl Function, arguments: impl IntoIterator<Item = impl Data>) -> Expr {
        self.lowering.apply(Arc::new(function), arguments.into_iter().map(Data::into_expr).collect())
    }

    methods! {
        /// The largest absolute value of an entry.
        norm_inf(e) = NORM_INF;
        /// Each entry, or 0 if that is larger.
        pos(e) = POS;
        /// The largest entry.
        max(e) = MAX;
        /// The least entry.
        min(e) = MIN;
        /// The sum of the `k` largest entries. A fraction of `k` takes that share of the next.
        sum_largest(e, k) = SUM_LARGEST;
        /// The sum of the squares of all entries.
        sum_squares(e) = SUM_SQUARES;
        /// The sum of the squares of `e`, over a positive scalar `t`.
        quad_over_lin(e, t) = QUAD_OVER_LIN;
        /// For each entry, its square up to the size `m`, and `2 m |e| - m²` beyond.
        huber(e, m) = HUBER;
        /// The square root of each entry, which cannot be negative.
        sqrt(e) = SQRT;
        /// One over each entry, which must be positive.
        inv_pos(e) = INV_POS;
        /// The geometric mean of the entries, which cannot be negative.
        geo_mean(e) = GEO_MEAN;
        /// The largest eigenvalue of a symmetric matrix.
        lambda_max(a) = LAMBDA_MAX;
        /// The least eigenvalue of a symmetric matrix.
        lambda_min(a) = LAMBDA_MIN;
        /// The largest singular value.
        sigma_max(a) = SIGMA_MAX;
        /// The sum of the singular values.
        norm_nuclear(a) = NORM_NUCLEAR;
        /// `x' P⁻¹ x` for a positive definite `p`, or its trace if `x` is a matrix.
        matrix_frac(x, p) = MATRIX_FRAC;
        /// The logarithm of the determinant of a positive definite matrix.
        log_det(a) = LOG_DET;
        /// The exponential of each entry.
        exp(e) = EXP;
        /// The natural logarithm of each entry, which must be positive.
        log(e) = LOG;
        /// `-e log(e)` for each entry, which cannot be negative.
        entr(e) = ENTR;
        /// `x log(x / y)` for each pair of entries, which cannot be negative.
        rel_entr(x, y) = REL_ENTR;
        /// The logarithm of the sum of the exponentials of all entries.
        log_sum_exp(e) = LOG_SUM_EXP;
        /// `log(1 + exp(e))` for each entry.
        logistic(e) = LOGISTIC;
    }

    /// The sum of the absolute values of all entries.
    pub fn norm1(&mut self, e: impl Data) -> Expr {
        let e = e.into_expr();
        // The worst case of a sum is found from its terms.
        let is_uncertain =
            e.terms().is_ok_and(|terms| self.lowering.definition.depth_around(terms.iter()) > 0);
        if is_uncertain { self.abs(e).sum() } else { self.apply(built_in::NORM1, [e]) }
    }

    /// The Euclidean norm of a vector, or the Frobenius norm of a matrix.
    pub fn norm(&mut self, argument: impl Data) -> Expr {
        self.magnitude(argument.into_expr(), true)
    }

    /// The absolute value of each entry.
    pub fn abs(&mut self, argument: impl Data) -> Expr {
        self.magnitude(argument.into_expr(), false)
    }

    /// The largest of several expressions, entry by entry. A scalar is repeated.
    pub fn maximum(&mut self, arguments: impl IntoIterator<Item = impl Data>) -> Expr {
        self.apply(built_in::MAXIMUM, arguments)
    }

    /// The least of several expressions, entry by entry. A scalar is repeated.
    pub fn minimum(&mut self, arguments: impl IntoIterator<Item = impl Data>) -> Expr {
        self.apply(built_in::MINIMUM, arguments)
    }

    /// Each entry of a scalar or a vector to the power `p`, which is a number. Unless `p` is an even number above
    /// 0, or 0 or 1, no entry can be negative.
    pub fn power(&mut self, e: impl Data, p: impl Data) -> Expr {
        Expr::attempt(|| self.lowering.power(e.into_expr(), p.into_expr()))
    }

    /// `x' Q x`. It is convex if `q` is positive semidefinite up to rounding, and concave if its negative is.
    /// A scalar `q` stands for that multiple of the identity. If `x` is data, `q` may be any expression. Otherwise one of
    /// the two may be uncertain, and an uncertain `q` must be semidefinite in every scenario.
    pub fn quad_form(&mut self, x: impl Data, q: impl Data) -> Expr {
        Expr::attempt(|| self.lowering.quadratic_form(x.into_expr().checked()?, q.into_expr().checked()?))
    }

    /// Sparse data stay sparse.
    fn magnitude(&mut self, argument: Expr, is_norm: bool) -> Expr {
        match argument.is_data() {
            true => Expr::attempt(|| argument.magnitude(is_norm)),
            false => self.apply(if is_norm { built_in::NORM } else { built_in::ABS }, [argument]),
        }
    }
}

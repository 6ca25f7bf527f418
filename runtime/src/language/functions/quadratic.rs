//! Norms, squares and powers. A square is a rotated second-order cone, and never a matrix inequality.

use linalg::dense;
use nalgebra::DMatrixView;
use robust_sdp_conic::cones::Exponent;
use robust_sdp_rules::built_in as signatures;

use super::factor::Factor;
use super::piecewise::bound_size;
use super::{BuiltIn, ConicForm, Function, Signature, number};
use crate::conic::Cone;
use crate::{Domain, Error, Expr, Result};

/// `2 u v >= w²`.
const PRODUCT: Cone = Cone::RotatedSecondOrder(3);

/// `t * divisor >= |e|²`.
fn bound_squares(form: &mut ConicForm<'_>, e: &Expr, t: &Expr, divisor: Expr) -> Result<()> {
    form.in_cone(Cone::RotatedSecondOrder(e.shape().count() + 2), &[t, &(0.5 * divisor), e])
}

fn one() -> Expr {
    crate::Data::to_expr(&1)
}

pub const NORM: BuiltIn = BuiltIn {
    signature: signatures::NORM,
    value: |e| dense::norm(e[0].clone_owned().as_slice()),
    represent: |form, e, t| form.in_cone(Cone::SecondOrder(e[0].shape().count() + 1), &[t, &e[0]]),
};

pub const SUM_SQUARES: BuiltIn = BuiltIn {
    signature: signatures::SUM_SQUARES,
    value: |e| e[0].norm_squared(),
    represent: |form, e, t| bound_squares(form, &e[0], t, one()),
};

pub const QUAD_OVER_LIN: BuiltIn = BuiltIn {
    signature: signatures::QUAD_OVER_LIN,
    value: |e| {
        Some(e[0].norm_squared()).filter(|&squares| squares > 0.0).map_or(0.0, |squares| squares / e[1][0])
    },
    represent: |form, e, t| bound_squares(form, &e[0], t, e[1].clone()),
};

/// It is the least of `(e - v)² + 2 m |v|` over v.
pub const HUBER: BuiltIn = BuiltIn {
    signature: signatures::HUBER,
    value: |e| {
        let size = e[0][0].abs();
        let knee = e[1][0];
        if size <= knee { size * size } else { knee * (2.0 * size - knee) }
    },
    represent: |form, e, t| {
        let beyond = form.variable(Domain::real(t.shape()))?;
        let size = form.variable(Domain::real(t.shape()))?;
        bound_size(form, &beyond, &size)?;
        form.each_in_cone(PRODUCT, &[&(t - 2.0 * number(&e[1])? * size), &0.5, &(&e[0] - beyond)])
    },
};

pub const SQRT: BuiltIn = BuiltIn {
    signature: signatures::SQRT,
    value: |e| e[0][0].sqrt(),
    represent: |form, e, t| form.each_in_cone(PRODUCT, &[&e[0], &0.5, t]),
};

pub const INV_POS: BuiltIn = BuiltIn {
    signature: signatures::INV_POS,
    value: |e| e[0][0].recip(),
    represent: |form, e, t| form.each_in_cone(PRODUCT, &[t, &(0.5 * &e[0]), &1]),
};

/// A tree of means of two. Copies of the mean itself fill its leaves up to a power of two.
pub const GEO_MEAN: BuiltIn = BuiltIn {
    signature: signatures::GEO_MEAN,
    value: |e| (e[0].iter().map(|entry| entry.ln()).sum::<f64>() / e[0].len() as f64).exp(),
    represent: |form, e, t| {
        let count = e[0].shape().count();
        let mut width = count.next_power_of_two().max(2);
        let filling = t.clone().repeated((width - count).into())?;
        let mut level = Expr::blocks(vec![vec![e[0].flattened()], vec![filling]]).shared();
        while width > 1 {
            width /= 2;
            let means = if width > 1 { form.variable(Domain::real(width))? } else { t.flattened() };
            form.each_in_cone(PRODUCT, &[&level.at(..width), &(0.5 * level.at(width..)), &means])?;
            level = means;
        }
        Ok(())
    },
};

/// `e^p` as a function of e and p. `None` if it is affine.
pub fn power(exponent: f64) -> Option<BuiltIn> {
    Some(BuiltIn {
        signature: signatures::power(exponent)?,
        value: |e| e[0][0].powf(e[1][0]),
        represent: represent_power,
    })
}

fn represent_power(form: &mut ConicForm<'_>, e: &[Expr], t: &Expr) -> Result<()> {
    let exponent = number(&e[1])?;
    let cone = |alpha: f64| {
        Exponent::new(alpha)
            .map(Cone::Power)
            .ok_or_else(|| Error::invalid(format!("the exponent {exponent} is too extreme")))
    };
    match exponent {
        2.0 => form.each_in_cone(PRODUCT, &[t, &0.5, &e[0]]),
        0.5 => SQRT.represent(form, e, t),
        -1.0 => INV_POS.represent(form, e, t),
        ..0.0 => form.each_in_cone(cone(1.0 / (1.0 - exponent))?, &[t, &e[0], &1]),
        ..1.0 => form.each_in_cone(cone(exponent)?, &[&e[0], &1, t]),
        _ => {
            if exponent % 2.0 != 0.0 {
                form.constrain(e[0].stacked().at_least(0))?;
            }
            form.each_in_cone(cone(1.0 / exponent)?, &[t, &1, &e[0]])
        }
    }
}

/// `x' Q x` for a semidefinite Q, as the sum of the squares of `F x`.
pub struct QuadForm(Factor);

impl QuadForm {
    /// For the symmetric part of `matrix`, times the sign that makes it semidefinite. Also gives that sign.
    pub fn new(matrix: &Expr) -> Result<(Self, f64)> {
        Factor::new(matrix).map(|(factor, sign)| (Self(factor), sign))
    }

    pub fn factor(&self) -> &Expr {
        &self.0.factor
    }
}

impl Function for QuadForm {
    fn signature(&self) -> Signature {
        signatures::QUAD_FORM
    }

    fn value(&self, arguments: &[DMatrixView<'_, f64>]) -> f64 {
        let x = arguments[0].clone_owned();
        dense::dot(x.as_slice(), &self.0.matrix.multiply(x.as_slice())).max(0.0)
    }

    fn represent(&self, form: &mut ConicForm<'_>, arguments: &[Expr], bound: &Expr) -> Result<()> {
        bound_squares(form, &(&self.0.factor * arguments[0].flattened()).checked()?, bound, one())
    }
}

//! The matrix `x x'`, for a quadratic form whose matrix V is uncertain.
//!
//! It is convex in the semidefinite order: `X ⪰ x x'` is a matrix inequality. If V is semidefinite in every scenario,
//! `<V, X>` is never less than at `X = x x'`, and it is affine in V.

use linalg::packed;
use nalgebra::DMatrixView;

use super::{Argument, ConicForm, Function, Signature};
use crate::language::expr::{Term, Terms};
use crate::{Data, Expr, Result, Shape};

/// The products of pairs of entries, for the upper triangle by columns.
pub(crate) struct OuterProduct;

impl OuterProduct {
    /// The first and the second factor of each product.
    pub fn arguments(x: &Expr) -> Vec<Expr> {
        let (order, length) = (x.shape().count(), packed::length(x.shape().count()));
        let picking = |side: usize| {
            let entry = |k: usize| Term::constant(k, <[usize; 2]>::from(packed::position(k))[side], 1.0);
            Expr::from_constants(Shape::Matrix(length, order), (0..length).map(entry).collect::<Terms>())
        };
        [0, 1].map(|side| picking(side) * x.flattened()).into()
    }

    /// The symmetric matrix with these `products`.
    pub fn matrix(products: &Expr) -> Expr {
        let order = packed::position(products.shape().count()).1;
        let upper = products.rearranged((order, order).into(), |k, _| Some(packed::position(k)));
        let lower = upper.rearranged(upper.shape(), |i, j| (i != j).then_some((j, i)));
        upper + lower
    }
}

impl Function for OuterProduct {
    fn signature(&self) -> Signature {
        Signature::convex("product", &[Argument::AFFINE; 2]).entrywise()
    }

    fn value(&self, arguments: &[DMatrixView<'_, f64>]) -> f64 {
        arguments[0][0] * arguments[1][0]
    }

    fn represent(&self, form: &mut ConicForm<'_>, arguments: &[Expr], bound: &Expr) -> Result<()> {
        let x = Self::matrix(&arguments[0]).diag();
        let blocks = vec![vec![Self::matrix(bound), x.clone()], vec![x.transpose(), 1.to_expr()]];
        form.constrain(Expr::blocks(blocks).succeeds(0))
    }
}

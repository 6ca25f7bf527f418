//! Common data, for use inside a model.

use super::{Data, Expr, Shape, Terms, ensure_addressable, reserve};

/// Ones in a shape: `ones(n)` is a vector, and `ones((m, n))` a matrix.
pub fn ones(shape: impl Into<Shape>) -> Expr {
    let shape = shape.into();
    Expr::attempt(|| ensure_addressable(shape).and_then(|()| 1.to_expr().repeated(shape)))
}

/// Zeros in a shape: `zeros(n)` is a vector, and `zeros((m, n))` a matrix.
pub fn zeros(shape: impl Into<Shape>) -> Expr {
    let shape = shape.into();
    Expr::attempt(|| ensure_addressable(shape).map(|()| Expr::from_constants(shape, Terms::new())))
}

/// The Kronecker product: each entry of `left` times all of `right`. Either may hold variables. It stays sparse.
pub fn kron(left: impl Data, right: impl Data) -> Expr {
    let (left, right) = (left.into_expr(), right.into_expr());
    Expr::attempt(|| {
        let origin = super::products::product_origin(&left, &right)?;
        let ((rows, columns), (height, width)) = (left.shape.extents(), right.shape.extents());
        let times = |a: Option<usize>, b: Option<usize>| {
            a.or(b).map(|_| a.unwrap_or(1).saturating_mul(b.unwrap_or(1)))
        };
        let shape = Shape::from_extents(times(rows, height), times(columns, width));
        let (height, width) = right.shape.size();
        ensure_addressable(shape)?;
        let (left, right) = (left.into_merged_terms()?, right.into_merged_terms()?);
        let mut terms = reserve(left.len().saturating_mul(right.len()))?;
        for outer in &left {
            let (top, first) = (outer.row as usize * height, outer.column as usize * width);
            terms.extend(
                right.iter().map(|inner| {
                    outer.times(*inner, top + inner.row as usize, first + inner.column as usize)
                }),
            );
        }
        Ok(Expr::new(shape, origin, terms))
    })
}

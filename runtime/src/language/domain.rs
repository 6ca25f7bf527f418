//! What a variable may be.

use robust_sdp_conic::cones::Cone;

use crate::Shape;

/// The shape of a variable, and the values that it may take.
///
/// A shape is `()` for a scalar, `n` for a vector, or `(m, n)` for a matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Domain {
    pub(crate) kind: Kind,
    pub(crate) shape: Shape,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Real,
    Nonneg,
    Symmetric,
    Psd,
    Binary,
    Integer,
}

impl Domain {
    /// Any real entries.
    pub fn real(shape: impl Into<Shape>) -> Self {
        Self { kind: Kind::Real, shape: shape.into() }
    }

    /// No negative entries.
    pub fn nonneg(shape: impl Into<Shape>) -> Self {
        Self { kind: Kind::Nonneg, shape: shape.into() }
    }

    /// Entries that are 0 or 1.
    pub fn binary(shape: impl Into<Shape>) -> Self {
        Self { kind: Kind::Binary, shape: shape.into() }
    }

    /// Whole numbers, of either sign.
    pub fn integer(shape: impl Into<Shape>) -> Self {
        Self { kind: Kind::Integer, shape: shape.into() }
    }

    /// A symmetric matrix of this order.
    pub fn symmetric(order: usize) -> Self {
        Self { kind: Kind::Symmetric, shape: Shape::Matrix(order, order) }
    }

    /// A symmetric positive semidefinite matrix of this order.
    pub fn psd(order: usize) -> Self {
        Self { kind: Kind::Psd, shape: Shape::Matrix(order, order) }
    }

    pub(crate) fn is_symmetric(self) -> bool {
        matches!(self.kind, Kind::Symmetric | Kind::Psd)
    }

    pub(crate) fn cone(self) -> Cone {
        let matrices = Cone::Psd(self.shape.size().0);
        match self.kind {
            Kind::Real | Kind::Integer => Cone::Free(self.shape.count()),
            Kind::Nonneg | Kind::Binary => Cone::Nonneg(self.shape.count()),
            Kind::Symmetric => Cone::Free(matrices.dimension()),
            Kind::Psd => matrices,
        }
    }
}

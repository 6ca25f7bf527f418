//! Addition, subtraction and scaling, and the operators.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use super::{Data, Expr, Shape, reserve};
use crate::{Error, Result};

impl Expr {
    /// The scalar `self` in every entry of `shape`.
    pub(crate) fn repeated(self, shape: Shape) -> Result<Self> {
        let origin = self.origin;
        let scalar = self.into_merged_terms()?;
        let mut terms = reserve(scalar.len().saturating_mul(shape.count()))?;
        let (rows, columns) = if scalar.is_empty() { (0, 0) } else { shape.size() };
        for row in 0..rows {
            for column in 0..columns {
                terms.extend(scalar.iter().map(|term| term.moved_to(row, column)));
            }
        }
        Ok(Self::new(shape, origin, terms))
    }

    pub(crate) fn scaled(self, factor: f64) -> Result<Self> {
        if self.is_empty_sum() {
            return Ok(self);
        }
        if self.is_deferred() {
            return self.deferred_multiple(factor);
        }
        let shape = self.shape;
        let origin = self.origin;
        let mut terms = self.into_terms()?;
        terms.iter_mut().for_each(|term| term.coefficient *= factor);
        Ok(Self::new(shape, origin, terms))
    }

    pub(crate) fn plus(self, other: Self) -> Result<Self> {
        self.check()?;
        other.check()?;
        if self.is_empty_sum() {
            return Ok(other);
        }
        let origin = self.origin.join(other.origin)?;
        if let Some(shape) = self.shape.common(other.shape) {
            if self.is_deferred() || other.is_deferred() {
                return Self::deferred_sum(shape, origin, [self, other].map(|part| (part, (0, 0))));
            }
            let mut terms = self.into_terms()?;
            terms.extend_from_slice(&other.into_terms()?);
            return Ok(Self::new(shape, origin, terms));
        }
        match (self.shape, other.shape) {
            (_, Shape::Scalar) if other.is_plain_zero() => Ok(self),
            (Shape::Scalar, _) if self.is_plain_zero() => Ok(other),
            (Shape::Scalar, matrix @ Shape::Matrix(..)) | (matrix @ Shape::Matrix(..), Shape::Scalar) => {
                Err(Error::invalid(format!(
                    "cannot add a scalar and {matrix}; multiply the scalar by `eye(n)` or by a matrix of ones"
                )))
            }
            (Shape::Scalar, shape) => self.repeated(shape)?.plus(other),
            (shape, Shape::Scalar) => self.plus(other.repeated(shape)?),
            (left, right) => Err(Error::invalid(format!("mismatched shapes: cannot add {left} and {right}"))),
        }
    }

    /// The norm of plain data, or the absolute value of each entry.
    pub(crate) fn magnitude(self, is_norm: bool) -> Result<Self> {
        let shape = self.shape;
        let origin = self.origin;
        let mut terms = self.into_merged_terms()?;
        if is_norm {
            return terms.iter().fold(0.0, |norm, term| term.coefficient.hypot(norm)).to_expr().checked();
        }
        terms.iter_mut().for_each(|term| term.coefficient = term.coefficient.abs());
        Ok(Self::new(shape, origin, terms))
    }

    /// Each entry of plain data to a power.
    pub(crate) fn powers(self, exponent: f64) -> Result<Self> {
        let mut terms = reserve(self.shape.count())?;
        let rows = self.shape.size().0;
        for (position, base) in self.to_numbers("the base of a power")?.into_iter().enumerate() {
            let power = Some(base.powf(exponent)).filter(|power| power.is_finite());
            let power = power.ok_or_else(|| {
                Error::invalid(format!("{base} to the power {exponent} is no finite number"))
            })?;
            terms.push(super::Term::constant(position % rows, position / rows, power));
        }
        Ok(Self::from_constants(self.shape, terms))
    }

    fn divided_by(self, divisor: &Self) -> Result<Self> {
        self.check()?;
        match divisor.to_numbers("a divisor")?[..] {
            [0.0] => Err(Error::invalid("division by zero")),
            [number] if self.is_deferred() => self.deferred_multiple(number.recip()),
            [number] => {
                let shape = self.shape;
                let origin = self.origin;
                let mut terms = self.into_terms()?;
                terms.iter_mut().for_each(|term| term.coefficient /= number);
                Ok(Self::new(shape, origin, terms))
            }
            _ => {
                Err(Error::invalid(format!("a divisor must be a scalar, but this one is {}", divisor.shape)))
            }
        }
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident |$left:ident, $right:ident| $result:expr;)*) => {$(
        impl<T: Data> $trait<T> for Expr {
            type Output = Expr;
            fn $method(self, right: T) -> Expr {
let $left = self;
let $right = right.into_expr();
                Expr::attempt(|| $result)
            }
        }

        impl<T: Data> $trait<T> for &Expr {
            type Output = Expr;
            fn $method(self, right: T) -> Expr {
                self.clone().$method(right)
            }
        }

        impl $trait<Expr> for f64 {
            type Output = Expr;
            fn $method(self, right: Expr) -> Expr {
                self.to_expr().$method(right)
            }
        }

        impl $trait<&Expr> for f64 {
            type Output = Expr;
            fn $method(self, right: &Expr) -> Expr {
                self.to_expr().$method(right)
            }
        }
    )*};
}
operators! {
    Add add |left, right| left.plus(right);
    Sub sub |left, right| left.plus(-right);
    Mul mul |left, right| left.times(right);
    Div div |left, right| if left.is_empty_sum() { right.checked().map(|_| left) } else { left.divided_by(&right) };
}

impl<T: Data> AddAssign<T> for Expr {
    fn add_assign(&mut self, right: T) {
        *self = std::mem::replace(self, Self::zero()) + right;
    }
}

impl<T: Data> SubAssign<T> for Expr {
    fn sub_assign(&mut self, right: T) {
        *self += -right.into_expr();
    }
}

impl Neg for Expr {
    type Output = Self;
    fn neg(self) -> Self {
        Self::attempt(|| self.scaled(-1.0))
    }
}

impl Neg for &Expr {
    type Output = Expr;
    fn neg(self) -> Expr {
        -self.clone()
    }
}

impl<T: Data> std::iter::Sum<T> for Expr {
    fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
        terms.fold(Self::zero(), Add::add)
    }
}

//! What a function's conic form is written with.

use robust_sdp_conic::cones;

use crate::conic::Cone;
use crate::language::expr::{Term, Terms};
use crate::{Constraint, Data, Domain, Error, Expr, Result, Shape};

/// Functions whose worst case over uncertain arguments has an exact form of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// The largest of its entries, or the least if it is concave.
    Largest,
    /// The largest size of an entry.
    LargestSize,
    /// The larger of its entry and 0.
    PositivePart,
    /// It depends on its first argument through the Euclidean norm alone.
    Radial,
    /// The largest eigenvalue, or the least if it is concave.
    Eigenvalue,
    /// The largest singular value.
    SingularValue,
    /// None of those.
    Other,
}

/// The model that a conic form goes into.
pub(crate) trait Target {
    /// An expression in the model's variables and parameters.
    fn expression(&self, shape: Shape, terms: Terms) -> Expr;
    /// Adds free variables, and gives the position of the first.
    fn add_free(&mut self, count: usize) -> Result<usize>;
    fn add_variable(&mut self, domain: Domain) -> Result<Expr>;
    fn add_constraint(&mut self, constraint: Constraint) -> Result<()>;
    /// From merged terms whose `row` counts the entries of the cone.
    fn add_cone(&mut self, cone: cones::Cone, terms: &[Term]) -> Result<()>;
}

/// Collects the variables and constraints that [represent](super::Function::represent) a function. They have no
/// names, and users of the model never see them.
pub struct ConicForm<'a>(pub(crate) &'a mut dyn Target);

impl std::fmt::Debug for ConicForm<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("ConicForm")
    }
}

impl ConicForm<'_> {
    /// A new variable, which is not an integer.
    pub fn variable(&mut self, domain: Domain) -> Result<Expr> {
        self.0.add_variable(domain)
    }

    /// A linear or semidefinite constraint.
    pub fn constrain(&mut self, constraint: Constraint) -> Result<()> {
        self.0.add_constraint(constraint)
    }

    /// Keeps the entries of the `parts`, one part after the other and each by columns, in `cone`.
    pub fn in_cone(&mut self, cone: Cone, parts: &[&dyn Data]) -> Result<()> {
        let stacked =
            Expr::blocks(parts.iter().map(|part| vec![part.to_expr().flattened()]).collect()).checked()?;
        ensure_fills(cone, stacked.shape().count())?;
        self.0.add_cone(cone.into(), &stacked.into_merged_terms()?)
    }

    /// For each position, keeps the entries that the `parts` have there in a `cone` of their own. A scalar is repeated.
    pub fn each_in_cone(&mut self, cone: Cone, parts: &[&dyn Data]) -> Result<()> {
        ensure_fills(cone, parts.len())?;
        let parts: Vec<Expr> = parts.iter().map(|part| part.to_expr()).collect();
        let count =
            parts.iter().map(Expr::shape).find(|&shape| shape != Shape::Scalar).map_or(1, Shape::count);
        let column = |part: Expr| {
            if part.shape() == Shape::Scalar {
                part.repeated(Shape::Vector(count))
            } else {
                Ok(part.flattened())
            }
        };
        let terms =
            Expr::blocks(vec![parts.into_iter().map(column).collect::<Result<_>>()?]).into_merged_terms()?;
        let mut rest = &terms[..];
        for position in 0..count {
            let at_position;
            (at_position, rest) = rest.split_at(rest.partition_point(|term| term.row as usize == position));
            self.0.add_cone(
                cone.into(),
                &at_position.iter().map(|term| term.moved_to(term.column as usize, 0)).collect::<Terms>(),
            )?;
        }
        Ok(())
    }
}

fn ensure_fills(cone: Cone, count: usize) -> Result<()> {
    match cone.dimension() {
        dimension if dimension == count && cone != Cone::RotatedSecondOrder(count.min(1)) => Ok(()),
        _ => Err(Error::invalid(format!("{count} entries do not fill the cone {cone:?}"))),
    }
}

//! Adding variables and rows to a program: while a model is built, or later for a relaxation of it.

use robust_sdp_conic::cones::{Cone, push_cone};

use super::cone_rows::lower;
use crate::language::Kind;
use crate::language::expr::{Abbreviations, NONE, Symbol, Term, Terms};
use crate::language::functions::Target;
use crate::limits::{MAX_ENTRIES, MAX_ORDER, ensure_within};
use crate::robust::RobustProgram;
use crate::{Constraint, Domain, Error, ErrorKind, Expr, Result, Shape};

pub(crate) struct Extension<'a> {
    pub program: &'a mut RobustProgram,
    /// The program itself learns this with its objective, so that a refused model takes no memory.
    pub variable_count: &'a mut usize,
    /// That of the builder.
    pub identity: u64,
}

impl Extension<'_> {
    /// Variables in a `cone`, with the shape and the symmetry of a `domain`.
    pub fn allocate(&mut self, domain: Domain, cone: Cone) -> Result<Symbol> {
        if domain.is_symmetric() {
            ensure_within(domain.shape.size().0, MAX_ORDER, "the order of a symmetric variable")?;
        }
        let first = *self.variable_count;
        ensure_within(first.saturating_add(cone.dimension()), MAX_ENTRIES, "the number of scalar unknowns")?;
        *self.variable_count += cone.dimension();
        push_cone(&mut self.program.certain.variable_cones, cone);
        Ok(Symbol { first, shape: domain.shape, symmetric: domain.is_symmetric(), uncertain: false })
    }

    /// The rows of a cone, from merged terms that may hold `names`.
    pub fn add_rows(&mut self, cone: Cone, terms: &[Term], names: Abbreviations) -> Result<()> {
        ensure_within(
            self.program.certain.row_count() + cone.dimension(),
            MAX_ENTRIES,
            "the number of scalar constraints",
        )?;
        self.program.add_rows(cone, terms, names)
    }
}

impl Target for Extension<'_> {
    fn expression(&self, shape: Shape, terms: Terms) -> Expr {
        Expr::from_terms(shape, terms, self.identity)
    }

    fn add_free(&mut self, count: usize) -> Result<usize> {
        Ok(self.allocate(Domain::real(count), Cone::Free(count))?.first)
    }

    fn add_variable(&mut self, domain: Domain) -> Result<Expr> {
        if matches!(domain.kind, Kind::Binary | Kind::Integer) {
            return Err(Error::invalid("a conic form cannot have integer variables"));
        }
        Ok(Expr::from_symbol(self.allocate(domain, domain.cone())?, self.identity))
    }

    fn add_constraint(&mut self, constraint: Constraint) -> Result<()> {
        [&constraint.left, &constraint.right]
            .into_iter()
            .try_for_each(|side| side.check_owner(self.identity))?;
        let (layout, terms) = lower(constraint)?;
        self.add_cone(layout.cone, &terms)
    }

    fn add_cone(&mut self, cone: Cone, terms: &[Term]) -> Result<()> {
        if !cone.is_linear()
            && !matches!(cone, Cone::Psd(_))
            && terms.iter().any(|term| term.parameter != NONE)
        {
            let message = format!(
                "its conic form puts an uncertain parameter in the cone {cone:?}, which has no safe reformulation; write the \
                 form with linear and matrix inequalities, or give the function a signature that is monotone or entrywise"
            );
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        self.add_rows(cone, terms, Abbreviations::default())
    }
}

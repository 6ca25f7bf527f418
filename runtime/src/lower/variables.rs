//! Declarations: a variable becomes scalars in a cone, and a parameter a block of the uncertainty set.

use std::sync::Arc;

use robust_sdp_conic::cones::Cone;

use super::{Declared, Lowering};
use crate::language::Kind;
use crate::language::expr::Symbol;
use crate::limits::{MAX_ENTRIES, MAX_PARAMETERS, ensure_within};
use crate::sets::UncertaintySet;
use crate::{Domain, Error, Expr, Result, Shape};

impl Lowering {
    pub fn variable(&mut self, name: &str, domain: Domain) -> Result<Expr> {
        self.ensure_new(name)?;
        let symbol = self.extension().allocate(domain, domain.cone())?;
        let scalars = symbol.first..self.variable_count;
        if matches!(domain.cone(), Cone::Nonneg(_)) {
            self.definition.nonneg.push(scalars.clone());
        }
        let problem = &mut self.definition.program.certain;
        if matches!(domain.kind, Kind::Binary | Kind::Integer) {
            problem.integers.extend(scalars.clone());
        }
        if domain.kind == Kind::Binary {
            scalars.for_each(|scalar| problem.add_row(Cone::Nonneg, [(scalar, -1.0)], 1.0));
        }
        Ok(self.declare(name, symbol))
    }

    /// Takes the name for an array, whose members are then declared one by one.
    pub fn array(&mut self, name: &str, count: usize, domain: Domain) -> Result<()> {
        self.ensure_new(name)?;
        ensure_within(count, MAX_PARAMETERS, "the number of variables in an array")?;
        let scalars = count.saturating_mul(domain.cone().dimension()).saturating_add(self.variable_count);
        ensure_within(scalars, MAX_ENTRIES, "the number of scalar unknowns")?;
        self.definition.arrays.insert(name.into(), count);
        Ok(())
    }

    pub fn parameter(&mut self, name: &str, shape: Shape, set: Arc<dyn UncertaintySet>) -> Result<Expr> {
        self.ensure_new(name)?;
        let uncertainty = &mut self.definition.program.uncertainty;
        let first = uncertainty.count();
        ensure_within(first.saturating_add(shape.count()), MAX_PARAMETERS, "the number of parameters")?;
        uncertainty.add(shape, set)?;
        Ok(self.declare(name, Symbol { first, shape, symmetric: false, uncertain: true }))
    }

    pub fn nominal(&mut self, parameter: &Expr, scenario: Expr) -> Result<()> {
        self.ensure_own(parameter)?;
        let Some(symbol) = parameter.symbol().filter(|symbol| symbol.uncertain) else {
            return Err(Error::invalid(
                "a nominal scenario belongs to a whole parameter, as `uncertain` returned it",
            ));
        };
        let scenario = scenario.to_numbers_for(symbol.shape, "the nominal scenario")?;
        self.definition.program.uncertainty.set_nominal(symbol.first, &scenario)
    }

    fn ensure_new(&self, name: &str) -> Result<()> {
        if self.definition.names.contains_key(name) || self.definition.arrays.contains_key(name) {
            return Err(Error::invalid(format!("`{name}` is declared twice")));
        }
        Ok(())
    }

    fn declare(&mut self, name: &str, symbol: Symbol) -> Expr {
        self.definition.declare(Declared { name: name.into(), symbol });
        Expr::from_symbol(symbol, self.definition.identity)
    }
}

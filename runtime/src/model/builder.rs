//! Building a model, a statement at a time.

use std::sync::Arc;

use robust_sdp_conic::problem::Sense;

use super::Model;
use crate::language::{IndexValue, Place, Statement};
use crate::lower::{Lowering, member_name};
use crate::sets::UncertaintySet;
use crate::{Constraint, Data, Domain, Error, Expr, Result, Shape};

/// Builds a [`Model`] by plain calls. [`robust_sdp!`](crate::robust_sdp) expands to these.
///
/// ```
/// use robust_sdp::nalgebra::dmatrix;
/// use robust_sdp::sets::Interval;
/// use robust_sdp::{Domain, Expr, ModelBuilder};
///
/// let mut builder = ModelBuilder::new();
/// let x = builder.variable("X", Domain::psd(2))?;
/// let mu = builder.uncertain("mu", (), Interval::new(0, 1))?;
/// let cost = Expr::eye(2) + mu * dmatrix![1.0, -1.0; -1.0, 1.0];
/// builder.maximize(cost.inner(&x))?;
/// builder.constrain(x.trace().equals(1).label("unit_trace"))?;
///
/// let best = builder.build()?.solve()?;
/// assert!((best.matrix("X")?[(0, 1)] + 0.5).abs() < 1e-7);
/// # Ok::<(), robust_sdp::Error>(())
/// ```
pub struct ModelBuilder {
    pub(super) lowering: Lowering,
    /// The statement that is being added.
    place: Place,
}

impl Default for ModelBuilder {
    fn default() -> Self {
        Self::new()
    }
}

impl std::fmt::Debug for ModelBuilder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("ModelBuilder").field(&self.lowering.definition).finish()
    }
}

impl ModelBuilder {
    /// An empty model.
    pub fn new() -> Self {
        Self { lowering: Lowering::new(), place: Place::default() }
    }

    /// Declares a decision variable.
    pub fn variable(&mut self, name: &str, domain: Domain) -> Result<Expr> {
        self.located(|lowering| lowering.variable(name, domain))
    }

    /// Declares `count` variables with one domain. They are named `name[0]`, `name[1]` and so on.
    pub fn variables(&mut self, name: &str, count: usize, domain: Domain) -> Result<Vec<Expr>> {
        self.located(|lowering| lowering.array(name, count, domain))?;
        (0..count).map(|index| self.variable(&member_name(name, index), domain)).collect()
    }

    /// Declares an uncertain parameter that may be anywhere in `set`. The shape is `()` for a
    /// scalar, `n` for a vector, or `(m, n)` for a matrix.
    pub fn uncertain(
        &mut self,
        name: &str,
        shape: impl Into<Shape>,
        set: impl UncertaintySet,
    ) -> Result<Expr> {
        self.located(|lowering| lowering.parameter(name, shape.into(), Arc::new(set)))
    }

    /// Sets the scenario in which `parameter` is expected, and in which [`Model::solve`] makes the
    /// solution best. The default is the centre of its set.
    pub fn nominal(&mut self, parameter: &Expr, scenario: impl Data) -> Result<()> {
        self.located(|lowering| lowering.nominal(parameter, scenario.into_expr()))
    }

    /// Lets some `entries` of a variable depend on some entries of uncertain `parameters`. Call it
    /// as often as needed, and then [`rule`](Self::rule).
    ///
    /// ```
    /// use robust_sdp::sets::Interval;
    /// use robust_sdp::{Domain, ModelBuilder};
    ///
    /// let mut builder = ModelBuilder::new();
    /// let demand = builder.uncertain("demand", (), Interval::new(2, 4))?;
    /// let order = builder.variable("order", Domain::nonneg(()))?;
    /// builder.adapt(&order, &demand)?;
    /// let order = builder.rule(&order)?;
    /// builder.constrain(order.at_least(&demand))?;
    /// builder.minimize(order)?;
    ///
    /// let best = builder.build()?.solve()?;
    /// assert!((best.rule_at::<f64>("order", 2.5)? - 2.5).abs() < 1e-7);
    /// # Ok::<(), robust_sdp::Error>(())
    /// ```
    pub fn adapt(&mut self, entries: &Expr, parameters: &Expr) -> Result<()> {
        self.located(|lowering| lowering.adapt(entries, parameters))
    }

    /// The decision rule that [`adapt`](Self::adapt) has made of a variable. Use it in place of the
    /// variable, which now holds the rule's value in the nominal scenario. A `nonneg` rule stays
    /// nonnegative in every scenario.
    pub fn rule(&mut self, variable: &Expr) -> Result<Expr> {
        let (rule, is_nonneg) = self.located(|lowering| lowering.rule(variable))?;
        if is_nonneg {
            self.constrain(rule.entrywise_at_least(0))?;
        }
        Ok(rule)
    }

    /// Asks for the largest worst-case value of a scalar.
    pub fn maximize(&mut self, objective: impl Data) -> Result<()> {
        self.located(|lowering| lowering.objective(Sense::Maximize, objective.into_expr()))
    }

    /// Asks for the smallest worst-case value of a scalar.
    pub fn minimize(&mut self, objective: impl Data) -> Result<()> {
        self.located(|lowering| lowering.objective(Sense::Minimize, objective.into_expr()))
    }

    /// Adds a constraint. One with uncertain parameters must hold in every scenario.
    pub fn constrain(&mut self, constraint: Constraint) -> Result<()> {
        let number = Some(self.lowering.definition.constraints.len());
        let place = Place { label: constraint.label.clone(), number, ..self.place.clone() };
        self.lowering.constraint(constraint, &place).map_err(|error| error.at(place))
    }

    /// The finished model.
    pub fn build(self) -> Result<Model> {
        self.lowering.finish().map(Model::new)
    }

    #[doc(hidden)]
    pub fn begin_statement(&mut self, statement: Statement) {
        self.place.statement = Some(statement);
    }

    #[doc(hidden)]
    pub fn push_index(&mut self, name: &'static str, value: IndexValue) {
        self.place.indices.push((name, value));
    }

    #[doc(hidden)]
    pub fn pop_indices(&mut self, count: usize) {
        self.place.indices.truncate(self.place.indices.len().saturating_sub(count));
    }

    #[doc(hidden)]
    pub fn locate(&self, error: Error) -> Error {
        error.at(&self.place)
    }

    fn located<T>(&mut self, step: impl FnOnce(&mut Lowering) -> Result<T>) -> Result<T> {
        step(&mut self.lowering).map_err(|error| self.locate(error))
    }
}

//! Building a model, a statement at a time.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use robust_sdp_conic::cones::Cone;
use robust_sdp_conic::problem::Sense;
use robust_sdp_rules::Curvature;

use super::definition::{Declared, Definition, Stated, member_name};
use super::domain::Kind;
use super::extension::Extension;
use super::lowering::lower_abbreviated;
use super::place::Place;
use super::{Constraint, Domain, IndexValue, Model, Statement};
use crate::expr::{NONE, Symbol};
use crate::limits::{MAX_ENTRIES, MAX_PARAMETERS, ensure_within};
use crate::sets::UncertaintySet;
use crate::{Data, Error, Expr, Result, Shape};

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
    /// Tells this builder's expressions from those of others.
    pub(super) identity: u64,
    pub(super) definition: Definition,
    /// Pairs of a scalar variable and a parameter, until they become part of a rule.
    pub(super) adaptations: Vec<(usize, usize)>,
    pub(super) variable_count: usize,
    objective: Option<(Sense, crate::expr::Terms)>,
    place: Place,
}

impl Default for ModelBuilder {
    fn default() -> Self {
        Self::new()
    }
}

impl std::fmt::Debug for ModelBuilder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("ModelBuilder").field(&self.definition).finish()
    }
}

impl ModelBuilder {
    /// An empty model.
    pub fn new() -> Self {
        static BUILDERS: AtomicU64 = AtomicU64::new(1);
        let identity = BUILDERS.fetch_add(1, Ordering::Relaxed);
        Self {
            identity,
            definition: Definition { identity, ..Definition::default() },
            adaptations: Vec::new(),
            variable_count: 0,
            objective: None,
            place: Place::default(),
        }
    }

    /// Declares a decision variable.
    pub fn variable(&mut self, name: &str, domain: Domain) -> Result<Expr> {
        self.located(|builder| {
            builder.ensure_new(name)?;
            let symbol = builder.extension().allocate(domain, domain.cone())?;
            let is_nonneg = matches!(domain.cone(), Cone::Nonneg(_));
            builder.definition.nonneg.extend(is_nonneg.then_some(symbol.first..builder.variable_count));
            let (scalars, problem) =
                (symbol.first..builder.variable_count, &mut builder.definition.program.certain);
            if matches!(domain.kind, Kind::Binary | Kind::Integer) {
                problem.integers.extend(scalars.clone());
            }
            if domain.kind == Kind::Binary {
                scalars.for_each(|scalar| problem.add_row(Cone::Nonneg, [(scalar, -1.0)], 1.0));
            }
            Ok(builder.declare(name, symbol))
        })
    }

    /// Declares `count` variables with one domain. They are named `name[0]`, `name[1]` and so on.
    pub fn variables(&mut self, name: &str, count: usize, domain: Domain) -> Result<Vec<Expr>> {
        self.located(|builder| {
            builder.ensure_new(name)?;
            ensure_within(count, MAX_PARAMETERS, "the number of variables in an array")?;
            let scalars =
                count.saturating_mul(domain.cone().dimension()).saturating_add(builder.variable_count);
            ensure_within(scalars, MAX_ENTRIES, "the number of scalar unknowns")
        })?;
        self.definition.arrays.insert(name.into(), count);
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
        let shape = shape.into();
        self.located(|builder| {
            builder.ensure_new(name)?;
            let uncertainty = &mut builder.definition.program.uncertainty;
            let first = uncertainty.count();
            ensure_within(first.saturating_add(shape.count()), MAX_PARAMETERS, "the number of parameters")?;
            uncertainty.add(shape, Arc::new(set))?;
            Ok(builder.declare(name, Symbol { first, shape, symmetric: false, uncertain: true }))
        })
    }

    /// Sets the scenario in which `parameter` is expected, and in which [`Model::solve`] makes the
    /// solution best. The default is the centre of its set.
    pub fn nominal(&mut self, parameter: &Expr, scenario: impl Data) -> Result<()> {
        self.located(|builder| {
            parameter.check_owner(builder.identity)?;
            let Some(symbol) = parameter.symbol().filter(|symbol| symbol.uncertain) else {
                return Err(Error::invalid(
                    "a nominal scenario belongs to a whole parameter, as `uncertain` returned it",
                ));
            };
            let scenario = scenario.into_expr().to_numbers_for(symbol.shape, "the nominal scenario")?;
            builder.definition.program.uncertainty.set_nominal(symbol.first, &scenario)
        })
    }

    /// Asks for the largest worst-case value of a scalar.
    pub fn maximize(&mut self, objective: impl Data) -> Result<()> {
        self.located(|builder| builder.set_objective(Sense::Maximize, objective.into_expr()))
    }

    /// Asks for the smallest worst-case value of a scalar.
    pub fn minimize(&mut self, objective: impl Data) -> Result<()> {
        self.located(|builder| builder.set_objective(Sense::Minimize, objective.into_expr()))
    }

    /// Adds a constraint. One with uncertain parameters must hold in every scenario.
    pub fn constrain(&mut self, constraint: Constraint) -> Result<()> {
        let number = Some(self.definition.constraints.len());
        let place = Place { label: constraint.label.clone(), number, ..self.place.clone() };
        match self.add_stated(constraint) {
            Ok((layout, rows)) => {
                self.definition.constraints.push(Stated { place, layout, rows });
                Ok(())
            }
            Err(error) => Err(error.at(place)),
        }
    }

    /// The finished model.
    pub fn build(self) -> Result<Model> {
        if !self.adaptations.is_empty() {
            return Err(Error::invalid("a variable was told to adapt, but `rule` was never called for it"));
        }
        let Self { mut definition, objective, variable_count, .. } = self;
        let Some((sense, terms)) = objective else {
            return Err(Error::invalid(
                "the model has no objective; call `maximize` or `minimize`, with 0 to find any feasible \
                 point",
            ));
        };
        definition.program.set_objective(sense, variable_count, &terms);
        let has_uncertain_weight = definition.curved_terms(&terms).any(|(term, _)| term.parameter != NONE);
        definition.has_uncertain_weight = has_uncertain_weight;
        Ok(Model::new(definition))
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

    pub(super) fn located<T>(&mut self, step: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        step(self).map_err(|error| self.locate(error))
    }

    fn ensure_new(&self, name: &str) -> Result<()> {
        match self.definition.names.contains_key(name) || self.definition.arrays.contains_key(name) {
            true => Err(Error::invalid(format!("`{name}` is declared twice"))),
            false => Ok(()),
        }
    }

    fn declare(&mut self, name: &str, symbol: Symbol) -> Expr {
        self.definition.declare(Declared { name: name.into(), symbol });
        Expr::from_symbol(symbol, self.identity)
    }

    pub(super) fn extension(&mut self) -> Extension<'_> {
        Extension {
            program: &mut self.definition.program,
            variable_count: &mut self.variable_count,
            identity: self.identity,
        }
    }

    fn set_objective(&mut self, sense: Sense, objective: Expr) -> Result<()> {
        objective.check_owner(self.identity)?;
        if self.objective.is_some() {
            return Err(Error::invalid("the objective is given twice"));
        }
        if objective.shape().count() != 1 {
            let shape = objective.shape();
            return Err(Error::invalid(format!(
                "the objective must be a scalar, but is {shape}; use `sum`, `tr` or `<a, b>`"
            )));
        }
        let terms = objective.into_merged_terms()?;
        match sense {
            Sense::Minimize => self.definition.ensure_curvature(
                &terms,
                Curvature::Convex,
                "what is minimized must be convex",
            )?,
            Sense::Maximize => self.definition.ensure_curvature(
                &terms,
                Curvature::Concave,
                "what is maximized must be concave",
            )?,
        }
        let count = self.definition.suprema.len();
        self.objective = Some((sense, self.with_suprema(terms, sense.cost_sign())?));
        self.definition.objective_supremum = (self.definition.suprema.len() > count).then_some(count);
        Ok(())
    }

    fn add_stated(&mut self, constraint: Constraint) -> Result<(super::lowering::Layout, Range<usize>)> {
        constraint.left.check_owner(self.identity)?;
        constraint.right.check_owner(self.identity)?;
        let (layout, terms, names) = lower_abbreviated(constraint, self.variable_count)?;
        if matches!(layout.cone, Cone::Nonneg(_)) {
            let rule = "the smaller side of an inequality must be convex, and the larger side concave";
            self.definition.ensure_curvature(&terms, Curvature::Concave, rule)?;
        } else {
            let rule = "both sides of an equality or a matrix inequality must be affine";
            for terms in names.meanings().iter().chain([&terms]) {
                self.definition.ensure_affine(terms, rule)?;
            }
        }
        let (first_supremum, terms) = (self.definition.suprema.len(), self.with_suprema(terms, -1.0)?);
        let first = self.definition.program.certain.row_count();
        self.extension().add_rows(layout.cone, &terms, names)?;
        self.definition.suprema[first_supremum..].iter_mut().for_each(|own| own.row += first);
        Ok((layout, first..first + layout.cone.dimension()))
    }
}

//! From a model's statements to a `RobustProgram`, in named passes.
//!
//! Each pass rewrites a statement in simpler terms, and leaves in the [`Definition`] what maps a solution back.
//!
//! | Pass | Runs on | Replaces | By |
//! |---|---|---|---|
//! | `variables` | A declaration | A domain | Scalars in a cone, some marked as integers |
//! | `decision_rules` | A variable | One that adapts | `y + Y (p - nominal)` |
//! | `quadratic_forms` | A call | `x' Q x` | A sum of squares, or `<Q, X>` with `X ⪰ x x'` |
//! | `epigraphs` | A call | A convex function | A variable that its conic form keeps above it |
//! | `cone_rows` | A constraint | A comparison | `terms ∈ cone` |
//! | `dcp` | Terms | Nothing: it refuses what is not convex | |
//! | `suprema` | Terms | Functions of parameters | A variable for their worst case |

mod cone_rows;
mod dcp;
mod decision_rules;
mod definition;
mod epigraphs;
mod extension;
mod quadratic_forms;
mod scenario_copies;
mod semi_infinite;
mod suprema;
mod variables;

use std::sync::atomic::{AtomicU64, Ordering};

use robust_sdp_conic::problem::Sense;

use self::extension::Extension;
use crate::language::Place;
use crate::language::expr::{NONE, Terms};
use crate::{Constraint, Error, Expr, Result};

pub(crate) use self::definition::{Declared, Definition, Stated, member_name};
pub(crate) use self::semi_infinite::SemiInfinite;
/// A model that is being lowered, a statement at a time.
pub(crate) struct Lowering {
    pub definition: Definition,
    variable_count: usize,
    /// Pairs of a scalar variable and a parameter, until they become part of a rule.
    adaptations: Vec<(usize, usize)>,
    objective: Option<(Sense, Terms)>,
}

impl Lowering {
    pub fn new() -> Self {
        static MODELS: AtomicU64 = AtomicU64::new(1);
        let identity = MODELS.fetch_add(1, Ordering::Relaxed);
        Self {
            definition: Definition { identity, ..Definition::default() },
            variable_count: 0,
            adaptations: Vec::new(),
            objective: None,
        }
    }

    pub fn constraint(&mut self, constraint: Constraint, place: &Place) -> Result<()> {
        self.ensure_own(&constraint.left)?;
        self.ensure_own(&constraint.right)?;
        let (layout, terms, names) = cone_rows::lower_abbreviated(constraint, self.variable_count)?;
        self.definition.ensure_convex_constraint(layout.cone, &terms, &names)?;
        let (terms, suprema) = self.replace_suprema(terms, -1.0)?;

        let first = self.definition.program.certain.row_count();
        self.extension().add_rows(layout.cone, &terms, names)?;
        self.definition.suprema.add_to_rows(suprema, first);
        let rows = first..first + layout.cone.dimension();
        self.definition.constraints.push(Stated { place: place.clone(), layout, rows });
        Ok(())
    }

    pub fn objective(&mut self, sense: Sense, objective: Expr) -> Result<()> {
        self.ensure_own(&objective)?;
        if self.objective.is_some() {
            return Err(Error::invalid("the objective is given twice"));
        }
        let shape = objective.shape();
        if shape.count() != 1 {
            return Err(Error::invalid(format!(
                "the objective must be a scalar, but is {shape}; use `sum`, `tr` or `<a, b>`"
            )));
        }
        let terms = objective.into_merged_terms()?;
        self.definition.ensure_convex_objective(sense, &terms)?;
        let (terms, mut suprema) = self.replace_suprema(terms, sense.cost_sign())?;

        self.definition.suprema.add_to_objective(suprema.pop());
        self.objective = Some((sense, terms));
        Ok(())
    }

    pub fn finish(self) -> Result<Definition> {
        if !self.adaptations.is_empty() {
            return Err(Error::invalid("a variable was told to adapt, but `rule` was never called for it"));
        }
        let Self { mut definition, objective, variable_count, .. } = self;
        let Some((sense, terms)) = objective else {
            return Err(Error::invalid(
                "the model has no objective; call `maximize` or `minimize`, with 0 to find any feasible point",
            ));
        };
        definition.program.set_objective(sense, variable_count, &terms);
        let has_uncertain_weight = definition.curved_terms(&terms).any(|(term, _)| term.parameter != NONE);
        Ok(Definition { has_uncertain_weight, ..definition })
    }

    /// Refuses a faulty expression, and one of another model.
    fn ensure_own(&self, expression: &Expr) -> Result<()> {
        expression.check_owner(self.definition.identity)
    }

    fn extension(&mut self) -> Extension<'_> {
        Extension {
            program: &mut self.definition.program,
            variable_count: &mut self.variable_count,
            identity: self.definition.identity,
        }
    }
}

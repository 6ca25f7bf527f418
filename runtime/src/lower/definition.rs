//! A finished model: its robust program, with the names and places that the user gave.

use std::collections::HashMap;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use robust_sdp_conic::cones::{Cone, cone_ranges};
use robust_sdp_conic::pipeline::Violation;
use robust_sdp_conic::problem::Problem;
use robust_sdp_conic::solvers::Request;

use super::cone_rows::{Layout, is_rounding};
use super::decision_rules::Rule;
use super::suprema::Suprema;
use crate::language::Place;
use crate::language::expr::Symbol;
use crate::language::functions::Calls;
use crate::robust::RobustProgram;
use crate::{Error, Result, Shape};

#[derive(Default)]
pub(crate) struct Definition {
    /// Tells this model's expressions from those of others.
    pub identity: u64,
    pub program: RobustProgram,
    pub declared: Vec<Declared>,
    /// Positions in `declared`.
    pub names: HashMap<Arc<str>, usize>,
    pub constraints: Vec<Stated>,
    pub calls: Calls,
    pub suprema: Suprema,
    /// The variables that cannot be negative, in rising order.
    pub nonneg: Vec<Range<usize>>,
    /// The length of each array of variables.
    pub arrays: HashMap<Arc<str>, usize>,
    pub rules: Vec<Rule>,
    /// Whether the objective weights a function by a parameter.
    pub has_uncertain_weight: bool,
}

/// The name of a variable in an array.
pub(crate) fn member_name(array: &str, index: usize) -> String {
    format!("{array}[{index}]")
}

/// A variable or an uncertain parameter.
pub(crate) struct Declared {
    pub name: Arc<str>,
    pub symbol: Symbol,
}

/// A constraint, and the rows of the program that it became.
pub(crate) struct Stated {
    pub place: Place,
    pub layout: Layout,
    pub rows: Range<usize>,
}

impl Definition {
    pub fn from_conic(mut certain: Problem) -> Self {
        let linear = cone_ranges(&certain.constraint_cones).filter(|(cone, _)| cone.is_linear());
        for row in linear.flat_map(|(_, rows)| rows) {
            if certain.matrix.row(row).len() == 0 && is_rounding(certain.offset[row], 0.0) {
                certain.offset[row] = 0.0;
            }
        }
        let symbol = Symbol {
            first: 0,
            shape: Shape::Vector(certain.variable_count()),
            symmetric: false,
            uncertain: false,
        };
        let mut definition =
            Self { program: RobustProgram { certain, ..RobustProgram::default() }, ..Self::default() };
        definition.declare(Declared { name: "x".into(), symbol });
        let rows = definition.program.certain.row_count();
        let layout =
            Layout { cone: Cone::Free(rows), shape: Shape::Vector(rows), packed: false, bound_sign: None };
        let place = Place { label: Some("rows".into()), ..Place::default() };
        definition.constraints.push(Stated { place, layout, rows: 0..rows });
        definition
    }

    /// Only a conic program has one statement that stands for all its rows, whatever their cones.
    pub fn is_conic(&self) -> bool {
        matches!(&self.constraints[..], [only] if matches!(only.layout.cone, Cone::Free(_)))
    }

    /// Checks that an `earlier` model has the same declarations, and as many variables and rows.
    pub fn ensure_same_shape(&self, earlier: &Self) -> Result<()> {
        let differs =
            |what: String| Err(Error::invalid(format!("the start is of a model of another shape: {what}")));
        for Declared { name, symbol } in &self.declared {
            match earlier.names.get(name).map(|&position| earlier.declared[position].symbol) {
                None => return differs(format!("it has no `{name}`")),
                Some(other) if other.shape != symbol.shape => {
                    return differs(format!(
                        "its `{name}` is {}, and this one's is {}",
                        other.shape, symbol.shape
                    ));
                }
                Some(other) if other.first != symbol.first => {
                    return differs(format!("it declares `{name}` at another place"));
                }
                Some(_) => {}
            }
        }
        let [this, other] = [self, earlier]
            .map(|model| (model.program.certain.variable_count(), model.program.certain.row_count()));
        match this == other {
            true => Ok(()),
            false => differs(format!(
                "it has {} unknowns and {} constraint entries, and this one {} and {}",
                other.0, other.1, this.0, this.1
            )),
        }
    }

    pub fn declare(&mut self, declared: Declared) {
        self.names.insert(declared.name.clone(), self.declared.len());
        self.declared.push(declared);
    }

    pub fn variables(&self) -> impl Iterator<Item = &Declared> {
        self.declared.iter().filter(|declared| !declared.symbol.uncertain)
    }

    /// The parameter or the variable of this name.
    pub fn symbol(&self, name: &str, uncertain: bool) -> Result<Symbol> {
        let found = self.names.get(name).map(|&position| self.declared[position].symbol);
        found.filter(|symbol| symbol.uncertain == uncertain).ok_or_else(|| {
            let known = self.declared.iter().filter(|declared| declared.symbol.uncertain == uncertain);
            Error::unknown_name(
                "the model",
                if uncertain { "parameter" } else { "variable" },
                name,
                known.map(|declared| &*declared.name).collect(),
            )
        })
    }

    /// The constraints with this label, in order.
    pub fn labelled(&self, label: &str) -> Result<Vec<&Stated>> {
        let found: Vec<_> =
            self.constraints.iter().filter(|stated| stated.place.label.as_deref() == Some(label)).collect();
        if found.is_empty() {
            return Err(Error::unknown_name(
                "the model",
                "label",
                label,
                self.constraints.iter().filter_map(|stated| stated.place.label.as_deref()).collect(),
            ));
        }
        Ok(found)
    }

    /// The constraint or domain of `program` that `x` misses by most, once its functions and suprema have their
    /// values. Also tells whether the worst scenarios of its matrix inequalities are proved.
    pub fn violation(
        &self,
        program: &RobustProgram,
        x: &[f64],
        request: &Request,
    ) -> Result<(Violation, bool)> {
        let forms: Vec<_> = self
            .calls
            .rows()
            .into_iter()
            .chain(self.suprema.iter().map(|stated| stated.form.clone()))
            .collect();
        program.violation(x, &forms, request)
    }

    /// Whether a variable holds the slopes of a rule. A point may leave those out, for zero.
    pub fn holds_slopes(&self, symbol: &Symbol) -> bool {
        self.rules.iter().any(|rule| rule.slopes == *symbol)
    }

    /// Names the constraint or the domain that a violation is of.
    pub fn culprit(&self, violation: &Violation) -> String {
        let position = violation.position;
        let name = if violation.is_row {
            self.constraints
                .iter()
                .find(|stated| stated.rows.contains(&position))
                .map(|stated| stated.place.to_string())
        } else {
            let holds = |declared: &&Declared| {
                (declared.symbol.first..declared.symbol.first + declared.symbol.count()).contains(&position)
            };
            self.variables().find(holds).map(|declared| format!("the domain of `{}`", declared.name))
        };
        name.unwrap_or_default()
    }
}

impl fmt::Debug for Definition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let variables = self.variables().count();
        let parameters = self.program.uncertainty.count();
        write!(
            f,
            "{variables} variables, {parameters} uncertain numbers, {} constraints",
            self.constraints.len()
        )
    }
}

//! Models and conic programs as readable mathematics, in plain text and in LaTeX.

mod calls;
mod constraints;
mod declarations;
mod formula;
mod notation;

use std::fmt;

use robust_sdp_conic::problem::Sense;

use self::formula::Printer;
use self::notation::{Line, Notation};
use super::Model;
use crate::conic::ConicProblem;
use crate::lower::Definition;
use crate::words::counted;

/// Prints the sizes, the declarations, the objective and the constraints. Large parts are summarised.
impl<S> fmt::Display for Model<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&print_model(&self.definition, Notation::Plain))
    }
}

impl<S> Model<S> {
    /// What `Display` prints, as an `aligned` environment for math mode. It needs `amsmath` and `amssymb`.
    pub fn to_latex(&self) -> String {
        print_model(&self.definition, Notation::Latex)
    }
}

/// Prints the sizes, the cones, the objective and the rows. Large parts are summarised.
impl fmt::Display for ConicProblem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&print_conic(self, Notation::Plain))
    }
}

impl ConicProblem {
    /// What `Display` prints, as an `aligned` environment for math mode. It needs `amsmath` and `amssymb`.
    pub fn to_latex(&self) -> String {
        print_conic(self, Notation::Latex)
    }
}

fn print_conic(problem: &ConicProblem, notation: Notation) -> String {
    // The fields are public, so they may disagree with each other.
    match problem.validate() {
        Ok(()) => print_model(&Definition::from_conic(problem.clone().into()), notation),
        Err(error) => notation.page(&[("invalid", vec![Line::new(notation.words(&error.to_string()))])]),
    }
}

fn print_model(definition: &Definition, notation: Notation) -> String {
    let printer = Printer::new(definition, notation);
    let program = &definition.program;
    let sense = match program.certain.sense {
        Sense::Minimize => "minimize",
        Sense::Maximize => "maximize",
    };
    let is_uncertain = definition.has_uncertain_objective();
    let objective = Line::new(printer.objective()).noted(if is_uncertain { "in the worst case" } else { "" });
    let is_conic = definition.is_conic();
    let mut sizes = vec![counted(program.certain.variable_count(), "scalar variable")];
    if program.uncertainty.count() > 0 {
        sizes.push(counted(program.uncertainty.count(), "uncertain number"));
    }
    sizes.push(counted(program.certain.row_count(), "row"));
    let mut sizes = vec![Line::new(notation.words(&sizes.join(", ")))];
    if is_conic {
        sizes.extend(printer.cone_sizes());
    }
    notation.page(&[
        ("size", sizes),
        ("variables", if is_conic { printer.conic_variables() } else { printer.variables() }),
        ("uncertain", printer.parameters()),
        (sense, vec![objective]),
        ("subject to", if is_conic { printer.conic_constraints() } else { printer.constraints() }),
    ])
}

//! The epigraph of a function: `f(a)` becomes a variable t, with the conic form of `t >= f(a)`, or `<=` if f is concave.
//!
//! On data the function is only evaluated. Around a parameter its form waits for the pass `suprema`.

use std::sync::Arc;

use robust_sdp_conic::cones::Cone;
use robust_sdp_conic::tolerances::NEARLY_DEFINITE;
use robust_sdp_rules::{Argument, Layout, Region, Signature};

use super::Lowering;
use crate::language::expr::Term;
use crate::language::functions::{Call, ConicForm, Function, Operand, built_in, evaluate};
use crate::limits::{MAX_ENTRIES, MAX_UNCERTAIN_DEPTH, ensure_within};
use crate::words::number;
use crate::{Data, Domain, Error, Expr, Result, Shape};

impl Lowering {
    /// What stands for the function's value. A fault travels inside it.
    pub fn apply(&mut self, function: Arc<dyn Function>, arguments: Vec<Expr>) -> Expr {
        Expr::attempt(|| self.call(function, arguments, ""))
    }

    pub fn power(&mut self, base: Expr, exponent: Expr) -> Result<Expr> {
        let value = exponent.to_numbers_for(Shape::Scalar, "an exponent")?[0];
        let shape = base.clone().checked()?.shape();
        if shape.size().0 > 1 && shape.size().1 > 1 {
            return Err(Error::invalid(format!(
                "a power of {shape} is ambiguous; write `A * A`, `A .* A` or `sum_squares(A)`"
            )));
        }
        match built_in::power(value) {
            _ if base.is_data() => base.powers(value),
            Some(power) => self.call(Arc::new(power), vec![base, exponent], ""),
            None if value == 1.0 => Ok(base),
            None => 1.to_expr().repeated(shape),
        }
    }

    /// The `remark` is added to a message about its curvature.
    pub(super) fn call(
        &mut self,
        function: Arc<dyn Function>,
        arguments: Vec<Expr>,
        remark: &'static str,
    ) -> Result<Expr> {
        let signature = function.signature();
        let rules = signature.arguments(arguments.len()).map_err(Error::invalid)?;
        let named = |error: Error| Error::new(error.kind(), format!("in `{}`: {error}", signature.name()));
        arguments.iter().try_for_each(|argument| self.ensure_own(argument))?;
        let (shape, arguments) = fitted(&signature, &rules, arguments).map_err(named)?;
        let operand = |(argument, &rule): (&Expr, &Argument)| {
            let operand = Operand::new(argument, rule)?;
            if !argument.is_data() { Ok(operand) } else { ensure_inside(&operand).map(|()| operand) }
        };
        let operands: Vec<Operand> =
            arguments.iter().zip(&rules).map(operand).collect::<Result<_>>().map_err(named)?;
        if arguments.iter().all(Expr::is_data) {
            return value_of_data(&*function, &operands, shape).map_err(named);
        }
        let signs: Vec<_> = operands
            .iter()
            .map(|checked| self.definition.ensure_composes(&signature, checked))
            .collect::<Result<_>>()?;

        let depth = self.definition.depth_around(operands.iter().flat_map(|operand| &operand.terms));
        ensure_within(depth, MAX_UNCERTAIN_DEPTH, "the number of nested functions around a parameter")
            .map_err(named)?;

        let first_row = self.definition.program.certain.row_count();
        let cone = if depth > 0 { Cone::Zero(shape.count()) } else { Cone::Free(shape.count()) };
        let values = self.extension().allocate(Domain::real(shape), cone)?;
        let bound = Expr::from_symbol(values, self.definition.identity);
        if depth == 0 {
            function.represent(&mut ConicForm(&mut self.extension()), &arguments, &bound).map_err(named)?;
        }
        let rows = first_row..self.definition.program.certain.row_count();
        self.definition.program.auxiliaries.push(values.first..self.variable_count);
        self.definition.calls.0.push(Call {
            function,
            signature,
            operands,
            values,
            signs: signature.signs(&signs),
            rows,
            depth,
            reference: None,
            remark,
        });
        Ok(bound)
    }
}

/// The shape of the value, and the arguments in the shapes that the function takes.
fn fitted(signature: &Signature, rules: &[Argument], arguments: Vec<Expr>) -> Result<(Shape, Vec<Expr>)> {
    let mut shape = Shape::Scalar;
    for (argument, rule) in arguments.iter().zip(rules) {
        let given = argument.shape();
        let fault = match rule.layout {
            Layout::Number if !argument.is_data() => Some("its last argument must be plain data".to_owned()),
            Layout::Number | Layout::Scalar => {
                (given.count() != 1).then(|| format!("it needs a scalar, but got {given}"))
            }
            Layout::Symmetric if given.size().0 != given.size().1 || given.count() == 0 => {
                Some(format!("it needs a square matrix, but got {given}"))
            }
            Layout::Symmetric => argument.asymmetric_entry().map(|(i, j)| {
                format!("its matrix is not symmetric: entries [{i}, {j}] and [{j}, {i}] differ")
            }),
            Layout::Any if signature.is_entrywise() && given != Shape::Scalar => {
                let common = if shape == Shape::Scalar { Some(given) } else { shape.common(given) };
                let fault = common
                    .is_none()
                    .then(|| format!("mismatched shapes: its arguments are {shape} and {given}"));
                shape = common.unwrap_or(shape);
                fault
            }
            // Norms accept an empty argument; max and geo_mean do not.
            Layout::Any => (given.count() == 0 && !signature.is_zero_on_nothing())
                .then(|| "its argument has no entries".to_owned()),
        };
        fault.map_or(Ok(()), |fault| Err(Error::invalid(fault)))?;
        ensure_within(given.count(), MAX_ENTRIES, "the number of entries of an argument")?;
    }
    let fit = |(argument, rule): (Expr, &Argument)| match rule.layout {
        Layout::Any if argument.shape() == Shape::Scalar && shape != Shape::Scalar => {
            argument.repeated(shape)
        }
        Layout::Number | Layout::Scalar => Ok(argument.sum()),
        _ => Ok(argument),
    };
    Ok((shape, arguments.into_iter().zip(rules).map(fit).collect::<Result<_>>()?))
}

/// For an operand that is data.
fn ensure_inside(operand: &Operand) -> Result<()> {
    let entries = operand.at(&[]);
    let shortfall = operand.shortfall(&entries);
    let is_number = operand.rule.layout == Layout::Number;
    let cause = match operand.rule.region {
        Region::Definite if shortfall > NEARLY_DEFINITE * entries.amax() => {
            format!("its matrix has the eigenvalue {}", number(-shortfall))
        }
        Region::Nonneg | Region::Positive if shortfall > 0.0 => {
            format!("an argument is {}", number(-shortfall))
        }
        Region::Positive if is_number && entries[0] == 0.0 => "an argument is 0".to_owned(),
        _ => return Ok(()),
    };
    Err(Error::invalid(format!("{cause}, which is outside its domain")))
}

fn value_of_data(function: &dyn Function, operands: &[Operand], shape: Shape) -> Result<Expr> {
    let arguments: Vec<_> = operands.iter().map(|operand| operand.at(&[])).collect();
    let mut values = vec![0.0; shape.count()];
    evaluate(function, &arguments, &mut values);
    if let Some(value) = values.iter().find(|value| !value.is_finite()) {
        return Err(Error::invalid(format!(
            "its value is {value}: the data are outside its domain, or too large"
        )));
    }
    let term = |(position, value): (usize, f64)| {
        Term::constant(position % shape.size().0, position / shape.size().0, value)
    };
    Ok(Expr::from_constants(shape, values.into_iter().enumerate().map(term).collect()))
}

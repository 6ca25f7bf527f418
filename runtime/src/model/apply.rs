//! Applying a function: its checks, its variables, and its conic form.

use std::sync::Arc;

use robust_sdp_conic::cones::Cone;
use robust_sdp_rules::{Argument, Layout, Region, Signature};

use super::ModelBuilder;
use crate::expr::Term;
use crate::functions::{Call, ConicForm, Function, Operand, evaluate};
use crate::limits::{MAX_ENTRIES, MAX_UNCERTAIN_DEPTH, ensure_within};
use crate::words::number;
use crate::{Data, Domain, Error, Expr, Result, Shape};

impl ModelBuilder {
    /// A [function](crate::functions) of your own. Like the built-in ones, it may be used wherever it keeps the
    /// model convex, and is simply evaluated if its arguments are data.
    pub fn apply(&mut self, function: impl Function, arguments: impl IntoIterator<Item = impl Data>) -> Expr {
        let arguments = arguments.into_iter().map(Data::into_expr).collect();
        Expr::attempt(|| self.call(Arc::new(function), arguments, ""))
    }

    pub(super) fn call(
        &mut self,
        function: Arc<dyn Function>,
        arguments: Vec<Expr>,
        remark: &'static str,
    ) -> Result<Expr> {
        let signature = function.signature();
        let rules = signature.arguments(arguments.len()).map_err(Error::invalid)?;
        let named = |error: Error| Error::new(error.kind(), format!("in `{}`: {error}", signature.name()));
        arguments.iter().try_for_each(|argument| argument.check_owner(self.identity))?;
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
            .map(|own| self.definition.ensure_composes(&signature, own))
            .collect::<Result<_>>()?;

        let depth = self.definition.depth_around(operands.iter().flat_map(|operand| &operand.terms));
        ensure_within(depth, MAX_UNCERTAIN_DEPTH, "the number of nested functions around a parameter")
            .map_err(named)?;

        let first_row = self.definition.program.certain.row_count();
        let cone = if depth > 0 { Cone::Zero(shape.count()) } else { Cone::Free(shape.count()) };
        let values = self.extension().allocate(Domain::real(shape), cone)?;
        let bound = Expr::from_symbol(values, self.identity);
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
        let own = argument.shape();
        let fault = match rule.layout {
            Layout::Number if !argument.is_data() => Some("its last argument must be plain data".to_owned()),
            Layout::Number | Layout::Scalar => {
                (own.count() != 1).then(|| format!("it needs a scalar, but got {own}"))
            }
            Layout::Symmetric if own.size().0 != own.size().1 || own.count() == 0 => {
                Some(format!("it needs a square matrix, but got {own}"))
            }
            Layout::Symmetric => argument.asymmetric_entry().map(|(i, j)| {
                format!("its matrix is not symmetric: entries [{i}, {j}] and [{j}, {i}] differ")
            }),
            Layout::Any if signature.is_entrywise() && own != Shape::Scalar => {
                let common = if shape == Shape::Scalar { Some(own) } else { shape.common(own) };
                let fault = common
                    .is_none()
                    .then(|| format!("mismatched shapes: its arguments are {shape} and {own}"));
                shape = common.unwrap_or(shape);
                fault
            }
            // A norm of nothing is 0, but nothing has no largest entry and no mean.
            Layout::Any => (own.count() == 0 && !signature.is_zero_on_nothing())
                .then(|| "its argument has no entries".to_owned()),
        };
        fault.map_or(Ok(()), |fault| Err(Error::invalid(fault)))?;
        ensure_within(own.count(), MAX_ENTRIES, "the number of entries of an argument")?;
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
    let (shortfall, is_number) = (operand.shortfall(&entries), operand.rule.layout == Layout::Number);
    let cause = match operand.rule.region {
        Region::Definite if shortfall > 1e-12 * entries.amax() => {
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
    let (arguments, mut values): (Vec<_>, _) =
        (operands.iter().map(|operand| operand.at(&[])).collect(), vec![0.0; shape.count()]);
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

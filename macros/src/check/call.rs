//! Functions: whose they are, whether their arguments fit, and the rule of composition.

use robust_sdp_rules::{Argument, Curvature, Layout, Signature, Signs, built_in};

use super::Checker;
use super::form::{Curve, Curves, Form, PossibleSigns};
use super::kind::Kind;
use crate::diagnostics::Extent;
use crate::syntax::{Call, Expr, Method};

/// An outer function, an inner one that it cannot hold, and how to say what was probably meant.
const RESPELLINGS: [(&str, &[&str], &str); 4] = [
    ("sqrt", &["sum_squares", "power"], "the root of a sum of squares is `norm(x)`"),
    ("sqrt", &["quad_form"], "the root of `x^T * Q * x` is `norm(L^T * x)`, for a Cholesky factor L of Q"),
    ("log", &["exp"], "`log(sum(exp(x)))` is `log_sum_exp(x)`, and `log(1 + exp(x))` is `logistic(x)`"),
    ("power", &["sum_squares"], "the root of a sum of squares is `norm(x)`"),
];

impl Checker<'_, '_> {
    pub(super) fn call(&mut self, call: &Call, extent: Extent) -> Form {
        if let Some(code) = &call.rust
            && !(self.uses_model(code)
                && (call.is_built_in() || (call.arguments.is_ok() && self.may_be_function(call))))
        {
            self.rust(code);
            return Form::default();
        }
        call.is_model.set(true);
        let (method, operands, clauses) = match call.resolved() {
            Ok(resolved) => resolved,
            Err(error) => {
                self.diagnostics.push(error);
                return Form::default();
            }
        };
        let mark = self.scope.enter();
        clauses.iter().for_each(|clause| self.clause(clause));
        let forms: Vec<Form> = operands.iter().map(|operand| self.expression(operand)).collect();
        self.scope.leave(mark);
        let both =
            |checker: &mut Self, check: fn(&mut Self, [Form; 2], &[Expr], Extent) -> Form| match forms[..] {
                [first, second] => check(checker, [first, second], operands, extent),
                _ => checker
                    .refuse(extent, format!("`{}` takes 2 arguments, but got {}", call.name, forms.len())),
            };
        match method {
            Method::Listed(_, signature) => self.apply(&signature, &forms, operands, extent),
            Method::Power => both(self, Self::power),
            Method::QuadForm => both(self, |checker, forms, _, extent| checker.quadratic_form(forms, extent)),
            Method::Kron => both(self, |checker, [left, right], _, extent| {
                checker.multiply(left, right, None, None, extent)
            }),
            Method::User => Self::user_function(&forms, extent),
        }
    }

    fn apply(&mut self, signature: &Signature, forms: &[Form], operands: &[Expr], extent: Extent) -> Form {
        let name = signature.name();
        let mut kind = Some(Kind::SCALAR);
        let rules = match signature.arguments(forms.len()) {
            Ok(rules) => rules,
            Err(message) => return self.refuse(extent, message),
        };
        for ((form, operand), &rule) in forms.iter().zip(operands).zip(&rules) {
            if let Some(message) = misfit(name, rule, form) {
                return self.refuse(operand.extent, message);
            }
            for (curve, inner) in
                [(form.curves.convex, Curvature::Convex), (form.curves.concave, Curvature::Concave)]
            {
                if let (Some(curve), Err(rule)) = (curve, signature.admits(rule, form.signs.0, inner)) {
                    return self.refuse(
                        curve.extent,
                        format!("this is {} here, but {rule}{}", inner.word(), respelling(name, curve)),
                    );
                }
            }
            if signature.is_entrywise() && rule.layout == Layout::Any {
                kind = match (kind, form.kind) {
                    (Some(Kind::SCALAR), other)
                    | (other, Some(Kind::SCALAR))
                    | (None, other)
                    | (other, None) => other,
                    (Some(left), Some(right)) if left.common(right).is_some() => left.common(right),
                    (Some(left), Some(right)) => {
                        return self.refuse(
                            extent,
                            format!("mismatched shapes: the arguments of `{name}` are {left} and {right}"),
                        );
                    }
                };
            }
        }
        let has_variable = !forms.iter().all(|form| form.is_constant());
        let curves = Curves::of(signature.curvature(), Curve::new(extent, name, forms));
        let signs =
            PossibleSigns(signature.signs(&forms.iter().map(|form| form.signs.0).collect::<Vec<_>>()));
        if has_variable {
            Form { kind, has_variable, curves, signs, ..Form::default() }
        } else {
            Form { kind, ..Form::default() }
        }
    }

    fn power(&mut self, [base, exponent]: [Form; 2], operands: &[Expr], extent: Extent) -> Form {
        if !exponent.is_constant() {
            return self
                .refuse(operands[1].extent, "an exponent must be plain data; `a^x` is `exp(a.ln() * x)`");
        }
        if let Some(kind) = base.kind.filter(|kind| {
            kind.is_matrix() && kind.rows.length() != Some(1) && kind.columns.length() != Some(1)
        }) {
            return self.refuse(extent, format!("a power of {kind} is ambiguous; for the sum of the squares of its entries write `sum_squares`"));
        }
        match exponent.number.map(|number| (number, built_in::power(number))) {
            _ if base.is_constant() => Form {
                kind: base.kind,
                number: base.number.zip(exponent.number).map(|(a, b)| a.powf(b)),
                ..Form::default()
            },
            Some((_, Some(signature))) => self.apply(&signature, &[base, exponent], operands, extent),
            Some((1.0, None)) => base,
            Some((_, None)) => Form { kind: base.kind, ..Form::default() },
            // The exponent may be 1, and the result then a parameter that a variable can be multiplied by.
            None if !base.has_variable => Form { signs: PossibleSigns::default(), ..base },
            None => Form { kind: base.kind, has_variable: true, ..Form::default() },
        }
    }

    /// `x' Q x`, whose sign and curvature are those of Q.
    pub(super) fn quadratic_form(&mut self, [x, matrix]: [Form; 2], extent: Extent) -> Form {
        let fits = |(vector, matrix): (Kind, Kind)| {
            matrix.is_scalar()
                || (matrix.may_be_square()
                    && [vector.rows, vector.columns].iter().any(|axis| axis.fits(matrix.rows)))
        };
        if let Some((vector, matrix)) = x.kind.zip(matrix.kind).filter(|&kinds| !fits(kinds)) {
            return self.refuse(
                extent,
                format!("mismatched shapes: cannot form `x^T * Q * x` from {vector} and {matrix}"),
            );
        }
        if x.is_constant() {
            return matrix.scaled(None).with_kind(Some(Kind::SCALAR));
        }
        if matrix.has_variable {
            return self.refuse(extent, "the matrix of a quadratic form in variables cannot hold a variable; `x^T * P^-1 * x` is `matrix_frac(x, P)`");
        }
        if x.has_parameter && matrix.has_parameter && matrix.kind.is_some_and(Kind::is_matrix) {
            return self.refuse(extent, "the vector and the matrix of a quadratic form cannot both be uncertain; fix one of them, or remove `adapts`");
        }
        if let Some(curve) =
            x.curves.convex.or(x.curves.concave).filter(|_| matrix.kind != Some(Kind::SCALAR))
        {
            return self.refuse(
                curve.extent,
                "the vector of a quadratic form must be affine; `sum_squares` takes more",
            );
        }
        let curves = Curves::of(Curvature::Convex, Curve::new(extent, "quad_form", &[x]));
        let square = Form {
            has_variable: true,
            curves,
            signs: PossibleSigns(Signs::of(1.0)),
            ..Form::of_kind(Kind::SCALAR)
        };
        Form { has_parameter: matrix.has_parameter, ..square.scaled(matrix.number) }
    }

    /// Only the run knows its shape and curvature.
    fn user_function(forms: &[Form], extent: Extent) -> Form {
        let has_variable = !forms.iter().all(|form| form.is_constant());
        let curves =
            Curves { any: has_variable.then_some(Curve::new(extent, "", forms)), ..Curves::default() };
        Form { has_variable, curves, ..Form::default() }
    }
}

fn misfit(name: &str, rule: Argument, argument: &Form) -> Option<String> {
    match (rule.layout, argument.kind) {
        (Layout::Number, _) if !argument.is_constant() => {
            Some(format!("this argument of `{name}` must be plain data"))
        }
        (Layout::Number | Layout::Scalar, Some(kind)) if !kind.has_one_entry() => {
            Some(format!("this argument of `{name}` must be a scalar, but is {kind}"))
        }
        (Layout::Symmetric, Some(kind)) if !kind.may_be_square() => {
            Some(format!("`{name}` needs a square matrix, but got {kind}"))
        }
        _ => None,
    }
}

fn respelling(outer: &str, inner: Curve) -> String {
    let known = RESPELLINGS.iter().find(|(own, inners, _)| *own == outer && inners.contains(&inner.name));
    known.map_or(String::new(), |(.., advice)| format!("; {advice}"))
}

//! The form of an expression, from those of its operands.

use std::cell::Cell;

use proc_macro2::Ident;

use super::Checker;
use super::comparison::is_lone_scalar;
use super::form::{Form, PossibleSigns};
use super::kind::Kind;
use super::scope::Meaning;
use crate::diagnostics::Extent;
use crate::syntax::{Expr, Function, Mirror, Node, Scaling, Sign};

impl Checker<'_, '_> {
    pub(super) fn expression(&mut self, value: &Expr) -> Form {
        match &value.node {
            Node::Number(number) => Form::of_number(*number),
            Node::Name { name, is_declared } => self.name(name, is_declared),
            Node::Rust(code) => {
                self.rust(code);
                Form::default()
            }
            Node::Negate(operand) => self.expression(operand).scaled(Some(-1.0)),
            Node::Transpose(operand) => {
                let form = self.expression(operand);
                Form { kind: form.kind.map(Kind::transposed), ..form }
            }
            Node::Sum(first, rest) => rest.iter().fold(self.expression(first), |total, (sign, term)| {
                let form = self.expression(term).scaled(Some(if *sign == Sign::Minus { -1.0 } else { 1.0 }));
                self.sum(total, form, first.extent.through(term.extent))
            }),
            Node::Product(first, rest, mirror) => self.factors(first, rest, mirror.as_ref()),
            Node::Call(call) => self.call(call, value.extent),
            Node::Inner(left, right) => {
                let (left, right) = (self.expression(left), self.expression(right));
                self.inner_product(left, right, value.extent)
            }
            Node::Apply(function, argument) => {
                let argument = self.expression(argument);
                self.function(*function, argument, value.extent)
            }
            Node::Eye(order) => Form::of_kind(Kind::square(self.size(order))),
            Node::Index(base, subscripts) => self.index(base, &subscripts.axes, value.extent),
            Node::Blocks(rows) => self.blocks(rows, value.extent),
            Node::SumOver(term, clauses) => {
                let mark = self.scope.enter();
                clauses.iter().for_each(|clause| self.clause(clause));
                let form = self.expression(term);
                self.scope.leave(mark);
                form.with_kind(form.kind)
            }
        }
    }

    fn name(&mut self, name: &Ident, is_declared: &Cell<bool>) -> Form {
        match self.scope.meaning(name) {
            Some(Meaning::Expression(form) | Meaning::Arithmetic(form, _)) => {
                is_declared.set(true);
                Form { curves: form.curves.seen_at(name.span().into()), ..form }
            }
            Some(Meaning::Array(_)) => self.refuse(
                name.span(),
                format!("`{name}` is an array of variables; pick one, as in `{name}[i]`"),
            ),
            None if self.scope.upcoming.contains(&name) => self.refuse(
                name.span(),
                format!("`{name}` is used before it is declared; move its declaration up"),
            ),
            Some(Meaning::Data | Meaning::LoopVariable) | None => Form::default(),
        }
    }

    fn sum(&mut self, left: Form, right: Form, extent: Extent) -> Form {
        if is_lone_scalar(left, right) || is_lone_scalar(right, left) {
            let message =
                "cannot add a scalar and a matrix; multiply the scalar by `eye(n)` or by a matrix of ones";
            return self.refuse(extent, message);
        }
        let kind = match (left.kind, right.kind) {
            // A scalar takes the shape of the other side, even if that is unknown.
            (Some(Kind::SCALAR), kind) | (kind, Some(Kind::SCALAR)) => kind,
            (None, kind) | (kind, None) => kind,
            (Some(left), Some(right)) => match left.common(right) {
                Some(kind) => Some(kind),
                None => {
                    let advice = if left.pairs_with(right) { "; transpose one with `^T`" } else { "" };
                    return self
                        .refuse(extent, format!("mismatched shapes: cannot add {left} and {right}{advice}"));
                }
            },
        };
        Form {
            number: left.number.zip(right.number).map(|(left, right)| left + right),
            signs: PossibleSigns(left.signs.0.plus(right.signs.0)),
            ..left.join(right, kind)
        }
    }

    /// A product, in which the factors between a `mirror` may be a quadratic form.
    fn factors(&mut self, first: &Expr, rest: &[(Scaling, Expr)], mirror: Option<&Mirror>) -> Form {
        let all = std::iter::once((Scaling::Times, first))
            .chain(rest.iter().map(|(scaling, factor)| (*scaling, factor)));
        let mut factors: Vec<_> =
            all.map(|(scaling, factor)| (scaling, self.expression(factor), factor.extent)).collect();
        if let Some(&Mirror { first, last, is_negated, ref is_quadratic }) = mirror
            && let [(Scaling::Times, _, start), ref middle @ .., (Scaling::Times, x, end)] =
                factors[first..=last]
            && !x.is_constant()
            && x.kind.is_none_or(|kind| kind.columns.length() == Some(1))
            && middle.iter().all(|factor| factor.0 != Scaling::Entrywise)
        {
            is_quadratic.set(true);
            let matrix = self.fold_factors(Form::of_number(1.0), start, middle);
            let form = self.quadratic_form([x, matrix], start.through(end)).scaled(Some(if is_negated {
                -1.0
            } else {
                1.0
            }));
            factors.splice(first..=last, [(Scaling::Times, form, start.through(end))]);
        }
        self.fold_factors(factors[0].1, first.extent, &factors[1..])
    }

    fn fold_factors(&mut self, first: Form, start: Extent, rest: &[(Scaling, Form, Extent)]) -> Form {
        rest.iter().fold(first, |product, &(scaling, factor, extent)| match scaling {
            Scaling::Times => self.product(product, factor, start.through(extent)),
            Scaling::Over => self.quotient(product, factor, extent),
            Scaling::Entrywise => self.entrywise_product(product, factor, start.through(extent)),
        })
    }

    fn entrywise_product(&mut self, left: Form, right: Form, extent: Extent) -> Form {
        let (kind, misfit) = match (left.kind, right.kind) {
            (Some(Kind::SCALAR), kind) | (kind, Some(Kind::SCALAR)) | (None, kind) | (kind, None) => {
                (kind, None)
            }
            (Some(left), Some(right)) => {
                let message =
                    || format!("mismatched shapes: cannot multiply {left} and {right} entry by entry");
                (left.common(right), left.common(right).is_none().then(message))
            }
        };
        self.multiply(left, right, kind, misfit, extent)
    }

    fn product(&mut self, left: Form, right: Form, extent: Extent) -> Form {
        let kinds = left.kind.zip(right.kind);
        let kind = kinds.and_then(|(left, right)| left.times(right));
        let misfit = kinds.filter(|_| kind.is_none()).map(|(left, right)| {
            let advice = if left.pairs_with(right) { "; write `<a, b>` for the inner product" } else { "" };
            format!("mismatched shapes: cannot multiply {left} by {right}{advice}")
        });
        self.multiply(left, right, kind, misfit, extent)
    }

    fn inner_product(&mut self, left: Form, right: Form, extent: Extent) -> Form {
        let misfit = left.kind.zip(right.kind).filter(|(left, right)| !left.pairs_with(*right)).map(
            |(left, right)| {
                let advice =
                    if left.is_scalar() || right.is_scalar() { "; `sum(x)` adds up the entries" } else { "" };
                format!("mismatched shapes: cannot take the inner product of {left} and {right}{advice}")
            },
        );
        self.multiply(left, right, Some(Kind::SCALAR), misfit, extent)
    }

    /// What the two kinds of product share.
    pub(super) fn multiply(
        &mut self,
        left: Form,
        right: Form,
        kind: Option<Kind>,
        misfit: Option<String>,
        extent: Extent,
    ) -> Form {
        if left.has_variable && right.has_variable {
            if let Some(curve) = [left, right]
                .iter()
                .find_map(|form| form.curves.any.filter(|curve| curve.is_of_parameters_alone))
            {
                let message = "a variable times a function of parameters has no safe treatment; declare the function's \
                    value as a parameter of its own, over the range that it takes";
                return self.refuse(curve.extent, message);
            }
            let advice = match left.curves.any.or(right.curves.any) {
                Some(curve) if curve.name == "log" => {
                    "`x * log(x)` is `-entr(x)`, and `x * log(x / y)` is `rel_entr(x, y)`"
                }
                _ => {
                    "a square is `x^2`, `sum_squares(x)` or `x^T * Q * x`, and the root of a product is `geo_mean([x; y])`"
                }
            };
            return self
                .refuse(extent, format!("a product of two decision variables is not linear; {advice}"));
        }
        if (left.has_rule && right.has_parameter) || (left.has_parameter && right.has_rule) {
            let message = "a variable that adapts is affine in the parameters, so its product with an \
                uncertain parameter is quadratic in them; give it a certain coefficient, or remove `adapts`";
            return self.refuse(extent, message);
        }
        if left.has_parameter && right.has_parameter {
            let message = "a product of two uncertain parameters is not affine; \
                           declare the product as a parameter of its own";
            return self.refuse(extent, message);
        }
        if let Some(message) = misfit {
            return self.refuse(extent, message);
        }
        let (scaled_left, scaled_right) = (left.scaled(right.number), right.scaled(left.number));
        Form {
            number: scaled_left.number,
            signs: PossibleSigns(left.signs.0.times(right.signs.0)),
            ..scaled_left.join(scaled_right, kind)
        }
    }

    fn quotient(&mut self, dividend: Form, divisor: Form, extent: Extent) -> Form {
        if !divisor.is_constant() {
            return self.refuse(
                extent,
                "a divisor must be plain data, with no variable or parameter; multiply through by it, or write \
                 `inv_pos(y)` for `1 / y` and `quad_over_lin(x, y)` for `x^2 / y`",
            );
        }
        if let Some(kind) = divisor.kind.filter(|kind| !kind.has_one_entry()) {
            return self.refuse(extent, format!("a divisor must be a scalar, but this one is {kind}"));
        }
        match divisor.number {
            Some(0.0) => self.refuse(extent, "division by zero"),
            number => dividend.scaled(number.map(f64::recip)),
        }
    }

    fn function(&mut self, function: Function, argument: Form, extent: Extent) -> Form {
        match (function, argument.kind) {
            (Function::Trace, Some(kind)) if !kind.may_be_square() => self.refuse(
                extent,
                format!("`tr` needs a square matrix, but got {kind}; `sum` adds up all entries"),
            ),
            (Function::Trace | Function::Sum, _) => argument.with_kind(Some(Kind::SCALAR)),
            (Function::Diag, Some(kind)) if kind.diagonal().is_none() => {
                self.refuse(extent, format!("`diag` needs a square matrix or a vector, but got {kind}"))
            }
            (Function::Diag, kind) => argument.with_kind(kind.and_then(Kind::diagonal)),
        }
    }
}

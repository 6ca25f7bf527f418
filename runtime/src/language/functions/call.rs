//! The functions that a model applies, each with the variables that stand for its value.
//!
//! The solver only bounds those variables. Every value that is reported or checked is computed from the arguments.

use std::ops::Range;
use std::sync::Arc;

use linalg::{dense, packed};
use nalgebra::{DMatrix, DMatrixView};
use robust_sdp_conic::cones::Cone;
use robust_sdp_conic::tolerances::{CANCELLED_ARGUMENT, NEARLY_IN_DOMAIN};
use robust_sdp_rules::{Argument, Curvature, Region, Signature, Signs};

use super::{ConicForm, Function, Target};
use crate::language::expr::{NONE, Symbol, Term, Terms};
use crate::{Error, Expr, Result, Shape};

pub(crate) struct Call {
    pub function: Arc<dyn Function>,
    pub signature: Signature,
    pub operands: Vec<Operand>,
    pub values: Symbol,
    pub signs: Signs,
    /// The rows of its conic form.
    pub rows: Range<usize>,
    /// The levels of functions, itself included, around an uncertain parameter. If there are any, its variables only
    /// hold its place, and it has no form until it is used.
    pub depth: usize,
    /// For an outer product, a term of the quadratic form that it was made for. Its weight is the multiple of that form.
    pub reference: Option<Term>,
    /// What a message about its curvature should add.
    pub remark: &'static str,
}

/// An argument, with the rule that it is under.
pub(crate) struct Operand {
    pub shape: Shape,
    /// Merged. Their `row` is the position of their entry, by columns.
    pub terms: Terms,
    pub rule: Argument,
    /// The least size that it is taken to have: its largest coefficient, or 1 if that is less.
    floor: f64,
}

/// In the order in which they were applied, so that each comes after those in its arguments.
#[derive(Default)]
pub(crate) struct Calls(pub Vec<Call>);

/// A function whose argument is outside its domain, and by what share of its size.
pub(crate) type Outside = (&'static str, f64);

impl Operand {
    pub fn new(argument: &Expr, rule: Argument) -> Result<Self> {
        let terms = argument.flattened().into_merged_terms()?;
        let floor = terms
            .iter()
            .map(|term| term.coefficient.abs())
            .reduce(f64::max)
            .map_or(1.0, |most| most.min(1.0));
        Ok(Self { shape: argument.shape(), terms, rule, floor })
    }

    /// Whether it counts as outside its domain if it has this `size`, and misses by a `shortfall`.
    pub fn is_outside(&self, shortfall: f64, size: f64) -> bool {
        self.rule.region != Region::Any && shortfall > NEARLY_IN_DOMAIN * size.abs().max(self.floor)
    }

    pub fn terms_at(&self, position: usize) -> &[Term] {
        let from = |position: usize| self.terms.partition_point(|term| (term.row as usize) < position);
        &self.terms[from(position)..from(position + 1)]
    }

    pub fn at(&self, x: &[f64]) -> DMatrix<f64> {
        let mut entries = DMatrix::zeros(self.shape.size().0, self.shape.size().1);
        self.terms.iter().for_each(|term| entries[term.row as usize] += term.at(x));
        entries
    }

    /// How far `entries` are outside the domain: their least entry or eigenvalue, as a positive number.
    pub fn shortfall(&self, entries: &DMatrix<f64>) -> f64 {
        match self.rule.region {
            Region::Any => 0.0,
            Region::Nonneg | Region::Positive => Cone::Nonneg(entries.len()).violation(entries.as_slice()),
            Region::Definite => {
                let order = entries.nrows();
                let mut values = vec![0.0; packed::length(entries.nrows())];
                packed::pack(
                    linalg::MatRef::from_column_major_slice(entries.as_slice(), order, order),
                    &mut values,
                );
                Cone::Psd(order).violation(&values)
            }
        }
    }

    /// A solver's point can be just outside the domain. Where its edge is a pole, the point is mirrored in.
    fn draw_in(&self, entries: &mut DMatrix<f64>) {
        match self.rule.region {
            Region::Nonneg => entries.apply(|entry| *entry = entry.max(0.0)),
            Region::Positive => entries.apply(|entry| *entry = entry.abs()),
            Region::Any | Region::Definite => {}
        }
    }
}

/// `x² / y` has a value at (0, 0) and none at (1e-17, 0). So where a value is not finite, it is taken again without
/// the arguments that are only the error of their `terms`.
fn drop_cancelled(entry: &mut f64, terms: f64) {
    if entry.abs() <= CANCELLED_ARGUMENT * terms {
        *entry = 0.0;
    }
}

impl Call {
    /// 1 if it is convex, and -1 if it is concave.
    pub fn sign(&self) -> f64 {
        if self.signature.curvature() == Curvature::Convex { 1.0 } else { -1.0 }
    }

    /// The terms of each argument that the value in a `variable` depends on.
    pub fn arguments_at(&self, variable: u32) -> impl Iterator<Item = &[Term]> {
        let position = variable as usize - self.values.first;
        self.operands.iter().map(move |operand| match self.signature.is_entrywise() {
            true => operand.terms_at(position.min(operand.shape.count() - 1)),
            false => &operand.terms[..],
        })
    }

    /// The shape of the part of an `operand` that one value depends on.
    pub fn shape_taken(&self, operand: &Operand) -> Shape {
        if self.signature.is_entrywise() { Shape::Scalar } else { operand.shape }
    }

    /// One value, which outside the domain is infinite on the side that hurts. An argument is judged by the size of
    /// its `terms`, where that is given.
    pub fn extended_value(&self, arguments: &mut [DMatrix<f64>], terms: &[f64]) -> f64 {
        let mut value = [f64::NAN];
        let mut is_inside = true;
        let terms = || terms.iter().copied().chain(std::iter::repeat(0.0));
        for ((operand, entries), terms) in self.operands.iter().zip(&mut *arguments).zip(terms()) {
            is_inside &= !operand.is_outside(operand.shortfall(entries), entries.amax().max(terms));
            operand.draw_in(entries);
        }
        if is_inside {
            evaluate(&*self.function, arguments, &mut value);
        }
        if is_inside && !value[0].is_finite() {
            arguments
                .iter_mut()
                .zip(terms())
                .for_each(|(entries, terms)| entries.apply(|entry| drop_cancelled(entry, terms)));
            evaluate(&*self.function, arguments, &mut value);
        }
        if value[0].is_finite() { value[0] } else { self.sign() * f64::INFINITY }
    }

    /// Adds the conic form of one value, on other `arguments` whose terms have their positions as rows.
    pub fn represent(
        &self,
        arguments: Vec<(Shape, Terms)>,
        bound: Terms,
        target: &mut dyn Target,
    ) -> Result<()> {
        let expression = |(shape, mut terms): (Shape, Terms)| {
            let height = shape.size().0;
            let count = shape.count();
            terms.iter_mut().for_each(|term| {
                *term = term.moved_to(term.row as usize % count % height, term.row as usize % count / height)
            });
            match terms.iter().all(|term| (term.variable, term.parameter) == (NONE, NONE)) {
                true => Expr::from_constants(shape, terms),
                false => target.expression(shape, terms),
            }
        };
        let arguments: Vec<Expr> = arguments.into_iter().map(expression).collect();
        let bound = target.expression(Shape::Scalar, bound);
        let named =
            |error: Error| Error::new(error.kind(), format!("in `{}`: {error}", self.signature.name()));
        self.function.represent(&mut ConicForm(target), &arguments, &bound).map_err(named)
    }
}

/// The largest size of any of the `terms` at `x`, leaving out their parameters.
pub(crate) fn largest_term<'a>(terms: impl IntoIterator<Item = &'a Term>, x: &[f64]) -> f64 {
    terms.into_iter().fold(0.0, |largest, term| term.at(x).abs().max(largest))
}

/// The weight of a function's value in a sum: `constant + slopes' p`.
pub(crate) struct Weight<'a> {
    pub call: &'a Call,
    pub constant: f64,
    pub slopes: Vec<(usize, f64)>,
}

/// Writes the `values` of a function, by columns.
pub(crate) fn evaluate(function: &dyn Function, arguments: &[DMatrix<f64>], values: &mut [f64]) {
    let mut views: Vec<DMatrixView<'_, f64>> = Vec::with_capacity(arguments.len());
    let is_entrywise = function.signature().is_entrywise();
    for (position, value) in values.iter_mut().enumerate() {
        views.clear();
        views.extend(arguments.iter().map(|argument| match is_entrywise {
            true => {
                DMatrixView::from_slice(&argument.as_slice()[position.min(argument.len() - 1)..][..1], 1, 1)
            }
            false => argument.as_view(),
        }));
        *value = function.value(&views);
    }
}

impl Calls {
    /// The call whose value a variable stands for.
    pub fn holding(&self, variable: u32) -> Option<&Call> {
        let variable = variable as usize;
        let next = self.0.partition_point(|call| call.values.first + call.values.count() <= variable);
        self.0.get(next).filter(|call| call.values.first <= variable)
    }

    /// The same, for a variable that is known to stand for one.
    pub fn of(&self, variable: u32) -> &Call {
        &self.0[self.0.partition_point(|call| call.values.first + call.values.count() <= variable as usize)]
    }

    /// The same, if its arguments are uncertain.
    pub fn holding_uncertain(&self, variable: u32) -> Option<&Call> {
        self.holding(variable).filter(|call| call.depth > 0)
    }

    /// Whether a term's value depends on the scenario.
    pub fn is_uncertain(&self, term: &Term) -> bool {
        term.parameter != NONE || self.holding_uncertain(term.variable).is_some()
    }

    /// The weight of each function value in each entry of merged `terms`.
    pub fn weights(&self, terms: &[Term]) -> Vec<Weight<'_>> {
        let terms = if self.0.is_empty() { &[] } else { terms };
        let mut curved: Vec<(&Term, &Call)> =
            terms.iter().filter_map(|term| Some((term, self.holding(term.variable)?))).collect();
        curved.sort_by_key(|(term, _)| (term.row, term.column, term.variable, term.parameter));
        let weights = curved
            .chunk_by(|a, b| (a.0.entry(), a.0.variable) == (b.0.entry(), b.0.variable))
            .filter_map(|same_value| {
                let call = same_value[0].1;
                let mut terms = same_value.iter().map(|same_value| same_value.0);
                if let Some(reference) = call.reference {
                    let term = terms.find(|term| {
                        (term.parameter, term.variable) == (reference.parameter, reference.variable)
                    })?;
                    return Some(Weight {
                        call,
                        constant: term.coefficient / reference.coefficient,
                        slopes: Vec::new(),
                    });
                }
                let mut slopes: Vec<(usize, f64)> =
                    terms.map(|term| (term.parameter as usize, term.coefficient)).collect();
                Some(Weight {
                    call,
                    constant: slopes.pop_if(|last| last.0 == NONE as usize).map_or(0.0, |last| last.1),
                    slopes,
                })
            });
        weights.collect()
    }

    /// That of `terms` which follow the rules, as their weights show in the `center` scenario. `None` if they are affine.
    pub fn curvature(&self, terms: &[Term], center: &[f64]) -> Option<Curvature> {
        self.weights(terms).into_iter().find_map(|Weight { call, constant, slopes }| {
            let weight = constant + slopes.iter().map(|&(k, slope)| slope * center[k]).sum::<f64>();
            let curvature = call.signature.curvature();
            (weight != 0.0).then_some(if weight > 0.0 { curvature } else { curvature.opposite() })
        })
    }

    /// Sets each certain function's variables to its value. Gives the one that is furthest outside its domain, if any is.
    pub fn tighten(&self, x: &mut [f64]) -> Option<Outside> {
        let mut furthest: Outside = ("", 0.0);
        for call in self.0.iter().filter(|call| call.depth == 0) {
            let mut arguments: Vec<_> = call.operands.iter().map(|operand| operand.at(x)).collect();
            let mut share: f64 = 0.0;
            for (operand, entries) in call.operands.iter().zip(&mut arguments) {
                share = share
                    .max(operand.shortfall(entries) / dense::max_abs(entries.as_slice()).max(operand.floor));
                operand.draw_in(entries);
            }
            let places = call.values.first..call.values.first + call.values.count();
            evaluate(&*call.function, &arguments, &mut x[places.clone()]);
            if x[places.clone()].iter().any(|value| !value.is_finite()) {
                for (operand, entries) in call.operands.iter().zip(&mut arguments) {
                    for (position, entry) in entries.iter_mut().enumerate() {
                        drop_cancelled(entry, largest_term(operand.terms_at(position), x));
                    }
                }
                evaluate(&*call.function, &arguments, &mut x[places.clone()]);
            }
            let share = if x[places].iter().all(|value| value.is_finite()) { share } else { f64::INFINITY };
            if share > furthest.1 {
                furthest = (call.signature.name(), share);
            }
        }
        (furthest.1 > 0.0).then_some(furthest)
    }

    /// The rows of the conic forms. They hold variables that a point does not give, so checks leave them out.
    pub fn rows(&self) -> Vec<Range<usize>> {
        self.0.iter().map(|call| call.rows.clone()).collect()
    }
}

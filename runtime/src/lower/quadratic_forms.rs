//! `x' Q x`: a sum of squares if Q is data, and `<Q, X>` with `X ⪰ x x'` if Q is uncertain.
//!
//! The second is convex only if Q is semidefinite in every scenario, which is checked here.

use std::collections::BTreeMap;
use std::sync::Arc;

use linalg::{dense, packed};
use robust_sdp_conic::solvers::Request;
use robust_sdp_conic::tolerances::NEARLY_SEMIDEFINITE;

use super::Lowering;
use super::cone_rows::lower;
use crate::language::expr::{NONE, Term, Terms};
use crate::language::functions::{OuterProduct, QuadForm, built_in};
use crate::limits::{MAX_ORDER, ensure_memory, ensure_within};
use crate::robust::{ScenarioSearch, UncertainLmi, Uncertainty};
use crate::sets::UncertaintySet;
use crate::words::number;
use crate::{Data, Error, ErrorKind, Expr, Result, Shape};

const REMEDY: &str = "intersect its set with `Semidefinite`, as in `[low, high] & Semidefinite`";

impl Lowering {
    pub fn quadratic_form(&mut self, x: Expr, q: Expr) -> Result<Expr> {
        let (shape, order) = (x.shape(), x.shape().count());
        if shape.size().0.min(shape.size().1) > 1
            || (q.shape() != Shape::Scalar && q.shape().size() != (order, order))
        {
            return Err(Error::invalid(format!(
                "mismatched shapes: a quadratic form needs a vector and a square matrix of its length, but got {shape} and {}",
                q.shape()
            )));
        }
        if x.is_data() {
            return x.flattened().inner(q * x.flattened()).checked();
        }
        let sum_squares = Arc::new(built_in::SUM_SQUARES);
        if q.shape() == Shape::Scalar {
            return (q * self.apply(sum_squares, vec![x])).checked();
        }
        let is_uncertain = self.definition.depth_around(x.terms()?.iter()) > 0;
        if q.has_parameters() && !q.has_variables() {
            return match is_uncertain {
                true => Err(Error::invalid(
                    "the vector and the matrix of a quadratic form cannot both be uncertain; fix one of them",
                )),
                false => self.uncertain_form(&x, &q),
            };
        }
        q.check_constant("the matrix of a quadratic form")?;
        let (form, sign) = QuadForm::new(&q)?;
        if is_uncertain {
            self.definition.ensure_affine(&x.terms()?, "the vector of a quadratic form must be affine")?;
            return Ok(sign * self.apply(sum_squares, vec![form.factor() * x.flattened()]));
        }
        let remark =
            if sign < 0.0 { "; its matrix is negative semidefinite, which turns the sign" } else { "" };
        Ok(sign * self.call(Arc::new(form), vec![x], remark)?)
    }

    fn uncertain_form(&mut self, x: &Expr, matrix: &Expr) -> Result<Expr> {
        self.ensure_own(matrix)?;
        self.definition.ensure_affine(&x.terms()?, "the vector of a quadratic form must be affine")?;
        let order = x.shape().count();
        let terms = matrix.clone().into_merged_terms()?;
        if terms.iter().all(|term| term.row == term.column) {
            return matrix.diag().inner(self.power(x.flattened(), 2.to_expr())?).checked();
        }
        ensure_within(order, MAX_ORDER, "the order of an uncertain quadratic form")?;
        ensure_memory(400.0 * packed::length(order) as f64, || {
            format!("an uncertain quadratic form of order {order}")
        })?;
        let uncertainty = &self.definition.program.uncertainty;
        let central = |term: &Term| {
            term.coefficient
                * if term.parameter == NONE { 1.0 } else { uncertainty.center()[term.parameter as usize] }
        };
        let sign = if terms.iter().filter(|term| term.row == term.column).map(central).sum::<f64>() < 0.0 {
            -1.0
        } else {
            1.0
        };
        ensure_semidefinite(order, terms.iter().map(|term| term.scaled(sign)).collect(), uncertainty)?;

        let products =
            self.call(Arc::new(OuterProduct), OuterProduct::arguments(x), "; it comes from `x^T * V * x`")?;
        let form = matrix.inner(OuterProduct::matrix(&products)).shared().checked()?;
        if let Some(call) = self.definition.calls.0.last_mut() {
            call.reference = form.terms()?.first().map(|term| term.scaled(sign));
        }
        Ok(form)
    }
}

/// The terms in `Semidefinite` parameters are shown to be so by their form, and the rest by its worst scenario.
fn ensure_semidefinite(order: usize, terms: Terms, uncertainty: &Uncertainty) -> Result<()> {
    let mut rest = Terms::new();
    let mut by_block = BTreeMap::<usize, Terms>::new();
    for term in terms {
        let block = (term.parameter != NONE).then(|| uncertainty.block_of(term.parameter as usize));
        match block.filter(|block| block.set.is_semidefinite()) {
            Some(block) => by_block.entry(block.entries.start).or_default().push(term),
            None => rest.push(term),
        }
    }
    for (first, block_terms) in by_block {
        if !is_sum_of_congruences(order, &block_terms, (first, uncertainty.block_of(first).shape.size().0)) {
            rest.extend(block_terms);
        }
    }
    let rest = Expr::from_terms(Shape::Matrix(order, order), rest, 0);
    let (_, terms) = lower((0.5 * &rest + 0.5 * rest.transpose()).succeeds(0))?;
    let (certain, uncertain): (Terms, Terms) = terms.into_iter().partition(|term| term.parameter == NONE);
    let mut constant_part = vec![0.0; packed::length(order)];
    certain.iter().for_each(|term| constant_part[term.row as usize] = term.coefficient);
    let lmi = UncertainLmi::new(order, &uncertain, uncertainty)?;
    let request = Request::unlimited();
    let size = dense::max_abs(&constant_part);
    let (found, is_proved) =
        ScenarioSearch::new((&lmi, &uncertain), (constant_part, Vec::new().into()), uncertainty, &request)
            .lowest_with_effort(0.0)?;
    if found[0].least < -NEARLY_SEMIDEFINITE * found[0].size.max(size) {
        return Err(Error::invalid(format!(
            "the matrix of a quadratic form must be semidefinite in every scenario, but in one it has the eigenvalue {}; {REMEDY}",
            number(found[0].least)
        )));
    }
    let message = format!(
        "the matrix of a quadratic form must be semidefinite in every scenario, and that could not be shown; {REMEDY}"
    );
    if is_proved { Ok(()) } else { Err(Error::new(ErrorKind::Unsupported, message)) }
}

/// Whether the terms are a sum of matrices `B V B'`, for the parameter V with this first entry and order. By Choi's
/// theorem they are if the coefficients of `V[i, j]` in entry (a, b) form a semidefinite matrix in (i, a) and (j, b).
fn is_sum_of_congruences(order: usize, terms: &[Term], (first, own_order): (usize, usize)) -> bool {
    let pairs = |term: &Term| {
        let entry = term.parameter as usize - first;
        [entry % own_order * order + term.row as usize, entry / own_order * order + term.column as usize]
    };
    let mut used: Vec<usize> = terms.iter().flat_map(pairs).collect();
    used.sort_unstable();
    used.dedup();
    let entry = |term: &Term| {
        let [row, column] = pairs(term).map(|pair| used.partition_point(|&other| other < pair));
        Term::constant(row, column, term.coefficient)
    };
    let choi = Expr::from_constants(Shape::Matrix(used.len(), used.len()), terms.iter().map(entry).collect());
    QuadForm::new(&choi).is_ok_and(|(_, sign)| sign > 0.0)
}

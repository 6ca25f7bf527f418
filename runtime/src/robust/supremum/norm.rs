//! The worst case of a norm or an eigenvalue whose entries share parameters.

use std::collections::HashMap;
use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use linalg::{Mat, dense, packed};
use robust_sdp_conic::solvers::Request;

use super::{Context, in_scenario, merged};
use crate::Result;
use crate::language::expr::{NONE, Term, Terms};
use crate::language::functions::Operand;
use crate::limits::{MAX_ORDER, ensure_memory, ensure_within};
use crate::robust::{ParameterBlock, PartialScenario, ScenarioSearch, UncertainLmi, Uncertainty};
use crate::sets::{Round, UncertaintySet};

/// The norm of `e(x) + sum D y(x)`, for matrices D that are free in balls. Each `D y` can line up with e, so the
/// worst case is `|e| + sum radius |y|` (El Ghaoui and Lebret).
pub(super) struct FreeMatrices {
    /// e, at the centres of the balls, and its length.
    pub center: (Terms, usize),
    pub matrices: Vec<FreeMatrix>,
}

pub(super) struct FreeMatrix {
    block: ParameterBlock,
    pub radius: f64,
    /// y, and its length.
    pub factor: (Terms, usize),
    /// The entries of D by rows, counted within the block.
    entries: Vec<usize>,
}

impl FreeMatrices {
    pub fn find(operand: &Operand, uncertainty: &Uncertainty) -> Option<Self> {
        let length = operand.shape.count();
        let mut matrices = Vec::<FreeMatrix>::new();
        for row in 0..length {
            let terms = operand.terms_at(row);
            let uncertain = &terms[..terms.partition_point(|term| term.parameter != NONE)];
            let mut count = 0;
            for (block, terms) in uncertainty.by_block(uncertain, |term| term.parameter as usize) {
                if row == 0 {
                    matrices.push(FreeMatrix::new(block, terms)?);
                }
                matrices.get_mut(count)?.add_row(block, terms)?;
                count += 1;
            }
            (count == matrices.len()).then_some(())?;
        }
        let at_center =
            operand.terms.iter().map(|term| in_scenario(term, |parameter| uncertainty.center()[parameter]));
        let center = merged(at_center.filter(|term| term.coefficient != 0.0));
        matrices.iter().all(FreeMatrix::is_free).then_some(Self { center: (center, length), matrices })
    }

    pub fn worst_case(&self, x: &[f64], uncertainty: &Uncertainty) -> (f64, PartialScenario) {
        let at = |(terms, length): &(Terms, usize)| {
            let mut vector = vec![0.0; *length];
            terms.iter().for_each(|term| vector[term.row as usize] += term.at(x));
            let norm = dense::norm(&vector);
            vector[0] += f64::from(norm == 0.0);
            (norm, dense::unit(vector))
        };
        let (mut value, along) = at(&self.center);
        let mut scenario = Vec::new();
        for FreeMatrix { block, radius, factor, entries } in &self.matrices {
            let (norm, across) = at(factor);
            let mut values = uncertainty.center()[block.entries.clone()].to_vec();
            for (row, along) in entries.chunks(across.len()).zip(&along) {
                row.iter().zip(&across).for_each(|(&entry, across)| values[entry] += radius * along * across);
            }
            value += radius * norm;
            scenario.extend(block.entries.clone().zip(values));
        }
        (value, scenario)
    }
}

impl FreeMatrix {
    /// y is read from the `terms` of the first row.
    fn new(block: &ParameterBlock, terms: &[Term]) -> Option<Self> {
        let radius =
            block.set.round(block.shape).filter(|round| !matches!(round, Round::Ellipsoid(..)))?.radius();
        let factor: Terms = without_parameters(terms).collect();
        let length = factor.last()?.row as usize + 1;
        Some(Self { block: block.clone(), radius, factor: (factor, length), entries: Vec::new() })
    }

    fn add_row(&mut self, block: &ParameterBlock, terms: &[Term]) -> Option<()> {
        let is_same = block.entries == self.block.entries
            && without_parameters(terms).eq(self.factor.0.iter().copied());
        let slopes = terms.chunk_by(|a, b| a.parameter == b.parameter);
        is_same.then(|| {
            self.entries.extend(slopes.map(|slope| slope[0].parameter as usize - block.entries.start))
        })
    }

    /// Whether D has no entry twice and, in a spectral ball, is a submatrix of the parameter or of its transpose.
    fn is_free(&self) -> bool {
        let mut is_taken = vec![false; self.block.entries.len()];
        let height = self.block.shape.size().0;
        let width = self.factor.1;
        let is_submatrix = |lines: [usize; 2]| {
            let line =
                |k: usize, side: usize| [self.entries[k] % height, self.entries[k] / height][lines[side]];
            (0..self.entries.len())
                .all(|k| line(k, 0) == line(k - k % width, 0) && line(k, 1) == line(k % width, 1))
        };
        self.entries.iter().all(|&entry| !std::mem::replace(&mut is_taken[entry], true))
            && (matches!(self.block.set.round(self.block.shape), Some(Round::Ball(_)))
                || is_submatrix([0, 1])
                || is_submatrix([1, 0]))
    }
}

/// The slopes of the parameters in turn, as the entries of a vector.
fn without_parameters(terms: &[Term]) -> impl Iterator<Item = Term> + '_ {
    let slopes = terms.chunk_by(|a, b| a.parameter == b.parameter).enumerate();
    slopes
        .flat_map(|(k, slope)| slope.iter().map(move |term| Term { parameter: NONE, ..term.moved_to(k, 0) }))
}

/// The largest eigenvalue of minus a matrix: the least t for which the matrix plus `t I` is semidefinite.
pub(super) struct Eigenvalue {
    pub order: usize,
    /// The packed matrix, without and with parameters.
    pub certain: Terms,
    pub uncertain: Terms,
    pub structure: UncertainLmi,
}

impl Eigenvalue {
    /// That of `sign` times a symmetric matrix.
    pub fn of_symmetric(matrix: &Operand, sign: f64, context: Context<'_>) -> Result<Self> {
        let order = matrix.shape.size().0;
        let packed = |term: &Term| {
            let (i, j) = (term.row as usize % order, term.row as usize / order);
            term.moved_to(packed::index(i, j), 0).scaled(if i == j { -sign } else { -sign * FRAC_1_SQRT_2 })
        };
        Self::new(order, matrix.terms.iter().map(packed), context)
    }

    /// That of `[0, A; A', 0]`, which is the largest singular value of A.
    pub fn of_dilation(
        (rows, columns): (usize, usize),
        terms: &[Term],
        context: Context<'_>,
    ) -> Result<Self> {
        ensure_within(rows + columns, MAX_ORDER, "the order of the matrix inequality for an uncertain norm")?;
        let place = |term: &Term| packed::index(term.row as usize % rows, rows + term.row as usize / rows);
        Self::new(
            rows + columns,
            terms.iter().map(|term| term.moved_to(place(term), 0).scaled(SQRT_2)),
            context,
        )
    }

    pub fn of_norm(vector: &Operand, context: Context<'_>) -> Result<Self> {
        let (terms, length) = shortened(&vector.terms, vector.shape.count());
        Self::of_dilation((1, length), &terms, context)
    }

    fn new(order: usize, terms: impl Iterator<Item = Term>, context: Context<'_>) -> Result<Self> {
        ensure_memory(200.0 * packed::length(order) as f64, || {
            format!("an uncertain matrix of order {order}")
        })?;
        let (certain, uncertain): (Terms, Terms) =
            merged(terms).into_iter().partition(|term| term.parameter == NONE);
        Ok(Self {
            structure: UncertainLmi::new(order, &uncertain, context.uncertainty)?,
            order,
            certain,
            uncertain,
        })
    }

    /// The value is infinite unless the scenario is proved to be the worst.
    pub fn worst_case(
        &self,
        x: &[f64],
        uncertainty: &Uncertainty,
        request: &Request,
    ) -> Result<(f64, PartialScenario)> {
        let mut certain_part = vec![0.0; packed::length(self.order)];
        self.certain.iter().for_each(|term| certain_part[term.row as usize] += term.at(x));
        let search = ScenarioSearch::new(
            (&self.structure, &self.uncertain),
            (certain_part, x.into()),
            uncertainty,
            request,
        );
        let (found, is_proved) = search.lowest(f64::INFINITY)?;
        Ok((if is_proved { -found[0].least } else { f64::INFINITY }, search.completed(&found[0])?))
    }
}

/// A vector with the same norm. If it is `M v` for a tall and dense M, where v holds the products of variables and
/// parameters, that is `R v` for the triangular factor of M.
pub(super) fn shortened(terms: &[Term], length: usize) -> (Terms, usize) {
    let mut columns = HashMap::new();
    let mut products = Vec::new();
    let column = |term: &Term| {
        *columns.entry((term.parameter, term.variable)).or_insert_with(|| {
            products.push(*term);
            products.len() - 1
        })
    };
    let places: Vec<usize> = terms.iter().map(column).collect();
    let width = products.len();
    if width == 0 || 2 * width > length || width * length > 4 * terms.len() {
        return (terms.into(), length);
    }
    let mut matrix = Mat::zeros(length, width);
    terms
        .iter()
        .zip(places)
        .for_each(|(term, column)| matrix[(term.row as usize, column)] = term.coefficient);
    let triangle = linalg::Qr::new(matrix).triangle();
    let entries = (0..width).flat_map(|i| (i..width).map(move |j| (i, j)));
    (
        merged(entries.map(|(i, j)| Term { coefficient: triangle[(i, j)], ..products[j].moved_to(i, 0) })),
        width,
    )
}

//! The certain matrix inequalities that stand for an uncertain one.
//!
//! | Parameter | Treatment |
//! |---|---|
//! | A ball in `L' D R + R' D' L` | `[F - λ R'R, r L'; r L, λ I] ⪰ 0`, by Petersen's lemma. It is exact for one ball |
//! | Few vertices | A copy at each, which is exact |
//! | An interval in that form | The same multiplier, one for each entry |
//! | Any other ball | `F ⪰ (S + Q) / 2` with `S ⪰ r² sum A_k Q⁻¹ A_k` (Ben-Tal, El Ghaoui and Nemirovski) |
//! | Anything else | The matrix cube over its bounding box: `F ⪰ sum U_k` with `U_k ⪰ ±r_k A_k` (Ben-Tal and Nemirovski) |

use std::f64::consts::SQRT_2;

use linalg::{packed, sort_by_number};
use robust_sdp_conic::cones::Cone;
use robust_sdp_conic::problem::Problem;

use super::factors::{Factors, Layout};
use super::{FactoredBall, Reformulation, UncertainLmi, terms_in, terms_in_ball};
use crate::Result;
use crate::language::expr::{Abbreviations, NONE, Term, merge};
use crate::limits::{MAX_ORDER, ensure_memory, ensure_within};
use crate::robust::uncertain_rows::UncertainRows;
use crate::robust::uncertainty::{ParameterBlock, PartialScenario, Uncertainty, lookup};
use crate::robust::worst_case::Affine;
use crate::sets::{Round, UncertaintySet};

/// The inequality for a ball with no factors is used up to this order.
const LARGEST_FOR_BALL: usize = 300;

/// Packed matrices that must be semidefinite. The leading block of each is a copy of the certain part.
type Copies = Vec<Vec<Affine>>;

/// The inequality with the certain part `own` and the rest from its `constraint`, in each of the `scenarios`.
pub(in crate::robust) fn at_scenarios(
    certain_rows: &[Affine],
    constraint: &UncertainRows,
    scenarios: &[PartialScenario],
) -> Copies {
    scenarios
        .iter()
        .map(|scenario| at(certain_rows, constraint, |parameter| lookup(scenario, parameter)))
        .collect()
}

/// The same in every scenario. Whatever else that takes goes to `added`.
pub(in crate::robust) fn enforce(
    lmi: &UncertainLmi,
    (certain_rows, constraint): (&[Affine], &UncertainRows),
    uncertainty: &Uncertainty,
    added: &mut Problem,
) -> Result<Copies> {
    let mut values: Vec<f64> =
        lmi.parameters.iter().map(|&parameter| uncertainty.center()[parameter]).collect();
    let start = |values: &[f64]| at(certain_rows, constraint, |parameter| values[lmi.position(parameter)]);
    if let Some(vertices) = lmi.vertices.as_ref().filter(|_| lmi.reformulation == Reformulation::Exact) {
        let copy = |number: usize| {
            vertices.write(number, &mut values);
            let mut matrix = Matrix { rows: start(&values), names: &constraint.names, added };
            lmi.balls.iter().try_for_each(|ball| matrix.cover_ball(ball))?;
            Ok(matrix.rows)
        };
        return (0..vertices.count() as usize).map(copy).collect();
    }
    let mut matrix = Matrix { rows: start(&values), names: &constraint.names, added };
    for (block, used) in uncertainty.by_block(&lmi.parameters, |&parameter| parameter) {
        match lmi.balls.iter().find(|ball| ball.block.entries == block.entries) {
            Some(ball) => matrix.cover_ball(ball)?,
            None => matrix.cover_safely(
                lmi.order,
                &constraint.terms,
                (block, used.len()),
                &uncertainty.center()[block.entries.clone()],
            )?,
        }
    }
    Ok(vec![matrix.rows])
}

fn at(certain_rows: &[Affine], constraint: &UncertainRows, scenario: impl Fn(usize) -> f64) -> Vec<Affine> {
    let mut rows = certain_rows.to_vec();
    for entry in constraint.terms.chunk_by(|a, b| a.row == b.row) {
        let fixed = entry
            .iter()
            .map(|term| Term { parameter: NONE, ..term.scaled(scenario(term.parameter as usize)) });
        let mut fixed = fixed.filter(|term| term.coefficient != 0.0).collect();
        merge(&mut fixed);
        fixed.iter().for_each(|term| add_term(&mut rows[term.row as usize], term, 1.0, &constraint.names));
    }
    rows
}

fn add_term(row: &mut Affine, term: &Term, factor: f64, names: &Abbreviations) {
    for term in names.written_out(term.scaled(factor)) {
        match term.variable {
            NONE => row.constant += term.coefficient,
            variable => row.entries.push((variable as usize, term.coefficient)),
        }
    }
}

/// One copy of the inequality, which gives up room for each parameter in turn.
struct Matrix<'a> {
    rows: Vec<Affine>,
    names: &'a Abbreviations,
    added: &'a mut Problem,
}

impl Matrix<'_> {
    fn cover_ball(&mut self, ball: &FactoredBall) -> Result<()> {
        self.cover_by_one_multiplier(&ball.factors, ball.round.radius())
    }

    fn cover_by_one_multiplier(&mut self, factors: &Factors, radius: f64) -> Result<()> {
        let multiplier = self.added.add_variables(Cone::Nonneg(1));
        (0..factors.right.row_count()).for_each(|row| self.subtract_square(factors, row, multiplier));
        self.border(factors, radius, |_| multiplier)
    }

    /// Takes `multiplier * r r'` from the matrix, for one `row` r of R.
    fn subtract_square(&mut self, factors: &Factors, row: usize, multiplier: usize) {
        for (j, b) in factors.right.row(row) {
            for (i, a) in factors.right.row(row).take_while(|entry| entry.0 <= j) {
                self.rows[packed::index(i, j)].entries.push((multiplier, -a * b * packed::weight(i, j)));
            }
        }
    }

    /// Borders the matrix by `radius * L`, with the `multiplier` of each row of L on the diagonal.
    fn border(&mut self, factors: &Factors, radius: f64, multiplier: impl Fn(usize) -> usize) -> Result<()> {
        let first = packed::position(self.rows.len()).1;
        let rows = factors.left.chunk_by(|a, b| a.row == b.row);
        let order = first + rows.clone().count();
        ensure_within(order, MAX_ORDER, "the order of the counterpart of a matrix inequality")?;
        ensure_memory(200.0 * packed::length(order) as f64, || {
            format!("a robust matrix inequality of order {order}")
        })?;
        self.rows.resize(packed::length(order), Affine::default());
        for (row, index) in rows.zip(first..) {
            row.iter().for_each(|term| {
                add_term(
                    &mut self.rows[packed::index(term.column as usize, index)],
                    term,
                    SQRT_2 * radius,
                    self.names,
                )
            });
            self.rows[packed::index(index, index)].entries.push((multiplier(row[0].row as usize), 1.0));
        }
        Ok(())
    }

    /// For a block with this many entries in use, whose `center` is in the matrix already.
    fn cover_safely(
        &mut self,
        order: usize,
        terms: &[Term],
        (block, used): (&ParameterBlock, usize),
        center: &[f64],
    ) -> Result<()> {
        if let Some(round @ (Round::Ball(_) | Round::Ellipsoid(..))) =
            block.set.round(block.shape).filter(|_| used > 1)
        {
            let slopes = by_parameter(terms_in_ball(terms, block, &round).0);
            if (slopes.len() + 1) * order <= LARGEST_FOR_BALL {
                self.cover_any_ball(order, &slopes, round.radius());
                return Ok(());
            }
        }
        let block_terms = terms_in(terms, block);
        let mut radii = vec![0.0; center.len()];
        let slopes = by_parameter(block_terms.clone());
        for slope in &slopes {
            let entry = slope[0].parameter as usize;
            let (lower, upper) = block.bounding_range(entry)?;
            slope.iter().for_each(|term| {
                add_term(
                    &mut self.rows[term.row as usize],
                    term,
                    lower.midpoint(upper) - center[entry],
                    self.names,
                )
            });
            radii[entry] = 0.5 * (upper - lower);
        }
        if let Some(factors) = Layout::both_ways(block.shape.size())
            .into_iter()
            .find_map(|layout| Factors::find(order, &block_terms, layout))
        {
            return self.cover_interval_matrix(&factors, &radii);
        }
        for slope in slopes {
            let radius = radii[slope[0].parameter as usize];
            let alone: Vec<Term> = slope.into_iter().map(|term| Term { parameter: 0, ..term }).collect();
            match Factors::find(order, &alone, Layout::both_ways((1, 1))[0]) {
                _ if radius == 0.0 => {}
                Some(factors) => self.cover_by_one_multiplier(&factors, radius)?,
                None => self.cover_by_cube(&alone, radius),
            }
        }
        Ok(())
    }

    /// Entries that share a row of L share its place in the border, with `sum radius² / λ <= 1 / μ` over them.
    fn cover_interval_matrix(&mut self, factors: &Factors, radii: &[f64]) -> Result<()> {
        let (left_count, right_count) = factors.layout.counts();
        let [lefts, rights] =
            [left_count, right_count].map(|count| self.added.add_variables(Cone::Nonneg(count)));
        let mut sums: Vec<Vec<(usize, f64)>> =
            (lefts..rights + right_count).map(|total| vec![(total, 1.0)]).collect();
        for (entry, &radius) in radii.iter().enumerate().filter(|entry_radius| *entry_radius.1 > 0.0) {
            let (i, j) = factors.layout.rows_of(entry);
            let pair = self.added.add_variables(Cone::Free(2));
            // With λ as the second of the pair, the first is at least `(radius μ)² / λ`.
            let rows = [(pair, 1.0), (pair + 1, 0.5), (lefts + i, radius)].map(|term| ([term], 0.0));
            self.added.add_rows(Cone::RotatedSecondOrder(3), rows);
            sums[i].push((pair, -1.0));
            sums[left_count + j].push((pair + 1, -1.0));
        }
        sums.into_iter().for_each(|sum| self.added.add_row(Cone::Nonneg, sum, 0.0));
        (0..right_count).for_each(|row| self.subtract_square(factors, row, rights + row));
        self.border(factors, 1.0, |row| lefts + row)
    }

    fn cover_any_ball(&mut self, order: usize, slopes: &[Vec<Term>], radius: f64) {
        let length = packed::length(order);
        let large = (slopes.len() + 1) * order;
        let [s, q] = [(); 2].map(|()| self.added.add_variables(Cone::Free(length)));
        let mut arrow = vec![Affine::default(); packed::length(large)];
        for (k, (i, j)) in (0..length).map(packed::position).enumerate() {
            self.rows[k].entries.extend([(s + k, -0.5), (q + k, -0.5)]);
            for first in (0..large).step_by(order) {
                arrow[packed::index(first + i, first + j)]
                    .entries
                    .push((k + if first == 0 { s } else { q }, 1.0));
            }
        }
        for (slope, first) in slopes.iter().zip((order..).step_by(order)) {
            for term in slope {
                // Off the diagonal of the large matrix, both triangles of a slope count.
                let (i, j) = packed::position(term.row as usize);
                let factor = radius * if i == j { 0.5 * SQRT_2 } else { 1.0 };
                [(i, j), (j, i)].into_iter().for_each(|(i, j)| {
                    add_term(&mut arrow[packed::index(i, first + j)], term, factor, self.names)
                });
            }
        }
        self.append(large, arrow);
    }

    /// Adds `U ⪰ ±radius * slope` and takes U from the matrix. U needs only the slope's own rows and columns.
    fn cover_by_cube(&mut self, slope: &[Term], radius: f64) {
        let mut support: Vec<usize> =
            slope.iter().flat_map(|term| <[usize; 2]>::from(packed::position(term.row as usize))).collect();
        support.sort_unstable();
        support.dedup();
        let length = packed::length(support.len());
        let slot = |node: usize| support.partition_point(|&other| other < node);
        let first = self.added.add_variables(Cone::Free(length));
        for sign in [1.0, -1.0] {
            let mut bound: Vec<Affine> =
                (0..length).map(|k| Affine { entries: vec![(first + k, 1.0)], constant: 0.0 }).collect();
            for term in slope {
                let (i, j) = packed::position(term.row as usize);
                add_term(&mut bound[packed::index(slot(i), slot(j))], term, sign * radius, self.names);
            }
            self.append(support.len(), bound);
        }
        for (k, (i, j)) in (0..length).map(packed::position).enumerate() {
            self.rows[packed::index(support[i], support[j])].entries.push((first + k, -1.0));
        }
    }

    fn append(&mut self, order: usize, rows: Vec<Affine>) {
        self.added.add_rows(Cone::Psd(order), rows.into_iter().map(|row| (row.entries, row.constant)));
    }
}

fn by_parameter(mut terms: Vec<Term>) -> Vec<Vec<Term>> {
    sort_by_number(&mut terms, |term| term.parameter as f64);
    terms.chunk_by(|a, b| a.parameter == b.parameter).map(<[Term]>::to_vec).collect()
}

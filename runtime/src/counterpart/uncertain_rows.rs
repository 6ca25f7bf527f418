//! A constraint that must hold in every scenario, and its worst case at a given point.

use std::ops::Range;
use std::sync::Arc;

use super::Uncertainty;
use super::worst_case::{Affine, Slope};
use crate::Result;
use crate::conic::{Cone, ConicProblem, dense, packed};
use crate::expr::{NONE, Term};
use crate::sets::UncertaintySet;
use crate::solvers::Request;

/// A matrix inequality is stated at up to this many combinations of vertices.
const MOST_VERTICES: usize = 256;

/// The part of a constraint that depends on the parameters. The rest is in the certain program.
#[derive(Clone)]
pub(crate) struct UncertainRows {
    pub cone: Cone,
    pub rows: Range<usize>,
    /// Sorted by row and parameter, with rows counted from the first.
    terms: Vec<Term>,
    pub(super) cover: Cover,
}

/// The scenarios over which a constraint is enforced.
#[derive(Clone)]
pub(super) enum Cover {
    /// The set itself, for each linear row.
    Set,
    /// One scenario alone, for linear rows.
    Scenario(Arc<[f64]>),
    /// The parameters in use, and their values at each vertex. This is exact.
    Vertices(Vec<usize>, Vec<Vec<f64>>),
    /// The parameters in use, and a box around their values.
    Cube(Vec<usize>, Vec<(f64, f64)>),
}

/// The values of some parameters. The others do not matter.
pub(crate) type PartialScenario = Vec<(usize, f64)>;

impl UncertainRows {
    pub fn new(cone: Cone, rows: Range<usize>, terms: Vec<Term>, uncertainty: &Uncertainty) -> Result<Self> {
        let cover = if cone.is_linear() { Cover::Set } else { Cover::new(&terms, uncertainty)? };
        Ok(Self { cone, rows, terms, cover })
    }

    /// The constraint, asked to hold in one scenario only.
    pub fn in_scenario(self, scenario: &Arc<[f64]>) -> Self {
        let cover = match self.cover {
            Cover::Set | Cover::Scenario(_) => Cover::Scenario(scenario.clone()),
            Cover::Vertices(parameters, _) | Cover::Cube(parameters, _) => {
                let values = parameters.iter().map(|&parameter| scenario[parameter]).collect();
                Cover::Vertices(parameters, vec![values])
            }
        };
        Self { cover, ..self }
    }

    /// A constraint that is only approximated, asked to hold at the centre and in its worst scenario at `x`.
    pub(super) fn relaxed_at(
        &self,
        certain: &ConicProblem,
        uncertainty: &Uncertainty,
        x: &[f64],
        request: &Request,
    ) -> Result<Self> {
        let Cover::Cube(parameters, _) = &self.cover else { return Ok(self.clone()) };
        let mut scenarios =
            vec![parameters.iter().map(|&parameter| uncertainty.center()[parameter]).collect()];
        for (worst, _) in self.worst_cases(certain, uncertainty, x, request)? {
            scenarios.push(parameters.iter().map(|&parameter| lookup(&worst, parameter)).collect());
        }
        Ok(Self { cover: Cover::Vertices(parameters.clone(), scenarios), ..self.clone() })
    }

    /// The constraint on the rows of the program that are kept, if it has any there.
    pub fn restricted(&self, is_kept: &[bool]) -> Option<Self> {
        let is_kept = &is_kept[self.rows.clone()];
        let terms: Vec<Term> = self.terms.iter().filter(|term| is_kept[term.row as usize]).copied().collect();
        (!terms.is_empty()).then(|| Self {
            terms,
            rows: self.rows.clone(),
            cover: self.cover.clone(),
            ..*self
        })
    }

    pub fn is_conservative(&self) -> bool {
        matches!(self.cover, Cover::Cube(..))
    }

    /// The terms of a row of the program.
    pub fn terms_of(&self, row: usize) -> &[Term] {
        let from =
            |row: usize| self.terms.partition_point(|term| (term.row as usize) < row - self.rows.start);
        &self.terms[from(row)..from(row + 1)]
    }

    /// The slopes of a row of the program.
    pub(super) fn slopes(&self, row: usize) -> Vec<Slope> {
        let slope = |terms: &[Term]| {
            let (entries, constant) = super::program::split_affine(terms);
            (terms[0].parameter as usize, Affine { entries: entries.collect(), constant })
        };
        self.terms_of(row).chunk_by(|a, b| a.parameter == b.parameter).map(slope).collect()
    }

    /// Adds to each row's size that of its uncertain terms, with no variable taken for less than the largest.
    pub fn add_sizes(&self, x: &[f64], uncertainty: &Uncertainty, sizes: &mut [f64]) {
        let largest = self
            .terms
            .iter()
            .filter(|term| term.variable != NONE)
            .map(|term| x[term.variable as usize].abs())
            .fold(1.0, f64::max);
        for (block, term) in self
            .terms
            .iter()
            .flat_map(|term| uncertainty.by_block(std::slice::from_ref(term), |term| term.parameter as usize))
        {
            let (term, size) = (&term[0], &mut sizes[self.rows.start + term[0].row as usize]);
            let ends =
                block.ranges.as_ref().map(|ranges| ranges[term.parameter as usize - block.entries.start]);
            let reach = ends
                .map_or(uncertainty.center()[term.parameter as usize].abs().max(1.0), |(lower, upper)| {
                    lower.abs().max(upper.abs())
                });
            *size =
                size.max(term.coefficient.abs() * reach * if term.variable == NONE { 1.0 } else { largest });
        }
    }

    /// What a scenario adds to each row at `x`.
    fn shifts(&self, x: &[f64], scenario: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut shifts = vec![0.0; self.rows.len()];
        self.terms
            .iter()
            .for_each(|term| shifts[term.row as usize] += value(term, x) * scenario(term.parameter as usize));
        shifts
    }

    /// The worst scenario at `x`, with what it adds to the rows: one for each linear row, or one for
    /// a whole matrix inequality. Past the vertex limit it is the worst that a local search finds.
    pub fn worst_cases(
        &self,
        certain: &ConicProblem,
        uncertainty: &Uncertainty,
        x: &[f64],
        request: &Request,
    ) -> Result<Vec<(PartialScenario, Vec<f64>)>> {
        let own: Vec<f64> =
            self.rows.clone().map(|row| certain.matrix.row_dot(row, x) + certain.offset[row]).collect();
        let (Cone::Psd(order), Cover::Vertices(parameters, _) | Cover::Cube(parameters, _)) =
            (self.cone, &self.cover)
        else {
            return self
                .rows
                .clone()
                .zip(own)
                .map(|(row, own)| self.worst_case_of_row(row, own, uncertainty, x, request))
                .collect();
        };
        let lowest = |values: &[f64]| {
            let shifts =
                self.shifts(x, |parameter| values[parameters.partition_point(|&other| other < parameter)]);
            let matrix: Vec<f64> = own.iter().zip(&shifts).map(|(own, shift)| own + shift).collect();
            let (eigenvalues, eigenvectors) = dense::eigen(packed::unpack(&matrix, order).as_ref())
                .unwrap_or((vec![f64::NEG_INFINITY], faer::Mat::zeros(order, 1)));
            (
                eigenvalues[0],
                eigenvectors.col_as_slice(0).to_vec(),
                (parameters.iter().copied().zip(values.iter().copied()).collect(), shifts),
            )
        };
        if let Cover::Vertices(_, vertices) = &self.cover {
            return Ok(vertices
                .iter()
                .map(|vertex| lowest(vertex))
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .map(|worst| worst.2)
                .into_iter()
                .collect());
        }
        // The weakest direction and the scenario that hurts it most, in turn.
        let mut worst =
            lowest(&parameters.iter().map(|&parameter| uncertainty.center()[parameter]).collect::<Vec<_>>());
        for _ in 0..20 {
            let mut harm: PartialScenario = parameters.iter().map(|&parameter| (parameter, 0.0)).collect();
            for term in &self.terms {
                let (i, j) = packed::position(term.row as usize);
                harm[parameters.partition_point(|&other| other < term.parameter as usize)].1 -=
                    value(term, x) * packed::weight(i, j) * worst.1[i] * worst.1[j];
            }
            let scenario = maximizer(uncertainty, &harm, request)?;
            let next =
                lowest(&parameters.iter().map(|&parameter| lookup(&scenario, parameter)).collect::<Vec<_>>());
            if next.0 >= worst.0 {
                break;
            }
            worst = (next.0, next.1, (scenario, next.2.1));
        }
        Ok(vec![worst.2])
    }

    fn worst_case_of_row(
        &self,
        row: usize,
        own: f64,
        uncertainty: &Uncertainty,
        x: &[f64],
        request: &Request,
    ) -> Result<(PartialScenario, Vec<f64>)> {
        let slope = |(parameter, slope): Slope| {
            (
                parameter,
                slope.constant
                    + slope.entries.iter().map(|&(variable, value)| value * x[variable]).sum::<f64>(),
            )
        };
        let slopes: Vec<(usize, f64)> = self.slopes(row).into_iter().map(slope).collect();
        if let Cover::Scenario(scenario) = &self.cover {
            let values: PartialScenario =
                slopes.iter().map(|&(parameter, _)| (parameter, scenario[parameter])).collect();
            return Ok((
                values,
                vec![slopes.iter().map(|&(parameter, slope)| slope * scenario[parameter]).sum()],
            ));
        }
        let extreme = |sign: f64| {
            let scenario = maximizer(
                uncertainty,
                &slopes.iter().map(|&(parameter, slope)| (parameter, sign * slope)).collect::<Vec<_>>(),
                request,
            )?;
            let shift: f64 =
                slopes.iter().map(|&(parameter, slope)| slope * lookup(&scenario, parameter)).sum();
            Ok::<_, crate::Error>((scenario, shift))
        };
        let mut worst = extreme(-1.0)?;
        if matches!(self.cone, Cone::Zero(_)) {
            let highest = extreme(1.0)?;
            worst = if (own + highest.1).abs() > (own + worst.1).abs() { highest } else { worst };
        }
        Ok((worst.0, vec![worst.1]))
    }
}

fn value(term: &Term, x: &[f64]) -> f64 {
    term.coefficient * if term.variable == NONE { 1.0 } else { x[term.variable as usize] }
}

fn lookup(scenario: &PartialScenario, parameter: usize) -> f64 {
    scenario[scenario.partition_point(|entry| entry.0 < parameter)].1
}

/// Where a sparse linear function is largest. A box costs only the entries in use.
fn maximizer(
    uncertainty: &Uncertainty,
    slopes: &[(usize, f64)],
    request: &Request,
) -> Result<PartialScenario> {
    let mut scenario = Vec::new();
    for (block, slopes) in uncertainty.by_block(slopes, |slope| slope.0) {
        let first = block.entries.start;
        if let Some(ranges) = &block.ranges {
            scenario.extend(slopes.iter().map(|&(parameter, slope)| {
                (parameter, crate::sets::within(ranges[parameter - first], slope.signum()))
            }));
        } else {
            let mut all = vec![0.0; block.entries.len()];
            slopes.iter().for_each(|&(parameter, slope)| all[parameter - first] = slope);
            let values = block.maximizer(&all, request)?;
            scenario.extend(block.entries.clone().zip(values));
        }
    }
    Ok(scenario)
}

impl Cover {
    fn new(terms: &[Term], uncertainty: &Uncertainty) -> Result<Self> {
        let mut parameters: Vec<usize> = terms.iter().map(|term| term.parameter as usize).collect();
        parameters.sort_unstable();
        parameters.dedup();
        // The vertices are all combinations of one choice from each list.
        let (mut lists, mut ranges, mut is_polytope) = (Vec::<Vec<Vec<f64>>>::new(), Vec::new(), true);
        for (block, used) in uncertainty.by_block(&parameters, |&parameter| parameter) {
            let entries = || used.iter().map(|parameter| parameter - block.entries.start);
            let own = entries().map(|entry| block.bounding_range(entry)).collect::<Result<Vec<_>>>()?;
            ranges.extend(&own);
            if block.ranges.is_some() || used.len() == 1 {
                lists.extend(own.iter().map(|&(lower, upper)| vec![vec![lower], vec![upper]]));
            } else if let Some(vertices) = block.set.vertices(block.shape) {
                lists.push(
                    vertices.iter().map(|vertex| entries().map(|entry| vertex[entry]).collect()).collect(),
                );
            } else {
                is_polytope = false;
            }
        }
        for list in &mut lists {
            list.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
            list.dedup();
        }
        // A list that the user wrote out is no larger than the input, however long it is.
        let count = lists.iter().fold(1_usize, |count, list| count.saturating_mul(list.len()));
        if !is_polytope || (count > MOST_VERTICES && lists.len() > 1) {
            return Ok(Self::Cube(parameters, ranges));
        }
        let extend = |starts: Vec<Vec<f64>>, list: &Vec<Vec<f64>>| {
            starts
                .iter()
                .flat_map(|start| list.iter().map(move |choice| [&start[..], choice].concat()))
                .collect()
        };
        Ok(Self::Vertices(parameters, lists.iter().fold(vec![Vec::new()], extend)))
    }
}

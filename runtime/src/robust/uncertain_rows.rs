//! A constraint that must hold in every scenario, and its worst case at a given point.

use std::ops::Range;
use std::sync::Arc;

use robust_sdp_conic::cones::Cone;
use robust_sdp_conic::problem::Problem;
use robust_sdp_conic::solvers::Request;

use super::lmi::{Candidate, Reformulation, ScenarioSearch, UncertainLmi};
use super::uncertainty::{PartialScenario, Uncertainty, lookup};
use super::worst_case::{Affine, Slope};
use crate::Result;
use crate::language::expr::{Abbreviations, NONE, Term, Terms};

/// The part of a constraint that depends on the parameters. The rest is in the certain program.
#[derive(Clone)]
pub(crate) struct UncertainRows {
    pub cone: Cone,
    pub rows: Range<usize>,
    /// Sorted by row and parameter, with rows counted from the first.
    pub(super) terms: Arc<[Term]>,
    /// Those of a matrix inequality may stand in for its variables.
    pub(super) names: Arc<Abbreviations>,
    pub(super) enforced_over: EnforcedOver,
}

/// The scenarios over which a constraint is enforced.
#[derive(Clone)]
pub(super) enum EnforcedOver {
    /// The set itself, for each linear row.
    Set,
    /// One scenario alone, for linear rows.
    Scenario(Arc<[f64]>),
    /// The set itself, for a matrix inequality.
    Matrix(Arc<UncertainLmi>),
    /// Some scenarios alone, for a matrix inequality.
    Scenarios(Arc<UncertainLmi>, Vec<PartialScenario>),
}

impl UncertainRows {
    /// The cone is linear or semidefinite.
    pub fn new(
        cone: Cone,
        rows: Range<usize>,
        (terms, names): (Arc<[Term]>, Abbreviations),
        uncertainty: &Uncertainty,
    ) -> Result<Self> {
        let enforced_over = match cone.matrix_order() {
            Some(order) => EnforcedOver::Matrix(Arc::new(UncertainLmi::new(order, &terms, uncertainty)?)),
            None => EnforcedOver::Set,
        };
        Ok(Self { cone, rows, terms, names: Arc::new(names), enforced_over })
    }

    /// The constraint, asked to hold in one scenario only.
    pub fn in_scenario(self, scenario: &Arc<[f64]>) -> Self {
        match self.enforced_over {
            EnforcedOver::Set | EnforcedOver::Scenario(_) => {
                Self { enforced_over: EnforcedOver::Scenario(scenario.clone()), ..self }
            }
            _ => self.clone().in_scenarios(&[self.part_of(scenario)]),
        }
    }

    /// A matrix inequality, asked to hold in these `scenarios` only.
    pub fn in_scenarios(self, scenarios: &[PartialScenario]) -> Self {
        match self.enforced_over {
            EnforcedOver::Matrix(lmi) | EnforcedOver::Scenarios(lmi, _) => {
                Self { enforced_over: EnforcedOver::Scenarios(lmi, scenarios.to_vec()), ..self }
            }
            _ => self,
        }
    }

    /// The parameters that a matrix inequality uses, in a whole `scenario`.
    pub fn part_of(&self, scenario: &[f64]) -> PartialScenario {
        let (EnforcedOver::Matrix(lmi) | EnforcedOver::Scenarios(lmi, _)) = &self.enforced_over else {
            return Vec::new();
        };
        lmi.parameters.iter().map(|&parameter| (parameter, scenario[parameter])).collect()
    }

    /// The constraint on the rows of the program that are kept, if it has any there.
    pub fn restricted(&self, is_kept: &[bool]) -> Option<Self> {
        let is_kept = &is_kept[self.rows.clone()];
        let terms: Vec<Term> = self.terms.iter().filter(|term| is_kept[term.row as usize]).copied().collect();
        (!terms.is_empty()).then(|| Self {
            terms: terms.into(),
            rows: self.rows.clone(),
            names: self.names.clone(),
            enforced_over: self.enforced_over.clone(),
            ..*self
        })
    }

    pub fn reformulation(&self) -> Reformulation {
        if let EnforcedOver::Matrix(lmi) = &self.enforced_over {
            lmi.reformulation
        } else {
            Reformulation::Exact
        }
    }

    /// The terms of a row of the program.
    pub fn written_out(&self, row: usize) -> Terms {
        let mut terms = self.terms_of(row).iter().flat_map(|&term| self.names.written_out(term)).collect();
        crate::language::expr::merge(&mut terms);
        terms
    }

    /// The same, as they are stored.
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
        let x = self.names.extended(x);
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

    /// For a matrix inequality, a search for its worst scenarios at `x`.
    pub fn search<'a>(
        &'a self,
        certain: &Problem,
        uncertainty: &'a Uncertainty,
        x: &'a [f64],
        request: &'a Request,
    ) -> Option<ScenarioSearch<'a>> {
        let (EnforcedOver::Matrix(lmi) | EnforcedOver::Scenarios(lmi, _)) = &self.enforced_over else {
            return None;
        };
        Some(ScenarioSearch::new(
            (lmi, &self.terms),
            (self.certain_part(certain, x), self.names.extended(x)),
            uncertainty,
            request,
        ))
    }

    fn certain_part(&self, certain: &Problem, x: &[f64]) -> Vec<f64> {
        self.rows.clone().map(|row| certain.matrix.row_dot(row, x) + certain.offset[row]).collect()
    }

    /// The worst scenarios at `x`: one for each linear row, or one for a whole matrix inequality.
    pub fn worst_scenarios(
        &self,
        certain: &Problem,
        uncertainty: &Uncertainty,
        x: &[f64],
        request: &Request,
    ) -> Result<Vec<PartialScenario>> {
        match self.search(certain, uncertainty, x, request) {
            Some(search) => Ok(vec![self.lowest(&search, f64::INFINITY)?.0.scenario]),
            None => {
                self.worst_cases_of_rows(certain, uncertainty, x, request).map(|case| Ok(case?.0)).collect()
            }
        }
    }

    /// What those scenarios add to the rows, and whether they are proved to be the worst. The scenarios are not kept,
    /// since each may hold every parameter of its set.
    pub fn worst_shifts(
        &self,
        certain: &Problem,
        uncertainty: &Uncertainty,
        x: &[f64],
        request: &Request,
    ) -> Result<(Vec<f64>, bool)> {
        match self.search(certain, uncertainty, x, request) {
            Some(search) => self.lowest(&search, 0.0).map(|(found, is_proved)| (found.shifts, is_proved)),
            None => {
                let shifts =
                    self.worst_cases_of_rows(certain, uncertainty, x, request).map(|case| Ok(case?.1));
                Ok((shifts.collect::<Result<_>>()?, true))
            }
        }
    }

    /// A matrix inequality is not searched to the end once its least eigenvalue is known to be above `level`.
    fn lowest(&self, search: &ScenarioSearch<'_>, level: f64) -> Result<(Candidate, bool)> {
        match &self.enforced_over {
            EnforcedOver::Scenarios(_, scenarios) => {
                Ok((search.lowest_among(scenarios.iter().cloned().map(Ok))?, true))
            }
            _ => search.lowest(level).map(|(mut found, is_proved)| (found.swap_remove(0), is_proved)),
        }
    }

    fn worst_cases_of_rows(
        &self,
        certain: &Problem,
        uncertainty: &Uncertainty,
        x: &[f64],
        request: &Request,
    ) -> impl Iterator<Item = Result<(PartialScenario, f64)>> {
        let rows = self.rows.clone().zip(self.certain_part(certain, x));
        rows.map(move |(row, certain_value)| {
            request.proceed()?;
            self.worst_case_of_row(row, certain_value, uncertainty, x, request)
        })
    }

    fn worst_case_of_row(
        &self,
        row: usize,
        certain_value: f64,
        uncertainty: &Uncertainty,
        x: &[f64],
        request: &Request,
    ) -> Result<(PartialScenario, f64)> {
        let slope = |(parameter, slope): Slope| {
            (
                parameter,
                slope.constant
                    + slope.entries.iter().map(|&(variable, value)| value * x[variable]).sum::<f64>(),
            )
        };
        let slopes: Vec<(usize, f64)> = self.slopes(row).into_iter().map(slope).collect();
        if let EnforcedOver::Scenario(scenario) = &self.enforced_over {
            let values: PartialScenario =
                slopes.iter().map(|&(parameter, _)| (parameter, scenario[parameter])).collect();
            return Ok((values, slopes.iter().map(|&(parameter, slope)| slope * scenario[parameter]).sum()));
        }
        let extreme = |sign: f64| {
            let scenario = uncertainty.partial_maximizer(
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
            worst = if (certain_value + highest.1).abs() > (certain_value + worst.1).abs() {
                highest
            } else {
                worst
            };
        }
        Ok(worst)
    }
}

//! The robust program: the best worst case of `f(x, p) = c'x + c0 + p'(L x + l)` over a conic set.

use std::sync::Arc;

use linalg::{SparseRows, dense};
use robust_sdp_conic::cones::{Cone, push_cone};
use robust_sdp_conic::problem::{Problem, Sense};
use robust_sdp_conic::solvers::Request;
use robust_sdp_conic::tolerances::ROUNDING;

use super::uncertain_rows::UncertainRows;
use super::uncertainty::Uncertainty;
use crate::Result;
use crate::language::expr::{Abbreviations, NONE, Term};

#[derive(Clone, Default)]
pub(crate) struct RobustProgram {
    /// The sense, the constraints, c and c0.
    pub certain: Problem,
    /// L, with a row for each parameter.
    pub loadings: SparseRows,
    /// l.
    pub shifts: Vec<f64>,
    pub uncertainty: Uncertainty,
    /// What the parameters add to the constraints, in the order of their rows.
    pub uncertain_rows: Vec<UncertainRows>,
    /// The variables that functions have added, in rising order. A tie in them alone is no tie.
    pub auxiliaries: Vec<std::ops::Range<usize>>,
    /// For an objective that is not affine in the parameters, and so only has its worst case in `certain`: a cost
    /// whose least value over the auxiliary variables is the nominal one.
    pub nominal_cost: Option<Vec<f64>>,
}

impl RobustProgram {
    /// Appends the rows of `cone`, from merged terms whose `row` counts them. Uncertain terms may hold `names`.
    pub fn add_rows(&mut self, cone: Cone, mut terms: &[Term], names: Abbreviations) -> Result<()> {
        let first = self.certain.row_count();
        let uncertain: Arc<[Term]> = terms.iter().filter(|term| term.parameter != NONE).copied().collect();
        if !uncertain.is_empty() {
            self.uncertain_rows.push(UncertainRows::new(
                cone,
                first..first + cone.dimension(),
                (uncertain, names),
                &self.uncertainty,
            )?);
        }
        for row in 0..cone.dimension() {
            take_while(&mut terms, |term| term.row as usize == row && term.parameter != NONE);
            let (entries, constant) = split_affine(take_while(&mut terms, |term| term.row as usize == row));
            self.certain.push_row(entries, constant);
        }
        push_cone(&mut self.certain.constraint_cones, cone);
        Ok(())
    }

    /// Sets the objective from the merged terms of a scalar.
    pub fn set_objective(&mut self, sense: Sense, variable_count: usize, mut terms: &[Term]) {
        for parameter in 0..self.uncertainty.count() {
            let (entries, shift) =
                split_affine(take_while(&mut terms, |term| term.parameter as usize == parameter));
            self.loadings.push_row(entries);
            self.shifts.push(shift);
        }
        let (entries, constant) = split_affine(terms);
        (self.certain.sense, self.certain.constant) = (sense, constant);
        self.certain.objective = vec![0.0; variable_count];
        entries.for_each(|(variable, value)| self.certain.objective[variable] = value);
    }

    /// Whether the ranking of points depends on the scenario.
    pub fn has_uncertain_costs(&self) -> bool {
        self.loadings.nonzero_count() > 0 || self.nominal_cost.is_some()
    }

    /// Whether the value of a point depends on the scenario.
    pub fn has_uncertain_objective(&self) -> bool {
        self.has_uncertain_costs() || self.shifts.iter().any(|&shift| shift != 0.0)
    }

    /// `L x + l`: how the objective at `x` changes with each parameter.
    pub fn slopes(&self, x: &[f64]) -> Vec<f64> {
        let mut slopes = self.loadings.multiply(x);
        dense::add_scaled(&mut slopes, 1.0, &self.shifts);
        slopes
    }

    pub fn value_at(&self, x: &[f64], scenario: &[f64]) -> f64 {
        // Coefficients first: in `(p - 1e12) x` they cancel exactly, and the products would not.
        let mut coefficients = self.certain.objective.clone();
        self.loadings.add_transposed_product(&mut coefficients, 1.0, scenario);
        dense::dot(&coefficients, x) + (self.certain.constant + dense::dot(&self.shifts, scenario))
    }

    /// The worst-case value of `x`, evaluated directly, and a scenario that has it.
    pub fn worst_case(&self, x: &[f64], request: &Request) -> Result<(f64, Vec<f64>)> {
        let sign = self.certain.sense.cost_sign();
        let adverse_slopes: Vec<f64> = self.slopes(x).iter().map(|slope| sign * slope).collect();
        let scenario = self.uncertainty.maximizer(&adverse_slopes, request)?;
        Ok((self.value_at(x, &scenario), scenario))
    }

    /// The coefficients of x in a scenario, as a cost to minimize. One that cancels to the rounding
    /// of the scenario is 0: along a ray, it would pass for a gain.
    pub fn cost_at(&self, scenario: &[f64]) -> Vec<f64> {
        let (mut cost, mut terms) = (self.certain.cost(), vec![0.0; self.certain.variable_count()]);
        self.loadings.add_transposed_product(&mut cost, self.certain.sense.cost_sign(), scenario);
        for (parameter, value) in scenario.iter().enumerate() {
            self.loadings
                .row(parameter)
                .for_each(|(variable, slope)| terms[variable] += (slope * value).abs());
        }
        cost.iter()
            .zip(terms)
            .map(|(&cost, terms)| if cost.abs() > 0.1 * ROUNDING * terms { cost } else { 0.0 })
            .collect()
    }

    /// The costs that break ties among the robust optima, in order.
    pub fn preferred_costs(&self) -> Vec<Vec<f64>> {
        match &self.nominal_cost {
            Some(cost) => vec![cost.clone()],
            None => {
                self.uncertainty.preferences().into_iter().map(|scenario| self.cost_at(scenario)).collect()
            }
        }
    }

    /// The variables that the user declared, each as a function by itself.
    pub fn declared_variables(&self) -> SparseRows {
        let mut is_declared = vec![true; self.certain.variable_count()];
        self.auxiliaries.iter().for_each(|range| is_declared[range.clone()].fill(false));
        let mut rows = SparseRows::new();
        (0..is_declared.len())
            .filter(|&variable| is_declared[variable])
            .for_each(|variable| rows.push_row([(variable, 1.0)]));
        rows
    }

    pub fn has_integers(&self) -> bool {
        !self.certain.integers.is_empty()
    }

    /// A program over the same parameters, which reach it through `loadings` alone.
    pub fn with_parameters_on(&self, certain: Problem, loadings: SparseRows) -> Self {
        let (shifts, uncertainty) = (vec![0.0; self.uncertainty.count()], self.uncertainty.clone());
        Self { certain, loadings, shifts, uncertainty, ..Self::default() }
    }

    /// The program with every parameter at its nominal value.
    pub fn nominal(&self) -> Self {
        let scenario: Arc<[f64]> = self.uncertainty.nominal().into();
        let sign = self.certain.sense.cost_sign();
        let certain = Problem {
            objective: self.cost_at(&scenario).into_iter().map(|cost| sign * cost).collect(),
            constant: self.certain.constant + dense::dot(&self.shifts, &scenario),
            ..self.certain.clone()
        };
        let mut loadings = SparseRows::new();
        scenario.iter().for_each(|_| loadings.push_row([]));
        let uncertain_rows =
            self.uncertain_rows.iter().map(|rows| rows.clone().in_scenario(&scenario)).collect();
        Self { uncertain_rows, ..self.with_parameters_on(certain, loadings) }
    }

    /// By how much the value `new` is better than `old`.
    pub fn improvement(&self, old: f64, new: f64) -> f64 {
        self.certain.sense.cost_sign() * (old - new)
    }

    /// The program with the objective `f(x, p) - f(reference, p)`.
    pub fn relative_to(&self, reference: &[f64]) -> Self {
        let mut program = self.clone();
        program.certain.constant = -dense::dot(&self.certain.objective, reference);
        program.shifts = self.loadings.multiply(reference).iter().map(|slope| -slope).collect();
        program
    }
}

/// Splits off the leading terms that `belong`.
fn take_while<'a>(terms: &mut &'a [Term], belongs: impl Fn(&Term) -> bool) -> &'a [Term] {
    let (taken, rest) = terms.split_at(terms.iter().take_while(|term| belongs(term)).count());
    *terms = rest;
    taken
}

/// The coefficients and the constant of sorted terms that share a row and a parameter.
pub(super) fn split_affine(terms: &[Term]) -> (impl Iterator<Item = (usize, f64)> + '_, f64) {
    let (linear, constant) = match terms.split_last() {
        Some((last, linear)) if last.variable == NONE => (linear, last.coefficient),
        _ => (terms, 0.0),
    };
    (linear.iter().map(|term| (term.variable as usize, term.coefficient)), constant)
}

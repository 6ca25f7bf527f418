//! The problem: maximize the worst case of a sparse cost, with parameters in [-1, 1].

use linalg::{SparseRows, dense, parallel};

use crate::tolerances::LOW_RANK_GAP_FLOOR;

#[derive(Clone, Copy, PartialEq)]
pub enum Normalization {
    /// Every diagonal entry of Y is 1.
    Diagonal,
    /// The trace of Y is 1.
    Trace,
}

/// The value is `constant + base·t + p·(loadings t + shifts)`, where t holds Y at the positions.
pub struct ParametricCost {
    pub normalization: Normalization,
    pub order: usize,
    /// In either triangle, and repeats are allowed.
    pub positions: Vec<(u32, u32)>,
    pub constant: f64,
    pub base: Vec<f64>,
    pub loadings: SparseRows,
    pub shifts: Vec<f64>,
    /// The most that the sizes of the parameters add up to. With a unit trace it must be infinite.
    pub budget: f64,
    /// The nominal parameters, which are inside the box.
    pub nominal: Vec<f64>,
    /// A further term of the nominal value alone, with its constant. It may be empty.
    pub tie_break: Vec<f64>,
    pub tie_break_constant: f64,
    /// A value nearer zero than this is no measure for a relative gap.
    pub least_scale: f64,
}

/// A scenario of the set, moved towards the nominal one by `weight / (1 + weight)`.
#[derive(Clone)]
pub(super) struct Scenario {
    pub parameters: Vec<f64>,
    pub weight: f64,
}

pub(super) struct Values {
    pub worst_case: f64,
    pub nominal: f64,
    pub slopes: Vec<f64>,
}

impl ParametricCost {
    /// The value `base·t + p·(loadings t)` over a box, whose centre is nominal.
    pub fn new(
        normalization: Normalization,
        order: usize,
        positions: Vec<(u32, u32)>,
        base: Vec<f64>,
        loadings: SparseRows,
    ) -> Self {
        Self {
            normalization,
            order,
            positions,
            constant: 0.0,
            base,
            shifts: vec![0.0; loadings.row_count()],
            nominal: vec![0.0; loadings.row_count()],
            loadings,
            budget: f64::INFINITY,
            tie_break: Vec::new(),
            tie_break_constant: 0.0,
            least_scale: 0.0,
        }
    }

    pub(super) fn is_certain(&self) -> bool {
        self.loadings.nonzero_count() == 0 && self.tie_break.is_empty()
    }

    pub(super) fn scale(&self, value: f64) -> f64 {
        value.abs().max(self.least_scale).max(f64::MIN_POSITIVE)
    }

    pub(super) fn shrunk(&self, parameters: &[f64], weight: f64) -> Scenario {
        let parameters = parameters
            .iter()
            .zip(&self.nominal)
            .map(|(value, nominal)| (value + weight * nominal) / (1.0 + weight));
        Scenario { parameters: parameters.collect(), weight }
    }

    /// Writes the coefficient of each position in a scenario, and returns the constant.
    pub(super) fn write_cost(&self, scenario: &Scenario, cost: &mut Vec<f64>) -> f64 {
        let share = scenario.weight / (1.0 + scenario.weight);
        cost.clone_from(&self.base);
        dense::add_scaled(cost, share, &self.tie_break);
        self.loadings.add_transposed_product(cost, 1.0, &scenario.parameters);
        self.constant + share * self.tie_break_constant + dense::dot(&self.shifts, &scenario.parameters)
    }

    /// The values of the Y that has `entries` at the positions.
    pub(super) fn values(&self, entries: &[f64]) -> Values {
        let slope = |k: usize| self.loadings.row_dot(k, entries) + self.shifts[k];
        let mut slopes = vec![0.0; self.shifts.len()];
        let tasks = if self.loadings.nonzero_count() > 30_000 { 16 } else { 1 };
        parallel::fill(&mut slopes, self.shifts.len() / tasks, slope);
        let central = self.constant + dense::dot(&self.base, entries);
        Values {
            worst_case: central - dense::sum_of_largest(&slopes, self.budget).0,
            nominal: central
                + dense::dot(&slopes, &self.nominal)
                + dense::dot(&self.tie_break, entries)
                + self.tie_break_constant,
            slopes,
        }
    }

    /// The most that each position's coefficient can be in size.
    pub fn sizes(&self) -> Vec<f64> {
        let mut sizes: Vec<f64> = self.base.iter().map(|value| value.abs()).collect();
        sizes.iter_mut().zip(&self.tie_break).for_each(|(size, tie_break)| *size += tie_break.abs());
        (0..self.shifts.len())
            .flat_map(|k| self.loadings.row(k))
            .for_each(|(position, value)| sizes[position] += value.abs());
        sizes
    }

    /// Sets `least_scale` from the size of the data.
    pub fn with_least_scale(mut self) -> Self {
        self.least_scale = least_scale(&self.sizes(), self.normalization);
        self
    }
}

/// The least value that a gap is relative to, for coefficients of these `sizes`.
fn least_scale(sizes: &[f64], normalization: Normalization) -> f64 {
    // A huge penalty, which the answer avoids, counts only as much as a large ordinary coefficient.
    let cap = 1e3 * dense::min_nonzero_abs(sizes).max(1.0);
    let capped = sizes.iter().map(|size| size.min(cap));
    LOW_RANK_GAP_FLOOR
        * if normalization == Normalization::Trace { capped.fold(0.0, f64::max) } else { capped.sum() }
}

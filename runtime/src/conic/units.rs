//! A size for every variable, every row and the objective, and a problem rewritten in those sizes.

use super::{Cone, ConicProblem, cone_ranges, dense, packed};

/// What 1 of each quantity of a scaled problem is worth in its original. The scaled problem is
/// always minimized and has no constant.
#[derive(Clone)]
pub(crate) struct Units {
    pub variables: Vec<f64>,
    pub rows: Vec<f64>,
    pub objective: f64,
}

impl Units {
    /// The units of a problem that is left as it is.
    pub fn of(problem: &ConicProblem) -> Self {
        Self {
            variables: vec![1.0; problem.variable_count()],
            rows: vec![1.0; problem.row_count()],
            objective: 1.0,
        }
    }

    /// Each size combined with the matching one of `other`.
    pub fn zip(&self, other: &Self, combine: fn(f64, f64) -> f64) -> Self {
        let zip = |own: &[f64], other: &[f64]| own.iter().zip(other).map(|(&a, &b)| combine(a, b)).collect();
        Self {
            variables: zip(&self.variables, &other.variables),
            rows: zip(&self.rows, &other.rows),
            objective: combine(self.objective, other.objective),
        }
    }

    pub fn times(&self, other: &Self) -> Self {
        self.zip(other, |own, other| own * other)
    }

    pub fn over(&self, other: &Self) -> Self {
        self.zip(other, |own, other| own / other)
    }

    /// The sizes of some `variables` and `rows`.
    pub fn select(&self, variables: &[usize], rows: &[usize]) -> Self {
        let select = |sizes: &[f64], entries: &[usize]| entries.iter().map(|&entry| sizes[entry]).collect();
        Self {
            variables: select(&self.variables, variables),
            rows: select(&self.rows, rows),
            objective: self.objective,
        }
    }

    /// The smallest size.
    pub fn least(&self) -> f64 {
        self.variables.iter().chain(&self.rows).copied().fold(self.objective, f64::min)
    }

    /// Near units that keep the shape of each cone, and that round nothing.
    pub fn rounded(mut self, problem: &ConicProblem) -> Self {
        // The root of a power of four is a power of two.
        let round = |size: &mut f64| *size = power_of_two(size.sqrt()).powi(2);
        self.variables.iter_mut().chain(&mut self.rows).for_each(round);
        fit_to_cones(&problem.variable_cones, &mut self.variables);
        fit_to_cones(&problem.constraint_cones, &mut self.rows);
        Self { objective: power_of_two(self.objective), ..self }
    }

    /// A problem that is minimized, in these units.
    pub fn express(&self, mut problem: ConicProblem) -> ConicProblem {
        problem.matrix.rescale(|row| 1.0 / self.rows[row], |column| self.variables[column]);
        problem.offset.iter_mut().zip(&self.rows).for_each(|(offset, unit)| *offset /= unit);
        ConicProblem { objective: self.scaled_cost(problem.objective), ..problem }
    }

    /// Another cost on the original's first variables, in the scaled objective's units.
    pub fn scaled_cost(&self, mut cost: Vec<f64>) -> Vec<f64> {
        cost.resize(self.variables.len(), 0.0);
        cost.iter_mut().zip(&self.variables).for_each(|(cost, unit)| *cost *= unit / self.objective);
        cost
    }

    pub fn original_point(&self, mut x: Vec<f64>) -> Vec<f64> {
        x.iter_mut().zip(&self.variables).for_each(|(value, unit)| *value *= unit);
        x
    }

    pub fn original_multipliers(&self, mut y: Vec<f64>) -> Vec<f64> {
        y.iter_mut().zip(&self.rows).for_each(|(value, unit)| *value *= self.objective / unit);
        y
    }
}

/// Makes `sizes` such that dividing by them maps each cone to itself. A second-order or exponential cone
/// takes its largest size throughout. A rotated or power cone keeps its first two, and the rest take their mean. A matrix keeps those of its diagonal d, since `D X D` is semidefinite
/// with X, and so entry (i, j) takes `√(d_i d_j)`.
pub(crate) fn fit_to_cones(cones: &[Cone], sizes: &mut [f64]) {
    for (cone, range) in cone_ranges(cones) {
        let sizes = &mut sizes[range];
        match cone {
            Cone::Free(_) | Cone::Zero(_) | Cone::Nonneg(_) => {}
            Cone::SecondOrder(_) | Cone::Exponential | Cone::DualExponential => {
                sizes.fill(dense::max_abs(sizes))
            }
            Cone::RotatedSecondOrder(_) => {
                let mean = sizes[0].sqrt() * sizes[1].sqrt();
                sizes[2..].fill(mean);
            }
            Cone::Power(alpha) | Cone::DualPower(alpha) => {
                sizes[2] = sizes[0].powf(alpha.value()) * sizes[1].powf(1.0 - alpha.value())
            }
            Cone::Psd(order) => {
                let roots: Vec<f64> = (0..order).map(|i| sizes[packed::index(i, i)].sqrt()).collect();
                let products = (0..order).flat_map(|j| roots[..=j].iter().zip(std::iter::repeat(roots[j])));
                sizes.iter_mut().zip(products).for_each(|(size, (a, b))| *size = a * b);
            }
        }
    }
}

/// The nearest power of two, so that scaling rounds nothing; 1 for a size of 0.
pub(crate) fn power_of_two(size: f64) -> f64 {
    if size.is_normal() { size.log2().round().clamp(-1000.0, 1000.0).exp2() } else { 1.0 }
}

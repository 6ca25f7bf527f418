//! A size for every variable, every row and the objective, and a problem rewritten in those sizes.

use super::{Cone, ConicProblem, SparseRows, cone_ranges, dense, packed};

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
        fit_to_rows(&problem.constraint_cones, &mut self.rows);
        Self { objective: power_of_two(self.objective), ..self }
    }

    /// A problem that is minimized, in these units.
    pub fn express(&self, mut problem: ConicProblem) -> ConicProblem {
        problem.matrix.rescale(|row| 1.0 / self.rows[row], |column| self.variables[column]);
        problem.offset.iter_mut().zip(&self.rows).for_each(|(offset, unit)| *offset /= unit);
        let shifts: Vec<_> = self.exponent_shifts(&problem.constraint_cones).collect();
        if !shifts.is_empty() {
            let (mut matrix, mut shifts) = (SparseRows::new(), shifts.into_iter().peekable());
            for row in 0..problem.row_count() {
                let Some((_, shift)) = shifts.next_if(|next| next.0 == row) else {
                    matrix.push_row(problem.matrix.row(row));
                    continue;
                };
                let moved = problem.matrix.row(row + 1).map(|(column, value)| (column, -shift * value));
                matrix.push_row(problem.matrix.row(row).chain(moved));
                problem.offset[row] -= shift * problem.offset[row + 1];
            }
            problem.matrix = matrix;
        }
        ConicProblem { objective: self.scaled_cost(problem.objective), ..problem }
    }

    /// The first row of each exponential cone that has two units, with its [`exponent_shift`].
    fn exponent_shifts<'a>(&'a self, cones: &'a [Cone]) -> impl Iterator<Item = (usize, f64)> + 'a {
        let shifts =
            cone_ranges(cones).map(|(cone, rows)| (rows.start, exponent_shift(cone, &self.rows[rows])));
        shifts.filter(|&(_, shift)| shift != 0.0)
    }

    /// Another cost on the original's first variables, in the scaled objective's units.
    pub fn scaled_cost(&self, mut cost: Vec<f64>) -> Vec<f64> {
        cost.resize(self.variables.len(), 0.0);
        cost.iter_mut().zip(&self.variables).for_each(|(cost, unit)| *cost *= unit / self.objective);
        cost
    }

    /// Linear functions of the original's variables, as functions of the scaled ones.
    pub fn carry(&self, mut functions: SparseRows) -> SparseRows {
        functions.rescale(|_| 1.0, |column| self.variables[column]);
        functions
    }

    pub fn original_point(&self, mut x: Vec<f64>) -> Vec<f64> {
        x.iter_mut().zip(&self.variables).for_each(|(value, unit)| *value *= unit);
        x
    }

    /// For rows in these `cones`. No multipliers stay none.
    pub fn original_multipliers(&self, cones: &[Cone], mut y: Vec<f64>) -> Vec<f64> {
        if !y.is_empty() {
            self.exponent_shifts(cones).for_each(|(row, shift)| y[row + 1] -= shift * y[row]);
        }
        y.iter_mut().zip(&self.rows).for_each(|(value, unit)| *value *= self.objective / unit);
        y
    }
}

/// `y exp(x / y) <= z` still holds when x and y are divided by a and z by b, if x then loses `ln(b / a)` times y.
/// This is that factor for an exponential cone with the `sizes` (a, a, b), and 0 for any other cone.
pub(crate) fn exponent_shift(cone: Cone, sizes: &[f64]) -> f64 {
    if cone == Cone::Exponential && sizes[2] != sizes[1] { sizes[2].ln() - sizes[1].ln() } else { 0.0 }
}

/// As [`fit_to_cones`], but the last entry of an exponential cone keeps its size. That takes an [`exponent_shift`],
/// which is for rows alone. It makes `exp(40)` as accurate as `exp(1)`.
pub(crate) fn fit_to_rows(cones: &[Cone], sizes: &mut [f64]) {
    for (cone, range) in cone_ranges(cones) {
        match (cone, &mut sizes[range]) {
            (Cone::Exponential, [x, y, z]) if x.max(*y) > 0.0 && *z > 0.0 => {
                (*x, *y) = (x.max(*y), x.max(*y))
            }
            (_, sizes) => fit_to_cones(&[cone], sizes),
        }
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

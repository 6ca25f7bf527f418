//! Units that bring all the numbers of a problem nearest 1 together, by least squares on their
//! logarithms, after Curtis and Reid.
//!
//! Unlike equilibration it lets offsets and costs pull on single variables. And since `D X D` is
//! semidefinite with X, it gives each index of a matrix a unit of its own. So it finds that
//! `[t, x; x, 1] ⪰ 0` with `x >= 1e7` needs a t of 1e14.

use linalg::{SparseRows, dense};

use crate::cones::{Cone, ScaleMean, cone_ranges};
use crate::problem::{Problem, Scaling};

/// Numbers within this ratio of each other need no other units.
const NARROW: f64 = 1e3;
/// Nor do the diagonal entries of a matrix, if the fit puts them within this ratio.
const NARROW_DIAGONAL: f64 = 100.0;
/// Entries off the diagonal of a matrix are sampled, down to about this many for each unknown.
const SAMPLES: usize = 30;
/// The rounds of reweighting, and the most steps of conjugate gradients in each.
const ROUNDS: usize = 8;
const MOST_STEPS: usize = 100;

/// Better units for an equilibrated problem, if its data suggest any. Integers keep theirs.
pub(super) fn fit(problem: &Problem) -> Option<Scaling> {
    let least = problem.range_of_sizes().1 / NARROW;
    let data = [&problem.objective, &problem.offset, problem.matrix.values()];
    if data.iter().all(|numbers| is_above(numbers, least)) || !problem.integers.is_empty() {
        return None;
    }

    // Unknown 0 is the logarithm of the objective's unit. That of an entry is a mean of two others.
    let mut count = 1;
    let variables = unknowns(&problem.variable_cones, false, &mut count);
    let rows = unknowns(&problem.constraint_cones, true, &mut count);
    let stride = 1 + (problem.size() / (SAMPLES * count)) as u32;
    let mut equations = SparseRows::new();
    let mut logs = Vec::new();
    let mut state = 0_u32;
    let mut ask = |value: f64, times: Option<Mean>, over: Mean| {
        state = state.wrapping_add(0x9E37_79B9);
        let is_diagonal = times.into_iter().chain([over]).all(|mean| mean.unknowns[0] == mean.unknowns[1]);
        if value != 0.0 && (is_diagonal || state <= u32::MAX / stride) {
            let times = times.into_iter().flat_map(|mean| mean.terms(-1.0));
            equations.push_row(times.chain(over.terms(1.0)));
            logs.push(value.abs().ln());
        }
    };
    problem
        .objective
        .iter()
        .zip(&variables)
        .for_each(|(&cost, &variable)| ask(cost, Some(variable), Mean::of(0)));
    for (row, &row_group) in rows.iter().enumerate() {
        ask(problem.offset[row], None, row_group);
        problem.matrix.row(row).for_each(|(column, value)| ask(value, Some(variables[column]), row_group));
    }

    let mut fit = robust_least_squares(&equations, logs, count);
    level_matrices(&problem.variable_cones, &variables, &mut fit);
    level_matrices(&problem.constraint_cones, &rows, &mut fit);
    let unit = |mean: Mean| {
        mean.terms(1.0).iter().map(|&(unknown, weight)| weight * fit[unknown]).sum::<f64>().exp()
    };
    let scaling = |entries: Vec<Mean>| entries.into_iter().map(unit).collect();
    Some(
        Scaling { variables: scaling(variables), rows: scaling(rows), objective: fit[0].exp() }
            .rounded(problem),
    )
}

/// Whether the `numbers` other than 0 are at `least` this large, but for chance. Of thousands of measured
/// numbers a few lie near 0, and the nearest by about one over their count.
fn is_above(numbers: &[f64], least: f64) -> bool {
    const FEW: usize = 1000;
    const SHARE: usize = 20;
    let count = numbers.iter().filter(|&&number| number != 0.0).count();
    let small = numbers.iter().filter(|&&number| number != 0.0 && number.abs() < least).count();
    small <= count.saturating_sub(FEW) / SHARE
        && dense::min_nonzero_abs(numbers) * count.max(1) as f64 >= least
}

/// The logarithm of an entry's unit, as a weighted mean of two unknowns.
#[derive(Clone, Copy)]
struct Mean {
    unknowns: [u32; 2],
    /// That of the first.
    weight: f32,
}

impl Mean {
    fn of(unknown: usize) -> Self {
        Self::between(unknown, unknown, 0.5)
    }

    fn between(first: usize, second: usize, weight: f64) -> Self {
        Self { unknowns: [first as u32, second as u32], weight: weight as f32 }
    }

    fn terms(self, sign: f64) -> [(usize, f64); 2] {
        let [first, second] = self.unknowns;
        let weight = f64::from(self.weight);
        [(first as usize, sign * weight), (second as usize, sign * (1.0 - weight))]
    }
}

/// The unknowns of each entry, numbered on from `count`. Each cone gets as many as it has units of its own.
fn unknowns(cones: &[Cone], are_rows: bool, count: &mut usize) -> Vec<Mean> {
    let mut means = Vec::new();
    for (cone, range) in cone_ranges(cones) {
        let first = *count;
        let mean = |entry: usize| {
            let ScaleMean { first: a, second: b, weight } = cone.scale_mean(entry, are_rows);
            Mean::between(first + a, first + b, weight)
        };
        means.extend((0..range.len()).map(mean));
        *count = means.last().map_or(first, |last| first.max(last.unknowns[1] as usize + 1));
    }
    means
}

/// Gives one unit to each matrix whose indices differ little. That is only the scatter of its data.
fn level_matrices(cones: &[Cone], unknowns: &[Mean], fit: &mut [f64]) {
    for (cone, range) in cone_ranges(cones) {
        if let Cone::Psd(order @ 1..) = cone {
            let logs = &mut fit[unknowns[range.start].unknowns[0] as usize..][..order];
            let mean = logs.iter().sum::<f64>() / order as f64;
            if logs.iter().all(|log| (log - mean).abs() <= 0.5 * NARROW_DIAGONAL.ln()) {
                logs.fill(mean);
            }
        }
    }
}

/// Iteratively reweighted least squares. A number that stays far from 1 loses its say, and most so
/// a small one: it may be rounding error, and it does a solver no harm.
fn robust_least_squares(matrix: &SparseRows, mut residual: Vec<f64>, count: usize) -> Vec<f64> {
    let mut solution = vec![0.0; count];
    for _ in 0..ROUNDS {
        let weight = |log: &f64| 1.0 / (1.0 + if *log < 0.0 { 0.25 * log * log } else { 0.5 * log });
        let change = least_squares(matrix, &residual.iter().map(weight).collect::<Vec<_>>(), &mut residual);
        dense::add_scaled(&mut solution, 1.0, &change);
        if dense::max_abs(&change) < 0.5 {
            break;
        }
    }
    solution
}

/// Conjugate gradients on the weighted normal equations, preconditioned by their diagonal.
fn least_squares(matrix: &SparseRows, weights: &[f64], residual: &mut [f64]) -> Vec<f64> {
    /// A unit need not be known to better than a few per cent.
    const ACCURACY: f64 = 3e-3;
    let entries = || (0..matrix.row_count()).flat_map(|row| matrix.row(row).map(move |entry| (row, entry)));
    let count = entries().map(|(_, (unknown, _))| unknown + 1).max().unwrap_or(0);
    let mut diagonal = vec![f64::MIN_POSITIVE; count];
    entries().for_each(|(row, (unknown, value))| diagonal[unknown] += weights[row] * value * value);
    let weighted = |values: &[f64]| values.iter().zip(weights).map(|(a, b)| a * b).collect::<Vec<_>>();

    let mut solution = vec![0.0; count];
    let mut direction = vec![0.0; count];
    let mut previous = f64::INFINITY;
    for _ in 0..MOST_STEPS {
        let mut gradient = vec![0.0; count];
        matrix.add_transposed_product(&mut gradient, 1.0, &weighted(residual));
        let mut descent: Vec<f64> = gradient.iter().zip(&diagonal).map(|(a, b)| a / b).collect();
        if dense::max_abs(&descent) < ACCURACY {
            break;
        }
        let slope = dense::dot(&gradient, &descent);
        dense::add_scaled(&mut descent, slope / previous, &direction);
        (direction, previous) = (descent, slope);
        let image = matrix.multiply(&direction);
        let step = slope / dense::dot(&image, &weighted(&image));
        dense::add_scaled(&mut solution, step, &direction);
        dense::add_scaled(residual, -step, &image);
    }
    solution
}

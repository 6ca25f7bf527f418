//! Recognizes a robust program that the low-rank solver can take: one semidefinite variable whose
//! only constraints fix its diagonal or a weighted trace, and parameters in boxes; or the dual of one.
//!
//! With `X = S Y S` for a diagonal S, Y has a unit diagonal or a unit trace.

use linalg::{SparseRows, dense, packed};
use nalgebra::DMatrix;
use robust_sdp_conic::cones::Cone;
use robust_sdp_conic::solvers::low_rank::{LowRankSolution, Normalization, ParametricCost};

use super::RobustProgram;

pub(crate) struct LowRankProgram {
    pub cost: ParametricCost,
    /// The diagonal of S.
    stretch: Vec<f64>,
    /// For each row, the multiplier of the low-rank form that it stands for, and their ratio.
    rows: Vec<(usize, f64)>,
    ranges: Vec<(f64, f64)>,
    /// Whether all this describes the dual of the program, whose points are its multipliers.
    pub is_dual: bool,
}

impl LowRankProgram {
    pub fn new(program: &RobustProgram) -> Option<Self> {
        let certain = &program.certain;
        if !program.uncertain_rows.is_empty() || program.has_integers() {
            return None;
        }
        // An SDPA file has this form. Each variable moves the diagonal, so there are few entries.
        if let ([Cone::Free(_)], &[Cone::Psd(order)]) =
            (&certain.variable_cones[..], &certain.constraint_cones[..])
            && program.uncertainty.count() == 0
            && certain.matrix.nonzero_count() == order
        {
            let dual = RobustProgram { certain: certain.dual(), ..RobustProgram::default() };
            return Some(Self { is_dual: true, ..Self::of_matrix_variable(&dual)? });
        }
        Self::of_matrix_variable(program)
    }

    fn of_matrix_variable(program: &RobustProgram) -> Option<Self> {
        let (problem, ranges) = (&program.certain, program.uncertainty.ranges()?);
        let (&[Cone::Psd(order)], &[Cone::Zero(count)]) =
            (&problem.variable_cones[..], &problem.constraint_cones[..])
        else {
            return None;
        };
        let mut stretch = vec![0.0; order];
        let mut rows = Vec::new();
        for row in 0..count {
            for (variable, value) in problem.matrix.row(row) {
                let (i, j) = packed::position(variable);
                let square = -problem.offset[row] / value;
                (i == j && square > 0.0 && square.is_finite() && stretch[i] == 0.0)
                    .then(|| stretch[i] = square.sqrt())?;
                rows.extend(
                    (rows.len() == row)
                        .then_some((if count == 1 { 0 } else { i }, 1.0 / problem.offset[row])),
                );
            }
        }
        if stretch.contains(&0.0) || rows.len() != count || (count != 1 && count != order) {
            return None;
        }

        // The low-rank form maximizes, with parameters in [-1, 1].
        let sign = -problem.sense.cost_sign();
        let center = program.uncertainty.center();
        let central = program.cost_at(center);
        let mut used: Vec<usize> = (0..central.len()).filter(|&variable| central[variable] != 0.0).collect();
        used.extend((0..ranges.len()).flat_map(|k| program.loadings.row(k).map(|entry| entry.0)));
        used.sort_unstable();
        used.dedup();
        let factor = |variable: usize| {
            let (i, j) = packed::position(variable);
            stretch[i] * stretch[j] * packed::weight(i, j)
        };
        let mut loadings = SparseRows::new();
        let radius = |k: usize| 0.5 * (ranges[k].1 - ranges[k].0);
        for k in 0..ranges.len() {
            let entry = |(variable, value)| {
                (used.partition_point(|&other| other < variable), sign * radius(k) * value * factor(variable))
            };
            loadings.push_row(program.loadings.row(k).map(entry));
        }
        // A nominal scenario on the boundary is drawn in a little, so that it breaks every tie.
        let inside = if program.uncertainty.preferences().len() > 1 { 0.999 } else { 1.0 };
        let nominal = |k: usize| {
            if radius(k) > 0.0 {
                inside * (program.uncertainty.nominal()[k] - center[k]) / radius(k)
            } else {
                0.0
            }
        };
        let normalization = if count == 1 { Normalization::Trace } else { Normalization::Diagonal };
        let positions =
            used.iter().map(|&variable| packed::position(variable)).map(|(i, j)| (i as u32, j as u32));
        let base = used.iter().map(|&variable| -central[variable] * factor(variable)).collect();
        let cost = ParametricCost {
            shifts: (0..ranges.len()).map(|k| sign * radius(k) * program.shifts[k]).collect(),
            nominal: (0..ranges.len()).map(nominal).collect(),
            ..ParametricCost::new(normalization, order, positions.collect(), base, loadings)
        };
        Some(Self { cost: cost.with_least_scale(), stretch, rows, ranges, is_dual: false })
    }

    /// The program's variables.
    pub fn point(&self, solution: &LowRankSolution) -> Vec<f64> {
        let (rank, order) = solution.vectors.shape();
        let scaled =
            DMatrix::from_fn(rank, order, |k, node| solution.vectors[(k, node)] * self.stretch[node]);
        let column = |node: usize| &scaled.as_slice()[node * rank..][..rank];
        (0..order)
            .flat_map(|j| (0..=j).map(move |i| dense::dot(column(i), column(j)) * packed::weight(i, j)))
            .collect()
    }

    /// The multipliers of the program's rows.
    pub fn multipliers(&self, solution: &LowRankSolution) -> Vec<f64> {
        self.rows.iter().map(|&(multiplier, ratio)| ratio * solution.multipliers[multiplier]).collect()
    }

    pub fn scenario(&self, solution: &LowRankSolution) -> Vec<f64> {
        solution
            .scenario
            .iter()
            .zip(&self.ranges)
            .map(|(&share, &range)| crate::sets::within(range, share))
            .collect()
    }
}

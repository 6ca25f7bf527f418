//! Replaces the equalities of a problem by an orthonormal basis of their span.
//!
//! On a face, many equalities repeat others, up to the error of the face. Left in, each would cut
//! the face by that error alone.

use linalg::{Col, Mat, Par, SparseRows, dense, kernels};

use super::reduction::{Reduced, Reduction};
use crate::cones::{Cone, cone_ranges};
use crate::problem::Problem;
use crate::tolerances::FACE_RANK;

pub(super) struct Equalities {
    /// The basis, as columns.
    normals: Mat<f64>,
    /// The `independent` equalities, as columns, are `normals * triangle`.
    triangle: Mat<f64>,
    independent: Vec<usize>,
    /// The rows that are no equalities. They come first in the output.
    others: Vec<usize>,
    row_count: usize,
}

impl Equalities {
    /// `None` if they leave a single point.
    pub fn of(problem: &Problem) -> Option<Self> {
        let (mut rows, mut others) = (Vec::new(), Vec::new());
        for (cone, range) in cone_ranges(&problem.constraint_cones) {
            if matches!(cone, Cone::Zero(_)) { rows.extend(range) } else { others.extend(range) }
        }
        rows.retain(|&row| problem.matrix.row(row).len() > 0);
        let dimension = problem.variable_count();
        let mut columns = Mat::<f64>::zeros(dimension, rows.len());
        for (k, &row) in rows.iter().enumerate() {
            problem.matrix.row(row).for_each(|(variable, value)| columns[(variable, k)] = value);
        }
        if rows.len() >= dimension {
            // The usual case, a unique optimum, needs no more than a Cholesky factorization.
            let mut gram = linalg::product(&columns, columns.transpose());
            (0..dimension).for_each(|i| gram[(i, i)] -= 100.0 * FACE_RANK.powi(2));
            if dimension == 0 || linalg::cholesky(gram.as_ref()).is_some() {
                return None;
            }
        }
        let picked = linalg::independent_columns(columns.as_ref(), FACE_RANK);
        let factors = linalg::Qr::new(Mat::from_fn(dimension, picked.len(), |i, k| columns[(i, picked[k])]));
        (picked.len() < dimension).then(|| Self {
            normals: factors.basis(),
            triangle: factors.triangle(),
            independent: picked.into_iter().map(|k| rows[k]).collect(),
            others,
            row_count: problem.row_count(),
        })
    }

    /// The problem with the new equalities, which pass through `point`.
    pub fn apply(&self, problem: &Problem, point: &[f64]) -> Reduced {
        let mut reduced = Problem {
            objective: problem.objective.clone(),
            variable_cones: problem.variable_cones.clone(),
            ..Problem::default()
        };
        for (cone, rows) in
            cone_ranges(&problem.constraint_cones).filter(|(cone, _)| !matches!(cone, Cone::Zero(_)))
        {
            reduced.add_rows(cone, rows.map(|row| (problem.matrix.row(row), problem.offset[row])));
        }
        for normal in (0..self.normals.ncols()).map(|k| self.normals.col_as_slice(k)) {
            reduced.add_row(Cone::Zero, normal.iter().copied().enumerate(), -dense::dot(normal, point));
        }
        Reduced {
            variable_sources: (0..problem.variable_count()).collect(),
            row_sources: [&self.others[..], &self.independent].concat(),
            problem: reduced,
        }
    }

    /// The part of a linear function that varies where the equalities hold.
    pub fn project(&self, function: &[f64]) -> Vec<f64> {
        let held = linalg::image(&self.normals, &linalg::image(self.normals.transpose(), function));
        function.iter().zip(held).map(|(whole, held)| whole - held).collect()
    }
}

impl Reduction for Equalities {
    fn carry(&self, functions: SparseRows) -> SparseRows {
        functions
    }

    fn point(&self, x: Vec<f64>) -> Vec<f64> {
        x
    }

    fn multipliers(&self, y: Vec<f64>) -> Vec<f64> {
        let mut weights = Col::from_fn(self.independent.len(), |k| y[self.others.len() + k]);
        kernels::solve_upper(self.triangle.as_ref(), weights.as_mat_mut(), Par::Seq);
        let mut original = vec![0.0; self.row_count];
        self.others.iter().zip(y).for_each(|(&row, multiplier)| original[row] = multiplier);
        self.independent
            .iter()
            .zip(weights.iter())
            .for_each(|(&row, multiplier)| original[row] = *multiplier);
        original
    }
}

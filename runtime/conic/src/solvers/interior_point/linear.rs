//! The nonnegative cone: `H = x / z`, entry by entry.

use linalg::{SparseRows, packed};

use super::block::{Block, Sides, Terms, Use};
use super::gram::add_gram;

pub(super) struct Linear {
    /// The block's columns of A.
    columns: SparseRows,
    x: Vec<f64>,
    z: Vec<f64>,
    dx: Vec<f64>,
    second_order: Vec<f64>,
    output: Vec<f64>,
}

impl Linear {
    pub fn new(columns: SparseRows) -> Self {
        let [x, z, dx, second_order, output] = std::array::from_fn(|_| vec![0.0; columns.row_count()]);
        Self { columns, x, z, dx, second_order, output }
    }
}

impl Block for Linear {
    fn degree(&self) -> usize {
        self.x.len()
    }

    fn start(&mut self, size: f64, identity: &mut [f64]) {
        self.x.fill(size);
        identity.fill(1.0);
    }

    fn advance(&mut self, step: f64, z: &[f64]) -> Sides<bool> {
        linalg::dense::add_scaled(&mut self.x, step, &self.dx);
        self.z.copy_from_slice(z);
        self.output.copy_from_slice(&self.x);
        Sides { primal: self.x.iter().all(|&x| x > 0.0), dual: z.iter().all(|&z| z > 0.0) }
    }

    fn respond(&mut self, dz: &[f64], terms: Terms, usage: Use) {
        for (k, dz) in dz.iter().enumerate() {
            let (x, z) = (self.x[k], self.z[k]);
            self.output[k] = match terms {
                Terms::Predictor => -x - x * dz / z,
                Terms::Corrector(target) => (target - x * dz - self.second_order[k]) / z - x,
                Terms::Correction if usage == Use::Keep => self.dx[k] - x * dz / z,
                Terms::Correction => -x * dz / z,
            };
        }
        if usage == Use::Keep {
            self.dx.copy_from_slice(&self.output);
        }
    }

    fn remember_predictor(&mut self, dz: &[f64]) {
        self.second_order.iter_mut().zip(self.dx.iter().zip(dz)).for_each(|(term, (dx, dz))| *term = dx * dz);
    }

    fn longest_steps(&mut self, dz: &[f64], _accuracy: f64) -> Sides<f64> {
        let longest = |point: &[f64], change: &[f64]| {
            1.0 / point
                .iter()
                .zip(change)
                .fold(0.0, |fastest, (value, change)| (-change / value).max(fastest))
                .abs()
        };
        Sides { primal: longest(&self.x, &self.dx), dual: longest(&self.z, dz) }
    }

    fn output(&self) -> &[f64] {
        &self.output
    }

    fn write_point(&self, nodes: &[usize], entries: &mut [f64]) {
        if nodes.is_empty() {
            entries.copy_from_slice(&self.x);
        }
        nodes.iter().zip(&self.x).for_each(|(&node, &x)| entries[packed::index(node, node)] = x);
    }

    fn add_schur(&mut self, matrix: &mut [f64], order: usize) {
        add_gram(matrix, order, &self.columns, |k| self.x[k] / self.z[k]);
    }
}

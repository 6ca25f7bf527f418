//! The second-order cone, with Nesterov-Todd scaling.
//!
//! With `J = diag(1, -1, ..., -1)` and a point w with `w'Jw = 1`, the scaling is `H = W² =
//! e² (2 w w' - J)`, chosen so that `H z = x`. Then `l = W z = W⁻¹ x`, and the second-order term is
//! `W (l \ (W⁻¹ dx ∘ W dz))`, in the cone's Jordan product.

use linalg::SparseRows;
use linalg::dense::{add_scaled, dot, norm};

use super::block::{Block, Sides, Terms, Use};
use super::gram::{add_gram, add_outer};

pub(super) struct SecondOrder {
    /// The block's columns of A, the rows that they touch, and `A w` on those rows.
    columns: SparseRows,
    rows: Vec<u32>,
    image: Vec<f64>,
    /// `-A J A'`, which never changes. It is kept where it is not much larger than the columns.
    gram: Option<Vec<f64>>,
    x: Vec<f64>,
    z: Vec<f64>,
    dx: Vec<f64>,
    w: Vec<f64>,
    size: f64,
    second_order: Vec<f64>,
    scratch: Vec<f64>,
    output: Vec<f64>,
}

/// `v'Jv`, factored so that it keeps its digits near the boundary.
fn determinant(v: &[f64]) -> f64 {
    let radius = norm(&v[1..]);
    (v[0] - radius) * (v[0] + radius)
}

impl SecondOrder {
    pub fn new(columns: SparseRows, rows: &[usize]) -> Self {
        let [x, z, dx, w, second_order, scratch, output] =
            std::array::from_fn(|_| vec![0.0; columns.row_count()]);
        let image = vec![0.0; rows.len()];
        let rows = rows.iter().map(|&row| row as u32).collect();
        Self { columns, rows, image, gram: None, x, z, dx, w, size: 1.0, second_order, scratch, output }
    }
}

/// Replaces v by `W v`, or by `W⁻¹ v` if `sign` is -1.
fn scale(w: &[f64], size: f64, sign: f64, v: &mut [f64]) {
    let head = v[0];
    let along = sign * dot(&w[1..], &v[1..]);
    v[0] = w[0] * head + along;
    add_scaled(&mut v[1..], sign * (head + along / (1.0 + w[0])), &w[1..]);
    let factor = size.powf(sign);
    v.iter_mut().for_each(|value| *value *= factor);
}

/// The longest step from `point` along `change`, from the least eigenvalue of the scaled change.
fn longest_step(point: &[f64], change: &[f64]) -> f64 {
    let root = determinant(point).sqrt();
    let head = (point[0] * change[0] - dot(&point[1..], &change[1..])) / root;
    let shift = (head + change[0]) / (point[0] + root);
    let tail: f64 =
        point.iter().zip(change).skip(1).map(|(value, change)| (change - shift * value).powi(2)).sum();
    root / (tail.sqrt() - head).max(0.0)
}

impl Block for SecondOrder {
    fn degree(&self) -> usize {
        1
    }

    fn start(&mut self, size: f64, identity: &mut [f64]) {
        (self.x[0], identity[0]) = (size, 1.0);
    }

    fn advance(&mut self, step: f64, z: &[f64]) -> Sides<bool> {
        add_scaled(&mut self.x, step, &self.dx);
        self.z.copy_from_slice(z);
        self.output.copy_from_slice(&self.x);
        let (x_root, z_root) = (determinant(&self.x).sqrt(), determinant(z).sqrt());
        let length = (2.0 + 2.0 * dot(&self.x, z) / (x_root * z_root)).sqrt();
        for (k, w) in self.w.iter_mut().enumerate() {
            *w = (self.x[k] / x_root + if k == 0 { z[k] } else { -z[k] } / z_root) / length;
        }
        self.size = (x_root / z_root).sqrt();
        Sides { primal: self.x[0] > 0.0 && x_root > 0.0, dual: z[0] > 0.0 && z_root > 0.0 }
    }

    fn respond(&mut self, dz: &[f64], terms: Terms, usage: Use) {
        let along = 2.0 * dot(&self.w, dz);
        let z_determinant = determinant(&self.z);
        for (k, dz) in dz.iter().enumerate() {
            let sign = if k == 0 { 1.0 } else { -1.0 };
            let scaled = self.size * self.size * (along * self.w[k] - sign * dz);
            self.output[k] = match terms {
                Terms::Predictor => -self.x[k] - scaled,
                Terms::Corrector(target) => {
                    target * sign * self.z[k] / z_determinant - self.x[k] - scaled - self.second_order[k]
                }
                Terms::Correction if usage == Use::Keep => self.dx[k] - scaled,
                Terms::Correction => -scaled,
            };
        }
        if usage == Use::Keep {
            self.dx.copy_from_slice(&self.output);
        }
    }

    fn remember_predictor(&mut self, dz: &[f64]) {
        let (product, other) = (&mut self.second_order, &mut self.scratch);
        product.copy_from_slice(&self.dx);
        other.copy_from_slice(dz);
        scale(&self.w, self.size, -1.0, product);
        scale(&self.w, self.size, 1.0, other);
        let head = dot(product, other);
        let first = product[0];
        product.iter_mut().zip(other.iter()).for_each(|(a, b)| *a = first * b + other[0] * *a);

        let point = other;
        point.copy_from_slice(&self.z);
        scale(&self.w, self.size, 1.0, point);
        let point_determinant = (determinant(&self.x) * determinant(&self.z)).sqrt();
        let quotient = (point[0] * head - dot(&point[1..], &product[1..])) / point_determinant;
        product
            .iter_mut()
            .zip(point.iter())
            .for_each(|(value, along)| *value = (*value - quotient * along) / point[0]);
        product[0] = quotient;
        scale(&self.w, self.size, 1.0, product);
    }

    fn longest_steps(&mut self, dz: &[f64], _accuracy: f64) -> Sides<f64> {
        Sides { primal: longest_step(&self.x, &self.dx), dual: longest_step(&self.z, dz) }
    }

    fn output(&self) -> &[f64] {
        &self.output
    }

    fn write_point(&self, _nodes: &[usize], entries: &mut [f64]) {
        entries.copy_from_slice(&self.x);
    }

    fn add_schur(&mut self, matrix: &mut [f64], order: usize) {
        let weight = self.size * self.size;
        let sign = |k: usize| if k == 0 { -1.0 } else { 1.0 };
        if order * order <= 4 * self.columns.nonzero_count() {
            let gram = self.gram.get_or_insert_with(|| {
                let mut gram = vec![0.0; order * order];
                add_gram(&mut gram, order, &self.columns, sign);
                gram
            });
            (0..order)
                .map(|j| j * (order + 1)..(j + 1) * order)
                .for_each(|lower| add_scaled(&mut matrix[lower.clone()], weight, &gram[lower]));
        } else {
            add_gram(matrix, order, &self.columns, |k| sign(k) * weight);
        }
        self.image.fill(0.0);
        let is_whole = self.rows.len() == order;
        for (k, w) in self.w.iter().enumerate() {
            let place = |row: usize| {
                if is_whole { row } else { self.rows.partition_point(|&other| (other as usize) < row) }
            };
            self.columns.row(k).for_each(|(row, value)| self.image[place(row)] += w * value);
        }
        add_outer(matrix, order, 2.0 * weight, (&self.rows, &self.image));
    }
}

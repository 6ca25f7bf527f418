//! The longest step that keeps `L L' + step * D` definite, by Lanczos on `L⁻¹ D L⁻ᵀ`.

use linalg::MatRef;
use linalg::dense::column;
use linalg::simd::{add_scaled, dot, vectorized};
use linalg::tridiagonal::Tridiagonal;

use crate::solvers::Request;

/// A step is checked by a factorization afterwards, so a rough answer is safe.
const MOST_STEPS: usize = 40;

/// The iteration takes no step longer than 1, so the difference between longer ones is nothing.
const LONG_ENOUGH: f64 = 1.2;

pub(super) struct StepFinder {
    basis: Vec<f64>,
    solved: Vec<f64>,
    tridiagonal: Tridiagonal,
}

impl StepFinder {
    pub fn new(order: usize) -> Self {
        let steps = MOST_STEPS.min(order);
        let mut basis = vec![0.0; order * (steps + 1)];
        // Any start will do that no structure in the data can be orthogonal to.
        basis[..order].iter_mut().enumerate().for_each(|(i, value)| *value = (1.0 + (i * i) as f64).sin());
        let length = dot(&basis[..order], &basis[..order]).sqrt();
        basis[..order].iter_mut().for_each(|value| *value /= length);
        Self { basis, solved: vec![0.0; order], tridiagonal: Tridiagonal::with_capacity(steps) }
    }

    /// `multiply(v, out)` adds `D v` to out.
    pub fn longest_step(
        &mut self,
        factor: MatRef<'_, f64>,
        accuracy: f64,
        request: &Request,
        multiply: impl Fn(&[f64], &mut [f64]),
    ) -> f64 {
        let n = self.solved.len();
        let mut least = 0.0;
        let steps = MOST_STEPS.min(n);
        self.tridiagonal.clear();
        for step in (1..=steps).take_while(|_| n < 1000 || !request.is_stopped()) {
            let (known, next) = self.basis[..(step + 1) * n].split_at_mut(step * n);
            self.solved.copy_from_slice(&known[(step - 1) * n..]);
            next.fill(0.0);
            solve_transposed(factor, &mut self.solved);
            multiply(&self.solved, next);
            solve(factor, next);
            let (diagonal, length) = vectorized(
                #[inline(always)]
                || {
                    let diagonal = dot(&known[(step - 1) * n..], next);
                    for vector in known.chunks(n).rev() {
                        add_scaled(next, -dot(vector, next), vector);
                    }
                    (diagonal, dot(next, next).sqrt())
                },
            );
            next.iter_mut().for_each(|value| *value /= length);
            self.tridiagonal.push(diagonal, length);
            let is_exhausted = step == steps || length.is_nan() || length <= 1e-10 * diagonal.abs();
            if is_exhausted || (step >= 6 && step % 2 == 0) {
                let (value, residual) = self.tridiagonal.least(accuracy / 10.0);
                // At the edge of a spectrum the error is well below the residual.
                let error = if step == n { 0.0 } else { 0.25 * residual };
                least = value - error;
                if is_exhausted || error <= accuracy * value.abs() || value - residual >= -1.0 / LONG_ENOUGH {
                    break;
                }
            }
        }
        if least < 0.0 { -1.0 / least } else { f64::INFINITY }
    }
}

/// Replaces v by `L⁻¹ v`.
pub(super) fn solve(factor: MatRef<'_, f64>, v: &mut [f64]) {
    vectorized(
        #[inline(always)]
        || {
            for j in 0..v.len() {
                let below = &column(factor, j)[j..];
                v[j] /= below[0];
                let (done, rest) = v.split_at_mut(j + 1);
                add_scaled(rest, -done[j], &below[1..]);
            }
        },
    );
}

/// Replaces v by `L⁻ᵀ v`.
pub(super) fn solve_transposed(factor: MatRef<'_, f64>, v: &mut [f64]) {
    vectorized(
        #[inline(always)]
        || {
            for j in (0..v.len()).rev() {
                let below = &column(factor, j)[j..];
                v[j] = (v[j] - dot(&below[1..], &v[j + 1..])) / below[0];
            }
        },
    );
}

/// Adds `D v` to `out`, reading only the lower triangle of D.
pub(super) fn add_symmetric_product(matrix: MatRef<'_, f64>, v: &[f64], out: &mut [f64]) {
    vectorized(
        #[inline(always)]
        || {
            for j in 0..v.len() {
                let below = &column(matrix, j)[j..];
                out[j] += dot(below, &v[j..]);
                add_scaled(&mut out[j + 1..], v[j], &below[1..]);
            }
        },
    );
}

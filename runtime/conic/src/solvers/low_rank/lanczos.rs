//! The largest eigenvalue of a sparse symmetric matrix, by Lanczos from a random start.
//!
//! Lanczos approaches it from below. An eigenvalue that lies d above the others, in a spectrum of
//! width w, shows within about `ln(n) √(w / d) / 4` steps, which gives the margin to add.

use linalg::dense::{add_scaled, dot, unit};
use linalg::parallel;
use linalg::simd::sparse_dot;
use linalg::tridiagonal::Tridiagonal;
use prefetch_index::prefetch_index;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::links::Links;

const MOST_STEPS: usize = 50_000;

/// A longer vector outgrows the nearest caches, so its entries are asked for `AHEAD` links early.
const CACHED: usize = 1 << 17;
pub(super) const AHEAD: usize = 64;

pub(super) struct Symmetric<'a> {
    pub links: &'a Links,
    pub diagonal: Vec<f64>,
    /// The entry of each link.
    pub off_diagonal: Vec<f64>,
}

#[derive(Clone, Copy)]
pub(super) struct Estimate {
    /// The largest eigenvalue is at least this.
    pub found: f64,
    /// It is unlikely to be above `found` by more than this.
    pub margin: f64,
    pub steps: usize,
}

impl Symmetric<'_> {
    /// Replaces `out` by `matrix * v - shift * out`, and returns its product with v.
    pub fn multiply(&self, v: &[f64], shift: f64, out: &mut [f64]) -> f64 {
        const STRETCH: usize = 2048;
        let stretch = |(number, out): (usize, &mut [f64])| {
            let first = number * STRETCH;
            for (node, out) in (first..).zip(out.iter_mut()) {
                let links = self.links.of(node);
                if v.len() > CACHED {
                    let coming = self.links.neighbours.get(links.start + AHEAD..links.end + AHEAD);
                    coming.unwrap_or_default().iter().for_each(|&other| prefetch_index(v, other as usize));
                }
                *out = self.diagonal[node] * v[node] - shift * *out
                    + sparse_dot(&self.links.neighbours[links.clone()], &self.off_diagonal[links], |other| {
                        v[other]
                    });
            }
            dot(out, &v[first..])
        };
        if self.off_diagonal.len() < 20_000 || v.len() <= STRETCH {
            return out.chunks_mut(STRETCH).enumerate().map(stretch).sum();
        }
        parallel::map(out.chunks_mut(STRETCH).enumerate(), stretch).iter().sum()
    }

    /// Runs until the estimate `is_enough`.
    pub fn largest_eigenvalue(&self, seed: u64, is_enough: impl Fn(Estimate) -> bool) -> Estimate {
        self.run(seed, is_enough, |_| ()).0
    }

    /// The same, with the Ritz vector. The basis is `kept` as far as that has room, and the rest of it
    /// is computed a second time.
    pub fn largest_pair(
        &self,
        seed: u64,
        is_enough: impl Fn(Estimate) -> bool,
        kept: &mut Vec<f64>,
    ) -> (Estimate, Vec<f64>) {
        let order = self.diagonal.len();
        let mut first_lost = None;
        kept.clear();
        let (estimate, coefficients) = self.run(seed, is_enough, |process| {
            if kept.len() + order <= kept.capacity() {
                kept.extend_from_slice(&process.current);
            } else {
                first_lost.get_or_insert_with(|| process.clone());
            }
        });
        let mut vector = vec![0.0; order];
        let mut coefficients = coefficients.into_iter();
        kept.chunks(order)
            .zip(&mut coefficients)
            .for_each(|(basis, weight)| add_scaled(&mut vector, weight, basis));
        if let Some(mut process) = first_lost {
            for weight in coefficients {
                add_scaled(&mut vector, weight, &process.current);
                process.step();
            }
        }
        (estimate, unit(vector))
    }

    /// Shows the process to `visit` before each step. Gives the Ritz vector's coefficients too.
    fn run<'a>(
        &'a self,
        seed: u64,
        is_enough: impl Fn(Estimate) -> bool,
        mut visit: impl FnMut(&Process<'a>),
    ) -> (Estimate, Vec<f64>) {
        let mut process = Process::new(self, seed);
        let mut tridiagonal = Tridiagonal::with_capacity(256);
        let mut next_look = 12;
        let mut widest = 0.0_f64;
        let reach = ((self.diagonal.len() as f64).ln().max(4.0) / 4.0).powi(2);
        loop {
            visit(&process);
            let (diagonal, off_diagonal) = process.step();
            tridiagonal.push(-diagonal, off_diagonal);
            widest = widest.max(off_diagonal);
            let steps = process.steps;
            let is_exhausted = off_diagonal.is_nan()
                || off_diagonal <= 1e-13 * (widest + diagonal.abs())
                || steps == MOST_STEPS;
            if steps >= next_look || is_exhausted {
                let (least, residual) = tridiagonal.least(1e-14);
                let margin = (4.0 * widest * reach / (steps * steps) as f64).min(10.0 * residual)
                    + 1e-14 * (widest + least.abs());
                let estimate = Estimate { found: -least, margin, steps };
                if is_exhausted || is_enough(estimate) {
                    // The matrix was negated, which flips every second sign.
                    let signed = |(k, value): (usize, &f64)| if k % 2 == 0 { *value } else { -value };
                    return (
                        estimate,
                        tridiagonal.ritz_coefficients().iter().enumerate().map(signed).collect(),
                    );
                }
                next_look = steps + (steps / 8).max(6);
            }
        }
    }
}

#[derive(Clone)]
struct Process<'a> {
    matrix: &'a Symmetric<'a>,
    current: Vec<f64>,
    previous: Vec<f64>,
    off_diagonal: f64,
    steps: usize,
}

impl<'a> Process<'a> {
    fn new(matrix: &'a Symmetric<'a>, seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let current = unit(matrix.diagonal.iter().map(|_| rng.random_range(-1.0..1.0)).collect());
        Self { matrix, previous: vec![0.0; current.len()], current, off_diagonal: 0.0, steps: 0 }
    }

    fn step(&mut self) -> (f64, f64) {
        let diagonal = self.matrix.multiply(&self.current, self.off_diagonal, &mut self.previous);
        add_scaled(&mut self.previous, -diagonal, &self.current);
        self.off_diagonal = dot(&self.previous, &self.previous).sqrt();
        let inverse = 1.0 / self.off_diagonal;
        self.previous.iter_mut().for_each(|value| *value *= inverse);
        std::mem::swap(&mut self.current, &mut self.previous);
        self.steps += 1;
        (diagonal, self.off_diagonal)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn the_ritz_vector_is_right_however_much_of_the_basis_is_kept() {
        const ORDER: usize = 40;
        let path: Vec<_> = (1..ORDER as u32).map(|node| (node - 1, node)).collect();
        let links = Links::new(ORDER, &path);
        let matrix =
            Symmetric { diagonal: vec![0.0; ORDER], off_diagonal: vec![1.0; 2 * path.len()], links: &links };
        let angle = PI / (ORDER + 1) as f64;
        let expected = unit((1..=ORDER).map(|node| (node as f64 * angle).sin()).collect());
        for room in [0, 7, 1000] {
            let kept = &mut Vec::with_capacity(room * ORDER);
            let (estimate, vector) = matrix.largest_pair(1, |estimate| estimate.margin < 1e-10, kept);
            let vector: Vec<_> = links.places.iter().map(|&place| vector[place as usize]).collect();
            assert!((estimate.found - 2.0 * angle.cos()).abs() < 1e-10);
            assert!((dot(&vector, &expected).abs() - 1.0).abs() < 1e-10, "room for {room}");
        }
    }
}

//! Limited-memory BFGS on the spheres of the low-rank factor.

use std::collections::VecDeque;

use linalg::simd::vectorized;

use super::lagrangian::{Evaluation, Lagrangian, Multipliers};
use super::vectors::{Rows, add_scaled, dot};

const MOST_PAIRS: usize = 3;

/// The multipliers move this often in one round, each time after this many steps. Solving more accurately in between
/// saves no rounds.
const MOVES: usize = 2;
const STEPS: usize = 4;

/// The last few steps, from which the curvature is learnt.
struct Memory {
    /// A step, the fall of the gradient along it, and their inner product.
    pairs: VecDeque<(Rows, Rows, f32)>,
    /// The first guess of the inverse Hessian is `scale` over the curvature of each row.
    curvatures: Vec<f32>,
    scale: f32,
}

impl Memory {
    /// The two-loop recursion.
    #[inline(always)]
    fn direction(&self, gradient: &Rows, direction: &mut Rows) {
        let mut shares = Vec::with_capacity(self.pairs.len());
        direction.entries.copy_from_slice(&gradient.entries);
        for (step, fall, product) in self.pairs.iter().rev() {
            let share = dot(&step.entries, &direction.entries) / product;
            add_scaled(&mut direction.entries, -share, &fall.entries);
            shares.push(share);
        }
        for (row, curvature) in direction.iter_mut().zip(&self.curvatures) {
            row.iter_mut().for_each(|entry| *entry *= self.scale / curvature);
        }
        for ((step, fall, product), share) in self.pairs.iter().zip(shares.iter().rev()) {
            let correction = share - dot(&fall.entries, &direction.entries) / product;
            add_scaled(&mut direction.entries, correction, &step.entries);
        }
    }

    /// Takes in a step between two factors, each with its gradient.
    #[inline(always)]
    fn record(&mut self, from: [&Rows; 2], to: [&Rows; 2]) {
        let oldest = if self.pairs.len() >= MOST_PAIRS { self.pairs.pop_front() } else { None };
        let (mut step, mut fall, _) = oldest.unwrap_or_else(|| (to[0].clone(), to[0].clone(), 0.0));
        for (difference, a, b) in [(&mut step, to[0], from[0]), (&mut fall, from[1], to[1])] {
            difference
                .entries
                .iter_mut()
                .zip(&a.entries)
                .zip(&b.entries)
                .for_each(|((entry, a), b)| *entry = a - b);
        }
        let product = dot(&step.entries, &fall.entries);
        if product > 1e-12 {
            let mut weighted = 0.0;
            for (row, curvature) in fall.iter().zip(&self.curvatures) {
                weighted += dot(row, row) / curvature;
            }
            self.scale = product / weighted;
            self.pairs.push_back((step, fall, product));
        }
    }
}

/// One round: runs of steps uphill, each followed by a move of the multipliers.
pub(super) fn ascend(
    lagrangian: &mut Lagrangian,
    vectors: &mut Rows,
    multipliers: &mut Multipliers,
) -> Evaluation {
    vectorized(
        #[inline(always)]
        || {
            let order = vectors.count();
            let mut here = Evaluation {
                value: 0.0,
                estimate: 0.0,
                moved: multipliers.clone(),
                slopes: Vec::new(),
                gradient: vectors.clone(),
                radial: vec![0.0; order],
            };
            let (mut there, mut trial, mut heading) = (here.clone(), vectors.clone(), vectors.clone());
            let mut memory = Memory { pairs: VecDeque::new(), curvatures: Vec::new(), scale: 0.5 };
            for _ in 0..MOVES {
                lagrangian.evaluate(vectors, multipliers, &mut here);
                memory.curvatures = lagrangian.curvatures(&here);
                let mut length = 1.0;
                for _ in 0..STEPS {
                    if length == 1.0 {
                        memory.direction(&here.gradient, &mut heading);
                    }
                    trial.entries.copy_from_slice(&vectors.entries);
                    add_scaled(&mut trial.entries, length, &heading.entries);
                    trial.normalize();
                    lagrangian.evaluate(&trial, multipliers, &mut there);
                    // Single precision blurs the value by about this much.
                    if there.value.is_nan() || there.value < here.value - 1e-6 * order as f64 {
                        length *= 0.3;
                        continue;
                    }
                    memory.record([vectors, &here.gradient], [&trial, &there.gradient]);
                    std::mem::swap(vectors, &mut trial);
                    std::mem::swap(&mut here, &mut there);
                    length = 1.0;
                }
                multipliers.clone_from(&here.moved);
            }
            here
        },
    )
}

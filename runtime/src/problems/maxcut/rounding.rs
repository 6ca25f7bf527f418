//! Goemans and Williamson's rounding: a random hyperplane splits the nodes' unit vectors.

use nalgebra::DMatrix;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use super::Cut;
use super::weights::Weights;

/// One pass over the vectors serves this many hyperplanes, a bit for each.
const BATCH: usize = 64;

/// The generator for one numbered piece of work, so that no result depends on which thread runs it.
pub(super) fn stream(seed: u64, purpose: Purpose, number: usize) -> ChaCha8Rng {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream((purpose as u64) << 56 | number as u64);
    rng
}

#[derive(Clone, Copy)]
pub(super) enum Purpose {
    Hyperplanes,
    Search,
    Revision,
    Lottery,
    Branching,
}

/// `count` rounded cuts of `vectors`, which has a column for each node.
pub(super) fn round(weights: &Weights, vectors: &DMatrix<f64>, count: usize, seed: u64) -> Vec<Cut> {
    let batch = |number: usize| {
        let mut rng = stream(seed, Purpose::Hyperplanes, number);
        let normals: Vec<[f32; BATCH]> =
            (0..vectors.nrows()).map(|_| std::array::from_fn(|_| rng.sample(StandardNormal))).collect();
        let signs = |node: usize| {
            let mut heights = [0.0_f32; BATCH];
            for (&entry, normal) in vectors.column(node).iter().zip(&normals) {
                heights.iter_mut().zip(normal).for_each(|(height, normal)| *height += entry as f32 * normal);
            }
            heights.iter().rev().fold(0_u64, |bits, height| bits << 1 | u64::from(*height > 0.0))
        };
        let signs: Vec<u64> = (0..vectors.ncols()).into_par_iter().with_min_len(1024).map(signs).collect();
        let cut = move |plane: usize| {
            Cut::evaluate(weights, signs.iter().map(|bits| bits >> plane & 1 == 1).collect())
        };
        (0..BATCH.min(count - number * BATCH)).into_par_iter().map(cut)
    };
    (0..count.div_ceil(BATCH)).into_par_iter().flat_map(batch).collect()
}

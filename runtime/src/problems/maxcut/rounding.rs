//! Goemans and Williamson's rounding: a random hyperplane splits the nodes' unit vectors.

use linalg::parallel;
use nalgebra::DMatrix;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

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
        let signs_of = |node: usize| {
            let mut heights = [0.0_f32; BATCH];
            for (&entry, normal) in vectors.column(node).iter().zip(&normals) {
                heights.iter_mut().zip(normal).for_each(|(height, normal)| *height += entry as f32 * normal);
            }
            heights.iter().rev().fold(0_u64, |bits, height| bits << 1 | u64::from(*height > 0.0))
        };
        let mut signs = vec![0; vectors.ncols()];
        parallel::fill(&mut signs, 1024, signs_of);
        let cut = move |plane: usize| {
            Cut::evaluate(weights, signs.iter().map(|bits| bits >> plane & 1 == 1).collect())
        };
        parallel::map(0..BATCH.min(count - number * BATCH), cut)
    };
    parallel::map(0..count.div_ceil(BATCH), batch).into_iter().flatten().collect()
}

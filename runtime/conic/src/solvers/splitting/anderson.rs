//! Anderson acceleration: the combination of the last few steps that would leave the least residual.
//!
//! Near a solution the iteration is all but linear, and this acts as GMRES on the Newton system of
//! its fixed point. The history is in single precision, since reading it is most of the work.

use linalg::{Mat, parallel, simd};

/// The number of steps that are combined. More saves few iterations, and costs as many in reading.
const MEMORY: usize = 10;
/// Regularizes the least squares. It also limits the step where the residual hardly changes, as on an
/// infeasible problem (Fu, Zhang and Boyd).
const DAMPING: f64 = 1e-8;

/// This many entries of each vector stay in the cache while the history passes by.
const CHUNK: usize = 1024;
/// Fewer entries are done before another thread has started.
const PARALLEL_ENTRIES: usize = 16 * CHUNK;

pub(super) struct Anderson {
    /// The changes from one iteration to the next: for each chunk, and in it for each slot.
    residual_changes: Vec<f32>,
    image_changes: Vec<f32>,
    /// The inner products of the residual changes, and the squared lengths of the image changes.
    gram: Mat<f64>,
    image_squares: Vec<f64>,
    /// The number of iterations seen since the last reset.
    seen: usize,
    last_residual: Vec<f64>,
    /// Where the plain iteration would have gone.
    pub last_image: Vec<f64>,
}

impl Anderson {
    pub fn new(length: usize) -> Self {
        let history = vec![0.0; length * MEMORY];
        Self {
            residual_changes: history.clone(),
            image_changes: history,
            gram: Mat::zeros(MEMORY, MEMORY),
            image_squares: vec![0.0; MEMORY],
            seen: 0,
            last_residual: vec![0.0; length],
            last_image: vec![0.0; length],
        }
    }

    pub fn reset(&mut self) {
        self.seen = 0;
    }

    /// Moves `point`, where the iteration would add `residual`. True if it went beyond that plain step.
    pub fn advance(&mut self, point: &mut [f64], residual: &[f64]) -> bool {
        let count = self.seen.min(MEMORY);
        let slot = (self.seen + MEMORY - 1) % MEMORY;
        self.seen += 1;
        let products = self.record(point, residual, count, slot);
        for other in 0..count {
            (self.gram[(slot, other)], self.gram[(other, slot)]) = (products[2 * other], products[2 * other]);
        }
        self.image_squares[slot] = products[2 * count];
        let mut system = self.gram.get(..count, ..count).to_owned();
        (0..count).for_each(|k| system[(k, k)] += DAMPING * (system[(k, k)] + self.image_squares[k]));
        let Some(factor) = (count > 0).then(|| linalg::cholesky(system.as_ref())).flatten() else {
            return false;
        };
        let weights = linalg::cholesky_solve(&factor, Mat::from_fn(count, 1, |k, _| products[2 * k + 1]));
        let weights = weights.col_as_slice(0);
        let combine = |(point, history): (&mut [f64], &[f32])| {
            simd::vectorized(
                #[inline(always)]
                || {
                    for (change, weight) in history.chunks(point.len()).zip(weights.iter()) {
                        point
                            .iter_mut()
                            .zip(change)
                            .for_each(|(value, &change)| *value -= weight * f64::from(change));
                    }
                },
            );
        };
        let chunks = point.chunks_mut(CHUNK).zip(self.image_changes.chunks(CHUNK * MEMORY));
        parallel::map_in_groups(chunks, PARALLEL_ENTRIES / CHUNK, combine);
        true
    }

    /// Takes the plain step, and stores its changes in `slot`. Gives for each of the `count` residual
    /// changes its products with the new one and with the residual, and then the new image change's square.
    fn record(&mut self, point: &mut [f64], residual: &[f64], count: usize, slot: usize) -> Vec<f64> {
        let width = CHUNK * MEMORY;
        let current = point.chunks_mut(CHUNK).zip(residual.chunks(CHUNK));
        let last = self.last_image.chunks_mut(CHUNK).zip(self.last_residual.chunks_mut(CHUNK));
        let changes = self.image_changes.chunks_mut(width).zip(self.residual_changes.chunks_mut(width));
        let parts =
            parallel::map_in_groups(current.zip(last).zip(changes), PARALLEL_ENTRIES / CHUNK, |chunk| {
                let (((point, residual), (last_image, last_residual)), (images, residuals)) = chunk;
                simd::vectorized(
                    #[inline(always)]
                    || {
                        let length = point.len();
                        simd::add_scaled(point, 1.0, residual);
                        write_change(point, last_image, &mut images[slot * length..]);
                        let square = simd::dot(last_image, last_image);
                        write_change(residual, last_residual, &mut residuals[slot * length..]);
                        let mut products = Vec::with_capacity(2 * count + 1);
                        for change in residuals.chunks(length).take(count) {
                            products.extend([simd::dot(change, last_residual), simd::dot(change, residual)]);
                        }
                        products.push(square);
                        last_image.copy_from_slice(point);
                        last_residual.copy_from_slice(residual);
                        products
                    },
                )
            });
        // Adding in a fixed order keeps the result the same on any number of threads.
        (0..=2 * count).map(|k| parts.iter().map(|part| part[k]).sum()).collect()
    }
}

/// Writes `new - old` to `change`, and to `old` as it was rounded.
#[inline(always)]
fn write_change(new: &[f64], old: &mut [f64], change: &mut [f32]) {
    for ((new, old), change) in new.iter().zip(old).zip(change) {
        *change = (new - *old) as f32;
        *old = f64::from(*change);
    }
}

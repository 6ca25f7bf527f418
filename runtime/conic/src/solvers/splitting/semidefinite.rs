//! The projection on a semidefinite cone, or on its matrices of a given trace.
//!
//! It keeps the part of the spectrum above a level, which is 0 unless the trace decides it. Only the
//! eigenvectors on one side of that level are needed, whichever has fewer.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use linalg::kernels::{Part, matmul_triangle};
use linalg::{Accum, Mat, MatRef, dense, packed, simd};

use super::eigenspace::{Eigenspace, Spectrum};
use super::intervals::Interval;
use crate::Result;
use crate::solvers::Request;

/// The row `tr X - value`, with the interval of its multiplier.
#[derive(Clone, Copy)]
pub(super) struct Trace {
    pub value: f64,
    pub multipliers: Interval,
}

pub(super) struct Semidefinite {
    pub trace: Option<Trace>,
    /// That of the last projection. Over minus the step, it is the multiplier of the trace.
    pub level: f64,
    /// Only its upper triangle is used.
    matrix: Mat<f64>,
    eigenspace: Option<Eigenspace>,
    /// The last point that was projected, and the last that was decomposed in full.
    last: Vec<f64>,
    decomposed: Vec<f64>,
}

impl Semidefinite {
    pub fn new(order: usize, trace: Option<Trace>) -> Self {
        let (last, decomposed) = (Vec::new(), Vec::new());
        Self { trace, level: 0.0, matrix: Mat::zeros(order, order), eigenspace: None, last, decomposed }
    }

    /// Projects a packed `point`, in place.
    pub fn project(&mut self, point: &mut [f64], step: f64, request: &Request) -> Result<()> {
        unpack_upper(point, &mut self.matrix);
        let moved = distance(point, &self.last);
        let trace = self.trace;
        let level = |values: &[f64]| trace.map_or(0.0, |trace| trace.level(values, step));
        self.last.clear();
        self.last.extend_from_slice(point);
        let followed = self.eigenspace.as_mut().and_then(|eigenspace| {
            eigenspace.follow(self.matrix.as_ref(), distance(point, &self.decomposed), level)
        });
        let (factor, is_above);
        (factor, is_above, self.level) = match followed {
            Some(found) => found,
            None => {
                let spectrum = Spectrum::of(&self.matrix, request)?;
                let level = level(&spectrum.values);
                let (factor, is_above) = spectrum.smaller_side(level);
                // The level is found from the top of the spectrum.
                self.eigenspace = (is_above || trace.is_none())
                    .then(|| Eigenspace::new(spectrum, is_above, level, moved))
                    .flatten();
                if self.eigenspace.is_some() {
                    self.decomposed.clone_from(&self.last);
                }
                (factor, is_above, level)
            }
        };
        self.write(factor.as_ref(), is_above, point);
        Ok(())
    }

    /// Makes the next projection exact.
    pub fn discard_eigenspace(&mut self) {
        self.eigenspace = None;
    }

    /// For when the step was multiplied by `ratio`, which took the last point to this one. Its eigenvectors stay.
    pub fn rescale(&mut self, ratio: f64, point: &[f64]) {
        if let Some(eigenspace) = &mut self.eigenspace {
            let factor = eigenspace.rescale(ratio);
            for (decomposed, (last, point)) in self.decomposed.iter_mut().zip(self.last.iter().zip(point)) {
                *decomposed = point - factor * (last - *decomposed);
            }
        }
        self.last.copy_from_slice(point);
    }

    /// Writes `V V'`, plus the shifted matrix if V is the part below the level.
    fn write(&mut self, factor: MatRef<'_, f64>, is_above: bool, out: &mut [f64]) {
        let order = self.matrix.nrows();
        if !is_above {
            (0..order).for_each(|i| self.matrix[(i, i)] -= self.level);
        }
        let accumulate = if is_above { Accum::Replace } else { Accum::Add };
        let par = dense::threads_for(order);
        matmul_triangle((self.matrix.as_mut(), Part::TriangularUpper), accumulate, [factor; 2], 1.0, par);
        simd::vectorized(
            #[inline(always)]
            || {
                for j in 0..order {
                    let column = self.matrix.col_as_slice(j);
                    let packed_column = &mut out[packed::index(0, j)..][..=j];
                    packed_column.iter_mut().zip(column).for_each(|(packed, entry)| *packed = SQRT_2 * entry);
                    packed_column[j] = column[j];
                }
            },
        );
    }
}

impl Trace {
    /// The level above which the rising eigenvalues add up to the trace, as far as the multiplier allows.
    fn level(self, values: &[f64], step: f64) -> f64 {
        let sums = values.iter().rev().scan(-self.value, |sum, value| {
            *sum += value;
            Some(*sum)
        });
        let level =
            sums.zip(1..).map(|(sum, count)| sum / f64::from(count)).fold(f64::NEG_INFINITY, f64::max);
        self.multipliers.times(-step).clamp(level)
    }
}

fn unpack_upper(point: &[f64], matrix: &mut Mat<f64>) {
    simd::vectorized(
        #[inline(always)]
        || {
            for j in 0..matrix.ncols() {
                let column = matrix.col_as_slice_mut(j);
                let packed_column = &point[packed::index(0, j)..][..=j];
                column
                    .iter_mut()
                    .zip(packed_column)
                    .for_each(|(entry, packed)| *entry = FRAC_1_SQRT_2 * packed);
                column[j] = packed_column[j];
            }
        },
    );
}

/// Infinite if there is no `other` yet.
fn distance(point: &[f64], other: &[f64]) -> f64 {
    if other.is_empty() { f64::INFINITY } else { dense::distance(point, other) }
}

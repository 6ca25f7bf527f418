//! The semidefinite cone, with the HKM direction: `H(dZ)` is the symmetric part of `X dZ Z⁻¹`.

use linalg::dense::{dot, for_columns, threads_for};
use linalg::kernels::CholeskyWorkspace;
use linalg::simd::add_scaled;
use linalg::{Accum, Mat, MatRef, Par, packed, parallel};

use super::block::{Block, Sides, Terms, Use};
use super::lanczos::{StepFinder, add_symmetric_product};
use super::low_rank_rows::LowRankRows;
use super::panels;
use super::products::{Patterned, transpose};
use crate::Result;
use crate::solvers::Request;

pub(super) struct Semidefinite<'a> {
    positions: &'a [(u32, u32)],
    /// The positions, by number, at which A has entries.
    constrained: Vec<u32>,
    low_rank_rows: LowRankRows,
    x: Mat<f64>,
    dx: Mat<f64>,
    inverse: Mat<f64>,
    /// The predictor's `dX dZ`.
    second_order: Mat<f64>,
    product: Mat<f64>,
    scratch: Mat<f64>,
    factors: Sides<Cholesky>,
    output: Vec<f64>,
    request: &'a Request,
}

/// A Cholesky factor, and the means to find a step from it.
struct Cholesky {
    lower: Mat<f64>,
    workspace: CholeskyWorkspace,
    finder: StepFinder,
}

impl Cholesky {
    fn new(lower: Mat<f64>) -> Self {
        let n = lower.nrows();

        Self { lower, workspace: CholeskyWorkspace::new(n), finder: StepFinder::new(n) }
    }

    /// Factors the lower triangle in place, if it is definite.
    fn factor(&mut self, request: &Request) -> bool {
        panels::cholesky(self.lower.as_mut(), Par::Seq, &mut self.workspace, request)
    }
}

/// Runs the primal and the dual side of a task, side by side if the block is large enough to pay.
fn both<T: Send>(n: usize, primal: impl FnOnce() -> T + Send, dual: impl FnOnce() -> T + Send) -> Sides<T> {
    let (primal, dual) = if n >= 48 { parallel::join(primal, dual) } else { (primal(), dual()) };
    Sides { primal, dual }
}

impl<'a> Semidefinite<'a> {
    pub fn new(
        n: usize,
        positions: &'a [(u32, u32)],
        constrained: Vec<u32>,
        low_rank_rows: LowRankRows,
        request: &'a Request,
    ) -> Result<Self> {
        // At a large order, even filling a matrix with zeros takes a while.
        let zeros = || request.proceed().map(|()| Mat::zeros(n, n));
        Ok(Self {
            positions,
            constrained,
            low_rank_rows,
            x: zeros()?,
            dx: zeros()?,
            inverse: zeros()?,
            second_order: zeros()?,
            product: zeros()?,
            scratch: zeros()?,
            factors: Sides { primal: Cholesky::new(zeros()?), dual: Cholesky::new(zeros()?) },
            output: vec![0.0; positions.len()],
            request,
        })
    }

    fn order(&self) -> usize {
        self.x.nrows()
    }
}

/// Writes the packed values of a symmetric matrix at `positions`.
fn gather(matrix: &Mat<f64>, positions: &[(u32, u32)], out: &mut [f64]) {
    out.iter_mut().zip(positions).for_each(|(out, &(i, j))| {
        *out = matrix[(i as usize, j as usize)] * packed::weight(i as usize, j as usize)
    });
}

impl Block for Semidefinite<'_> {
    fn degree(&self) -> usize {
        self.order()
    }

    fn start(&mut self, size: f64, identity: &mut [f64]) {
        (0..self.order()).for_each(|i| self.x[(i, i)] = size);
        identity.iter_mut().zip(self.positions).for_each(|(value, (i, j))| *value = f64::from(i == j));
    }

    fn advance(&mut self, step: f64, z: &[f64]) -> Sides<bool> {
        let n = self.order();
        let z = Patterned { positions: self.positions, values: z };
        let Self { x, dx, scratch, inverse, product, factors: Sides { primal, dual }, request, .. } = self;
        let move_primal = || {
            for_columns(
                x,
                #[inline(always)]
                |j, column| add_scaled(column, step, dx.col_as_slice(j)),
            );
            primal.lower.copy_from_triangular_lower(&*x);
            primal.factor(request)
        };
        let move_dual = || {
            z.write_lower(&mut dual.lower);
            dual.factor(request)
        };
        let inside = both(n, move_primal, move_dual);
        if inside.primal && inside.dual {
            panels::invert(dual.lower.as_ref(), product.as_mut(), scratch.as_mut(), threads_for(n), request);
            for_columns(
                inverse,
                #[inline(always)]
                |j, column| {
                    column[..j]
                        .iter_mut()
                        .zip(product.row(j).iter())
                        .for_each(|(entry, value)| *entry = *value);
                    column[j..].copy_from_slice(&product.col_as_slice(j)[j..]);
                },
            );
            gather(x, self.positions, &mut self.output);
        }
        inside
    }

    fn respond(&mut self, dz: &[f64], terms: Terms, usage: Use) {
        let n = self.order();
        let dz = Patterned { positions: self.positions, values: dz };
        let Self { x, dx, inverse, second_order, product, scratch, output, request, .. } = self;
        let (target, base) = match terms {
            Terms::Predictor => (0.0, 1.0),
            Terms::Corrector(target) => (target, 1.0),
            Terms::Correction => (0.0, 0.0),
        };
        let is_corrector = matches!(terms, Terms::Corrector(_));
        let is_trivial =
            usage == Use::Probe && !is_corrector && self.low_rank_rows.is_zero() && dz.nonzero_count() == 0;
        let is_entrywise = usage == Use::Probe && self.constrained.len() <= n * n / 40;
        if !is_trivial {
            for_columns(
                product,
                #[inline(always)]
                |j, column| {
                    if is_corrector {
                        column.copy_from_slice(second_order.col_as_slice(j))
                    } else {
                        column.fill(0.0)
                    }
                },
            );
            dz.add_product(x.as_ref(), product, scratch, request);
            self.low_rank_rows.add_product(x, product);
            if is_entrywise {
                transpose(product, scratch);
            } else {
                panels::multiply(
                    scratch.as_mut(),
                    Accum::Replace,
                    [product.as_ref(), inverse.as_ref()],
                    threads_for(n),
                    request,
                );
            }
        }
        if request.is_stopped() {
            return;
        }
        if usage == Use::Probe {
            let entry = |i: usize, j: usize| {
                if is_entrywise {
                    dot(scratch.col_as_slice(i), inverse.col_as_slice(j))
                } else {
                    scratch[(i, j)]
                }
            };
            for &k in &self.constrained {
                let (i, j) = (self.positions[k as usize].0 as usize, self.positions[k as usize].1 as usize);
                let scaled = match () {
                    () if is_trivial => 0.0,
                    () if i == j => entry(i, i),
                    () => 0.5 * (entry(i, j) + entry(j, i)),
                };
                output[k as usize] =
                    (target * inverse[(i, j)] - base * x[(i, j)] - scaled) * packed::weight(i, j);
            }
            return;
        }
        transpose(scratch, product);
        for_columns(
            dx,
            #[inline(always)]
            |j, column| {
                let [inverse, x, scaled, mirrored] = [&*inverse, &*x, &*scratch, &*product]
                    .map(|matrix| &matrix.col_as_slice(j)[..column.len()]);
                for (i, dx) in column.iter_mut().enumerate() {
                    *dx = if base == 0.0 { *dx } else { target * inverse[i] - x[i] }
                        - 0.5 * (scaled[i] + mirrored[i]);
                }
            },
        );
        gather(dx, self.positions, output);
    }

    fn remember_predictor(&mut self, dz: &[f64]) {
        for_columns(
            &mut self.second_order,
            #[inline(always)]
            |_, column| column.fill(0.0),
        );
        Patterned { positions: self.positions, values: dz }.add_product(
            self.dx.as_ref(),
            &mut self.second_order,
            &mut self.scratch,
            self.request,
        );
        self.low_rank_rows.add_product(&self.dx, &mut self.second_order);
    }

    fn hold_back(&mut self, dy: &mut [f64]) {
        self.low_rank_rows.hold_back(dy);
    }

    fn longest_steps(&mut self, dz: &[f64], accuracy: f64) -> Sides<f64> {
        let n = self.order();
        let dz = Patterned { positions: self.positions, values: dz };
        let Self { dx, scratch, factors: Sides { primal, dual }, request, .. } = self;
        let primal_step = || {
            primal.finder.longest_step(primal.lower.as_ref(), accuracy, request, |v, out| {
                add_symmetric_product(dx.as_ref(), v, out)
            })
        };
        let dual_step = || {
            let is_dense = dz.values.len() > n * n / 16;
            if is_dense {
                dz.write_lower(scratch);
            }
            dual.finder.longest_step(dual.lower.as_ref(), accuracy, request, |v, out| match is_dense {
                true => add_symmetric_product(scratch.as_ref(), v, out),
                false => dz.entries().for_each(|(i, j, value)| {
                    out[i] += value * v[j];
                    out[j] += if i == j { 0.0 } else { value * v[i] };
                }),
            })
        };
        both(n, primal_step, dual_step)
    }

    fn output(&self) -> &[f64] {
        &self.output
    }

    fn write_point(&self, nodes: &[usize], entries: &mut [f64]) {
        for (j, &column) in nodes.iter().enumerate() {
            let entries = &mut entries[packed::index(0, column)..];
            let values = self.x.col_as_slice(j);
            nodes[..=j]
                .iter()
                .zip(values)
                .for_each(|(&row, value)| entries[row] = value * packed::weight(row, column));
        }
    }

    fn matrices(&self) -> Option<[MatRef<'_, f64>; 2]> {
        Some([self.x.as_ref(), self.inverse.as_ref()])
    }
}

//! The current point: x in the blocks, y, and the dual slack that y implies.

use linalg::dense::{add_scaled, norm};
use linalg::parallel;

use super::block::{Block, Sides, Terms, Use};
use super::linear::Linear;
use super::low_rank_rows::LowRankRows;
use super::second_order::SecondOrder;
use super::semidefinite::Semidefinite;
use crate::cones::Cone;
use crate::problem::compact::{Compact, CompactBlock};
use crate::solvers::Request;
use crate::{Error, ErrorKind, Result};

/// The cones, each with its place in the compact form. Free variables have no block.
pub(super) struct Blocks<'a> {
    pub all: Vec<(&'a CompactBlock, Option<Box<dyn Block + 'a>>)>,
    is_parallel: bool,
}

impl<'a> Blocks<'a> {
    /// Applies `work` to each block and its part of `vector`, and merges the results.
    pub fn map<T: Send + Sync + Copy>(
        &mut self,
        vector: &[f64],
        empty: T,
        merge: impl Fn(T, T) -> T + Sync,
        work: impl Fn(&mut dyn Block, &[f64]) -> T + Sync,
    ) -> T {
        let work = |(place, block): &mut (&CompactBlock, Option<Box<dyn Block + 'a>>)| {
            block.as_mut().map_or(empty, |block| work(&mut **block, &vector[place.columns.clone()]))
        };
        let tasks = if self.is_parallel { 16 * parallel::thread_count() } else { 1 };
        let least = self.all.len() / tasks;
        parallel::reduce(&mut self.all, least, empty, &merge, &work)
    }

    /// Writes the response to `dz` on the blocks' columns of `out`.
    pub fn respond(&mut self, dz: &[f64], terms: Terms, usage: Use, out: &mut [f64]) {
        self.map(dz, (), |(), ()| (), |block, dz| block.respond(dz, terms, usage));
        self.collect(out);
    }

    pub fn hold_back(&mut self, dy: &mut [f64]) {
        self.all.iter_mut().filter_map(|entry| entry.1.as_mut()).for_each(|block| block.hold_back(dy));
    }

    fn collect(&self, out: &mut [f64]) {
        self.cones().for_each(|(place, block)| out[place.columns.clone()].copy_from_slice(block.output()));
    }

    fn cones(&self) -> impl Iterator<Item = (&CompactBlock, &dyn Block)> {
        self.all.iter().filter_map(|(place, block)| Some((*place, &**block.as_ref()? as &dyn Block)))
    }
}

pub(super) struct Iterate<'a> {
    pub problem: &'a Compact,
    pub blocks: Blocks<'a>,
    /// The columns of the free variables.
    pub free: Vec<usize>,
    pub degree: f64,
    /// x on the pattern.
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    /// Zero on the free variables.
    pub z: Vec<f64>,
    /// `c - A'y - z`. In the cones it only ever shrinks by a factor, and z is defined by it.
    pub dual_residual: Vec<f64>,
    request: &'a Request,
}

impl<'a> Iterate<'a> {
    /// Large multiples of the identity, from which long steps towards feasibility are possible.
    pub fn new(problem: &'a Compact, request: &'a Request) -> Result<Self> {
        let (a, count) = (&problem.a, problem.c.len());
        let mut is_constrained = vec![false; count];
        (0..a.row_count()).for_each(|row| {
            a.row_slices(row).0.iter().for_each(|&column| is_constrained[column as usize] = true)
        });
        let mut all = Vec::new();
        let mut free = Vec::new();
        let mut z = vec![0.0; count];
        for (place, rows) in problem.blocks.iter().zip(problem.rows_of_blocks()) {
            let range = place.columns.clone();
            let columns = || a.columns_of(&rows, range.clone());
            let mut block: Box<dyn Block> = match place.cone {
                Cone::Psd(order) => {
                    let constrained = (0..range.len() as u32)
                        .filter(|&k| is_constrained[range.start + k as usize])
                        .collect();
                    Box::new(Semidefinite::new(
                        order,
                        &place.positions,
                        constrained,
                        LowRankRows::new(a, place, &rows),
                        request,
                    )?)
                }
                Cone::SecondOrder(_) => Box::new(SecondOrder::new(columns(), &rows)),
                Cone::Nonneg(_) => Box::new(Linear::new(columns())),
                Cone::Free(_) | Cone::Zero(_) => {
                    free.extend(range);
                    all.push((place, None));
                    continue;
                }
                Cone::RotatedSecondOrder(_)
                | Cone::Exponential
                | Cone::DualExponential
                | Cone::Power(_)
                | Cone::DualPower(_) => {
                    let message =
                        format!("the interior-point solver does not take the cone {:?}", place.cone);
                    return Err(Error::new(ErrorKind::Unsupported, message));
                }
            };
            let root = (block.degree() as f64).sqrt();
            let reach = |&row: &usize| {
                (1.0 + problem.b[row].abs()) / (1.0 + norm(a.row_slices_within(row, range.clone()).1))
            };
            let primal = rows.iter().map(reach).fold(1.0, f64::max)
                * if place.cone.is_linear() { root } else { root * root };
            block.start(primal.max(10.0), &mut z[range.clone()]);
            let dual = norm(&problem.c[range.clone()]).max(root).max(10.0);
            z[range].iter_mut().for_each(|value| *value *= dual);
            all.push((place, Some(block)));
        }
        let work = |place: &CompactBlock| {
            if let Cone::Psd(order) = place.cone { (order as f64).powi(3) + 1000.0 } else { 0.0 }
        };
        let (total, largest) = problem
            .blocks
            .iter()
            .map(work)
            .fold((0.0, 0.0_f64), |(total, largest), work| (total + work, largest.max(work)));
        let blocks = Blocks { all, is_parallel: total - largest > 1e4 };
        let degree = blocks.cones().map(|(_, block)| block.degree()).sum::<usize>().max(1) as f64;
        let dual_residual = problem.c.iter().zip(&z).map(|(c, z)| c - z).collect();
        let mut iterate = Self {
            problem,
            blocks,
            free,
            degree,
            x: vec![0.0; count],
            y: vec![0.0; a.row_count()],
            z,
            dual_residual,
            request,
        };
        iterate.settle(0.0);
        request.proceed().map(|()| iterate)
    }

    /// Moves along a direction, by shorter steps if these leave a cone. `None` if none will do.
    pub fn advance(
        &mut self,
        mut steps: Sides<f64>,
        dx: &[f64],
        dy: &[f64],
        previous_residual: &mut [f64],
    ) -> Option<Sides<f64>> {
        const RETREAT: f64 = 0.8;
        previous_residual.copy_from_slice(&self.dual_residual);
        let mut taken = Sides { primal: 0.0, dual: 0.0 };
        for _ in 0..12 {
            self.request.proceed().ok()?;
            add_scaled(&mut self.y, steps.dual - taken.dual, dy);
            self.dual_residual
                .iter_mut()
                .zip(&*previous_residual)
                .for_each(|(residual, previous)| *residual = (1.0 - steps.dual) * previous);
            self.free.iter().for_each(|&column| self.x[column] += (steps.primal - taken.primal) * dx[column]);
            let inside = self.settle(steps.primal - taken.primal);
            if inside.primal && inside.dual {
                return Some(steps);
            }
            taken = steps;
            steps.primal *= if inside.primal { 1.0 } else { RETREAT };
            steps.dual *= if inside.dual { 1.0 } else { RETREAT };
        }
        None
    }

    /// Writes x as a point of the standard form.
    pub fn write_point(&self, point: &mut [f64]) {
        for (place, block) in &self.blocks.all {
            match block {
                Some(block) => block.write_point(&place.nodes, &mut point[place.origin.clone()]),
                None => point[place.origin.clone()].copy_from_slice(&self.x[place.columns.clone()]),
            }
        }
    }

    /// Recomputes z, moves the blocks' x by `step`, and factors both.
    fn settle(&mut self, step: f64) -> Sides<bool> {
        self.free.iter().for_each(|&column| self.dual_residual[column] = 0.0);
        self.z
            .iter_mut()
            .zip(self.problem.c.iter().zip(&self.dual_residual))
            .for_each(|(z, (c, residual))| *z = c - residual);
        self.problem.a.add_transposed_product(&mut self.z, -1.0, &self.y);
        self.free.iter().for_each(|&column| self.dual_residual[column] = std::mem::take(&mut self.z[column]));
        let merge =
            |a: Sides<bool>, b: Sides<bool>| Sides { primal: a.primal && b.primal, dual: a.dual && b.dual };
        let inside = self
            .blocks
            .map(&self.z, Sides { primal: true, dual: true }, merge, |block, z| block.advance(step, z));
        self.blocks.collect(&mut self.x);
        inside
    }
}

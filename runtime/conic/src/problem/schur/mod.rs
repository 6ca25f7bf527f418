//! The semidefinite part of a Schur complement: `M[l, k] = sum over blocks of <A_l, X A_k Y>`, for
//! symmetric X and Y.
//!
//! Column k needs `G = X A_k Y` only where the later rows have entries. Following Fujisawa, Kojima
//! and Nakata, rows are taken longest first, and each gets the formula that is cheapest for it.

mod column;
mod factors;
mod plan;

use std::sync::{Mutex, PoisonError};

use linalg::{MatRef, parallel};

use self::column::Workspace;
pub(crate) use self::factors::{LowRank, low_rank};
use self::plan::BlockPlan;
use super::compact::Compact;
use crate::cones::Cone;
/// Below this estimate of the nanoseconds of work, threads cost more than they save.
const PARALLEL_COST: f64 = 5e4;

pub(crate) struct Assembler<'a> {
    plans: Vec<BlockPlan<'a>>,
    /// Columns are handed out in runs of this many.
    run: usize,
    /// For each run, the plans that it involves, each with its range of their rows.
    tasks: Vec<Vec<(usize, std::ops::Range<usize>)>>,
    workspaces: Vec<Mutex<Workspace>>,
    /// Whether it takes long enough to be worth looking at the clock.
    is_long: bool,
}

impl<'a> Assembler<'a> {
    /// Plans the semidefinite blocks that are `wanted`, by their number among all blocks.
    pub fn new(compact: &'a Compact, wanted: impl Fn(usize) -> bool) -> Self {
        let blocks = compact.blocks.iter().zip(compact.rows_of_blocks()).enumerate();
        let blocks =
            blocks.filter(|(number, (block, _))| matches!(block.cone, Cone::Psd(_)) && wanted(*number));
        let plans: Vec<_> =
            blocks.map(|(number, (block, rows))| BlockPlan::new(number, block, &compact.a, rows)).collect();
        let dense = plans.iter().map(|plan| plan.dense_rows.len()).max().unwrap_or(0);
        // Longer runs pass over the dense rows less often, and shorter ones share out better.
        let run = if dense > 1 { (dense / 12).clamp(4, 32) } else { (compact.b.len() / 32).clamp(1, 8) };
        let mut tasks = vec![Vec::new(); compact.b.len().div_ceil(run)];
        for (number, plan) in plans.iter().enumerate() {
            let mut start = 0;
            for rows in plan.rows.chunk_by(|a, b| a.index / run == b.index / run) {
                tasks[rows[0].index / run].push((number, start..start + rows.len()));
                start += rows.len();
            }
        }
        let cost: f64 = plans.iter().map(|plan| plan.cost).sum();
        let threads = if cost > PARALLEL_COST { parallel::thread_count() } else { 1 };
        let workspaces = (0..threads).map(|_| Mutex::new(Workspace::new(&plans, run))).collect();
        Self { plans, run, tasks, workspaces, is_long: cost > 1e7 }
    }

    /// Overwrites the lower triangle of `matrix`, which is square and stored by columns.
    /// `operands` gives X and Y for a block's number. It ends unfinished once `is_stopped`.
    pub fn assemble<'m>(
        &self,
        matrix: &mut [f64],
        order: usize,
        is_stopped: impl Fn() -> bool + Sync,
        operands: impl Fn(usize) -> [MatRef<'m, f64>; 2] + Sync,
    ) {
        if order == 0 {
            return;
        }
        let queue = Mutex::new(matrix.chunks_mut(self.run * order).zip(&self.tasks).enumerate());
        let work = |workspace: &Mutex<Workspace>| {
            let mut workspace = workspace.lock().unwrap_or_else(PoisonError::into_inner);
            let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
            while let Some((number, (columns, task))) = next().filter(|_| !(self.is_long && is_stopped())) {
                let first = number * self.run;
                columns.chunks_mut(order).zip(first..).for_each(|(column, k)| column[k..].fill(0.0));
                for (plan, rows) in task {
                    let plan = &self.plans[*plan];
                    workspace.add_columns(plan, rows.clone(), operands(plan.block), columns, first, order);
                }
            }
        };
        parallel::for_each(self.workspaces.len(), |thread| work(&self.workspaces[thread]));
    }
}

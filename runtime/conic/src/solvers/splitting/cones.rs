//! The first proximal map: the projection on each curved cone, and the price of each linear entry.

use std::ops::Range;

use linalg::parallel;

use super::intervals::Interval;
use super::semidefinite::Semidefinite;
use crate::Result;
use crate::cones::Cone;
use crate::solvers::Request;

#[derive(Default)]
pub(super) struct Cones {
    /// Each linear entry that is not free, with the interval of its multiplier.
    pub linear: Vec<(u32, Interval)>,
    /// The curved cones other than matrices.
    pub vectors: Vec<(Cone, Range<usize>)>,
    /// In rising order.
    pub semidefinite: Vec<(Range<usize>, Semidefinite)>,
}

impl Cones {
    pub fn apply(&mut self, point: &[f64], step: f64, out: &mut [f64], request: &Request) -> Result<()> {
        /// Fewer entries are done before another thread has started.
        const PARALLEL_ENTRIES: usize = 2000;
        out.copy_from_slice(point);
        for &(entry, multipliers) in &self.linear {
            let value = &mut out[entry as usize];
            *value += multipliers.times(step).clamp(-*value);
        }
        self.vectors.iter().for_each(|(cone, range)| cone.project(&mut out[range.clone()]));
        let mut rest = out;
        let mut end = 0;
        let mut blocks = Vec::with_capacity(self.semidefinite.len());
        for (range, block) in &mut self.semidefinite {
            let (entries, after) = rest[range.start - end..].split_at_mut(range.len());
            blocks.push((block, entries));
            (rest, end) = (after, range.end);
        }
        if blocks.len() > 1 && point.len() > PARALLEL_ENTRIES {
            parallel::map(blocks, |(block, entries)| block.project(entries, step, request))
                .into_iter()
                .collect()
        } else {
            blocks.into_iter().try_for_each(|(block, entries)| block.project(entries, step, request))
        }
    }
}

//! How far a point is from meeting a robust program's constraints in every scenario.

use std::borrow::Cow;
use std::ops::Range;

use linalg::parallel;
use robust_sdp_conic::cones::cones_keeping;
use robust_sdp_conic::pipeline;
use robust_sdp_conic::pipeline::{Floors, Violation, overall_violation, own_violation};
use robust_sdp_conic::problem::{Problem, Scaling};
use robust_sdp_conic::solvers::Request;
use robust_sdp_conic::tolerances::SMALL_VIOLATION;

use super::dualize::Counterpart;
use super::program::RobustProgram;
use super::uncertain_rows::UncertainRows;
use crate::Result;

impl RobustProgram {
    /// The constraint or domain that `x` misses by most, each in its own worst scenario.
    /// The `ignored` rows are left out. Also tells whether those scenarios are proved to be the worst.
    pub fn violation(
        &self,
        x: &[f64],
        ignored: &[Range<usize>],
        request: &Request,
    ) -> Result<(Violation, bool)> {
        let mut is_kept = vec![true; self.certain.row_count()];
        ignored.iter().for_each(|rows| is_kept[rows.clone()].fill(false));
        let (mut worst, sizes, is_proved) = self.in_worst_cases(x, &is_kept, request)?;
        if !ignored.is_empty() {
            worst.to_mut().constraint_cones = cones_keeping(&self.certain.constraint_cones, &is_kept);
        }
        let against = |mut floors: Scaling| {
            floors.variables.truncate(x.len());
            floors.rows.truncate(worst.row_count());
            floors.rows.iter_mut().zip(&sizes).for_each(|(floor, size)| *floor += size);
            own_violation(&worst, x, &Floors(floors))
        };
        // Finding the floors takes a scaling of the counterpart, which a point that is all but exact is spared.
        let overall = overall_violation(&worst, x, &sizes);
        if overall.relative.max(against(Scaling::identity(&worst)).relative) <= SMALL_VIOLATION {
            return Ok((overall, is_proved));
        }
        Ok((against(pipeline::floors(Counterpart::new(self)?.problem).0), is_proved))
    }

    /// The program with each kept row in its own worst scenario at `x`, the size of the terms that
    /// this folds into each offset, and whether those scenarios are proved.
    fn in_worst_cases(
        &self,
        x: &[f64],
        is_kept: &[bool],
        request: &Request,
    ) -> Result<(Cow<'_, Problem>, Vec<f64>, bool)> {
        let mut worst = Cow::Borrowed(&self.certain);
        let mut is_proved = true;
        let mut sizes = vec![0.0; self.uncertain_rows.last().map_or(0, |last| last.rows.end)];
        let kept: Vec<&UncertainRows> =
            self.uncertain_rows.iter().filter(|uncertain| is_kept[uncertain.rows.start]).collect();
        let least = kept.len() / (16 * parallel::thread_count());
        let cases = parallel::map_in_groups(&kept, least, |rows| {
            rows.worst_shifts(&self.certain, &self.uncertainty, x, request)
        });
        for (constraint, cases) in kept.into_iter().zip(cases) {
            let (shifts, is_own_proved) = cases?;
            for (row, shift) in constraint.rows.clone().zip(shifts) {
                sizes[row] = worst.offset[row].abs();
                worst.to_mut().offset[row] += shift;
            }
            constraint.add_sizes(x, &self.uncertainty, &mut sizes);
            is_proved &= is_own_proved;
        }
        Ok((worst, sizes, is_proved))
    }
}

//! Whether the units of a solve could hide an error in its answer, and which units would show it.

use crate::conic::{Cone, Residuals, Units, cone_ranges, dense};
use crate::pipeline::floors::Floors;
use crate::pipeline::scaled::Scaled;
use crate::pipeline::tolerances::TINY;

/// Units from the answer, if it rests on numbers far from the present ones.
pub(super) fn from_answer(scaled: &Scaled, x: &[f64], residuals: Residuals, tolerance: f64) -> Option<Units> {
    let Scaled { problem, units, floors } = scaled;
    let (least, gap) = (floors.sizes(problem, x).least(), residuals.gap * scaled.value_size(x));
    if residuals.largest() > tolerance {
        let is_off_scale =
            least < TINY.sqrt() || (dense::max_abs(x) > 1.0 / TINY && residuals.primal > tolerance);
        return is_off_scale.then(|| floors.units_at(problem, x, gap));
    }
    // An answer that passes may still be too coarse to show its face, but only if the data are that fine.
    let of_data = (least < TINY).then(|| Floors(floors.0.zip(&Floors::new(problem, units).0, f64::max)))?;
    (of_data.sizes(problem, x).least() < TINY).then(|| of_data.units_at(problem, x, gap))
}

/// A value of 0 among large data passes with an error of their size. These units aim for one that is
/// small in the user's units.
pub(super) fn for_zero_value(
    scaled: &Scaled,
    x: &[f64],
    residuals: Residuals,
    tolerance: f64,
) -> Option<Units> {
    let (Scaled { problem, units, floors }, gap) = (scaled, residuals.gap * scaled.value_size(x));
    (problem.value(x).abs() < TINY * floors.0.objective && gap * units.objective > tolerance)
        .then(|| Floors(floors.0.zip(units, |floor, unit| floor.min(1.0 / unit))).units_at(problem, x, gap))
}

/// Units that magnify each variable whose cost the multipliers fail to balance, if some cost is tiny
/// beside the others though not to the user. Such a cost matters only if its variable can go far.
pub(super) fn for_small_costs(scaled: &Scaled, x: &[f64], y: &[f64], tolerance: f64) -> Option<Units> {
    let Scaled { problem, units, .. } = scaled;
    // A cost of 1 in the user's units.
    let floor = |variable: usize| (units.variables[variable] / units.objective).min(1.0);
    let is_tiny = |variable: usize| {
        (tolerance * floor(variable)..TINY * TINY).contains(&problem.objective[variable].abs())
    };
    if !(0..x.len()).any(is_tiny) {
        return None;
    }
    let (reduced, terms, value) = (problem.reduced_costs(y), problem.column_terms(y), scaled.value_size(x));
    let mut larger = Units::of(problem);
    for (cone, range) in cone_ranges(&problem.variable_cones) {
        let shortfalls: Vec<(usize, f64)> = match cone {
            Cone::Free(_) => range.map(|j| (j, reduced[j].abs())).collect(),
            _ => cone.diagonal().map(|k| (range.start + k, -reduced[range.start + k])).collect(),
        };
        for (j, _) in
            shortfalls.into_iter().filter(|&(j, shortfall)| shortfall > tolerance * (terms[j] + floor(j)))
        {
            larger.variables[j] = (value / terms[j]).max(1.0);
        }
    }
    let mut larger = larger.rounded(problem);
    for (row, unit) in larger.rows.iter_mut().enumerate() {
        *unit =
            problem.matrix.row(row).map(|(j, value)| value.abs() * larger.variables[j]).fold(1.0, f64::max);
    }
    (dense::max_abs(&larger.variables) > 1.0 / TINY).then(|| larger.rounded(problem))
}

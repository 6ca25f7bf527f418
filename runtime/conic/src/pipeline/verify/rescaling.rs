//! Whether the units of a solve could hide an error in its answer, and which units would show it.

use linalg::dense;

use crate::cones::{Cone, cone_ranges, fit_to_rows};
use crate::pipeline::floors::Floors;
use crate::pipeline::scaled::Scaled;
use crate::problem::{Residuals, Scaling};
use crate::tolerances::TINY;

/// Units from the answer, if it rests on numbers far below the present ones.
pub(super) fn from_answer(
    scaled: &Scaled,
    x: &[f64],
    residuals: Residuals,
    is_in_doubt: bool,
) -> Option<Scaling> {
    let Scaled { problem, scaling, floors } = scaled;
    let least = floors.sizes(problem, x).least();
    let gap = residuals.gap * scaled.value_size(x);
    if is_in_doubt {
        return (least < TINY.sqrt()).then(|| floors.units_at(problem, x, gap));
    }
    // An answer that passes may still be too coarse to show its face, but only if the data are that fine.
    let of_data = (least < TINY).then(|| Floors(floors.0.zip(&Floors::new(problem, scaling).0, f64::max)))?;
    (of_data.sizes(problem, x).least() < TINY).then(|| of_data.units_at(problem, x, gap))
}

/// The same for an answer in doubt that is far above them. A linear one that is feasible has only drifted along a tie.
pub(super) fn for_large_answer(
    scaled: &Scaled,
    x: &[f64],
    residuals: Residuals,
    tolerance: f64,
) -> Option<Scaling> {
    let Scaled { problem, floors, .. } = scaled;
    (dense::max_abs(x) > 1.0 / TINY && (problem.is_curved() || residuals.primal > tolerance))
        .then(|| floors.units_at(problem, x, residuals.gap * scaled.value_size(x)))
}

/// A value of 0 among large data passes with an error of their size. These units aim for one that is
/// small in the user's units.
pub(super) fn for_zero_value(
    scaled: &Scaled,
    x: &[f64],
    residuals: Residuals,
    tolerance: f64,
) -> Option<Scaling> {
    let Scaled { problem, scaling, floors } = scaled;
    let gap = residuals.gap * scaled.value_size(x);
    (problem.value(x).abs() < TINY * floors.0.objective && gap * scaling.objective > tolerance)
        .then(|| Floors(floors.0.zip(scaling, |floor, unit| floor.min(1.0 / unit))).units_at(problem, x, gap))
}

/// Units that magnify the `charged` variables, to the distance at which their residuals would make up the value.
pub(super) fn for_small_costs(scaled: &Scaled, x: &[f64], charged: &[(usize, f64)]) -> Option<Scaling> {
    let problem = &scaled.problem;
    let value = scaled.value_size(x);
    let mut larger = Scaling::identity(problem);
    for &(j, residual) in charged {
        larger.variables[j] = (value / residual.abs().max(problem.objective[j].abs())).max(1.0);
    }
    let mut larger = larger.rounded(problem);
    for (row, unit) in larger.rows.iter_mut().enumerate() {
        *unit =
            problem.matrix.row(row).map(|(j, value)| value.abs() * larger.variables[j]).fold(1.0, f64::max);
    }
    (dense::max_abs(&larger.variables) > 1.0 / TINY).then(|| larger.rounded(problem))
}

/// Lower floors, if the value and some constraint are both lost below the present ones.
///
/// A floor takes a tiny constant for the rounding of a 0. But where the value is as tiny, that constant may be all
/// that there is: the answer must then hold on its scale.
pub(crate) fn finer_floors(Scaled { problem, floors, .. }: &Scaled, x: &[f64], y: &[f64]) -> Option<Floors> {
    let is_lost = x.len() == problem.variable_count()
        && dense::max_abs(&problem.objective) > 0.0
        && dense::dot_terms(&problem.objective, x).max(dense::dot_terms(&problem.offset, y))
            < TINY * floors.0.objective;
    let sizes = is_lost.then(|| floors.sizes(problem, x).rows)?;
    let mut row_terms: Vec<f64> = problem.row_terms(x).collect();
    fit_to_rows(&problem.constraint_cones, &mut row_terms);
    let mut share = 1.0_f64;
    for (cone, rows) in cone_ranges(&problem.constraint_cones) {
        // A constant off the diagonal asks for its square on it.
        let is_product = matches!(cone, Cone::Psd(_) | Cone::RotatedSecondOrder(_));
        let mut powers = vec![if is_product { 2 } else { 1 }; rows.len()];
        cone.diagonal().for_each(|entry| powers[entry] = 1);
        for (row, power) in rows.zip(powers) {
            if problem.offset[row] != 0.0 && row_terms[row] < TINY * sizes[row] {
                share = share.min((problem.offset[row].abs() / sizes[row]).powi(power));
            }
        }
    }
    (share < TINY && share.is_normal()).then(|| floors.times(share))
}

//! Hints for a model whose data are badly scaled.

use linalg::dense;
use robust_sdp_conic::tolerances::ROUNDING;

use crate::lower::Definition;

/// Beyond this ratio the smaller number is lost in the default tolerance of the larger.
const WIDE: f64 = 1e9;

/// The least and the largest size other than 0, if they are far apart.
fn wide_span(values: &[f64]) -> Option<(f64, f64)> {
    let (least, most) = (dense::min_nonzero_abs(values), dense::max_abs(values));
    (most > WIDE * least).then_some((least, most))
}

impl Definition {
    /// Names a linear constraint that decides the answer though its coefficients look like the rounding of zeros. Such
    /// a row `is_binding`, and carries some of the `multipliers` if there are any.
    pub(crate) fn rounding_hint(
        &self,
        multipliers: &[f64],
        is_binding: impl Fn(usize) -> bool,
    ) -> Option<String> {
        /// A smaller share of a reduced cost is a solver's noise.
        const LEAST_SHARE: f64 = 1e-6;
        let problem = &self.program.certain;
        let largest = dense::max_abs(problem.matrix.values()).max(dense::max_abs(&problem.objective));
        let size = |row: usize| dense::max_abs(problem.matrix.row_slices(row).1);
        let terms = std::cell::LazyCell::new(|| problem.column_terms(&multipliers[..problem.row_count()]));
        let carries = |row: usize| {
            let has_share =
                |(j, value): (usize, f64)| (value * multipliers[row]).abs() > LEAST_SHARE * terms[j];
            multipliers.len() < problem.row_count() || problem.matrix.row(row).any(has_share)
        };
        let decides = |&row: &usize| {
            size(row) > 0.0 && size(row) <= ROUNDING * largest.min(1.0) && is_binding(row) && carries(row)
        };
        let mut linear = self.constraints.iter().filter(|stated| stated.layout.cone.is_linear());
        let (stated, row) = linear.find_map(|stated| Some((stated, stated.rows.clone().find(decides)?)))?;
        let place = if self.is_conic() {
            format!("row {row}")
        } else if stated.rows.len() > 1 {
            format!("entry {} of {}", row - stated.rows.start, stated.place)
        } else {
            stated.place.to_string()
        };
        Some(format!(
            "hint: this rests on {place}, whose coefficients are at most {:.0e}; they were taken as exact, so write them \
             as 0 if they are only rounding",
            size(row)
        ))
    }

    /// Whether a linear row is at its limit at `x`, on the scale of its own coefficients.
    pub(crate) fn is_binding(&self, row: usize, x: &[f64]) -> bool {
        const NEAR: f64 = 1e-6;
        let problem = &self.program.certain;
        let terms: f64 = problem.matrix.row(row).map(|(j, value)| value.abs() * x[j].abs().max(1.0)).sum();
        problem.matrix.row_dot(row, x) + problem.offset[row] <= NEAR * terms
    }

    /// Names the objective or the constraint whose numbers are furthest apart, if they are far.
    pub(crate) fn scaling_hint(&self) -> Option<String> {
        let problem = &self.program.certain;
        let rows = self.constraints.iter().flat_map(|stated| {
            let spans = stated.rows.clone().filter_map(|row| wide_span(problem.matrix.row_slices(row).1));
            spans.map(|span| {
                (span, if self.is_conic() { "one row".to_owned() } else { stated.place.to_string() })
            })
        });
        let objective = wide_span(&problem.objective).map(|span| (span, "the objective".to_owned()));
        let widest = rows.chain(objective).max_by(|a, b| (a.0.1 / a.0.0).total_cmp(&(b.0.1 / b.0.0)));
        let constants = || wide_span(&problem.offset).map(|span| (span, "the constant terms".to_owned()));
        let ((least, most), place) = widest.or_else(constants)?;
        Some(format!(
            "hint: numbers from {least:.0e} to {most:.0e} meet in {place}; choose scaling that bring them \
             closer, and write as 0 what is meant as 0"
        ))
    }
}

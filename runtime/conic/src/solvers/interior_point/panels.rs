//! Dense operations that can be stopped.
//!
//! At an order of several thousand one of them takes seconds. If the request has a limit, each is
//! done a panel of columns at a time, with a look at the clock in between. One that is stopped leaves
//! its output unfinished, so the caller must look too.

use std::ops::Range;

use linalg::kernels::{CholeskyWorkspace, Part, matmul};
use linalg::reborrow::{Reborrow, ReborrowMut};
use linalg::{Accum, MatMut, MatRef, Par, kernels};

use crate::solvers::Request;

/// A panel takes at most about this many operations: a tenth of a second.
const PANEL_FLOPS: f64 = 8e9;

/// The columns of each panel of a matrix, for as long as the request goes on.
fn panels(rows: usize, columns: usize, request: &Request) -> impl Iterator<Item = Range<usize>> {
    let width = match request.has_limit() {
        true => ((PANEL_FLOPS / (2.0 * (rows as f64).powi(2))) as usize).max(64),
        false => usize::MAX,
    };
    let starts = (0..columns).step_by(width).take_while(move |&start| start == 0 || !request.is_stopped());
    starts.map(move |start| start..start.saturating_add(width).min(columns))
}

/// `left * right`, for a square `left`.
pub(super) fn multiply(
    mut out: MatMut<'_, f64>,
    accum: Accum,
    [left, right]: [MatRef<'_, f64>; 2],
    par: Par,
    request: &Request,
) {
    for panel in panels(left.nrows(), right.ncols(), request) {
        matmul(out.rb_mut().get_mut(.., panel.clone()), accum, left, right.get(.., panel), 1.0, par);
    }
}

/// Replaces `right` by `L⁻¹ right`.
pub(super) fn solve_lower(lower: MatRef<'_, f64>, mut right: MatMut<'_, f64>, par: Par, request: &Request) {
    for panel in panels(lower.nrows(), right.ncols(), request) {
        kernels::solve_lower(lower, right.rb_mut().get_mut(.., panel), par);
    }
}

/// Factors a lower triangle in place. False if it is not definite, or the request ends first.
pub(super) fn cholesky(
    mut matrix: MatMut<'_, f64>,
    par: Par,
    workspace: &mut CholeskyWorkspace,
    request: &Request,
) -> bool {
    let n = matrix.nrows();
    let mut done = 0;
    for panel in panels(n, n, request) {
        let rest = matrix.rb_mut().get_mut(panel.start.., panel.start..);
        let (mut corner, _, mut below, trailing) = rest.split_at_mut(panel.len(), panel.len());
        if workspace.factor(corner.rb_mut(), par).is_err() {
            return false;
        }
        done = panel.end;
        if done < n {
            kernels::solve_lower(corner.rb(), below.rb_mut().transpose_mut(), par);
            kernels::matmul_triangle(
                (trailing, Part::TriangularLower),
                Accum::Add,
                [below.rb(); 2],
                -1.0,
                par,
            );
        }
    }
    done == n
}

/// Writes the lower triangle of `(L L')⁻¹`. `scratch` is overwritten.
pub(super) fn invert(
    lower: MatRef<'_, f64>,
    mut out: MatMut<'_, f64>,
    mut scratch: MatMut<'_, f64>,
    par: Par,
    request: &Request,
) {
    let n = lower.nrows();
    for panel in panels(n, n, request) {
        let start = panel.start;
        if panel.len() == n {
            kernels::invert_lower(scratch.rb_mut(), lower, par);
            let factors =
                [(scratch.rb().transpose(), Part::TriangularUpper), (scratch.rb(), Part::TriangularLower)];
            kernels::matmul_parts((out.rb_mut(), Part::TriangularLower), Accum::Replace, factors, 1.0, par);
        } else {
            // From its first row on, a panel of the inverse depends on the trailing part of L alone.
            let lower = lower.get(start.., start..);
            let mut out = out.rb_mut().get_mut(start.., panel);
            out.fill(0.0);
            out.rb_mut().diagonal_mut().fill(1.0);
            kernels::solve_lower(lower, out.rb_mut(), par);
            kernels::solve_upper(lower.transpose(), out, par);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use linalg::Mat;

    use super::*;
    use crate::solvers::Settings;

    #[test]
    fn panels_give_the_inverse_that_is_known() {
        // The matrix of min(i, j) + 1 has a tridiagonal inverse.
        let n = 1700;
        let time_limit = Some(Duration::from_secs(3600));
        let request = Request::start(&Settings { time_limit, ..Settings::default() }).unwrap();
        assert!(panels(n, n, &request).count() > 1);
        let mut matrix = Mat::from_fn(n, n, |i, j| 1.0 + i.min(j) as f64);
        let mut inverse = Mat::zeros(n, n);

        assert!(cholesky(matrix.as_mut(), Par::Seq, &mut CholeskyWorkspace::new(n), &request));
        invert(matrix.as_ref(), inverse.as_mut(), Mat::zeros(n, n).as_mut(), Par::Seq, &request);
        for (i, j) in (0..n).flat_map(|j| (j..n).map(move |i| (i, j))) {
            let expected = [if j + 1 == n { 1.0 } else { 2.0 }, -1.0].get(i - j).copied().unwrap_or(0.0);
            assert!((inverse[(i, j)] - expected).abs() < 1e-9, "entry {i}, {j}");
        }
    }
}

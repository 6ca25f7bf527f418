//! Single precision, by way of double.
//!
//! Clarabel links the `s` routines but never calls them for us. They work on copies in double precision, so that
//! the algorithms are compiled once.

use std::fmt::Display;

use linalg::{Mat, MatMut, MatRef};

/// `f32` or `f64`.
pub(crate) trait Real: Copy + PartialOrd + Display + From<f32> + Into<f64> {
    fn input(view: MatRef<'_, Self>) -> Input<'_>;
    fn output(view: MatMut<'_, Self>) -> Output<'_>;
}

/// An array that a routine reads.
pub(crate) enum Input<'a> {
    Direct(MatRef<'a, f64>),
    Widened(Mat<f64>),
}

/// An array that a routine may change. A copy is written back when it is dropped.
pub(crate) enum Output<'a> {
    Direct(MatMut<'a, f64>),
    Widened(Mat<f64>, MatMut<'a, f32>),
}

impl Real for f64 {
    fn input(view: MatRef<'_, Self>) -> Input<'_> {
        Input::Direct(view)
    }

    fn output(view: MatMut<'_, Self>) -> Output<'_> {
        Output::Direct(view)
    }
}

impl Real for f32 {
    fn input(view: MatRef<'_, Self>) -> Input<'_> {
        Input::Widened(widened(view))
    }

    fn output(view: MatMut<'_, Self>) -> Output<'_> {
        Output::Widened(widened(view.as_ref()), view)
    }
}

fn widened(view: MatRef<'_, f32>) -> Mat<f64> {
    Mat::from_fn(view.nrows(), view.ncols(), |i, j| view[(i, j)].into())
}

impl Input<'_> {
    pub fn as_ref(&self) -> MatRef<'_, f64> {
        match self {
            Self::Direct(view) => *view,
            Self::Widened(copy) => copy.as_ref(),
        }
    }
}

impl Output<'_> {
    pub fn as_mut(&mut self) -> MatMut<'_, f64> {
        match self {
            Self::Direct(view) => view.as_mut(),
            Self::Widened(copy, _) => copy.as_mut(),
        }
    }
}

impl Drop for Output<'_> {
    fn drop(&mut self) {
        let Self::Widened(copy, view) = self else { return };
        for (i, j) in (0..copy.ncols()).flat_map(|j| (0..copy.nrows()).map(move |i| (i, j))) {
            // The other triangle of a symmetric matrix belongs to the caller, so only changes are written.
            if copy[(i, j)].to_bits() != f64::from(view[(i, j)]).to_bits() {
                view[(i, j)] = copy[(i, j)] as f32;
            }
        }
    }
}

//! Checks of the scalar arguments. A bad one stops the program, as the reference `XERBLA` does:
//! BLAS routines have no way to report it, and unwinding into foreign code is not allowed.

use std::fmt::Display;
use std::io::Write;
use std::ops::Range;

/// The half of a symmetric matrix that is stored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Triangle {
    Lower,
    Upper,
}

/// The size and spacing of a matrix that is stored by columns.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    pub rows: usize,
    pub columns: usize,
    pub row_stride: isize,
    pub column_stride: isize,
}

impl Layout {
    /// A vector with adjacent entries.
    pub fn column(rows: usize) -> Self {
        Self { rows, columns: 1, row_stride: 1, column_stride: 0 }
    }

    pub fn transposed(self) -> Self {
        let Self { rows, columns, row_stride, column_stride } = self;
        Self { rows: columns, columns: rows, row_stride: column_stride, column_stride: row_stride }
    }

    /// Reads the stored triangle as the lower one, so that the mathematics has one case.
    pub fn as_lower(self, stored: Triangle) -> Self {
        if stored == Triangle::Lower { self } else { self.transposed() }
    }

    /// The position of entry (0, 0). A vector with a negative increment starts at its far end.
    pub fn origin(self) -> isize {
        self.rows.saturating_sub(1) as isize * (-self.row_stride).max(0)
    }
}

/// The routine that was called, named for messages.
#[derive(Clone, Copy)]
pub(crate) struct Routine(pub &'static str);

impl Routine {
    fn refuse(self, argument: &str, value: impl Display, expected: impl Display) -> ! {
        // The abort must happen even if standard error is closed.
        let _ = writeln!(
            std::io::stderr(),
            "robust-sdp-blas: {} does not implement {argument} = {value}; it expects {expected}. \
             If this program links another BLAS or LAPACK, turn on the `system-blas` feature of robust-sdp.",
            self.0.trim_end_matches('_'),
        );
        std::process::abort()
    }

    /// One of the `allowed` letters, in upper case.
    pub fn letter(self, argument: &str, value: u8, allowed: &str) -> u8 {
        let letter = value.to_ascii_uppercase();
        if !allowed.as_bytes().contains(&letter) {
            self.refuse(argument, format_args!("{:?}", char::from(value)), format_args!("one of {allowed}"));
        }
        letter
    }

    pub fn is_transposed(self, argument: &str, value: u8) -> bool {
        self.letter(argument, value, "NTC") != b'N'
    }

    pub fn triangle(self, uplo: u8) -> Triangle {
        if self.letter("UPLO", uplo, "UL") == b'U' { Triangle::Upper } else { Triangle::Lower }
    }

    fn at_least(self, argument: &str, value: i32, least: usize) -> usize {
        match usize::try_from(value) {
            Ok(value) if value >= least => value,
            _ => self.refuse(argument, value, format_args!("at least {least}")),
        }
    }

    pub fn size(self, argument: &str, value: i32) -> usize {
        self.at_least(argument, value, 0)
    }

    /// A matrix with the leading dimension `leading`.
    pub fn matrix(self, argument: &str, leading: i32, rows: usize, columns: usize) -> Layout {
        let column_stride = self.at_least(argument, leading, rows.max(1)) as isize;
        Layout { rows, columns, row_stride: 1, column_stride }
    }

    /// A matrix that has the given shape once it is transposed, if `transposed` says that it is.
    pub fn operand(self, argument: &str, leading: i32, shape: (usize, usize), transposed: bool) -> Layout {
        match transposed {
            true => self.matrix(argument, leading, shape.1, shape.0).transposed(),
            false => self.matrix(argument, leading, shape.0, shape.1),
        }
    }

    pub fn vector(self, argument: &str, increment: i32, length: usize) -> Layout {
        if increment == 0 {
            self.refuse(argument, increment, "a step other than zero");
        }
        Layout { row_stride: increment as isize, ..Layout::column(length) }
    }

    /// The ends of the interval in which to find eigenvalues of a matrix of this order.
    pub fn interval<T: PartialOrd + Display>(self, low: T, high: T, order: usize) -> (T, T) {
        if order > 0 && high <= low {
            self.refuse("VU", high, format_args!("more than VL = {low}"));
        }
        (low, high)
    }

    /// The positions of the eigenvalues `first` to `last`, which count from 1.
    pub fn ranks(self, first: i32, last: i32, order: usize) -> Range<usize> {
        let start = self.at_least("IL", first, 1) - 1;
        let end = self.at_least("IU", last, order.min(start + 1));
        if start >= order.max(1) {
            self.refuse("IL", first, format_args!("at most {}", order.max(1)));
        }
        if end > order {
            self.refuse("IU", last, format_args!("at most {order}"));
        }
        start..end
    }

    /// Whether the caller only asks for the size of a workspace. One entry is always enough,
    /// because faer allocates its own.
    pub fn is_query(self, argument: &str, length: i32) -> bool {
        if length != -1 {
            self.at_least(argument, length, 1);
        }
        length == -1
    }
}

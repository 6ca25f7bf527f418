//! Rust values as expressions.

use std::rc::Rc;
use std::sync::Arc;

use nalgebra::{Dim, Matrix, RawStorage};
use nalgebra_sparse::{CooMatrix, CscMatrix, CsrMatrix};

use super::infinite::Infinite;
use super::{Expr, Origin, Selection, Shape, Term, Terms, Window, ensure_addressable};
use crate::{Error, Result};

/// A value that can stand in a model: a number, a slice, array or `Vec` of numbers, a list of
/// such rows, a dense or sparse nalgebra matrix, or an [`Expr`].
///
/// Only nonzero entries are kept. A NaN is a fault. So is an infinite entry, unless the data are a bound
/// that stands alone on one side of an inequality.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be used as data in a model",
    label = "not a number, vector or matrix",
    note = "data is an integer or float, a slice or `Vec` of them, or a dense or sparse nalgebra matrix"
)]
pub trait Data {
    /// The value as an expression.
    fn to_expr(&self) -> Expr;

    /// As [`to_expr`](Self::to_expr), with no copy if the value is an expression already.
    fn into_expr(self) -> Expr
    where
        Self: Sized,
    {
        self.to_expr()
    }

    /// Some rows and columns of the value.
    fn select(&self, rows: Selection, columns: Selection) -> Expr {
        self.to_expr().entry(rows, columns)
    }

    /// The value, if it is one plain number. Lets lists of numbers skip `to_expr`.
    #[doc(hidden)]
    fn as_number(&self) -> Option<f64> {
        None
    }
}

impl Data for Expr {
    fn to_expr(&self) -> Expr {
        self.clone()
    }

    fn into_expr(self) -> Expr {
        self
    }

    fn select(&self, rows: Selection, columns: Selection) -> Expr {
        self.entry(rows, columns)
    }
}

fn scalar(value: f64) -> Expr {
    from_entries(Ok(Window::whole(Shape::Scalar)), |_| [(0, 0, &value)])
}

macro_rules! numbers {
    ($($number:ty)*) => {$(
        #[diagnostic::do_not_recommend]
        impl Data for $number {
            fn to_expr(&self) -> Expr {
                scalar(*self as f64)
            }

            #[inline]
            fn as_number(&self) -> Option<f64> {
                Some(*self as f64)
            }
        }
    )*};
}
numbers!(f64 f32 u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);

macro_rules! wrappers {
    ($([$($generics:tt)*] $wrapper:ty => |$this:ident| $inner:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Data for $wrapper {
            fn to_expr(&self) -> Expr {
                let $this = self;
                $inner.to_expr()
            }

            fn select(&self, rows: Selection, columns: Selection) -> Expr {
                let $this = self;
                $inner.select(rows, columns)
            }

            fn as_number(&self) -> Option<f64> {
                let $this = self;
                $inner.as_number()
            }
        }
    )*};
}
wrappers! {
    [T: Data + ?Sized] &T => |this| **this;
    [T: Data + ?Sized] &mut T => |this| **this;
    [T: Data + ?Sized] Box<T> => |this| **this;
    [T: Data + ?Sized] Rc<T> => |this| **this;
    [T: Data + ?Sized] Arc<T> => |this| **this;
    [T: Data] Vec<T> => |this| this[..];
    [T: Data, const N: usize] [T; N] => |this| this[..];
}

/// A list of scalars is a vector, and a list of vectors holds the rows of a matrix.
#[diagnostic::do_not_recommend]
impl<T: Data> Data for [T] {
    fn to_expr(&self) -> Expr {
        if self.first().is_none_or(|first| first.as_number().is_some()) {
            let entries = self.iter().enumerate().map(|(row, value)| (row, 0, value));
            return from_entries(Ok(Window::whole(Shape::Vector(self.len()))), |_| entries);
        }
        let as_row = |item: &T| match item.to_expr() {
            item if item.shape.is_matrix() => Expr::attempt(|| {
                Err(Error::invalid("a list of matrices is not a matrix; pick one, as in `d[i]`"))
            }),
            item if matches!(item.shape, Shape::Vector(_)) => item.transpose(),
            item => item,
        };
        let rows: Vec<Expr> = self.iter().map(as_row).collect();
        let length = |row: &Expr| if let Shape::Row(length) = row.shape { Some(length) } else { None };
        let mut lengths = rows.iter().enumerate().filter_map(|(number, row)| Some((number, length(row)?)));
        if let Some((first, expected)) = lengths.next()
            && let Some((other, found)) = lengths.find(|entry| entry.1 != expected)
        {
            let cause = format!(
                "the rows of a matrix differ in length: row {first} has {expected}, and row {other} has \
                 {found}"
            );
            return Expr::attempt(|| Err(Error::invalid(cause)));
        }
        let mut stacked = Expr::blocks(rows.into_iter().map(|row| vec![row]).collect());
        // One item would otherwise leave a row or a scalar.
        stacked.shape = Shape::from_extents(Some(self.len()), stacked.shape.extents().1);
        stacked
    }

    fn select(&self, rows: Selection, columns: Selection) -> Expr {
        match Window::new(Shape::Vector(self.len()), rows, 0.into()) {
            Ok(Window { rows, shape: Shape::Scalar, .. }) => {
                self[rows.start].select(columns, 0.into()).transpose()
            }
            Ok(Window { rows, .. }) if !rows.is_empty() && self[0].as_number().is_none() => {
                let parts: Vec<Expr> = self[rows].iter().map(|item| item.select(columns, 0.into())).collect();
                parts.to_expr()
            }
            _ => self.to_expr().entry(rows, columns),
        }
    }
}

fn dense_shape<T, R: Dim, C: Dim, S: RawStorage<T, R, C>>(matrix: &Matrix<T, R, C, S>) -> Shape {
    let extent = |fixed: Option<usize>, size: usize| (fixed != Some(1)).then_some(size);
    Shape::from_extents(extent(R::try_to_usize(), matrix.nrows()), extent(C::try_to_usize(), matrix.ncols()))
}

#[diagnostic::do_not_recommend]
impl<T: Data, R: Dim, C: Dim, S: RawStorage<T, R, C>> Data for Matrix<T, R, C, S> {
    fn to_expr(&self) -> Expr {
        self.select((..).into(), (..).into())
    }

    fn select(&self, rows: Selection, columns: Selection) -> Expr {
        from_entries(Window::new(dense_shape(self), rows, columns), |window| {
            const RUN: usize = 16;
            let end = window.rows.end;
            // Most of a large dense matrix can be zero, and short runs of zeros are skipped at once.
            let run = move |column: usize, first: usize| {
                let rows = first..(first + RUN).min(end);
                let all_zero = |entries: [&T; RUN]| {
                    entries.iter().fold(true, |zero, value| zero & (value.as_number() == Some(0.0)))
                };
                let is_zero = first + RUN <= self.nrows()
                    && column < self.ncols()
                    && all_zero(std::array::from_fn(|k| &self[(first + k, column)]));
                (if is_zero { 0..0 } else { rows }).map(move |row| (row, column, &self[(row, column)]))
            };
            let firsts = window.rows.clone().step_by(RUN);
            window
                .columns
                .clone()
                .flat_map(move |column| firsts.clone().flat_map(move |first| run(column, first)))
        })
    }
}

#[diagnostic::do_not_recommend]
impl<T: Data> Data for CooMatrix<T> {
    fn to_expr(&self) -> Expr {
        self.select((..).into(), (..).into())
    }

    fn select(&self, rows: Selection, columns: Selection) -> Expr {
        from_entries(Window::new(Shape::Matrix(self.nrows(), self.ncols()), rows, columns), |window| {
            let (rows, columns) = (window.rows.clone(), window.columns.clone());
            self.triplet_iter().filter(move |(row, column, _)| rows.contains(row) && columns.contains(column))
        })
    }
}

macro_rules! compressed {
    ($($matrix:ident: $major:ident $minor:ident $offsets:ident $indices:ident $entry:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Data> Data for $matrix<T> {
            fn to_expr(&self) -> Expr {
                self.select((..).into(), (..).into())
            }

            fn select(&self, rows: Selection, columns: Selection) -> Expr {
                from_entries(Window::new(Shape::Matrix(self.nrows(), self.ncols()), rows, columns), |window| {
let offsets = self.$offsets();
let indices = self.$indices();
let minor = window.$minor.clone();
                    window.$major.clone().flat_map(move |major| {
                        let lane = &indices[offsets[major]..offsets[major + 1]];
                        let from = |bound: usize| offsets[major] + lane.partition_point(|&index| index < bound);
                        (from(minor.start)..from(minor.end)).map(move |k| $entry(major, indices[k], &self.values()[k]))
                    })
                })
            }
        }
    )*};
}
compressed! {
    CsrMatrix: rows columns row_offsets col_indices |row, column, value| (row, column, value);
    CscMatrix: columns rows col_offsets row_indices |column, row, value| (row, column, value);
}

/// The constant whose entries within `window` are given by (row, column, value).
fn from_entries<'a, T: Data + 'a, I>(window: Result<Window>, entries: impl FnOnce(&Window) -> I) -> Expr
where
    I: IntoIterator<Item = (usize, usize, &'a T)>,
{
    Expr::attempt(|| {
        let window = window?;
        ensure_addressable(window.shape)?;
        let mut terms = Terms::new();
        let mut all_finite = true;
        entries(&window).into_iter().for_each(|(row, column, value)| {
            let value = value.as_number().unwrap_or(f64::NAN);
            if value != 0.0 {
                all_finite &= value.is_finite();
                terms.push(Term::constant(row - window.rows.start, column - window.columns.start, value));
            }
        });
        if all_finite {
            return Ok(Expr::new(window.shape, Origin::default(), terms));
        }
        let nans: Terms = terms.iter().filter(|term| term.coefficient.is_nan()).copied().collect();
        if let Some(entry) = Infinite::first(window.shape, &nans) {
            return Err(entry.refusal("NaN", ""));
        }
        let infinite = Infinite::first(window.shape, &terms);
        Ok(Expr::new(window.shape, Origin { infinite, ..Origin::default() }, terms))
    })
}

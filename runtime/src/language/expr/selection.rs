//! An index or a range of indices, and its check against a shape.

use std::ops::{Range, RangeFrom, RangeFull, RangeInclusive, RangeTo, RangeToInclusive};

use super::Shape;
use crate::{Error, Result};

/// One index or a range of indices, counted from 0. Made from any integer or `usize` range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Selection(Kind);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    One(i128),
    Range(Option<i128>, Option<i128>),
}

/// The rows and columns that two selections pick, and the shape that they leave.
pub(crate) struct Window {
    pub rows: Range<usize>,
    pub columns: Range<usize>,
    pub shape: Shape,
}

impl Selection {
    /// The indices from `start` up to but not including `end`. `None` is open-ended.
    #[doc(hidden)]
    pub fn range(start: Option<i128>, end: Option<i128>) -> Self {
        Self(Kind::Range(start, end))
    }

    /// The picked indices of a direction with this extent, and the extent that is left.
    fn resolve(self, extent: Option<usize>, shape: Shape) -> Result<(Range<usize>, Option<usize>)> {
        let length = extent.unwrap_or(1) as i128;
        match self.0 {
            Kind::One(index) if (0..length).contains(&index) => {
                Ok((index as usize..index as usize + 1, None))
            }
            Kind::One(index) => Err(Error::invalid(format!(
                "index {index} is out of range for {shape}; indices count from 0"
            ))),
            Kind::Range(start, end) => {
                let (start, end) = (start.unwrap_or(0), end.unwrap_or(length));
                if start < 0 || start > end || end > length {
                    return Err(Error::invalid(format!(
                        "the range {start}..{end} is out of range for {shape}"
                    )));
                }
                let count = (end - start) as usize;
                Ok((start as usize..end as usize, (extent.is_some() || count == 0).then_some(count)))
            }
        }
    }
}

impl Window {
    pub fn new(shape: Shape, rows: Selection, columns: Selection) -> Result<Self> {
        let (row_extent, column_extent) = shape.extents();
        let (rows, row_extent) = rows.resolve(row_extent, shape)?;
        let (columns, column_extent) = columns.resolve(column_extent, shape)?;
        Ok(Self { rows, columns, shape: Shape::from_extents(row_extent, column_extent) })
    }

    pub fn whole(shape: Shape) -> Self {
        let (rows, columns) = shape.size();
        Self { rows: 0..rows, columns: 0..columns, shape }
    }
}

macro_rules! from_integers {
    ($($integer:ty)*) => {$(
        impl From<$integer> for Selection {
            fn from(index: $integer) -> Self {
                Self(Kind::One(i128::try_from(index).unwrap_or(i128::MAX)))
            }
        }
    )*};
}
from_integers!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);

impl<T: Clone + Into<Selection>> From<&T> for Selection {
    fn from(index: &T) -> Self {
        index.clone().into()
    }
}

macro_rules! from_ranges {
    ($($range:ident: $type:ty => $start:expr, $end:expr;)*) => {$(
        impl From<$type> for Selection {
            fn from($range: $type) -> Self {
                Self::range($start, $end)
            }
        }
    )*};
}
from_ranges! {
    range: Range<usize> => Some(range.start as i128), Some(range.end as i128);
    range: RangeInclusive<usize> => Some(*range.start() as i128), Some(*range.end() as i128 + 1);
    range: RangeFrom<usize> => Some(range.start as i128), None;
    range: RangeTo<usize> => None, Some(range.end as i128);
    range: RangeToInclusive<usize> => None, Some(range.end as i128 + 1);
    _range: RangeFull => None, None;
}

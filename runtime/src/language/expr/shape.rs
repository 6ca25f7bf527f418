//! The shape of an expression.

use std::fmt;

/// The kind and size of an expression.
///
/// The kind comes from the declaration or the Rust type, never from the size: a 1 by 1 matrix is
/// still a matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shape {
    /// One number.
    Scalar,
    /// A column of this length.
    Vector(usize),
    /// A row of this length.
    Row(usize),
    /// This many rows and columns.
    Matrix(usize, usize),
}

impl Shape {
    /// The numbers of rows and of columns.
    pub fn size(self) -> (usize, usize) {
        match self {
            Self::Scalar => (1, 1),
            Self::Vector(length) => (length, 1),
            Self::Row(length) => (1, length),
            Self::Matrix(rows, columns) => (rows, columns),
        }
    }

    /// The number of entries.
    pub fn count(self) -> usize {
        let (rows, columns) = self.size();
        rows.saturating_mul(columns)
    }

    pub(crate) fn is_matrix(self) -> bool {
        matches!(self, Self::Matrix(..))
    }

    pub(crate) fn transposed(self) -> Self {
        match self {
            Self::Scalar => Self::Scalar,
            Self::Vector(length) => Self::Row(length),
            Self::Row(length) => Self::Vector(length),
            Self::Matrix(rows, columns) => Self::Matrix(columns, rows),
        }
    }

    /// The shape with these extents, where `None` is a direction that holds one entry by its kind.
    pub(crate) fn from_extents(rows: Option<usize>, columns: Option<usize>) -> Self {
        match (rows, columns) {
            (None, None) => Self::Scalar,
            (Some(rows), None) => Self::Vector(rows),
            (None, Some(columns)) => Self::Row(columns),
            (Some(rows), Some(columns)) => Self::Matrix(rows, columns),
        }
    }

    /// The inverse of `from_extents`.
    pub(crate) fn extents(self) -> (Option<usize>, Option<usize>) {
        match self {
            Self::Scalar => (None, None),
            Self::Vector(length) => (Some(length), None),
            Self::Row(length) => (None, Some(length)),
            Self::Matrix(rows, columns) => (Some(rows), Some(columns)),
        }
    }

    /// The shape of an entrywise result, if the sizes agree. A one-column matrix beside a vector
    /// counts as a vector.
    pub(crate) fn common(self, other: Self) -> Option<Self> {
        let ((rows, columns), (other_rows, other_columns)) = (self.extents(), other.extents());
        (self.size() == other.size())
            .then(|| Self::from_extents(rows.and(other_rows), columns.and(other_columns)))
    }

    /// Whether one is a row and the other a column of the same length.
    pub(crate) fn is_turned(self, other: Self) -> bool {
        !self.is_matrix() && self != other && self.transposed() == other
    }

    /// The subscript of the entry at a position counted by columns, such as `[2, 0]`.
    pub(crate) fn subscript(self, position: usize) -> String {
        match self {
            Self::Scalar => String::new(),
            Self::Vector(_) | Self::Row(_) => format!("[{position}]"),
            Self::Matrix(rows, _) => format!("[{}, {}]", position % rows, position / rows),
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Scalar => write!(f, "a scalar"),
            Self::Vector(length) => write!(f, "a vector of length {length}"),
            Self::Row(length) => write!(f, "a row of length {length}"),
            Self::Matrix(rows, columns) => write!(f, "a {rows} x {columns} matrix"),
        }
    }
}

impl From<()> for Shape {
    fn from((): ()) -> Self {
        Self::Scalar
    }
}

impl From<usize> for Shape {
    fn from(length: usize) -> Self {
        Self::Vector(length)
    }
}

impl From<(usize, usize)> for Shape {
    fn from((rows, columns): (usize, usize)) -> Self {
        Self::Matrix(rows, columns)
    }
}

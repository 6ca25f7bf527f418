//! Operations that move entries: indexing, transposition, diagonals and block matrices.

use super::{Body, Expr, Origin, Selection, Shape, Symbol, Term, Terms, Window, ensure_addressable, reserve};
use crate::{Error, Result};

impl Expr {
    /// The identity matrix of this order.
    pub fn eye(order: usize) -> Self {
        Self::attempt(|| {
            let shape = Shape::Matrix(order, order);
            ensure_addressable(shape)?;
            let mut terms = reserve(order)?;
            terms.extend((0..order).map(|i| Term::constant(i, i, 1.0)));
            Ok(Self::new(shape, Origin::default(), terms))
        })
    }

    /// An entry or a slice of a vector: `x.at(3)`, `x.at(1..)`.
    pub fn at(&self, index: impl Into<Selection>) -> Self {
        match self.shape {
            _ if self.is_faulty() || self.is_empty_sum() => self.clone(),
            Shape::Vector(_) | Shape::Matrix(_, 1) => self.entry(index, 0),
            Shape::Row(_) => self.entry(0, index),
            Shape::Scalar => Self::attempt(|| Err(Error::invalid("a scalar takes no index"))),
            matrix => {
                Self::attempt(|| Err(Error::invalid(format!("{matrix} takes two indices, as in `X[i, j]`"))))
            }
        }
    }

    /// An entry, row, column or block of a matrix: `x.entry(0, 1)`, `x.entry(.., 2)`.
    pub fn entry(&self, rows: impl Into<Selection>, columns: impl Into<Selection>) -> Self {
        Self::attempt(|| {
            if self.is_faulty() || self.is_empty_sum() {
                return Ok(self.clone());
            }
            let window = Window::new(self.shape, rows.into(), columns.into())?;
            let shift = |term: &Term| {
                term.moved_to(
                    term.row as usize - window.rows.start,
                    term.column as usize - window.columns.start,
                )
            };
            let terms = match &self.body {
                Body::Symbol(symbol) => expand(symbol, &window)?,
                Body::Shared(_) | Body::Deferred(_) => {
                    let sorted = self.terms()?;
                    let from = |row, column| sorted.partition_point(|term| term.entry() < (row, column));
                    let row_terms =
                        |row| &sorted[from(row, window.columns.start)..from(row, window.columns.end)];
                    window.rows.clone().flat_map(row_terms).map(shift).collect()
                }
                _ => {
                    let inside = |term: &&Term| {
                        window.rows.contains(&term.entry().0) && window.columns.contains(&term.entry().1)
                    };
                    self.terms()?.iter().filter(inside).map(shift).collect()
                }
            };
            Ok(Self::new(window.shape, self.origin, terms))
        })
    }

    /// The transpose.
    pub fn transpose(&self) -> Self {
        let shape = self.shape.transposed();
        match self.body {
            Body::Symbol(symbol) if symbol.symmetric => self.clone(),
            // A row and a column are stored alike.
            Body::Symbol(symbol) if !shape.is_matrix() => {
                Self { shape, body: Body::Symbol(Symbol { shape, ..symbol }), ..*self }
            }
            Body::Deferred(_) => Self::attempt(|| self.deferred_transpose()),
            _ => self.rearranged(shape, |row, column| Some((column, row))),
        }
    }

    /// The sum of the diagonal of a square matrix.
    pub fn trace(&self) -> Self {
        match self.shape.size() {
            (rows, columns) if rows == columns => self.diag().sum(),
            _ => Self::attempt(|| {
                Err(Error::invalid(format!("`tr` needs a square matrix, but got {}", self.shape)))
            }),
        }
    }

    /// The diagonal of a square matrix as a vector, or a vector as a diagonal matrix.
    pub fn diag(&self) -> Self {
        match (self.shape, self.symbol()) {
            (Shape::Scalar, _) => self.clone(),
            (Shape::Matrix(order, columns), Some(symbol)) if order == columns => {
                let terms = (0..order).map(|i| symbol.term(i, i).moved_to(i, 0)).collect();
                Self::new(Shape::Vector(order), self.origin, terms)
            }
            (Shape::Matrix(order, columns), None) if order == columns => {
                self.rearranged(Shape::Vector(order), |row, column| (row == column).then_some((row, 0)))
            }
            (Shape::Vector(order) | Shape::Row(order) | Shape::Matrix(order, 1), _) => {
                self.rearranged(Shape::Matrix(order, order), |row, column| Some((row + column, row + column)))
            }
            (shape, _) => Self::attempt(|| {
                Err(Error::invalid(format!("`diag` needs a square matrix or a vector, but got {shape}")))
            }),
        }
    }

    /// The sum of all entries.
    pub fn sum(&self) -> Self {
        self.rearranged(Shape::Scalar, |_, _| Some((0, 0)))
    }

    /// A matrix from rows of scalars or blocks. A scalar 0 stretches to the size of its place.
    pub fn blocks(grid: Vec<Vec<Self>>) -> Self {
        Self::attempt(|| {
            let origin = grid.iter().flatten().try_fold(Origin::default(), |origin, block| {
                block.check()?;
                origin.join(block.origin)
            })?;
            let is_column = grid.iter().all(|row| row.len() == 1 && row[0].shape.extents().1.is_none());
            let is_row = grid.len() == 1 && grid[0].iter().all(|block| block.shape.extents().0.is_none());
            let sizes = block_sizes(&grid);
            let mut placed = Vec::new();
            let mut top = 0;
            let mut width = None;
            for (number, (row, sizes)) in grid.into_iter().zip(sizes).enumerate() {
                let height = sizes.first().map_or(0, |size| size.0);
                let mut left = 0;
                for (block, size) in row.into_iter().zip(sizes) {
                    if size.0 != height {
                        return Err(Error::invalid(format!(
                            "mismatched shapes: block row {number} starts {height} high, but holds {}",
                            block.shape
                        )));
                    }
                    placed.push((block, (top, left)));
                    left += size.1;
                }
                let first_width = *width.get_or_insert(left);
                if left != first_width {
                    return Err(Error::invalid(format!(
                        "mismatched shapes: block row {number} is {left} wide, but block row 0 is \
                         {first_width} wide"
                    )));
                }
                top += height;
            }
            let shape =
                Shape::from_extents((!is_row).then_some(top), (!is_column).then_some(width.unwrap_or(0)));
            ensure_addressable(shape)?;
            if placed.iter().any(|(block, _)| block.is_deferred()) {
                return Self::deferred_sum(shape, origin, placed);
            }
            let mut terms = Terms::new();
            for (block, (top, left)) in placed {
                terms.extend(
                    block
                        .terms()?
                        .iter()
                        .map(|term| term.moved_to(top + term.row as usize, left + term.column as usize)),
                );
            }
            Ok(Self::new(shape, origin, terms))
        })
    }

    /// All entries in one vector, by columns.
    pub(crate) fn flattened(&self) -> Self {
        let shape = Shape::Vector(self.shape.count());
        let rows = self.shape.size().0;
        Self::attempt(|| {
            ensure_addressable(shape)?;
            Ok(self.rearranged(shape, |row, column| Some((column * rows + row, 0))))
        })
    }

    /// The same, but a scalar stays one, so that it can be repeated.
    pub(crate) fn stacked(&self) -> Self {
        if self.shape == Shape::Scalar { self.clone() } else { self.flattened() }
    }

    pub(crate) fn rearranged(
        &self,
        shape: Shape,
        destination: impl Fn(usize, usize) -> Option<(usize, usize)>,
    ) -> Self {
        if self.is_empty_sum() {
            return self.clone();
        }
        Self::attempt(|| {
            let moved = |term: &Term| {
                destination(term.row as usize, term.column as usize)
                    .map(|(row, column)| term.moved_to(row, column))
            };
            Ok(Self::new(shape, self.origin, self.terms()?.iter().filter_map(moved).collect()))
        })
    }
}

/// The size of each block. A plain zero takes its height from its row, its width from its column.
fn block_sizes(grid: &[Vec<Expr>]) -> Vec<Vec<(usize, usize)>> {
    let known = |block: &Expr| (!block.is_plain_zero()).then(|| block.shape.size());
    let is_regular = grid.iter().all(|row| row.len() == grid[0].len());
    let width = |column: usize| {
        is_regular.then(|| grid.iter().find_map(|row| known(&row[column]))).flatten().map(|size| size.1)
    };
    let row_sizes = |(number, row): (usize, &Vec<Expr>)| {
        let height = row.iter().find_map(known).map(|size| size.0);
        let height =
            height.or_else(|| (row.len() == grid.len()).then(|| width(number)).flatten()).unwrap_or(1);
        row.iter()
            .enumerate()
            .map(|(column, block)| known(block).unwrap_or_else(|| (height, width(column).unwrap_or(1))))
            .collect()
    };
    grid.iter().enumerate().map(row_sizes).collect()
}

/// The entries of a symbol within a window, by rows, counted from the window's corner.
pub(super) fn expand(symbol: &Symbol, window: &Window) -> Result<Terms> {
    let mut terms = reserve(window.shape.count())?;
    for (i, row) in window.rows.clone().enumerate() {
        terms.extend(
            window.columns.clone().enumerate().map(|(j, column)| symbol.term(row, column).moved_to(i, j)),
        );
    }
    Ok(terms)
}

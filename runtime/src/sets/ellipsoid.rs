//! The ellipsoid: `center + shape u` with `|u| <= 1`.

use linalg::{SparseRows, dense};
use robust_sdp_conic::cones::Cone;
use robust_sdp_conic::problem::Problem;

use super::{Round, UncertaintySet, description};
use crate::conic::ConicProblem;
use crate::{Data, Error, Expr, Result, Shape};

/// The image of the unit ball: `{ center + shape u : |u| <= 1 }`.
#[derive(Clone, Debug)]
pub struct Ellipsoid {
    center: Expr,
    axes: Expr,
}

impl Ellipsoid {
    /// `shape` has one row for each entry of the parameter, and may be rectangular or singular.
    /// For a covariance matrix, pass a multiple of its Cholesky factor.
    pub fn new(center: impl Data, shape: impl Data) -> Self {
        Self { center: center.into_expr(), axes: shape.into_expr() }
    }

    /// The shape matrix, and its number of columns.
    fn axes(&self, shape: Shape) -> Result<(SparseRows, usize)> {
        let numbers = self.axes.to_numbers("the ellipsoid's shape")?;
        let (rows, columns) = self.axes.shape().size();
        if rows != shape.count() {
            return Err(Error::invalid(format!(
                "the ellipsoid's shape is {}, but must have {} rows, one for each entry of the parameter",
                self.axes.shape(),
                shape.count()
            )));
        }
        let mut axes = SparseRows::new();
        (0..rows).for_each(|row| axes.push_row(numbers.iter().skip(row).step_by(rows).copied().enumerate()));
        Ok((axes, columns))
    }

    /// The projection on `entries`. It has one auxiliary variable for each axis that moves them.
    fn describe_entries(&self, shape: Shape, entries: &[usize]) -> Result<Problem> {
        let (center, (axes, _)) = (self.center(shape)?, self.axes(shape)?);
        let mut used: Vec<usize> =
            entries.iter().flat_map(|&entry| axes.row(entry)).map(|term| term.0).collect();
        used.sort_unstable();
        used.dedup();
        let first = entries.len();
        let mut set = description::unconstrained(first + used.len());
        for (position, &entry) in entries.iter().enumerate() {
            let moves =
                axes.row(entry).map(|(axis, value)| (first + used.partition_point(|&a| a < axis), value));
            set.add_row(Cone::Zero, [(position, -1.0)].into_iter().chain(moves), center[entry]);
        }
        if !used.is_empty() {
            description::add_ball(&mut set, first, &vec![0.0; used.len()], 1.0);
        }
        Ok(set)
    }
}

impl UncertaintySet for Ellipsoid {
    fn describe(&self, shape: Shape) -> Result<ConicProblem> {
        Ok(self.describe_entries(shape, &(0..shape.count()).collect::<Vec<_>>())?.into())
    }

    fn center(&self, shape: Shape) -> Result<Vec<f64>> {
        self.center.to_numbers_for(shape, "the centre")
    }

    fn maximizer(&self, shape: Shape, slopes: &[f64]) -> Result<Vec<f64>> {
        description::ensure_length(slopes.len(), shape, "the list of slopes")?;
        let (mut scenario, (axes, width)) = (self.center(shape)?, self.axes(shape)?);
        let mut direction = vec![0.0; width];
        axes.add_transposed_product(&mut direction, 1.0, slopes);
        dense::add_scaled(&mut scenario, 1.0, &axes.multiply(&dense::unit(direction)));
        Ok(scenario)
    }

    fn projection(&self, shape: Shape, entries: &[usize]) -> Option<ConicProblem> {
        entries
            .iter()
            .all(|&entry| entry < shape.count())
            .then(|| self.describe_entries(shape, entries).ok())?
            .map(Into::into)
    }

    fn round(&self, shape: Shape) -> Option<Round> {
        self.axes(shape).ok().map(|(axes, count)| Round::Ellipsoid(axes, count))
    }

    fn summary(&self, _shape: Shape) -> Option<String> {
        Some(format!("ellipsoid({}, {})", description::brief(&self.center)?, description::brief(&self.axes)?))
    }

    fn is_regular(&self) -> bool {
        true
    }

    fn is_symmetric(&self) -> bool {
        true
    }
}

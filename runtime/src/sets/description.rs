//! Building blocks of the sets' conic descriptions, and checks on their data.

use linalg::SparseRows;
use robust_sdp_conic::cones::{Cone, cone_ranges, push_cone};
use robust_sdp_conic::problem::Problem;

use super::UncertaintySet;
use crate::conic::ConicProblem;
use crate::words::number;
use crate::{Error, ErrorKind, Expr, Result, Shape};

/// The most numbers in a list of vertices that is worth making.
pub(super) const MOST_VERTEX_ENTRIES: usize = 1 << 21;

/// The deviations from the centre of a set that is the image of a ball.
#[derive(Clone, Debug)]
pub enum Round {
    /// The Euclidean ball of this radius.
    Ball(f64),
    /// The matrices with a spectral norm of at most this.
    Spectral(f64),
    /// The image of the unit ball under this matrix, which has a row for each entry and this many columns.
    Ellipsoid(SparseRows, usize),
}

impl Round {
    /// That of the ball which it is an image of.
    pub(crate) fn radius(&self) -> f64 {
        match self {
            Self::Ball(radius) | Self::Spectral(radius) => *radius,
            Self::Ellipsoid(..) => 1.0,
        }
    }
}

/// `count` free variables with no constraint yet.
pub(super) fn unconstrained(count: usize) -> Problem {
    let mut set = Problem::default();
    set.add_variables(Cone::Free(count));
    set
}

/// The box with these ends. An entry whose ends meet gets an equality.
pub(super) fn of_box(ends: impl ExactSizeIterator<Item = (f64, f64)>) -> Problem {
    let mut set = unconstrained(ends.len());
    for (entry, (lower, upper)) in ends.enumerate() {
        if lower == upper {
            set.add_row(Cone::Zero, [(entry, 1.0)], -lower);
        } else {
            set.add_row(Cone::Nonneg, [(entry, 1.0)], -lower);
            set.add_row(Cone::Nonneg, [(entry, -1.0)], upper);
        }
    }
    set
}

/// Keeps the variables from `first` on within `radius` of `center`.
pub(super) fn add_ball(set: &mut Problem, first: usize, center: &[f64], radius: f64) {
    let deviations = (first..).zip(center).map(|(variable, center)| (Some((variable, 1.0)), -center));
    set.add_rows(Cone::SecondOrder(1 + center.len()), [(None, radius)].into_iter().chain(deviations));
}

/// The description of `set`, with sound sizes and only free variables.
pub(super) fn checked(set: &(impl UncertaintySet + ?Sized), shape: Shape) -> Result<Problem> {
    with_free_variables(set.describe(shape)?, shape.count())
}

/// Checks a description of `count` entries, drops its objective, and moves its domains into rows.
pub(super) fn with_free_variables(given: ConicProblem, count: usize) -> Result<Problem> {
    given.validate()?;
    let given = Problem::from(given);
    let variables = given.variable_count();
    if variables < count {
        return Err(Error::invalid(format!(
            "the uncertainty set describes {variables} variables, but its parameter has {count} entries"
        )));
    }
    if !given.integers.is_empty() {
        let message = "an uncertainty set must be convex, so it cannot have integer variables";
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    let Problem { matrix, offset, constraint_cones, variable_cones, .. } = given;
    let mut set = Problem { matrix, offset, ..unconstrained(variables) };
    constraint_cones.into_iter().for_each(|cone| push_cone(&mut set.constraint_cones, cone));
    for (cone, range) in cone_ranges(&variable_cones).filter(|(cone, _)| !matches!(cone, Cone::Free(_))) {
        set.add_rows(cone, range.map(|variable| ([(variable, 1.0)], 0.0)));
    }
    Ok(set)
}

/// A radius or a budget: one number, and not negative.
pub(super) fn extent(value: &Expr, role: &str) -> Result<f64> {
    match value.to_numbers(role)?[..] {
        [number] if number >= 0.0 => Ok(number),
        [number] => Err(Error::invalid(format!("the uncertainty set is empty: {role} is {number}, below 0"))),
        _ => Err(Error::invalid(format!("{role} is {}, but must be one number", value.shape()))),
    }
}

/// Data in a summary: a number or a short vector in full, and anything else by its shape.
pub(super) fn brief(value: &Expr) -> Option<String> {
    let numbers = || Some(value.to_numbers("").ok()?.into_iter().map(number).collect::<Vec<_>>().join("; "));
    match value.shape() {
        Shape::Scalar => numbers(),
        Shape::Vector(..=4) => Some(format!("[{}]", numbers()?)),
        shape => Some(shape.to_string()),
    }
}

/// Refuses a list that does not have one item for each entry of the parameter.
pub(super) fn ensure_length(length: usize, shape: Shape, role: &str) -> Result<()> {
    match shape.count() {
        count if count == length => Ok(()),
        count => {
            Err(Error::invalid(format!("{role} has length {length}, but the parameter has {count} entries")))
        }
    }
}

/// The given entries of a list, if it has them all.
pub(super) fn pick<T: Copy>(values: &[T], entries: &[usize]) -> Option<Vec<T>> {
    entries.iter().map(|&entry| values.get(entry).copied()).collect()
}

/// The rows of a matrix with `width` columns. A vector is one row, unless the width is 1.
pub(super) fn rows_of(matrix: &Expr, width: usize, role: &str) -> Result<Vec<Vec<f64>>> {
    let numbers = matrix.to_numbers(role)?;
    match matrix.shape().size() {
        (rows, columns) if columns == width => {
            Ok((0..rows).map(|row| numbers.iter().skip(row).step_by(rows).copied().collect()).collect())
        }
        (rows, _) if rows == width && !matrix.shape().is_matrix() && numbers.len() == width => {
            Ok(vec![numbers])
        }
        _ => Err(Error::invalid(format!(
            "{role} is {}, but must have {width} columns, one for each entry of the parameter",
            matrix.shape()
        ))),
    }
}

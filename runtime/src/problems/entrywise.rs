//! A symmetric matrix with an interval for each entry, as a fixed matrix and a parameter for each that moves.

use std::cmp::Ordering;

use crate::language::expr::{Term, Terms};
use crate::limits::{MAX_PARAMETERS, ensure_within};
use crate::{Error, Expr, Result};

pub(super) struct Entrywise {
    pub fixed: Expr,
    /// For each entry of the upper triangle that moves: the matrix with 1 there and at its mirror image, and its ends.
    pub moving: Vec<(Expr, f64, f64)>,
}

impl Entrywise {
    pub fn new(lower: Expr, upper: Expr) -> Result<Self> {
        let shape = lower.shape();
        let triangle = |matrix: Expr, name: &str| {
            let matrix = matrix.shared();
            ensure_symmetric(&matrix, shape.size().0, "the lower matrix")
                .map_err(|cause| Error::invalid(format!("{name}: {cause}")))?;
            matrix.check_constant(name)?;
            Ok::<_, Error>(
                matrix.into_merged_terms()?.into_iter().filter(|term| term.row <= term.column).peekable(),
            )
        };
        let mut lower = triangle(lower, "the lower matrix")?;
        let mut upper = triangle(upper, "the upper matrix")?;
        let (mut fixed, mut moving) = (Terms::new(), Vec::new());
        while let Some((i, j)) = [lower.peek(), upper.peek()].into_iter().flatten().map(Term::entry).min() {
            let [low, high] = [&mut lower, &mut upper].map(|terms| {
                terms.next_if(|term| term.entry() == (i, j)).map_or(0.0, |term| term.coefficient)
            });
            let both = |value: f64| {
                [(i, j), (j, i)]
                    .into_iter()
                    .take(if i == j { 1 } else { 2 })
                    .map(move |(i, j)| Term::constant(i, j, value))
            };
            match low.total_cmp(&high) {
                Ordering::Equal => fixed.extend(both(low)),
                Ordering::Less => moving.push((Expr::from_constants(shape, both(1.0).collect()), low, high)),
                Ordering::Greater => {
                    return Err(Error::invalid(format!(
                        "entry [{i}, {j}] has the lower end {low}, above its upper end {high}"
                    )));
                }
            }
            ensure_within(moving.len(), MAX_PARAMETERS, "the number of parameters")?;
        }
        Ok(Self { fixed: Expr::from_constants(shape, fixed), moving })
    }
}

/// Says what keeps `matrix` from being symmetric and of the `order` of the matrix named `first`.
pub(super) fn ensure_symmetric(matrix: &Expr, order: usize, first: &str) -> Result<(), String> {
    let shape = matrix.clone().checked().map_err(|error| error.to_string())?.shape();
    if order == 0 || shape.size() != (order, order) {
        return Err(format!("it is {shape}, but must be square, of the order of {first}, and not empty"));
    }
    matrix.asymmetric_entry().map_or(Ok(()), |(i, j)| {
        Err(format!("it is not symmetric: entries [{i}, {j}] and [{j}, {i}] differ"))
    })
}

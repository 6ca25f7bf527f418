//! Turns the contents of a CBF file into a conic program, which has fewer kinds of cone.

use std::f64::consts::FRAC_1_SQRT_2;

use linalg::packed;
use robust_sdp_conic::cones::{Cone, push_cone};
use robust_sdp_conic::problem::{Problem, Sense};

use super::coordinates::{Entry, OUTER};
use super::power::PowerCones;
use super::structure::{ScalarCone, Side, order_of};
use crate::Result;
use crate::formats::text::invalid_file;

#[derive(Default)]
pub(super) struct Contents {
    pub sense: Sense,
    pub variables: Side,
    pub constraints: Side,
    pub powers: PowerCones,
    pub integers: Vec<usize>,
    pub entries: Vec<Entry>,
}

/// Pairs of a column and its coefficient, with the constant in the column [`OUTER`].
trait Row: Iterator<Item = (u32, f64)> + Clone {}

impl<T: Iterator<Item = (u32, f64)> + Clone> Row for T {}

/// The entries must be sorted. Rows come in the order `CON`, `PSDCON`, then those that stand in for
/// cones of variables.
pub(super) fn assemble(contents: Contents) -> Result<Problem> {
    let Contents { sense, variables, constraints, integers, entries, .. } = contents;
    let mut problem = Problem { sense, integers, ..Default::default() };
    let mut rest = &entries[..];
    let mut rows = (0..).map(|row: u32| {
        let (terms, later) = rest.split_at(rest.iter().take_while(|entry| entry.row == row).count());
        rest = later;
        terms.iter().map(|entry| (entry.column, entry.value))
    });
    for &(cone, size) in &constraints.cones {
        constrain(&mut problem, cone, size, rows.by_ref().take(size));
    }
    for matrix in &constraints.matrices {
        let cone = Cone::Psd(matrix.order);
        rows.by_ref().take(cone.dimension()).for_each(|row| push(&mut problem, row));
        push_cone(&mut problem.constraint_cones, cone);
    }
    add_variables(&mut problem, &variables);
    // Only the objective's row is left.
    for entry in rest {
        match entry.column {
            OUTER => problem.constant = entry.value,
            column => problem.objective[column as usize] = entry.value,
        }
    }
    if problem.matrix.values().iter().chain(&problem.offset).any(|value| !value.is_finite()) {
        return Err(invalid_file("the coefficients in the first two rows of a QR cone are too large to add"));
    }
    Ok(problem)
}

/// Variables in a cone that the program lacks stay as they are, free, and rows restrict them.
fn add_variables(problem: &mut Problem, variables: &Side) {
    for &(cone, size) in &variables.cones {
        if let ScalarCone::Nonpos | ScalarCone::Rotated | ScalarCone::Reversed(_) | ScalarCone::Semidefinite =
            cone
        {
            let first = problem.add_variables(Cone::Free(size));
            let rows = (first..first + size).map(|column| std::iter::once((column as u32, 1.0)));
            constrain(problem, cone, size, rows);
        } else {
            problem.add_variables(image(cone, size));
        }
    }
    for matrix in &variables.matrices {
        problem.add_variables(Cone::Psd(matrix.order));
    }
}

/// The cone that holds the rows, once they are negated, rotated or put in another order.
fn image(cone: ScalarCone, size: usize) -> Cone {
    match cone {
        ScalarCone::Free => Cone::Free(size),
        ScalarCone::Zero => Cone::Zero(size),
        ScalarCone::Nonneg | ScalarCone::Nonpos => Cone::Nonneg(size),
        ScalarCone::Quadratic | ScalarCone::Rotated => Cone::SecondOrder(size),
        ScalarCone::Semidefinite => Cone::Psd(order_of(size)),
        ScalarCone::Reversed(cone) | ScalarCone::Power(cone) => cone,
    }
}

fn constrain(problem: &mut Problem, cone: ScalarCone, size: usize, mut rows: impl Iterator<Item = impl Row>) {
    // 2ab = ((a + b)² - (a - b)²) / 2.
    if let ScalarCone::Rotated = cone
        && let (Some(a), Some(b)) = (rows.next(), rows.next())
    {
        for sign in [1.0, -1.0] {
            push(problem, scaled(a.clone(), FRAC_1_SQRT_2).chain(scaled(b.clone(), sign * FRAC_1_SQRT_2)));
        }
    }
    if let ScalarCone::Reversed(_) = cone {
        rows.by_ref().collect::<Vec<_>>().into_iter().rev().for_each(|row| push(problem, row));
    }
    if let ScalarCone::Semidefinite = cone {
        let order = order_of(size);
        let by_columns = rows.by_ref().collect::<Vec<_>>();
        for (j, i) in (0..size).map(packed::position) {
            push(problem, by_columns[size - packed::length(order - j) + i - j].clone());
        }
    }
    let sign = if let ScalarCone::Nonpos = cone { -1.0 } else { 1.0 };
    rows.for_each(|row| push(problem, scaled(row, sign)));
    push_cone(&mut problem.constraint_cones, image(cone, size));
}

fn scaled(row: impl Row, factor: f64) -> impl Row {
    row.map(move |(column, value)| (column, factor * value))
}

fn push(problem: &mut Problem, row: impl Row) {
    let offset = row.clone().filter(|term| term.0 == OUTER).fold(0.0, |sum, term| sum + term.1);
    problem
        .push_row(row.filter(|term| term.0 != OUTER).map(|(column, value)| (column as usize, value)), offset);
}

//! Guesses whole integers from a point of the relaxation.

use linalg::{dense, sort_by_number};

use super::domain::Domain;
use super::form::Form;
use crate::solvers::Request;

/// An interior-point solver leaves an integer this far from the whole number that it is at.
pub(super) const NEARLY_WHOLE: f64 = 1e-5;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Nearest,
    /// Up while the rows allow it, which suits binaries that switch something on.
    Up,
    /// Down while the rows allow it, which suits packing.
    Down,
}

impl Direction {
    pub const ALL: [Self; 3] = [Self::Up, Self::Nearest, Self::Down];
}

pub(super) fn distance_from_whole(value: f64) -> f64 {
    (value - value.round()).abs()
}

/// Fixes one integer after another near its value in `x`, and propagates. `None` if that leads nowhere,
/// or if the request is stopped.
pub(super) fn round(
    form: &Form,
    mut domain: Domain,
    x: &[f64],
    direction: Direction,
    request: &Request,
) -> Option<Domain> {
    let mut order: Vec<_> =
        form.problem.integers.iter().copied().filter(|&variable| !domain.is_fixed(variable)).collect();
    let reach = |value: f64| match direction {
        Direction::Nearest => distance_from_whole(value),
        Direction::Up => (value - NEARLY_WHOLE).ceil() - value + f64::from(value <= NEARLY_WHOLE),
        Direction::Down => value - (value + NEARLY_WHOLE).floor(),
    };
    sort_by_number(&mut order, |&index| reach(x[index]));
    for variable in order {
        request.proceed().ok()?;
        let (low, high) = domain.bounds[variable];
        let value = x[variable].clamp(low, high);
        let first = match direction {
            Direction::Nearest => value.round(),
            Direction::Up => (value - NEARLY_WHOLE).ceil(),
            Direction::Down => (value + NEARLY_WHOLE).floor(),
        };
        let towards = if first > value || first == high { -1.0 } else { 1.0 };
        // Adding zero turns -0.0 into 0.0.
        [first + 0.0, first + towards]
            .into_iter()
            .find(|&whole| domain.try_narrow(form, (variable, (whole, whole))))?;
    }
    Some(domain)
}

/// `x` with each integer moved down towards a whole number, as far as the inequalities allow at its real variables.
/// A binary that switches something on may have any value above what that needs, and only the need says how to round.
pub(super) fn lowered_within_slacks(form: &Form, x: &[f64]) -> Vec<f64> {
    let mut x = x.to_vec();
    let mut slacks = form.inequalities.multiply(&x);
    dense::add_scaled(&mut slacks, 1.0, &form.constants);
    for &variable in &form.problem.integers {
        let fraction = (x[variable] - (x[variable] + NEARLY_WHOLE).floor()).max(0.0);
        let limiting = form.uses.row(variable).filter(|&(_, factor)| factor > 0.0);
        let step = limiting.fold(fraction, |step, (row, factor)| step.min(slacks[row].max(0.0) / factor));
        form.uses.row(variable).for_each(|(row, factor)| slacks[row] -= factor * step);
        x[variable] -= step;
    }
    x
}

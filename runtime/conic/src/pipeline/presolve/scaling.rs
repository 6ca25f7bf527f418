//! Chooses units from the data.

use linalg::dense;

use super::curtis_reid;
use super::equilibration::equilibrate;
use crate::cones::cone_ranges;
use crate::pipeline::floors::Floors;
use crate::pipeline::scaled::Scaled;
use crate::problem::{Problem, Scaling};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Method {
    /// Curtis-Reid scaling, which undoes any choice of units, between two equilibrations.
    #[default]
    CurtisReid,
    /// Equilibration alone. It keeps the user's units within each semidefinite block, and between
    /// parts of the problem that share no row.
    Equilibration,
}

pub(super) struct Rescaled {
    pub scaled: Scaled,
    /// What the scaled quantities are worth in the problem as it was given.
    pub change: Scaling,
    /// Whether Curtis-Reid scaling changed that much.
    pub is_fitted: bool,
}

/// The problem as a minimization whose typical number is 1. It is `given` in these units, if not the user's.
pub(super) fn scale(problem: Problem, given: Option<&Scaling>, method: Method) -> Rescaled {
    let for_user = |change: &Scaling| given.map_or_else(|| change.clone(), |given| given.times(change));
    let (problem, change) = equilibrate(problem);
    let first = Scaled::new(problem, for_user(&change));
    let Some(fitted) = (method == Method::CurtisReid).then(|| curtis_reid::fit(&first.problem)).flatten()
    else {
        return Rescaled { scaled: first, change, is_fitted: false };
    };
    let first_floors = Floors::of_linear_rows(&first.problem, &first.scaling);
    let (problem, last) = equilibrate(fitted.apply(first.problem));
    let second = fitted.times(&last);
    let change = change.times(&second);
    let sizes = [&second.variables[..], &second.rows].concat();
    let is_fitted = dense::max_abs(&sizes) > 16.0 * dense::min_nonzero_abs(&sizes);
    let mut scaled = Scaled::new(problem, for_user(&change));

    // A small cost can earn a variable a huge unit. That must not excuse an error which the user would see.
    // With a semidefinite block, though, equilibration alone is blind to the true sizes.
    if scaled.problem.largest_order() > 1 {
        return Rescaled { scaled, change, is_fitted };
    }
    let Scaled { problem, floors, .. } = &mut scaled;
    let before = first_floors.0.over(&second);
    for (cones, floors, before) in [
        (&problem.variable_cones, &mut floors.0.variables, before.variables),
        (&problem.constraint_cones, &mut floors.0.rows, before.rows),
    ] {
        let linear = cone_ranges(cones).filter(|(cone, _)| cone.is_linear()).flat_map(|(_, range)| range);
        linear.for_each(|entry| floors[entry] = floors[entry].min(before[entry]));
    }
    Rescaled { scaled, change, is_fitted }
}

/// The floors that a solve of `problem` starts with, in the problem's own units.
pub fn floors(problem: Problem) -> Floors {
    scaled(problem).2
}

/// The problem as a solve would scale it, its units, and its [`floors`].
pub fn scaled(problem: Problem) -> (Problem, Scaling, Floors) {
    let Scaled { problem, scaling, floors } = scale(problem, None, Method::default()).scaled;
    let floors = Floors(floors.0.times(&scaling));
    (problem, scaling, floors)
}

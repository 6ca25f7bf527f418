//! Chooses units from the data.

use super::curtis_reid;
use super::equilibration::equilibrate;
use crate::conic::{ConicProblem, Units};
use crate::pipeline::floors::Floors;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Method {
    /// Curtis-Reid scaling, which undoes any choice of units, and then equilibration.
    #[default]
    CurtisReid,
    /// Equilibration alone. It keeps the user's units within each semidefinite block, and between
    /// parts of the problem that share no row.
    Equilibration,
}

/// The problem as a minimization whose typical number is 1, what its quantities were worth before, and
/// whether Curtis-Reid scaling had a part in that.
pub(super) fn scale(problem: ConicProblem, method: Method) -> (ConicProblem, Units, bool) {
    let (problem, first) = equilibrate(problem);
    let Some(fitted) = (method == Method::CurtisReid).then(|| curtis_reid::fit(&problem)).flatten() else {
        return (problem, first, false);
    };
    let (problem, last) = equilibrate(fitted.express(problem));
    (problem, first.zip(&fitted, |a, b| a * b).zip(&last, |a, b| a * b), true)
}

/// The floors that a solve of `problem` starts with, in the problem's own units.
pub(crate) fn floors(problem: ConicProblem) -> Floors {
    let (scaled, units, _) = scale(problem, Method::default());
    Floors(Floors::new(&scaled, &units).0.zip(&units, |floor, unit| floor * unit))
}

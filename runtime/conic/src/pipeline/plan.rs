//! What the driver tries when an attempt leaves a doubt, and in what order.

use super::attempt::{Attempt, FaceSearch, InteriorSearch};
use super::presolve::Method;

/// After this many solver calls for one question, only first attempts are made.
pub(super) const MOST_CALLS: usize = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Remedy {
    /// Put back the far bounds that the answer crosses, or else the nearest.
    RestoreBounds,
    /// Search for a Slater point, and reduce to a face if there is none.
    FacialReduction,
    /// Solve again in units that show a small cost.
    MagnifySmallCosts,
    /// Solve again in units taken from the answer.
    Rescale,
    /// Read the optimal face off the answer, and polish it.
    IdentifyFace,
    /// Seek the ray that was claimed, or else either kind, as a feasible point of a problem of its own.
    SolveForRay,
    /// Start again without chordal decomposition.
    KeepWhole,
    OtherSolver,
    /// Start again from equilibration alone.
    OtherScaling,
}

/// When a remedy applies, given an attempt and the tolerance.
type Condition = fn(&Attempt, f64) -> bool;

/// The first line that applies is taken, as long as its remedy has uses left.
const PLAN: [(Remedy, Condition); 12] = [
    (Remedy::RestoreBounds, |attempt, _| !attempt.review.crossed.is_empty()),
    (Remedy::FacialReduction, |attempt, _| attempt.is_diverging() && may_lack_interior(attempt)),
    (Remedy::MagnifySmallCosts, |attempt, _| {
        attempt.is_usable() && attempt.review.scaling_for_small_costs.is_some()
    }),
    (Remedy::Rescale, |attempt, _| attempt.better_scaling().is_some()),
    (Remedy::SolveForRay, |attempt, _| attempt.review.unproved.is_some()),
    (Remedy::IdentifyFace, |attempt, _| attempt.is_usable() && matches!(attempt.face, FaceSearch::Due)),
    (Remedy::RestoreBounds, |attempt, _| {
        !attempt.is_usable() && !attempt.presolved.omitted.numbers.is_empty()
    }),
    (Remedy::KeepWhole, |attempt, tolerance| {
        // Beyond this order a dense solve takes minutes, which a few more digits are not worth.
        let is_affordable =
            !attempt.is_usable() || attempt.presolved.original_scaled.problem.largest_order() <= 2000;
        attempt.presolved.is_decomposed && falls_short(attempt, tolerance) && is_affordable
    }),
    (Remedy::FacialReduction, |attempt, tolerance| {
        falls_short(attempt, tolerance) && may_lack_interior(attempt) && attempt.suggests_no_interior()
    }),
    (Remedy::OtherSolver, |attempt, tolerance| {
        falls_short(attempt, tolerance) && attempt.next_solver().is_some()
    }),
    (Remedy::SolveForRay, |attempt, _| {
        let has_diverged = attempt.review.point.is_some() && (attempt.is_diverging() || !attempt.is_usable());
        has_diverged && !attempt.has_sought_rays
    }),
    (Remedy::OtherScaling, |attempt, tolerance| {
        falls_short(attempt, tolerance)
            && attempt.options.scaling_method == Method::CurtisReid
            && attempt.presolved.is_fitted
    }),
];

fn falls_short(attempt: &Attempt, tolerance: f64) -> bool {
    attempt.review.error() > tolerance || attempt.is_diverging() || matches!(attempt.face, FaceSearch::Failed)
}

fn may_lack_interior(attempt: &Attempt) -> bool {
    // The search takes an interior-point solve.
    attempt.interior == InteriorSearch::Due
        && attempt.presolved.problem().is_curved()
        && (attempt.solver.solver.answers_from_interior() || attempt.next_solver().is_some())
}

impl Remedy {
    pub fn most_uses(self) -> usize {
        match self {
            Self::OtherScaling | Self::KeepWhole => 1,
            Self::SolveForRay | Self::MagnifySmallCosts => 2,
            Self::RestoreBounds | Self::FacialReduction | Self::IdentifyFace | Self::OtherSolver => 4,
            // Each solve gains about ten digits of range.
            Self::Rescale => 6,
        }
    }
}

/// The remedies that were used so far.
#[derive(Default)]
pub(super) struct Plan(Vec<Remedy>);

impl Plan {
    pub fn uses(&self, remedy: Remedy) -> usize {
        self.0.iter().filter(|&&used| used == remedy).count()
    }

    /// Takes the next remedy that is `allowed`. `None` means that the attempt stands.
    pub fn next(
        &mut self,
        attempt: &Attempt,
        tolerance: f64,
        allowed: impl Fn(Remedy) -> bool,
    ) -> Option<Remedy> {
        let is_open = |remedy: Remedy| allowed(remedy) && self.uses(remedy) < remedy.most_uses();
        let remedy = PLAN.iter().find(|(remedy, applies)| is_open(*remedy) && applies(attempt, tolerance))?.0;
        self.0.push(remedy);
        Some(remedy)
    }
}

//! Uncertainty sets: where the uncertain parameters may lie.
//!
//! A set is any type that implements [`UncertaintySet`], for which only
//! [`describe`](UncertaintySet::describe) is required.

mod ball;
mod bounding_box;
mod budget;
mod coordinates;
mod cvar;
mod description;
pub(crate) mod double_description;
mod ellipsoid;
mod hull;
mod interior;
mod intersection;
mod interval;
mod kl_ball;
mod limit;
mod pointers;
mod polytope;
mod queries;
mod redundant;
mod semidefinite;
mod simplex;
mod spectral;
mod vetted;
mod wasserstein;
mod weights;

pub use self::ball::Ball;
pub use self::budget::Budget;
pub use self::cvar::Cvar;
pub use self::ellipsoid::Ellipsoid;
pub use self::hull::Hull;
pub use self::intersection::Intersection;
pub use self::interval::Interval;
pub use self::kl_ball::KlBall;
pub(crate) use self::limit::limited_by;
pub use self::polytope::Polytope;
pub(crate) use self::queries::extent;
pub use self::semidefinite::Semidefinite;
pub use self::simplex::Simplex;
pub use self::spectral::SpectralBall;
pub(crate) use self::vetted::Vetted;
pub use self::wasserstein::Wasserstein;

pub(crate) use self::description::Round;
use crate::conic::ConicProblem;
use crate::{Result, Shape};

/// A compact convex set of scenarios.
///
/// Each method gets the `shape` of the parameter that the set was declared for. A scenario lists
/// that parameter's entries by columns.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an uncertainty set",
    note = "use a type from `robust_sdp::sets`, or implement `UncertaintySet`"
)]
pub trait UncertaintySet: Send + Sync + 'static {
    /// The set as conic constraints. The first `shape.count()` variables are the parameter's
    /// entries, any others are auxiliary, and the objective is ignored.
    fn describe(&self, shape: Shape) -> Result<ConicProblem>;

    /// A scenario in the relative interior of the set. It is the default nominal scenario.
    ///
    /// By default it is the middle of the set's bounding box, which is the centre of any symmetric
    /// set. If that is not interior, or the parameter has more than 200 entries, it is the point
    /// that meets the inequalities by the widest margin.
    fn center(&self, shape: Shape) -> Result<Vec<f64>> {
        let interior = interior::Interior::of(description::checked(self, shape)?)?;
        interior.ensure_bounded(shape.count())?;
        interior.center(shape.count())
    }

    /// The default nominal scenario, if it is not the centre. It may be on the boundary.
    fn nominal(&self, _shape: Shape) -> Option<Vec<f64>> {
        None
    }

    /// A scenario p that makes `slopes' p` as large as the set allows. By default it comes from
    /// a conic solve.
    fn maximizer(&self, shape: Shape, slopes: &[f64]) -> Result<Vec<f64>> {
        description::ensure_length(slopes.len(), shape, "the list of slopes")?;
        queries::maximizer(description::checked(self, shape)?, slopes)
    }

    /// The set's projection on some `entries`, described as by [`describe`](Self::describe) with those
    /// entries as the first variables. With it, a constraint's counterpart grows only with the
    /// entries that it uses. Its inequalities must all be able to hold strictly.
    fn projection(&self, _shape: Shape, _entries: &[usize]) -> Option<ConicProblem> {
        None
    }

    /// Scenarios whose convex hull is the set, if it has a short list of them. A matrix inequality
    /// or a function is exact over such a set. By default those of a small polytope are found from its description.
    fn vertices(&self, _shape: Shape) -> Option<Vec<Vec<f64>>> {
        None
    }

    /// If the set is a box, the lower and upper end of each entry. Only boxes can go to the low-rank solver.
    fn ranges(&self, _shape: Shape) -> Option<Vec<(f64, f64)>> {
        None
    }

    /// Whether no entry is ever negative. Entries that weight convex functions then need no solve to show it.
    fn is_nonnegative(&self) -> bool {
        false
    }

    /// Whether every scenario is a symmetric positive semidefinite matrix, as `x^T * V * x` needs of V.
    fn is_semidefinite(&self) -> bool {
        false
    }

    /// A few words for the set in a printed model, such as `ball(2)`.
    fn summary(&self, _shape: Shape) -> Option<String> {
        None
    }

    /// Whether the set is bounded, its centre interior and its inequalities able to hold strictly,
    /// all by construction. That spares the solves that would establish it.
    #[doc(hidden)]
    fn is_regular(&self) -> bool {
        false
    }

    /// Whether its centre is the default one, which comes with the other solves that examine a set.
    #[doc(hidden)]
    fn has_default_center(&self) -> bool {
        false
    }

    /// The set around its centre, if one multiplier can stand for it.
    #[doc(hidden)]
    fn round(&self, _shape: Shape) -> Option<Round> {
        None
    }

    /// Whether the set is its own mirror image in its centre. Opposite rows then have one worst case.
    #[doc(hidden)]
    fn is_symmetric(&self) -> bool {
        false
    }

    /// Whether a scenario stays in the set when any of its entries are set to zero. The projection of
    /// such a set is its slice, so projections and intersections commute.
    #[doc(hidden)]
    fn allows_zeroing(&self, _shape: Shape) -> bool {
        false
    }
}

/// The point of a range that is at `share` of the way from its centre to its upper end.
pub(crate) fn within((lower, upper): (f64, f64), share: f64) -> f64 {
    0.5 * ((1.0 - share) * lower + (1.0 + share) * upper)
}

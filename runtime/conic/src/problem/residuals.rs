//! The errors of a solution, as users see them.

use std::fmt;

/// The relative errors of a solution.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Residuals {
    /// The largest violation of a constraint or domain, over the size of its terms.
    pub primal: f64,
    /// The same for the dual solution that proves the bound.
    pub dual: f64,
    /// The distance between value and bound, plus what the violations could add to it, over the
    /// size of the value.
    pub gap: f64,
}

impl Residuals {
    #[doc(hidden)]
    pub fn new(primal: f64, dual: f64, gap: f64) -> Self {
        Self { primal, dual, gap }
    }
    #[doc(hidden)]
    pub fn with_primal(self, primal: f64) -> Self {
        Self { primal, ..self }
    }

    #[doc(hidden)]
    pub fn with_gap(self, gap: f64) -> Self {
        Self { gap, ..self }
    }

    /// The largest of the three.
    pub fn largest(&self) -> f64 {
        self.primal.max(self.dual).max(self.gap)
    }
}

impl fmt::Display for Residuals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "primal {:.1e}, dual {:.1e}, gap {:.1e}", self.primal, self.dual, self.gap)
    }
}

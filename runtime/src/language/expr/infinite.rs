//! Infinite data, which may stand only as a bound: alone on one side of an inequality.

use super::{Expr, Origin, Shape, Term, Terms, merge};
use crate::{Error, Result};

/// The first infinite entry of some data.
#[derive(Clone, Copy)]
pub(super) struct Infinite {
    shape: Shape,
    position: usize,
}

impl Infinite {
    pub fn first(shape: Shape, terms: &[Term]) -> Option<Self> {
        let (row, column) = terms.iter().find(|term| !term.coefficient.is_finite())?.entry();
        Some(Self { shape, position: column * shape.size().0 + row })
    }

    /// The error for an entry that is this `kind` of number.
    pub fn refusal(self, kind: &str, exception: &str) -> Error {
        let subject = match self.shape {
            Shape::Scalar => "a number".to_owned(),
            shape => format!("entry {} of {shape}", shape.subscript(self.position)),
        };
        Error::invalid(format!("{subject} is {kind}; data must be finite{exception}"))
    }
}

impl Origin {
    pub(super) fn ensure_finite(self) -> Result<()> {
        let exception = ", but for a bound that stands alone on one side of `<=` or `>=`";
        self.infinite.map_or(Ok(()), |entry| Err(entry.refusal("infinite", exception)))
    }
}

impl Expr {
    /// The expression without its infinite entries, and one that is 1 or -1 at each of those.
    pub(crate) fn split_infinite(self) -> Result<(Self, Option<Self>)> {
        if self.origin.infinite.is_none() {
            return Ok((self, None));
        }
        let shape = self.shape;
        let mut terms = self.into_terms()?;
        merge(&mut terms);
        let (finite, mut signs): (Terms, Terms) =
            terms.into_iter().partition(|term| term.coefficient.is_finite());
        signs.iter_mut().for_each(|term| term.coefficient = term.coefficient.signum());
        if let Some(entry) = Infinite::first(shape, &signs) {
            return Err(entry.refusal("NaN", ""));
        }
        Ok((Self::new(shape, Origin::default(), finite), Some(Self::new(shape, Origin::default(), signs))))
    }
}

//! A pointer to a set is a set, so that one can be shared or chosen at run time.

use std::sync::Arc;

use super::{Round, UncertaintySet};
use crate::conic::ConicProblem;
use crate::{Result, Shape};

macro_rules! pointers {
    ($($pointer:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: UncertaintySet + ?Sized> UncertaintySet for $pointer {
            fn describe(&self, shape: Shape) -> Result<ConicProblem> {
                (**self).describe(shape)
            }

            fn center(&self, shape: Shape) -> Result<Vec<f64>> {
                (**self).center(shape)
            }

            fn maximizer(&self, shape: Shape, slopes: &[f64]) -> Result<Vec<f64>> {
                (**self).maximizer(shape, slopes)
            }

            fn projection(&self, shape: Shape, entries: &[usize]) -> Option<ConicProblem> {
                (**self).projection(shape, entries)
            }

            fn vertices(&self, shape: Shape) -> Option<Vec<Vec<f64>>> {
                (**self).vertices(shape)
            }

            fn ranges(&self, shape: Shape) -> Option<Vec<(f64, f64)>> {
                (**self).ranges(shape)
            }

            fn is_nonnegative(&self) -> bool {
                (**self).is_nonnegative()
            }

            fn is_semidefinite(&self) -> bool {
                (**self).is_semidefinite()
            }

            fn round(&self, shape: Shape) -> Option<Round> {
                (**self).round(shape)
            }

            fn nominal(&self, shape: Shape) -> Option<Vec<f64>> {
                (**self).nominal(shape)
            }

            fn summary(&self, shape: Shape) -> Option<String> {
                (**self).summary(shape)
            }

            fn is_regular(&self) -> bool {
                (**self).is_regular()
            }

            fn has_default_center(&self) -> bool {
                (**self).has_default_center()
            }

            fn is_symmetric(&self) -> bool {
                (**self).is_symmetric()
            }

            fn allows_zeroing(&self, shape: Shape) -> bool {
                (**self).allows_zeroing(shape)
            }
        }
    )*};
}
pointers!(Box<T>, Arc<T>, &'static T);

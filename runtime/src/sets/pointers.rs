//! A pointer to a set is a set, so that one can be shared or chosen at run time.

use std::sync::Arc;

use super::{Round, UncertaintySet};
use crate::conic::ConicProblem;
use crate::{Result, Shape};

/// Methods that hand their arguments to the `inner` set.
macro_rules! forward {
    ($set:ident => $inner:expr; $($name:ident($($argument:ident: $kind:ty),*) -> $answer:ty;)*) => {$(
        fn $name(&self, $($argument: $kind),*) -> $answer {
            let $set = self;
            $inner.$name($($argument),*)
        }
    )*};
}

/// The methods that every wrapper of a set passes on unchanged.
macro_rules! forward_properties {
    ($set:ident => $inner:expr) => {
        $crate::sets::pointers::forward! {
            $set => $inner;
            projection(shape: Shape, entries: &[usize]) -> Option<ConicProblem>;
            vertices(shape: Shape) -> Option<Vec<Vec<f64>>>;
            ranges(shape: Shape) -> Option<Vec<(f64, f64)>>;
            round(shape: Shape) -> Option<Round>;
            summary(shape: Shape) -> Option<String>;
            is_nonnegative() -> bool;
            is_semidefinite() -> bool;
            is_regular() -> bool;
            is_symmetric() -> bool;
        }
    };
}
pub(super) use forward;
pub(super) use forward_properties;

macro_rules! pointers {
    ($($pointer:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: UncertaintySet + ?Sized> UncertaintySet for $pointer {
            forward_properties!(pointer => **pointer);
            forward! {
                pointer => **pointer;
                describe(shape: Shape) -> Result<ConicProblem>;
                center(shape: Shape) -> Result<Vec<f64>>;
                maximizer(shape: Shape, slopes: &[f64]) -> Result<Vec<f64>>;
                nominal(shape: Shape) -> Option<Vec<f64>>;
                has_default_center() -> bool;
                allows_zeroing(shape: Shape) -> bool;
            }
        }
    )*};
}
pointers!(Box<T>, Arc<T>, &'static T);

//! Convex and concave functions: the trait that adds one, and the built-in ones.
//!
//! A function has a [`Signature`], which the rules of composition read, a value, and a conic form. In a model it
//! becomes a new variable that the form keeps above it, or below it if it is concave. The rules ensure that this
//! variable is never better off away from the function, so nothing is lost.

mod call;
mod exponential;
mod factor;
mod form;
mod outer_product;
mod piecewise;
mod quadratic;
mod spectral;

use nalgebra::DMatrixView;
use robust_sdp_rules::built_in as signatures;

use crate::{Expr, Result};
pub use robust_sdp_rules::{Argument, Signature};

pub(crate) use self::call::{Call, Calls, Operand, Weight, evaluate, largest_term};
pub use self::form::ConicForm;
pub(crate) use self::form::{Family, Target};
pub(crate) use self::outer_product::OuterProduct;
pub(crate) use self::quadratic::QuadForm;
/// A convex or concave function that models can use, through [`ModelBuilder::apply`](crate::ModelBuilder::apply) or
/// by calling a value of the type in [`robust_sdp!`](crate::robust_sdp). `docs/extending.md` has an example.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a function that a model can apply to its variables",
    label = "Rust code runs while the model is built, and takes data only",
    note = "`docs/language.md` lists the functions of a model; to add one, implement `robust_sdp::functions::Function`"
)]
pub trait Function: Send + Sync + 'static {
    /// Its name, shape, sign, curvature and monotonicity.
    fn signature(&self) -> Signature;

    /// Its value, at arguments within their domains. One that goes entry by entry gets an entry of each.
    fn value(&self, arguments: &[DMatrixView<'_, f64>]) -> f64;

    /// Adds constraints that can hold exactly when the `arguments` are in its domain and `bound` is at least its
    /// value; or at most, if it is concave. If it goes entry by entry, the arguments and the bound have one shape.
    fn represent(&self, form: &mut ConicForm<'_>, arguments: &[Expr], bound: &Expr) -> Result<()>;

    /// What is known of its worst case, beyond its signature.
    #[doc(hidden)]
    fn family(&self) -> Family {
        Family::Other
    }
}

/// A built-in function.
#[derive(Clone, Copy)]
pub(crate) struct BuiltIn {
    signature: Signature,
    value: fn(&[DMatrixView<'_, f64>]) -> f64,
    represent: fn(&mut ConicForm<'_>, &[Expr], &Expr) -> Result<()>,
}

impl Function for BuiltIn {
    fn signature(&self) -> Signature {
        self.signature
    }

    fn value(&self, arguments: &[DMatrixView<'_, f64>]) -> f64 {
        (self.value)(arguments)
    }

    fn represent(&self, form: &mut ConicForm<'_>, arguments: &[Expr], bound: &Expr) -> Result<()> {
        (self.represent)(form, arguments, bound)
    }

    fn family(&self) -> Family {
        match self.signature {
            signatures::MAX | signatures::MAXIMUM | signatures::MIN | signatures::MINIMUM => Family::Largest,
            signatures::ABS | signatures::NORM_INF => Family::LargestSize,
            signatures::POS => Family::PositivePart,
            signatures::NORM | signatures::SUM_SQUARES | signatures::QUAD_OVER_LIN => Family::Radial,
            signatures::LAMBDA_MAX | signatures::LAMBDA_MIN => Family::Eigenvalue,
            signatures::SIGMA_MAX => Family::SingularValue,
            _ => Family::Other,
        }
    }
}

pub(crate) mod built_in {
    pub(crate) use super::exponential::*;
    pub(crate) use super::piecewise::*;
    pub(crate) use super::quadratic::*;
    pub(crate) use super::spectral::*;
}

/// The value of an argument that is one number.
fn number(argument: &Expr) -> Result<f64> {
    Ok(argument.to_numbers("this argument")?[0])
}

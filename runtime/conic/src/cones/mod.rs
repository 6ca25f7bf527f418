//! The cones. Each has a file with all its facts, and no match on [`Cone`] has a wildcard.
//!
//! To add a cone, add a variant and its file. The compiler then shows the solvers, formats and printers that must
//! decide on it, and `tests` checks its facts against each other.

mod elimination;
mod exponential;
pub(crate) mod face;
mod facts;
mod free;
pub(crate) mod interval;
mod list;
mod nonneg;
pub(crate) mod nonsymmetric;
mod power;
mod psd;
mod rotated;
mod second_order;
#[cfg(test)]
mod tests;
mod zero;

use linalg::Mat;

use self::face::Span;
use self::facts::Facts;
use self::interval::Interval;
use self::nonsymmetric::{BoundaryRay, Triple};

pub(crate) use self::exponential::exponent_shift;
pub(crate) use self::facts::{Decomposition, Fate, ScaleMean};
pub use self::list::{cone_ranges, cones_keeping, identity, pieces, push_cone, total_dimension};
pub(crate) use self::list::{fit_to_cones, fit_to_rows};
pub use self::power::Exponent;

/// A set that a run of variables or of constraint rows must lie in. `robust_sdp::conic::Cone` defines each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cone {
    Free(usize),
    Zero(usize),
    Nonneg(usize),
    SecondOrder(usize),
    /// Of this order, and [packed](linalg::packed).
    Psd(usize),
    RotatedSecondOrder(usize),
    Exponential,
    DualExponential,
    Power(Exponent),
    DualPower(Exponent),
}

/// Calls a method of `Facts` on the type of a cone.
macro_rules! dispatch {
    ($cone:ident . $($call:tt)*) => {
        match $cone {
            Cone::Free(count) => free::Free(count).$($call)*,
            Cone::Zero(count) => zero::Zero(count).$($call)*,
            Cone::Nonneg(count) => nonneg::Nonneg(count).$($call)*,
            Cone::SecondOrder(count) => second_order::SecondOrder(count).$($call)*,
            Cone::Psd(order) => psd::Psd(order).$($call)*,
            Cone::RotatedSecondOrder(count) => rotated::Rotated(count).$($call)*,
            Cone::Exponential => exponential::Exponential { is_dual: false }.$($call)*,
            Cone::DualExponential => exponential::Exponential { is_dual: true }.$($call)*,
            Cone::Power(exponent) => power::Power { exponent, is_dual: false }.$($call)*,
            Cone::DualPower(exponent) => power::Power { exponent, is_dual: true }.$($call)*,
        }
    };
}

/// Makes methods of `Facts` methods of [`Cone`].
macro_rules! forward {
    ($($vis:vis fn $name:ident($($argument:ident: $kind:ty),*) $(-> $answer:ty)?;)*) => {$(
        #[inline]
        $vis fn $name(self, $($argument: $kind),*) $(-> $answer)? {
            dispatch!(self.$name($($argument),*))
        }
    )*};
}

impl Cone {
    forward! {
        pub fn dimension() -> usize;
        pub fn dual() -> Cone;
        pub fn plain() -> Cone;
        pub fn is_nonsymmetric() -> bool;
        pub fn linear_kind() -> Option<fn(usize) -> Cone>;
        pub(crate) fn map_to_plain(is_inverse: bool) -> Vec<Vec<f64>>;
        pub(crate) fn project(point: &mut [f64]);
        pub(crate) fn boundary(point: &[f64]) -> Option<(f64, Vec<f64>)>;
        pub(crate) fn fit_sizes(sizes: &mut [f64]);
        pub(crate) fn fit_row_sizes(sizes: &mut [f64]);
        pub(crate) fn scale_mean(entry: usize, is_row: bool) -> ScaleMean;
        pub(crate) fn narrow(entries: &mut [Interval]);
        pub(crate) fn zero_bounded_entries(point: &mut [f64]);
        pub(crate) fn hides_violation(ray: &[f64], sizes: &[f64], allowed: f64) -> bool;
        pub(crate) fn eigenvalues(point: &[f64]) -> Option<Vec<f64>>;
        pub(crate) fn decompose(x: &[f64], z: &[f64]) -> Option<Decomposition>;
        pub(crate) fn span(kept: Vec<usize>, eigenvectors: &Mat<f64>) -> Span;
        pub(crate) fn ray_through(point: Triple) -> Option<BoundaryRay>;
        pub(crate) fn orthogonal_face(vector: &[(usize, f64)]) -> Option<Span>;
        pub(crate) fn dual_contains(vector: &[(usize, f64)]) -> bool;
        pub(crate) fn face_with_zeros(is_zero: &[bool]) -> Option<(Cone, Vec<Fate>)>;
    }

    /// The order of a semidefinite cone.
    #[inline]
    pub fn matrix_order(self) -> Option<usize> {
        if let Self::Psd(order) = self { Some(order) } else { None }
    }

    /// Whether each entry is restricted by itself.
    #[inline]
    pub fn is_linear(self) -> bool {
        self.linear_kind().is_some()
    }

    /// Whether no finite set of linear inequalities describes it.
    #[inline]
    pub fn is_curved(self) -> bool {
        !self.is_linear() && self.dimension() > 1
    }

    /// Whether it is an inequality: a cone with both a boundary and an interior.
    #[inline]
    pub fn is_proper(self) -> bool {
        !matches!(self, Self::Free(_) | Self::Zero(_))
    }

    /// The entries at which no point of the cone is negative. The identity of a symmetric cone is 1 there.
    pub fn diagonal(self) -> impl Iterator<Item = usize> {
        (0..dispatch!(self.diagonal_length())).map(move |k| dispatch!(self.diagonal_entry(k)))
    }

    /// The values that an entry can take, for a cone that is not [curved](Self::is_curved).
    pub(crate) fn entry_range(self) -> Interval {
        let mut range = [interval::UNLIMITED];
        self.linear_kind().unwrap_or(Self::Nonneg)(1).narrow(&mut range);
        range[0]
    }

    /// How far `point` is outside: the most negative entry or eigenvalue, as a positive number.
    pub fn violation(self, point: &[f64]) -> f64 {
        if point.iter().any(|value| !value.is_finite()) {
            return f64::INFINITY;
        }
        if point.is_empty() { 0.0 } else { dispatch!(self.violation(point)) }
    }

    /// Whether `point` is in the interior, and stays there when `margin` times the identity is taken away.
    pub(crate) fn has_inside(self, point: &[f64], margin: f64) -> bool {
        point.is_empty() || dispatch!(self.has_inside(point, margin))
    }

    fn write_identity(self, out: &mut [f64]) {
        dispatch!(self.write_identity(out));
    }
}

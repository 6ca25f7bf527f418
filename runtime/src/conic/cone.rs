//! The cones, as users name them.

use robust_sdp_conic::cones;
use robust_sdp_conic::cones::Exponent;

/// A set that a run of variables or of constraint rows must lie in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cone {
    /// This many entries, with no restriction.
    Free(usize),
    /// This many entries, all zero.
    Zero(usize),
    /// This many entries, none negative.
    Nonneg(usize),
    /// This many entries, the first at least the Euclidean norm of the others.
    SecondOrder(usize),
    /// A positive semidefinite matrix of this order. Its upper triangle is packed by columns, with
    /// off-diagonal entries times √2, so that dot products equal matrix inner products.
    Psd(usize),
    /// This many entries (u, v, w), at least two, with `2 u v >= |w|²` and neither u nor v negative.
    RotatedSecondOrder(usize),
    /// Three entries (x, y, z) with `y exp(x / y) <= z` and `y > 0`, and their limits.
    Exponential,
    /// Three entries (u, v, w) with `-u exp(v / u - 1) <= w` and `u < 0`, and their limits.
    DualExponential,
    /// Three entries (x, y, z) with `x^α y^(1 - α) >= |z|` and neither x nor y negative.
    Power(Exponent),
    /// Three entries (u, v, w) for which `(u / α, v / (1 - α), w)` is in the power cone.
    DualPower(Exponent),
}

impl Cone {
    /// The number of scalar entries.
    pub fn dimension(self) -> usize {
        cones::Cone::from(self).dimension()
    }

    /// The cone of the multipliers.
    pub fn dual(self) -> Self {
        cones::Cone::from(self).dual().into()
    }
}

macro_rules! convert {
    ($from:ty => $to:ty) => {
        #[doc(hidden)]
        impl From<$from> for $to {
            fn from(cone: $from) -> Self {
                type Given = $from;
                match cone {
                    Given::Free(count) => Self::Free(count),
                    Given::Zero(count) => Self::Zero(count),
                    Given::Nonneg(count) => Self::Nonneg(count),
                    Given::SecondOrder(count) => Self::SecondOrder(count),
                    Given::Psd(order) => Self::Psd(order),
                    Given::RotatedSecondOrder(count) => Self::RotatedSecondOrder(count),
                    Given::Exponential => Self::Exponential,
                    Given::DualExponential => Self::DualExponential,
                    Given::Power(exponent) => Self::Power(exponent),
                    Given::DualPower(exponent) => Self::DualPower(exponent),
                }
            }
        }
    };
}
convert!(Cone => cones::Cone);
convert!(cones::Cone => Cone);

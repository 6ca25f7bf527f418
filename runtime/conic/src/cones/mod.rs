//! The cones, and the distance of a point from each.

pub(crate) mod face;
pub(crate) mod nonsymmetric;

use std::ops::Range;

use linalg::{definite, dense, packed};

use self::nonsymmetric::{Nonsymmetric, Triple};
use crate::problem::conversion::rotate;

/// A set that a run of variables or of constraint rows must lie in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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

/// The α of a power cone: a number above 0 and below 1.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Exponent(u64);

impl Exponent {
    /// `None` unless `value` is above 0 and below 1.
    pub fn new(value: f64) -> Option<Self> {
        (value > 0.0 && value < 1.0).then(|| Self(value.to_bits()))
    }

    /// The number.
    pub fn value(self) -> f64 {
        f64::from_bits(self.0)
    }
}

impl std::fmt::Debug for Exponent {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.value().fmt(f)
    }
}

impl Cone {
    /// The number of scalar entries.
    pub fn dimension(self) -> usize {
        match self {
            Self::Free(n)
            | Self::Zero(n)
            | Self::Nonneg(n)
            | Self::SecondOrder(n)
            | Self::RotatedSecondOrder(n) => n,
            Self::Psd(order) => packed::length(order),
            Self::Exponential | Self::DualExponential | Self::Power(_) | Self::DualPower(_) => 3,
        }
    }

    /// The order of a semidefinite cone.
    pub fn matrix_order(self) -> Option<usize> {
        if let Self::Psd(order) = self { Some(order) } else { None }
    }

    /// The cone of the multipliers.
    pub fn dual(self) -> Self {
        match self {
            Self::Free(n) => Self::Zero(n),
            Self::Zero(n) => Self::Free(n),
            Self::Nonneg(_) | Self::SecondOrder(_) | Self::Psd(_) | Self::RotatedSecondOrder(_) => self,
            Self::Exponential => Self::DualExponential,
            Self::DualExponential => Self::Exponential,
            Self::Power(exponent) => Self::DualPower(exponent),
            Self::DualPower(exponent) => Self::Power(exponent),
        }
    }

    /// The cone that it is a [linear image](super::conversion) of, for a solver that does not take it.
    pub fn plain(self) -> Self {
        match self {
            Self::RotatedSecondOrder(n) => Self::SecondOrder(n),
            Self::DualExponential | Self::DualPower(_) => self.dual(),
            _ => self,
        }
    }

    /// Whether it is an exponential or a power cone, or the dual of one.
    pub fn is_nonsymmetric(self) -> bool {
        Nonsymmetric::of(self).is_some()
    }

    /// Whether each entry is restricted by itself.
    pub fn is_linear(self) -> bool {
        matches!(self, Self::Free(_) | Self::Zero(_) | Self::Nonneg(_))
    }

    /// Whether no finite set of linear inequalities describes it.
    pub fn is_curved(self) -> bool {
        !self.is_linear() && self.dimension() > 1
    }

    /// Whether it is an inequality: a cone with both a boundary and an interior.
    pub fn is_proper(self) -> bool {
        !matches!(self, Self::Free(_) | Self::Zero(_))
    }

    /// The entries at which no point of the cone is negative. The identity of a symmetric cone is 1 there.
    pub fn diagonal(self) -> impl Iterator<Item = usize> {
        let entries = match self {
            Self::Free(_) | Self::Zero(_) => 0..0,
            Self::Nonneg(n) | Self::Psd(n) => 0..n,
            Self::SecondOrder(n) => 0..n.min(1),
            Self::RotatedSecondOrder(_) | Self::Power(_) | Self::DualPower(_) => 0..2,
            Self::Exponential => 1..3,
            Self::DualExponential => 2..3,
        };
        entries.map(move |i| if matches!(self, Self::Psd(_)) { packed::index(i, i) } else { i })
    }

    /// How far `point` is outside: the most negative entry or eigenvalue, as a positive number.
    pub fn violation(self, point: &[f64]) -> f64 {
        if point.iter().any(|value| !value.is_finite()) {
            return f64::INFINITY;
        }
        match self {
            _ if point.is_empty() => 0.0,
            Self::Free(_) => 0.0,
            Self::Zero(_) => dense::max_abs(point),
            Self::Nonneg(_) => point.iter().fold(0.0, |worst, value| worst.max(-value)),
            Self::SecondOrder(_) => (dense::norm(&point[1..]) - point[0]).max(0.0),
            Self::Psd(order) => definite::negative_part(point, order),
            _ => (-self.depth(point)).max(0.0),
        }
    }

    /// Whether `point` is in the interior, and stays there when `margin` times the identity is taken away.
    pub(crate) fn has_inside(self, point: &[f64], margin: f64) -> bool {
        match self {
            _ if point.is_empty() => true,
            Self::Free(_) => true,
            Self::Zero(_) => false,
            Self::Nonneg(_) => point.iter().all(|&value| value > margin),
            Self::SecondOrder(_) => point[0] - dense::norm(&point[1..]) > margin,
            Self::Psd(order) => definite::is_definite(point, order, -margin),
            _ => self.depth(point) > margin,
        }
    }

    /// For a rotated or a nonsymmetric cone, the most of its identity that can be taken from `point` within it.
    fn depth(self, point: &[f64]) -> f64 {
        Nonsymmetric::of(self).map_or_else(
            || {
                let [head, first] = rotate([point[0], point[1]]);
                (head - first.hypot(dense::norm(&point[2..]))) / std::f64::consts::SQRT_2
            },
            |cone| cone.depth(Triple::from_column_slice(point)),
        )
    }
}

/// Each cone with the positions of its entries.
pub fn cone_ranges(cones: &[Cone]) -> impl Iterator<Item = (Cone, Range<usize>)> + '_ {
    cones.iter().scan(0, |start, &cone| {
        let range = *start..*start + cone.dimension();
        *start = range.end;
        Some((cone, range))
    })
}

/// Each linear entry by itself, and each curved cone whole.
pub fn pieces(cones: &[Cone]) -> impl Iterator<Item = (Cone, Range<usize>)> + '_ {
    cone_ranges(cones).flat_map(|(cone, range)| {
        let piece = match cone {
            Cone::Free(_) => Cone::Free(1),
            Cone::Zero(_) => Cone::Zero(1),
            Cone::Nonneg(_) => Cone::Nonneg(1),
            _ => cone,
        };
        range.step_by(piece.dimension().max(1)).map(move |first| (piece, first..first + piece.dimension()))
    })
}

/// The cones, with no restriction on the entries that are not kept.
pub fn cones_keeping(cones: &[Cone], is_kept: &[bool]) -> Vec<Cone> {
    let mut kept = Vec::new();
    for (cone, range) in pieces(cones) {
        push_cone(&mut kept, if is_kept[range.start] { cone } else { Cone::Free(range.len()) });
    }
    kept
}

/// The identity of each proper cone, which is the centre of its interior, and 0 elsewhere.
pub fn identity(cones: &[Cone]) -> Vec<f64> {
    let mut identity = vec![0.0; total_dimension(cones)];
    for (cone, range) in cone_ranges(cones) {
        match Nonsymmetric::of(cone) {
            Some(cone) => identity[range].copy_from_slice(cone.center().as_slice()),
            None => cone.diagonal().for_each(|entry| identity[range.start + entry] = 1.0),
        }
    }
    identity
}

pub fn total_dimension(cones: &[Cone]) -> usize {
    cones.iter().fold(0, |total: usize, cone| total.saturating_add(cone.dimension()))
}

/// Appends a cone, merging neighbours of one linear kind and leaving out empty ones.
pub fn push_cone(cones: &mut Vec<Cone>, cone: Cone) {
    match (cones.last_mut(), cone) {
        _ if cone.dimension() == 0 => {}
        (Some(Cone::Free(last)), Cone::Free(n))
        | (Some(Cone::Zero(last)), Cone::Zero(n))
        | (Some(Cone::Nonneg(last)), Cone::Nonneg(n)) => *last += n,
        _ => cones.push(cone),
    }
}

/// `y exp(x / y) <= z` still holds when x and y are divided by a and z by b, if x then loses `ln(b / a)` times y.
/// This is that factor for an exponential cone with the `sizes` (a, a, b), and 0 for any other cone.
pub(crate) fn exponent_shift(cone: Cone, sizes: &[f64]) -> f64 {
    if cone == Cone::Exponential && sizes[2] != sizes[1] { sizes[2].ln() - sizes[1].ln() } else { 0.0 }
}

/// As [`fit_to_cones`], but the last entry of an exponential cone keeps its size. That takes an [`exponent_shift`],
/// which is for rows alone. It makes `exp(40)` as accurate as `exp(1)`.
pub(crate) fn fit_to_rows(cones: &[Cone], sizes: &mut [f64]) {
    for (cone, range) in cone_ranges(cones) {
        match (cone, &mut sizes[range]) {
            (Cone::Exponential, [x, y, z]) if x.max(*y) > 0.0 && *z > 0.0 => {
                (*x, *y) = (x.max(*y), x.max(*y))
            }
            (_, sizes) => fit_to_cones(&[cone], sizes),
        }
    }
}

/// Makes `sizes` such that dividing by them maps each cone to itself. A second-order or exponential cone
/// takes its largest size throughout. A rotated or power cone keeps its first two, and the rest take their mean. A matrix keeps those of its diagonal d, since `D X D` is semidefinite
/// with X, and so entry (i, j) takes `√(d_i d_j)`.
pub(crate) fn fit_to_cones(cones: &[Cone], sizes: &mut [f64]) {
    for (cone, range) in cone_ranges(cones) {
        let sizes = &mut sizes[range];
        match cone {
            Cone::Free(_) | Cone::Zero(_) | Cone::Nonneg(_) => {}
            Cone::SecondOrder(_) | Cone::Exponential | Cone::DualExponential => {
                sizes.fill(dense::max_abs(sizes))
            }
            Cone::RotatedSecondOrder(_) => {
                let mean = sizes[0].sqrt() * sizes[1].sqrt();
                sizes[2..].fill(mean);
            }
            Cone::Power(alpha) | Cone::DualPower(alpha) => {
                sizes[2] = sizes[0].powf(alpha.value()) * sizes[1].powf(1.0 - alpha.value())
            }
            Cone::Psd(order) => {
                let roots: Vec<f64> = (0..order).map(|i| sizes[packed::index(i, i)].sqrt()).collect();
                let products = (0..order).flat_map(|j| roots[..=j].iter().zip(std::iter::repeat(roots[j])));
                sizes.iter_mut().zip(products).for_each(|(size, (a, b))| *size = a * b);
            }
        }
    }
}

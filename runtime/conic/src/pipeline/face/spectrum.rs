//! Reads the optimal face off a primal and dual solution.
//!
//! At an optimum x and z share eigenvectors, and along each at least one of them is zero. An
//! interior-point answer has neither at zero, so the larger of the two tells which stays.

use std::ops::Range;

use linalg::{Mat, dense, packed, spectra};

use crate::cones::face::{ConeFace, Faces, Span};
use crate::cones::nonsymmetric::{Nonsymmetric, Triple};
use crate::cones::{Cone, cone_ranges};
use crate::problem::Problem;
use crate::tolerances::FACE_MARGIN;

/// The eigenvalues of x and z along their shared eigenvectors. Here x holds the variables and then
/// the slacks, and z the reduced costs and then the multipliers.
pub(super) struct Spectrum {
    blocks: Vec<Block>,
    typical_primal: f64,
    typical_dual: f64,
}

struct Block {
    cone: Cone,
    range: Range<usize>,
    /// (x, z) for each eigenvector.
    pairs: Vec<(f64, f64)>,
    /// The eigenvectors of a matrix; for another curved cone, the axis or the ray as one column.
    eigenvectors: Mat<f64>,
    /// The largest z of a curved cone, to which the errors of the others are relative; else 0.
    largest_dual: f64,
}

/// An eigenvector with a smaller ratio is taken to be zero at every optimum.
const SURELY_ZERO: f64 = 1e-4;
/// One with a larger ratio is taken to be nonzero at some optimum.
pub(super) const SURELY_NONZERO: f64 = 1e6;
/// A linear program always has a strictly complementary solution, so narrower limits decide there.
pub(super) const LINEAR_DOUBT: Range<f64> = 1e-2..1e3;

impl Spectrum {
    /// `None` if it cannot be read. A rotated cone must have been converted.
    pub fn new(problem: &Problem, x: &[f64], y: &[f64]) -> Option<Self> {
        let cones: Vec<_> = problem.cones().collect();
        let (x, z) = ([x, &problem.slacks(x)].concat(), [&problem.reduced_costs(y), y].concat());
        let block = |(cone, range): (Cone, Range<usize>)| {
            let (pairs, eigenvectors) = decompose(cone, &x[range.clone()], &z[range.clone()])?;
            // Rounding can leave a vanishing eigenvalue below zero, where its size is still its noise level.
            let pairs: Vec<_> =
                pairs.into_iter().map(|(x, z)| (x.abs().max(1e-30), z.abs().max(1e-30))).collect();
            let largest_dual =
                if cone.is_curved() { pairs.iter().fold(0.0, |most, pair| pair.1.max(most)) } else { 0.0 };
            Some(Block { cone, range, pairs, eigenvectors, largest_dual })
        };
        let blocks: Vec<Block> = cone_ranges(&cones).map(block).collect::<Option<_>>()?;
        let pairs = || blocks.iter().flat_map(|block| &block.pairs);
        let typical_primal = median(pairs().filter(|(x, z)| *x > CLEAR_WIN * z).map(|pair| pair.0).collect());
        let typical_dual = median(pairs().filter(|(x, z)| *z > CLEAR_WIN * x).map(|pair| pair.1).collect());
        Some(Self { blocks, typical_primal, typical_dual })
    }

    /// x over z, each relative to its typical size.
    fn ratio(&self, (x, z): (f64, f64)) -> f64 {
        (x / self.typical_primal) / (z / self.typical_dual)
    }

    /// Whether x and z are both small along some eigenvector of a curved cone, or else of a linear one.
    pub fn has_doubts(&self, is_curved: bool) -> bool {
        let doubt = if is_curved { SURELY_ZERO..SURELY_NONZERO } else { LINEAR_DOUBT };
        let blocks = self.blocks.iter().filter(|block| block.cone.is_curved() == is_curved);
        blocks.flat_map(|block| &block.pairs).any(|&pair| doubt.contains(&self.ratio(pair)))
    }

    /// Candidate ranks for the optimal face, largest first. Each is a threshold on the ratio of
    /// primal to dual eigenvalues.
    ///
    /// A face that is too large shows itself, because the polish fails on it. One that is too small
    /// would pass unnoticed, so an eigenvector is only ever dropped if x is tiny along it.
    pub fn thresholds(&self) -> Vec<f64> {
        const LARGEST_DROPPED: f64 = 2e-2;
        const MOST_CANDIDATES: usize = 10;
        let pairs = self.blocks.iter().flat_map(|block| &block.pairs);
        let mut rest: Vec<(f64, f64)> = pairs
            .map(|&pair| (self.ratio(pair), pair.0 / self.typical_primal))
            .filter(|pair| pair.0 >= SURELY_ZERO)
            .collect();
        rest.sort_by(|a, b| a.0.total_cmp(&b.0));
        let doubtful = rest
            .iter()
            .take_while(|(ratio, size)| *ratio < SURELY_NONZERO && *size <= LARGEST_DROPPED)
            .count();
        let steps = doubtful.min(MOST_CANDIDATES - 1);
        (0..=steps)
            .map(|step| rest.get(step * doubtful / steps.max(1)).map_or(f64::INFINITY, |pair| pair.0))
            .collect()
    }

    /// The faces of x that keep the eigenvectors with a ratio of `threshold` or more.
    pub fn faces(&self, threshold: f64) -> Faces {
        self.faces_keeping(|_, pair| self.ratio(pair) >= threshold)
    }

    /// The faces on which z is below this share of its size, whatever x is, and the least share that is left
    /// out on a face that can rotate.
    pub fn complementary_faces(&self, zero: f64) -> (Faces, f64) {
        let is_kept = |block: &Block, (x, z): (f64, f64)| {
            z <= zero * self.dual_size(block) || self.ratio((x, z)) >= 1.0
        };
        let curved = self.blocks.iter().filter(|block| block.cone.is_curved());
        let left_out = curved.flat_map(|block| {
            block
                .pairs
                .iter()
                .filter(|&&pair| !is_kept(block, pair))
                .map(|pair| pair.1 / self.dual_size(block))
        });
        (self.faces_keeping(is_kept), left_out.fold(1.0, f64::min))
    }

    /// The most by which x and z are both nonzero along an eigenvector of a curved cone.
    pub fn overlap(&self) -> f64 {
        let curved = self.blocks.iter().filter(|block| block.cone.is_curved());
        let smaller = |block: &Block, &(x, z): &(f64, f64)| {
            (x / self.typical_primal.max(1.0)).min(z / self.dual_size(block))
        };
        curved.flat_map(|block| block.pairs.iter().map(move |pair| smaller(block, pair))).fold(0.0, f64::max)
    }

    fn dual_size(&self, block: &Block) -> f64 {
        self.typical_dual.max(block.largest_dual)
    }

    fn faces_keeping(&self, is_kept: impl Fn(&Block, (f64, f64)) -> bool) -> Faces {
        let face = |block @ Block { cone, range, pairs, eigenvectors, .. }: &Block| {
            let kept: Vec<usize> = (0..pairs.len()).filter(|&k| is_kept(block, pairs[k])).collect();
            let span = match *cone {
                Cone::Zero(_) => Span::Nothing,
                Cone::Free(_) => Span::Whole,
                _ if kept.is_empty() => Span::Nothing,
                _ if kept.len() == pairs.len() => Span::Whole,
                Cone::Nonneg(_) => Span::Entries(kept),
                Cone::SecondOrder(_) => Span::Ray(
                    eigenvectors.col(0).iter().map(|u| if kept[0] == 0 { *u } else { -u }).collect(),
                ),
                Cone::Psd(order) => {
                    Span::Range(Mat::from_fn(order, kept.len(), |i, k| eigenvectors[(i, kept[k])]))
                }
                _ => Span::Direction(Triple::from_column_slice(eigenvectors.col_as_slice(0))),
            };
            ConeFace { cone: *cone, range: range.clone(), span }
        };
        Faces(self.blocks.iter().map(face).collect())
    }

    /// Whether an eigenvalue that was kept at `threshold` is tiny at a polished `point` on those
    /// `faces`, or has fallen away. Then x and z both vanish along it, and the faces are too large.
    pub fn has_collapsed(&self, threshold: f64, faces: &Faces, point: &[f64]) -> bool {
        let coordinates = faces.coordinates(point);
        faces.spans().zip(&self.blocks).any(|((face, span), block)| {
            let kept = block.pairs.iter().filter(|&&pair| self.ratio(pair) >= threshold);
            let mut before: Vec<f64> = kept.map(|pair| pair.0).collect();
            before.sort_by(f64::total_cmp);
            let fell = |(after, before): (f64, f64)| after < (0.3 * before).max(10.0 * FACE_MARGIN);
            eigenvalues(face.inner_cone(), &coordinates[span])
                .is_none_or(|after| after.into_iter().zip(before).any(fell))
        })
    }
}

/// The rising eigenvalues of a point of a proper cone.
fn eigenvalues(cone: Cone, point: &[f64]) -> Option<Vec<f64>> {
    let mut values = match cone {
        Cone::Free(_) | Cone::Zero(_) => Vec::new(),
        Cone::Nonneg(_) | Cone::SecondOrder(..=1) => point.to_vec(),
        Cone::SecondOrder(_) => {
            [-1.0, 1.0].map(|sign| (point[0] + sign * dense::norm(&point[1..])) / 2.0_f64.sqrt()).into()
        }
        Cone::Psd(order) => spectra::eigenvalues(packed::unpack(point, order).as_ref())?,
        _ => vec![Nonsymmetric::of(cone)?.depth(Triple::from_column_slice(point)), dense::norm(point)],
    };
    values.sort_by(f64::total_cmp);
    Some(values)
}

/// One side of a pair this much larger than the other is not both of them vanishing.
const CLEAR_WIN: f64 = 1e4;

fn median(mut values: Vec<f64>) -> f64 {
    match values.len() {
        0 => 1.0,
        count => values.select_nth_unstable_by(count / 2, f64::total_cmp).1.clamp(1e-3, 1e3),
    }
}

type Decomposition = (Vec<(f64, f64)>, Mat<f64>);

fn decompose(cone: Cone, x: &[f64], z: &[f64]) -> Option<Decomposition> {
    let difference = || x.iter().zip(z).map(|(x, z)| x - z).collect::<Vec<f64>>();
    Some(match cone {
        _ if x.is_empty() => (Vec::new(), Mat::new()),
        Cone::Free(_) | Cone::Zero(_) => (Vec::new(), Mat::new()),
        Cone::Nonneg(_) | Cone::SecondOrder(1) => {
            (x.iter().copied().zip(z.iter().copied()).collect(), Mat::new())
        }
        Cone::SecondOrder(_) => {
            let mut axis = difference().split_off(1);
            if dense::norm(&axis) == 0.0 {
                axis[0] = 1.0;
            }
            let length = dense::norm(&axis);
            let along = |point: &[f64], sign: f64| {
                (point[0] + sign * dense::dot(&point[1..], &axis) / length) / 2.0_f64.sqrt()
            };
            let pairs = [1.0, -1.0].map(|sign| (along(x, sign), along(z, sign)));
            (pairs.into(), Mat::from_fn(axis.len(), 1, |i, _| axis[i] / length))
        }
        Cone::Psd(order) => {
            let (values, eigenvectors) = spectra::eigen(packed::unpack(&difference(), order).as_ref())?;
            let image = linalg::product(packed::unpack(z, order), &eigenvectors);
            let pair = |k: usize| {
                let z = dense::dot(eigenvectors.col_as_slice(k), image.col_as_slice(k));
                (values[k] + z, z)
            };
            ((0..order).map(pair).collect(), eigenvectors)
        }
        _ => decompose_nonsymmetric(Nonsymmetric::of(cone)?, [x, z].map(Triple::from_column_slice))?,
    })
}

/// The length and the depth of a point stand in for its largest and least eigenvalues. `None` if both points are
/// at an end of the curved boundary, where a face is no smooth function of the multipliers.
fn decompose_nonsymmetric(cone: Nonsymmetric, [x, z]: [Triple; 2]) -> Option<Decomposition> {
    const AT_END: f64 = 1e-5;
    let pairs = [(x.norm(), cone.dual().depth(z)), (cone.depth(x), z.norm())];
    let is_on_boundary = pairs[0].0 > pairs[0].1 && pairs[1].0 < pairs[1].1;
    let ray = cone.ray_through(x);
    // Towards an end the rays crowd together, so that θ hardly turns them.
    if is_on_boundary && ray.as_ref().is_none_or(|ray| ray.direction.cross(&ray.tangent).norm() < AT_END) {
        return None;
    }
    let direction = ray.map_or(Triple::repeat(f64::NAN), |ray| ray.direction);
    Some((pairs.into(), Mat::from_fn(3, 1, |i, _| direction[i])))
}

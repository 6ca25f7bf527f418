//! Reads the optimal face off a primal and dual solution.
//!
//! At an optimum x and z share eigenvectors, and along each at least one of them is zero. An
//! interior-point answer has neither at zero, so the larger of the two tells which stays.

use std::ops::Range;

use linalg::{Mat, sort_by_number};

use crate::cones::face::{ConeFace, Faces, Span};
use crate::cones::{Cone, Decomposition, cone_ranges};
use crate::problem::Problem;
use crate::tolerances::{FACE_MARGIN, LARGEST_DROPPED, LINEAR_DOUBT, SURELY_NONZERO, SURELY_ZERO};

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

impl Spectrum {
    /// `None` if it cannot be read. A rotated cone must have been converted.
    pub fn new(problem: &Problem, x: &[f64], y: &[f64]) -> Option<Self> {
        let cones: Vec<_> = problem.cones().collect();
        let (x, z) = ([x, &problem.slacks(x)].concat(), [&problem.reduced_costs(y), y].concat());
        let block = |(cone, range): (Cone, Range<usize>)| {
            let Decomposition { pairs, eigenvectors } = match range.is_empty() {
                true => Decomposition::empty(),
                false => cone.decompose(&x[range.clone()], &z[range.clone()])?,
            };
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
        const MOST_CANDIDATES: usize = 10;
        let pairs = self.blocks.iter().flat_map(|block| &block.pairs);
        let mut rest: Vec<(f64, f64)> = pairs
            .map(|&pair| (self.ratio(pair), pair.0 / self.typical_primal))
            .filter(|pair| pair.0 >= SURELY_ZERO)
            .collect();
        sort_by_number(&mut rest, |entry| entry.0);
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
            let span = if kept.is_empty() && cone.is_proper() {
                Span::Nothing
            } else if kept.len() == pairs.len() {
                Span::whole(*cone)
            } else {
                cone.span(kept, eigenvectors)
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
            sort_by_number(&mut before, |&value| value);
            let fell = |(after, before): (f64, f64)| after < (0.3 * before).max(10.0 * FACE_MARGIN);
            face.inner_cone().eigenvalues(&coordinates[span]).is_none_or(|mut after| {
                sort_by_number(&mut after, |&value| value);
                after.into_iter().zip(before).any(fell)
            })
        })
    }
}

/// One side of a pair this much larger than the other is not both of them vanishing.
const CLEAR_WIN: f64 = 1e4;

fn median(mut values: Vec<f64>) -> f64 {
    match values.len() {
        0 => 1.0,
        count => values.select_nth_unstable_by(count / 2, f64::total_cmp).1.clamp(1e-3, 1e3),
    }
}

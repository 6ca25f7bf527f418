//! Over-relaxed coordinate sweeps on unit vectors: the solver's hot path.
//!
//! With the others fixed, a node's best vector is the direction g of its neighbours' weighted sum.
//! It moves to `v + w (g - v)`, normalized; a w near 2 acts as momentum.

use std::ops::{Add, Div, Mul, Sub};

use linalg::parallel;
use linalg::simd::vectorized;
use nalgebra::DMatrix;
use prefetch_index::prefetch_index;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::links::Links;
use super::pages::Pages;
use crate::Result;

/// The lines per vector that have a kernel.
pub(super) const WIDTHS: [usize; 8] = [1, 2, 3, 4, 6, 8, 12, 16];

/// Vectors beyond this many bytes are not in cache, and are asked for some links ahead.
const CACHED_BYTES: usize = 2 << 20;
const LINKS_AHEAD: usize = 24;

pub(super) trait Real:
    bytemuck::Pod
    + Default
    + Send
    + Sync
    + PartialOrd
    + Into<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    fn of(value: f64) -> Self;
    fn sqrt(self) -> Self;
}

macro_rules! reals {
    ($($real:ty)*) => {$(
        impl Real for $real {
            #[inline(always)]
            fn of(value: f64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn sqrt(self) -> Self {
                <$real>::sqrt(self)
            }
        }
    )*};
}
reals!(f32 f64);

/// One cache line of a vector: 16 single or 8 double precision numbers.
type Line<T, const L: usize> = [T; L];

trait Lanes<T>: Copy {
    fn zero() -> Self;
    fn zip(self, other: Self, work: impl Fn(T, T) -> T) -> Self;
    /// The lanes of the dot product of two vectors.
    fn products(a: &[Self], b: &[Self]) -> Self;
    fn normalize(vector: &mut [Self]);
    fn sum(self) -> T;
}

impl<T: Real, const L: usize> Lanes<T> for Line<T, L> {
    #[inline(always)]
    fn zero() -> Self {
        [T::default(); L]
    }

    #[inline(always)]
    fn zip(mut self, other: Self, work: impl Fn(T, T) -> T) -> Self {
        for lane in 0..L {
            self[lane] = work(self[lane], other[lane]);
        }
        self
    }

    #[inline(always)]
    fn products(a: &[Self], b: &[Self]) -> Self {
        let mut sum = a[0].zip(b[0], T::mul);
        for k in 1..a.len() {
            sum = sum.zip(a[k].zip(b[k], T::mul), T::add);
        }
        sum
    }

    fn normalize(vector: &mut [Self]) {
        let length = Self::products(vector, vector).sum().sqrt();
        vector.iter_mut().flatten().for_each(|value| *value = *value / length);
    }

    #[inline(always)]
    fn sum(self) -> T {
        let mut fours = [T::default(); 4];
        for lanes in self.as_chunks::<4>().0 {
            for lane in 0..4 {
                fours[lane] = fours[lane] + lanes[lane];
            }
        }
        (fours[0] + fours[2]) + (fours[1] + fours[3])
    }
}

macro_rules! by_width {
    ($width:expr, $this:ident . $method:ident $arguments:tt) => {
        by_width!($width, $this.$method $arguments, 1 2 3 4 6 8 12)
    };
    ($width:expr, $this:ident . $method:ident $arguments:tt, $($case:literal)*) => {
        match $width {
            $($case => $this.$method::<$case> $arguments,)*
            _ => $this.$method::<16> $arguments,
        }
    };
}

/// A unit vector for each node, in `width` lines of L numbers.
pub(super) struct Vectors<'a, T, const L: usize> {
    links: &'a Links,
    pub width: usize,
    lines: Pages<T, L>,
    /// Each link's weight over its node's size, so that single precision suffices in any units.
    weights: Vec<T>,
    /// For each node, the sum over its links of the most that they can weigh.
    pub sizes: Vec<f64>,
}

impl<'a, T: Real, const L: usize> Vectors<'a, T, L> {
    pub fn new(links: &'a Links, sizes: Vec<f64>, width: usize) -> Result<Self> {
        let mut vectors = Self {
            links,
            width: 0,
            lines: Pages::new(1)?,
            weights: vec![T::default(); links.neighbours.len()],
            sizes,
        };
        vectors.widen(width, 1.0)?;
        Ok(vectors)
    }

    /// Adds coordinates, with random entries of about this `size` in all.
    pub fn widen(&mut self, width: usize, size: f64) -> Result<()> {
        let old = self.width;
        let reach = size * (3.0 / ((width - self.width) * L) as f64).sqrt();
        let mut rng = ChaCha8Rng::seed_from_u64(width as u64);
        let mut lines = Pages::new(width * self.links.order())?;
        for (node, vector) in lines.chunks_mut(width).enumerate() {
            vector[..old].copy_from_slice(&self.lines[node * old..][..old]);
            vector[old..]
                .as_flattened_mut()
                .fill_with(|| T::of(reach * f64::from(rng.random::<f32>() * 2.0 - 1.0)));
            Line::normalize(vector);
        }
        (self.width, self.lines) = (width, lines);
        Ok(())
    }

    /// Moves every vector a little, off a saddle point that the sweeps cannot leave.
    pub fn shake(&mut self, seed: u64) {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        for vector in self.lines.chunks_mut(self.width) {
            vector
                .iter_mut()
                .flatten()
                .for_each(|value| *value = *value + T::of(rng.random_range(-0.01..0.01)));
            Line::normalize(vector);
        }
    }

    pub fn set_cost(&mut self, cost: &[f64]) {
        const STRETCH: usize = 1 << 16;
        let (links, sizes) = (self.links, &self.sizes);
        parallel::map(self.weights.chunks_mut(STRETCH).enumerate(), |(number, weights)| {
            let (first, end) = (number * STRETCH, number * STRETCH + weights.len());
            let nodes = links.starts.partition_point(|&start| start <= first) - 1
                ..links.starts.partition_point(|&start| start < end);
            for node in nodes.filter(|&node| sizes[node] > 0.0) {
                let node_links = links.of(node);
                let inverse = 1.0 / sizes[node];
                for link in node_links.start.max(first)..node_links.end.min(end) {
                    if let Some(&later) = links.positions.get(link + 2 * LINKS_AHEAD) {
                        prefetch_index(cost, later as usize);
                    }
                    weights[link - first] = T::of(inverse * cost[links.positions[link] as usize]);
                }
            }
        });
    }

    /// Updates every node once. Returns the sum over nodes of their pull times `|g - v|²`.
    pub fn sweep(&mut self, relaxation: f64) -> f64 {
        by_width!(self.width, self.sweep_at(T::of(relaxation)))
    }

    /// Writes Y at the positions.
    pub fn write_entries(&self, entries: &mut [f64]) {
        const STRETCH: usize = 4096;
        let stretches = entries.chunks_mut(STRETCH).zip(self.links.ends.chunks(STRETCH));
        parallel::map(stretches, |(entries, ends)| {
            by_width!(self.width, self.write_entries_at(entries, ends))
        });
    }

    /// The vectors in double precision, a column for each node in its original order.
    pub fn to_matrix(&self) -> DMatrix<f64> {
        let mut matrix = DMatrix::zeros(self.width * L, self.links.order());
        let height = self.width * L;
        const STRETCH: usize = 4096;
        let stretches =
            matrix.as_mut_slice().chunks_mut(STRETCH * height).zip(self.links.places.chunks(STRETCH));
        parallel::map(stretches, |(columns, places)| {
            for (column, &place) in columns.chunks_mut(height).zip(places) {
                let values = self.lines[place as usize * self.width..][..self.width].as_flattened();
                column.iter_mut().zip(values).for_each(|(entry, &value)| *entry = value.into());
                let length = column.iter().map(|value| value * value).sum::<f64>().sqrt();
                column.iter_mut().for_each(|value| *value /= length);
            }
        });
        matrix
    }

    fn write_entries_at<const W: usize>(&self, entries: &mut [f64], ends: &[(u32, u32)]) {
        let rows = self.lines.as_chunks::<W>().0;
        let is_far = 64 * self.lines.len() > CACHED_BYTES;
        vectorized(
            #[inline(always)]
            || {
                for (k, (entry, &(i, j))) in entries.iter_mut().zip(ends).enumerate() {
                    if is_far && let Some(&(i, j)) = ends.get(k + LINKS_AHEAD / 2) {
                        for line in 0..W {
                            prefetch_index(rows.as_flattened(), i as usize * W + line);
                            prefetch_index(rows.as_flattened(), j as usize * W + line);
                        }
                    }
                    *entry = Line::products(&rows[i as usize], &rows[j as usize]).sum().into();
                }
            },
        );
    }

    fn sweep_at<const W: usize>(&mut self, relaxation: T) -> f64 {
        let is_far = 64 * self.lines.len() > CACHED_BYTES;
        let rows = self.lines.as_chunks_mut::<W>().0;
        let mut total = 0.0;
        for colour in &self.links.colours {
            let (before, rest) = rows.split_at_mut(colour.start);
            let (updated, after) = rest.split_at_mut(colour.len());
            let pass = Pass {
                links: self.links,
                weights: &self.weights,
                sizes: &self.sizes,
                before,
                after,
                end: colour.end,
                relaxation,
                is_far,
            };
            total += pass.run(updated, colour.start);
        }
        total
    }
}

/// The update of one colour, which reads the colours before and after it.
struct Pass<'a, T, const L: usize, const W: usize> {
    links: &'a Links,
    weights: &'a [T],
    sizes: &'a [f64],
    before: &'a [[Line<T, L>; W]],
    after: &'a [[Line<T, L>; W]],
    end: usize,
    relaxation: T,
    is_far: bool,
}

impl<T: Real, const L: usize, const W: usize> Pass<'_, T, L, W> {
    fn run(&self, updated: &mut [[Line<T, L>; W]], first: usize) -> f64 {
        /// Less work than this, in lines read, is not worth sharing.
        const GRAIN: usize = 6000;
        let work =
            W * (self.links.starts[first + updated.len()] - self.links.starts[first] + 6 * updated.len());
        if work > 2 * GRAIN && updated.len() > 1 {
            let (left, right) = updated.split_at_mut(updated.len() / 2);
            let middle = first + left.len();
            let (left, right) = parallel::join(|| self.run(left, first), || self.run(right, middle));
            return left + right;
        }
        vectorized(
            #[inline(always)]
            || self.update(updated, first),
        )
    }

    #[inline(always)]
    fn locate(&self, node: u32) -> (&[[Line<T, L>; W]], usize) {
        if (node as usize) < self.end {
            (self.before, node as usize)
        } else {
            (self.after, node as usize - self.end)
        }
    }

    #[inline(always)]
    fn update(&self, updated: &mut [[Line<T, L>; W]], first: usize) -> f64 {
        let one = T::of(1.0);
        let ahead = self.relaxation;
        let mut movement = 0.0;
        for (node, vector) in (first..).zip(updated) {
            let links = self.links.of(node);
            let mut pull = [Line::zero(); W];
            if self.is_far {
                for &later in self
                    .links
                    .neighbours
                    .get(links.start + LINKS_AHEAD..links.end + LINKS_AHEAD)
                    .unwrap_or_default()
                {
                    let (rows, index) = self.locate(later);
                    (0..W).for_each(|line| prefetch_index(rows.as_flattened(), index * W + line));
                }
            }
            for (&neighbour, &weight) in self.links.neighbours[links.clone()].iter().zip(&self.weights[links])
            {
                let (rows, index) = self.locate(neighbour);
                let other = &rows[index];
                for line in 0..W {
                    pull[line] = pull[line].zip(other[line], |sum, value| sum + weight * value);
                }
            }
            let strength = Line::products(&pull, &pull).sum().sqrt();
            if strength > T::of(1e-12) {
                let inverse = one / strength;
                for line in 0..W {
                    pull[line] = pull[line].zip(vector[line], |pull, value| pull * inverse - value);
                }
                // For unit g and v, |v + w (g - v)|² = 1 + w (w - 1) |g - v|².
                let distance = Line::products(&pull, &pull).sum();
                let shrink = one / (one + ahead * (ahead - one) * distance).sqrt();
                for line in 0..W {
                    vector[line] =
                        vector[line].zip(pull[line], |value, change| (value + ahead * change) * shrink);
                }
                movement += self.sizes[node] * (strength * distance).into();
            }
        }
        movement
    }
}

//! Finds L(x) and a constant R for which the slopes of a matrix parameter D add up to `L' D R + R' D' L`.
//!
//! The slope of entry (i, j) along one variable is then `l r' + r l'`, where l depends on i and the variable, and r
//! on j alone. One such matrix fixes its own l and r up to a swap, and those give all the others.

use std::collections::HashMap;
use std::f64::consts::FRAC_1_SQRT_2;

use linalg::{Mat, SparseRows, dense, packed, spectra};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use robust_sdp_conic::tolerances::{FACTOR_ERROR, NEGLIGIBLE_IN_FACTOR};

use crate::language::expr::Term;

/// The number of slopes among which the best one to split is sought.
const SAMPLES: usize = 12;

/// Which lines of the parameter go with the rows of L, and which with those of R.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Layout {
    size: (usize, usize),
    is_transposed: bool,
}

impl Layout {
    /// The one with the smaller L comes first, since L sets the size of the counterpart.
    pub fn both_ways(size: (usize, usize)) -> [Self; 2] {
        [size.0 > size.1, size.0 <= size.1].map(|is_transposed| Self { size, is_transposed })
    }

    /// The rows of L and of R.
    pub fn counts(self) -> (usize, usize) {
        if self.is_transposed { (self.size.1, self.size.0) } else { self.size }
    }

    /// The rows of L and of R that go with an entry.
    pub fn rows_of(self, entry: usize) -> (usize, usize) {
        let (row, column) = (entry % self.size.0, entry / self.size.0);
        if self.is_transposed { (column, row) } else { (row, column) }
    }
}

pub(super) struct Factors {
    pub layout: Layout,
    /// L, by rows, with no parameter.
    pub left: Vec<Term>,
    pub right: SparseRows,
}

impl Factors {
    /// From the `terms` of one parameter, whose entries are counted from 0.
    pub fn find(order: usize, terms: &[Term], layout: Layout) -> Option<Self> {
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let mut random = |count: usize| (0..count).map(|_| rng.random_range(-1.0..1.0)).collect::<Vec<f64>>();
        let mut keys: Vec<(u32, u32)> = terms
            .iter()
            .step_by(terms.len().div_ceil(SAMPLES).max(1))
            .map(|term| (term.parameter, term.variable))
            .collect();
        keys.sort_unstable();
        let is_sampled = |term: &Term| keys.binary_search(&(term.parameter, term.variable)).is_ok();
        let samples = slopes(terms, is_sampled);
        let probes = [random(order), random(order)];
        let splits =
            samples.chunk_by(is_same_slope).filter_map(|slope| Some((split(slope, &probes)?, slope[0])));
        let ((_, [first, second]), pivot) = splits.max_by(|a, b| a.0.0.total_cmp(&b.0.0))?;

        let (row, column) = layout.rows_of(pivot.parameter as usize);
        let rows_of = |term: &Term| layout.rows_of(term.parameter as usize);
        let with_right = slopes(terms, |term| rows_of(term).1 == column);
        let with_left = slopes(terms, |term| term.variable == pivot.variable && rows_of(term).0 == row);
        let weights = random(layout.size.0 * layout.size.1);
        let along = random(order);
        [[&first, &second], [&second, &first]].into_iter().find_map(|[l, r]| {
            let mut left = Vec::new();
            let mut rights = vec![Vec::new(); layout.counts().1];
            let l: Vec<f64> = l.iter().map(|value| value * dense::norm(r)).collect();
            let r = dense::unit(r.clone());
            for slope in with_right.chunk_by(is_same_slope) {
                let term = |(index, value)| Term {
                    variable: slope[0].variable,
                    ..Term::constant(rows_of(&slope[0]).0, index, value)
                };
                left.extend(partner(slope, &r).into_iter().map(term));
            }
            with_left
                .chunk_by(is_same_slope)
                .for_each(|slope| rights[rows_of(&slope[0]).1] = partner(slope, &l));
            let mut right = SparseRows::new();
            rights.into_iter().for_each(|row| right.push_row(row));
            Some(Self { layout, left, right }).filter(|factors| factors.reproduces(terms, &weights, &along))
        })
    }

    /// Compares both forms at one random point, parameter and vector. A polynomial that is not 0 is not 0 there.
    fn reproduces(&self, terms: &[Term], parameter: &[f64], along: &[f64]) -> bool {
        // Each variable gets a value at which its terms have a size near 1.
        let mut x = HashMap::new();
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for term in &self.left {
            let sample = x.entry(term.variable).or_insert_with(|| (rng.random_range(1.0..2.0), 0.0));
            sample.1 = term.coefficient.abs().max(sample.1);
        }
        let value = |term: &Term| {
            x.get(&term.variable).map_or(f64::NAN, |(value, unit)| term.coefficient * value / unit)
        };
        let (mut difference, mut sizes) = (vec![0.0; along.len()], vec![0.0; along.len()]);
        let mut add = |index: usize, value: f64| {
            difference[index] += value;
            sizes[index] += value.abs();
        };
        for same_entry in terms.chunk_by(|a, b| a.row == b.row) {
            let sum: f64 =
                same_entry.iter().map(|term| value(term) * parameter[term.parameter as usize]).sum();
            spread(same_entry[0].row, -sum, along, &mut add);
        }
        let (counts, mut left_image) = (self.layout.counts(), vec![0.0; self.layout.counts().0]);
        self.left
            .iter()
            .for_each(|term| left_image[term.row as usize] += value(term) * along[term.column as usize]);
        let right_image = self.right.multiply(along);
        let mut for_left = vec![0.0; counts.0];
        let mut for_right = vec![0.0; counts.1];
        for (entry, value) in parameter.iter().enumerate() {
            let (i, j) = self.layout.rows_of(entry);
            for_left[i] += value * right_image[j];
            for_right[j] += value * left_image[i];
        }
        self.left
            .iter()
            .for_each(|term| add(term.column as usize, value(term) * for_left[term.row as usize]));
        for (row, weight) in for_right.iter().enumerate() {
            self.right.row(row).for_each(|(index, value)| add(index, value * weight));
        }
        let allowed = FACTOR_ERROR * dense::max_abs(&sizes);
        difference.iter().all(|error| error.abs() <= allowed)
    }

    /// L at `x`, and R.
    pub fn at(&self, x: &[f64], order: usize) -> [Mat<f64>; 2] {
        let [mut left, mut right] =
            <[usize; 2]>::from(self.layout.counts()).map(|rows| Mat::zeros(rows, order));
        self.left.iter().for_each(|term| left[term.entry()] += term.at(x));
        for row in 0..right.nrows() {
            self.right.row(row).for_each(|(index, value)| right[(row, index)] = value);
        }
        [left, right]
    }
}

fn is_same_slope(a: &Term, b: &Term) -> bool {
    (a.parameter, a.variable) == (b.parameter, b.variable)
}

/// The wanted terms, with those of each slope side by side.
fn slopes(terms: &[Term], is_wanted: impl Fn(&Term) -> bool) -> Vec<Term> {
    let mut wanted: Vec<Term> = terms.iter().copied().filter(is_wanted).collect();
    wanted.sort_by_key(|term| (term.parameter, term.variable));
    wanted
}

/// Hands out the product of a `vector` with the symmetric matrix that has one packed `value`.
fn spread(position: u32, value: f64, vector: &[f64], add: &mut impl FnMut(usize, f64)) {
    let (i, j) = packed::position(position as usize);
    add(i, value * packed::inverse_weight(i, j) * vector[j]);
    if i != j {
        add(j, value * FRAC_1_SQRT_2 * vector[i]);
    }
}

fn times(slope: &[Term], vector: &[f64]) -> Vec<f64> {
    let mut image = vec![0.0; vector.len()];
    slope.iter().for_each(|term| {
        spread(term.row, term.coefficient, vector, &mut |index, value| image[index] += value)
    });
    image
}

/// l and r, from the positive and the negative eigenvalue of `l r' + r l'`. Also gives the smaller of those in size:
/// the nearer it is to 0, the fewer digits they have.
fn split(slope: &[Term], probes: &[Vec<f64>; 2]) -> Option<(f64, [Vec<f64>; 2])> {
    let [first, mut second] = probes.each_ref().map(|probe| dense::unit(times(slope, probe)));
    for _ in 0..2 {
        let share = dense::dot(&first, &second);
        dense::add_scaled(&mut second, -share, &first);
    }
    let basis = if dense::norm(&second) > NEGLIGIBLE_IN_FACTOR {
        vec![first, dense::unit(second)]
    } else {
        vec![first]
    };
    let images: Vec<Vec<f64>> = basis.iter().map(|vector| times(slope, vector)).collect();
    let inner = Mat::from_fn(basis.len(), basis.len(), |i, j| dense::dot(&basis[i], &images[j]));
    let (values, vectors) = spectra::eigen(inner.as_ref())?;
    let size = dense::max_abs(&values);
    let mut pair = [vec![0.0; probes[0].len()], vec![0.0; probes[0].len()]];
    for (k, value) in
        values.iter().enumerate().filter(|numbered| numbered.1.abs() > 0.1 * NEGLIGIBLE_IN_FACTOR * size)
    {
        for (i, vector) in basis.iter().enumerate() {
            let weight = (0.5 * value.abs()).sqrt() * vectors[(i, k)];
            dense::add_scaled(&mut pair[0], weight, vector);
            dense::add_scaled(&mut pair[1], weight * value.signum(), vector);
        }
    }
    let least = if basis.len() == 2 { values[1].min(-values[0]) } else { 0.0 };
    (least >= -NEGLIGIBLE_IN_FACTOR * size && size > 0.0)
        .then(|| (least.max(NEGLIGIBLE_IN_FACTOR * size), pair))
}

/// The nonzero entries of the vector that makes the `slope` together with a `known` one.
fn partner(slope: &[Term], known: &[f64]) -> Vec<(usize, f64)> {
    let mut image = times(slope, known);
    let square = dense::dot(known, known);
    let share = dense::dot(&image, known) / (2.0 * square);
    dense::add_scaled(&mut image, -share, known);
    let least = NEGLIGIBLE_IN_FACTOR * dense::max_abs(&image);
    image
        .into_iter()
        .enumerate()
        .filter(|numbered| numbered.1.abs() > least)
        .map(|(index, value)| (index, value / square))
        .collect()
}

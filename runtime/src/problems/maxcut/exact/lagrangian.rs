//! The augmented Lagrangian of the relaxation, as a smooth function of the low-rank factor.
//!
//! Each inequality, and the scenario, has its multiplier moved by a proximal step before it is priced. The gradient is
//! then that of the plain Lagrangian at the moved multipliers.

use linalg::Accum;

use super::barrier;
use super::cliques::Clique;
use super::scenario::Scenario;
use super::subgraph::{Affine, Subgraph, row};
use super::vectors::{Rows, add_scaled, dot};
use crate::problems::maxcut::risk::Risk;

/// How far the multiplier of a clique moves for each unit of violation, times the square of its size.
const CLIQUE_RATE: f32 = 0.5;

/// Any values of these that are not negative give a bound.
#[derive(Clone)]
pub(super) struct Multipliers {
    pub cliques: Vec<f32>,
    pub scenario: Scenario,
    pub requirements: Vec<f64>,
}

/// A product of two members of a clique: its place in X, and in the top bit its sign.
#[derive(Clone, Copy)]
struct Product(u32);

impl Product {
    const SIGN: u32 = 1 << 31;

    #[inline(always)]
    fn place(self) -> usize {
        (self.0 & !Self::SIGN) as usize
    }

    #[inline(always)]
    fn signed(self, value: f32) -> f32 {
        f32::from_bits(value.to_bits() ^ self.0 & Self::SIGN)
    }
}

pub(super) struct Lagrangian<'a> {
    subgraph: &'a Subgraph,
    risk: &'a Risk,
    /// Values, and the multipliers of cliques, are in this unit.
    unit: f64,
    pub barrier_weight: f32,
    /// How far a multiplier moves for each unit of violation: of each slope, and of each requirement.
    slope_rates: Vec<f64>,
    requirement_rates: Vec<f64>,
    /// For each clique: its number of products, its slack if they were all 0, and its rate.
    cliques: Vec<(usize, f32, f32)>,
    products: Vec<Product>,
    gram: Rows,
    /// The factor of each entry of X below the diagonal in the base.
    base: Rows,
    /// The same with all multipliers priced in, and mirrored.
    priced: Rows,
}

/// The function at one factor.
#[derive(Clone)]
pub(super) struct Evaluation {
    pub value: f64,
    /// The plain Lagrangian at the moved multipliers.
    pub estimate: f64,
    pub moved: Multipliers,
    pub slopes: Vec<f64>,
    /// Along the spheres.
    pub gradient: Rows,
    /// The part of the gradient that is along each vector: twice the multiplier of its unit length.
    pub radial: Vec<f32>,
}

#[inline(always)]
fn add_to(matrix: &mut Rows, factor: f64, affine: &Affine) {
    for &(i, j, value) in &affine.terms {
        matrix.entries[usize::from(i) * matrix.width + usize::from(j)] += (factor * value) as f32;
    }
}

impl<'a> Lagrangian<'a> {
    /// `unit` is about the length of a row of the weights.
    pub fn new(subgraph: &'a Subgraph, risk: &'a Risk, unit: f64) -> Self {
        let gram = Rows::zeros(subgraph.order, subgraph.order);
        let mut base = gram.clone();
        add_to(&mut base, 1.0 / unit, &subgraph.base);
        let rates = |all: &[Affine]| {
            all.iter().map(|affine| 0.5 * unit / affine.squared_length().max(1e-6 * unit * unit)).collect()
        };
        let (slope_rates, requirement_rates) = (rates(&subgraph.slopes), rates(&subgraph.requirements));
        Self {
            subgraph,
            risk,
            unit,
            barrier_weight: 0.0,
            slope_rates,
            requirement_rates,
            cliques: Vec::new(),
            products: Vec::new(),
            priced: gram.clone(),
            gram,
            base,
        }
    }

    pub fn set_cliques(&mut self, cliques: &[Clique]) {
        self.cliques.clear();
        self.products.clear();
        for members in cliques.iter().map(Clique::members) {
            let start = self.products.len();
            let mut slack = members.len() as f32 - 1.0;
            for (place, &a) in members.iter().enumerate() {
                for &b in &members[..place] {
                    match a == b {
                        true => slack += 2.0,
                        false => self.products.push(Product(
                            (row(a) * self.gram.width + row(b)) as u32 | u32::from(a ^ b) << 31,
                        )),
                    }
                }
            }
            self.cliques.push((
                self.products.len() - start,
                slack,
                CLIQUE_RATE / members.len().pow(2) as f32,
            ));
        }
    }

    /// X, at the factor that was evaluated last.
    pub fn gram(&self) -> &Rows {
        &self.gram
    }

    /// About the curvature along each vector, by which its steps are divided.
    #[inline(always)]
    pub fn curvatures(&self, at: &Evaluation) -> Vec<f32> {
        /// About what the cliques add.
        const FLOOR: f32 = 3.0;
        self.priced
            .iter()
            .zip(&at.radial)
            .map(|(row, radial)| dot(row, row).sqrt().max(*radial) + FLOOR)
            .collect()
    }

    /// Prices the scenario and the requirements in. Gives the constant term, and their proximal terms.
    #[inline(always)]
    fn price_scenario(&mut self, multipliers: &Multipliers, at: &mut Evaluation) -> (f64, f64) {
        let (Subgraph { base, slopes, requirements, .. }, gram) = (self.subgraph, &self.gram);
        let value = |affine: &Affine| {
            let term = |&(i, j, factor): &(u16, u16, f64)| {
                factor * f64::from(gram.entries[usize::from(i) * gram.width + usize::from(j)])
            };
            affine.constant + affine.terms.iter().map(term).sum::<f64>()
        };
        at.slopes = slopes.iter().map(value).collect();
        let (scenario, mut distance) = multipliers.scenario.step(self.risk, &at.slopes, &self.slope_rates);
        at.moved.requirements.clear();
        for ((requirement, old), rate) in
            requirements.iter().zip(&multipliers.requirements).zip(&self.requirement_rates)
        {
            let new = (old - rate * value(requirement)).max(0.0);
            distance += (new - old).powi(2) / (2.0 * rate);
            at.moved.requirements.push(new);
        }
        let mut constant = base.constant;
        let prices = scenario.values().into_iter().chain(at.moved.requirements.iter().copied());
        for (affine, price) in
            slopes.iter().chain(requirements).zip(prices).filter(|(_, price)| *price != 0.0)
        {
            add_to(&mut self.priced, price / self.unit, affine);
            constant += price * affine.constant;
        }
        at.moved.scenario = scenario;
        (constant, distance)
    }

    /// The same for the cliques.
    #[inline(always)]
    fn price_cliques(&mut self, multipliers: &[f32], moved: &mut Vec<f32>) -> (f64, f64) {
        let (gram, priced) = (&self.gram.entries[..], &mut self.priced.entries[..]);
        let mut rest = &self.products[..];
        let mut constant = 0.0;
        let mut distance = 0.0;
        moved.resize(multipliers.len(), 0.0);
        for ((&(count, signed_members, rate), &old), new) in self.cliques.iter().zip(multipliers).zip(moved) {
            let products;
            (products, rest) = rest.split_at(count);
            let slack = signed_members
                + 2.0 * products.iter().map(|product| product.signed(gram[product.place()])).sum::<f32>();
            *new = (old - rate * slack).max(0.0);
            distance += f64::from((*new - old) * (*new - old) / (2.0 * rate));
            constant += f64::from(*new) * f64::from(signed_members);
            let twice = 2.0 * *new;
            products.iter().for_each(|product| priced[product.place()] += product.signed(twice));
        }
        (constant, distance)
    }

    /// Overwrites `at`.
    #[inline(always)]
    pub fn evaluate(&mut self, vectors: &Rows, multipliers: &Multipliers, at: &mut Evaluation) {
        let order = self.subgraph.order;
        let width = self.priced.width;
        self.gram.multiply(Accum::Replace, vectors.view(), vectors.view().transpose(), 1.0);
        self.priced.entries.copy_from_slice(&self.base.entries);
        let (constant, distance) = self.price_scenario(multipliers, at);
        let (clique_constant, clique_distance) =
            self.price_cliques(&multipliers.cliques, &mut at.moved.cliques);
        for i in 1..order {
            let (above, from_row) = self.priced.entries.split_at_mut(i * width);
            above.chunks_exact_mut(width).zip(&*from_row).for_each(|(row, &entry)| row[i] = entry);
        }
        let weight: f64 = self
            .priced
            .iter()
            .zip(self.gram.iter())
            .map(|(priced, gram)| 0.5 * f64::from(dot(priced, gram)))
            .sum();
        at.gradient.multiply(Accum::Replace, self.priced.view().subcols(0, order), vectors.view(), 1.0);
        let barrier = barrier::add_gradient(vectors, self.barrier_weight, &mut at.gradient);
        for ((gradient, vector), radial) in at.gradient.iter_mut().zip(vectors.iter()).zip(&mut at.radial) {
            *radial = dot(gradient, vector);
            add_scaled(gradient, -*radial, vector);
        }
        at.estimate = constant + self.unit * (weight + clique_constant);
        at.value = (at.estimate + distance) / self.unit + clique_distance + barrier;
    }
}

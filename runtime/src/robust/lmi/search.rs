//! The scenarios in which an uncertain matrix has its least eigenvalue, at a given point.

use std::borrow::Cow;

use linalg::{Mat, SparseRows, dense, packed, sort_by_number, spectra};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use robust_sdp_conic::solvers::Request;
use robust_sdp_conic::tolerances::EIGENVALUE_TIE;

use super::exhaust::Verdict;
use super::{Reformulation, UncertainLmi, exhaust, petersen};
use crate::language::expr::Term;
use crate::robust::uncertainty::{PartialScenario, Uncertainty, lookup};
use crate::robust::vertices::Vertices;
use crate::{Error, Result};

/// A local search starts from this many eigenvectors at the centre, and from as many random vectors.
const STARTS: usize = 4;
const MOST_STEPS: usize = 30;

/// A scenario, with the least eigenvalue there.
pub(crate) struct Candidate {
    pub scenario: PartialScenario,
    pub least: f64,
    /// The size of the terms that this eigenvalue is made of.
    pub size: f64,
    /// What the scenario adds to the packed matrix.
    pub shifts: Vec<f64>,
    vector: Vec<f64>,
}

/// The matrix at one point, as a function of the parameters alone.
pub(crate) struct ScenarioSearch<'a> {
    lmi: &'a UncertainLmi,
    uncertainty: &'a Uncertainty,
    request: &'a Request,
    x: Cow<'a, [f64]>,
    certain: Vec<f64>,
    /// A packed matrix for each parameter in use.
    slopes: SparseRows,
}

impl<'a> ScenarioSearch<'a> {
    /// `own` is the certain part at `x`, and the `terms` are those that the `lmi` was found from.
    pub fn new(
        (lmi, terms): (&'a UncertainLmi, &[Term]),
        (certain, x): (Vec<f64>, Cow<'a, [f64]>),
        uncertainty: &'a Uncertainty,
        request: &'a Request,
    ) -> Self {
        let mut by_entry = SparseRows::new();
        let mut rest = terms;
        for row in 0..certain.len() {
            let entry;
            (entry, rest) = rest.split_at(rest.partition_point(|term| term.row as usize == row));
            by_entry.push_row(entry.chunk_by(|a, b| a.parameter == b.parameter).map(|slope| {
                (lmi.position(slope[0].parameter as usize), slope.iter().map(|term| term.at(&x)).sum())
            }));
        }
        Self { slopes: by_entry.transposed(lmi.parameters.len(), 1.0), lmi, uncertainty, request, x, certain }
    }

    /// Some low scenarios, lowest first, and whether it is proved that none is below both that one and `level`.
    pub fn lowest(&self, level: f64) -> Result<(Vec<Candidate>, bool)> {
        match (self.lmi.reformulation, &self.lmi.vertices) {
            (Reformulation::Exact, Some(vertices)) => Ok((vec![self.lowest_of_few(vertices)?], true)),
            (Reformulation::ScenarioGeneration, _) => self.lowest_with_effort(level),
            _ => Ok((self.local_minima()?, false)),
        }
    }

    /// The same, with a try at a proof however many vertices there are.
    pub fn lowest_with_effort(&self, level: f64) -> Result<(Vec<Candidate>, bool)> {
        let vertices = self.lmi.vertices.as_ref().filter(|_| !self.lmi.has_balls());
        let Some(vertices) = vertices.filter(|_| self.lmi.reformulation != Reformulation::Exact) else {
            return self.lowest(level);
        };
        let mut found = self.local_minima()?;
        let mut work = exhaust::MOST_WORK;
        loop {
            // Each diagonal entry is raised by a share of its own terms, and a little where it has none.
            let mut raised = self.certain.clone();
            let sizes = self.sizes(&found[0].scenario);
            for index in (0..self.lmi.order).map(|i| packed::index(i, i)) {
                let size = sizes[index].max(1e-4 * dense::max_abs(&sizes)).max(f64::MIN_POSITIVE.sqrt());
                raised[index] += EIGENVALUE_TIE * size - found[0].least.min(level);
            }
            let values = match exhaust::search(&raised, &self.slopes, vertices, &mut work, self.request)? {
                Verdict::Indefinite(values) => values,
                verdict => return Ok((found, matches!(verdict, Verdict::Definite))),
            };
            let lower = self.descend(self.at(self.named(&values))?)?;
            if lower.least >= found[0].least {
                return Ok((found, false));
            }
            found.insert(0, lower);
        }
    }

    /// A scenario that is as low, and that gives all entries of each set other than a box.
    pub fn completed(&self, candidate: &Candidate) -> Result<PartialScenario> {
        self.uncertainty.partial_maximizer(&self.adverse_slopes(&candidate.vector), self.request)
    }

    /// The lowest of these `scenarios`.
    pub fn lowest_among(
        &self,
        scenarios: impl Iterator<Item = Result<PartialScenario>>,
    ) -> Result<Candidate> {
        let mut lowest: Option<Candidate> = None;
        for scenario in scenarios {
            self.request.proceed()?;
            let next = self.at(scenario?)?;
            lowest = lowest.filter(|lowest| lowest.least <= next.least).or(Some(next));
        }
        lowest.ok_or_else(not_finite)
    }

    /// At each vertex in turn, with the worst of the one ball if there is one.
    fn lowest_of_few(&self, vertices: &Vertices) -> Result<Candidate> {
        let mut values = self.center();
        let scenario = |number: usize| {
            vertices.write(number, &mut values);
            let mut scenario = self.named(&values);
            for ball in &self.lmi.balls {
                let matrix = self.matrix(&self.shifts(&scenario));
                let factors = ball.factors.at(&self.x, self.lmi.order);
                let along = petersen::weakest_direction(&matrix, &factors, ball.round.radius())
                    .ok_or_else(not_finite)?;
                let in_ball = |entry: &(usize, f64)| ball.block.entries.contains(&entry.0);
                let adverse_slopes: PartialScenario =
                    self.adverse_slopes(&along).into_iter().filter(in_ball).collect();
                scenario.retain(|entry| !in_ball(entry));
                scenario.extend(self.uncertainty.partial_maximizer(&adverse_slopes, self.request)?);
                sort_by_number(&mut scenario, |entry| entry.0 as f64);
            }
            Ok(scenario)
        };
        let lowest = self.lowest_among((0..vertices.count() as usize).map(scenario))?;
        if self.lmi.has_balls() { self.descend(lowest) } else { Ok(lowest) }
    }

    /// Distinct ends of local searches, lowest first. There is at least one.
    pub fn local_minima(&self) -> Result<Vec<Candidate>> {
        let order = self.lmi.order;
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let matrix = self.matrix(&self.shifts(&self.named(&self.center())));
        let (_, vectors) = spectra::eigen(matrix.as_ref()).ok_or_else(not_finite)?;
        let eigenvectors = (0..order.min(STARTS)).map(|k| vectors.col_as_slice(k).to_vec());
        let random = (0..STARTS).map(|_| (0..order).map(|_| rng.random_range(-1.0..1.0)).collect());
        let mut found = Vec::new();
        for along in eigenvectors.chain(random) {
            found.push(self.descend(self.worst_along(&along)?)?);
        }
        sort_by_number(&mut found, |candidate| candidate.least);
        found.dedup_by(|next, kept| next.scenario == kept.scenario);
        Ok(found)
    }

    /// The weakest direction and the scenario that hurts it most, in turn.
    fn descend(&self, mut lowest: Candidate) -> Result<Candidate> {
        for _ in 0..MOST_STEPS {
            self.request.proceed()?;
            let next = self.worst_along(&lowest.vector)?;
            if next.least >= lowest.least - 1e-3 * EIGENVALUE_TIE * lowest.size {
                break;
            }
            lowest = next;
        }
        Ok(lowest)
    }

    fn worst_along(&self, vector: &[f64]) -> Result<Candidate> {
        self.at(self.uncertainty.partial_maximizer(&self.adverse_slopes(vector), self.request)?)
    }

    /// How much each parameter takes from the matrix along a `vector`.
    fn adverse_slopes(&self, vector: &[f64]) -> PartialScenario {
        self.named(&self.slopes.multiply(&square(vector)).iter().map(|gain| -gain).collect::<Vec<_>>())
    }

    fn at(&self, scenario: PartialScenario) -> Result<Candidate> {
        let shifts = self.shifts(&scenario);
        let (values, vectors) = spectra::eigen(self.matrix(&shifts).as_ref()).ok_or_else(not_finite)?;
        let vector = vectors.col_as_slice(0).to_vec();
        let size =
            square(&vector).iter().zip(self.sizes(&scenario)).map(|(share, size)| share.abs() * size).sum();
        Ok(Candidate { scenario, least: values[0], size, shifts, vector })
    }

    fn center(&self) -> Vec<f64> {
        self.lmi.parameters.iter().map(|&parameter| self.uncertainty.center()[parameter]).collect()
    }

    fn named(&self, values: &[f64]) -> PartialScenario {
        self.lmi.parameters.iter().copied().zip(values.iter().copied()).collect()
    }

    fn values(&self, scenario: &PartialScenario) -> Vec<f64> {
        self.lmi.parameters.iter().map(|&parameter| lookup(scenario, parameter)).collect()
    }

    fn shifts(&self, scenario: &PartialScenario) -> Vec<f64> {
        let mut shifts = vec![0.0; self.certain.len()];
        self.slopes.add_transposed_product(&mut shifts, 1.0, &self.values(scenario));
        shifts
    }

    /// The sum of the sizes of each packed entry's terms.
    fn sizes(&self, scenario: &PartialScenario) -> Vec<f64> {
        let mut sizes: Vec<f64> = self.certain.iter().map(|value| value.abs()).collect();
        for (position, value) in self.values(scenario).into_iter().enumerate() {
            self.slopes.row(position).for_each(|(index, slope)| sizes[index] += (slope * value).abs());
        }
        sizes
    }

    fn matrix(&self, shifts: &[f64]) -> Mat<f64> {
        let sum: Vec<f64> = self.certain.iter().zip(shifts).map(|(certain, shift)| certain + shift).collect();
        packed::unpack(&sum, self.lmi.order)
    }
}

/// The packed `v v'`.
fn square(vector: &[f64]) -> Vec<f64> {
    let entries = (0..vector.len()).flat_map(|j| (0..=j).map(move |i| (i, j)));
    entries.map(|(i, j)| vector[i] * vector[j] * packed::weight(i, j)).collect()
}

fn not_finite() -> Error {
    Error::numerical("an uncertain matrix has no eigenvalues at this point: its entries overflow")
}

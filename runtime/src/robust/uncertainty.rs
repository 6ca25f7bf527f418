//! All the parameters of a model: a product of independent sets.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use linalg::dense;
use robust_sdp_conic::problem::Problem;
use robust_sdp_conic::solvers::Request;
use robust_sdp_conic::tolerances::{INTERIOR_MARGIN, NEARLY_IN_SET};

use crate::sets::{UncertaintySet, Vetted, double_description};
use crate::{Error, Result, Shape, sets};

/// The values of some parameters, in rising order of those. The others do not matter.
pub(crate) type PartialScenario = Vec<(usize, f64)>;

pub(crate) fn lookup(scenario: &PartialScenario, parameter: usize) -> f64 {
    scenario[scenario.partition_point(|entry| entry.0 < parameter)].1
}

#[derive(Clone, Default)]
pub(crate) struct Uncertainty {
    blocks: Vec<ParameterBlock>,
    center: Vec<f64>,
    nominal: Vec<f64>,
    nominal_is_on_boundary: bool,
}

/// One declared parameter with its set.
#[derive(Clone)]
pub(crate) struct ParameterBlock {
    pub entries: Range<usize>,
    pub shape: Shape,
    pub set: Arc<Vetted>,
    /// All its variables are free, and its inequalities can all hold strictly. Auxiliary variables
    /// may follow the parameter's entries.
    pub description: Arc<Problem>,
    /// The positions of those among the auxiliary variables of all sets.
    pub auxiliaries: Range<usize>,
    /// The ends of each entry, if the set is a box.
    pub ranges: Option<Arc<[(f64, f64)]>>,
    /// The [bounding ranges](Self::bounding_range) that have been found, by entry.
    known_ranges: Arc<Mutex<HashMap<usize, (f64, f64)>>>,
    known_vertices: Arc<OnceLock<Option<Vec<Vec<f64>>>>>,
}

impl ParameterBlock {
    /// The least and the largest value of an entry over the set.
    pub fn bounding_range(&self, entry: usize) -> Result<(f64, f64)> {
        let known = || self.known_ranges.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(range) =
            self.ranges.as_ref().map(|ranges| ranges[entry]).or_else(|| known().get(&entry).copied())
        {
            return Ok(range);
        }
        let range = sets::extent(self.entries.len(), entry, |slopes| self.set.maximizer(self.shape, slopes))?;
        known().insert(entry, range);
        Ok(range)
    }

    /// Points whose hull is the projection on some `entries`, if the set is a polytope with few enough.
    pub fn vertices(&self, entries: &[usize]) -> Option<Vec<Vec<f64>>> {
        let center = || self.set.center(self.shape).ok();
        let pick = |all: &Vec<f64>| entries.iter().map(|&entry| all[entry]).collect::<Vec<f64>>();
        let whole = || {
            self.set
                .vertices(self.shape)
                .or_else(|| double_description::vertices(&self.description, &center()?))
        };
        match self.known_vertices.get_or_init(whole) {
            Some(vertices) => Some(vertices.iter().map(pick).collect()),
            None if self.description.is_curved() || entries.len() == self.entries.len() => None,
            None => double_description::vertices(
                &self.set.checked_projection(self.shape, entries)?,
                &pick(&center()?),
            ),
        }
    }

    /// How far a `parameter` of a box can go below and above the `origin`.
    pub(super) fn distance_to_bounds(&self, parameter: usize, origin: &[f64]) -> [f64; 2] {
        let range = self.ranges.as_ref().map(|ranges| ranges[parameter - self.entries.start]);
        range.map_or([0.0; 2], |(lower, upper)| [origin[parameter] - lower, upper - origin[parameter]])
    }

    /// Its values that make their product with `slopes` largest.
    pub fn maximizer(&self, slopes: &[f64], request: &Request) -> Result<Vec<f64>> {
        sets::limited_by(request, || self.set.maximizer(self.shape, slopes))
    }

    /// How far `scenario` is outside the set with this `center`, relative to the set's width.
    fn excess(&self, scenario: &[f64], center: &[f64]) -> Result<f64> {
        // Far from 0 a scenario on the boundary can be written only to within its rounding.
        let drawn_in = |(value, center): (&f64, &f64)| {
            let rounding = 4.0 * f64::EPSILON * value.abs();
            center.clamp(value - rounding, value + rounding)
        };
        let scenario: Vec<f64> = scenario.iter().zip(center).map(drawn_in).collect();
        let Some(ranges) = &self.ranges else { return self.set.excess(&self.description, center, &scenario) };
        let excess = |(&(lower, upper), &value): (&(f64, f64), &f64)| {
            // An entry that is pinned has no width, and at 0 no size either.
            let pinned = if upper == 0.0 { dense::max_abs(&scenario) } else { 1e-3 * upper.abs() };
            (lower - value).max(value - upper) / if lower == upper { pinned } else { upper - lower }
        };
        Ok(ranges.iter().zip(&scenario).map(excess).fold(0.0, f64::max))
    }
}

impl Uncertainty {
    pub fn count(&self) -> usize {
        self.center.len()
    }

    pub fn count_with_auxiliaries(&self) -> usize {
        self.count() + self.blocks.last().map_or(0, |last| last.auxiliaries.end)
    }

    pub fn blocks(&self) -> &[ParameterBlock] {
        &self.blocks
    }

    pub fn block_of(&self, parameter: usize) -> &ParameterBlock {
        &self.blocks[self.blocks.partition_point(|block| block.entries.end <= parameter)]
    }

    /// Splits items that are in the order of their parameters into those of each declared parameter.
    pub fn by_block<'a, T>(
        &'a self,
        mut items: &'a [T],
        parameter: impl Fn(&T) -> usize,
    ) -> impl Iterator<Item = (&'a ParameterBlock, &'a [T])> {
        std::iter::from_fn(move || {
            let first = parameter(items.first()?);
            let block = self.block_of(first);
            let (in_block, rest) =
                items.split_at(items.partition_point(|item| parameter(item) < block.entries.end));
            items = rest;
            Some((block, in_block))
        })
    }

    /// The ends of every parameter, if all sets are boxes.
    pub fn ranges(&self) -> Option<Vec<(f64, f64)>> {
        self.blocks
            .iter()
            .map(|block| block.ranges.as_deref())
            .collect::<Option<Vec<_>>>()
            .map(|ranges| ranges.concat())
    }

    /// A scenario in the relative interior.
    pub fn center(&self) -> &[f64] {
        &self.center
    }

    /// The point that the counterpart counts deviations from. Counted from its centre, the worst
    /// case of `p x` with p in [0, 2] would be `x - x`, which loses digits when x or the set is large.
    pub fn origin(&self) -> Vec<f64> {
        /// The most by which centring a set may inflate the constant of one of its rows.
        const INFLATION: f64 = 1e4;
        let mut origin = Vec::with_capacity(self.count());
        for ParameterBlock { entries, description, ranges, set, .. } in &self.blocks {
            if let Some(ranges) = ranges {
                origin.extend(ranges.iter().map(|&(lower, upper)| 0.0_f64.clamp(lower, upper)));
                continue;
            }
            let mut center = set.short_point_near(&self.center[entries.clone()]);
            center.resize(description.variable_count(), 0.0);
            let mut margins = description.slacks(&center).into_iter().zip(&description.offset);
            if margins.any(|(margin, offset)| margin.abs() > INFLATION * offset.abs().max(1.0)) {
                center.fill(0.0);
            }
            origin.extend(&center[..entries.len()]);
        }
        origin
    }

    pub fn nominal(&self) -> &[f64] {
        &self.nominal
    }

    /// The scenarios to be best in, in order. The last is in the relative interior, which is what
    /// makes the result Pareto optimal.
    pub fn preferences(&self) -> Vec<&[f64]> {
        if self.nominal_is_on_boundary { vec![&self.nominal, &self.center] } else { vec![&self.nominal] }
    }

    pub fn add(&mut self, shape: Shape, set: Arc<dyn UncertaintySet>) -> Result<()> {
        let (set, description, center) = Vetted::new(set, shape)?;
        let entries = self.count()..self.count() + shape.count();
        let first = entries.start;
        let nominal = set.own_nominal(shape)?.filter(|nominal| *nominal != center);
        let is_trusted = set.is_regular();
        let first_auxiliary = self.count_with_auxiliaries() - self.count();
        self.center.extend(&center);
        self.nominal.extend(nominal.as_ref().filter(|_| is_trusted).unwrap_or(&center));
        self.blocks.push(ParameterBlock {
            auxiliaries: first_auxiliary..first_auxiliary + description.variable_count() - entries.len(),
            entries,
            shape,
            ranges: set.ranges(shape).map(Into::into),
            set: Arc::new(set),
            description: Arc::new(description),
            known_ranges: Arc::default(),
            known_vertices: Arc::default(),
        });
        match nominal {
            // To count it as on the boundary is safe, and spares two solves.
            Some(_) if is_trusted => self.nominal_is_on_boundary = true,
            Some(nominal) => self.set_nominal(first, &nominal)?,
            None => {}
        }
        Ok(())
    }

    /// Sets the nominal scenario of the parameter whose entries start at `first`.
    pub fn set_nominal(&mut self, first: usize, scenario: &[f64]) -> Result<()> {
        let Some(block) = self.blocks.iter().find(|block| block.entries == (first..first + scenario.len()))
        else {
            return Ok(());
        };
        let center = &self.center[block.entries.clone()];
        if block.excess(scenario, center)? > NEARLY_IN_SET {
            return Err(Error::invalid("the nominal scenario lies outside the uncertainty set"));
        }
        let beyond: Vec<f64> = scenario
            .iter()
            .zip(center)
            .map(|(value, center)| value + INTERIOR_MARGIN * (value - center))
            .collect();
        // A distance from a solve is never exactly 0. Doubt counts as the boundary, which is safe.
        let step =
            INTERIOR_MARGIN * scenario.iter().zip(center).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        let noise = match !block.auxiliaries.is_empty() {
            true => 1e-7 * step / dense::max_abs(&beyond).max(step),
            false => 0.0,
        };
        self.nominal_is_on_boundary |= step > 0.0 && block.excess(&beyond, center)? > noise;
        self.nominal[block.entries.clone()].copy_from_slice(scenario);
        Ok(())
    }

    /// Whether `scenario` is in the set, to the accuracy of a solver. Auxiliary variables that follow it may
    /// show that without a solve.
    pub fn nearly_contains(&self, scenario: &[f64], request: &Request) -> bool {
        self.blocks.iter().all(|block| {
            let witness = scenario[self.count()..]
                .get(block.auxiliaries.clone())
                .filter(|auxiliary| !auxiliary.is_empty());
            let [scenario, center] = [scenario, &self.center].map(|all| &all[block.entries.clone()]);
            let is_small = |excess: Result<f64>| excess.is_ok_and(|excess| excess <= request.tolerance());
            witness.is_some_and(|auxiliary| {
                is_small(block.set.excess(&block.description, center, &[scenario, auxiliary].concat()))
            }) || is_small(sets::limited_by(request, || block.excess(scenario, center)))
        })
    }

    /// A scenario p that makes `slopes' p` largest.
    pub fn maximizer(&self, slopes: &[f64], request: &Request) -> Result<Vec<f64>> {
        let mut scenario = Vec::with_capacity(slopes.len());
        for block in &self.blocks {
            let block_slopes = &slopes[block.entries.clone()];
            // Every scenario ties, so a set that needs a solve is spared it.
            if !block.set.is_regular() && block_slopes.iter().all(|&slope| slope == 0.0) {
                scenario.extend(&self.center[block.entries.clone()]);
            } else {
                scenario.extend(block.maximizer(block_slopes, request)?);
            }
        }
        Ok(scenario)
    }

    /// Where a sparse linear function is largest. A box costs only the entries in use, and any other set is given whole.
    pub fn partial_maximizer(&self, slopes: &[(usize, f64)], request: &Request) -> Result<PartialScenario> {
        let mut scenario = Vec::new();
        for (block, slopes) in self.by_block(slopes, |slope| slope.0) {
            let first = block.entries.start;
            if let Some(ranges) = &block.ranges {
                let end = |&(parameter, slope): &(usize, f64)| {
                    (parameter, sets::within(ranges[parameter - first], slope.signum()))
                };
                scenario.extend(slopes.iter().map(end));
            } else {
                let mut all = vec![0.0; block.entries.len()];
                slopes.iter().for_each(|&(parameter, slope)| all[parameter - first] = slope);
                scenario.extend(block.entries.clone().zip(block.maximizer(&all, request)?));
            }
        }
        Ok(scenario)
    }

    /// Whether `constant + slopes' p` is never negative, but for the error of a solve over the set.
    pub fn keeps_nonnegative(&self, constant: f64, slopes: &[(usize, f64)]) -> Result<bool> {
        let is_plain = |&(parameter, slope): &(usize, f64)| {
            slope >= 0.0 && self.block_of(parameter).set.is_nonnegative()
        };
        if constant >= 0.0 && slopes.iter().all(is_plain) {
            return Ok(true);
        }
        let adverse_slopes: PartialScenario =
            slopes.iter().map(|&(parameter, slope)| (parameter, -slope)).collect();
        let lowest = self.partial_maximizer(&adverse_slopes, &Request::unlimited())?;
        let mut least = constant;
        for &(parameter, slope) in slopes {
            let value = lookup(&lowest, parameter);
            let is_exact = self.block_of(parameter).set.is_regular();
            let error =
                if is_exact { 0.0 } else { NEARLY_IN_SET * (slope * (value - self.center[parameter])).abs() };
            least += slope * value + error;
        }
        Ok(least >= 0.0)
    }
}

//! Deals a problem out to the two functions of the splitting, and maps an iterate back.
//!
//! An iterate has an entry for each variable, and one for each row that needs the linear system.
//! Two kinds of row do not: the trace of a matrix, and rows on a variable that no other row holds.

use super::cones::Cones;
use super::coupling::Coupling;
use super::intervals::{Eliminated, Interval};
use super::semidefinite::{Semidefinite, Trace};
use super::separable::Separable;
use crate::Result;
use crate::conic::{Cone, ConicProblem, SparseRows, cone_ranges, dense, packed};
use crate::solvers::Request;

/// The scale of an equality, and of a free variable. The linear system then all but settles each by itself.
const EMPHASIS: f64 = 100.0;

pub(super) struct Form<'a> {
    problem: &'a ConicProblem,
    eliminated: Eliminated,
    /// For each entry of the iterate, the problem's variable or row, and what 1 is worth there.
    variables: Vec<(u32, f64)>,
    rows: Vec<(u32, f64)>,
    /// For each trace: its block among the semidefinite ones, its row, and that row over the trace.
    traces: Vec<(usize, usize, f64)>,
    pub cones: Cones,
    separable: Separable,
    coupling: Coupling,
    /// About the size of a solution over that of its reduced costs.
    pub first_step: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// Its multiplier is known.
    Constant,
    Trace,
    Separable,
    Coupled,
}

impl<'a> Form<'a> {
    pub fn new(problem: &'a ConicProblem, request: &Request) -> Result<Self> {
        let mut eliminated = Eliminated::new(problem);
        let (mut roles, mut scales) =
            (initial_roles(problem, &eliminated), vec![1.0; problem.variable_count()]);
        let trace_rows = take_traces(problem, &eliminated, &mut roles, &mut scales);
        take_separable_rows(problem, &eliminated, &mut roles);
        let row_scales = balance(problem, &eliminated, &roles, &mut scales);

        let kept = (0..problem.variable_count()).filter(|&variable| !eliminated.is_eliminated[variable]);
        let variables: Vec<(u32, f64)> = kept.map(|variable| (variable as u32, scales[variable])).collect();
        let mut places = vec![0; problem.variable_count()];
        variables.iter().enumerate().for_each(|(place, own)| places[own.0 as usize] = place);
        let mut separable =
            Separable::new(variables.iter().map(|&(j, scale)| eliminated.cost[j as usize] * scale).collect());
        let (mut cones, mut traces) = (Cones::default(), Vec::new());
        for (cone, range) in cone_ranges(&problem.variable_cones).filter(|block| !block.1.is_empty()) {
            if cone.is_linear() {
                let kept = range.filter(|&j| !eliminated.is_eliminated[j] && !matches!(cone, Cone::Free(_)));
                cones.linear.extend(kept.map(|j| (places[j] as u32, Interval::of(cone))));
                continue;
            }
            let trace = trace_rows.iter().find(|own| own.0 == range.start).map(|&(first, row)| {
                let weight = eliminated.matrix.row_slices(row).1[0] * scales[first];
                traces.push((cones.semidefinite.len(), row, weight));
                Trace {
                    value: -eliminated.offset[row] / weight,
                    multipliers: eliminated.intervals[row].times(weight),
                }
            });
            cones.add_curved(cone, places[range.start], trace);
        }

        let (mut matrix, mut offset, mut rows) = (SparseRows::new(), Vec::new(), Vec::new());
        for (cone, range) in cone_ranges(&problem.constraint_cones).filter(|block| !block.1.is_empty()) {
            if !cone.is_linear() {
                cones.add_curved(cone, variables.len() + rows.len(), None);
            }
            for row in range {
                let (multipliers, unit) = (eliminated.intervals[row], row_scales[row]);
                let entries =
                    eliminated.matrix.row(row).map(|(j, value)| (places[j], value * scales[j] / unit));
                match roles[row] {
                    Role::Constant | Role::Trace => {}
                    Role::Separable => entries.for_each(|(place, value)| {
                        separable.add(row, place, value, -eliminated.offset[row] / value, multipliers)
                    }),
                    Role::Coupled => {
                        let place = (variables.len() + rows.len()) as u32;
                        cones.linear.extend(cone.is_linear().then(|| (place, multipliers.times(unit))));
                        matrix.push_row(entries);
                        offset.push(eliminated.offset[row] / unit);
                        rows.push((row as u32, unit));
                    }
                }
            }
        }
        let coupling = Coupling::new(&matrix, &offset, variables.len(), request)?;
        let first_step = first_step(problem, &eliminated);
        eliminated.matrix = SparseRows::new();
        Ok(Self { problem, eliminated, variables, rows, traces, cones, separable, coupling, first_step })
    }

    pub fn length(&self) -> usize {
        self.variables.len() + self.rows.len()
    }

    /// The second proximal map, in place.
    pub fn apply_linear(&mut self, point: &mut [f64], step: f64) {
        let (x, z) = point.split_at_mut(self.variables.len());
        self.separable.apply(x, step);
        self.coupling.project(x, z);
    }

    /// The problem's variables and multipliers, at an `iterate` that the cones have just mapped to `projected`.
    pub fn recover(&self, iterate: &[f64], projected: &[f64], step: f64) -> [Vec<f64>; 2] {
        let (problem, count) = (self.problem, self.variables.len());
        let mut x = vec![0.0; problem.variable_count()];
        self.variables.iter().zip(projected).for_each(|(&(j, scale), value)| x[j as usize] = scale * value);
        self.eliminated.restore_point(problem, &mut x);

        let mut y: Vec<f64> = self.eliminated.intervals.iter().map(|interval| interval.clamp(0.0)).collect();
        for (&(row, unit), (before, after)) in
            self.rows.iter().zip(iterate[count..].iter().zip(&projected[count..]))
        {
            y[row as usize] = self.eliminated.intervals[row as usize].clamp((after - before) / (step * unit));
        }
        for &(block, row, weight) in &self.traces {
            y[row] = -self.cones.semidefinite[block].1.level / (step * weight);
        }
        let reflected: Vec<f64> =
            iterate[..count].iter().zip(projected).map(|(before, after)| 2.0 * after - before).collect();
        self.separable.write_multipliers(&reflected, step, &self.eliminated.intervals, &mut y);
        self.eliminated.restore_multipliers(&mut y);
        [x, y]
    }

    /// The two parts of the iterate that stands for `x` and `y`. It is the first plus the step times the second.
    pub fn embed(&self, [x, y]: [&[f64]; 2]) -> [Vec<f64>; 2] {
        let mut beside_traces = y.to_vec();
        self.traces.iter().for_each(|&(_, row, _)| beside_traces[row] = 0.0);
        let reduced = self.problem.reduced_costs(&beside_traces);
        let slacks = self.eliminated.row_values(self.problem, x);
        let variables =
            self.variables.iter().map(|&(j, scale)| (x[j as usize] / scale, -reduced[j as usize] * scale));
        let rows =
            self.rows.iter().map(|&(row, unit)| (slacks[row as usize] / unit, -y[row as usize] * unit));
        let (primal, dual) = variables.chain(rows).unzip();
        [primal, dual]
    }
}

impl Cones {
    fn add_curved(&mut self, cone: Cone, first: usize, trace: Option<Trace>) {
        let range = first..first + cone.dimension();
        match cone {
            Cone::Psd(order) => self.semidefinite.push((range, Semidefinite::new(order, trace))),
            _ => self.second_order.push(range),
        }
    }
}

fn initial_roles(problem: &ConicProblem, eliminated: &Eliminated) -> Vec<Role> {
    let mut roles = vec![Role::Coupled; problem.row_count()];
    for row in linear_rows(problem) {
        let Interval { lower, upper } = eliminated.intervals[row];
        if lower == upper {
            roles[row] = Role::Constant;
        }
    }
    roles
}

fn linear_rows(problem: &ConicProblem) -> impl Iterator<Item = usize> + '_ {
    cone_ranges(&problem.constraint_cones).filter(|block| block.0.is_linear()).flat_map(|block| block.1)
}

/// For each matrix variable with a row that weighs its whole diagonal, its first entry and that row. A
/// diagonal congruence, written to `scales`, makes the weights equal.
fn take_traces(
    problem: &ConicProblem,
    eliminated: &Eliminated,
    roles: &mut [Role],
    scales: &mut [f64],
) -> Vec<(usize, usize)> {
    /// More unequal weights are units that the matrix needs.
    const SPREAD: f64 = 1e3;
    let blocks: Vec<_> =
        cone_ranges(&problem.variable_cones).filter(|block| matches!(block.0, Cone::Psd(2..))).collect();
    let (mut traces, mut is_taken) = (Vec::new(), vec![false; blocks.len()]);
    for row in linear_rows(problem) {
        let (columns @ [first, _, ..], weights) = eliminated.matrix.row_slices(row) else { continue };
        let Ok(block) = blocks.binary_search_by_key(&(*first as usize), |block| block.1.start) else {
            continue;
        };
        let (cone, range) = &blocks[block];
        let largest = dense::max_abs(weights);
        if !is_taken[block]
            && cone.diagonal().map(|entry| (range.start + entry) as u32).eq(columns.iter().copied())
            && weights
                .iter()
                .all(|weight| weight * eliminated.offset[row] < 0.0 && SPREAD * weight.abs() >= largest)
        {
            let roots: Vec<f64> = weights.iter().map(|weight| (largest / weight.abs()).sqrt()).collect();
            for j in 0..roots.len() {
                (0..=j).for_each(|i| scales[range.start + packed::index(i, j)] = roots[i] * roots[j]);
            }
            (roles[row], is_taken[block]) = (Role::Trace, true);
            traces.push((range.start, row));
        }
    }
    traces
}

/// Marks the linear rows of each variable that stands alone in all its rows, if they have one kink.
fn take_separable_rows(problem: &ConicProblem, eliminated: &Eliminated, roles: &mut [Role]) {
    let (mut kinks, mut is_coupled) =
        (vec![f64::NAN; problem.variable_count()], vec![false; problem.variable_count()]);
    for (cone, rows) in cone_ranges(&problem.constraint_cones) {
        for row in rows.filter(|&row| roles[row] == Role::Coupled) {
            match eliminated.matrix.row_slices(row) {
                (&[variable], &[value]) if cone.is_linear() => {
                    let kink = -eliminated.offset[row] / value;
                    let other = std::mem::replace(&mut kinks[variable as usize], kink);
                    is_coupled[variable as usize] |= !other.is_nan() && other != kink;
                }
                (variables, _) => variables.iter().for_each(|&variable| is_coupled[variable as usize] = true),
            }
        }
    }
    for (row, role) in roles.iter_mut().enumerate().filter(|own| *own.1 == Role::Coupled) {
        if matches!(eliminated.matrix.row_slices(row).0, &[variable] if !is_coupled[variable as usize]) {
            *role = Role::Separable;
        }
    }
}

/// Gives the coupled rows the length 1, and the columns of linear variables too. Returns the rows' units.
fn balance(problem: &ConicProblem, eliminated: &Eliminated, roles: &[Role], scales: &mut [f64]) -> Vec<f64> {
    const PASSES: usize = 3;
    let coupled = || (0..roles.len()).filter(|&row| roles[row] == Role::Coupled);
    let linear = || cone_ranges(&problem.variable_cones).filter(|block| block.0.is_linear());
    let mut units = vec![1.0; roles.len()];
    for pass in 1..=PASSES {
        for (cone, rows) in cone_ranges(&problem.constraint_cones) {
            let square = |row: usize| {
                eliminated.matrix.row(row).map(|(j, value)| (value * scales[j]).powi(2)).sum::<f64>()
            };
            let length = |square: f64| if square > 0.0 { square.sqrt() } else { 1.0 };
            if cone.is_linear() {
                rows.filter(|&row| roles[row] == Role::Coupled)
                    .for_each(|row| units[row] = length(square(row)));
            } else {
                let used = rows.clone().filter(|&row| eliminated.matrix.row(row).len() > 0).count().max(1);
                units[rows.clone()].fill(length(rows.map(square).sum::<f64>() / used as f64));
            }
        }
        if pass < PASSES {
            let mut squares = vec![0.0; scales.len()];
            for row in coupled() {
                eliminated.matrix.row(row).for_each(|(j, value)| squares[j] += (value / units[row]).powi(2));
            }
            let held = linear().flat_map(|block| block.1).filter(|&j| squares[j] > 0.0);
            held.for_each(|j| scales[j] = 1.0 / squares[j].sqrt());
        }
    }
    let free = linear().filter(|block| matches!(block.0, Cone::Free(_))).flat_map(|block| block.1);
    free.for_each(|j| scales[j] *= EMPHASIS);
    let equalities =
        linear_rows(problem).filter(|&row| eliminated.intervals[row] == Interval::of(Cone::Zero(1)));
    equalities.filter(|&row| roles[row] == Role::Coupled).for_each(|row| units[row] /= EMPHASIS);
    units
}

/// It errs on the long side, where the first projections have a low rank.
fn first_step(problem: &ConicProblem, eliminated: &Eliminated) -> f64 {
    let distance = |row: usize| {
        let length = dense::norm(eliminated.matrix.row_slices(row).1);
        if length > 0.0 { eliminated.offset[row] / length } else { 0.0 }
    };
    let primal = dense::norm(&(0..problem.row_count()).map(distance).collect::<Vec<_>>());
    let costs = eliminated.cost.iter().zip(&eliminated.is_eliminated).filter(|own| !own.1);
    // The cost spreads over all eigenvalues, and the solution over few.
    let step = (problem.largest_order().max(1) as f64).sqrt() * primal
        / dense::norm(&costs.map(|own| *own.0).collect::<Vec<_>>());
    if step.is_normal() { 3.0 * step } else { 1.0 }
}

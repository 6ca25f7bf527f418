//! Deals a problem out to the two functions of the splitting, and maps an iterate back.
//!
//! An iterate has an entry for each variable, and one for each coupled row.

use linalg::{SparseRows, dense};

use super::cones::Cones;
use super::coupling::Coupling;
use super::intervals::{Eliminated, Interval};
use super::roles::{Role, Roles};
use super::semidefinite::{Semidefinite, Trace};
use super::separable::Separable;
use crate::Result;
use crate::cones::{Cone, cone_ranges};
use crate::problem::Problem;
use crate::solvers::Request;

pub(super) struct Form<'a> {
    problem: &'a Problem,
    eliminated: Eliminated,
    /// For each entry of the iterate, the problem's variable or row, and what 1 is worth there.
    variables: Vec<(u32, f64)>,
    rows: Vec<(u32, f64)>,
    /// For each trace: its block among the semidefinite ones, its row, and that row over the trace.
    traces: Vec<(usize, usize, f64)>,
    limit: Option<usize>,
    pub cones: Cones,
    separable: Separable,
    coupling: Coupling,
    /// About the size of a solution over that of its reduced costs.
    pub first_step: f64,
}

impl<'a> Form<'a> {
    pub fn new(problem: &'a Problem, request: &Request) -> Result<Self> {
        let Roles { mut eliminated, roles, trace_rows, limit, scales, row_scales } = Roles::new(problem);
        let kept = (0..problem.variable_count()).filter(|&variable| !eliminated.is_eliminated[variable]);
        let variables: Vec<(u32, f64)> = kept.map(|variable| (variable as u32, scales[variable])).collect();
        let mut places = vec![0; problem.variable_count()];
        variables.iter().enumerate().for_each(|(place, keyed)| places[keyed.0 as usize] = place);
        let mut separable =
            Separable::new(variables.iter().map(|&(j, scale)| eliminated.cost[j as usize] * scale).collect());
        if let Some(row) = limit {
            let cost = problem.cost();
            let constant = eliminated.constant();
            separable.limit(
                variables.iter().map(|&(j, scale)| cost[j as usize] * scale).collect(),
                problem.offset[row] - constant,
            );
        }
        let mut cones = Cones::default();
        let mut traces = Vec::new();
        for (cone, range) in cone_ranges(&problem.variable_cones).filter(|block| !block.1.is_empty()) {
            if cone.is_linear() {
                let kept = range.filter(|&j| !eliminated.is_eliminated[j] && !matches!(cone, Cone::Free(_)));
                cones.linear.extend(kept.map(|j| (places[j] as u32, Interval::of(cone))));
                continue;
            }
            let trace = trace_rows.iter().find(|keyed| keyed.0 == range.start).map(|&(first, row)| {
                let weight = eliminated.matrix.row_slices(row).1[0] * scales[first];
                traces.push((cones.semidefinite.len(), row, weight));
                Trace {
                    value: -eliminated.offset[row] / weight,
                    multipliers: eliminated.intervals[row].times(weight),
                }
            });
            cones.add_curved(cone, places[range.start], trace);
        }

        let mut matrix = SparseRows::new();
        let mut offset = Vec::new();
        let mut rows = Vec::new();
        for (cone, range) in cone_ranges(&problem.constraint_cones).filter(|block| !block.1.is_empty()) {
            if !cone.is_linear() {
                cones.add_curved(cone, variables.len() + rows.len(), None);
            }
            for row in range {
                let multipliers = eliminated.intervals[row];
                let unit = row_scales[row];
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
        let first_step = first_step(problem, &eliminated, separable.objective());
        eliminated.matrix = SparseRows::new();
        Ok(Self {
            problem,
            eliminated,
            variables,
            rows,
            traces,
            limit,
            cones,
            separable,
            coupling,
            first_step,
        })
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
        let problem = self.problem;
        let count = self.variables.len();
        let mut x = vec![0.0; problem.variable_count()];
        self.variables.iter().zip(projected).for_each(|(&(j, scale), value)| x[j as usize] = scale * value);
        self.eliminated.restore_point(problem, &mut x);

        // Under a limit the intervals are per unit of its multiplier, and so at first are all multipliers.
        let price = self.separable.price();
        let mut y: Vec<f64> = self.eliminated.intervals.iter().map(|interval| interval.clamp(0.0)).collect();
        for (&(row, unit), (before, after)) in
            self.rows.iter().zip(iterate[count..].iter().zip(&projected[count..]))
        {
            y[row as usize] =
                self.eliminated.intervals[row as usize].clamp((after - before) / (step * unit * price));
        }
        for &(block, row, weight) in &self.traces {
            y[row] = -self.cones.semidefinite[block].1.level / (step * weight * price);
        }
        let reflected: Vec<f64> =
            iterate[..count].iter().zip(projected).map(|(before, after)| 2.0 * after - before).collect();
        self.separable.write_multipliers(reflected, step, &self.eliminated.intervals, &mut y);
        self.eliminated.restore_multipliers(&mut y);
        if let Some(row) = self.limit {
            y[row] = 1.0;
            y.iter_mut().for_each(|multiplier| *multiplier *= price);
        }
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
        match cone.matrix_order() {
            Some(order) => self.semidefinite.push((range, Semidefinite::new(order, trace))),
            None => self.vectors.push((cone, range)),
        }
    }
}

/// It errs on the long side, where the first projections have a low rank.
fn first_step(problem: &Problem, eliminated: &Eliminated, cost: &[f64]) -> f64 {
    let distance = |row: usize| {
        let length = dense::norm(eliminated.matrix.row_slices(row).1);
        if length > 0.0 { eliminated.offset[row] / length } else { 0.0 }
    };
    let primal = dense::norm(&(0..problem.row_count()).map(distance).collect::<Vec<_>>());
    // The cost spreads over all eigenvalues, and the solution over few.
    let step = (problem.largest_order().max(1) as f64).sqrt() * primal / dense::norm(cost);
    if step.is_normal() { 3.0 * step } else { 1.0 }
}

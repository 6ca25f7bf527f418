//! Which part of the splitting takes each row, and in what units.
//!
//! The fewer rows are coupled, the fewer iterations it takes. So a row goes into a proximal map wherever
//! that map stays exact and cheap.

use linalg::{dense, packed};

use super::intervals::{Eliminated, Interval};
use crate::cones::{Cone, cone_ranges};
use crate::problem::Problem;

/// The scale of an equality, and of a free variable. The linear system then all but settles each by itself.
const EMPHASIS: f64 = 100.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// Its multiplier is known, or it is the limit.
    Constant,
    /// The trace of a matrix, which the projection on its cone keeps.
    Trace,
    /// It is on one variable, which no coupled row holds.
    Separable,
    /// It needs the linear system.
    Coupled,
}

pub(super) struct Roles {
    pub eliminated: Eliminated,
    pub roles: Vec<Role>,
    /// The first entry of each matrix that has a trace, and that row.
    pub trace_rows: Vec<(usize, usize)>,
    /// A row that limits a separable function, such as `sum(abs(X))` or a worst case. That function is then
    /// the cost of `eliminated`.
    pub limit: Option<usize>,
    /// What 1 of each variable and of each coupled row is worth in the problem.
    pub scales: Vec<f64>,
    pub row_scales: Vec<f64>,
}

impl Roles {
    pub fn new(problem: &Problem) -> Self {
        let inequalities =
            cone_ranges(&problem.constraint_cones).filter(|block| matches!(block.0, Cone::Nonneg(_)));
        let length = |row: &usize| problem.matrix.row(*row).len();
        let longest = inequalities
            .flat_map(|block| block.1)
            .max_by_key(length)
            .filter(|row| 4 * length(row) > problem.variable_count());
        let limited = longest
            .map(|row| Self::with_limit(problem, Some(row)))
            .filter(|roles| roles.is_limit_separable(problem));
        limited.unwrap_or_else(|| Self::with_limit(problem, None))
    }

    fn with_limit(problem: &Problem, limit: Option<usize>) -> Self {
        let eliminated = Eliminated::new(problem, limit);
        let mut roles = initial_roles(problem, &eliminated);
        let mut scales = vec![1.0; problem.variable_count()];
        let trace_rows = take_traces(problem, &eliminated, &mut roles, &mut scales);
        take_separable_rows(problem, &eliminated, &mut roles);
        let row_scales = balance(problem, &eliminated, &roles, &mut scales);
        Self { eliminated, roles, trace_rows, limit, scales, row_scales }
    }

    /// Whether this row bounds a separable piecewise-linear function, such as sum(abs(X)) <= k.
    fn is_limit_separable(&self, problem: &Problem) -> bool {
        let Eliminated { cost, is_eliminated, matrix, intervals, .. } = &self.eliminated;
        let is_priced =
            |row: usize| [intervals[row].lower, intervals[row].upper].iter().any(|end| end.is_normal());
        let is_sound = |(row, role): (usize, &Role)| match role {
            Role::Constant | Role::Separable => true,
            Role::Trace => !is_priced(row),
            Role::Coupled => !is_priced(row) && matrix.row(row).all(|entry| cost[entry.0] == 0.0),
        };
        (0..self.roles.len()).any(|row| self.roles[row] == Role::Separable && is_priced(row))
            && self.roles.iter().enumerate().all(is_sound)
            && problem
                .objective
                .iter()
                .zip(is_eliminated)
                .all(|(&cost, is_eliminated)| cost == 0.0 || !is_eliminated)
    }
}

fn initial_roles(problem: &Problem, eliminated: &Eliminated) -> Vec<Role> {
    let mut roles = vec![Role::Coupled; problem.row_count()];
    for row in linear_rows(problem) {
        let Interval { lower, upper } = eliminated.intervals[row];
        if lower == upper {
            roles[row] = Role::Constant;
        }
    }
    roles
}

fn linear_rows(problem: &Problem) -> impl Iterator<Item = usize> + '_ {
    cone_ranges(&problem.constraint_cones).filter(|block| block.0.is_linear()).flat_map(|block| block.1)
}

/// For each matrix variable with a row that weighs its whole diagonal, its first entry and that row. A
/// diagonal congruence, written to `scales`, makes the weights equal.
fn take_traces(
    problem: &Problem,
    eliminated: &Eliminated,
    roles: &mut [Role],
    scales: &mut [f64],
) -> Vec<(usize, usize)> {
    let blocks: Vec<_> =
        cone_ranges(&problem.variable_cones).filter(|block| matches!(block.0, Cone::Psd(2..))).collect();
    let mut traces = Vec::new();
    let mut is_taken = vec![false; blocks.len()];
    for row in linear_rows(problem) {
        let (columns @ [first, _, ..], weights) = eliminated.matrix.row_slices(row) else { continue };
        let Ok(block) = blocks.binary_search_by_key(&(*first as usize), |block| block.1.start) else {
            continue;
        };
        let (cone, range) = &blocks[block];
        let largest = dense::max_abs(weights);
        if !is_taken[block]
            && cone.diagonal().map(|entry| (range.start + entry) as u32).eq(columns.iter().copied())
            && weights.iter().all(|weight| weight * eliminated.offset[row] < 0.0)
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
fn take_separable_rows(problem: &Problem, eliminated: &Eliminated, roles: &mut [Role]) {
    let mut kinks = vec![f64::NAN; problem.variable_count()];
    let mut is_coupled = vec![false; problem.variable_count()];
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
    for (row, role) in roles.iter_mut().enumerate().filter(|numbered| *numbered.1 == Role::Coupled) {
        if matches!(eliminated.matrix.row_slices(row).0, &[variable] if !is_coupled[variable as usize]) {
            *role = Role::Separable;
        }
    }
}

/// Gives the coupled rows the length 1, and the columns of linear variables too. Returns the rows' units.
fn balance(problem: &Problem, eliminated: &Eliminated, roles: &[Role], scales: &mut [f64]) -> Vec<f64> {
    const PASSES: usize = 3;
    let coupled = || (0..roles.len()).filter(|&row| roles[row] == Role::Coupled);
    let linear = || cone_ranges(&problem.variable_cones).filter(|block| block.0.is_linear());
    let mut scaling = vec![1.0; roles.len()];
    for pass in 1..=PASSES {
        for (cone, rows) in cone_ranges(&problem.constraint_cones) {
            let square = |row: usize| {
                eliminated.matrix.row(row).map(|(j, value)| (value * scales[j]).powi(2)).sum::<f64>()
            };
            let length = |square: f64| if square > 0.0 { square.sqrt() } else { 1.0 };
            if cone.is_linear() {
                rows.filter(|&row| roles[row] == Role::Coupled)
                    .for_each(|row| scaling[row] = length(square(row)));
            } else {
                let used = rows.clone().filter(|&row| eliminated.matrix.row(row).len() > 0).count().max(1);
                scaling[rows.clone()].fill(length(rows.map(square).sum::<f64>() / used as f64));
            }
        }
        if pass < PASSES {
            let mut squares = vec![0.0; scales.len()];
            for row in coupled() {
                eliminated
                    .matrix
                    .row(row)
                    .for_each(|(j, value)| squares[j] += (value / scaling[row]).powi(2));
            }
            let held = linear().flat_map(|block| block.1).filter(|&j| squares[j] > 0.0);
            held.for_each(|j| scales[j] = 1.0 / squares[j].sqrt());
        }
    }
    let free = linear().filter(|block| matches!(block.0, Cone::Free(_))).flat_map(|block| block.1);
    free.for_each(|j| scales[j] *= EMPHASIS);
    let equalities =
        linear_rows(problem).filter(|&row| eliminated.intervals[row] == Interval::of(Cone::Zero(1)));
    equalities.filter(|&row| roles[row] == Role::Coupled).for_each(|row| scaling[row] /= EMPHASIS);
    scaling
}

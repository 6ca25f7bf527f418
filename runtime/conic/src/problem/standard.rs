//! The standard pair: minimize `c'x` with `A x = b` and x in the cones, and its dual, maximize
//! `b'y` with `z = c - A'y` in the dual cones.
//!
//! A problem can play either side. A matrix variable with few equalities is best as the primal,
//! and a large matrix inequality in few variables as the dual, since both make A short.

use std::borrow::Cow;

use linalg::{SparseRows, sort_by_number};

use super::Problem;
use crate::cones::{Cone, cone_ranges, push_cone};

pub(crate) struct StandardForm {
    pub cones: Vec<Cone>,
    pub c: Vec<f64>,
    pub a: SparseRows,
    pub b: Vec<f64>,
    /// Whether the original's variables are on the dual side.
    pub is_dualized: bool,
    /// The variables of the side that plays the primal come first in x; slacks follow.
    variable_count: usize,
    /// What became of each row of that side.
    roles: Vec<Role>,
    substitutions: Vec<Substitution>,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Equality,
    /// An equality, with the next slack.
    Slack,
    /// Its slack replaces the one free variable in it.
    Substituted,
    Unconstrained,
}

/// `slack = coefficient * variable + offset`, solved for the variable.
struct Substitution {
    variable: usize,
    slack: usize,
    coefficient: f64,
    offset: f64,
}

impl StandardForm {
    /// The numbers of rows of A and of free variables, and whether `problem` is best dualized.
    pub fn plan(problem: &Problem) -> (usize, usize, bool) {
        let count = |cones: &[Cone], kind: fn(&Cone) -> bool| {
            cones.iter().filter(|cone| kind(cone)).map(|cone| cone.dimension()).sum::<usize>()
        };
        let is_free = |cone: &Cone| matches!(cone, Cone::Free(_));
        let is_zero = |cone: &Cone| matches!(cone, Cone::Zero(_));
        let substituted = roles(problem).iter().filter(|&&role| role == Role::Substituted).count();
        let primal_rows = problem.row_count() - count(&problem.constraint_cones, is_free) - substituted;
        let primal_free = count(&problem.variable_cones, is_free) - substituted;
        let dual_rows = problem.variable_count() - count(&problem.variable_cones, is_zero);
        let dual_free = count(&problem.constraint_cones, is_zero);
        if dual_rows + dual_free < primal_rows + primal_free {
            (dual_rows, dual_free, true)
        } else {
            (primal_rows, primal_free, false)
        }
    }

    pub fn new(problem: &Problem) -> Self {
        let is_dualized = Self::plan(problem).2;
        let side = if is_dualized { Cow::Owned(problem.dual()) } else { Cow::Borrowed(problem) };
        let roles = roles(&side);
        let variable_count = side.variable_count();
        let mut substitutions = Vec::new();
        let slack_rows =
            (0..roles.len()).filter(|&row| matches!(roles[row], Role::Slack | Role::Substituted));
        for (row, slack) in
            slack_rows.zip(variable_count..).filter(|&(row, _)| roles[row] == Role::Substituted)
        {
            let substitution = |(variable, coefficient)| Substitution {
                variable,
                slack,
                coefficient,
                offset: side.offset[row],
            };
            substitutions.extend(side.matrix.row(row).map(substitution));
        }
        sort_by_number(&mut substitutions, |substitution| substitution.variable as f64);
        let find = |variable: usize| {
            substitutions.binary_search_by_key(&variable, |s| s.variable).ok().map(|k| &substitutions[k])
        };

        let mut cones = Vec::new();
        for (cone, range) in cone_ranges(&side.variable_cones) {
            if let Cone::Free(_) = cone {
                range.for_each(|j| {
                    push_cone(&mut cones, if find(j).is_some() { Cone::Zero(1) } else { Cone::Free(1) })
                });
            } else {
                push_cone(&mut cones, simplest(cone));
            }
        }
        let has_slacks = |cone: &&Cone| !matches!(cone, Cone::Zero(_) | Cone::Free(_));
        side.constraint_cones
            .iter()
            .filter(has_slacks)
            .for_each(|&cone| push_cone(&mut cones, simplest(cone)));

        let mut a = SparseRows::new();
        let mut b = Vec::new();
        let mut next_slack = variable_count;
        for (row, &role) in roles.iter().enumerate() {
            if matches!(role, Role::Equality | Role::Slack) {
                let mut right = -side.offset[row];
                let entries = side.matrix.row(row).map(|(column, value)| match find(column) {
                    Some(s) => {
                        right += value * s.offset / s.coefficient;
                        (s.slack, value / s.coefficient)
                    }
                    None => (column, value),
                });
                a.push_row(entries.chain((role == Role::Slack).then_some((next_slack, -1.0))));
                b.push(right);
            }
            next_slack += usize::from(matches!(role, Role::Slack | Role::Substituted));
        }
        let mut form = Self { cones, c: Vec::new(), a, b, is_dualized, variable_count, roles, substitutions };
        form.c = form.cost_on_x(side.cost());
        form
    }

    /// Frees A, unless mapping a solution back needs it.
    pub fn release_rows(&mut self) {
        if self.substitutions.is_empty() {
            self.a = SparseRows::new();
        }
    }

    /// `c - A'y`.
    pub fn reduced_costs(&self, y: &[f64]) -> Vec<f64> {
        let mut z = self.c.clone();
        self.a.add_transposed_product(&mut z, -1.0, y);
        z
    }

    /// The standard (x, y) for the original's variables and multipliers.
    pub fn embed(&self, problem: &Problem, variables: &[f64], multipliers: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let (primal, slacks, dual) = match self.is_dualized {
            true => (multipliers, problem.reduced_costs(multipliers), variables),
            false => (variables, problem.slacks(variables), multipliers),
        };
        let mut x = primal.to_vec();
        let mut y = Vec::new();
        self.substitutions.iter().for_each(|substitution| x[substitution.variable] = 0.0);
        for (row, role) in self.roles.iter().enumerate() {
            x.extend(matches!(role, Role::Slack | Role::Substituted).then(|| slacks[row]));
            y.extend(matches!(role, Role::Equality | Role::Slack).then(|| dual[row]));
        }
        (x, y)
    }

    /// The original's variables and multipliers for a standard (x, y).
    pub fn recover(&self, x: Vec<f64>, y: &[f64]) -> (Vec<f64>, Vec<f64>) {
        self.map_back(x, y, 1.0)
    }

    /// As `recover`, for directions: constant terms are left out.
    pub fn recover_ray(&self, x: Vec<f64>, y: &[f64]) -> (Vec<f64>, Vec<f64>) {
        self.map_back(x, y, 0.0)
    }

    /// For each entry of x, the entry of the original that it is or, if dualized, is dual to. The
    /// original's variables are counted first, and then its rows.
    pub fn sources(&self) -> Vec<usize> {
        let rows = self.roles.len();
        let variables = self.variable_count;
        let slacks = (0..rows).filter(|&row| matches!(self.roles[row], Role::Slack | Role::Substituted));
        match self.is_dualized {
            true => (rows..rows + variables).chain(slacks).collect(),
            false => (0..variables).chain(slacks.map(|row| variables + row)).collect(),
        }
    }

    fn cost_on_x(&self, mut cost: Vec<f64>) -> Vec<f64> {
        cost.resize(super::total_dimension(&self.cones), 0.0);
        for s in &self.substitutions {
            cost[s.slack] = std::mem::take(&mut cost[s.variable]) / s.coefficient;
        }
        cost
    }

    fn map_back(&self, mut x: Vec<f64>, y: &[f64], constants: f64) -> (Vec<f64>, Vec<f64>) {
        let mut z = Vec::new();
        if !self.substitutions.is_empty() {
            z.extend(self.c.iter().map(|cost| constants * cost));
            self.a.add_transposed_product(&mut z, -1.0, y);
        }
        for s in &self.substitutions {
            x[s.variable] = (x[s.slack] - constants * s.offset) / s.coefficient;
        }
        x.truncate(self.variable_count);
        let multiplier = |(role, row, slack): (Role, usize, usize)| match role {
            Role::Equality | Role::Slack => y[row],
            Role::Substituted => z[slack],
            Role::Unconstrained => 0.0,
        };
        let multipliers = self.positions().map(multiplier).collect();
        if self.is_dualized { (multipliers, x) } else { (x, multipliers) }
    }

    /// Each role, with its row of A and its slack's column where it has them.
    fn positions(&self) -> impl Iterator<Item = (Role, usize, usize)> + '_ {
        self.roles.iter().scan((0, self.variable_count), |(row, slack), &role| {
            let position = (role, *row, *slack);
            *row += usize::from(matches!(role, Role::Equality | Role::Slack));
            *slack += usize::from(matches!(role, Role::Slack | Role::Substituted));
            Some(position)
        })
    }
}

/// A curved cone with one entry is a half-line.
fn simplest(cone: Cone) -> Cone {
    if matches!(cone, Cone::Psd(1) | Cone::SecondOrder(1)) { Cone::Nonneg(1) } else { cone }
}

fn roles(problem: &Problem) -> Vec<Role> {
    /// A bound further out than this would cost the variable too many digits as an origin.
    const FARTHEST_ORIGIN: f64 = 1e3;
    let mut is_open: Vec<bool> = cone_ranges(&problem.variable_cones)
        .flat_map(|(cone, range)| range.map(move |_| matches!(cone, Cone::Free(_))))
        .collect();
    let mut roles = vec![Role::Slack; problem.row_count()];
    // Curved cones first: they save the most rows. Their rows are substituted one by one, too.
    let (linear, curved): (Vec<_>, Vec<_>) =
        cone_ranges(&problem.constraint_cones).partition(|(cone, _)| cone.is_linear());
    for (cone, range) in curved.into_iter().chain(linear) {
        for row in range {
            roles[row] = match problem.matrix.row_slices(row) {
                _ if matches!(cone, Cone::Zero(_)) => Role::Equality,
                _ if matches!(cone, Cone::Free(_)) => Role::Unconstrained,
                (&[column], &[value])
                    if problem.offset[row].abs().max(1.0) <= FARTHEST_ORIGIN * value.abs()
                        && std::mem::take(&mut is_open[column as usize]) =>
                {
                    Role::Substituted
                }
                _ => Role::Slack,
            };
        }
    }
    roles
}

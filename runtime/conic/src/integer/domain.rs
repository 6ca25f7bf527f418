//! A range for each variable, and how the inequalities narrow it.

use std::collections::VecDeque;

use linalg::SparseRows;

use super::form::Form;
use crate::cones::Cone;
use crate::problem::Problem;
use crate::tolerances::{INTEGER_ROW, ROUNDING};

/// The least and the largest value of a variable.
pub(super) type Bounds = (f64, f64);

/// It holds every point of a node that has whole integers.
#[derive(Clone)]
pub(super) struct Domain {
    pub bounds: Vec<Bounds>,
    /// The bounds that were replaced, in order.
    trail: Vec<(usize, Bounds)>,
}

/// The largest value of an affine function over some bounds.
pub(super) struct Extreme {
    /// Without the terms that have no limit.
    pub finite: f64,
    pub unlimited: usize,
    /// The sum of the sizes of the terms.
    pub terms: f64,
    least_factor: f64,
    /// The variable with the largest term, and the two sums without that. Taking it out again would lose digits.
    largest: usize,
    others: (f64, f64),
}

impl Extreme {
    pub fn new(entries: impl Iterator<Item = (usize, f64)>, constant: f64, bounds: &[Bounds]) -> Self {
        let mut unlimited = 0;
        let mut least_factor = f64::INFINITY;
        let mut largest = (usize::MAX, 0.0_f64);
        let mut others = (constant, constant.abs());
        for (variable, factor) in entries {
            let mut term = factor * if factor > 0.0 { bounds[variable].1 } else { bounds[variable].0 };
            least_factor = least_factor.min(factor.abs());
            if !term.is_finite() {
                unlimited += 1;
                continue;
            }
            if term.abs() > largest.1.abs() {
                (largest, term) = ((variable, term), largest.1);
            }
            others = (others.0 + term, others.1 + term.abs());
        }
        Self {
            finite: others.0 + largest.1,
            terms: others.1 + largest.1.abs(),
            unlimited,
            least_factor,
            largest: largest.0,
            others,
        }
    }

    /// By how much the function may be below 0 and still count as 0. A huge factor excuses no small term.
    pub fn allowance(&self) -> f64 {
        INTEGER_ROW * self.terms.min(self.least_factor) + 0.1 * ROUNDING * self.terms
    }
}

impl Domain {
    /// `None` if the inequalities leave no point.
    pub fn of(form: &Form) -> Option<Self> {
        let mut domain = Self {
            bounds: vec![(f64::NEG_INFINITY, f64::INFINITY); form.is_integer.len()],
            trail: Vec::new(),
        };
        domain
            .propagate(form, (0..form.constants.len()).collect())
            .then(|| Self { trail: Vec::new(), ..domain })
    }

    pub fn is_fixed(&self, variable: usize) -> bool {
        self.bounds[variable].0 == self.bounds[variable].1
    }

    /// Narrows variables to these bounds, and the others by what follows. `false` if no point is left.
    pub fn narrow(&mut self, form: &Form, changes: &[(usize, Bounds)]) -> bool {
        let mut rows = Vec::new();
        for &(variable, (low, high)) in changes {
            let old = self.bounds[variable];
            let new = (old.0.max(low), old.1.min(high));
            if new.0 > new.1 {
                return false;
            }
            if new != old {
                self.set(variable, new);
                rows.extend(form.uses.row(variable).map(|(row, _)| row));
            }
        }
        rows.sort_unstable();
        rows.dedup();
        self.propagate(form, rows.into())
    }

    /// As [`narrow`](Self::narrow), but a failure changes nothing.
    pub fn try_narrow(&mut self, form: &Form, change: (usize, Bounds)) -> bool {
        let length = self.trail.len();
        let holds = self.narrow(form, &[change]);
        if !holds {
            self.trail.drain(length..).rev().for_each(|(variable, old)| self.bounds[variable] = old);
        }
        holds
    }

    fn set(&mut self, variable: usize, bounds: Bounds) {
        self.trail.push((variable, std::mem::replace(&mut self.bounds[variable], bounds)));
    }

    fn propagate(&mut self, form: &Form, mut queue: VecDeque<usize>) -> bool {
        /// Bounds can creep towards each other for ever. Stopping early only leaves them wider.
        const VISITS_PER_ROW: usize = 10;
        let mut waiting: foldhash::HashSet<usize> = queue.iter().copied().collect();
        for _ in 0..VISITS_PER_ROW * form.constants.len() {
            let Some(row) = queue.pop_front() else { break };
            waiting.remove(&row);
            let entries = form.inequalities.row(row);
            let most = Extreme::new(entries.clone(), form.constants[row], &self.bounds);
            if most.unlimited == 0 && most.finite < -most.allowance() {
                return false;
            }
            for (variable, factor) in entries.filter(|_| most.unlimited <= 1) {
                let Some(new) = self.implied(variable, factor, &most, form.is_integer[variable]) else {
                    continue;
                };
                if new.0 > new.1 {
                    return false;
                }
                self.set(variable, new);
                // Only a row whose largest value has fallen can imply more.
                let affected = form.uses.row(variable).filter(|&(_, other)| other * factor < 0.0);
                queue.extend(affected.map(|(row, _)| row).filter(|&row| waiting.insert(row)));
            }
        }
        true
    }

    /// The bounds of a variable that has this `factor` in a row that is at `most` so large, if they are worth a change.
    fn implied(&self, variable: usize, factor: f64, most: &Extreme, is_integer: bool) -> Option<Bounds> {
        /// A real variable's range must shrink by this share.
        const LEAST_GAIN: f64 = 0.02;
        // With the sign of the factor taken out, the row gives a lower bound.
        let (sign, size) = (factor.signum(), factor.abs());
        let (low, high) = if sign > 0.0 {
            self.bounds[variable]
        } else {
            (-self.bounds[variable].1, -self.bounds[variable].0)
        };
        let (rest, terms) = match (most.unlimited, high.is_finite()) {
            (0, _) if variable == most.largest => most.others,
            (0, _) => (most.finite - size * high, most.terms),
            (_, false) => (most.finite, most.terms),
            (_, true) => return None,
        };
        let rounding = 0.1 * ROUNDING * terms;
        let new = match rest.abs() {
            _ if is_integer => {
                ((-rest - rounding - INTEGER_ROW * most.least_factor.min(terms)) / size).ceil()
            }
            left if left <= rounding => high.min(0.0),
            // After cancellation, the error is more than the allowance of other rows.
            left if left < 0.1 * terms => high.min((-rest - rounding) / size),
            _ => high.min(-rest / size),
        };
        let is_worth = is_integer
            || new == high
            || new - low > LEAST_GAIN * (high - low).min(new.abs().max(low.abs()))
            || low == f64::NEG_INFINITY;
        // Adding zero turns -0.0 into 0.0.
        (new > low && is_worth).then_some(if sign > 0.0 { (new + 0.0, high) } else { (-high, -new + 0.0) })
    }

    /// The same problem with each factor of a binary variable no larger than its row needs: `x <= 1e10 b` with
    /// `x <= 8` becomes `x <= 8 b`. The relaxation shrinks, and no point with whole integers is lost.
    pub fn with_tight_factors(&self, form: &Form) -> Problem {
        let mut problem = form.problem.clone();
        let mut is_inequality = vec![false; problem.row_count()];
        form.pieces.iter().for_each(|(cone, range)| is_inequality[range.start] = *cone == Cone::Nonneg(1));
        let mut matrix = SparseRows::new();
        for (row, offset) in problem.offset.iter_mut().enumerate() {
            let mut entries: Vec<_> = form.problem.matrix.row(row).collect();
            let is_binary = |&place: &usize| {
                form.is_integer[entries[place].0] && self.bounds[entries[place].0] == (0.0, 1.0)
            };
            let largest = (0..entries.len())
                .filter(is_binary)
                .max_by(|&a, &b| entries[a].1.abs().total_cmp(&entries[b].1.abs()));
            if let Some(place) = largest.filter(|_| is_inequality[row] && entries.len() > 1) {
                let (binary, factor) = entries[place];
                let others = entries
                    .iter()
                    .filter(|entry| entry.0 != binary)
                    .map(|&(variable, value)| (variable, -value));
                // The most that the rest can fall short, when the binary is at its worse value.
                let worse = *offset + factor.min(0.0);
                let short = Extreme::new(others, -worse, &self.bounds);
                let needed = short.finite + ROUNDING * short.terms;
                if short.unlimited == 0 && 0.0 < short.finite && needed < 0.99 * factor.abs() {
                    entries[place].1 = needed.copysign(factor);
                    *offset = worse - entries[place].1.min(0.0);
                }
            }
            matrix.push_row(entries);
        }
        Problem { matrix, ..problem }
    }
}

//! Eliminates the variables that only price a row, by confining the row's multiplier to an interval.
//!
//! A linear row `s = a'x + b` whose multiplier y is in an interval costs `max -y s`. An equality has the
//! whole line and an inequality `[0, ∞)`. A slack variable with the cost c and the coefficient α adds
//! `α y <= c`. So the two multipliers of an uncertain parameter turn back into its interval, and the
//! bound t of `t >= e, t >= -e` into an interval for one row e.

use linalg::SparseRows;

use crate::cones::{Cone, cone_ranges};
use crate::problem::Problem;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Interval {
    pub lower: f64,
    pub upper: f64,
}

impl Interval {
    pub const ZERO: Self = Self { lower: 0.0, upper: 0.0 };

    /// The multipliers of an entry of a linear `cone`.
    pub fn of(cone: Cone) -> Self {
        let (lower, upper) = cone.dual().entry_range();
        Self { lower, upper }
    }

    #[inline(always)]
    pub fn clamp(self, value: f64) -> f64 {
        value.max(self.lower).min(self.upper)
    }

    /// For a `factor` other than 0.
    #[inline(always)]
    pub fn times(self, factor: f64) -> Self {
        let (a, b) = (factor * self.lower, factor * self.upper);
        Self { lower: a.min(b), upper: a.max(b) }
    }
}

/// A problem without its eliminated variables. Rows and variables keep their numbers.
pub(super) struct Eliminated {
    pub cost: Vec<f64>,
    pub is_eliminated: Vec<bool>,
    pub matrix: SparseRows,
    pub offset: Vec<f64>,
    /// For each linear row. One that is a single point has moved into the cost, and its row is empty.
    pub intervals: Vec<Interval>,
    /// For each row, the slacks that raise and lower it to 0.
    slacks: Vec<[u32; 2]>,
    bounds: Vec<Bound>,
    /// The first two entries of each variable.
    columns: Vec<Column>,
}

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Default)]
struct Column {
    count: u32,
    rows: [u32; 2],
    values: [f64; 2],
}

/// A free variable that two inequalities bound on the side that its cost pushes it to.
struct Bound {
    variable: usize,
    cost: f64,
}

impl Eliminated {
    /// A `limit` is a row `b - h'x >= 0` that is left out, and whose h stands in for the cost.
    pub fn new(problem: &Problem, limit: Option<usize>) -> Self {
        let mut row_cones = Vec::with_capacity(problem.row_count());
        for (cone, rows) in cone_ranges(&problem.constraint_cones) {
            row_cones.extend(rows.map(|_| cone.is_linear().then(|| Interval::of(cone))));
        }
        let mut cost = problem.cost();
        if let Some(row) = limit {
            row_cones[row] = Some(Interval::ZERO);
            cost.fill(0.0);
            problem.matrix.row(row).for_each(|(variable, value)| cost[variable] = -value);
        }
        let mut this = Self {
            cost,
            is_eliminated: vec![false; problem.variable_count()],
            matrix: SparseRows::with_capacity(problem.matrix.nonzero_count()),
            offset: problem.offset.clone(),
            intervals: row_cones
                .iter()
                .map(|interval| interval.unwrap_or(Interval::of(Cone::Zero(1))))
                .collect(),
            slacks: vec![[NONE; 2]; problem.row_count()],
            bounds: Vec::new(),
            columns: columns(problem, limit),
        };
        // For each of the two rows of a bound, its variable.
        let mut bounded = vec![NONE; problem.row_count()];
        let of_kind = |is_kind: fn(Cone) -> bool| {
            cone_ranges(&problem.variable_cones).filter(move |block| is_kind(block.0))
        };
        for variable in of_kind(|cone| matches!(cone, Cone::Free(_))).flat_map(|block| block.1) {
            let (Column { count, rows, values }, cost) = (this.columns[variable], this.cost[variable]);
            let is_open = |row: u32| {
                row_cones[row as usize] == Some(Interval::of(Cone::Nonneg(1)))
                    && bounded[row as usize] == NONE
            };
            if count == 2 && rows.into_iter().all(is_open) && values.iter().all(|value| value * cost > 0.0) {
                rows.into_iter().for_each(|row| bounded[row as usize] = variable as u32);
                this.is_eliminated[variable] = true;
                this.bounds.push(Bound { variable, cost });
            }
        }
        for (cone, variables) in of_kind(|cone| matches!(cone, Cone::Free(_) | Cone::Nonneg(_))) {
            for variable in variables {
                let Column { count, rows: [row, _], .. } = this.columns[variable];
                if count == 1 && row_cones[row as usize].is_some() && bounded[row as usize] == NONE {
                    this.eliminate_slack(variable, matches!(cone, Cone::Free(_)));
                }
            }
        }
        this.rewrite_rows(problem, &bounded);
        this
    }

    /// Unless no multiplier would be left, which only a ray can prove.
    fn eliminate_slack(&mut self, variable: usize, is_free: bool) {
        let Column { rows: [row, _], values: [value, _], .. } = self.columns[variable];
        let (interval, slacks) = (&mut self.intervals[row as usize], &mut self.slacks[row as usize]);
        let price = self.cost[variable] / value;
        let raises = is_free || value > 0.0;
        let lowers = is_free || value < 0.0;
        if (raises && price < interval.lower) || (lowers && price > interval.upper) {
            return;
        }
        if raises && price < interval.upper {
            (interval.upper, slacks[0]) = (price, variable as u32);
        }
        if lowers && price > interval.lower {
            (interval.lower, slacks[1]) = (price, variable as u32);
        }
        self.is_eliminated[variable] = true;
    }

    /// The multipliers of a bound's rows have `α y + β z = c`. So the second row counts as if z were
    /// `c / β`, and the first, less `α / β` times the second, takes a y from 0 to `c / α`.
    fn rewrite_rows(&mut self, problem: &Problem, bounded: &[u32]) {
        for (row, &variable) in bounded.iter().enumerate() {
            let entries = |row: usize, factor: f64| {
                let kept = problem.matrix.row(row).filter(|entry| !self.is_eliminated[entry.0]);
                kept.map(move |(column, value)| (column, factor * value))
            };
            if let Some(&Column { rows: [first, second], values, .. }) = self.columns.get(variable as usize) {
                let cost = self.cost[variable as usize];
                if row == first as usize {
                    let ratio = -values[0] / values[1];
                    self.intervals[row].upper = cost / values[0];
                    self.offset[row] += ratio * problem.offset[second as usize];
                    self.matrix.push_row(entries(row, 1.0).chain(entries(second as usize, ratio)));
                    continue;
                }
                self.intervals[row] = Interval { lower: cost / values[1], upper: cost / values[1] };
            }
            match self.intervals[row] {
                Interval { lower, upper } if lower == upper => {
                    entries(row, lower).for_each(|(column, value)| self.cost[column] -= value);
                    self.matrix.push_row([]);
                }
                _ => self.matrix.push_row(entries(row, 1.0)),
            }
        }
    }

    /// What the rows that moved into the cost add to it.
    pub fn constant(&self) -> f64 {
        let moved =
            self.intervals.iter().zip(&self.offset).filter(|(interval, _)| interval.lower == interval.upper);
        moved.map(|(interval, offset)| -interval.lower * offset).sum()
    }

    /// Gives the eliminated variables, which are 0 in `x`, their best values.
    pub fn restore_point(&self, problem: &Problem, x: &mut [f64]) {
        let value = |row: usize, x: &[f64]| problem.matrix.row_dot(row, x) + problem.offset[row];
        for (row, slacks) in self.slacks.iter().enumerate().filter(|(_, slacks)| **slacks != [NONE; 2]) {
            let value = value(row, x);
            let slack = slacks[usize::from(value > 0.0)];
            if slack != NONE {
                x[slack as usize] = -value / self.columns[slack as usize].values[0];
            }
        }
        for &Bound { variable, cost } in &self.bounds {
            let Column { rows, values, .. } = self.columns[variable];
            let [first, second] = [0, 1].map(|k| -value(rows[k] as usize, x) / values[k]);
            x[variable] = if cost > 0.0 { first.max(second) } else { first.min(second) };
        }
    }

    /// The value at `x` of each row as it was rewritten.
    pub fn row_values(&self, problem: &Problem, x: &[f64]) -> Vec<f64> {
        let kept =
            x.iter().zip(&self.is_eliminated).map(|(&value, &is_gone)| if is_gone { 0.0 } else { value });
        let mut values = problem.slacks(&kept.collect::<Vec<_>>());
        for bound in &self.bounds {
            let Column { rows: [first, second], values: [interval, other], .. } =
                self.columns[bound.variable];
            values[first as usize] -= interval / other * values[second as usize];
        }
        values
    }

    /// Gives the second row of each bound its share.
    pub fn restore_multipliers(&self, y: &mut [f64]) {
        for &Bound { variable, cost } in &self.bounds {
            let Column { rows: [first, second], values, .. } = self.columns[variable];
            y[second as usize] = ((cost - values[0] * y[first as usize]) / values[1]).max(0.0);
        }
    }
}

fn columns(problem: &Problem, skipped: Option<usize>) -> Vec<Column> {
    let mut columns = vec![Column::default(); problem.variable_count()];
    for row in (0..problem.row_count()).filter(|&row| Some(row) != skipped) {
        for (variable, value) in problem.matrix.row(row) {
            let column = &mut columns[variable];
            if column.count < 2 {
                (column.rows[column.count as usize], column.values[column.count as usize]) =
                    (row as u32, value);
            }
            column.count += 1;
        }
    }
    columns
}

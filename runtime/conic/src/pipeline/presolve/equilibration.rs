//! Equilibration: brings the norms of rows and columns, and the typical cost and offset, near 1.
//!
//! Each second-order or semidefinite cone gets one common factor, and so is a single
//! group; every linear entry is a group by itself. Geometric means of the groups' norms
//! undo the units, and a last pass by the largest norms bounds every entry by 1.
//!
//! An integer variable keeps its unit, and the rest is scaled around it.

use linalg::{dense, power_of_two};

use crate::cones::{Cone, cone_ranges};
use crate::problem::{Problem, Scaling, Sense};

const GEOMETRIC_PASSES: usize = 8;

/// Norms this far below the largest of both their row and their column do not steer the means.
const NEGLIGIBLE: f64 = 1e-9;

struct Groups {
    /// The first entry of each group, and the end of the last.
    starts: Vec<usize>,
    factors: Vec<f64>,
}

/// The norm of the part of the matrix that one row group and one column group share.
struct Link {
    row: usize,
    column: usize,
    norm: f64,
}

impl Groups {
    fn new(cones: &[Cone]) -> Self {
        let mut starts = vec![0];
        for (cone, range) in cone_ranges(cones).filter(|(_, range)| !range.is_empty()) {
            starts.extend(if cone.is_linear() { range.start + 1 } else { range.end }..=range.end);
        }
        Self { factors: vec![1.0; starts.len() - 1], starts }
    }

    fn ranges(&self) -> impl Iterator<Item = std::ops::Range<usize>> + '_ {
        self.starts.windows(2).map(|ends| ends[0]..ends[1])
    }

    fn group_of_each_entry(&self) -> Vec<u32> {
        self.ranges().zip(0..).flat_map(|(range, group)| range.map(move |_| group)).collect()
    }

    fn width(&self, group: usize) -> usize {
        self.starts[group + 1] - self.starts[group]
    }

    /// A function of its group's factor, for each entry.
    fn for_each_entry(&self, value: impl Fn(f64) -> f64) -> Vec<f64> {
        let groups = self.ranges().zip(&self.factors);
        groups.flat_map(|(range, &factor)| std::iter::repeat_n(value(factor), range.len())).collect()
    }

    /// The typical norm that a group of `values` has once it is scaled.
    fn typical_norm(&self, values: &[f64]) -> f64 {
        let groups = self.ranges().zip(&self.factors);
        let norms: Vec<f64> = groups.map(|(range, factor)| factor * dense::norm(&values[range])).collect();
        let least = NEGLIGIBLE * dense::max_abs(&norms);
        power_of_two(geometric_mean(norms.into_iter().filter(|&norm| norm > least)))
    }
}

/// The scaled problem, and what its quantities are worth in the original.
pub fn equilibrate(mut problem: Problem) -> (Problem, Scaling) {
    let mut rows = Groups::new(&problem.constraint_cones);
    let mut columns = Groups::new(&problem.variable_cones);
    let column_groups = columns.group_of_each_entry();
    let integer_groups: Vec<usize> =
        problem.integers.iter().map(|&column| column_groups[column] as usize).collect();
    balance(&links(&problem, &rows, &columns, &column_groups), &integer_groups, &mut rows, &mut columns);

    (problem.objective, problem.sense, problem.constant) = (problem.cost(), Sense::Minimize, 0.0);
    let offset_unit = if integer_groups.is_empty() { rows.typical_norm(&problem.offset) } else { 1.0 };
    let scaling = Scaling {
        variables: columns.for_each_entry(|factor| offset_unit * factor),
        rows: rows.for_each_entry(|factor| offset_unit / factor),
        objective: offset_unit * columns.typical_norm(&problem.objective),
    };
    (scaling.apply(problem), scaling)
}

fn links(problem: &Problem, rows: &Groups, columns: &Groups, column_groups: &[u32]) -> Vec<Link> {
    let mut links = Vec::new();
    let mut norms = vec![0.0_f64; columns.factors.len()];
    let mut touched = Vec::new();
    for (row, range) in rows.ranges().enumerate() {
        // Dividing by the largest entry keeps the squares from overflowing.
        let largest =
            range.clone().map(|row| dense::max_abs(problem.matrix.row_slices(row).1)).fold(0.0, f64::max);
        for (column, value) in range.flat_map(|row| problem.matrix.row(row)) {
            let group = column_groups[column] as usize;
            if norms[group] == 0.0 {
                touched.push(group);
            }
            norms[group] += (value / largest).powi(2).max(f64::MIN_POSITIVE);
        }
        links.extend(touched.drain(..).map(|column| {
            let width = rows.width(row).min(columns.width(column)) as f64;
            Link { row, column, norm: largest * (std::mem::take(&mut norms[column]) / width).sqrt() }
        }));
    }
    links
}

/// The column groups in `integer_groups` keep the factor 1.
fn balance(links: &[Link], integer_groups: &[usize], rows: &mut Groups, columns: &mut Groups) {
    let (row_count, column_count) = (rows.factors.len(), columns.factors.len());
    let row_largest = largest_by(row_count, links.iter().map(|link| (link.row, link.norm)));
    let column_largest = largest_by(column_count, links.iter().map(|link| (link.column, link.norm)));
    let steers =
        |link: &&Link| link.norm > NEGLIGIBLE * row_largest[link.row].min(column_largest[link.column]);
    let mut degrees = vec![0_usize; column_count];
    links.iter().for_each(|link| degrees[link.column] += 1);
    // An integer cannot follow its row, so it is never a slack.
    integer_groups.iter().for_each(|&column| degrees[column] = usize::MAX);
    // A scalar in one row only is a slack: it follows its row's scale and has no say in it.
    let is_slack = |column: usize| degrees[column] == 1 && columns.width(column) == 1;
    let mut has_other = vec![false; row_count];
    links.iter().filter(|link| !is_slack(link.column)).for_each(|link| has_other[link.row] = true);
    let leading: Vec<&Link> =
        links.iter().filter(|link| !is_slack(link.column) || !has_other[link.row]).collect();

    let logs: Vec<(usize, usize, f64)> =
        leading.iter().copied().filter(steers).map(|link| (link.row, link.column, link.norm.ln())).collect();
    let mut row_logs = Vec::new();
    let mut column_logs = vec![0.0; column_count];
    for _ in 0..GEOMETRIC_PASSES {
        row_logs =
            means_by(row_count, logs.iter().map(|&(row, column, log)| (row, -log - column_logs[column])));
        column_logs =
            means_by(column_count, logs.iter().map(|&(row, column, log)| (column, -log - row_logs[row])));
        integer_groups.iter().for_each(|&column| column_logs[column] = 0.0);
    }
    let inverse =
        |largest: Vec<f64>| largest.into_iter().map(|size| 1.0 / power_of_two(size)).collect::<Vec<_>>();
    rows.factors = if integer_groups.is_empty() {
        inverse(largest_by(
            row_count,
            leading.iter().map(|link| (link.row, link.norm * column_logs[link.column].exp())),
        ))
    } else {
        // Dividing a row by a big M would sink its other entries below the solver's tolerance.
        row_logs.into_iter().map(|log| power_of_two(log.exp())).collect()
    };
    columns.factors = inverse(largest_by(
        column_count,
        links.iter().map(|link| (link.column, link.norm * rows.factors[link.row])),
    ));
    integer_groups.iter().for_each(|&column| columns.factors[column] = 1.0);
}

fn largest_by(count: usize, items: impl Iterator<Item = (usize, f64)>) -> Vec<f64> {
    let mut largest = vec![0.0_f64; count];
    items.for_each(|(group, value)| largest[group] = largest[group].max(value));
    largest
}

fn means_by(count: usize, items: impl Iterator<Item = (usize, f64)>) -> Vec<f64> {
    let mut totals = vec![(0.0, 0.0_f64); count];
    items.for_each(|(group, value)| totals[group] = (totals[group].0 + value, totals[group].1 + 1.0));
    totals.into_iter().map(|(sum, count)| sum / count.max(1.0)).collect()
}

/// The geometric mean of the positive finite values, or 1 if there are none.
pub(crate) fn geometric_mean(values: impl Iterator<Item = f64>) -> f64 {
    means_by(1, values.filter(|value| value.is_normal()).map(|value| (0, value.ln())))[0].exp()
}

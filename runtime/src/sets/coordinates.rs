//! Coordinates in which a set has a size near 1.
//!
//! The data suggest the first ones. But beside an entry in billions or a bound that never binds, a
//! rate of 5% would look like no width at all. So later ones come from a point of the set.

use linalg::dense;
use robust_sdp_conic::cones::{Cone, pieces};
use robust_sdp_conic::pipeline::equilibrate;
use robust_sdp_conic::problem::{Problem, Scaling};
use robust_sdp_conic::tolerances::PINNED_WIDTH;

/// A row whose terms are below this share of its unit calls for closer coordinates.
const TINY: f64 = 1e-3;

/// A unit passes along a chain of this many equalities.
const CHAIN_LENGTH: usize = 4;

#[derive(Clone)]
pub(crate) struct Coordinates {
    /// The set in these coordinates.
    pub set: Problem,
    origin: Vec<f64>,
    scaling: Scaling,
    /// For each row, the smallest constant of the set in the row's own units. It stands in for
    /// terms that vanish.
    floors: Vec<f64>,
}

impl Coordinates {
    /// Takes a description whose variables are free.
    pub fn of(description: &Problem) -> Self {
        let (set, scaling) = equilibrate(description.clone());
        let least = dense::min_nonzero_abs(&set.offset).min(1.0);
        let floors = scaling.rows.iter().map(|unit| least * unit).collect();
        Self { origin: vec![0.0; set.variable_count()], set, scaling, floors }
    }

    /// The same, with `center` as the origin of the first variables.
    pub fn centered(description: &Problem, center: &[f64]) -> Self {
        let mut origin = center.to_vec();
        origin.resize(description.variable_count(), 0.0);
        let shifted = Problem { offset: description.slacks(&origin), ..description.clone() };
        Self { origin, ..Self::of(&shifted) }
    }

    /// Each entry of `point`, rounded to this `share` of its unit, which must be a power of two.
    pub fn rounded(&self, point: &[f64], share: f64) -> Vec<f64> {
        let round = |(value, unit): (&f64, &f64)| (value / (share * unit)).round() * (share * unit) + 0.0;
        point.iter().zip(&self.scaling.variables).map(round).collect()
    }

    /// `point`, with each entry that is within a solver's error of a short binary fraction put there.
    pub fn cleaned(&self, point: &[f64]) -> Vec<f64> {
        const ERROR: f64 = 1e-9;
        let entries = point.iter().zip(self.rounded(point, 1.0 / 1024.0)).zip(&self.scaling.variables);
        entries
            .map(|((&value, short), unit)| if (value - short).abs() <= ERROR * unit { short } else { value })
            .collect()
    }

    /// Coordinates to start a search from. A unit that is too large shows itself in the terms at a point,
    /// and one that is too small would not.
    pub fn widened(self) -> Self {
        const WIDE: f64 = 1e5;
        let (least, most) = self.set.range_of_sizes();
        if most > WIDE * least.min(1.0) { self.rescaled(&reach(&self.set)) } else { self }
    }

    /// The coordinates of the first variables.
    pub fn local(&self, point: &[f64]) -> Vec<f64> {
        let axes = self.origin.iter().zip(&self.scaling.variables);
        point.iter().zip(axes).map(|(value, (origin, unit))| (value - origin) / unit).collect()
    }

    pub fn original(&self, x: &[f64]) -> Vec<f64> {
        let axes = self.origin.iter().zip(&self.scaling.variables);
        x.iter().zip(axes).map(|(value, (origin, unit))| origin + value * unit).collect()
    }

    /// Coordinates in which each row's terms at `x` are 1, if some are tiny in this one.
    pub fn by_terms(&self, description: &Problem, x: &[f64]) -> Option<Self> {
        let point = self.original(x);
        let scaling = self.terms(description, &point);
        let is_due = scaling.rows.iter().zip(&self.scaling.rows).any(|(terms, unit)| *terms < TINY * unit);
        is_due.then(|| self.around(description, point, scaling))
    }

    /// Coordinates in which each inequality's slack at `x` is 1, or `margin` of its present unit if that is more.
    pub fn by_slacks(&self, description: &Problem, x: &[f64], margin: f64) -> Self {
        let point = self.original(x);
        let (mut scaling, slacks) = (self.terms(description, &point), description.slacks(&point));
        for row in rows_where(description, |cone| !matches!(cone, Cone::Zero(_))) {
            scaling.rows[row] = slacks[row].abs().max(margin * self.scaling.rows[row]);
        }
        self.around(description, point, scaling.rounded(description))
    }

    /// Coordinates in which the first variables, which have these `extents` here, have a width of 1.
    pub fn by_widths(&self, extents: &[(f64, f64)]) -> Self {
        let mut scaling = Scaling::identity(&self.set);
        let widths = scaling.variables.iter_mut().zip(extents.iter().map(|(lower, upper)| upper - lower));
        widths.filter(|(_, width)| *width > PINNED_WIDTH).for_each(|(unit, width)| *unit = width);
        for row in 0..self.set.row_count() {
            scaling.rows[row] = largest_term(&self.set, row, &scaling.variables);
        }
        self.rescaled(&scaling.rounded(&self.set))
    }

    fn rescaled(&self, scaling: &Scaling) -> Self {
        let set = scaling.apply(self.set.clone());
        let scaling = self.scaling.times(scaling);
        Self { set, scaling, origin: self.origin.clone(), floors: self.floors.clone() }
    }

    /// These units, with the size of each row's terms at `point` as its unit.
    fn terms(&self, description: &Problem, point: &[f64]) -> Scaling {
        let rows = description.row_terms(point).zip(&self.floors).map(|(terms, floor)| floor.max(terms));
        Scaling { rows: rows.collect(), ..self.scaling.clone() }.rounded(description)
    }

    /// Gives each variable the largest unit that swamps none of the rows, which have these `scaling`.
    fn around(&self, description: &Problem, origin: Vec<f64>, mut scaling: Scaling) -> Self {
        let mut largest = vec![f64::INFINITY; origin.len()];
        for row in rows_where(description, |cone| !matches!(cone, Cone::Zero(_) | Cone::Free(_))) {
            for (column, value) in description.matrix.row(row) {
                largest[column] = largest[column].min(scaling.rows[row] / value.abs());
            }
        }
        let known = scaling.variables.iter_mut().zip(largest).filter(|(_, largest)| largest.is_finite());
        known.for_each(|(unit, largest)| *unit = largest);

        // In an equality, no term moves further than the others can follow.
        let equalities: Vec<_> = rows_where(description, |cone| matches!(cone, Cone::Zero(_))).collect();
        for &row in std::iter::repeat_n(&equalities, CHAIN_LENGTH).flatten() {
            let (columns, values) = description.matrix.row_slices(row);
            let mut moves: Vec<_> = description
                .matrix
                .row(row)
                .map(|(column, value)| value.abs() * scaling.variables[column])
                .collect();
            let Some(widest) = (0..moves.len()).max_by(|&a, &b| moves[a].total_cmp(&moves[b])) else {
                continue;
            };
            moves[widest] = 0.0;
            scaling.rows[row] = scaling.rows[row].max(dense::max_abs(&moves));
            let unit = &mut scaling.variables[columns[widest] as usize];
            *unit = unit.min(scaling.rows[row] / values[widest].abs());
        }
        let scaling = scaling.rounded(description);
        let set = scaling.apply(Problem { offset: description.slacks(&origin), ..description.clone() });
        Self { set, origin, scaling, floors: self.floors.clone() }
    }
}

/// Units that reach each variable's furthest intercept.
fn reach(set: &Problem) -> Scaling {
    let mut scaling = Scaling::identity(set);
    for (row, offset) in set.offset.iter().enumerate() {
        for (column, value) in set.matrix.row(row) {
            scaling.variables[column] = scaling.variables[column].max((offset / value).abs());
        }
    }
    for (row, offset) in set.offset.iter().enumerate() {
        scaling.rows[row] = largest_term(set, row, &scaling.variables).max(offset.abs()).max(1.0);
    }
    scaling.rounded(set)
}

fn largest_term(set: &Problem, row: usize, sizes: &[f64]) -> f64 {
    set.matrix.row(row).map(|(column, value)| value.abs() * sizes[column]).fold(0.0, f64::max)
}

fn rows_where(set: &Problem, is_wanted: fn(Cone) -> bool) -> impl Iterator<Item = usize> + '_ {
    pieces(&set.constraint_cones).filter(move |(cone, _)| is_wanted(*cone)).flat_map(|(_, rows)| rows)
}

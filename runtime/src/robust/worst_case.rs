//! The worst case of a linear function over a set, as a minimum over multipliers.
//!
//! Write the set around an origin as the deviations d, with auxiliary variables v, for which
//! `G d + H v + h` is in K. For slopes g(x), conic duality gives
//!
//! ```text
//! max g'd  =  min { h'u : G'u + g = 0, H'u = 0, u in K* }
//! ```
//!
//! so the multipliers u join x as variables, with one equality for each parameter. The multipliers
//! of those equalities are in turn the worst-case deviation. With only the equality rows of the set,
//! the same equations say that g'd is constant on its affine hull, where it equals h'u.

use std::borrow::Cow;
use std::collections::HashMap;

use linalg::SparseRows;
use robust_sdp_conic::cones::{Cone, cone_ranges, push_cone};
use robust_sdp_conic::problem::Problem;
use robust_sdp_conic::tolerances::ROUNDING;

use super::uncertainty::{ParameterBlock, Uncertainty};
use crate::sets::UncertaintySet;

/// An affine function of the variables.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Affine {
    pub entries: Vec<(usize, f64)>,
    pub constant: f64,
}

impl Affine {
    pub fn add(&mut self, factor: f64, other: &Self) {
        self.entries.extend(other.entries.iter().map(|&(variable, value)| (variable, factor * value)));
        self.constant += factor * other.constant;
    }
}

/// A parameter, and how a function changes with it.
pub(super) type Slope = (usize, Affine);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// The worst scenario is wanted too.
    Objective,
    Inequality,
    Equality,
}

/// Collects the variables and rows that worst cases add to a program.
pub(super) struct Dualizer<'a> {
    pub uncertainty: &'a Uncertainty,
    /// The scenario that deviations are counted from.
    pub origin: &'a [f64],
    /// All variables so far, and only the new rows.
    pub added: Problem,
    /// Pairs of a parameter and the new row whose multiplier is its deviation in the objective. The
    /// auxiliary variables of the sets are numbered after the parameters.
    pub deviations: Vec<(usize, usize)>,
    /// Parameters that count as their sum. The row of the first has the deviation of both.
    pub pairs: Vec<[usize; 2]>,
    /// The worst cases that inequalities have needed over sets other than boxes, by the [key] of their slopes.
    pub known: HashMap<Vec<u64>, Affine>,
}

impl Dualizer<'_> {
    /// A function that can be as low as `max g'd` and no lower; for an equality, that is `g'd`.
    /// The slopes are in the order of their parameters.
    pub fn support_function(&mut self, slopes: &[Slope], purpose: Purpose) -> Affine {
        let mut largest = Affine::default();
        for (block, slopes) in self.uncertainty.by_block(slopes, |slope| slope.0) {
            match &block.ranges {
                Some(_) => self.add_box(block, slopes, purpose, &mut largest),
                None if purpose == Purpose::Inequality => self.add_shared(block, slopes, &mut largest),
                None => self.add_set(block, slopes, purpose, &mut largest),
            }
        }
        largest
    }

    /// In `<C, X>` with X symmetric, entries (i, j) and (j, i) of C have one slope. In the objective they count
    /// as their sum, which halves the program.
    fn add_box(&mut self, block: &ParameterBlock, slopes: &[Slope], purpose: Purpose, largest: &mut Affine) {
        let is_whole = purpose == Purpose::Objective && slopes.len() == block.entries.len();
        for (entry, slope) in slopes.iter().enumerate() {
            let (rows, columns) = block.shape.size();
            let mirror = (is_whole && rows == columns).then(|| &slopes[entry % rows * rows + entry / rows]);
            let mut distances = block.distance_to_bounds(slope.0, self.origin);
            match mirror.filter(|mirror| mirror.0 != slope.0 && mirror.1 == slope.1) {
                Some(mirror) if mirror.0 < slope.0 => continue,
                Some(mirror) => {
                    let other = block.distance_to_bounds(mirror.0, self.origin);
                    distances = [distances[0] + other[0], distances[1] + other[1]];
                    self.pairs.extend((distances != [0.0; 2]).then_some([slope.0, mirror.0]));
                }
                None => {}
            }
            self.add_interval(distances, slope, purpose, largest);
        }
    }

    fn add_interval(
        &mut self,
        [below, above]: [f64; 2],
        (parameter, slope): &Slope,
        purpose: Purpose,
        largest: &mut Affine,
    ) {
        match purpose {
            _ if below + above == 0.0 => {}
            Purpose::Equality => self.balance(None, Some(slope), []),
            Purpose::Inequality if slope.entries.is_empty() => {
                largest.constant += (above * slope.constant).max(-below * slope.constant)
            }
            _ => {
                let first = self.added.add_variables(Cone::Nonneg(2));
                largest.entries.extend([(first, below), (first + 1, above)]);
                self.balance(
                    (purpose == Purpose::Objective).then_some(*parameter),
                    Some(slope),
                    [(first, -1.0), (first + 1, 1.0)],
                );
            }
        }
    }

    /// Inequalities with the same slopes share their multipliers, and so do the two sides of `a <= f <= b` over a
    /// symmetric set. Each cone adds dense rows to a solver's factor, whose work grows with their square.
    fn add_shared(&mut self, block: &ParameterBlock, slopes: &[Slope], largest: &mut Affine) {
        let [origin, center] =
            [self.origin, self.uncertainty.center()].map(|all| &all[block.entries.clone()]);
        let key = key(slopes, block.set.is_symmetric() && origin == center);
        if !self.known.contains_key(&key) {
            let mut fresh = Affine::default();
            self.add_set(block, slopes, Purpose::Inequality, &mut fresh);
            self.known.insert(key.clone(), fresh);
        }
        largest.add(1.0, &self.known[&key]);
    }

    fn add_set(&mut self, block: &ParameterBlock, slopes: &[Slope], purpose: Purpose, largest: &mut Affine) {
        let has_equalities =
            block.description.constraint_cones.iter().any(|cone| matches!(cone, Cone::Zero(_)));
        if purpose == Purpose::Equality && !has_equalities {
            return slopes.iter().for_each(|slope| self.balance(None, Some(&slope.1), []));
        }
        let used: Vec<usize> = slopes.iter().map(|slope| slope.0 - block.entries.start).collect();
        let may_project = purpose == Purpose::Inequality && used.len() < block.entries.len();
        let (set, entries) =
            match may_project.then(|| block.set.checked_projection(block.shape, &used)).flatten() {
                Some(set) => (Cow::Owned(set), used),
                None => (Cow::Borrowed(&*block.description), (0..block.entries.len()).collect()),
            };
        let mut origin: Vec<f64> =
            entries.iter().map(|entry| self.origin[block.entries.start + entry]).collect();
        origin.resize(set.variable_count(), 0.0);
        // The origin meets the set's equalities up to rounding, which would pass for a tiny cost.
        let margin =
            |(margin, terms): (f64, f64)| if margin.abs() > 0.1 * ROUNDING * terms { margin } else { 0.0 };
        let margins: Vec<f64> =
            set.slacks(&origin).into_iter().zip(set.row_terms(&origin)).map(margin).collect();
        let mut multipliers = vec![None; set.row_count()];
        let columns = set.matrix.transposed(set.variable_count(), -1.0);
        let mut rest = slopes.iter().peekable();
        let parameter = |variable: usize| entries.get(variable).map(|entry| block.entries.start + entry);
        let slopes: Vec<Option<&Affine>> = (0..set.variable_count())
            .map(|variable| rest.next_if(|slope| Some(slope.0) == parameter(variable)).map(|slope| &slope.1))
            .collect();
        if let Some(solved) =
            (purpose == Purpose::Inequality).then(|| solve_multipliers(&set, &columns, &slopes)).flatten()
        {
            return self.add_solved(&set, solved, &margins, largest);
        }
        for (cone, rows) in cone_ranges(&set.constraint_cones) {
            if matches!(cone, Cone::Zero(_))
                || (purpose != Purpose::Equality && !matches!(cone, Cone::Free(_)))
            {
                for (row, multiplier) in rows.zip(self.added.add_variables(cone.dual())..) {
                    largest.entries.push((multiplier, margins[row]));
                    multipliers[row] = Some(multiplier);
                }
            }
        }
        let first_auxiliary = self.uncertainty.count() + block.auxiliaries.start;
        for (variable, slope) in slopes.into_iter().enumerate() {
            let terms: Vec<_> =
                columns.row(variable).filter_map(|(row, value)| Some((multipliers[row]?, value))).collect();
            if slope.is_some() || !terms.is_empty() {
                let tracked =
                    || parameter(variable).unwrap_or_else(|| first_auxiliary + variable - entries.len());
                self.balance((purpose == Purpose::Objective).then(tracked), slope, terms);
            }
        }
    }

    /// Keeps multipliers that were `solved` for in their cones. Only the others become variables.
    fn add_solved(
        &mut self,
        set: &Problem,
        mut solved: Vec<Option<Affine>>,
        margins: &[f64],
        largest: &mut Affine,
    ) {
        for (cone, rows) in cone_ranges(&set.constraint_cones) {
            for row in rows {
                let variable = || Affine {
                    entries: vec![(self.added.add_variables(Cone::Free(1)), 1.0)],
                    constant: 0.0,
                };
                let multiplier = solved[row].take().unwrap_or_else(variable);
                largest.add(margins[row], &multiplier);
                if cone.is_proper() {
                    self.added.push_row(multiplier.entries, multiplier.constant);
                }
            }
            if cone.is_proper() {
                push_cone(&mut self.added.constraint_cones, cone.dual());
            }
        }
    }

    /// Adds the row `multipliers - slope = 0`, as that of the parameter `tracked` if there is one.
    fn balance(
        &mut self,
        tracked: Option<usize>,
        slope: Option<&Affine>,
        multipliers: impl IntoIterator<Item = (usize, f64)>,
    ) {
        self.deviations.extend(tracked.map(|parameter| (parameter, self.added.row_count())));
        let entries =
            slope.into_iter().flat_map(|slope| &slope.entries).map(|&(variable, value)| (variable, -value));
        self.added.add_row(
            Cone::Zero,
            entries.chain(multipliers),
            slope.map_or(0.0, |slope| -slope.constant),
        );
    }
}

/// The multipliers of a ball or an ellipsoid as functions of the variables, which makes its worst case a plain
/// norm. `None` unless each equation in turn has one unknown, and the functions are no longer than the equations.
fn solve_multipliers(
    set: &Problem,
    equations: &SparseRows,
    slopes: &[Option<&Affine>],
) -> Option<Vec<Option<Affine>>> {
    let is_round = set.is_curved()
        && set.constraint_cones.iter().all(|cone| matches!(cone, Cone::Zero(_) | Cone::SecondOrder(_)));
    let mut solved: Vec<Option<Affine>> = is_round.then(|| vec![None; set.row_count()])?;
    let mut entries_left = 2
        * (equations.nonzero_count()
            + slopes.iter().flatten().map(|slope| slope.entries.len()).sum::<usize>());
    for (variable, slope) in slopes.iter().enumerate() {
        let mut unknowns = equations.row(variable).filter(|term| solved[term.0].is_none());
        let (row, pivot) = unknowns.next().filter(|_| unknowns.next().is_none())?;
        let mut multiplier = Affine::default();
        slope.iter().for_each(|slope| multiplier.add(1.0 / pivot, slope));
        for (other, value) in equations.row(variable) {
            solved[other].iter().for_each(|known| multiplier.add(-value / pivot, known));
        }
        entries_left = entries_left.checked_sub(multiplier.entries.len())?;
        solved[row] = Some(multiplier);
    }
    Some(solved)
}

/// The same for equal slopes, and for opposite ones if it `ignores_sign`.
fn key(slopes: &[Slope], ignores_sign: bool) -> Vec<u64> {
    let numbers = || {
        slopes.iter().flat_map(|(parameter, slope)| {
            slope
                .entries
                .iter()
                .copied()
                .chain([(usize::MAX, slope.constant)])
                .map(move |entry| (*parameter, entry))
        })
    };
    let first = numbers().map(|(_, entry)| entry.1).find(|&value| value != 0.0);
    let sign = first.filter(|_| ignores_sign).map_or(1.0, f64::signum);
    // Adding zero turns -0.0 into 0.0.
    numbers()
        .flat_map(|(parameter, (variable, value))| {
            [parameter as u64, variable as u64, (sign * value + 0.0).to_bits()]
        })
        .collect()
}

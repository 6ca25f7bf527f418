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

use super::uncertainty::{ParameterBlock, Uncertainty};
use crate::conic::{Cone, ConicProblem, cone_ranges};
use crate::sets::UncertaintySet;

/// An affine function of the variables.
#[derive(Clone, Default)]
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
    pub added: ConicProblem,
    /// Pairs of a parameter and the new row whose multiplier is its deviation in the objective.
    pub deviations: Vec<(usize, usize)>,
}

impl Dualizer<'_> {
    /// A function that can be as low as `max g'd` and no lower; for an equality, that is `g'd`.
    /// The slopes are in the order of their parameters.
    pub fn largest(&mut self, slopes: &[Slope], purpose: Purpose) -> Affine {
        let mut largest = Affine::default();
        for (block, slopes) in self.uncertainty.by_block(slopes, |slope| slope.0) {
            match &block.ranges {
                Some(ranges) => slopes.iter().for_each(|slope| {
                    self.add_interval(ranges[slope.0 - block.entries.start], slope, purpose, &mut largest)
                }),
                None => self.add_set(block, slopes, purpose, &mut largest),
            }
        }
        largest
    }

    fn add_interval(
        &mut self,
        (lower, upper): (f64, f64),
        (parameter, slope): &Slope,
        purpose: Purpose,
        largest: &mut Affine,
    ) {
        let (below, above) = (self.origin[*parameter] - lower, upper - self.origin[*parameter]);
        match purpose {
            _ if lower == upper => {}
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

    fn add_set(&mut self, block: &ParameterBlock, slopes: &[Slope], purpose: Purpose, largest: &mut Affine) {
        let has_equalities =
            block.description.constraint_cones.iter().any(|cone| matches!(cone, Cone::Zero(_)));
        if purpose == Purpose::Equality && !has_equalities {
            return slopes.iter().for_each(|slope| self.balance(None, Some(&slope.1), []));
        }
        let used: Vec<usize> = slopes.iter().map(|slope| slope.0 - block.entries.start).collect();
        let may_project = purpose == Purpose::Inequality && used.len() < block.entries.len();
        let (set, entries) = match may_project.then(|| block.set.projection(block.shape, &used)).flatten() {
            Some(set) => (Cow::Owned(set), used),
            None => (Cow::Borrowed(&*block.description), (0..block.entries.len()).collect()),
        };
        let mut origin: Vec<f64> =
            entries.iter().map(|entry| self.origin[block.entries.start + entry]).collect();
        origin.resize(set.variable_count(), 0.0);
        let (margins, mut multipliers) = (set.slacks(&origin), vec![None; set.row_count()]);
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
        let (columns, mut slopes) =
            (set.matrix.transposed(set.variable_count(), -1.0), slopes.iter().peekable());
        for variable in 0..set.variable_count() {
            let parameter = entries.get(variable).map(|entry| block.entries.start + entry);
            let slope = slopes.next_if(|slope| Some(slope.0) == parameter).map(|slope| &slope.1);
            let terms: Vec<_> =
                columns.row(variable).filter_map(|(row, value)| Some((multipliers[row]?, value))).collect();
            if slope.is_some() || !terms.is_empty() {
                self.balance(parameter.filter(|_| purpose == Purpose::Objective), slope, terms);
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

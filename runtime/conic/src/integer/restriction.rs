//! The conic problem of one node: without the fixed variables, and without what they make needless.

use std::ops::Range;

use linalg::{dense, sort_by_number};

use super::domain::{Bounds, Domain, Extreme};
use super::form::Form;
use crate::cones::interval::UNLIMITED;
use crate::cones::{Cone, Fate, fit_to_cones, push_cone};
use crate::problem::ranges::{cheapest, implied_ranges};
use crate::problem::{Problem, Scaling};
use crate::tolerances::{INTEGER_ROW, ROUNDING};

pub struct Restriction {
    /// A minimization with no integers. Its constant is the cost of the fixed variables.
    pub problem: Problem,
    /// The variable of the whole program that each of its own is.
    pub(super) variables: Vec<usize>,
    /// The row of the whole program that each of its own comes from. Rows past these are bounds, on `bounded`.
    rows: Vec<usize>,
    bounded: Vec<usize>,
    /// The whole point, with 0 for each variable that is not fixed.
    fixed: Vec<f64>,
}

/// A program whose integers are to be fixed in many ways.
pub struct Restrictions {
    form: Form,
    root: Domain,
}

impl Restrictions {
    /// `None` if its inequalities leave no point.
    pub fn of(problem: &Problem, tolerance: f64) -> Option<Self> {
        let form = Form::new(problem, tolerance);
        Domain::of(&form).map(|root| Self { form, root })
    }

    /// With the integers of `x`. `None` if they break a constraint.
    pub fn at(&self, x: &[f64]) -> Option<Restriction> {
        let fixed: Vec<_> = self.form.problem.integers.iter().map(|&j| (j, (x[j], x[j]))).collect();
        let mut domain = self.root.clone();
        domain.narrow(&self.form, &fixed).then(|| Restriction::new(&self.form, &domain))?
    }
}

/// Builds a restriction, one constraint at a time.
struct Builder<'a> {
    form: &'a Form,
    restriction: Restriction,
    places: Vec<Option<usize>>,
    /// The bounds that the restriction states. Those that only follow from its rows are not among them.
    stated: Vec<Bounds>,
    linear: Vec<(usize, f64, bool)>,
}

impl Restriction {
    /// `None` if the fixed variables break a constraint.
    pub(super) fn new(form: &Form, domain: &Domain) -> Option<Self> {
        let count = domain.bounds.len();
        let variables: Vec<_> = (0..count).filter(|&variable| !domain.is_fixed(variable)).collect();
        let mut places = vec![None; count];
        variables.iter().enumerate().for_each(|(place, &variable)| places[variable] = Some(place));
        let fixed: Vec<_> =
            (0..count).map(|j| if domain.is_fixed(j) { domain.bounds[j].0 } else { 0.0 }).collect();
        let mut problem = Problem { constant: form.problem.value(&fixed), ..Problem::default() };
        problem.add_variables(Cone::Free(variables.len()));
        problem.objective = variables.iter().map(|&variable| form.problem.objective[variable]).collect();
        let stated = (0..count)
            .map(|j| {
                if form.is_integer[j] || domain.is_fixed(j) {
                    domain.bounds[j]
                } else {
                    (f64::NEG_INFINITY, f64::INFINITY)
                }
            })
            .collect();
        let restriction = Self { problem, variables, rows: Vec::new(), bounded: Vec::new(), fixed };
        let mut builder = Builder { form, restriction, places, stated, linear: Vec::new() };
        for (cone, range) in &form.pieces {
            builder.add(*cone, range.clone())?;
        }
        builder.finish()
    }

    /// A point of the restriction, as one of the whole program.
    pub fn lift(&self, x: &[f64]) -> Vec<f64> {
        let mut whole = self.fixed.clone();
        self.variables.iter().zip(x).for_each(|(&variable, &value)| whole[variable] = value);
        whole
    }

    /// The cheapest point within the ranges that its constraints imply, if there is one. No feasible point costs less.
    pub(super) fn cheapest_point(&self) -> Option<Vec<f64>> {
        let ranges = implied_ranges(&self.problem, vec![UNLIMITED; self.variables.len()]);
        Some(cheapest(&self.problem.objective, &ranges)).filter(|x| x.iter().all(|value| value.is_finite()))
    }

    /// A cost on the first variables of the whole program, on those of the restriction.
    pub fn carry(&self, cost: &[f64]) -> Vec<f64> {
        self.variables.iter().map(|&variable| cost.get(variable).copied().unwrap_or(0.0)).collect()
    }

    /// The rows that are bounds, each with its variable in the whole program.
    pub(super) fn bound_rows(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        (self.rows.len()..).zip(self.bounded.iter().copied())
    }

    /// Its share of the units of the whole program.
    pub(super) fn scaling(&self, whole: &Scaling) -> Scaling {
        let mut scaling = whole.select(&self.variables, &self.rows);
        scaling.rows.extend(self.bounded.iter().map(|&variable| whole.variables[variable]));
        scaling
    }
}

impl Builder<'_> {
    fn moves(&self, row: usize) -> bool {
        self.form.problem.matrix.row(row).any(|(variable, _)| self.places[variable].is_some())
    }

    /// The constant of a row with the fixed variables put in, and the sum of the sizes of its terms.
    fn constant(&self, row: usize) -> (f64, f64) {
        let offset = self.form.problem.offset[row];
        let terms = self
            .form
            .problem
            .matrix
            .row(row)
            .map(|(variable, factor)| factor * self.restriction.fixed[variable]);
        let (sum, size) =
            terms.fold((offset, offset.abs()), |(sum, size), term| (sum + term, size + term.abs()));
        (if sum.abs() <= 0.1 * ROUNDING * size { 0.0 } else { sum }, size)
    }

    fn push(&mut self, row: usize, sign: f64) {
        let entries = self
            .form
            .problem
            .matrix
            .row(row)
            .filter_map(|(variable, factor)| Some((self.places[variable]?, sign * factor)));
        let constant = sign * self.constant(row).0;
        self.restriction.problem.push_row(entries, constant);
        self.restriction.rows.push(row);
    }

    fn add(&mut self, cone: Cone, rows: Range<usize>) -> Option<()> {
        let first = rows.start;
        if cone.is_linear() {
            self.linear.push((first, 1.0, cone == Cone::Zero(1)));
            return Some(());
        }
        if !rows.clone().any(|row| self.moves(row)) {
            let (mut values, mut sizes): (Vec<_>, Vec<_>) = rows.map(|row| self.constant(row)).unzip();
            let least = INTEGER_ROW * dense::max_abs(&sizes) + f64::MIN_POSITIVE.sqrt();
            sizes.iter_mut().for_each(|size| *size = size.max(least));
            fit_to_cones(&[cone], &mut sizes);
            values.iter_mut().zip(sizes).for_each(|(value, size)| *value /= size);
            return (cone.violation(&values) <= INTEGER_ROW).then_some(());
        }
        // With a zero on its diagonal a cone has no interior, and comes down to a face.
        let is_zero: Vec<_> =
            rows.clone().map(|row| !self.moves(row) && self.constant(row).0 == 0.0).collect();
        let (smaller, fates) =
            cone.face_with_zeros(&is_zero).unwrap_or_else(|| (cone, vec![Fate::InCone; rows.len()]));
        for (row, fate) in rows.zip(fates) {
            match fate {
                Fate::InCone => self.push(row, 1.0),
                Fate::Zero => self.linear.push((row, 1.0, true)),
                Fate::Nonneg => self.linear.push((row, 1.0, false)),
                Fate::Nonpos => self.linear.push((row, -1.0, false)),
                Fate::Dropped => {}
            }
        }
        push_cone(&mut self.restriction.problem.constraint_cones, smaller);
        Some(())
    }

    /// Adds the linear rows. One on a single variable becomes a bound, and one that the bounds imply is left out.
    fn finish(mut self) -> Option<Restriction> {
        let problem = &self.form.problem;
        let mut long = Vec::new();
        let signed = |row: usize, sign: f64| {
            problem.matrix.row(row).map(move |(variable, factor)| (variable, sign * factor))
        };
        for (row, sign, is_equality) in std::mem::take(&mut self.linear) {
            let mut moving = signed(row, sign).filter(|&(variable, _)| self.places[variable].is_some());
            match (moving.next(), moving.next()) {
                (None, _) => {
                    let value = Extreme::new(signed(row, sign), sign * problem.offset[row], &self.stated);
                    let miss = if is_equality { value.finite.abs() } else { -value.finite };
                    (miss <= value.allowance()).then_some(())?;
                }
                (Some((variable, factor)), None) if !is_equality => {
                    let end = -sign * self.constant(row).0 / factor;
                    let (low, high) = self.stated[variable];
                    self.stated[variable] =
                        if factor > 0.0 { (low.max(end), high) } else { (low, high.min(end)) };
                }
                _ => long.push((row, sign, is_equality)),
            }
        }
        sort_by_number(&mut long, |&(.., is_equality)| f64::from(is_equality));
        for (row, sign, is_equality) in long {
            let shortfall = Extreme::new(signed(row, -sign), -sign * problem.offset[row], &self.stated);
            if is_equality || shortfall.unlimited > 0 || shortfall.finite > 0.0 {
                self.push(row, sign);
                push_cone(
                    &mut self.restriction.problem.constraint_cones,
                    if is_equality { Cone::Zero(1) } else { Cone::Nonneg(1) },
                );
            }
        }
        let Self { mut restriction, stated, .. } = self;
        for (place, &variable) in restriction.variables.iter().enumerate() {
            let (low, high) = stated[variable];
            // Two bounds that meet would leave no interior.
            let meet = (high - low).is_finite() && (high - low).abs() <= ROUNDING * low.abs().min(high.abs());
            let (cone, sides) = if meet { (Cone::Zero(1), 1) } else { (Cone::Nonneg(1), 2) };
            for (sign, end) in
                [(1.0, low), (-1.0, high)].into_iter().take(sides).filter(|(_, end)| end.is_finite())
            {
                restriction.problem.add_rows(cone, [([(place, sign)], -sign * end)]);
                restriction.bounded.push(variable);
            }
        }
        Some(restriction)
    }
}

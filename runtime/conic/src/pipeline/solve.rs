//! The way into the pipeline, for a whole problem and for a further cost on its optimal face.

use linalg::{SparseRows, dense};

use super::driver::Driver;
use super::outcome::{Failure, Goal, OptimalSet, Optimum, Outcome};
use super::presolve::{Omitted, Options, Presolved};
use crate::cones::{Cone, cone_ranges, push_cone};
use crate::problem::Problem;
use crate::solvers::Request;
use crate::tolerances::{FACE_CONSTANT, ROUNDING, TINY};

/// An optimum, and the set of all optima if that was the goal.
#[derive(Clone)]
pub struct Solved {
    pub optimum: Optimum,
    pub optima: OptimalSet<Face>,
}

/// Presolves, solves, postsolves and verifies.
pub fn solve(problem: &Problem, goal: Goal, request: &Request) -> Outcome<Solved> {
    let (cost, sign) = (problem.cost(), problem.sense.cost_sign());
    let in_own_sense = |bound: &mut f64| *bound = problem.constant + sign * *bound;
    let presolve = |options: &Options| Presolved::new(problem, options, request);
    let has_multipliers = problem.integers.is_empty();
    let driver = Driver { has_multipliers, ..Driver::new(&presolve, &cost, goal, request) };
    match driver.run() {
        Ok((optimum, optima)) => {
            let mut solved = Solved::new(optimum, optima, &cost, request);
            in_own_sense(&mut solved.optimum.bound);
            Ok(solved)
        }

        Err(Failure::Unbounded(ray)) => {
            // A ray proves nothing without a feasible point to start from.
            let feasibility = Problem { objective: vec![0.0; cost.len()], ..problem.clone() };
            match solve(&feasibility, Goal::Value, request)
                .map_err(Failure::without_bound)?
                .optimum
                .residuals
                .primal
            {
                miss if miss <= request.tolerance() => Err(Failure::Unbounded(ray)),
                miss => Err(Failure::unknown(format!(
                    "the model has a ray, but its best point misses by {miss:.1e}"
                ))),
            }
        }
        Err(mut failure) => {
            failure.so_far().into_iter().flat_map(|stop| &mut stop.bound).for_each(in_own_sense);
            Err(failure)
        }
    }
}

/// As [`solve`], with no presolve, for a bounded minimization whose typical number is 1 and whose
/// errors are to be absolute.
pub fn solve_scaled(problem: &Problem, request: &Request) -> Outcome {
    let presolved = Presolved::unchanged(problem.clone());
    let cost = &problem.objective;
    let presolve = |_: &Options| Ok(presolved.clone());
    let request = &request.for_interior();
    let driver = Driver { is_auxiliary: true, ..Driver::new(&presolve, cost, Goal::Value, request) };
    Ok(driver.run()?.0)
}

impl Solved {
    fn new(optimum: Optimum, optima: OptimalSet<Presolved>, cost: &[f64], request: &Request) -> Self {
        let optima = match optima {
            OptimalSet::Unknown => OptimalSet::Unknown,
            OptimalSet::Point => OptimalSet::Point,
            OptimalSet::Face(mut presolved) => {
                // On the face the cost is constant, so the row that holds it there can be left out like
                // a far bound. Later points and rays are still checked against it.
                let mut omitted = Omitted::clone(&presolved.omitted);
                let number = usize::MAX - presolved.depth();
                let limit = dense::dot(cost, &optimum.x);
                let allowance = 0.5 * request.tolerance() * optimum.scale;
                omitted.push(number, cost.iter().map(|cost| -cost).enumerate(), limit, allowance);
                presolved.omitted = omitted.into();
                OptimalSet::Face(Face { presolved, held: cost.to_vec() })
            }
        };
        Self { optimum, optima }
    }
}

/// The optimal set of a solved problem, as the feasible set of a smaller one.
#[derive(Clone)]
pub struct Face {
    presolved: Presolved,
    /// The cost that it is optimal for, on the first variables.
    held: Vec<f64>,
}

impl Face {
    /// The best point by a `cost` on the first variables, or `None` if that is constant here. The
    /// optimum has no multipliers, and its bound is only right up to a constant.
    pub fn minimize(&self, cost: &[f64], goal: Goal, request: &Request) -> Outcome<Option<Solved>> {
        let Some((carried, length)) = self.varying_part(cost) else { return Ok(None) };
        let on_face = self.presolved.with_cost(carried, length);
        let request = &request.for_interior();
        let presolve = |options: &Options| {
            let presolved = on_face.with_restored(&options.restored);
            let has_far_rows =
                dense::max_abs(&presolved.problem().offset[on_face.problem().row_count()..]) > 1.0 / TINY;
            Ok(if has_far_rows { presolved.scaled_anew(options.scaling_method) } else { presolved })
        };
        let driver = Driver { has_multipliers: false, ..Driver::new(&presolve, cost, goal, request) };
        match driver.run() {
            Ok((optimum, optima)) => Ok(Some(Solved::new(optimum, optima, cost, request))),
            Err(Failure::Infeasible(_)) => Err(Failure::unknown("the optimal face came out empty")),
            Err(failure) => Err(failure),
        }
    }

    /// A function of the first variables, in the face's coordinates, as a multiple of one whose
    /// length is at most 1. `None` if it is constant on the face.
    pub fn varying_part(&self, function: &[f64]) -> Option<(Vec<f64>, f64)> {
        let carried = |function: &[f64]| {
            let mut rows = SparseRows::new();
            let mut carried = vec![0.0; self.presolved.problem().variable_count()];
            rows.push_row(function.iter().copied().enumerate());
            self.presolved.carry(rows).row(0).for_each(|(variable, value)| carried[variable] = value);
            carried
        };
        if !self.presolved.is_polished() {
            let carried = carried(function);
            let length = dense::norm(&carried);
            return (length > 0.0).then(|| (dense::unit(carried), length));
        }
        // The error of a polished face is relative to the whole function, on the face or off it. The held
        // cost is constant there, so taking out its share keeps a large common term from hiding the rest.
        let scaling = &self.presolved.original_scaled.scaling;
        let mut rest = scaling.scaled_cost(function.to_vec());
        let held = dense::unit(scaling.scaled_cost(self.held.clone()));
        let whole = scaling.objective * dense::norm(&rest);
        let share = dense::dot(&rest, &held);
        dense::add_scaled(&mut rest, -share, &held);
        let length = scaling.objective * dense::norm(&rest);
        rest.iter_mut().zip(&scaling.variables).for_each(|(value, unit)| *value *= scaling.objective / unit);
        let projected = self.presolved.varying_part(&carried(&rest));
        (dense::norm(&projected) > FACE_CONSTANT * length + ROUNDING * whole)
            .then(|| (projected.into_iter().map(|value| value / length).collect(), length))
    }

    /// Whether each of the `functions` is known to be constant here.
    pub fn holds_constant(&self, functions: &SparseRows) -> bool {
        self.presolved.is_polished() && self.varying_parts(functions).iter().all(Option::is_none)
    }

    /// As [`varying_part`](Self::varying_part), for each of many sparse `functions` on a polished face, in time that grows with their entries.
    pub fn varying_parts(&self, functions: &SparseRows) -> Vec<Option<(Vec<f64>, f64)>> {
        let scaling = &self.presolved.original_scaled.scaling;
        let held = dense::unit(scaling.scaled_cost(self.held.clone()));
        let carried = self.presolved.carry(functions.clone());
        let densely = |rows: &SparseRows, row: usize, length: usize| {
            let mut function = vec![0.0; length];
            rows.row(row).for_each(|(variable, value)| function[variable] = value);
            function
        };
        let part = |row: usize| {
            let scaled = || functions.row(row).map(|(j, value)| (j, value * scaling.variables[j]));
            let length = scaled().fold(0.0, |length, entry| entry.1.hypot(length));
            // Only a function that is mostly the held cost needs that taken out.
            if scaled().map(|(j, value)| value * held[j]).sum::<f64>().abs() > 0.5 * length {
                return self.varying_part(&densely(functions, row, held.len()));
            }
            let projected = self.presolved.varying_part(&densely(
                &carried,
                row,
                self.presolved.problem().variable_count(),
            ));
            (dense::norm(&projected) > FACE_CONSTANT * length)
                .then(|| (projected.into_iter().map(|value| value / length).collect(), length))
        };
        (0..functions.row_count()).map(part).collect()
    }

    /// The directions within the face's affine hull, with no objective, and `functions` of the first
    /// variables on them. `None` for a polished face, where [`varying_part`](Self::varying_part) has taken care of the equalities.
    pub fn directions(&self, functions: SparseRows) -> Option<(Problem, SparseRows)> {
        let problem = self.presolved.problem();
        let spans = |cones: &[Cone]| {
            let mut spans = Vec::new();
            for (cone, range) in cone_ranges(cones) {
                push_cone(&mut spans, if cone.is_proper() { Cone::Free(range.len()) } else { cone });
            }
            spans
        };
        let directions = || Problem {
            objective: vec![0.0; problem.variable_count()],
            variable_cones: spans(&problem.variable_cones),
            constraint_cones: spans(&problem.constraint_cones),
            offset: vec![0.0; problem.row_count()],
            ..problem.clone()
        };
        (!self.presolved.is_polished()).then(|| (directions(), self.presolved.carry(functions)))
    }

    /// A point or a direction in the face's coordinates, in the user's variables.
    pub fn lift(&self, coordinates: Vec<f64>) -> Vec<f64> {
        self.presolved.user_point(coordinates)
    }
}

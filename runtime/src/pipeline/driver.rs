//! The one loop that tries again: attempt, verify, and follow the [plan](super::plan) while a doubt remains.

use super::attempt::{Attempt, FaceSearch, InteriorSearch};
use super::choice::{Choice, choices};
use super::face::{Extent, Identified, Interior, find_interior, identify, identify_complementary};
use super::outcome::{Failure, Goal, Optimum, Outcome, Stop, unless_stopped};
use super::plan::{MOST_CALLS, Plan, Remedy};
use super::presolve::{Decomposes, Method, Options, Presolved};
use super::tolerances::{self, DATA_MARGIN, FACE_ACCURACY, INACCURATE_LIMIT};
use super::verify::{Point, Review, review};
use crate::conic::ConicProblem;
use crate::solvers::{Answer, Claim, Request, SearchEnd, Solver};
use crate::{Error, ErrorKind, Result};

pub(super) struct Driver<'a> {
    /// Presolves the problem with the given options.
    pub presolve: &'a dyn Fn(&Options) -> Result<Presolved>,
    /// The cost to minimize, on the user's variables.
    pub cost: &'a [f64],
    pub goal: Goal,
    /// Whether the user's multipliers are wanted.
    pub has_multipliers: bool,
    /// Whether the problem serves a remedy. It then gets none that needs such a problem in turn.
    pub is_auxiliary: bool,
    pub request: &'a Request,
}

impl Driver<'_> {
    /// An optimum, with what is known of the optimal set. A ray comes with no feasible point.
    pub fn run(&self) -> Outcome<(Optimum, Extent)> {
        let (request, mut plan) = (self.request, Plan::default());
        let is_allowed = |remedy| match remedy {
            Remedy::IdentifyFace => true,
            Remedy::SolveForRay if self.is_auxiliary => false,
            _ => request.calls() < MOST_CALLS,
        };
        let mut attempt = self.start(Options { decomposes: self.decomposes(), ..Options::default() })?;
        while let Some(remedy) = plan.next(&attempt, request.tolerance(), is_allowed) {
            request.log(format_args!("next: {remedy:?}"));
            let is_last_use = plan.uses(remedy) == remedy.most_uses();
            self.apply(remedy, is_last_use, &mut attempt)
                .map_err(|failure| self.keeping(&attempt, failure))?;
        }
        self.finish(attempt)
    }

    /// The dense solver gains nothing by cliques, and a solver of the user's gets the cones as they were written.
    fn decomposes(&self) -> Decomposes {
        match self.request.settings.solver {
            Solver::InteriorPoint | Solver::Custom(_) => Decomposes::Nothing,
            _ if self.goal == Goal::Face => Decomposes::Inequalities,
            _ => Decomposes::All,
        }
    }

    fn has_slater_point(&self) -> bool {
        self.is_auxiliary && self.goal == Goal::Value
    }

    fn start(&self, options: Options) -> Outcome<Attempt> {
        self.solve((self.presolve)(&options)?, options)
    }

    /// Gives a presolved problem to its best solver.
    fn solve(&self, presolved: Presolved, options: Options) -> Outcome<Attempt> {
        self.solve_by(choices(&presolved, self.request)?, presolved, options)
    }

    fn solve_by(&self, mut untried: Vec<Choice>, presolved: Presolved, options: Options) -> Outcome<Attempt> {
        let mut solver = untried.remove(0);
        let review = match solver.call(presolved.problem(), self.request) {
            Ok(answer) if answer.claim == Claim::Stopped => {
                let cause = match (self.request.proceed(), &answer.search_end) {
                    (Err(cause), _) => cause,
                    (_, Some(SearchEnd::Memory(cause))) => cause.clone(),
                    _ => Error::new(
                        ErrorKind::TimeLimit,
                        "out of time: too little is left for another iteration",
                    ),
                };
                return Err(self.stopped(cause, &presolved, Point::new(&presolved, answer), &solver));
            }
            Ok(answer) => {
                solver.count_iterations(answer.iterations);
                self.review(&presolved, answer, &solver)?
            }
            Err(error)
                if matches!(
                    error.kind(),
                    ErrorKind::Numerical | ErrorKind::TooLarge | ErrorKind::Unsupported
                ) =>
            {
                self.request.log(format_args!("rejected: {error}"));
                Review::rejected(error)
            }
            Err(error) => return Err(error.into()),
        };
        // A splitting solver's point cannot be polished.
        let wants_face = (self.goal == Goal::Face || self.goal == Goal::ExactPoint && !solver.is_splitting())
            && presolved.problem().integers.is_empty();
        let face = if wants_face { FaceSearch::Due } else { FaceSearch::Over(Extent::Unknown) };
        let interior = if self.has_slater_point() { InteriorSearch::Found } else { InteriorSearch::Due };
        Ok(Attempt { options, presolved, solver, untried, review, face, interior, has_sought_rays: false })
    }

    fn review(&self, presolved: &Presolved, answer: Answer, choice: &Choice) -> Outcome<Review> {
        let review = review(presolved, self.cost, answer, choice.solver.name(), self.request.tolerance())?;
        match (&review.point, &review.rejection) {
            _ if !review.crossed.is_empty() => {
                self.request.log(format_args!("rejected: it crosses a bound that was left out"))
            }
            (Some(point), _) => self.request.log(format_args!("checked: {}", point.residuals)),
            (None, rejection) => {
                rejection.iter().for_each(|error| self.request.log(format_args!("rejected: {error}")))
            }
        }
        Ok(review)
    }

    /// Applies a remedy, and leaves in `attempt` the one to go on from.
    fn apply(&self, remedy: Remedy, is_last_use: bool, attempt: &mut Attempt) -> Outcome<()> {
        let (tolerance, mut options) = (self.request.tolerance(), attempt.options.clone());
        let later = match remedy {
            Remedy::IdentifyFace => return self.identify_face(attempt),
            Remedy::SolveForRay => return self.solve_for_ray(attempt),
            Remedy::FacialReduction => return self.reduce_to_face(attempt),
            Remedy::RestoreBounds => {
                let omitted = &attempt.presolved.omitted;
                options.restored.extend(match &attempt.review.crossed[..] {
                    _ if is_last_use => omitted.numbers.clone(),
                    [] => omitted.nearest(0..omitted.numbers.len()),
                    crossed => crossed.to_vec(),
                });
                *attempt = self.start(options)?;
                return Ok(());
            }
            Remedy::Rescale | Remedy::MagnifySmallCosts => {
                let units = if remedy == Remedy::Rescale {
                    attempt.take_better_units()
                } else {
                    attempt.review.units_for_small_costs.take()
                };
                let Some(Ok(presolved)) = units.map(|units| attempt.presolved.rescaled(units)) else {
                    return Ok(());
                };
                Attempt { interior: attempt.interior, ..self.solve(presolved, options)? }
            }
            Remedy::OtherSolver => {
                let later = self.solve_by(attempt.untried.clone(), attempt.presolved.clone(), options)?;
                attempt.untried.remove(0);
                Attempt { interior: attempt.interior, ..later }
            }
            Remedy::KeepWhole => self.start(Options { decomposes: Decomposes::Nothing, ..options })?,
            Remedy::OtherScaling => self.start(Options { scaling: Method::Equilibration, ..options })?,
        };
        // Units that magnify a small cost blur the rest, so their answer counts only if it is better.
        let is_better = remedy != Remedy::MagnifySmallCosts && attempt.yields_to(&later, tolerance);
        if is_better || !later.review.crossed.is_empty() || attempt.is_refuted_by(&later, tolerance) {
            *attempt = later;
        } else {
            attempt.review.unproved = later.review.unproved;
        }
        Ok(())
    }

    fn identify_face(&self, attempt: &mut Attempt) -> Outcome<()> {
        let Some(Point { x, y, iterations, residuals, .. }) = attempt.review.point.clone() else {
            return Ok(());
        };
        let ((presolved, rotation), goal, request) =
            (attempt.presolved.unrotated(), self.goal, self.request.clone());
        let rotated = |x, y| match &rotation {
            Some(rotation) => (rotation.old_point(x), rotation.old_multipliers(y)),
            None => (x, y),
        };
        let (x, y) = rotated(x, y);
        let is_splitting = attempt.solver.is_splitting();
        let search = move || match is_splitting {
            true => identify_complementary(
                &presolved,
                (&x, &y),
                residuals.largest(),
                solve_margin_problem,
                &request,
            ),
            false => identify(&presolved, (&x, &y), goal, solve_margin_problem, &request),
        };
        attempt.face = match self.request.abandon_on_stop(attempt.solver.seconds, search)?? {
            Identified::Face { x, y, extent } => {
                let (x, y) = rotated(x, y);
                let review = self.review(
                    &attempt.presolved,
                    Answer::new(Claim::Solved, x, y, iterations),
                    &attempt.solver,
                )?;
                // Its units and size were judged before the polish.
                let Review { point, rejection, crossed, .. } = review;
                attempt.review = Review {
                    point,
                    rejection,
                    crossed,
                    is_large: attempt.review.is_large,
                    ..Review::default()
                };
                FaceSearch::Over(extent)
            }
            Identified::Unchanged(extent) => FaceSearch::Over(extent),
            Identified::Unclear if self.goal == Goal::Face => FaceSearch::Failed,
            Identified::Unclear | Identified::TooLarge => FaceSearch::Over(Extent::Unknown),
        };
        Ok(())
    }

    /// A ray that comes from diverging iterates can be rough, and a solver can diverge without claiming
    /// one. As a feasible point of a problem of its own, a ray can be polished.
    fn solve_for_ray(&self, attempt: &mut Attempt) -> Outcome<()> {
        let claims = attempt
            .review
            .unproved
            .take()
            .map_or(vec![Claim::Unbounded, Claim::Infeasible], |claim| vec![claim]);
        let problem = attempt.presolved.problem();
        let request =
            if problem.integers.is_empty() { self.request } else { &self.request.with_any_solver() };
        let request = &request.aiming_at(FACE_ACCURACY);
        for claim in claims {
            let rays = if claim == Claim::Infeasible { problem.dual() } else { problem.relaxation() }.rays();
            let presolve = |options: &Options| Presolved::new(&rays, options, request);
            if let Some(Optimum { x, .. }) =
                Driver::auxiliary(&presolve, &rays.objective, Goal::ExactPoint, request)?
            {
                let ray = Answer::new(claim, x.clone(), x, 0);
                attempt.review.crossed.extend(self.review(&attempt.presolved, ray, &attempt.solver)?.crossed);
            }
        }
        attempt.has_sought_rays = true;
        Ok(())
    }

    fn reduce_to_face(&self, attempt: &mut Attempt) -> Outcome<()> {
        attempt.interior = InteriorSearch::Failed;
        let (start, request) = (attempt.presolved.unrotated().0, self.request.clone());
        let depth = start.depth();
        let search = move || find_interior(&start, DATA_MARGIN, solve_margin_problem, &request);
        match self.request.abandon_on_stop(attempt.solver.seconds, search)?? {
            Interior::Found { presolved, .. } if presolved.depth() == depth => {
                attempt.interior = InteriorSearch::Found;
            }
            Interior::Found { presolved, .. } => {
                let later = Attempt {
                    interior: InteriorSearch::Found,
                    ..self.solve(presolved, attempt.options.clone())?
                };
                if attempt.is_diverging() || attempt.yields_to(&later, self.request.tolerance()) {
                    *attempt = later;
                }
            }
            Interior::Empty(presolved, y) => {
                self.review(&presolved, Answer::new(Claim::Infeasible, Vec::new(), y, 0), &attempt.solver)?;
            }
            Interior::Unknown => {}
        }
        Ok(())
    }

    /// The answer to a problem that serves a remedy, if it has one and the budget allows.
    fn auxiliary(
        presolve: &dyn Fn(&Options) -> Result<Presolved>,
        cost: &[f64],
        goal: Goal,
        request: &Request,
    ) -> Outcome<Option<Optimum>> {
        if request.calls() >= MOST_CALLS {
            return Ok(None);
        }
        let driver = Driver { presolve, cost, goal, has_multipliers: true, is_auxiliary: true, request };
        // Its best point so far is none of the problem that it serves.
        Ok(unless_stopped(driver.run()).map_err(Error::from)?.map(|found| found.0))
    }

    fn finish(&self, attempt: Attempt) -> Outcome<(Optimum, Extent)> {
        let is_diverging = attempt.is_diverging();
        let Attempt { presolved, solver, review, face, .. } = attempt;
        let extent = if let FaceSearch::Over(extent) = face { extent } else { Extent::Unknown };
        match review.point {
            Some(_) if is_diverging => Err(Failure::unknown(
                "the answer grows without limit, and no strictly feasible point was found to vouch for it",
            )),
            Some(point) if point.residuals.largest() <= INACCURATE_LIMIT => {
                Ok((point.into_optimum(&presolved, solver.solver.name(), self.has_multipliers), extent))
            }
            _ => Err(review
                .rejection
                .map_or_else(|| Failure::unknown("no solver gave an answer"), Failure::from)),
        }
    }

    /// Adds what `attempt` has found to a stop that came while it was being improved.
    fn keeping(&self, attempt: &Attempt, failure: Failure) -> Failure {
        match (failure, &attempt.review.point) {
            (Failure::Stopped(stop), Some(point)) if !attempt.is_diverging() => {
                self.stopped(stop.cause, &attempt.presolved, point.clone(), &attempt.solver)
            }
            (failure, _) => failure,
        }
    }

    /// A stop, with the halves of `point` that pass the check.
    fn stopped(&self, cause: Error, presolved: &Presolved, point: Point, choice: &Choice) -> Failure {
        let (residuals, tolerance) = (point.residuals, self.request.tolerance());
        let bound = (residuals.dual <= tolerances::bound(tolerance)).then_some(point.bound);
        let best = (residuals.primal <= tolerance)
            .then(|| point.into_optimum(presolved, choice.solver.name(), false))
            .filter(|best| presolved.omitted.broken_at(&best.x).is_empty());
        Failure::Stopped(Box::new(Stop { cause, best, bound }))
    }
}

fn solve_margin_problem(problem: ConicProblem, request: &Request) -> Outcome<Option<Optimum>> {
    let (cost, presolved) = (problem.objective.clone(), Presolved::unchanged(problem));
    Driver::auxiliary(&|_| Ok(presolved.clone()), &cost, Goal::Value, &request.for_interior())
}

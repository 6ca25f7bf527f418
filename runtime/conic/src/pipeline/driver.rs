//! The one loop that tries again: attempt, verify, and follow the [plan](super::plan) while a doubt remains.

use std::cell::RefCell;

use web_time::Instant;

use super::attempt::{Attempt, FaceSearch, InteriorSearch};
use super::choice::{Choice, choices, interior_choices};
use super::face::{Identification, Interior, find_interior, identify, identify_complementary};
use super::incumbent::Incumbent;
use super::outcome::{Failure, Goal, OptimalSet, Optimum, Outcome, Stop, unless_stopped};
use super::plan::{MOST_CALLS, Plan, Remedy};
use super::presolve::{Decomposes, Method, Options, Presolved};
use super::spending::Spending;
use super::verify::{Point, Review, finer_floors, review};
use crate::problem::Problem;
use crate::solvers::{Answer, Claim, Request, SearchEnd, Solver};
use crate::tolerances::{DATA_MARGIN, FACE_ACCURACY, INACCURATE_LIMIT};
use crate::{Error, ErrorKind, Result, tolerances};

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
    pub memory: RefCell<Memory>,
}

/// What the driver keeps from one attempt to the next.
#[derive(Default)]
pub(super) struct Memory {
    pub plan: Plan,
    incumbent: Incumbent,
    spending: Spending,
}

impl<'a> Driver<'a> {
    /// For a problem that is wanted for its own sake, and with its multipliers.
    pub fn new(
        presolve: &'a dyn Fn(&Options) -> Result<Presolved>,
        cost: &'a [f64],
        goal: Goal,
        request: &'a Request,
    ) -> Self {
        Self {
            presolve,
            cost,
            goal,
            has_multipliers: true,
            is_auxiliary: false,
            request,
            memory: RefCell::default(),
        }
    }

    /// An optimum, with what is known of the optimal set. A ray comes with no feasible point.
    pub fn run(&self) -> Outcome<(Optimum, OptimalSet<Presolved>)> {
        self.follow_plan()
            .map_err(|failure| std::mem::take(&mut self.memory.borrow_mut().incumbent).attach_to(failure))
    }

    fn follow_plan(&self) -> Outcome<(Optimum, OptimalSet<Presolved>)> {
        let request = self.request;
        let is_allowed = |remedy| match remedy {
            Remedy::IdentifyFace => true,
            Remedy::SolveForRay if self.is_auxiliary => false,
            _ => request.calls() < MOST_CALLS,
        };
        let mut attempt = self.start(Options { decomposes: self.decomposes(), ..Options::default() })?;
        loop {
            attempt.untried.retain(|choice| self.memory.borrow().spending.allows(choice.solver.name()));
            let next = self.memory.borrow_mut().plan.next(&attempt, request.tolerance(), is_allowed);
            let Some(remedy) = next else { break };
            request.log(format_args!("next: {remedy:?}"));
            let is_last_use = self.memory.borrow().plan.uses(remedy) == remedy.most_uses();
            self.note(&attempt);
            self.apply(remedy, is_last_use, &mut attempt)?;
        }
        self.finish(attempt)
    }

    fn note(&self, attempt: &Attempt) {
        self.memory.borrow_mut().incumbent.note(attempt, self.request.tolerance());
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

    fn solve_by(
        &self,
        mut untried: Vec<Choice>,
        mut presolved: Presolved,
        options: Options,
    ) -> Outcome<Attempt> {
        let mut solver = untried.remove(0);
        let started = Instant::now();
        let review = match solver.call(&presolved, self.request) {
            Ok(answer) if answer.claim == Claim::Stopped => {
                let cause = match (self.request.proceed(), &answer.search_end) {
                    (Err(cause), _) => cause,
                    (_, Some(SearchEnd::Memory(cause))) => cause.clone(),
                    _ => Error::new(
                        ErrorKind::TimeLimit,
                        "out of time: too little is left for another iteration",
                    ),
                };
                let tolerance = self.request.tolerance();
                let point =
                    Point::new(&presolved, answer, tolerance).with_proved_bound(&presolved, self.request);
                self.memory.borrow_mut().incumbent.offer(&point, &presolved, &solver, tolerance);
                return Err(Failure::Stopped(Box::new(Stop { cause, best: None, bound: None })));
            }
            Ok(answer) => {
                solver.count_iterations(answer.iterations);
                if answer.claim == Claim::Solved
                    && !self.is_auxiliary
                    && let Some(floors) = finer_floors(&presolved.reduced, &answer.x, &answer.y)
                {
                    presolved = presolved.with_floors(floors);
                }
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
        self.memory.borrow_mut().spending.record(solver.solver.name(), started.elapsed(), review.error());
        // The polish starts from the face that the point shows.
        let is_interior = solver.solver.answers_from_interior();
        let wants_face = (self.goal == Goal::Face || self.goal == Goal::ExactPoint && is_interior)
            && presolved.problem().integers.is_empty();
        let face = if wants_face { FaceSearch::Due } else { FaceSearch::Over(OptimalSet::Unknown) };
        let interior = if self.has_slater_point() { InteriorSearch::Found } else { InteriorSearch::Due };
        Ok(Attempt { options, presolved, solver, untried, review, face, interior, has_sought_rays: false })
    }

    fn review(&self, presolved: &Presolved, answer: Answer, choice: &Choice) -> Outcome<Review> {
        let review =
            review(presolved, self.cost, answer, choice.solver.name(), !self.is_auxiliary, self.request)?;
        match (&review.point, &review.rejection) {
            _ if !review.crossed.is_empty() => {
                self.request.log(format_args!("rejected: it crosses a bound that was left out"))
            }
            (Some(point), _) => self.request.log(format_args!("checked: {}", point.residuals())),
            (None, rejection) => {
                rejection.iter().for_each(|error| self.request.log(format_args!("rejected: {error}")))
            }
        }
        Ok(review)
    }

    /// Applies a remedy, and leaves in `attempt` the one to go on from.
    fn apply(&self, remedy: Remedy, is_last_use: bool, attempt: &mut Attempt) -> Outcome<()> {
        let tolerance = self.request.tolerance();
        let mut options = attempt.options.clone();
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
                let scaling = if remedy == Remedy::Rescale {
                    attempt.take_better_scaling()
                } else {
                    attempt.review.scaling_for_small_costs.take()
                };
                let Some(Ok(presolved)) = scaling.map(|scaling| attempt.presolved.rescaled(scaling)) else {
                    return Ok(());
                };
                let mut later = Attempt { interior: attempt.interior, ..self.solve(presolved, options)? };
                if attempt.is_diverging() {
                    // Other units do not lift the doubt, but they may show a Slater point.
                    (later.review.is_large, later.interior) = (true, InteriorSearch::Due);
                }
                later
            }
            Remedy::OtherSolver => {
                attempt.untried.drain(..attempt.next_solver().unwrap_or(0));
                let later = self.solve_by(attempt.untried.clone(), attempt.presolved.clone(), options)?;
                attempt.untried.remove(0);
                Attempt { interior: attempt.interior, ..later }
            }
            Remedy::KeepWhole => self.start(Options { decomposes: Decomposes::Nothing, ..options })?,
            Remedy::OtherScaling => {
                self.start(Options { scaling_method: Method::Equilibration, ..options })?
            }
        };
        self.note(&later);
        let is_better = attempt.yields_to(&later, tolerance);
        if is_better || !later.review.crossed.is_empty() || attempt.is_refuted_by(&later, tolerance) {
            *attempt = later;
        } else {
            attempt.review.unproved = later.review.unproved;
        }
        Ok(())
    }

    fn identify_face(&self, attempt: &mut Attempt) -> Outcome<()> {
        let Some(Point { x, y, iterations, local, .. }) = attempt.review.point.clone() else {
            return Ok(());
        };
        let (presolved, rotation) = attempt.presolved.unrotated();
        let goal = self.goal;
        let request = self.request.clone();
        let rotated = |x, y| match &rotation {
            Some(rotation) => (rotation.old_point(x), rotation.old_multipliers(y)),
            None => (x, y),
        };
        let (x, y) = rotated(x, y);
        let is_interior = attempt.solver.solver.answers_from_interior();
        let search = move || match is_interior {
            false => {
                identify_complementary(&presolved, (&x, &y), local.largest(), solve_margin_problem, &request)
            }
            true => identify(&presolved, (&x, &y), goal, solve_margin_problem, &request),
        };
        attempt.face = match self.request.abandon_on_stop(attempt.solver.seconds, search)?? {
            Identification::Face { x, y, optima } => {
                let (x, y) = rotated(x, y);
                let review = self.review(
                    &attempt.presolved,
                    Answer::new(Claim::Solved, x, y, iterations),
                    &attempt.solver,
                )?;
                // Its units and size were judged before the polish.
                let Review { point, rejection, crossed, scaling_for_small_costs, .. } = review;
                attempt.review = Review {
                    scaling_for_small_costs,
                    point,
                    rejection,
                    crossed,
                    is_large: attempt.review.is_large,
                    ..Review::default()
                };
                FaceSearch::Over(optima)
            }
            Identification::Unchanged(optima) => FaceSearch::Over(optima),
            Identification::Unclear if self.goal == Goal::Face => {
                if matches!(self.request.settings.solver, Solver::Custom(_)) && !is_interior {
                    attempt.untried = interior_choices(attempt.presolved.problem());
                }
                FaceSearch::Failed
            }
            Identification::Unclear | Identification::TooLarge => FaceSearch::Over(OptimalSet::Unknown),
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
        let start = attempt.presolved.unrotated().0;
        let request = self.request.clone();
        let curved = start.curved_dimension();
        let search = move || find_interior(&start, DATA_MARGIN, solve_margin_problem, &request);
        match self.request.abandon_on_stop(attempt.solver.seconds, search)?? {
            // Linear cones need no interior. A thin one can pass for flat, and its face would cut off the optimum.
            Interior::Found { presolved, .. } if presolved.curved_dimension() == curved => {
                attempt.interior = InteriorSearch::Found;
            }
            Interior::Found { presolved, .. } => {
                let mut later = Attempt {
                    interior: InteriorSearch::Found,
                    ..self.solve(presolved, attempt.options.clone())?
                };
                // In the wrong units a curved cone can pass for flat too. The face then only shows better ones.
                if let Some(Ok(rescaled)) =
                    attempt.units_against(&later).map(|scaling| attempt.presolved.rescaled(scaling))
                {
                    later = self.solve(rescaled, attempt.options.clone())?;
                }
                if attempt.is_diverging() || attempt.yields_to(&later, self.request.tolerance()) {
                    *attempt = later;
                }
            }
            Interior::Empty(presolved, y) => {
                let ray = Answer::new(Claim::Infeasible, Vec::new(), y, 0);
                attempt.review.unproved = self.review(&presolved, ray, &attempt.solver)?.unproved;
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
        let driver = Driver { is_auxiliary: true, ..Driver::new(presolve, cost, goal, request) };
        // Drop the auxiliary problem's incumbent: it is not a point of the original.
        Ok(unless_stopped(driver.run()).map_err(Error::from)?.map(|found| found.0))
    }

    fn finish(&self, attempt: Attempt) -> Outcome<(Optimum, OptimalSet<Presolved>)> {
        if attempt.review.error() > self.request.tolerance() {
            self.note(&attempt);
        }
        if attempt.review.point.is_some() && attempt.is_diverging() {
            return Err(Failure::unknown(
                "the answer grows without limit, and no strictly feasible point was found to vouch for it",
            ));
        }
        let is_usable = attempt.is_usable();
        let Attempt { presolved, solver, review, face, .. } = attempt;
        let optima = if let FaceSearch::Over(optima) = face { optima } else { OptimalSet::Unknown };
        let Some(mut point) = review.point else {
            return Err(review
                .rejection
                .map_or_else(|| Failure::unknown("no solver gave an answer"), Failure::from));
        };
        let is_infeasible = point.local.primal > tolerances::bound(self.request.tolerance());
        if is_usable && is_infeasible && !self.is_auxiliary && !point.y.is_empty() {
            point.allow_for_violations(&presolved, self.request);
        }
        let name = solver.solver.name();
        let residuals = point.residuals();
        if residuals.largest() > INACCURATE_LIMIT {
            return Err(Failure::unknown(format!(
                "the best answer, from {name}, fails the check ({residuals})"
            )));
        }
        Ok((point.into_optimum(&presolved, &*solver.solver, self.has_multipliers), optima))
    }
}

fn solve_margin_problem(problem: Problem, request: &Request) -> Outcome<Option<Optimum>> {
    let cost = problem.objective.clone();
    let presolved = Presolved::unchanged(problem);
    Driver::auxiliary(&|_| Ok(presolved.clone()), &cost, Goal::Value, &request.for_interior())
}

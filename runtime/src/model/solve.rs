//! The model, and the questions that it answers.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use robust_sdp_conic::pipeline::{Outcome, unless_stopped};
use robust_sdp_conic::solvers::{Request, Start};
use robust_sdp_conic::tolerances;

use crate::conic::ConicProblem;
use crate::cutting_set::{Answer, Question, Unanswered, left_open};
use crate::lower::Definition;
use crate::pareto::{Proof, RobustPoint};
use crate::robust::{Counterpart, Reformulation, RobustProgram};
use crate::solution::{
    Evaluation, Feasibility, Solution, SolutionType, Status, check, check_nominal, explained,
};
use crate::{AsPoint, Error, ErrorKind, Result, Settings, cutting_set, pareto};

/// A robust optimization model, ready to solve. It owns its data, and is cheap to clone.
///
/// `S` is the type of its solutions. [`robust_sdp!`](crate::robust_sdp) makes one up, with a field
/// for each variable; [`solution!`](crate::solution) declares one that has a name.
pub struct Model<S = Solution> {
    pub(crate) definition: Arc<Definition>,
    settings: Settings,
    start: Option<Arc<Start>>,
    notes: Arc<[String]>,
    solution: PhantomData<fn() -> S>,
}

impl Model {
    pub(crate) fn new(definition: Definition) -> Self {
        Self {
            definition: Arc::new(definition),
            settings: Settings::default(),
            start: None,
            notes: Arc::default(),
            solution: PhantomData,
        }
    }

    /// A conic program as a model with no uncertainty. Its variables are the vector `x`, and the
    /// duals under the label `rows` are its multipliers.
    pub fn from_conic(problem: &ConicProblem) -> Result<Self> {
        problem.validate()?;
        Ok(Self::new(Definition::from_conic(problem.clone().into())))
    }

    pub(crate) fn with_notes(self, notes: Vec<String>) -> Self {
        Self { notes: notes.into(), ..self }
    }

    /// The same model, with solutions of a type that [`solution!`](crate::solution) declared.
    pub fn typed<S: SolutionType>(self) -> Result<Model<S>> {
        for field in S::FIELDS.iter().filter(|field| !self.definition.arrays.contains_key(**field)) {
            self.definition.symbol(field, false)?;
        }
        Ok(self.retyped())
    }
}

impl<S> Model<S> {
    /// The same model, with solutions whose variables are read by name. Its type is plain `Model`.
    pub fn untyped(self) -> Model {
        self.retyped()
    }

    /// For a model from a [file](crate::formats), what the reader left out or assumed, in words to show to the user.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The same model, solved with these settings.
    #[must_use]
    pub fn with_settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// The same model, solved from an `earlier` solution of one with the same variables and constraints
    /// and other data. That saves iterations of a solver that [takes a start](crate::solvers::ConicSolver::takes_start),
    /// such as the [splitting solver](crate::Solver::Splitting). The answer is checked as always.
    ///
    /// # Errors
    /// [`InvalidModel`](ErrorKind::InvalidModel) if the two models differ in shape.
    pub fn starting_from(self, earlier: &Solution) -> Result<Self> {
        self.definition.ensure_same_shape(&earlier.definition)?;
        let from_values = || Arc::new(Start { x: earlier.x.clone(), y: earlier.multipliers.clone() });
        Ok(Self { start: Some(earlier.warm_start.clone().unwrap_or_else(from_values)), ..self })
    }

    /// The robust counterpart: one conic program, with the worst case dualized, whose optimal
    /// value is the best worst-case value. The model's own variables come first, in the order
    /// declared. For a matrix inequality or a function with no exact form, it is the safe approximation.
    pub fn counterpart(&self) -> Result<ConicProblem> {
        Ok(Counterpart::new(&self.definition.program)?.problem.into())
    }

    /// Whether every robust optimum is Pareto robustly optimal, so that refinement cannot find a point that
    /// dominates one. It may still gain in the nominal scenario.
    pub fn all_robust_optima_are_pareto(&self) -> Result<bool> {
        let definition = &self.definition;
        let request = self.request()?;
        let is_affine = definition.has_affine_objective();
        let answer = match definition.reformulation() {
            Reformulation::Exact if is_affine => None,
            _ => Some(
                self.answer(&|program, request| Ok(vec![self.pareto_optimum(program, request)?]), &request)?,
            ),
        };
        let proof = answer.as_ref().map(|answer| answer.points[0].proof);
        match proof {
            Some(Proof::Unique | Proof::Equivalent) => return Ok(true),
            Some(_) if !is_affine => return Err(not_affine("whether all robust optima are Pareto optimal")),
            Some(Proof::Certain) => return Ok(true),
            _ => {}
        }
        let open = || left_open("has optima of its own", "those of the model are Pareto optimal");
        let program = answer
            .as_ref()
            .map_or(Ok(&definition.program), |answer| answer.relaxation.as_ref().ok_or_else(open))?;
        let verdict = pareto::all_optima_are_pareto(program, &request).map_err(|failure| match answer {
            Some(_) => Error::from(failure),
            None => explained(definition, program, failure, &request),
        })?;
        if !verdict && answer.is_some() {
            return Err(open());
        }
        // The dominated optimum might be a real one with a loose bound in place of its function.
        if !verdict && self.definition.has_uncertain_weight {
            let message = "cannot decide this for an objective that weights a function by a \
                parameter; `improve` tests any one solution";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        Ok(verdict)
    }

    /// Whether a point is feasible in every scenario, and its worst-case and nominal values. Nothing is
    /// optimized, and an infeasible point is no error.
    ///
    /// `point` is a solution, whose fields may have been changed, or a [`Point`](crate::Point).
    pub fn evaluate(&self, point: &impl AsPoint) -> Result<Evaluation> {
        let request = Request::start(&self.settings.0)?;
        Evaluation::new(&self.definition, point.to_point().scalars(&self.definition)?, &request)
    }

    /// Starts the clock.
    fn request(&self) -> Result<Request> {
        Ok(Request::start(&self.settings.0)?.starting_from(self.start.clone()))
    }

    /// Asks the `question`, and explains a failure.
    fn answer(&self, question: Question<'_>, request: &Request) -> Result<Answer> {
        let definition = &self.definition;
        cutting_set::answer(definition, question, request).map_err(|Unanswered { failure, relaxation }| {
            explained(definition, relaxation.as_deref().unwrap_or(&definition.program), failure, request)
        })
    }

    /// By Theorem 2 if the objective is affine in the parameters, and else by uniqueness.
    fn pareto_optimum(&self, program: &RobustProgram, request: &Request) -> Outcome<RobustPoint> {
        if self.definition.has_affine_objective() {
            return pareto::solve_pareto(program, request);
        }
        // The nominal cost makes the program larger, and most optima are unique without it.
        let arguments = self.definition.objective_arguments();
        let first = pareto::solve_for_uniqueness(program, &arguments, request)?;
        match self.definition.with_nominal_cost(program)?.filter(|_| first.proof == Proof::NotExamined) {
            Some(program) => {
                match unless_stopped(pareto::solve_best_nominal(&program, &arguments, request)) {
                    Ok(found) => Ok(found.unwrap_or(RobustPoint { proof: Proof::Failed, ..first })),
                    Err(stop) => Err(stop.after(&first.optimum)),
                }
            }
            None => Ok(first),
        }
    }

    fn retyped<T>(self) -> Model<T> {
        Model {
            definition: self.definition,
            settings: self.settings,
            start: self.start,
            notes: self.notes,
            solution: PhantomData,
        }
    }
}

impl<S: SolutionType> Model<S> {
    /// A Pareto robustly optimal solution: best in the worst case and, among those that are, best
    /// in the nominal scenario. [`Solution::status`] and [`Solution::pareto`] say what was proved.
    ///
    /// # Errors
    /// [`ErrorKind`] tells an infeasible model, an unbounded one, one with no Pareto optimum, the
    /// time limit and numerical trouble apart. A stop and numerical trouble keep [what was found](Error::best_solution).
    pub fn solve(&self) -> Result<S> {
        let request = self.request()?;
        let refined =
            self.ask_for_one_under(|program, request| self.pareto_optimum(program, request), &request);
        if !self.may_do_better_unrefined(&refined) {
            return refined;
        }
        request.log(format_args!("refinement fell short; solving for a plain robust optimum"));
        let plain = |program: &RobustProgram, request: &Request| {
            let budgeted = request.with_own_budget();
            let found = pareto::solve_robust(program, &budgeted);
            request.count_calls_of(&budgeted);
            Ok(RobustPoint { proof: Proof::Failed, ..found? })
        };
        match (self.ask_for_one_under(plain, &request), refined) {
            (Ok(plain), Ok(refined))
                if plain.solution().value_error() >= refined.solution().value_error()
                    && plain.solution().status() != Status::Optimal =>
            {
                Ok(refined)
            }
            (Ok(plain), _) => Ok(plain),
            (Err(verdict), Err(_))
                if matches!(verdict.kind(), ErrorKind::Infeasible | ErrorKind::Unbounded) =>
            {
                Err(verdict)
            }
            (Err(_), refined) => refined,
        }
    }

    /// Whether the search for a Pareto optimum may have cost some of the worst case, or the answer itself.
    fn may_do_better_unrefined(&self, refined: &Result<S>) -> bool {
        let program = &self.definition.program;
        let falls_short = match refined.as_ref().map(S::solution) {
            Ok(found) if found.status() == Status::Feasible => {
                !found.is_conservative() && !program.has_integers()
            }
            Ok(found) => found.status() == Status::Inaccurate,
            Err(error) => error.kind() == ErrorKind::Numerical,
        };
        falls_short && (program.has_uncertain_costs() || !self.definition.has_affine_objective())
    }

    /// A robust optimum, with no refinement. Another may be as good in every scenario and better
    /// in some.
    pub fn solve_robust(&self) -> Result<S> {
        self.ask_for_one(pareto::solve_robust)
    }

    /// The optimum that ignores the uncertainty, for comparison: every parameter has its nominal value,
    /// in the objective and in the constraints. Its status is [`Nominal`](crate::Status::Nominal).
    ///
    /// Its worst-case value is over the whole set, and [`evaluate`](Self::evaluate) tells whether it is
    /// feasible there. Its bound, duals and errors are those of the nominal problem.
    pub fn solve_nominal(&self) -> Result<S> {
        let request = Request::start(&self.settings.0)?;
        let nominal = self.definition.nominal_program()?;
        let found = pareto::solve_robust(&nominal, &request)
            .and_then(|found| Ok(check_nominal(&self.definition, &nominal, &found.optimum, &request)?));
        S::from_solution(found.map_err(|failure| explained(&self.definition, &nominal, failure, &request))?)
    }

    /// An undominated solution that is as good as `point` in every scenario and better in some, or
    /// `None` if there is none. If `point` is robustly optimal, the result is Pareto robustly optimal.
    ///
    /// `point` is a solution, whose fields may have been changed, or a [`Point`](crate::Point).
    /// It must be feasible. With parameters inside a function of the objective, only the solution of
    /// [`solve`](Self::solve) can be decided.
    pub fn improve(&self, point: &impl AsPoint) -> Result<Option<S>> {
        let definition = &self.definition;
        let request = self.request()?;
        let mut x = point.to_point().scalars(definition)?;
        if let Some((cause, place)) = Feasibility::of(definition, &mut x, &request)?.0.fault {
            return Err(Error::invalid(format!("the point to improve is not feasible: {cause}")).at(place));
        }
        let question = |program: &RobustProgram, request: &Request| {
            let mut x = x.clone();
            x.resize(program.certain.variable_count(), 0.0);
            if definition.has_affine_objective() {
                return Ok(pareto::improve(program, &x, request)?.into_iter().collect());
            }
            let best = self.pareto_optimum(program, request)?;
            let [given, least] = [&x, &best.optimum.x].map(|x| program.certain.value(x));
            match matches!(best.proof, Proof::Unique | Proof::Equivalent | Proof::Refined)
                && program.improvement(given, least)
                    <= tolerances::tie(request.tolerance()) * best.optimum.scale
                && pareto::agree_in(&definition.objective_arguments(), &x, &best.optimum.x)
            {
                true => Ok(Vec::new()),
                false => Err(not_affine("whether another point dominates this one").into()),
            }
        };
        let answer = self.answer(&question, &request)?;
        if answer.points.is_empty() && answer.bound.is_some() {
            return Err(left_open("has no point that dominates this one", "the model has"));
        }
        Ok(self.checked(answer, &request)?.pop())
    }

    pub(crate) fn ask_for_one(
        &self,
        method: impl Fn(&RobustProgram, &Request) -> Outcome<RobustPoint>,
    ) -> Result<S> {
        self.ask_for_one_under(method, &self.request()?)
    }

    fn ask_for_one_under(
        &self,
        method: impl Fn(&RobustProgram, &Request) -> Outcome<RobustPoint>,
        request: &Request,
    ) -> Result<S> {
        let question = |program: &RobustProgram, request: &Request| Ok(vec![method(program, request)?]);
        Ok(self.checked(self.answer(&question, request)?, request)?.swap_remove(0))
    }

    pub(crate) fn ask(&self, question: Question<'_>) -> Result<Vec<S>> {
        let request = self.request()?;
        self.checked(self.answer(question, &request)?, &request)
    }

    fn checked(&self, Answer { points, bound, .. }: Answer, request: &Request) -> Result<Vec<S>> {
        let definition = &self.definition;
        let is_single = points.len() == 1;
        let checked = |point: RobustPoint| {
            let mut found = point.optimum.clone();
            let budgeted = request.with_own_budget();
            if let Some(bound) = bound {
                (found.bound, found.has_bound) = (bound, bound.is_finite());
            }
            let solution = check(definition, point, bound, if is_single { request } else { &budgeted });
            S::from_solution(solution.map_err(|failure| {
                explained(definition, &definition.program, failure.after(&found), request)
            })?)
        };
        points.into_iter().map(checked).collect()
    }
}

fn not_affine(question: &str) -> Error {
    let message = format!(
        "cannot decide {question}, since the objective has a parameter inside a function; `solve` tells whether \
         its budgeted solution is Pareto optimal, and `evaluate` compares points"
    );
    Error::new(ErrorKind::Unsupported, message)
}

impl<S> Clone for Model<S> {
    fn clone(&self) -> Self {
        Self {
            definition: self.definition.clone(),
            settings: self.settings.clone(),
            start: self.start.clone(),
            notes: self.notes.clone(),
            solution: PhantomData,
        }
    }
}

impl<S> fmt::Debug for Model<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Model").field(&self.definition).finish()
    }
}

//! The model, and the questions that it answers.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use super::as_point::AsPoint;
use super::check::{check, check_nominal};
use super::definition::Definition;
use super::diagnosis::left_open;
use super::evaluation::{Evaluation, Feasibility};
use super::failure::explained;
use super::solution::{Solution, SolutionType};
use crate::conic::ConicProblem;
use crate::counterpart::{Counterpart, RobustProgram};
use crate::pareto::{self, RobustPoint};
use crate::pipeline::{Failure, Outcome};
use crate::solvers::Request;
use crate::solvers::splitting::Start;
use crate::{Error, ErrorKind, Result, Settings};

/// A robust optimization model, ready to solve. It owns its data, and is cheap to clone.
///
/// `S` is the type of its solutions. [`robust_sdp!`](crate::robust_sdp) makes one up, with a field
/// for each variable; [`solution!`](crate::solution) declares one that has a name.
pub struct Model<S = Solution> {
    pub(super) definition: Arc<Definition>,
    settings: Settings,
    start: Option<Arc<Start>>,
    solution: PhantomData<fn() -> S>,
}

impl Model {
    pub(super) fn new(definition: Definition) -> Self {
        Self {
            definition: Arc::new(definition),
            settings: Settings::default(),
            start: None,
            solution: PhantomData,
        }
    }

    /// A conic program as a model with no uncertainty. Its variables are the vector `x`, and the
    /// duals under the label `rows` are its multipliers.
    pub fn from_conic(problem: &ConicProblem) -> Result<Self> {
        problem.validate()?;
        Ok(Self::new(Definition::from_conic(problem.clone())))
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

    /// The same model, solved with these settings.
    #[must_use]
    pub fn with_settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// The same model, solved from an `earlier` solution of one with the same variables and constraints
    /// and other data. That saves iterations of the [splitting solver](crate::Solver::Splitting); the others
    /// cannot use a start. The answer is checked as always.
    ///
    /// # Errors
    /// [`InvalidModel`](ErrorKind::InvalidModel) if the two models differ in shape.
    pub fn starting_from(self, earlier: &Solution) -> Result<Self> {
        self.definition.ensure_same_shape(&earlier.definition)?;
        let own = || Arc::new(Start { x: earlier.x.clone(), y: earlier.multipliers.clone() });
        Ok(Self { start: Some(earlier.warm_start.clone().unwrap_or_else(own)), ..self })
    }

    /// The robust counterpart: one conic program, with the worst case dualized, whose optimal
    /// value is the best worst-case value. The model's own variables come first, in the order
    /// declared.
    pub fn counterpart(&self) -> Result<ConicProblem> {
        Ok(Counterpart::new(&self.definition.program)?.problem)
    }

    /// Whether every robust optimum is Pareto robustly optimal, so that refinement cannot matter.
    pub fn all_robust_optima_are_pareto(&self) -> Result<bool> {
        if self.definition.program.is_conservative() && self.definition.program.has_uncertain_costs() {
            return Err(left_open("has optima of its own", "those of the model are Pareto optimal"));
        }
        let verdict = self.run(pareto::all_optima_are_pareto)?;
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
        let request = Request::start(&self.settings)?;
        Evaluation::new(&self.definition, point.to_point().scalars(&self.definition)?, &request)
    }

    /// Starts the clock, runs `method`, and explains a failure in the model's own terms.
    pub(super) fn run<T>(&self, method: impl FnOnce(&RobustProgram, &Request) -> Outcome<T>) -> Result<T> {
        let (request, program) =
            (Request::start(&self.settings)?.starting_from(self.start.clone()), &self.definition.program);
        method(program, &request).map_err(|failure| explained(&self.definition, program, failure, &request))
    }

    fn retyped<T>(self) -> Model<T> {
        Model {
            definition: self.definition,
            settings: self.settings,
            start: self.start,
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
    /// time limit and numerical trouble apart. A stop keeps [what was found](Error::best_solution).
    pub fn solve(&self) -> Result<S> {
        self.run(|program, request| self.checked(pareto::solve_pareto(program, request)?, request))
    }

    /// A robust optimum, with no refinement. Another may be as good in every scenario and better
    /// in some.
    pub fn solve_robust(&self) -> Result<S> {
        self.run(|program, request| self.checked(pareto::solve_robust(program, request)?, request))
    }

    /// The optimum that ignores the uncertainty, for comparison: every parameter has its nominal value,
    /// in the objective and in the constraints. Its status is [`Nominal`](crate::Status::Nominal).
    ///
    /// Its worst-case value is over the whole set, and [`evaluate`](Self::evaluate) tells whether it is
    /// feasible there. Its bound, duals and errors are those of the nominal problem.
    pub fn solve_nominal(&self) -> Result<S> {
        let (request, nominal) = (Request::start(&self.settings)?, self.definition.program.nominal());
        let found = pareto::solve_robust(&nominal, &request)
            .and_then(|found| Ok(check_nominal(&self.definition, &nominal, &found.optimum, &request)?));
        S::from_solution(found.map_err(|failure| explained(&self.definition, &nominal, failure, &request))?)
    }

    /// An undominated solution that is as good as `point` in every scenario and better in some, or
    /// `None` if there is none. If `point` is robustly optimal, the result is Pareto robustly optimal.
    ///
    /// `point` is a solution, whose fields may have been changed, or a [`Point`](crate::Point).
    /// It must be feasible.
    pub fn improve(&self, point: &impl AsPoint) -> Result<Option<S>> {
        self.run(|program, request| {
            let mut x = point.to_point().scalars(&self.definition)?;
            if let Some((cause, place)) = Feasibility::of(&self.definition, &mut x, request)?.fault {
                return Err(Error::invalid(format!("the point to improve is not feasible: {cause}"))
                    .at(place)
                    .into());
            }
            match pareto::improve(program, &x, request)? {
                Some(better) => self.checked(better, request).map(Some),
                None if program.is_conservative() => {
                    Err(left_open("has no point that dominates this one", "the model has").into())
                }
                None => Ok(None),
            }
        })
    }

    pub(super) fn checked(&self, point: RobustPoint, request: &Request) -> Outcome<S> {
        let found = point.optimum.clone();
        let solution = check(&self.definition, point, request);
        Ok(S::from_solution(
            solution.map_err(|failure: Failure| failure.after(&found, request.tolerance()))?,
        )?)
    }
}

impl<S> Clone for Model<S> {
    fn clone(&self) -> Self {
        Self {
            definition: self.definition.clone(),
            settings: self.settings.clone(),
            start: self.start.clone(),
            solution: PhantomData,
        }
    }
}

impl<S> fmt::Debug for Model<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Model").field(&self.definition).finish()
    }
}

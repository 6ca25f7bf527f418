//! The cutting-set method, for a model whose counterpart is not exact.
//!
//! A relaxation has more feasible points than the model, so whatever is best or undominated there and feasible in the
//! model is so in the model. Vertices are generated until that is proved. Failing that, the point comes from the safe
//! counterpart and the bound from a relaxation, and the truth lies between them.

mod relaxation;

use linalg::dense;
use robust_sdp_conic::pipeline::{Failure, Outcome, unless_stopped};
use robust_sdp_conic::solvers::Request;
use robust_sdp_conic::tolerances;

use self::relaxation::{Relaxation, Separation};
use crate::lower::Definition;
use crate::pareto::{Proof, RobustPoint};
use crate::robust::{Reformulation, RobustProgram};
use crate::{Error, ErrorKind, Result, pareto};

/// The vertices that matter are about as many as the variables, and a round adds several.
const MOST_ROUNDS: usize = 200;

/// On a curved set the scenarios never end, and the bound settles in a few rounds.
const MOST_ROUNDS_FOR_BOUND: usize = 30;

/// A round that closes less of the gap than this has stalled.
const LEAST_PROGRESS: f64 = 1e-2;
const MOST_STALLS: usize = 3;

/// A question to a program, whose answer is some points.
pub(crate) type Question<'a> = &'a dyn Fn(&RobustProgram, &Request) -> Outcome<Vec<RobustPoint>>;

pub(crate) struct Answer {
    pub points: Vec<RobustPoint>,
    /// If the points come from a safe approximation, the model's own bound. It is infinite if none was proved.
    pub bound: Option<f64>,
    /// The relaxation that the points come from, if they do.
    pub relaxation: Option<RobustProgram>,
}

/// A failure, with the relaxation that its ray belongs to, if it is not of the model's own program.
pub(crate) struct Unanswered {
    pub failure: Failure,
    pub relaxation: Option<Box<RobustProgram>>,
}

/// Asks the `question` of the counterpart if that is exact, and else of relaxations.
pub(crate) fn answer(
    definition: &Definition,
    question: Question<'_>,
    request: &Request,
) -> Result<Answer, Unanswered> {
    let unanswered = |failure: Failure| Unanswered { failure, relaxation: None };
    if definition.reformulation() == Reformulation::Exact {
        let points = question(&definition.program, request).map_err(unanswered)?;
        return Ok(Answer { points, bound: None, relaxation: None });
    }
    let mut method = CuttingSet { definition, relaxation: Relaxation::new(definition), bound: None, request };
    method.answer(question).or_else(|mut failure| {
        if let Some(stop) = failure.so_far() {
            stop.bound = method.bound;
        }
        if !matches!(failure, Failure::Infeasible(_)) {
            return Err(unanswered(failure));
        }
        let relaxation = method.relaxation.program().map_err(|error| unanswered(error.into()))?;
        Err(Unanswered { failure, relaxation: Some(Box::new(relaxation)) })
    })
}

/// What was `found` of an approximation does not settle the `question` for the model.
pub(crate) fn left_open(found: &str, question: &str) -> Error {
    let message = format!(
        "the approximation that stands in for an uncertain matrix inequality or function {found}, which leaves open \
         whether {question}; it is exact over few intervals, a hull of scenarios, or one ball in `L * D * R`"
    );
    Error::new(ErrorKind::Unsupported, message)
}

struct CuttingSet<'a> {
    definition: &'a Definition,
    relaxation: Relaxation<'a>,
    /// The best so far that holds for the model.
    bound: Option<f64>,
    request: &'a Request,
}

impl CuttingSet<'_> {
    fn answer(&mut self, question: Question<'_>) -> Outcome<Answer> {
        let base = &self.definition.program;
        let is_exact = self.definition.reformulation() == Reformulation::ScenarioGeneration;
        let generated = match self.generate(question) {
            Ok(Some((points, program))) if is_exact => {
                return Ok(Answer { points, bound: None, relaxation: Some(program) });
            }
            Err(failure @ Failure::Infeasible(_)) if is_exact => return Err(failure),
            Err(failure @ Failure::Refused(_)) if is_exact => return Err(failure),
            outcome => unless_stopped(outcome)?.flatten(),
        };
        self.relaxation.replace(Reformulation::SafeApproximation);
        let mut points =
            match generated.map_or_else(|| question(base, self.request), |(points, _)| Ok(points)) {
                Err(Failure::Infeasible(_)) => self.ask_enclosure(question)?,
                outcome => outcome?,
            };
        if let Some(first) = points.first_mut() {
            let optimum = first.optimum.clone();
            self.close_gap(first).map_err(|failure| match failure {
                Failure::Infeasible(_) => {
                    Failure::unknown("a relaxation of a feasible model came out infeasible")
                }
                failure => failure.after(&optimum),
            })?;
        }
        points.iter_mut().skip(1).for_each(|point| point.proof = Proof::Failed);
        let no_bound = -base.certain.sense.cost_sign() * f64::INFINITY;
        Ok(Answer { points, bound: Some(self.bound.unwrap_or(no_bound)), relaxation: None })
    }

    /// The answer on a relaxation, once it is proved feasible for the constraints that are replaced there.
    fn generate(&mut self, question: Question<'_>) -> Outcome<Option<(Vec<RobustPoint>, RobustProgram)>> {
        if self.relaxation.is_empty() {
            return Ok(None);
        }
        // Plain robust solves find most of the vertices, for far less.
        let mut is_settled = false;
        for _ in 0..MOST_ROUNDS {
            let program = self.relaxation.program()?;
            let Some(points) = self.ask(if is_settled { question } else { &plain }, &program)? else {
                continue;
            };
            let mut verdict = Separation::Feasible;
            for point in &points {
                verdict =
                    verdict.max(self.relaxation.separate(&point.optimum.x, is_settled, self.request)?);
            }
            match verdict {
                Separation::Violated => {}
                _ if !is_settled => is_settled = true,
                Separation::Feasible => return Ok(Some((points, program))),
                Separation::Unknown => break,
            }
        }
        Ok(None)
    }

    /// For a safe counterpart that has no point: a relaxation may prove that none has, or else a tighter one may have some.
    fn ask_enclosure(&mut self, question: Question<'_>) -> Outcome<Vec<RobustPoint>> {
        self.raise_bound(None)?;
        let enclosure = self.relaxation.enclosure(self.request)?;
        let points = enclosure.map(|program| unless_stopped(question(&program, self.request))).transpose()?;
        points.flatten().ok_or_else(|| left_open("is infeasible", "the model is").into())
    }

    /// One round. `None` if the relaxation was unbounded, and has got scenarios against its ray.
    fn ask(&mut self, question: Question<'_>, program: &RobustProgram) -> Outcome<Option<Vec<RobustPoint>>> {
        /// So far along a ray, the constants no longer count.
        const FAR: f64 = 1e9;
        let round = self.request.with_own_budget();
        let outcome = question(program, &round);
        self.request.count_calls_of(&round);
        match outcome {
            Ok(points) => {
                let is_outer = self.relaxation.is_outer();
                for optimum in points.iter().map(|point| &point.optimum).filter(|_| is_outer) {
                    let bound = optimum.proved_bound();
                    let is_tighter =
                        |bound: &f64| self.bound.is_none_or(|known| program.improvement(*bound, known) > 0.0);
                    self.bound = bound.filter(is_tighter).or(self.bound);
                    self.request
                        .log(format_args!("a relaxation in some scenarios has the value {}", optimum.bound));
                }
                Ok(Some(points))
            }
            Err(Failure::Unbounded(ray)) => {
                let far: Vec<f64> = dense::unit(ray).iter().map(|entry| FAR * entry).collect();
                match far.len() >= program.certain.variable_count()
                    && self.relaxation.find(&far, self.request)?
                {
                    true => Ok(None),
                    false => Err(Failure::unknown("a relaxation is unbounded")),
                }
            }
            // A point of a relaxation need not be feasible.
            Err(mut failure) => {
                failure.so_far().into_iter().for_each(|stop| stop.best = None);
                Err(failure)
            }
        }
    }

    /// Bounds the model around a safe `point`. That is Pareto optimal only if it ties with a relaxation's Pareto optimum.
    fn close_gap(&mut self, point: &mut RobustPoint) -> Outcome<()> {
        let proof = point.proof;
        let program = &self.definition.program;
        if !matches!(proof, Proof::NotExamined | Proof::Certain) {
            point.proof = Proof::Failed;
        }
        self.relaxation.seed(&point.optimum.x, self.request)?;
        let tie = tolerances::tie(self.request.tolerance()) * point.optimum.scale;
        let meets = self.raise_bound(Some((point.optimum.bound, point.optimum.scale)))?;
        if meets && matches!(proof, Proof::Unique | Proof::Refined) && program.has_uncertain_costs() {
            let question: Question<'_> =
                &|program, request| Ok(vec![pareto::solve_pareto(program, request)?]);
            let best = unless_stopped(self.ask(question, &self.relaxation.program()?))?
                .flatten()
                .and_then(|mut points| points.pop());
            let ties = |best: &RobustPoint| {
                let difference = |scenario: &&[f64]| {
                    program.value_at(&point.optimum.x, scenario) - program.value_at(&best.optimum.x, scenario)
                };
                matches!(best.proof, Proof::Unique | Proof::Refined)
                    && program
                        .uncertainty
                        .preferences()
                        .iter()
                        .all(|preference| difference(preference).abs() <= tie)
            };
            point.proof = if best.as_ref().is_some_and(ties) { Proof::Refined } else { Proof::Failed };
        }
        Ok(())
    }

    /// Adds scenarios until the bound meets a `target` value of a given scale, or stalls. Tells whether it meets.
    fn raise_bound(&mut self, target: Option<(f64, f64)>) -> Outcome<bool> {
        let mut last_gap = f64::INFINITY;
        let mut stalls = 0;
        for _ in 0..MOST_ROUNDS_FOR_BOUND {
            let points = match self.ask(&plain, &self.relaxation.program()?) {
                Ok(Some(points)) => points,
                Ok(None) => continue,
                Err(failure @ (Failure::Infeasible(_) | Failure::Stopped(_))) => return Err(failure),
                Err(_) => break,
            };
            if let Some(((value, scale), bound)) = target.zip(self.bound) {
                let gap = self.definition.program.improvement(value, bound);
                if gap <= 0.5 * self.request.tolerance() * scale {
                    return Ok(true);
                }
                stalls = if gap > (1.0 - LEAST_PROGRESS) * last_gap { stalls + 1 } else { 0 };
                last_gap = gap;
            }
            if stalls == MOST_STALLS || !self.relaxation.find(&points[0].optimum.x, self.request)? {
                break;
            }
        }
        Ok(false)
    }
}

fn plain(program: &RobustProgram, request: &Request) -> Outcome<Vec<RobustPoint>> {
    Ok(vec![pareto::solve_value(program, request)?])
}

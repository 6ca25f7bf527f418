//! The Douglas-Rachford iteration `u += linear(2 cones(u) - u) - cones(u)`, with its step size.
//!
//! At a fixed point, `cones(u)` is the solution and the rest of u is minus the step times its reduced costs.

use super::anderson::Anderson;
use super::form::Form;
use super::knob;
use super::stopping::{Measure, RaySearch, Stopping};
use crate::conic::{ConicProblem, dense};
use crate::solvers::{Answer, Claim, Request};
use crate::{Error, ErrorKind, Result};

struct Iteration<'a> {
    form: Form<'a>,
    step: f64,
    iterate: Vec<f64>,
    /// The iterate after the first proximal map.
    projected: Vec<f64>,
    residual: Vec<f64>,
}

pub(super) fn run(
    problem: &ConicProblem,
    start: Option<[&[f64]; 2]>,
    measure: Measure<'_>,
    most_iterations: usize,
    request: &Request,
) -> Result<Answer> {
    let mut state = Iteration::new(Form::new(problem, request)?, start);
    let (mut anderson, mut balance) = (Anderson::new(state.iterate.len()), Balance::new(state.step));
    let (mut stopping, mut rays) = (Stopping::new(measure, most_iterations, request), RaySearch::new(problem));
    // The residual before an accelerated step, which that step must not exceed.
    let mut to_beat = f64::INFINITY;
    let (safe, relax) = (knob("SAFE", 1.0), knob("RELAX", 1.0));
    let trace = knob("TRACE", 0.0) as usize;
    let mut rejected = 0;
    for count in 1.. {
        let residual = match request.proceed().and_then(|()| state.evaluate(request)) {
            Err(stop) if matches!(stop.kind(), ErrorKind::TimeLimit | ErrorKind::Cancelled) => {
                return Ok(stopping.answer(Claim::Stopped, count));
            }
            residual => residual?,
        };
        if trace > 0 && count % trace == 0 {
            let block = state.form.cones.semidefinite.first().map(|own| (own.1.fulls, own.1.rank));
            request.log(format_args!("it {count} r {residual:.2e} step {:.2e} rej {rejected} {block:?}", state.step));
        }
        if residual > safe * to_beat {
            rejected += 1;
            state.iterate.copy_from_slice(&anderson.last_image);
            anderson.reset();
            to_beat = f64::INFINITY;
            continue;
        }
        if !residual.is_finite() {
            return Err(Error::numerical("the iterates of the splitting solver overflowed"));
        }
        let relative = residual / dense::norm(&state.projected).max(1e-3 * dense::norm(&state.iterate)).max(f64::MIN_POSITIVE);
        if stopping.is_over(count, relative, || state.solution()) {
            request.log(format_args!("DONE its {count} {:?}", state.form.cones.semidefinite.first().map(|own| (own.1.fulls, own.1.rank))));
            return Ok(stopping.answer(Claim::Solved, count));
        }
        if rays.is_due(count, residual / state.step.sqrt()) {
            let before = state.solution();
            dense::add_scaled(&mut state.iterate, 1.0, &state.residual);
            state.evaluate(request)?;
            if let Some(ray) = rays.between(before, state.solution(), count) {
                return Ok(ray);
            }
        }
        if let Some(step) = balance.new_step(count, &state) {
            state.set_step(step);
            anderson.reset();
            to_beat = f64::INFINITY;
            continue;
        }
        if relax != 1.0 { state.residual.iter_mut().for_each(|value| *value *= relax); }
        to_beat = if anderson.advance(&mut state.iterate, &state.residual) { residual } else { f64::INFINITY };
    }
    Ok(stopping.answer(Claim::Solved, usize::MAX))
}

impl<'a> Iteration<'a> {
    fn new(form: Form<'a>, start: Option<[&[f64]; 2]>) -> Self {
        let (zeros, step) = (vec![0.0; form.length()], form.first_step);
        let iterate = start.map_or(zeros.clone(), |start| {
            let [mut primal, dual] = form.embed(start);
            dense::add_scaled(&mut primal, step, &dual);
            primal
        });
        Self { form, step, iterate, projected: zeros.clone(), residual: zeros }
    }

    /// Applies both maps to the iterate, and gives the length of the residual.
    fn evaluate(&mut self, request: &Request) -> Result<f64> {
        self.form.cones.apply(&self.iterate, self.step, &mut self.projected, request)?;
        for (reflected, (before, after)) in self.residual.iter_mut().zip(self.iterate.iter().zip(&self.projected)) {
            *reflected = 2.0 * after - before;
        }
        self.form.apply_linear(&mut self.residual, self.step);
        dense::add_scaled(&mut self.residual, -1.0, &self.projected);
        Ok(dense::dot(&self.residual, &self.residual).sqrt())
    }

    fn solution(&self) -> [Vec<f64>; 2] {
        self.form.recover(&self.iterate, &self.projected, self.step)
    }

    /// The reduced costs and the multipliers.
    fn dual(&self) -> Vec<f64> {
        self.projected.iter().zip(&self.iterate).map(|(after, before)| (after - before) / self.step).collect()
    }

    /// Keeps the point and the multipliers.
    fn set_step(&mut self, step: f64) {
        let ratio = step / self.step;
        self.iterate.iter_mut().zip(&self.projected).for_each(|(own, after)| *own = after + ratio * (*own - after));
        self.step = step;
    }
}

/// Steers the step towards the ratio of the distances that the point and the multipliers still have to
/// go, as shown by how far each has lately moved. That is the primal weight of Applegate and others' PDLP.
struct Balance {
    first_step: f64,
    due: usize,
    last: Option<[Vec<f64>; 2]>,
}

impl Balance {
    fn new(first_step: f64) -> Self {
        Self { first_step, due: knob("FIRST", 3.0) as usize, last: None }
    }

    fn new_step(&mut self, count: usize, state: &Iteration<'_>) -> Option<f64> {
        /// On an infeasible problem one side moves for ever.
        const RANGE: f64 = 1e6;
        if count < self.due {
            return None;
        }
        self.due = count + (knob("PERIOD", 5.0) + knob("GROW", 0.2) * count as f64) as usize;
        let dual = state.dual();
        let moves = self.last.as_ref().map(|[x, z]| (dense::distance(x, &state.projected), dense::distance(z, &dual)));
        self.last = Some([state.projected.clone(), dual]);
        let (primal, dual) = moves.filter(|moves| moves.0 > 0.0 || moves.1 > 0.0)?;
        let ratio = knob("BIAS", 1.0) * primal / (state.step * dual);
        let limit = knob("LIMIT", 10.0);
        let step = state.step * ratio.powf(knob("POWER", 0.5)).clamp(1.0 / limit, limit);
        let step = step.clamp(self.first_step / RANGE, self.first_step * RANGE);
        // A change costs the history of the acceleration.
        ((step / state.step).ln().abs() > knob("BAND", 1.5).ln()).then_some(step)
    }
}

//! The Douglas-Rachford iteration `u += linear(2 cones(u) - u) - cones(u)`.
//!
//! At a fixed point, `cones(u)` is the solution and the rest of u is minus the step times its reduced costs.

use linalg::dense;

use super::anderson::Anderson;
use super::balance::Balance;
use super::form::Form;
use super::rays::RaySearch;
use super::stopping::{Measure, Stopping};
use crate::problem::Problem;
use crate::solvers::{Answer, Claim, Request};
use crate::{Error, ErrorKind, Result};

/// Each step is this many times the plain one. Any factor below 2 converges.
const RELAXATION: f64 = 1.5;

struct Iteration<'a> {
    form: Form<'a>,
    step: f64,
    iterate: Vec<f64>,
    /// The iterate after the first proximal map.
    projected: Vec<f64>,
    residual: Vec<f64>,
}

pub(super) fn run(
    problem: &Problem,
    start: Option<[&[f64]; 2]>,
    measure: Measure<'_>,
    most_iterations: usize,
    request: &Request,
) -> Result<Answer> {
    let mut state = Iteration::new(Form::new(problem, request)?, start);
    let mut anderson = Anderson::new(state.iterate.len());
    let mut balance = Balance::new(state.step);
    let mut stopping = Stopping::new(measure, most_iterations, request);
    let mut rays = RaySearch::new(problem);
    // The residual before an accelerated step, which that step must not exceed.
    let mut to_beat = f64::INFINITY;
    let mut count = 0;
    loop {
        count += 1;
        let residual = match request.proceed().and_then(|()| state.evaluate(request)) {
            Err(stop) if matches!(stop.kind(), ErrorKind::TimeLimit | ErrorKind::Cancelled) => {
                let first = || if count > 1 { state.solution() } else { Default::default() };
                return Ok(stopping.answer(Claim::Stopped, count, first));
            }
            residual => residual?,
        };
        if std::mem::replace(&mut to_beat, f64::INFINITY) < residual {
            state.iterate.copy_from_slice(&anderson.last_image);
            anderson.reset();
            continue;
        }
        if !residual.is_finite() {
            return Err(Error::numerical("the iterates of the splitting solver overflowed"));
        }
        if stopping.is_due(count, residual / state.size()) {
            if stopping.is_over(count, state.solution()) {
                return Ok(stopping.answer(Claim::Solved, count, Default::default));
            }
            state.form.cones.semidefinite.iter_mut().for_each(|(_, block)| block.discard_eigenspace());
        }
        if rays.is_due(count, residual / state.step.sqrt()) {
            let before = state.solution();
            dense::add_scaled(&mut state.iterate, 1.0, &state.residual);
            state.evaluate(request)?;
            if let Some(ray) = rays.between(before, state.solution(), count) {
                return Ok(ray);
            }
        }
        if let Some(step) = balance.new_step(count, &state.iterate, &state.projected, state.step) {
            state.set_step(step);
            anderson.reset();
            continue;
        }
        state.residual.iter_mut().for_each(|value| *value *= RELAXATION);
        if anderson.advance(&mut state.iterate, &state.residual) {
            to_beat = residual;
        }
    }
}

impl<'a> Iteration<'a> {
    fn new(form: Form<'a>, start: Option<[&[f64]; 2]>) -> Self {
        let zeros = vec![0.0; form.length()];
        let step = form.first_step;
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
        for (reflected, (before, after)) in
            self.residual.iter_mut().zip(self.iterate.iter().zip(&self.projected))
        {
            *reflected = 2.0 * after - before;
        }
        self.form.apply_linear(&mut self.residual, self.step);
        dense::add_scaled(&mut self.residual, -1.0, &self.projected);
        Ok(dense::dot(&self.residual, &self.residual).sqrt())
    }

    fn solution(&self) -> [Vec<f64>; 2] {
        self.form.recover(&self.iterate, &self.projected, self.step)
    }

    /// What the residual is relative to.
    fn size(&self) -> f64 {
        let [projected_length, whole] =
            [&self.projected, &self.iterate].map(|values| dense::dot(values, values).sqrt());
        projected_length.max(1e-3 * whole).max(f64::MIN_POSITIVE)
    }

    /// Keeps the point and the multipliers.
    fn set_step(&mut self, step: f64) {
        let ratio = step / self.step;
        self.iterate
            .iter_mut()
            .zip(&self.projected)
            .for_each(|(current, after)| *current = after + ratio * (*current - after));
        self.form
            .cones
            .semidefinite
            .iter_mut()
            .for_each(|(range, block)| block.rescale(ratio, &self.iterate[range.clone()]));
        self.step = step;
    }
}

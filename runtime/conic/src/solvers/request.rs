//! The accuracy, clock and log that all the solves of one call share.

use std::any::Any;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::RecvTimeoutError;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use web_time::Instant;

use super::{Progress, Settings, Solver, Start};
use crate::{Error, ErrorKind, Result};

/// After a stop, what was found so far is checked for at most this long.
const GRACE: Duration = Duration::from_millis(500);

/// How often a wait for another thread looks at the clock.
const POLL: Duration = Duration::from_millis(20);

/// The accuracy, clock and log of one call such as `Model::solve`.
#[derive(Clone, Debug)]
pub struct Request {
    pub settings: Settings,
    started: Instant,
    /// The accuracy to go on to where digits are cheap, and the accuracy that is of real use.
    aim: f64,
    need: f64,
    /// Whether the answer must be from the relative interior of the optimal set.
    pub(crate) needs_interior: bool,
    /// An earlier solution of a problem like the one to be solved.
    pub start: Option<Arc<Start>>,
    /// For a solve that only bounds a node of a search: the cost beyond which the bound is of no more use.
    pub cutoff: Option<f64>,
    /// The solver calls so far, over all copies of the request.
    calls: Arc<AtomicUsize>,
}

impl Request {
    /// Starts the clock.
    pub fn start(settings: &Settings) -> Result<Self> {
        let tolerance = settings.tolerance;
        if !(tolerance > 0.0 && tolerance < 1.0) {
            return Err(Error::invalid(format!(
                "the tolerance is {tolerance}, but must be above 0 and below 1"
            )));
        }
        if !(settings.gap >= 0.0 && settings.gap.is_finite()) {
            return Err(Error::invalid(format!(
                "the gap is {}, but must be finite and not negative",
                settings.gap
            )));
        }
        Ok(Self::new(settings.clone()))
    }

    /// A request with the default settings, and so with no limit.
    pub fn unlimited() -> Self {
        Self::new(Settings::default())
    }

    fn new(settings: Settings) -> Self {
        let (aim, need) = (settings.tolerance / 10.0, settings.tolerance / 2.0);
        Self {
            aim,
            need,
            settings,
            started: Instant::now(),
            calls: Arc::default(),
            needs_interior: false,
            start: None,
            cutoff: None,
        }
    }

    /// The relative error to aim for. It is below the tolerance that the answer is held to.
    pub fn accuracy(&self) -> f64 {
        self.aim
    }

    /// An error to return at once if time is up or the solve was cancelled.
    pub fn proceed(&self) -> Result<()> {
        if self.settings.cancel.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Error::new(ErrorKind::Cancelled, "the solve was cancelled"));
        }
        match self.settings.time_limit {
            Some(limit) if self.started.elapsed() >= limit => Err(Error::new(
                ErrorKind::TimeLimit,
                format!("out of time: the limit of {limit:?} came before an answer"),
            )),
            _ => Ok(()),
        }
    }

    /// A point and multipliers of a like problem, in the form of the one to be solved. Only a solver that
    /// [takes a start](super::ConicSolver::takes_start) gets them. They need not be feasible.
    pub fn warm_start(&self) -> Option<(&[f64], &[f64])> {
        self.start.as_deref().map(|start| (&start.x[..], &start.y[..]))
    }

    /// The time left, if there is a limit.
    pub fn remaining(&self) -> Option<Duration> {
        self.settings.time_limit.map(|limit| limit.saturating_sub(self.started.elapsed()))
    }

    /// Writes a line to standard error if a log was asked for.
    pub fn log(&self, line: std::fmt::Arguments<'_>) {
        use std::io::Write;
        if self.settings.log {
            // A closed log is no reason to stop solving.
            let _ = writeln!(std::io::stderr(), "{:8.3}s  {line}", self.started.elapsed().as_secs_f64());
        }
    }

    /// Tells the user's watcher, if there is one, how far the solve has come.
    pub fn report(&self, progress: Progress) {
        if let Some(watcher) = &self.settings.watcher {
            (watcher.0)(progress);
        }
    }

    pub fn tolerance(&self) -> f64 {
        self.settings.tolerance
    }

    /// What a solver aims at if each digit costs as much as the first.
    pub(crate) fn needed_accuracy(&self) -> f64 {
        self.need
    }

    /// Whether anything can stop it.
    pub(crate) fn has_limit(&self) -> bool {
        self.settings.time_limit.is_some() || self.settings.cancel.is_some()
    }

    pub fn is_stopped(&self) -> bool {
        self.proceed().is_err()
    }

    pub fn calls(&self) -> usize {
        self.calls.load(Ordering::Relaxed)
    }

    /// Counts a solver call, and gives its number.
    pub(crate) fn count_call(&self) -> usize {
        self.calls.fetch_add(1, Ordering::Relaxed) + 1
    }

    /// Counts the calls of a request that had a count of its own.
    pub fn count_calls_of(&self, other: &Self) {
        self.calls.fetch_add(other.calls(), Ordering::Relaxed);
    }

    /// The same request with a count of calls of its own, for a question that is one of many.
    pub fn with_own_budget(&self) -> Self {
        Self { calls: Arc::default(), ..self.clone() }
    }

    /// The same request, aiming at least this low.
    pub fn aiming_at(&self, accuracy: f64) -> Self {
        Self { need: self.need.min(accuracy), ..self.polishing_to(accuracy) }
    }

    /// The same, but only for a solver whose last digits take few iterations.
    pub fn polishing_to(&self, accuracy: f64) -> Self {
        Self { aim: self.aim.min(accuracy), ..self.clone() }
    }

    /// The same request, for an interior-point solver.
    pub fn for_interior(&self) -> Self {
        Self { needs_interior: true, ..self.clone() }
    }

    /// The same request, with another `start`.
    pub fn starting_from(&self, start: Option<Arc<Start>>) -> Self {
        Self { start, ..self.clone() }
    }

    /// The same request, with every bound confirmed.
    pub fn confirming(&self) -> Self {
        Self { settings: Settings { confirm_bound: true, ..self.settings.clone() }, ..self.clone() }
    }

    /// The same request, for a problem that the chosen solver was not chosen for.
    pub(crate) fn with_any_solver(&self) -> Self {
        Self { settings: Settings { solver: Solver::Auto, ..self.settings.clone() }, ..self.clone() }
    }

    /// The same request, with every search over integers taken to its end.
    pub fn without_gap(&self) -> Self {
        Self { settings: Settings { gap: 0.0, ..self.settings.clone() }, ..self.clone() }
    }

    /// The same request, with no log and no reports, for one of very many solves.
    pub(crate) fn quiet(&self) -> Self {
        Self {
            settings: Settings { log: false, watcher: None, ..self.settings.clone() },
            start: None,
            ..self.clone()
        }
    }

    /// The same request, for a bound of a minimization that need not be above `cutoff`.
    pub(crate) fn for_bound(&self, cutoff: f64) -> Self {
        Self {
            cutoff: Some(cutoff),
            aim: self.tolerance() / 10.0,
            need: self.tolerance() / 2.0,
            ..self.with_own_budget()
        }
    }

    /// The same request, which ends after this much more time at the latest.
    pub(crate) fn for_at_most(&self, time: Duration) -> Self {
        let limit = self.started.elapsed() + self.remaining().map_or(time, |left| left.min(time));
        Self { settings: Settings { time_limit: Some(limit), ..self.settings.clone() }, ..self.clone() }
    }

    /// For a small solve on the side: a quiet request with the default settings, which stops when this one does.
    pub fn for_side_problem(&self) -> Self {
        let Settings { time_limit, cancel, .. } = self.settings.clone();
        Self { started: self.started, ..Self::new(Settings { time_limit, cancel, ..Settings::default() }) }
    }

    /// The settings for a model that is solved on the side. It stops when this request does.
    pub fn side_settings(&self) -> Settings {
        Settings { time_limit: self.remaining(), cancel: self.settings.cancel.clone(), ..Settings::default() }
    }

    /// A quiet request with a clock of its own, for explaining why this one failed. It gets a few
    /// seconds, or a few times as long as this one took, within the time that is left.
    pub fn for_diagnosis(&self) -> Self {
        let limit = (3 * self.started.elapsed()).max(Duration::from_secs(3));
        let time_limit = Some(self.remaining().map_or(limit, |left| left.min(limit)));
        Self::new(Settings { time_limit, log: false, watcher: None, ..self.settings.clone() })
    }

    /// A request that runs a moment longer than this stopped one, to check what it found.
    pub fn with_grace(&self) -> Self {
        let time_limit = Some(self.started.elapsed() + GRACE);
        Self { settings: Settings { time_limit, cancel: None, ..self.settings.clone() }, ..self.clone() }
    }

    /// Runs `work` that cannot look at the clock, and may take about this many `seconds`. If that
    /// is long, it runs on a thread of its own, which a stop leaves to finish in the background.
    pub(crate) fn abandon_on_stop<T: Send + 'static>(
        &self,
        seconds: f64,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T> {
        // WebAssembly has no threads, so there a stop waits for the work.
        if seconds < POLL.as_secs_f64() || !self.has_limit() || cfg!(target_family = "wasm") {
            return Ok(work());
        }
        let result = self.run_on_thread(Box::new(|| Box::new(work())))?;
        Ok(*result.downcast().expect("the thread returns what the work does"))
    }

    /// Takes trait objects, so that the thread and its channel are compiled once.
    fn run_on_thread(
        &self,
        work: Box<dyn FnOnce() -> Box<dyn Any + Send> + Send>,
    ) -> Result<Box<dyn Any + Send>> {
        self.proceed()?;
        // On a thread of the pool, waiting for the worker could starve the tasks that it hands out.
        let wait = |receiver: &mpsc::Receiver<_>| match rayon::yield_now() {
            Some(rayon::Yield::Executed) => receiver.recv_timeout(Duration::ZERO),
            Some(rayon::Yield::Idle) => receiver.recv_timeout(POLL / 100),
            None => receiver.recv_timeout(POLL),
        };
        let (sender, receiver) = mpsc::channel();
        let worker = std::thread::Builder::new().spawn(move || drop(sender.send(work())));
        let worker = worker.map_err(|error| Error::new(ErrorKind::Io, error.to_string()))?;
        let mut stopped = None;
        loop {
            match wait(&receiver) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Disconnected) => {
                    std::panic::resume_unwind(worker.join().err().unwrap_or_else(|| Box::new(())))
                }
                // Work that sees the stop by itself gets a moment to hand over what it has.
                Err(RecvTimeoutError::Timeout) => match self.proceed() {
                    Err(stop) if stopped.get_or_insert_with(Instant::now).elapsed() > GRACE => {
                        return Err(stop);
                    }
                    _ => {}
                },
            }
        }
    }
}

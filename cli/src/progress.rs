//! The progress bar. A thread of its own draws it, so the solver only stores its latest news.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use robust_sdp::solvers::Progress;

/// A run that is shorter shows nothing.
const DELAY: Duration = Duration::from_millis(500);
const REFRESH: Duration = Duration::from_millis(100);
const STEPS: u64 = 1000;

#[derive(Clone, Copy, Default)]
struct News {
    /// The latest gap, and its target.
    gap: Option<(f64, f64)>,
    /// How much of the search for a cut is done.
    search: Option<f64>,
    /// The nodes, the gap and the closed share of branch and bound.
    tree: Option<(usize, f64, f64)>,
}

impl News {
    fn share(self) -> f64 {
        // Each digit of the gap counts the same.
        let share = self
            .tree
            .map(|(.., share)| share)
            .or(self.search)
            .or(self.gap.map(|(gap, target)| gap.ln() / target.ln()));
        share.unwrap_or(0.0).clamp(0.0, 1.0)
    }

    fn message(self) -> String {
        if let Some((nodes, gap, _)) = self.tree {
            return format!("gap {gap:.1e} after {nodes} nodes");
        }
        match (self.gap, self.search) {
            (None, None) => "solving".to_owned(),
            (Some((gap, target)), None) => format!("gap {gap:.1e}, target {target:.1e}"),
            (None, Some(_)) => "searching for a cut".to_owned(),
            (Some((gap, _)), Some(_)) => format!("gap {gap:.1e}, searching for a cut"),
        }
    }
}

/// Shows a bar on standard error until it is dropped.
pub struct ProgressDisplay {
    news: Arc<Mutex<News>>,
    finish: Sender<()>,
    painter: Option<JoinHandle<()>>,
}

impl ProgressDisplay {
    /// `None` if no thread can be started: the solve does not need one.
    pub fn start(cancel: Arc<AtomicBool>) -> Option<Self> {
        let news = Arc::new(Mutex::default());
        let (finish, finished) = mpsc::channel();
        let shared = Arc::clone(&news);
        let painter = thread::Builder::new().spawn(move || paint(&shared, &cancel, &finished)).ok()?;
        Some(Self { news, finish, painter: Some(painter) })
    }

    /// The function for the solver to call.
    pub fn listener(&self) -> impl Fn(Progress) + Send + Sync + use<> {
        let news = Arc::clone(&self.news);
        move |progress| match (news.lock(), progress) {
            (Ok(mut news), Progress::Solving { gap, target, .. }) => news.gap = Some((gap, target)),
            (Ok(mut news), Progress::Searching { share, .. }) => news.search = Some(share),
            (Ok(mut news), Progress::Branching { nodes, gap, share, .. }) => {
                news.tree = Some((nodes, gap, share))
            }
            _ => {}
        }
    }
}

impl Drop for ProgressDisplay {
    /// Waits until the bar is erased, so that the report starts on a clean line.
    fn drop(&mut self) {
        if let (Ok(()), Some(painter)) = (self.finish.send(()), self.painter.take()) {
            let _ = painter.join();
        }
    }
}

fn paint(news: &Mutex<News>, cancel: &AtomicBool, finished: &Receiver<()>) {
    let start = Instant::now();
    let outlasts = |wait| finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
    if !outlasts(DELAY) {
        return;
    }
    let style = ProgressStyle::with_template("{elapsed:>4} [{bar:24}] {msg}")
        .map_or_else(|_| ProgressStyle::default_bar(), |style| style.progress_chars("=> "));
    let bar = ProgressBar::new(STEPS).with_style(style).with_elapsed(start.elapsed());
    loop {
        let news = news.lock().map(|news| *news).unwrap_or_default();
        bar.set_message(match cancel.load(Ordering::Relaxed) {
            true => "stopping; Ctrl-C again to quit at once".to_owned(),
            false => news.message(),
        });
        bar.set_position((news.share() * STEPS as f64) as u64);
        // The bar leaves the cursor at the margin, where the echo of Ctrl-C would start a new line.
        if !bar.is_hidden() {
            let _ = io::stderr().write_all(b"\r");
        }
        if !outlasts(REFRESH) {
            return bar.finish_and_clear();
        }
    }
}

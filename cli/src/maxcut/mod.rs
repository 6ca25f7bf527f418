//! `robust-sdp maxcut`: a cut, a lottery and a bound for a graph in a file.

mod json;
mod reading;
mod text;
mod uncertainty;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use clap::Args;
use robust_sdp::formats::GraphFile;
use robust_sdp::problems::ProblemClass;
use robust_sdp::problems::maxcut::{Graph, MaxCutSolution, Relaxation, RobustMaxCut};
use robust_sdp::{Error, Result, Settings, plot};

use crate::certificate::BoundOptions;
use crate::output::{self, OutputFile};
use crate::solver_options::SolverOptions;
use crate::verdict::Verdict;
use crate::{csv, watch};
use reading::Reading;
use uncertainty::Uncertainty;

const AFTER_HELP: &str = "\
Examples:
  robust-sdp maxcut graph.csv
  robust-sdp maxcut G14 --deviation 20% --output sides.csv
  robust-sdp maxcut graph.csv --exact --time-limit 600
  robust-sdp maxcut trips.csv --repeats sum
  robust-sdp maxcut graph.csv --plot cut.svg
  robust-sdp maxcut graph.csv --factor demand=0..2 --json
  robust-sdp maxcut graph.txt.gz --bound-only

Exit codes:
  0    solved
  1    a file is bad, too large, or cannot be read or written, or it lacks a factor
  2    the arguments are wrong
  3    time_limit
  4    stalled or numerical_trouble
  130  interrupted by Ctrl-C";

const TIME_LIMIT_HELP: &str = "Stop after this many seconds. The search for a cut uses all the time \
    given, so more may find a better cut";

/// Split a graph in two, so that the edges between the sides weigh most in the worst case
///
/// Gives the best single cut found, a lottery over cuts, and a bound that neither can pass. In a CSV
/// file, the columns are source, target and weight. The columns low and high give an edge an interval,
/// and a column factor:NAME holds each edge's loading on a shared parameter in [-1, 1].
#[derive(Args)]
#[command(after_help = AFTER_HELP, mut_arg("time_limit", |limit| limit.help(TIME_LIMIT_HELP)))]
pub struct MaxCut {
    /// The graph, or - for standard input
    file: PathBuf,

    #[command(flatten)]
    reading: Reading,

    #[command(flatten)]
    uncertainty: Uncertainty,

    /// Let only this many factors and intervals go wrong at once; it may be fractional
    #[arg(long, value_name = "COUNT", allow_negative_numbers = true)]
    budget: Option<f64>,

    /// The seed of the rounding and the search
    #[arg(long, default_value_t = 0)]
    seed: u64,

    #[command(flatten)]
    bound: BoundOptions,

    /// Give the bound, and look for no cut
    #[arg(long, conflicts_with_all = ["output", "plot"])]
    bound_only: bool,

    /// Prove the best cut by branch and bound: seconds for 100 nodes, and soon far longer
    #[arg(long, conflicts_with = "bound_only")]
    exact: bool,

    /// Print one JSON object instead of the report
    #[arg(long)]
    json: bool,

    /// Write each node and its side of the single cut to this CSV file
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Draw the graph and its single cut in this SVG file; for up to 60 nodes
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,

    #[command(flatten)]
    options: SolverOptions,
}

enum Outcome {
    Bound(Box<Relaxation>),
    Cuts(Box<MaxCutSolution>),
    Stopped(Error),
}

impl Outcome {
    fn verdict(&self, stops: watch::Stops) -> Result<Verdict> {
        let relaxation = match self {
            Self::Bound(relaxation) => relaxation,
            Self::Cuts(solution) => match solution.exact_stop.as_ref().and_then(Verdict::of_error) {
                Some(stopped) => return Ok(stopped),
                None => &solution.relaxation,
            },
            Self::Stopped(error) => return Verdict::of_solvable(error),
        };
        Ok(stops.verdict(relaxation.certificate()))
    }
}

struct Report {
    file: GraphFile,
    outcome: Outcome,
    verdict: Verdict,
    was_confirmation_asked: bool,
    is_exact: bool,
    budget: Option<f64>,
    seed: u64,
    seconds: f64,
}

impl MaxCut {
    pub fn run(self) -> Result<ExitCode> {
        let start = Instant::now();
        let prepare = |path| OutputFile::prepare(path, &[&self.file]);
        let table = self.output.as_deref().map(prepare).transpose()?;
        let picture = self.plot.as_deref().map(prepare).transpose()?;
        if let (Some(table), Some(picture)) = (&table, &picture) {
            picture.ensure_apart(table)?;
        }
        let mut file = self.reading.read(&self.file)?;
        self.uncertainty.apply(&mut file)?;
        if picture.is_some() {
            plot::ensure_drawable(&file.graph)?;
        }
        let (outcome, stops) = watch::run(&self.options, |settings| self.solve(&file.graph, settings));
        let report = Report {
            file,
            verdict: outcome.verdict(stops)?,
            outcome,
            was_confirmation_asked: self.bound.confirm,
            is_exact: self.exact,
            budget: self.budget,
            seed: self.seed,
            seconds: start.elapsed().as_secs_f64(),
        };
        output::print(if self.json { json::report(&report).to_string() } else { text::report(&report) })?;
        if let Some(solution) = report.solution() {
            if let Some(table) = table {
                // Side 1 is the side that the reports list.
                let graph = &report.file.graph;
                let row = |node| (graph.name(node), u8::from(solution.cut.contains(node)).to_string());
                table.write(&csv::table("node,side", (0..graph.node_count()).map(row)))?;
            }
            if let Some(picture) = picture {
                picture.write(&plot::cut(&report.file.graph, &solution.cut)?)?;
            }
        } else if table.is_some() || picture.is_some() {
            output::note(format_args!("no cut was written: the status is {}", report.verdict.name()));
        }
        Ok(report.verdict.exit_code())
    }

    fn solve(&self, graph: &Graph, settings: Settings) -> Outcome {
        let mut problem = match self
            .budget
            .map_or_else(|| Ok(RobustMaxCut::new(graph)), |budget| RobustMaxCut::with_budget(graph, budget))
        {
            Ok(problem) => problem.seed(self.seed).exact(self.exact),
            Err(error) => return Outcome::Stopped(error),
        };
        if let Some(gap) = self.bound.gap {
            problem = problem.gap(gap);
        }
        let settings = settings.confirm_bound(self.bound.confirm);
        let outcome = match self.bound_only {
            true => problem.relax(&settings).map(Box::new).map(Outcome::Bound),
            false => problem.solve_with(&settings).map(Box::new).map(Outcome::Cuts),
        };
        outcome.unwrap_or_else(Outcome::Stopped)
    }
}

impl Report {
    fn relaxation(&self) -> Option<&Relaxation> {
        match &self.outcome {
            Outcome::Bound(relaxation) => Some(relaxation),
            _ => self.solution().map(|solution| &solution.relaxation),
        }
    }

    fn solution(&self) -> Option<&MaxCutSolution> {
        if let Outcome::Cuts(solution) = &self.outcome { Some(solution) } else { None }
    }

    /// The error of a solve that ended with no relaxation to round.
    fn error(&self) -> Option<&Error> {
        if let Outcome::Stopped(error) = &self.outcome { Some(error) } else { None }
    }

    fn message(&self) -> Option<String> {
        self.error()
            .or_else(|| self.solution()?.exact_stop.as_ref())
            .map(Error::to_string)
            .or_else(|| self.verdict.caveat().map(str::to_owned))
    }
}

//! `robust-sdp solve`: a semidefinite program from a file.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use clap::Args;
use robust_sdp::{Error, Model, Result, Solution, Status, formats};
use serde_json::{Value, json};

use crate::output::{self, OutputFile, has_extension};
use crate::range::parse_share;
use crate::solver_options::SolverOptions;
use crate::verdict::{EXIT_CODES, Verdict};
use crate::{input, watch};

const EXAMPLES: &str = "\
Examples:
  robust-sdp solve problem.dat-s
  robust-sdp solve problem.cbf.gz --json --time-limit 60
  robust-sdp solve problem.dat-s --tolerance 1e-6 --output x.txt
  robust-sdp solve problem.cbf --export problem.dat-s
  robust-sdp solve - < problem.cbf";

/// Solve a conic program, with or without integers, in SDPA format or Conic Benchmark Format
///
/// The content tells the format. An SDPA program is: minimize c'x, with x_1 F_1 + ... + x_m F_m - F_0 positive semidefinite.
#[derive(Args)]
#[command(after_help = format!("{EXAMPLES}\n\n{EXIT_CODES}"))]
pub struct Solve {
    /// The problem (.dat-s, .dat or .cbf, plain or gzipped), or - for standard input
    file: PathBuf,

    /// End a search over integers at this relative distance from the bound: 1% or 0.01
    #[arg(long, value_name = "SHARE", default_value = "0", value_parser = parse_share, allow_negative_numbers = true)]
    gap: f64,

    /// Print one JSON object instead of the report
    #[arg(long)]
    json: bool,

    /// Write x to this file, one number on each line
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Write the problem to this .cbf or .dat-s file instead of solving it
    #[arg(long, value_name = "FILE", conflicts_with_all = ["json", "output"], value_parser = export_path)]
    export: Option<PathBuf>,

    #[command(flatten)]
    options: SolverOptions,
}

impl Solve {
    pub fn run(self) -> Result<ExitCode> {
        if let Some(path) = &self.export {
            return self.export_to(path).map(|()| ExitCode::SUCCESS);
        }
        let start = Instant::now();
        let destination =
            self.output.as_deref().map(|path| OutputFile::prepare(path, &[&self.file])).transpose()?;
        let model = self.model()?;
        let notes = model.notes().to_vec();
        let (outcome, stops) =
            watch::run(&self.options, |settings| model.with_settings(settings.gap(self.gap)).solve());
        let verdict = match &outcome {
            Ok(solution) if solution.status() == Status::Optimal => Verdict::Optimal,
            Ok(_) if stops.was_interrupted => Verdict::Interrupted,
            Ok(_) if stops.is_out_of_time => Verdict::TimeLimit,
            Ok(solution) if solution.status() == Status::Feasible => Verdict::Feasible,
            Ok(_) => Verdict::Inaccurate,
            Err(error) => Verdict::of_error(error).ok_or_else(|| error.clone())?,
        };
        let report = Report { verdict, outcome, notes, seconds: start.elapsed().as_secs_f64() };
        output::print(if self.json { report.json().to_string() } else { report.text() })?;
        match (destination, report.solution()) {
            (Some(file), Some(solution)) => file.write(&solution_text(solution)?)?,
            (Some(_), None) => {
                output::note(format_args!("no solution was written: the status is {}", verdict.name()))
            }
            (None, _) => {}
        }
        Ok(verdict.exit_code())
    }

    fn model(&self) -> Result<Model> {
        input::read(&self.file, |path| formats::read_problem(path), formats::parse_problem)
    }

    fn export_to(&self, path: &Path) -> Result<()> {
        let destination = OutputFile::prepare(path, &[&self.file])?;
        let model = self.model()?;
        model.notes().iter().for_each(|note| output::note(format_args!("note: {note}")));
        let problem = model.counterpart()?;
        let mut bytes = Vec::new();
        if has_extension(path, "cbf") {
            formats::write_cbf(&problem, &mut bytes)?;
        } else {
            formats::write_sdpa(&problem, &mut bytes)?;
        }
        destination.write(&String::from_utf8_lossy(&bytes))
    }
}

fn export_path(argument: &str) -> Result<PathBuf, &'static str> {
    let path = PathBuf::from(argument);
    let is_known = has_extension(&path, "cbf") || has_extension(&path, "dat-s");
    is_known.then_some(path).ok_or("the name must end in .cbf or .dat-s, which chooses the format")
}

fn solution_text(solution: &Solution) -> Result<String> {
    Ok(solution.vector("x")?.iter().map(|value| format!("{value:?}\n")).collect())
}

struct Report {
    verdict: Verdict,
    outcome: Result<Solution>,
    notes: Vec<String>,
    seconds: f64,
}

impl Report {
    /// The answer or, after a stop, the best feasible point so far.
    fn solution(&self) -> Option<&Solution> {
        self.outcome.as_ref().map_or_else(Error::best_solution, Some)
    }

    fn bound(&self) -> Option<f64> {
        self.outcome
            .as_ref()
            .map_or_else(Error::best_bound, |solution| Some(solution.bound()))
            .filter(|bound| bound.is_finite())
    }

    /// Every key is present whatever the status, so that scripts need no special cases.
    fn json(&self) -> Value {
        let solution = self.solution();
        json!({
            "status": self.verdict.name(),
            "objective": solution.map(Solution::worst_case_value),
            "bound": self.bound(),
            "objective_error": solution.map(Solution::value_error).filter(|error| error.is_finite()),
            "solver": solution.map(|solution| solution.solver().to_string()),
            "iterations": solution.map(Solution::iterations),
            "seconds": self.seconds,
            "notes": self.notes,
            "residuals": solution.map(Solution::residuals).map(|residuals| {
                json!({ "primal": residuals.primal, "dual": residuals.dual, "gap": residuals.gap })
            }),
            "conflict": self.outcome.as_ref().err().and_then(Error::conflict).map(|conflict| {
                conflict.constraints.iter().flat_map(|constraint| &constraint.entries).map(|entry| entry.0).collect::<Value>()
            }),
            "message": self.outcome.as_ref().err().map(Error::to_string).or(self.verdict.caveat().map(str::to_owned)),
        })
    }

    fn text(&self) -> String {
        let mut rows = vec![("status", self.verdict.name().replace('_', " "))];
        rows.extend(
            self.outcome
                .as_ref()
                .err()
                .map(|error| ("reason", error.to_string().replace('\n', "\n           "))),
        );
        rows.extend(self.solution().map(|solution| ("objective", rounded(solution.worst_case_value()))));
        rows.extend(self.bound().map(|bound| ("bound", rounded(bound))));
        if let Some(solution) = self.solution() {
            if solution.status() == Status::Inaccurate {
                rows.push(("error", format!("the objective may be off by {:.1e}", solution.value_error())));
            }
            rows.push(("residuals", solution.residuals().to_string()));
            rows.push(("solver", format!("{}, {} iterations", solution.solver(), solution.iterations())));
        }
        rows.extend(self.notes.iter().map(|note| ("note", note.clone())));
        rows.push(("time", format!("{:.3} s", self.seconds)));
        rows.iter().map(|(label, value)| format!("{label:<11}{value}")).collect::<Vec<_>>().join("\n")
    }
}

/// Nine significant digits: about as many as a solver gets right.
fn rounded(value: f64) -> String {
    format!("{:?}", format!("{value:.8e}").parse().unwrap_or(value))
}

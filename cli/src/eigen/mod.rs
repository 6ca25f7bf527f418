//! `robust-sdp eigen`: the largest eigenvalue of an uncertain matrix, in its worst case.

mod base;
mod matrices;
mod parameter;
mod report;

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use clap::Args;
use clap::error::ErrorKind::ArgumentConflict;
use robust_sdp::problems::{EigenvalueSolution, ProblemClass, RobustEigenvalue};
use robust_sdp::{Error, Result};

use crate::certificate::BoundOptions;
use crate::output::{self, OutputFile};
use crate::solver_options::SolverOptions;
use crate::verdict::Verdict;
use crate::{csv, watch};
use base::Base;
use matrices::Matrices;
use parameter::Parameter;
use report::Report;

const AFTER_HELP: &str = "\
Examples:
  robust-sdp eigen D0.mtx
  robust-sdp eigen D0.mtx --parameter D1.mtx --parameter D2.mtx=0..0.5 --output vector.mtx
  robust-sdp eigen --low low.mtx --high high.mtx
  robust-sdp eigen covariance.csv --deviation 20%
  robust-sdp eigen D0.mtx.gz --gap 1e-4 --confirm --json

Exit codes:
  0    solved
  1    a file is bad, too large, or cannot be read or written, or the orders or labels differ
  2    the arguments are wrong
  3    time_limit
  4    stalled or numerical_trouble
  130  interrupted by Ctrl-C";

/// Find the largest eigenvalue of an uncertain symmetric matrix, in its worst case
///
/// The matrix is D0 + mu_1 D_1 + ... + mu_N D_N, with each mu_i anywhere in a range. Each entry of D0
/// may have an interval too. Gives the least
/// that its largest eigenvalue can be, and a vector, or a mixture of vectors, that is worth that much in
/// every scenario. The files are Matrix Market, CSV or plain text.
#[derive(Args)]
#[command(after_help = AFTER_HELP)]
pub struct Eigen {
    #[command(flatten)]
    base: Base,

    /// Add this matrix times a parameter in this range, which is otherwise -1..1; may be repeated
    #[arg(long = "parameter", value_name = "FILE[=LOW..HIGH]", allow_hyphen_values = true)]
    parameters: Vec<Parameter>,

    #[command(flatten)]
    bound: BoundOptions,

    /// Print one JSON object instead of the report
    #[arg(long)]
    json: bool,

    /// Write the vector, or the columns of V with X = V V', to this file as a Matrix Market array; with labels, as CSV unless the name ends in .mtx
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    options: SolverOptions,
}

impl Eigen {
    pub fn run(self) -> Result<ExitCode> {
        let start = Instant::now();
        let mut inputs = self.base.files();
        inputs.extend(self.parameters.iter().map(|parameter| parameter.file.as_path()));
        if inputs.iter().filter(|&&file| file == Path::new("-")).count() > 1 {
            clap::Error::raw(ArgumentConflict, "only one matrix can come from standard input\n").exit();
        }
        let destination =
            self.output.as_deref().map(|path| OutputFile::prepare(path, &inputs)).transpose()?;
        let mut matrices = Matrices::default();
        let problem = self.problem(&mut matrices)?;
        let (outcome, stops) = watch::run(&self.options, |settings| {
            // After a stop, the best matrix so far is an answer too.
            let best_so_far = |error: Error| problem.decode(error.best_solution().cloned().ok_or(error)?);
            problem.solve_with(&settings.confirm_bound(self.bound.confirm)).or_else(best_so_far)
        });
        let verdict = match &outcome {
            Ok(solution) => stops.verdict(solution.certificate()),
            Err(error) => Verdict::of_solvable(error)?,
        };
        let seconds = start.elapsed().as_secs_f64();
        let report = Report { command: &self, matrices, verdict, outcome, seconds };
        output::print(if self.json { report.json().to_string() } else { report.text() })?;
        match (destination, &report.outcome) {
            (Some(file), Ok(solution)) => {
                let wants_market =
                    self.output.as_ref().is_some_and(|path| output::has_extension(path, "mtx"));
                file.write(&factor_text(solution, report.matrices.labels().filter(|_| !wants_market)))?
            }
            (Some(_), Err(_)) => {
                output::note(format_args!("no vector was written: the status is {}", verdict.name()))
            }
            (None, _) => {}
        }
        Ok(verdict.exit_code())
    }

    fn problem(&self, matrices: &mut Matrices) -> Result<RobustEigenvalue> {
        let mut problem = self.base.problem(matrices)?;
        for Parameter { file, lower, upper } in &self.parameters {
            problem = problem.parameter(matrices.read(file)?, *lower, *upper);
        }
        if let Some(gap) = self.bound.gap {
            problem = problem.gap(gap);
        }
        Ok(problem)
    }
}

fn factor_text(solution: &EigenvalueSolution, labels: Option<&[String]>) -> String {
    let (factor, vector) = (solution.vectors(), solution.vector());
    let (rows, columns) = factor.shape();
    // Both the matrix and the file list entries by columns.
    let values = vector.as_ref().map_or(factor.as_slice(), |vector| vector.as_slice());
    if let Some(labels) = labels {
        let header: String = (1..=columns).map(|column| format!(",v{column}")).collect();
        let entries = |row: usize| {
            values[row..].iter().step_by(rows).map(|value| format!("{value:?}")).collect::<Vec<_>>()
        };
        let table = labels.iter().enumerate().map(|(row, label)| (label.as_str(), entries(row).join(",")));
        return csv::table(&format!("label{header}"), table);
    }
    let mut text = format!("%%MatrixMarket matrix array real general\n{rows} {columns}\n");
    for value in values {
        // Writing to a string cannot fail.
        let _ = writeln!(text, "{value:?}");
    }
    text
}

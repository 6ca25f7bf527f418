//! The `robust-sdp` command: arguments in, a report out.

mod certificate;
mod csv;
mod eigen;
mod input;
mod maxcut;
mod output;
mod page;
mod progress;
mod range;
mod solve;
mod solver_options;
mod verdict;
mod watch;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Solves semidefinite programs, robust MAX CUT and robust eigenvalue problems.
#[derive(Parser)]
#[command(name = "robust-sdp", version, propagate_version = true, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  robust-sdp solve problem.dat-s
  robust-sdp solve problem.cbf.gz --json
  robust-sdp maxcut graph.csv --deviation 20%
  robust-sdp eigen D0.mtx --parameter D1.mtx=0..1
  robust-sdp solve --help";

#[derive(Subcommand)]
enum Command {
    Solve(solve::Solve),
    #[command(name = "maxcut")]
    MaxCut(maxcut::MaxCut),
    Eigen(eigen::Eigen),
}

fn main() -> ExitCode {
    let result = match Arguments::parse().command {
        Command::Solve(command) => command.run(),
        Command::MaxCut(command) => command.run(),
        Command::Eigen(command) => command.run(),
    };
    result.unwrap_or_else(|error| {
        output::note(format_args!("error: {error}"));
        ExitCode::FAILURE
    })
}

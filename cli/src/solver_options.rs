//! The options that every solving subcommand takes.

use std::time::Duration;

use clap::Args;
use robust_sdp::{Settings, Solver};

#[derive(Args)]
#[command(next_help_heading = "Solver options")]
pub struct SolverOptions {
    /// The relative accuracy to reach, such as 1e-6
    #[arg(long, value_parser = parse_tolerance, allow_negative_numbers = true)]
    tolerance: Option<f64>,

    /// Stop after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, allow_negative_numbers = true)]
    pub time_limit: Option<Duration>,

    /// The solver to use: auto, low-rank, splitting, interior-point or clarabel
    #[arg(long, value_name = "NAME", default_value = "auto")]
    solver: Solver,

    /// Print the solver's progress to standard error
    #[arg(long)]
    pub log: bool,
}

impl SolverOptions {
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default().solver(self.solver.clone()).log(self.log);
        if let Some(tolerance) = self.tolerance {
            settings = settings.tolerance(tolerance);
        }
        if let Some(limit) = self.time_limit {
            settings = settings.time_limit(limit);
        }
        settings
    }
}

pub fn parse_tolerance(text: &str) -> Result<f64, &'static str> {
    let tolerance = text.parse().ok().filter(|&tolerance| 0.0 < tolerance && tolerance < 1.0);
    tolerance.ok_or("expected a number between 0 and 1, such as 1e-6")
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let limit = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    limit.ok_or("expected a number of seconds, such as 60 or 0.5")
}

//! Runs `robust-sdp solve` as a user does.

mod support;

use std::fs;
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use support::{assert_fails, assert_near, report};
use tempfile::TempDir;

/// Minimize x + 4y with xy >= 1: the optimum is 4, at (2, 1/2).
const HYPERBOLA: &str = "2\n1\n2\n1 4\n0 1 1 2 -1\n1 1 1 1 1\n2 1 2 2 1\n";
/// x >= 1 and x <= 0.
const INFEASIBLE: &str = "1\n1\n-2\n1\n0 1 1 1 1\n1 1 1 1 1\n1 1 2 2 -1\n";
/// Minimize -x with x >= 0.
const UNBOUNDED: &str = "1\n1\n1\n-1\n1 1 1 1 1\n";

/// A folder that holds a problem as `problem.dat-s`.
struct Folder(TempDir);

impl Folder {
    fn with(problem: &str) -> Self {
        let folder = TempDir::new().unwrap();
        fs::write(folder.path().join("problem.dat-s"), problem).unwrap();
        Self(folder)
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_robust-sdp"));
        command.current_dir(&self.0).args(arguments.split_whitespace());
        command
    }

    fn solve(&self, options: &str) -> Output {
        self.command(&format!("solve problem.dat-s {options}")).output().unwrap()
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }
}

#[test]
fn json_gives_the_optimum_and_its_evidence() {
    let report = report(&Folder::with(HYPERBOLA).solve("--json --solver clarabel --tolerance 1e-7"), 0);
    // Without BLAS, Clarabel has no semidefinite cones.
    let solver = if cfg!(any(windows, robust_sdp_no_blas)) { "interior-point" } else { "clarabel" };
    assert_eq!((&report["status"], &report["solver"]), (&"optimal".into(), &solver.into()));
    assert_near(report["objective"].as_f64(), 4.0);
    assert_near(report["bound"].as_f64(), 4.0);
    assert!(report["iterations"].as_u64().unwrap() > 0 && report["seconds"].as_f64().unwrap() > 0.0);
    for residual in ["primal", "dual", "gap"] {
        assert!(report["residuals"][residual].as_f64().unwrap() < 1e-6);
    }
}

#[test]
fn the_default_report_is_for_people() {
    let text = String::from_utf8(Folder::with(HYPERBOLA).solve("").stdout).unwrap();
    let row = |label| text.lines().find_map(|line| line.strip_prefix(label)).unwrap().trim();
    assert_eq!(row("status"), "optimal");
    assert_near(row("objective").parse().ok(), 4.0);
}

#[test]
fn other_endings_have_a_status_and_no_objective() {
    for (problem, options, status, code) in [
        (INFEASIBLE, "--json", "infeasible", 0),
        (UNBOUNDED, "--json", "unbounded", 0),
        (HYPERBOLA, "--json --time-limit 1e-9", "time_limit", 3),
    ] {
        let report = report(&Folder::with(problem).solve(options), code);
        assert_eq!(report["status"], status);
        assert_eq!(report.get("objective"), Some(&Value::Null));
    }
}

#[test]
fn json_names_the_rows_of_a_conflict() {
    // x >= 1, x >= -5 and x <= 0.
    let problem = "1\n1\n-3\n1\n0 1 1 1 1\n1 1 1 1 1\n0 1 2 2 -5\n1 1 2 2 1\n1 1 3 3 -1\n";
    assert_eq!(report(&Folder::with(problem).solve("--json"), 0)["conflict"], serde_json::json!([0, 2]));
    assert_eq!(report(&Folder::with(HYPERBOLA).solve("--json"), 0).get("conflict"), Some(&Value::Null));
}

#[test]
fn the_log_stays_out_of_standard_output() {
    let folder = Folder::with(HYPERBOLA);
    let output = folder.solve("--json --log");
    assert_eq!(report(&output, 0)["status"], "optimal");
    assert!(!output.stderr.is_empty());
    assert!(folder.solve("--json").stderr.is_empty());
}

#[test]
fn a_dash_reads_standard_input() {
    let folder = Folder::with(HYPERBOLA);
    let input = fs::File::open(folder.0.path().join("problem.dat-s")).unwrap();
    let output = folder.command("solve - --json").stdin(input).output().unwrap();
    assert_near(report(&output, 0)["objective"].as_f64(), 4.0);
    assert_fails(
        &folder.command("solve -").stdin(Stdio::null()).output().unwrap(),
        1,
        "standard input: the file is empty",
    );
}

#[test]
fn the_solution_file_is_replaced_only_by_a_solution() {
    let folder = Folder::with(HYPERBOLA);
    assert!(folder.solve("--output x.txt").status.success());
    let written = folder.read("x.txt");
    assert_eq!(written.lines().count(), 2);
    written.lines().zip([2.0, 0.5]).for_each(|(line, expected)| assert_near(line.parse().ok(), expected));

    fs::write(folder.0.path().join("problem.dat-s"), INFEASIBLE).unwrap();
    let output = folder.solve("--output x.txt");
    assert!(String::from_utf8_lossy(&output.stderr).contains("no solution was written"));
    assert_eq!(folder.read("x.txt"), written);
    assert_eq!(fs::read_dir(&folder.0).unwrap().count(), 2, "a draft was left behind");
}

#[test]
fn a_bad_solution_path_is_refused_before_solving() {
    let folder = Folder::with(HYPERBOLA);
    assert_fails(&folder.solve("--output missing/x.txt"), 1, "cannot write missing/x.txt");
    assert_fails(&folder.solve("--output ."), 1, "it is a directory");
    assert_fails(&folder.solve("--output ./problem.dat-s"), 1, "it is the input file");
    assert_eq!(folder.read("problem.dat-s"), HYPERBOLA);
}

#[test]
fn a_bad_file_is_named_on_standard_error() {
    let folder = Folder::with(&HYPERBOLA.replace("-1", "oops"));
    assert_fails(&folder.solve("--json"), 1, "problem.dat-s: line 5:");
    assert_fails(&folder.command("solve absent.dat-s").output().unwrap(), 1, "absent.dat-s");
}

#[test]
fn bad_options_say_what_is_expected() {
    let folder = Folder::with(HYPERBOLA);
    for (options, expected) in [
        ("--tolerance 0", "between 0 and 1"),
        ("--tolerance nan", "between 0 and 1"),
        ("--time-limit -1", "number of seconds"),
        ("--time-limit 1e99", "number of seconds"),
        ("--solver simplex", "clarabel"),
    ] {
        assert_fails(&folder.solve(options), 2, expected);
    }
}

#[test]
fn closed_pipes_are_no_failure() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let folder = Folder::with(HYPERBOLA);
    let mut command = folder.command("solve problem.dat-s --log --output x.txt");
    assert!(command.stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap().success());
    assert_eq!(folder.read("x.txt").lines().count(), 2);
}

#[test]
fn help_and_version_are_printed() {
    let printed =
        |arguments| String::from_utf8(Folder::with("").command(arguments).output().unwrap().stdout).unwrap();
    assert!(["Examples:", "Exit codes:"].iter().all(|heading| printed("solve --help").contains(heading)));
    assert_eq!(printed("--version").trim(), concat!("robust-sdp ", env!("CARGO_PKG_VERSION")));
}

#[test]
fn an_exported_problem_is_told_by_its_content_and_solves_alike() {
    let folder = Folder::with(HYPERBOLA);
    assert!(folder.solve("--export copy.cbf").status.success());
    assert!(folder.read("copy.cbf").contains("PSDCON"));
    fs::rename(folder.0.path().join("copy.cbf"), folder.0.path().join("problem.dat-s")).unwrap();
    assert_near(report(&folder.solve("--json"), 0)["objective"].as_f64(), 4.0);

    assert!(folder.solve("--export copy.dat-s").status.success());
    let output = folder.command("solve copy.dat-s --json").output().unwrap();
    assert_near(report(&output, 0)["objective"].as_f64(), 4.0);
    assert_fails(&folder.solve("--export copy.txt"), 2, ".cbf or .dat-s");
}

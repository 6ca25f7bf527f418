//! Runs `robust-sdp eigen` as a user does.

mod support;

use std::fs::{self, File};
use std::process::{Command, Output};

use serde_json::json;
use support::{assert_fails, assert_near, report};
use tempfile::TempDir;

/// A folder of matrices, each given by its order and its lower triangle.
fn folder() -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, order, triangle) in [
        ("identity", 2, "1 0 1"),
        ("edge", 2, "1 -1 1"),
        ("tilt", 2, "1 0 -1"),
        ("a=b", 2, "1 0 1"),
        ("path", 3, "2 -1 0 2 -1 2"),
    ] {
        let entries = triangle.replace(' ', "\n");
        let text = format!("%%MatrixMarket matrix array real symmetric\n{order} {order}\n{entries}\n");
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

/// Standard input is the matrix `edge`.
fn run_in(folder: &TempDir, arguments: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_robust-sdp"));
    command.current_dir(folder).arg("eigen").args(arguments.split_whitespace());
    command.stdin(File::open(folder.path().join("edge")).unwrap()).output().unwrap()
}

fn run(arguments: &str) -> Output {
    run_in(&folder(), arguments)
}

/// The sizes and then the entries of the array in the file `out`.
fn written(folder: &TempDir) -> Vec<f64> {
    let text = fs::read_to_string(folder.path().join("out")).unwrap();
    let numbers = text.strip_prefix("%%MatrixMarket matrix array real general\n").unwrap();
    numbers.split_whitespace().map(|number| number.parse().unwrap()).collect()
}

#[test]
fn each_entry_can_have_an_interval() {
    // The entries off the diagonal shrink towards 0, and the diagonal falls.
    let shrunk = report(&run("path --deviation 50% --json --solver splitting"), 0);
    assert_near(shrunk["worst_case"].as_f64(), 1.0 + 0.5_f64.sqrt());
    assert_near(shrunk["nominal"].as_f64(), 2.0 + 2.0_f64.sqrt());
    let between = report(&run("--low edge --high identity --parameter identity=2..3 --json"), 0);
    assert_near(between["worst_case"].as_f64(), 3.0);
    assert_near(between["nominal"].as_f64(), 4.0);
    assert_near(between["parameters"][0]["worst_case"].as_f64(), 2.0);
    assert!(
        String::from_utf8_lossy(&run("--low edge --high identity").stdout)
            .contains("each from edge to identity")
    );

    assert_fails(
        &run("--low identity --high edge"),
        1,
        "entry [0, 1] has the lower end 0, above its upper end -1",
    );
    assert_fails(&run("--low edge --high path"), 1, "path has order 3, but edge has order 2");
    for wrong in [
        "--low edge",
        "path --low edge --high identity",
        "--low edge --high identity --deviation 0.1",
        "path --deviation 5",
    ] {
        assert_eq!(run(wrong).status.code(), Some(2), "{wrong}");
    }
}

#[test]
fn each_solver_finds_the_eigenvalue_of_a_certain_matrix() {
    for solver in ["auto", "low-rank", "interior-point"] {
        let report = report(&run(&format!("path --json --gap 1e-6 --confirm --solver {solver}")), 0);
        let summary = json!([report["status"], report["order"], report["rank"], report["parameters"]]);
        assert_eq!(summary, json!(["solved", 3, 1, []]), "{solver}");
        assert_eq!(json!([report["confirmed"], report["converged"]]), json!([true, true]), "{solver}");
        assert_near(report["worst_case"].as_f64(), 2.0 + 2f64.sqrt());
        assert_near(report["bound"].as_f64(), 2.0 + 2f64.sqrt());
    }
}

#[test]
fn a_tie_goes_to_the_undominated_vector() {
    let folder = folder();
    let report = report(&run_in(&folder, "identity --parameter -=0..1 --json --output out"), 0);
    assert_near(report["worst_case"].as_f64(), 1.0);
    assert_near(report["nominal"].as_f64(), 2.0);
    assert_near(report["parameters"][0]["worst_case"].as_f64(), 0.0);
    assert_ne!(report["pareto"]["kind"], "unproved");
    let array = written(&folder);
    assert_eq!((array.len(), &array[..2]), (4, &[2.0, 1.0][..]));
    assert_near(Some(array[2] * array[3]), -0.5);
}

#[test]
fn the_written_factor_hedges_a_parameter() {
    let folder = folder();
    let report = report(&run_in(&folder, "identity --parameter tilt --json --output out"), 0);
    assert_near(report["worst_case"].as_f64(), 1.0);
    let array = written(&folder);
    assert_eq!(report["rank"].as_f64(), Some(array[1]));
    for row in 0..2 {
        assert_near(Some(array[2 + row..].iter().step_by(2).map(|entry| entry * entry).sum()), 0.5);
    }
}

#[test]
fn a_file_name_may_hold_an_equals_sign() {
    for (parameter, value) in [("a=b", 1.0), ("a=b=-0.5..3", 1.5)] {
        assert_near(
            report(&run(&format!("- --json --parameter {parameter}")), 0)["worst_case"].as_f64(),
            value,
        );
    }
}

#[test]
fn the_report_says_what_was_proved() {
    let text = String::from_utf8(run("edge --parameter identity=1..2 --confirm").stdout).unwrap();
    for expected in ["order 2, 1 parameter", "worst with identity=1", "target reached", "confirmed by a"] {
        assert!(text.contains(expected), "{text}");
    }
}

#[test]
fn a_run_out_of_time_has_the_same_keys_and_another_status() {
    let solved = report(&run("path --json"), 0);
    let stopped = report(&run("path --json --solver interior-point --time-limit 0"), 3);
    assert_eq!(stopped["status"], "time_limit");
    assert!(solved.as_object().unwrap().keys().eq(stopped.as_object().unwrap().keys()));
}

#[test]
fn wrong_input_is_explained() {
    assert_fails(&run("edge --parameter path"), 1, "path has order 3, but edge has order 2");
    assert_fails(&run("edge --parameter absent"), 1, "absent: ");
    assert_fails(&run("edge --parameter tilt --output tilt"), 1, "it is the input file");
    assert_fails(&run("edge --parameter tilt=2..1"), 2, "low end is above");
    assert_fails(&run("edge --parameter tilt=0,1"), 2, "such as D1.mtx");
    assert_fails(&run("edge --parameter --json"), 2, "such as D1.mtx");
    assert_fails(&run("- --parameter -"), 2, "only one matrix");
}

#[test]
fn labels_name_the_entries_of_the_answer() {
    let folder = folder();
    fs::write(folder.path().join("cov"), ";oil;gas\noil;2;1,0000001\ngas;1;2\n").unwrap();
    fs::write(folder.path().join("other"), "gas,oil\n1,0\n0,2\n").unwrap();
    let found = report(&run_in(&folder, "cov --json --output out.csv"), 0);
    assert_eq!(found["labels"], json!(["oil", "gas"]));
    assert_near(found["worst_case"].as_f64(), 3.0);
    assert_near(found["vector"][1].as_f64(), 0.5_f64.sqrt());
    assert!(found["notes"][0].as_str().unwrap().starts_with("cov: averaged 1 pair"));
    assert!(fs::read_to_string(folder.path().join("out.csv")).unwrap().starts_with("label,v1\noil,0.707"));
    assert!(String::from_utf8_lossy(&run_in(&folder, "cov").stdout).contains("gas=0.707"));
    assert_fails(&run_in(&folder, "cov --parameter other"), 1, "the same labels in the same order");
}

//! Runs `robust-sdp maxcut` as a user does.

mod support;

use std::fs::{self, File};
use std::process::{Command, Output};

use serde_json::json;
use support::{assert_fails, assert_near, report};
use tempfile::TempDir;

/// Every cut is worth 4 at worst. The one around v1 is worth 8 at the centre, and the others 7.
const TIED: &str = "source,target,weight,factor:mu\nv1,v2,4,2\nv1,v3,4,2\nv2,v3,3,1\n";
/// Each cut loses half of its weight in some scenario, but their even mixture loses nothing.
const HEDGED: &str = "from,to,weight,factor:a,factor:b\nx,y,2,1,0\nx,z,2,-1,1\ny,z,2,0,-1\n";

/// Runs the command in a folder that holds `graph` as the file `graph`, which is standard input too.
fn run_in(folder: &TempDir, graph: &str, arguments: &str) -> Output {
    let path = folder.path().join("graph");
    fs::write(&path, graph).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_robust-sdp"));
    command.current_dir(folder).arg("maxcut").args(arguments.split_whitespace());
    command.stdin(File::open(path).unwrap()).output().unwrap()
}

fn run(graph: &str, arguments: &str) -> Output {
    run_in(&TempDir::new().unwrap(), graph, arguments)
}

/// The readable report, with its lines joined.
fn prose(graph: &str) -> String {
    String::from_utf8(run(graph, "graph").stdout).unwrap().split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn json_gives_the_pareto_cut_and_its_scenario() {
    let report = report(&run(TIED, "graph --json"), 0);
    assert_eq!(json!([report["status"], report["nodes"], report["edges"]]), json!(["solved", 3, 3]));
    assert_near(report["bound"].as_f64(), 4.5);
    let cut = &report["cut"];
    assert_eq!(json!([cut["side"], cut["worst_case"], cut["nominal"]]), json!([["v1"], 4.0, 8.0]));
    assert_eq!(json!([cut["scenario"], cut["proved"]]), json!([{ "mu": -1.0 }, true]));
    assert_near(cut["ratio"].as_f64(), 4.0 / 4.5);
}

#[test]
fn a_lottery_is_advised_only_where_it_helps() {
    let lottery = &report(&run(HEDGED, "graph --json"), 0)["lottery"];
    assert_near(lottery["worst_case"].as_f64(), 4.0);
    assert_near(lottery["cuts"].as_array().unwrap().iter().map(|cut| cut["probability"].as_f64()).sum(), 1.0);
    let (hedged, signed) = (prose(HEDGED), prose("a b 2\nb c -1\n"));
    assert!(hedged.contains("Use the lottery if") && hedged.contains("at least 0.878"), "{hedged}");
    assert!(signed.contains("Use the cut:") && !signed.contains("0.878"), "{signed}");
}

#[test]
fn bound_only_reads_standard_input_and_passes_on_the_notes() {
    let report = report(&run("a b 3\nb a 3\n", "- --bound-only --json --gap 1e-5"), 0);
    assert_near(report["relaxation"]["worst_case"].as_f64(), 3.0);
    assert!(report["cut"].is_null() && report["notes"][0].as_str().unwrap().contains("both directions"));
}

#[test]
fn options_set_the_uncertainty() {
    for (graph, option, worst_case) in [
        ("a b 10\n", "--deviation 20%", 8.0),
        ("a b 10\n", "--deviation 0.2", 8.0),
        (TIED, "--factor mu=-0.5..3", 6.0),
    ] {
        let report = report(&run(graph, &format!("graph --json {option}")), 0);
        assert_near(report["cut"]["worst_case"].as_f64(), worst_case);
    }
}

#[test]
fn wrong_input_is_explained() {
    assert_fails(&run(TIED, "graph --deviation 20"), 2, "write 20% or 2000%");
    assert_fails(&run(TIED, "graph --factor mu=2..1"), 2, "low end is above");
    assert_fails(&run(TIED, "graph --factor nu=0..1"), 1, "it has `mu`");
    assert_fails(&run(TIED, "graph --factor mu=0..1 --factor mu=0..2"), 1, "more than one range");
    assert_fails(&run(TIED, "graph --format gml"), 2, "edge-list");
    assert_fails(&run(TIED, "graph --output graph"), 1, "it is the input file");
    assert_fails(&run("3 3\n1 2 1\n", "- --json"), 1, "standard input: line 2: the file is cut short");
}

#[test]
fn written_names_stay_text_and_a_failure_leaves_the_file_alone() {
    let folder = TempDir::new().unwrap();
    let names = ["=1+1", "007", "1-2", "SEPT2", "true", "'tis", "\"a,b\"", "12", "Zoë"];
    let star: String = names.iter().map(|name| format!("hub,{name},1\n")).collect();
    report(&run_in(&folder, &star, "graph --json --output sides.csv"), 0);
    let stopped = report(&run_in(&folder, TIED, "graph --json --output sides.csv --time-limit 0"), 3);
    assert_eq!(stopped["status"], "time_limit");
    assert_eq!(
        fs::read_to_string(folder.path().join("sides.csv")).unwrap(),
        "\u{feff}node,side\nhub,1\n'=1+1,0\n'007,0\n'1-2,0\n'SEPT2,0\n'true,0\n''tis,0\n\"a,b\",0\n12,0\nZoë,0\n"
    );
}

#[test]
fn a_large_side_is_summarised() {
    let path: String = (0..29).map(|node| format!("n{node} n{}\n", node + 1)).collect();
    assert!(prose(&path).contains("n20, n22 and 3 more"), "{}", prose(&path));
}

/// A graph with too many cuts to try them all.
fn circulant() -> String {
    (0..200).flat_map(|node| [1, 7, 30].map(|step| format!("n{node} n{}\n", (node + step) % 200))).collect()
}

#[test]
fn the_status_tells_whether_the_gap_was_reached() {
    let arguments = "graph --json --bound-only --solver low-rank --gap 1e-5";
    let solved = &report(&run(&circulant(), &format!("{arguments} --confirm")), 0)["relaxation"];
    assert_eq!(json!([solved["converged"], solved["confirmed"]]), json!([true, true]));
    assert!(solved["gap"].as_f64().unwrap() <= 1e-5, "{solved}");
    let stopped = report(&run(&circulant(), &format!("{arguments} --time-limit 0")), 3);
    assert_eq!(stopped["status"], "time_limit");
    assert_ne!(stopped["relaxation"]["converged"], true);
}

#[cfg(unix)]
#[test]
fn ctrl_c_gives_the_best_cut_so_far() {
    use std::io::Read;
    use std::process::Stdio;

    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("graph"), circulant()).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_robust-sdp"));
    command.args("maxcut graph --json --log --solver low-rank --time-limit 60".split(' '));
    let mut child =
        command.current_dir(&folder).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // The log starts with the solve, when the signal is already being caught.
    child.stderr.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    assert!(
        Command::new("sh").arg("-c").arg(format!("kill -INT {}", child.id())).status().unwrap().success()
    );
    let report = report(&child.wait_with_output().unwrap(), 130);
    assert_eq!(report["status"], "interrupted");
    assert!(report["cut"]["worst_case"].as_f64().unwrap() >= 300.0, "{report}");
}

#[test]
fn flags_choose_among_the_readings_of_a_file() {
    let directed = "0,1,2\n1,2,2\n2,1,3\n2,3,1\n3,4,1\n";
    assert_fails(&run(directed, "graph"), 1, "--repeats sum");
    assert_eq!(report(&run(directed, "- --repeats sum --header yes --json"), 0)["cut"]["nominal"], 7.0);
    assert_eq!(report(&run(directed, "- --repeats MAX --header no --json"), 0)["cut"]["nominal"], 7.0);
    assert_eq!(report(&run("from,to,x,y\nu,v,1,2\n", "- --weight y --json"), 0)["cut"]["nominal"], 2.0);
}

#[test]
fn the_exact_search_proves_a_cut_or_gives_its_bound() {
    let ring: String = (0..31).map(|node| format!("n{node} n{} 2\n", (node + 1) % 31)).collect();
    let proved = report(&run(&ring, "graph --exact --deviation 50% --json"), 0);
    assert_eq!([&proved["cut"]["proved"], &proved["cut"]["bound"]], [&json!(true), &json!(30.0)]);
    let plain = report(&run(&ring, "graph --json"), 0);
    assert!(plain["cut"]["proved"] == false && plain["cut"]["bound"] == plain["bound"]);
    assert_fails(&run(&ring, "graph --exact --bound-only"), 2, "cannot be used with");
}

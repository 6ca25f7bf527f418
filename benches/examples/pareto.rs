//! Judges the reference cases of Pareto refinement, and counts the solver calls of each `solve()`:
//! `pareto DATA_FOLDER [SOLVER [NAME]]`.

use std::error::Error;
use std::path::Path;
use std::process::ExitCode;

use robust_sdp::Settings;
use robust_sdp::nalgebra::DMatrix;
use robust_sdp_tests::Case;
use serde_json::Value;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<ExitCode> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let folder = arguments.first().ok_or("usage: pareto DATA_FOLDER [SOLVER [NAME]]")?;
    let only = arguments.get(2);
    let settings = Settings::default()
        .solver(arguments.get(1).map_or("auto", String::as_str).parse()?)
        .log(only.is_some());
    let mut paths: Vec<_> = std::fs::read_dir(Path::new(folder).join("pareto"))?
        .map(|entry| Ok(entry?.path()))
        .collect::<Result<_>>()?;
    paths.retain(|path| only.is_none_or(|name| path.to_string_lossy().contains(name)));
    paths.sort();
    let (mut right, mut calls) = (0, Vec::new());
    for path in &paths {
        let case = read(path)?;
        let verdict = case.judge(&settings);
        let count =
            case.model()?.with_settings(settings.clone()).solve().ok().map(|best| best.solver_calls());
        calls.extend(count);
        let count = count.map_or("no".to_owned(), |count| count.to_string());
        right += usize::from(verdict.is_ok());
        let verdict = verdict
            .map_or_else(|fault| format!("WRONG: {fault}"), |error| format!("right, error {error:.0e}"));
        println!("{:24} {count:>2} solver calls, {verdict}", path.file_stem().unwrap_or_default().display());
    }
    println!("{right} of {} right", paths.len());
    calls.sort_unstable();
    if let Some(most) = calls.last() {
        println!("solver calls of one solve: median {}, most {most}", calls[calls.len() / 2]);
    }
    Ok(if right == paths.len() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn read(path: &Path) -> Result<Case> {
    let json: Value = serde_json::from_slice(&std::fs::read(path)?)?;
    let matrix = |rows: Vec<Vec<f64>>| DMatrix::from_fn(rows.len(), rows.len(), |i, j| rows[i][j]);
    let matrices = |key: &str| {
        serde_json::from_value::<Vec<_>>(json[key].clone()).map(|all| all.into_iter().map(matrix).collect())
    };
    let numbers = |key: &str| serde_json::from_value(json[key].clone());
    Ok(Case {
        a: matrices("A")?,
        b: numbers("b")?,
        d0: matrix(serde_json::from_value(json["D0"].clone())?),
        d: matrices("D")?,
        lower: numbers("lower")?,
        upper: numbers("upper")?,
        worst_case: serde_json::from_value(json["worst_case"].clone())?,
        nominal: serde_json::from_value(json["nominal"].clone())?,
        all_pareto: serde_json::from_value(json["all_pareto"].clone())?,
    })
}

//! SDPLIB beside CSDP and SDPA: `sdplib DATA_FOLDER [NAME...]`. Prints a Markdown table.

use std::path::Path;
use std::process::ExitCode;

use robust_sdp::conic::{Cone, ConicProblem};
use robust_sdp::nalgebra::{DMatrix, DVector};
use robust_sdp_benches::{Result, Run, command, data_folder, expected, geometric_mean};

fn main() -> Result<ExitCode> {
    let (folder, only) = (data_folder("sdplib")?, std::env::args().skip(2).collect::<Vec<_>>());
    let (mut ratios, mut wrong, mut memory_share) = (Vec::new(), 0, 0.0_f64);
    let (mut inaccurate, mut time_share) = (0, 0.0_f64);
    println!(
        "| Problem | Status | Seconds | CSDP | SDPA | Ratio | MB | CSDP | SDPA | DIMACS | CSDP | SDPA |\n{}|",
        "|---".repeat(12)
    );
    for row in expected(&folder)?.iter().filter(|row| only.is_empty() || only.contains(&row["name"])) {
        let file = folder.join(format!("{}.dat-s", row["name"])).display().to_string();
        let ours = Run::best(&command()?, &["solve", "--json", &file])?;
        let csdp = Run::best(Path::new("csdp"), &[&file])?;
        let sdpa =
            Run::best(Path::new("sdpa"), &["-ds", &file, "-o", "sdpa.out", "-numThreads", "2", "-dimacs"])?;

        let answer = ours.json()?;
        let status = answer["status"].as_str().unwrap_or_default();
        let is_right = match (row["optimal"].parse::<f64>(), answer["objective"].as_f64()) {
            (Ok(optimal), Some(found)) => {
                (found - optimal).abs() <= row["tolerance"].parse::<f64>()? * optimal.abs()
            }
            _ => status == row["optimal"],
        };
        wrong += usize::from(!is_right);
        let ratio = ours.seconds / csdp.seconds.min(sdpa.seconds);
        ratios.push(ratio);
        inaccurate += usize::from(status == "inaccurate");
        time_share = time_share.max(ours.seconds / (3.0 * csdp.seconds + 0.02));
        memory_share = memory_share.max(ours.megabytes / (2.0 * csdp.megabytes + 20.0));
        let sdpa_errors =
            (1..=6).flat_map(|k| sdpa.numbers_after(&format!("err{k} =")).into_iter().take(1)).collect();
        let errors = [dimacs_errors(&file), csdp.numbers_after("DIMACS error measures:"), sdpa_errors];
        let errors = errors.map(|six| {
            six.into_iter()
                .map(f64::abs)
                .reduce(f64::max)
                .map_or(String::new(), |worst| format!("{worst:.0e}"))
        });
        let runs = [&ours, &csdp, &sdpa];
        println!(
            "| {} | {status}{} | {} | {ratio:.2} | {} | {} |",
            row["name"],
            if is_right { "" } else { ", WRONG" },
            runs.map(|run| format!("{:.3}", run.seconds)).join(" | "),
            runs.map(|run| format!("{:.0}", run.megabytes)).join(" | "),
            errors.join(" | "),
        );
    }
    let worst = ratios.iter().copied().fold(0.0, f64::max);
    println!("\nwrong answers: {wrong}; inaccurate: {inaccurate}");
    println!(
        "time over the faster peer's, on {} problems: geometric mean {:.2}, worst {worst:.2}",
        ratios.len(),
        geometric_mean(&ratios)
    );
    println!("time over three times CSDP's plus 20 ms: at most {time_share:.2}");
    println!("peak memory over twice CSDP's plus 20 MB: at most {memory_share:.2}");
    Ok(if wrong == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// The DIMACS error measures of our answer, from a run that is not timed. The slack is computed
/// from x, so the third is zero. Empty if there is no solution.
fn dimacs_errors(file: &str) -> Vec<f64> {
    let solved = robust_sdp::formats::read_sdpa(file).and_then(|model| {
        let solution = model.solve()?;
        Ok((model.counterpart()?, solution.vector("x")?, solution.dual_vector("rows")?))
    });
    let Ok((problem, x, y)) = solved else { return Vec::new() };
    let (c, constant) =
        (DVector::from_column_slice(&problem.objective), DVector::from_column_slice(&problem.offset));
    let (mut slack, mut residual) = (constant.clone(), c.clone());
    for row in 0..problem.row_count() {
        for (column, value) in problem.matrix.row(row) {
            slack[row] += value * x[column];
            residual[column] -= value * y[row];
        }
    }
    let (value, bound) = (c.dot(&x), -constant.dot(&y));
    let (cost_size, constant_size, size) =
        (1.0 + c.amax(), 1.0 + constant.amax(), 1.0 + value.abs() + bound.abs());
    let (y_negative, slack_negative) = (negative_part(&problem, &y), negative_part(&problem, &slack));
    vec![
        residual.norm() / cost_size,
        y_negative / cost_size,
        slack_negative / constant_size,
        (value - bound) / size,
        slack.dot(&y) / size,
    ]
}

fn negative_part(problem: &ConicProblem, values: &DVector<f64>) -> f64 {
    let (mut start, mut least) = (0, 0.0_f64);
    for cone in &problem.constraint_cones {
        let part = values.rows(start, cone.dimension());
        let entry = |i: usize, j: usize| {
            part[i.max(j) * (i.max(j) + 1) / 2 + i.min(j)] / if i == j { 1.0 } else { 2.0_f64.sqrt() }
        };
        least = least.min(match *cone {
            Cone::Psd(order) => DMatrix::from_fn(order, order, entry).symmetric_eigenvalues().min(),
            _ => part.min(),
        });
        start += cone.dimension();
    }
    -least
}

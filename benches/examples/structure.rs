//! Large models whose structure decides the solver: `structure DATA_FOLDER [PART]`, where the part is
//! `tridiagonal`, `diagonal`, `inventory` or `warm`. The first needs CSDP.

use std::f64::consts::PI;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::time::Instant;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use robust_sdp::nalgebra::{DMatrix, DVector};
use robust_sdp::nalgebra_sparse::CooMatrix;
use robust_sdp::{Model, Settings, Solution, formats, robust_sdp};
use robust_sdp_benches::{Result, Run, command, data_folder, geometric_mean};
use robust_sdp_tests::random_matrix;

fn main() -> Result<()> {
    let only = std::env::args().nth(2);
    type Part = fn() -> Result<()>;
    let parts: [(&str, Part); 4] =
        [("tridiagonal", tridiagonal), ("diagonal", diagonal), ("inventory", inventory), ("warm", warm)];
    parts.iter().filter(|part| only.as_ref().is_none_or(|only| only == part.0)).try_for_each(|part| part.1())
}

fn settings() -> Settings {
    Settings::default().log(std::env::args().nth(3).is_some())
}

fn scratch(name: &str) -> PathBuf {
    std::env::temp_dir().join(format!("robust-sdp-{name}.dat-s"))
}

fn print(name: &str, best: &Solution, started: Instant) {
    let (value, seconds) = (best.worst_case_value(), started.elapsed().as_secs_f64());
    println!("{name}: {:?} by {}, value {value:.10}, seconds {seconds:.3}", best.status(), best.solver());
}

fn path_inequality(n: usize) -> Result<Model> {
    let (mut path, mut signs) = (CooMatrix::new(n, n), CooMatrix::new(n, n));
    for i in 0..n {
        signs.push(i, i, if i % 2 == 0 { 1.0 } else { -1.0 });
        [(i, i + 1), (i + 1, i)].into_iter().filter(|_| i + 1 < n).for_each(|(i, j)| path.push(i, j, 1.0));
    }
    let model = robust_sdp! {
        var t: real;
        var y: real;
        minimize t;
        subject to { path + (y - 1) * signs << t * eye(n); }
    }?;
    Ok(model.untyped().with_settings(settings()))
}

fn tridiagonal() -> Result<()> {
    let started = Instant::now();
    print("tridiagonal of order 4001", &path_inequality(4001)?.solve()?, started);
    let file = scratch("tridiagonal");
    formats::write_sdpa(&path_inequality(1000)?.counterpart()?, &mut std::fs::File::create(&file)?)?;
    let csdp = Run::once(Path::new("csdp"), &[&file.to_string_lossy()])?;
    println!(
        "the value is {:.10}; CSDP at order 1000 takes {:.3} s",
        2.0 * (PI / 4002.0).cos(),
        csdp.seconds
    );
    Ok(())
}

/// The MAX CUT relaxations of Gset graphs, written as SDPLIB writes them.
fn diagonal() -> Result<()> {
    for name in ["G11", "G32", "G55"] {
        let graph = std::fs::read_to_string(data_folder("maxcut")?.join(name))?;
        let numbers: Vec<f64> =
            graph.split_whitespace().map(str::parse).collect::<std::result::Result<_, _>>()?;
        let order = numbers[0] as usize;
        let (mut text, mut degrees) =
            (format!("{order}\n1\n{order}\n{}\n", "1 ".repeat(order)), vec![0.0; order]);
        for &[i, j, weight] in numbers[2..].as_chunks().0 {
            writeln!(text, "0 1 {} {} {}", i.min(j), i.max(j), -weight / 4.0)?;
            [i, j].into_iter().for_each(|node| degrees[node as usize - 1] += weight / 4.0);
        }
        for (degree, i) in degrees.iter().zip(1..) {
            writeln!(text, "0 1 {i} {i} {degree}\n{i} 1 {i} {i} 1")?;
        }
        let file = scratch(name);
        std::fs::write(&file, text)?;
        let run =
            Run::once(&command()?, &["solve", "--json", "--time-limit", "100", &file.to_string_lossy()])?;
        let report = run.json()?;
        let (status, solver, value) = (&report["status"], &report["solver"], &report["objective"]);
        println!(
            "max{name}: {status} by {solver}, value {value}, seconds {:.2}, {:.0} MB",
            run.seconds, run.megabytes
        );
    }
    Ok(())
}

fn inventory() -> Result<()> {
    let (periods, costs) = (48, [1.0, 1.5, 2.0]);
    let season = DVector::from_fn(periods, |t, _| 1.0 + (PI * t as f64 / 12.0).sin() / 2.0);
    let expected = 1000.0 * &season;
    let (axes, started) = (DMatrix::from_diagonal(&(0.2 * &expected)), Instant::now());
    let model = robust_sdp! {
        uncertain demand[periods] in ellipsoid(expected, axes);
        var production: real(3, periods) adapts [.., t] to demand[0..t] for t in 0..periods;
        minimize <costs, production * season>;
        subject to {
            0 .<= production .<= 567;
            for factory in 0..3 { sum(production[factory, ..]) <= 27200; }
            for t in 0..periods { 500 <= 500 + sum(production[.., 0..=t]) - sum(demand[0..=t]) <= 2000; }
        }
    }?;
    let model = model.untyped().with_settings(settings());
    print("inventory over an ellipsoid", &model.solve_robust()?, started);
    Ok(())
}

/// Sample covariances with an interval for each entry, and then with each entry changed by up to 1%.
fn warm() -> Result<()> {
    let mut ratios = Vec::new();
    for (n, radius) in [(100, 0.05), (100, 0.1), (100, 0.2), (200, 0.05), (200, 0.1), (200, 0.2)] {
        let rng = &mut ChaCha8Rng::seed_from_u64(n as u64);
        let spike = DMatrix::from_fn(1, n, |_, j| if j < n / 10 { (20.0 / n as f64).sqrt() } else { 0.0 });
        let samples = random_matrix(2 * n, n, rng) + random_matrix(2 * n, 1, rng) * spike;
        let first = samples.tr_mul(&samples) / (2 * n) as f64;
        let changed = first.map(|entry| entry * rng.random_range(0.99..1.01));
        let model = |centre: &DMatrix<f64>| {
            let centre = centre.symmetric_part();
            let (low, high) = (centre.add_scalar(-radius), centre.add_scalar(radius));
            let model = robust_sdp! {
                var X: psd(n);
                uncertain C[n, n] in [low, high];
                maximize <C, X>;
                subject to { tr(X) == 1; }
            };
            model.map(|model| model.untyped().with_settings(settings()))
        };
        let cold = model(&changed)?.solve_robust()?.iterations();
        let warm =
            model(&changed)?.starting_from(&model(&first)?.solve_robust()?)?.solve_robust()?.iterations();
        println!("order {n}, radius {radius}: {cold} iterations from cold, {warm} from the earlier solution");
        ratios.push(warm as f64 / cold as f64);
    }
    println!("warm over cold: geometric mean {:.2}", geometric_mean(&ratios));
    Ok(())
}

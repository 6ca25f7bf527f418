//! Builds and solves one case of `against_scs.py`: `many_rows CASE.json [TOLERANCE [SOLVER]]`.
//! Prints one JSON object, and writes the entries of X beside the case.

use std::time::Instant;

use robust_sdp::nalgebra::{DMatrix, DVector};
use robust_sdp::{Model, Settings, robust_sdp};
use robust_sdp_benches::Result;
use serde_json::{Value, json};

struct Case {
    kind: String,
    /// The matrix of the data, and one of radii or with a 1 for each edge.
    matrix: DMatrix<f64>,
    other: DMatrix<f64>,
    number: f64,
}

impl Case {
    fn read(path: &str) -> Result<Self> {
        let mut json: Value = serde_json::from_slice(&std::fs::read(path)?)?;
        let mut matrix = |key: &str| -> Result<DMatrix<f64>> {
            let rows: Option<Vec<Vec<f64>>> = serde_json::from_value(json[key].take())?;
            let rows = rows.unwrap_or_default();
            Ok(DMatrix::from_fn(rows.len(), rows.len(), |i, j| rows[i][j]))
        };
        let (matrix, other) = (matrix("centre")?, matrix("radius")?);
        let kind = json["kind"].as_str().unwrap_or("entrywise").to_owned();
        Ok(Self { kind, matrix, other, number: json["number"].as_f64().unwrap_or(0.0) })
    }

    fn model(&self) -> Result<Model> {
        let (data, number, n) = (&self.matrix, self.number, self.matrix.nrows());
        let pairs = || (0..n).flat_map(|j| (0..j).map(move |i| (i, j)));
        Ok(match self.kind.as_str() {
            "entrywise" => {
                let (low, high) = (data - &self.other, data + &self.other);
                robust_sdp! {
                    var X: psd(n);
                    uncertain C[n, n] in [low, high];
                    maximize <C, X>;
                    subject to { tr(X) == 1; }
                }?
                .untyped()
            }
            "sparse-pca" => robust_sdp! {
                var X: psd(n);
                maximize <data, X> - number * sum(abs(X));
                subject to { tr(X) == 1; }
            }?
            .untyped(),
            "sparse-pca-limit" => robust_sdp! {
                var X: psd(n);
                maximize <data, X>;
                subject to { tr(X) == 1; sum(abs(X)) <= number; }
            }?
            .untyped(),
            "nearest-correlation" => robust_sdp! {
                var X: psd(n);
                minimize norm(X - data);
                subject to { diag(X) == 1; }
            }?
            .untyped(),
            "k-means" => {
                let all = DVector::from_element(n, 1.0);
                robust_sdp! {
                    var X: psd(n);
                    minimize <data, X>;
                    subject to { X * all == 1; tr(X) == number; X .>= 0; }
                }?
                .untyped()
            }
            "theta" | "theta-plus" => {
                let edges: Vec<_> = pairs().filter(|&pair| data[pair] != 0.0).collect();
                let is_plus = self.kind == "theta-plus";
                robust_sdp! {
                    var X: psd(n);
                    maximize sum(X);
                    subject to {
                        tr(X) == 1;
                        for &(i, j) in &edges { X[i, j] == 0; }
                        if is_plus { X .>= 0; }
                    }
                }?
                .untyped()
            }
            kind => return Err(format!("there is no kind `{kind}`").into()),
        })
    }
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let path = arguments.first().ok_or("usage: many_rows CASE.json [TOLERANCE [SOLVER]]")?;
    let settings = Settings::default()
        .tolerance(arguments.get(1).map_or(Ok(1e-7), |text| text.parse())?)
        .solver(arguments.get(2).map_or("auto", String::as_str).parse()?)
        .log(arguments.len() > 2);
    let case = Case::read(path)?;
    let started = Instant::now();
    let model = case.model()?.with_settings(settings);
    let built = started.elapsed().as_secs_f64();
    let best = model.solve()?;
    let seconds = started.elapsed().as_secs_f64();
    let bytes: Vec<u8> = best.matrix("X")?.iter().flat_map(|entry| entry.to_le_bytes()).collect();
    std::fs::write(format!("{path}.x"), bytes)?;
    let report = json!({
        "seconds": seconds,
        "building": built,
        "solver": best.solver(),
        "iterations": best.iterations(),
        "status": format!("{:?}", best.status()),
        "is_pro": best.pareto().is_proved(),
        "worst_case": best.worst_case_value(),
        "nominal": best.nominal_value(),
    });
    println!("{report}");
    Ok(())
}

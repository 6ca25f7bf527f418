//! The report for programs. Every top-level key is present whatever the status.

use robust_sdp::problems::maxcut::{Cut, Graph, Performance, Relaxation};
use serde_json::{Map, Value, json};

use super::Report;
use crate::certificate;

pub fn report(report: &Report) -> Value {
    let graph = &report.file.graph;
    let (relaxation, solution) = (report.relaxation(), report.solution());
    let side = |cut: &Cut| cut.side().map(|node| graph.name(node)).collect::<Value>();
    let factors = graph.factors().iter();
    let factors =
        factors.map(|factor| json!({ "name": factor.name, "low": factor.lower, "high": factor.upper }));
    json!({
        "status": report.verdict.name(),
        "message": report.message(),
        "format": report.file.format.to_string(),
        "notes": report.file.notes,
        "nodes": graph.node_count(),
        "edges": graph.edge_count(),
        "factors": factors.collect::<Value>(),
        "seed": report.seed,
        "seconds": report.seconds,
        "bound": relaxation.map(Relaxation::bound).or_else(|| report.error()?.best_bound()),
        "relaxation": relaxation.map(|relaxation| {
            let mut entry = performance(graph, relaxation, relaxation.performance());
            certificate::add_keys(&mut entry, Some(relaxation.certificate()));
            entry
        }),
        "cut": solution.map(|solution| {
            let mut entry = performance(graph, &solution.relaxation, solution.cut.performance());
            entry["side"] = side(&solution.cut);
            entry["proved"] = solution.cut_is_proved.into();
            entry["bound"] = solution.cut_bound.into();
            entry
        }),
        "lottery": solution.map(|solution| {
            let mut entry = performance(graph, &solution.relaxation, solution.lottery.performance());
            let cuts = solution.lottery.cuts().iter();
            entry["cuts"] = cuts.map(|(probability, cut)| json!({ "probability": probability, "side": side(cut) })).collect();
            entry["guaranteed"] = solution.is_guaranteed.into();
            entry
        }),
        "budget": report.budget,
        "negative_weights": solution.map(|solution| solution.has_negative_weights),
    })
}

fn performance(graph: &Graph, relaxation: &Relaxation, value: &Performance) -> Value {
    let names = graph.factors().iter().map(|factor| factor.name.clone());
    let lowered = |&(edge, weight): &(usize, f64)| {
        let edge = graph.edges()[edge];
        json!({ "source": graph.name(edge.source), "target": graph.name(edge.target), "weight": weight })
    };
    json!({
        "worst_case": value.worst_case_value,
        "nominal": value.nominal_value,
        "lowered_edges": value.lowered_edges.as_ref().map(|edges| edges.iter().map(lowered).collect::<Vec<_>>()),
        "ratio": relaxation.ratio(value.worst_case_value),
        "scenario": names.zip(value.worst_case_scenario.iter().map(|&level| level.into())).collect::<Map<_, _>>(),
    })
}

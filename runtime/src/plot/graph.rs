//! A small graph with its cut: the sides face each other, so that the cut edges cross the middle.

use std::collections::BTreeMap;

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::canvas::{CONTRAST, MAIN, MUTED, WIDTH, lettering, picture, printable};
use crate::limits::ensure_within;
use crate::problems::maxcut::{Cut, Graph};
use crate::words::number;
use crate::{Error, Result};

/// The most nodes that [`cut`] draws.
pub const MAX_NODES: usize = 60;
const TOP: i32 = 84;

/// Checks, before any solve, that [`cut`] can draw this graph.
///
/// # Errors
/// If it has more than [`MAX_NODES`] nodes.
pub fn ensure_drawable(graph: &Graph) -> Result<()> {
    ensure_within(graph.node_count(), MAX_NODES, "the number of nodes in a plot")
}

/// A graph with [`Cut::side`] on the left and the other nodes on the right. Cut edges are coloured
/// and straight, and the others grey and curved. Width grows with the size of the nominal weight.
///
/// # Errors
/// If the graph has more than [`MAX_NODES`] nodes, or not as many as the cut.
pub fn cut(graph: &Graph, cut: &Cut) -> Result<String> {
    ensure_drawable(graph)?;
    let (nodes, split) = (graph.node_count(), cut.node_count());
    if nodes != split {
        return Err(Error::invalid(format!(
            "the graph has {nodes} nodes, but the cut is of one with {split}"
        )));
    }
    let (places, depth) = layout(graph, cut);
    let links = merged_weights(graph);
    let heaviest = links.values().fold(f64::MIN_POSITIVE, |most, weight| most.max(weight.abs()));
    let (crossing, inner): (Vec<_>, Vec<_>) =
        links.iter().partition(|((u, v), _)| cut.contains(*u) != cut.contains(*v));
    let width = |weight: f64| {
        1 + (3.0 * weight.abs() / heaviest * (30.0 / links.len() as f64).min(1.0)).round() as u32
    };
    let anchored = |size, side| lettering(size).pos(Pos::new(side, VPos::Center));
    picture(TOP + depth + 50, |page| {
        let worst = number(cut.performance().worst_case_value);
        let nominal = number(cut.performance().nominal_value);
        let title = format!("The cut holds {} of {} edges", crossing.len(), links.len());
        let key = "Blue edges are cut and grey ones are not. Wider edges weigh more.";
        let weights = format!("worst-case weight {worst}, nominal weight {nominal}");
        for (text, size, y) in [(&*title, 24, 28), (&*weights, 17, 56), (key, 16, TOP + depth + 24)] {
            page.draw_text(text, &anchored(size, HPos::Center), (WIDTH / 2, y))?;
        }
        for &(&(u, v), &weight) in &inner {
            page.draw(&PathElement::new(
                arc(places[u], places[v]),
                MUTED.mix(0.7).stroke_width(width(weight)),
            ))?;
        }
        for &(&(u, v), &weight) in &crossing {
            page.draw(&PathElement::new([places[u], places[v]], MAIN.mix(0.75).stroke_width(width(weight))))?;
        }
        for (node, &(x, y)) in places.iter().enumerate() {
            let name = printable(graph.name(node));
            if cut.contains(node) {
                page.draw(&Circle::new((x, y), 9, CONTRAST.filled()))?;
                page.draw_text(&name, &anchored(17, HPos::Right), (x - 16, y))?;
            } else {
                page.draw(&Rectangle::new([(x - 8, y - 8), (x + 8, y + 8)], BLACK.filled()))?;
                page.draw_text(&name, &anchored(17, HPos::Left), (x + 16, y))?;
            }
        }
        Ok(())
    })
}

/// The nominal weight between each pair of nodes, with parallel edges added up.
fn merged_weights(graph: &Graph) -> BTreeMap<(usize, usize), f64> {
    let mut weights: Vec<f64> = graph.edges().iter().map(|edge| edge.weight).collect();
    for factor in graph.factors() {
        factor
            .loadings
            .iter()
            .for_each(|&(edge, loading)| weights[edge] += loading * factor.lower.midpoint(factor.upper));
    }
    let mut links = BTreeMap::new();
    for (edge, weight) in graph.edges().iter().zip(weights) {
        *links.entry((edge.source.min(edge.target), edge.source.max(edge.target))).or_insert(0.0) += weight;
    }
    links
}

/// Each node's place in one of two columns, and their height. Names then never overlap.
fn layout(graph: &Graph, cut: &Cut) -> (Vec<(i32, i32)>, i32) {
    const HALF_GAP: i32 = 170;
    let (left, right): (Vec<_>, Vec<_>) = (0..graph.node_count()).partition(|&node| cut.contains(node));
    let depth = (26 * left.len().max(right.len()) as i32).max(300);
    let mut places = vec![(0, 0); graph.node_count()];
    for (nodes, x) in [(left, WIDTH / 2 - HALF_GAP), (right, WIDTH / 2 + HALF_GAP)] {
        for (rank, &node) in nodes.iter().enumerate() {
            places[node] = (x, TOP + depth * (2 * rank as i32 + 1) / (2 * nodes.len() as i32));
        }
    }
    (places, depth)
}

/// A curve between two nodes of one column. It bows inwards, clear of the nodes between and of the names.
fn arc((x, from): (i32, i32), (_, to): (i32, i32)) -> Vec<(i32, i32)> {
    const STEPS: i32 = 10;
    let reach = (14 + (to - from).abs() / 4).min(120) * (WIDTH / 2 - x).signum();
    (0..=STEPS)
        .map(|k| (x + 4 * reach * k * (STEPS - k) / (STEPS * STEPS), from + (to - from) * k / STEPS))
        .collect()
}

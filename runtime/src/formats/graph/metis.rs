//! METIS graphs: `nodes edges [flags [weights]]`, then a line for each node with its neighbours, counted from 1.

use std::hash::BuildHasher;

use super::Repeats;
use super::builder::{Builder, Listing, wrong_edge_count};
use crate::Result;
use crate::formats::table::numbers::{Numbers, is_number};
use crate::formats::table::{MOST_TITLE_LINES, is_comment, leading_words};
use crate::formats::text::{Line, Quoted, invalid_file, lines, parse_count, words};

struct Header<'a> {
    title: Vec<Line<'a>>,
    line: Line<'a>,
    nodes: usize,
    edges: usize,
    /// How many numbers describe a node, before its neighbours: its size and its weights.
    node_fields: usize,
    has_edge_weights: bool,
}

/// A neighbour as it is written, with the weight of the edge if there is one.
type Neighbour<'a> = (&'a str, Option<&'a str>);

impl<'a> Header<'a> {
    /// The first line that starts with a number.
    fn find(text: &'a str) -> Result<Self> {
        let data = lines(text).filter(|line| !line.text.trim().is_empty() && !is_comment(line.text));
        let starts_with_number = |line: &Line| words(line.text).next().is_some_and(is_number);
        let title: Vec<_> =
            data.clone().take(MOST_TITLE_LINES).take_while(|line| !starts_with_number(line)).collect();
        let line = data.skip(title.len()).chain(title.first().copied()).next();
        let line = line.ok_or_else(|| invalid_file("the file holds no graph"))?;
        Self::read(title, line).ok_or_else(|| {
            line.error(format_args!(
                "expected the METIS line `nodes edges`, perhaps with flags such as `011`, found {}",
                Quoted(line.text)
            ))
        })
    }

    fn read(title: Vec<Line<'a>>, line: Line<'a>) -> Option<Self> {
        let [Some(nodes), Some(edges), flags, weight_count, None] = leading_words(line.text) else {
            return None;
        };
        let flags = flags.map_or(Some(0), parse_count)?;
        let [sizes, node_weights, edge_weights] = [flags / 100, flags / 10 % 10, flags % 10];
        let weight_count = weight_count.map_or(Some(1), parse_count)?.max(1);
        if sizes.max(node_weights).max(edge_weights) > 1 {
            return None;
        }
        Some(Self {
            title,
            line,
            nodes: parse_count(nodes)?,
            edges: parse_count(edges)?,
            node_fields: sizes.saturating_add(node_weights * weight_count),
            has_edge_weights: edge_weights == 1,
        })
    }

    /// One line for each node. A blank one is a node with no neighbours.
    fn node_lines(&self, text: &'a str) -> impl Iterator<Item = Line<'a>> + use<'a> {
        lines(text).skip(self.line.number).filter(|line| !is_comment(line.text))
    }

    fn neighbours(&self, line: Line<'a>) -> impl Iterator<Item = Neighbour<'a>> + use<'a> {
        let has_weights = self.has_edge_weights;
        let fields = words(line.text).take_while(|word| !word.starts_with(['%', '#']));
        let mut fields = fields.skip(self.node_fields).fuse();
        std::iter::from_fn(move || Some((fields.next()?, if has_weights { fields.next() } else { None })))
    }
}

/// How well a text fits the format.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fit {
    No,
    /// Its nodes name each other, but it is cut short or its counts are wrong.
    Damaged,
    Whole,
}

/// METIS lists each edge at both its ends, which a list of edges does only by a rare chance.
pub fn fit(text: &str) -> Fit {
    let Ok(header) = Header::find(text) else { return Fit::No };
    let hasher = foldhash::quality::FixedState::default();
    // For each node, the hashes of its edges to lower nodes: as those list them, less as it does.
    let mut balances = foldhash::HashMap::<usize, u64>::default();
    let (mut listed, mut mirrored) = (0, 0);
    let damaged = |mirrored: usize| if mirrored > 0 { Fit::Damaged } else { Fit::No };
    for (line, node) in header.node_lines(text).zip(1..) {
        let mut balance = balances.remove(&node).unwrap_or(0);
        let mut lower = 0;
        for (neighbour, _) in header.neighbours(line) {
            let is_other_node = |other: &usize| *other != node && (1..=header.nodes).contains(other);
            let Some(other) = parse_count(neighbour).filter(is_other_node) else { return damaged(mirrored) };
            if other < node {
                balance = balance.wrapping_sub(hasher.hash_one(other));
                lower += 1;
            } else {
                let later = balances.entry(other).or_default();
                *later = later.wrapping_add(hasher.hash_one(node));
            }
            listed += 1;
        }
        if balance != 0 {
            return damaged(mirrored);
        }
        mirrored += lower;
    }
    let is_whole = mirrored > 0 && mirrored == header.edges && listed == 2 * mirrored;
    if is_whole { Fit::Whole } else { damaged(mirrored) }
}

pub fn parse(text: &str, repeats: Option<Repeats>) -> Result<Builder> {
    let header = Header::find(text)?;
    let mut builder = Builder::numbered(header.line, header.nodes, header.edges, text.len(), repeats)?;
    builder.notes.title(&header.title);
    let mut numbers = Numbers::default();
    let mut last = header.line;
    // Each edge as (lower node, higher node, weight), by the end that lists it, with the line that does.
    let (mut upward, mut downward) = (Vec::new(), Vec::new());
    for (node, line) in header.node_lines(text).enumerate().filter(|(_, line)| !line.text.trim().is_empty()) {
        if node >= header.nodes {
            return Err(line.error(format_args!(
                "this would be node {} of {}; in METIS a blank line is a node too",
                node + 1,
                header.nodes
            )));
        }
        for (neighbour, weight) in header.neighbours(line) {
            let other = builder.numbered_node(line, neighbour)?;
            let weight = match weight {
                Some(weight) => numbers.read(line, weight, "the weight")?,
                None if header.has_edge_weights => {
                    return Err(line.error(format_args!("the neighbour {} has no weight", Quoted(neighbour))));
                }
                None => 1.0,
            };
            // Adding zero turns -0.0 into 0.0.
            let edge = (node.min(other) as u32, node.max(other) as u32, (weight + 0.0).to_bits());
            if node <= other {
                builder.add(line, Listing::plain((node, other), weight))?;
            }
            match node.cmp(&other) {
                std::cmp::Ordering::Less => upward.push((edge, line.number)),
                std::cmp::Ordering::Greater => downward.push((edge, line.number)),
                std::cmp::Ordering::Equal => {}
            }
        }
        last = line;
    }
    numbers.finish(false)?;
    let count = upward.len().min(downward.len());
    if header.node_lines(text).count() < header.nodes && count < header.edges {
        return Err(wrong_edge_count(header.line, header.edges, last, count));
    }
    ensure_mirrored(upward, downward)?;
    if count != header.edges {
        return Err(wrong_edge_count(header.line, header.edges, last, count));
    }
    if header.node_fields > 0 {
        builder.notes.add("ignored the sizes and weights of the nodes: a cut weighs only edges");
    }
    Ok(builder)
}

type Listed = ((u32, u32, u64), usize);

/// Refuses an edge that its two ends do not list alike.
fn ensure_mirrored(mut upward: Vec<Listed>, mut downward: Vec<Listed>) -> Result<()> {
    upward.sort_unstable();
    downward.sort_unstable();
    let common = upward.iter().zip(&downward).take_while(|(up, down)| up.0 == down.0).count();
    let Some(&((lower, higher, _), number)) =
        upward.get(common).into_iter().chain(downward.get(common)).min()
    else {
        return Ok(());
    };
    Err(Line { number, text: "" }.error(format_args!(
        "the nodes {} and {} differ on their edge; METIS lists each edge at both its ends, with one weight",
        lower + 1,
        higher + 1
    )))
}

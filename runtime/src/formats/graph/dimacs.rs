//! DIMACS graphs: comments `c`, a problem line `p edge nodes edges`, and edges `e u v [weight]`.

use super::Repeats;
use super::builder::{Builder, Listing, wrong_edge_count};
use crate::Result;
use crate::formats::table::numbers::{Numbers, is_number};
use crate::formats::table::{MOST_TITLE_LINES, is_comment, leading_words};
use crate::formats::text::{Line, Quoted, invalid_file, lines, parse_count, words};

fn data_lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    lines(text)
        .filter(|line| !matches!(words(line.text).next(), None | Some("c" | "C")) && !is_comment(line.text))
}

fn is_problem_line(line: &str) -> bool {
    matches!(leading_words(line), [Some("p" | "P"), Some(kind), Some(nodes), Some(_)]
        if !is_number(kind) && is_number(nodes))
}

fn is_edge_line(line: &str) -> bool {
    matches!(leading_words(line), [Some("e" | "E"), Some(source), Some(target)]
        if is_number(source) && is_number(target))
}

/// A file that has lost its problem line must not pass for a list of the edges of a node `e`.
pub fn is_dimacs(text: &str) -> bool {
    let start: Vec<_> = data_lines(text).take(MOST_TITLE_LINES).map(|line| line.text).collect();
    start.iter().any(|line| is_problem_line(line))
        || (!start.is_empty() && start.iter().all(|line| is_edge_line(line)))
}

pub fn parse(text: &str, repeats: Option<Repeats>) -> Result<Builder> {
    let title: Vec<_> = data_lines(text)
        .take(MOST_TITLE_LINES)
        .take_while(|line| !is_problem_line(line.text) && !is_edge_line(line.text))
        .collect();
    let mut rest = data_lines(text).skip(title.len());
    let header =
        rest.next().or(title.first().copied()).ok_or_else(|| invalid_file("the file holds no graph"))?;
    let (nodes, edges) = parse_problem_line(header)?;
    let mut builder = Builder::numbered(header, nodes, edges, text.len(), repeats)?;
    builder.notes.title(&title);
    let mut numbers = Numbers::default();
    let mut count = 0;
    let mut node_lines = 0;
    let mut last = header;
    let mut is_weighted = None;
    for line in rest {
        last = line;
        let (source, target, weight) = match leading_words::<5>(line.text) {
            [Some("e" | "E" | "a" | "A"), Some(source), Some(target), weight, None] => {
                (source, target, weight)
            }
            [Some("n" | "N" | "v" | "V"), Some(node), Some(_), ..] => {
                builder.numbered_node(line, node)?;
                node_lines += 1;
                continue;
            }
            // The PACE challenges leave out the letter.
            [Some(source), Some(target), weight, None, _] if is_number(source) => (source, target, weight),
            _ => {
                return Err(line.error(format_args!(
                    "expected an edge `e u v`, a vertex weight `n v w` or a comment `c`, found {}",
                    Quoted(line.text)
                )));
            }
        };
        if *is_weighted.get_or_insert(weight.is_some()) != weight.is_some() {
            return Err(line.error("only some edges have a weight; give one to all, or to none"));
        }
        let ends = (builder.numbered_node(line, source)?, builder.numbered_node(line, target)?);
        let weight = weight.map_or(Ok(1.0), |weight| numbers.read(line, weight, "the weight"))?;
        builder.add(line, Listing::plain(ends, weight))?;
        count += 1;
    }
    // Of the files that list both directions, some count lines and some count edges.
    if count != edges && (count, builder.edge_count()) != (2 * edges, edges) {
        return Err(wrong_edge_count(header, edges, last, count));
    }
    numbers.finish(false)?;
    builder.notes.count("ignored", node_lines, "vertex weight", ": a cut weighs only edges");
    Ok(builder)
}

fn parse_problem_line(line: Line) -> Result<(usize, usize)> {
    let counts = match leading_words::<5>(line.text) {
        [_, Some("cnf" | "wcnf"), ..] => return Err(line.error("this is a DIMACS formula, not a graph")),
        [Some("p" | "P"), _, Some(nodes), Some(edges), None] => parse_count(nodes).zip(parse_count(edges)),
        _ => None,
    };
    counts.ok_or_else(|| {
        line.error(format_args!(
            "expected the DIMACS line `p edge nodes edges`, found {}; add it, or choose the format \
             `edge-list`",
            Quoted(line.text)
        ))
    })
}

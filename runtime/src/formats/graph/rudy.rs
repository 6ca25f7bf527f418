//! Rudy format, as in Gset and Biq Mac: `nodes edges`, then `u v weight`, with nodes from 1.

use super::Repeats;
use super::builder::{Builder, Listing, wrong_edge_count};
use crate::Result;
use crate::formats::table::numbers::{Numbers, is_number};
use crate::formats::table::{MOST_TITLE_LINES, is_comment, leading_words};
use crate::formats::text::{Line, Quoted, invalid_file, lines, parse_count, words};

/// The counts that a rudy file starts with.
pub struct Header<'a> {
    title: Vec<Line<'a>>,
    pub line: Line<'a>,
    pub nodes: usize,
    pub edges: usize,
}

fn is_data(line: &Line) -> bool {
    !line.text.trim().is_empty() && !is_comment(line.text)
}

impl<'a> Header<'a> {
    /// The first line that starts with a number, if it holds two counts and nothing else.
    pub fn find(text: &'a str) -> Option<Self> {
        let mut title = Vec::new();
        for line in lines(text).filter(is_data).take(MOST_TITLE_LINES) {
            if !words(line.text).next().is_some_and(is_number) {
                title.push(line);
                continue;
            }
            let [Some(nodes), Some(edges), None] = leading_words(line.text) else { return None };
            return Some(Self { title, line, nodes: parse_count(nodes)?, edges: parse_count(edges)? });
        }
        None
    }

    pub fn edge_lines(&self, text: &'a str) -> impl Iterator<Item = Line<'a>> + use<'a> {
        lines(text).skip(self.line.number).filter(is_data)
    }
}

pub fn parse(text: &str, repeats: Option<Repeats>) -> Result<Builder> {
    let header = Header::find(text).ok_or_else(|| match lines(text).find(is_data) {
        Some(line) => line.error(format_args!("expected `nodes edges`, found {}", Quoted(line.text))),
        None => invalid_file("the file holds no graph"),
    })?;
    let mut builder = Builder::numbered(header.line, header.nodes, header.edges, text.len(), repeats)?;
    builder.notes.title(&header.title);
    let mut numbers = Numbers::default();
    let mut count = 0;
    let mut last = header.line;
    let mut is_weighted = None;
    for line in header.edge_lines(text) {
        let [source, target, weight, extra] = leading_words(line.text);
        let is_weighted = *is_weighted.get_or_insert(weight.is_some());
        let (Some(source), Some(target), None, true) =
            (source, target, extra, weight.is_some() == is_weighted)
        else {
            return Err(line.error(format_args!(
                "expected `u v{}`, found {}; is the file cut short?",
                if is_weighted { " weight" } else { "" },
                Quoted(line.text)
            )));
        };
        let ends = (builder.numbered_node(line, source)?, builder.numbered_node(line, target)?);
        let weight = weight.map_or(Ok(1.0), |weight| numbers.read(line, weight, "the weight"))?;
        builder.add(line, Listing::plain(ends, weight))?;
        (count, last) = (count + 1, line);
    }
    if count != header.edges {
        return Err(wrong_edge_count(header.line, header.edges, last, count));
    }
    numbers.finish(false)?;
    if is_weighted != Some(true) {
        builder.notes.add(format!("read line {} as the numbers of nodes and edges", header.line.number));
    }
    Ok(builder)
}

//! Graphs in files.

mod attributes;
mod builder;
mod columns;
mod detect;
mod dimacs;
mod edges;
mod header;
mod heading;
mod matrix;
mod metis;
mod options;
mod repeats;
mod rows;
mod rudy;
mod separator;

use std::path::Path;

use self::builder::Builder;
use self::metis::Fit;
use super::table::Separator;
use super::text::{decode, invalid_file, parse_file};
use crate::problems::maxcut::Graph;
use crate::{Error, Result};

pub use self::options::{GraphFormat, GraphOptions, Repeats};
/// A graph, and how it was read.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct GraphFile {
    /// The graph, with no loops and at most one edge between two nodes.
    pub graph: Graph,
    /// The format that was given or detected.
    pub format: GraphFormat,
    /// What was merged, ignored or assumed, in words to show to the user.
    pub notes: Vec<String>,
}

/// Reads the graph in a file. With no `format`, the content decides it; the name never does.
pub fn read_graph(path: impl AsRef<Path>, format: Option<GraphFormat>) -> Result<GraphFile> {
    parse_file(path.as_ref(), |bytes| parse_graph(bytes, format))
}

/// Reads a graph from the bytes of a file, as [`read_graph`] does.
///
/// ```
/// use robust_sdp::formats::{GraphFormat, parse_graph};
///
/// let file = parse_graph(b"From;To;Weight\nOslo;Bergen;1,5\nBergen;Oslo;1,5\n", None)?;
/// assert_eq!(file.format, GraphFormat::Csv);
/// assert_eq!((file.graph.edge_count(), file.graph.edges()[0].weight), (1, 1.5));
/// assert_eq!(file.notes, ["merged 1 edge listed in both directions: each counts once"]);
/// # Ok::<(), robust_sdp::Error>(())
/// ```
pub fn parse_graph(bytes: &[u8], format: Option<GraphFormat>) -> Result<GraphFile> {
    parse_graph_with(bytes, &GraphOptions { format, ..GraphOptions::default() })
}

/// Reads the graph in a file, with the choices that its content leaves open.
pub fn read_graph_with(path: impl AsRef<Path>, options: &GraphOptions) -> Result<GraphFile> {
    parse_file(path.as_ref(), |bytes| parse_graph_with(bytes, options))
}

/// Reads a graph from the bytes of a file, as [`read_graph_with`] does.
pub fn parse_graph_with(bytes: &[u8], options: &GraphOptions) -> Result<GraphFile> {
    let text = decode(bytes)?;
    let Some(format) = options.format else { return parse_detected(&text, options) };
    parse_as(format, &text, options)?.finish(format)
}

/// METIS has no mark of its own, so a file that fits it is also tried in the format that it would have otherwise.
fn parse_detected(text: &str, options: &GraphOptions) -> Result<GraphFile> {
    let other = || {
        let (format, doubt) = detect::format_of(text, options)?;
        let mut builder = parse_as(format, text, options)?;
        builder.notes.0.extend(doubt);
        builder.finish(format)
    };
    let is_table = options.header.is_some() || options.weight.is_some();
    match if is_table { Fit::No } else { metis::fit(text) } {
        Fit::No => other(),
        Fit::Damaged => other().map_err(|error| match metis::parse(text, options.repeats) {
            Err(cause) => {
                Error::new(error.kind(), format!("{error}\nor, if the file is in METIS format: {cause}"))
            }
            Ok(_) => error,
        }),
        Fit::Whole => match (metis::parse(text, options.repeats), other()) {
            (Ok(mut builder), Ok(GraphFile { format, .. })) => {
                builder.notes.add(format!(
                    "read each line as the neighbours of a node (--format metis); the file could also be \
                     another graph, in the format {format} (--format {format})"
                ));
                builder.finish(GraphFormat::Metis)
            }
            (Err(_), Ok(file)) => Ok(file),
            (builder, Err(_)) => builder?.finish(GraphFormat::Metis),
        },
    }
}

fn parse_as(format: GraphFormat, text: &str, options: &GraphOptions) -> Result<Builder> {
    let is_table = matches!(format, GraphFormat::EdgeList | GraphFormat::Csv);
    if !is_table && (options.header.is_some() || options.weight.is_some()) {
        let cause = format!("--header and --weight are for tables of edges, but the format is {format}");
        return Err(invalid_file(cause));
    }
    match format {
        GraphFormat::Rudy => rudy::parse(text, options.repeats),
        GraphFormat::Dimacs => dimacs::parse(text, options.repeats),
        GraphFormat::Metis => metis::parse(text, options.repeats),
        GraphFormat::MatrixMarket => matrix::parse_market(text, options.repeats),
        GraphFormat::Adjacency => matrix::parse_grid(text, options.repeats),
        GraphFormat::EdgeList => edges::parse(text, Separator::Spaces, options),
        GraphFormat::Csv => edges::parse(text, Separator::Mark(separator::csv_mark(text)), options),
    }
}

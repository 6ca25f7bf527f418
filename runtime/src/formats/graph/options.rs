//! The choices that a graph file may leave to its reader.

use std::fmt;
use std::str::FromStr;

use crate::{Error, Result};

/// How to read a graph. By default the content decides, and what it cannot decide is an error.
///
/// ```
/// use robust_sdp::formats::{GraphOptions, Repeats, parse_graph_with};
///
/// let options = GraphOptions::default().repeats(Repeats::Sum);
/// let file = parse_graph_with(b"from,to,trips\nOslo,Bergen,2\nBergen,Oslo,3\n", &options.weight("trips"))?;
/// assert_eq!(file.graph.edges()[0].weight, 5.0);
/// # Ok::<(), robust_sdp::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct GraphOptions {
    pub(super) format: Option<GraphFormat>,
    pub(super) repeats: Option<Repeats>,
    pub(super) header: Option<bool>,
    pub(super) weight: Option<String>,
}

impl GraphOptions {
    /// Reads the file in this format. The command's flag is `--format`.
    #[must_use]
    pub fn format(self, format: GraphFormat) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Makes one edge of all the listings of a pair, in either direction. The command's flag is `--repeats`.
    #[must_use]
    pub fn repeats(self, repeats: Repeats) -> Self {
        Self { repeats: Some(repeats), ..self }
    }

    /// Says whether a table of edges starts with a header. The command's flag is `--header`.
    #[must_use]
    pub fn header(self, has_header: bool) -> Self {
        Self { header: Some(has_header), ..self }
    }

    /// Takes the weights from the column or the NetworkX attribute of this name. The command's flag is `--weight`.
    #[must_use]
    pub fn weight(self, name: impl Into<String>) -> Self {
        Self { weight: Some(name.into()), ..self }
    }
}

/// How the listings of one pair of nodes become one edge. The rule applies to the weight, to each end of
/// the interval, and to each loading.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Repeats {
    /// Their sum: a cut then weighs what crosses it in either direction.
    Sum,
    /// Their mean. A pair that is listed once keeps its weight.
    Mean,
    /// The largest. Their loadings must be the same.
    Max,
}

impl fmt::Display for Repeats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Sum => "sum",
            Self::Mean => "mean",
            Self::Max => "max",
        })
    }
}

impl FromStr for Repeats {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let rule = [Self::Sum, Self::Mean, Self::Max]
            .into_iter()
            .find(|rule| rule.to_string().eq_ignore_ascii_case(name));
        rule.ok_or_else(|| {
            Error::invalid(format!("there is no rule `{name}` for repeats; use sum, mean or max"))
        })
    }
}

/// A way to write a graph as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GraphFormat {
    /// `nodes edges`, then a line `u v weight` for each edge, as in Gset and Biq Mac.
    Rudy,
    /// `p edge nodes edges`, then a line `e u v` for each edge.
    Dimacs,
    /// The matrix of weights, in Matrix Market format.
    MatrixMarket,
    /// A line `u v` or `u v weight` for each edge, divided by spaces.
    EdgeList,
    /// A row for each edge, divided by commas, semicolons, tabs or bars.
    Csv,
    /// The matrix of weights as a square table, with or without labels.
    Adjacency,
    /// `nodes edges`, then a line with the neighbours of each node, as METIS, Chaco and KaHIP read.
    Metis,
}

impl fmt::Display for GraphFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Rudy => "rudy",
            Self::Dimacs => "dimacs",
            Self::MatrixMarket => "matrix-market",
            Self::EdgeList => "edge-list",
            Self::Csv => "csv",
            Self::Adjacency => "adjacency",
            Self::Metis => "metis",
        })
    }
}

impl FromStr for GraphFormat {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.to_ascii_lowercase().replace(['-', '_', ' '], "").as_str() {
            "rudy" | "gset" => Ok(Self::Rudy),
            "dimacs" => Ok(Self::Dimacs),
            "metis" | "chaco" => Ok(Self::Metis),
            "matrixmarket" | "mtx" => Ok(Self::MatrixMarket),
            "edgelist" | "edges" => Ok(Self::EdgeList),
            "csv" | "tsv" => Ok(Self::Csv),
            "adjacency" | "adjacencymatrix" => Ok(Self::Adjacency),
            _ => Err(Error::invalid(format!(
                "there is no graph format `{name}`; use rudy, dimacs, metis, matrix-market, edge-list, csv or \
                 adjacency"
            ))),
        }
    }
}

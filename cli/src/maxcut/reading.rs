//! The options that choose among the readings of a graph file.

use std::path::Path;

use clap::Args;
use clap::builder::BoolishValueParser;
use robust_sdp::Result;
use robust_sdp::formats::{self, GraphFile, GraphFormat, GraphOptions, Repeats};

use crate::input;

#[derive(Args)]
pub struct Reading {
    /// rudy, dimacs, metis, matrix-market, edge-list, csv or adjacency [default: told from the content]
    #[arg(long, value_name = "NAME")]
    format: Option<GraphFormat>,

    /// Make one edge of a pair that is listed more than once, in either direction: sum, mean or max
    #[arg(long, value_name = "RULE")]
    repeats: Option<Repeats>,

    /// Whether the table starts with a header [default: told from the content]
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    header: Option<bool>,

    /// The column, or the NetworkX attribute, that holds the weights
    #[arg(long, value_name = "NAME")]
    weight: Option<String>,
}

impl Reading {
    pub fn read(&self, file: &Path) -> Result<GraphFile> {
        let options = self.format.into_iter().fold(GraphOptions::default(), GraphOptions::format);
        let options = self.repeats.into_iter().fold(options, GraphOptions::repeats);
        let options = self.header.into_iter().fold(options, GraphOptions::header);
        let options = self.weight.iter().fold(options, GraphOptions::weight);
        input::read(
            file,
            |path| formats::read_graph_with(path, &options),
            |bytes| formats::parse_graph_with(bytes, &options),
        )
    }
}

//! The options that change how uncertain a graph's weights are.

use clap::Args;
use robust_sdp::formats::GraphFile;
use robust_sdp::{Error, ErrorKind, Result};

use crate::range::{parse_named, parse_share};

#[derive(Args)]
pub struct Uncertainty {
    /// Let each edge with no interval of its own move by this share of its weight: 20% or 0.2
    #[arg(long, value_name = "SHARE", value_parser = parse_share, allow_negative_numbers = true)]
    deviation: Option<f64>,

    /// Set the range of the column factor:NAME, which is otherwise -1..1; may be repeated
    #[arg(long = "factor", value_name = "NAME=LOW..HIGH", value_parser = parse_range)]
    ranges: Vec<Range>,
}

#[derive(Clone)]
struct Range {
    name: String,
    lower: f64,
    upper: f64,
}

impl Uncertainty {
    pub fn apply(&self, file: &mut GraphFile) -> Result<()> {
        for (place, Range { name, lower, upper }) in self.ranges.iter().enumerate() {
            if self.ranges[..place].iter().any(|earlier| earlier.name == *name) {
                let cause = format!("--factor gives `{name}` more than one range; keep one");
                return Err(Error::new(ErrorKind::InvalidModel, cause));
            }
            file.graph.set_factor_range(name, *lower, *upper)?;
        }
        if let Some(share) = self.deviation {
            let changed = file.graph.set_deviation(share)?;
            let edges = file.graph.edge_count();
            if changed < edges {
                file.notes.push(format!(
                    "--deviation applies to {changed} of the {edges} edges: the others keep their own \
                     intervals"
                ));
            }
        }
        Ok(())
    }
}

fn parse_range(text: &str) -> Result<Range, &'static str> {
    let (name, lower, upper) = parse_named(text, "expected a name and a range, such as demand=-0.5..2")?;
    Ok(Range { name: name.strip_prefix("factor:").unwrap_or(name).trim().to_owned(), lower, upper })
}

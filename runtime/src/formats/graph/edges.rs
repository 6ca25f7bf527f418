//! The rows of an edge list or a CSV file, as edges between named nodes.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::GraphOptions;
use super::builder::{Builder, Listing, blame};
use super::heading::Heading;
use super::rows::{Met, for_each_row, is_skipped};
use crate::formats::table::numbers::Numbers;
use crate::formats::table::{Separator, is_comment};
use crate::formats::text::{Line, Quoted, lines, parse_integer};
use crate::problems::maxcut::Graph;
use crate::{Error, Result};

/// Text pasted from the web holds these, and they would make two nodes of what looks like one name.
const HARD_SPACES: [char; 2] = ['\u{a0}', '\u{202f}'];
const INVISIBLE: [char; 3] = ['\u{200b}', '\u{2060}', '\u{feff}'];

pub fn parse(text: &str, separator: Separator, options: &GraphOptions) -> Result<Builder> {
    let mut heading = Heading::parse(text, separator, options)?;
    let (mut attributes, header) = (heading.attributes.take(), heading.repeatable.take());
    let mut table = Table::new(heading, options)?;
    // Above the first edge of a table with no header, a comment may be an edge of a node `#name`.
    let is_unsure = |line: &Line| is_comment(line.text) && !is_skipped(line.text, separator);
    let unsure = lines(text).take(table.heading.line.number - 1).filter(is_unsure).count();
    table.builder.notes.count("ignored", unsure, "comment line", " above the data");
    let Met { comments, headers } =
        for_each_row(text, table.heading.length, separator, header.as_ref(), |line, fields| {
            if let Some(attributes) = &mut attributes {
                attributes.spread(line, fields, &table.heading.columns)?;
            }
            table.add(line, fields).map_err(|error| match &table.heading.doubt {
                Some(doubt) => Error::new(error.kind(), format!("{error} ({doubt})")),
                None => error,
            })
        })?;
    let notes = &mut table.builder.notes;
    notes.count("ignored", comments, "comment line", " among the edges");
    notes.count("ignored", headers, "repeat", " of the header");
    notes.count(
        "gave",
        attributes.map_or(0, |attributes| attributes.unweighted),
        "edge",
        " with no weight the weight 1",
    );
    table.finish(separator)
}

struct Table<'a> {
    heading: Heading<'a>,
    builder: Builder,
    numbers: Numbers<'a>,
    /// Compact keys that own their text: looking a name up never touches a far part of the file.
    nodes: HashMap<Box<str>, usize>,
    loadings: Vec<(usize, f64)>,
    midpoints: usize,
    decimal_names: usize,
}

impl<'a> Table<'a> {
    fn new(mut heading: Heading<'a>, options: &GraphOptions) -> Result<Self> {
        const MOST_LISTED: usize = 10;
        let mut builder = Builder::new(Graph::new(), options.repeats);
        builder.notes.title(&heading.title);
        builder.notes.0.append(&mut heading.columns.notes);
        let describe = |&place: &usize| match &*heading.names[place] {
            "" => format!("number {}", place + 1),
            name => Quoted(name).to_string(),
        };
        let unused = &heading.columns.unused;
        let listed: Vec<_> = unused.iter().take(MOST_LISTED).map(describe).collect();
        let more = if unused.len() > MOST_LISTED { " and more" } else { "" };
        builder.notes.count("ignored", unused.len(), "column", &format!(": {}{more}", listed.join(", ")));
        for (_, name) in &heading.columns.factors {
            builder.graph.add_factor(name, -1.0, 1.0).map_err(|error| blame(heading.line, error))?;
        }
        let (numbers, nodes, loadings) = Default::default();
        Ok(Self { heading, builder, numbers, nodes, loadings, midpoints: 0, decimal_names: 0 })
    }

    fn add(&mut self, line: Line<'a>, fields: &[Cow<str>]) -> Result<()> {
        self.check_width(line, fields)?;
        let (source, target) = self.heading.columns.ends;
        let ends = (self.node(line, &fields[source])?, self.node(line, &fields[target])?);
        let columns = &self.heading.columns;
        let mut read = |place: usize, what| self.numbers.read(line, &fields[place], what);
        let interval = match columns.interval {
            Some((low, high)) if !(fields[low].is_empty() && fields[high].is_empty()) => {
                Some((read(low, "the low end")?, read(high, "the high end")?))
            }
            _ => None,
        };
        let weight = match (columns.weight, interval) {
            (Some(place), _) if interval.is_none() || !fields[place].is_empty() => read(place, "the weight")?,
            (_, Some((low, high))) => {
                self.midpoints += 1;
                low.midpoint(high)
            }
            _ if columns.interval.is_some() => {
                return Err(line.error("the edge has no weight and no interval"));
            }
            _ => 1.0,
        };
        self.loadings.clear();
        for (factor, &(place, _)) in columns.factors.iter().enumerate() {
            if !matches!(&*fields[place], "" | "0") {
                let value = read(place, "a loading")?;
                self.loadings.extend((value != 0.0).then_some((factor, value)));
            }
        }
        self.builder.add(line, Listing { ends, weight, interval, loadings: &self.loadings, last_digit: None })
    }

    fn check_width(&self, line: Line, fields: &[Cow<str>]) -> Result<()> {
        let width = self.heading.columns.width;
        let way_out = match fields.get(width..) {
            Some(extra) if extra.iter().all(|field| field.is_empty()) => return Ok(()),
            Some([_]) if !self.heading.names.is_empty() => {
                "if the first field numbers the rows, give that column a name too; otherwise quote a name or \
                 number that holds the separator"
            }
            Some(_) => "give every row the same columns, and quote a name or number that holds the separator",
            None => "complete the row, or get the whole file if it is cut short",
        };
        Err(line.error(format_args!(
            "expected {width} fields as on line {}, found {} in {}; {way_out}",
            self.heading.line.number,
            fields.len(),
            Quoted(line.text)
        )))
    }

    fn node(&mut self, line: Line, name: &str) -> Result<usize> {
        if let Some(&node) = self.nodes.get(name) {
            return Ok(node);
        }
        if name.is_empty() {
            return Err(line.error("a node is blank; give both ends of the edge, or remove the row"));
        }
        let node = match whole_number_in_decimals(name) {
            Some(number) => {
                self.decimal_names += 1;
                self.node(line, &number.to_string())?
            }
            None if name.contains(HARD_SPACES) || name.contains(INVISIBLE) => {
                self.node(line, name.replace(HARD_SPACES, " ").replace(INVISIBLE, "").trim())?
            }
            // An accent may be a character of its own. The first spelling names the node.
            None if !name.is_ascii() && !is_nfc(name) => {
                *self.nodes.entry(name.nfc().collect()).or_insert_with(|| self.builder.graph.add_node(name))
            }
            None => self.builder.graph.add_node(name),
        };
        self.nodes.insert(name.into(), node);
        Ok(node)
    }

    fn finish(self, separator: Separator) -> Result<Builder> {
        let Self { mut builder, numbers, heading, nodes, .. } = self;
        if nodes.is_empty() {
            return Err(heading.line.error("no edges follow the header; is the file cut short?"));
        }
        drop(nodes);
        numbers.finish(separator.suggests_decimal_commas())?;
        builder.notes.count("gave", self.midpoints, "edge", " with no weight the middle of the interval");
        builder.notes.count("read", self.decimal_names, "node name", " such as `7.0` as the whole number");
        let names = (0..builder.graph.node_count()).map(|node| builder.graph.name(node));
        let mut seen = HashSet::default();
        let looks = |name: &str| name.trim_end_matches('.').nfkc().collect::<String>().to_lowercase();
        let twins = names.filter(|name| name.chars().any(char::is_alphabetic) && !seen.insert(looks(name)));
        builder.notes.count(
            "kept apart",
            twins.count(),
            "node name",
            " that only case, width or a last dot tells from another",
        );
        Ok(builder)
    }
}

/// NumPy and pandas write node 7 as `7.0` or `7.000e+00`, at times in one column alone.
fn whole_number_in_decimals(name: &str) -> Option<i64> {
    const LARGEST_EXACT: i64 = 1 << 53;
    let (whole, fraction) = name.split_once('.')?;
    let is_padded = whole.len() > 1 && whole.starts_with('0');
    // A spreadsheet's `1.23E+11` has lost digits, so it is left as it is.
    let is_exact =
        !fraction.is_empty() && fraction.bytes().all(|byte| byte == b'0') || fraction.contains("e+");
    parse_integer(name).filter(|number| is_exact && !is_padded && (0..LARGEST_EXACT).contains(number))
}

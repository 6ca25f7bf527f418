//! Gathers the edges of any format into a graph: drops loops, merges repeats, and says so.

use std::collections::hash_map::Entry;

use foldhash::HashMap;

use super::repeats::Combined;
use super::{GraphFile, GraphFormat, Repeats};
use crate::formats::matrix::differ_by_rounding;
use crate::formats::notes::Notes;
use crate::formats::text::{Line, Quoted, invalid_file, parse_count};
use crate::limits::{MAX_EDGES, MAX_NODES, ensure_memory, ensure_within};
use crate::problems::maxcut::Graph;
use crate::{Error, ErrorKind, Result};

/// An edge as one line gives it.
pub struct Listing<'a> {
    pub ends: (usize, usize),
    pub weight: f64,
    pub interval: Option<(f64, f64)>,
    /// Pairs of a factor and a loading that is not zero.
    pub loadings: &'a [(usize, f64)],
    /// For an entry of a matrix, which may differ from its mirror image by rounding: its last digit.
    pub last_digit: Option<i16>,
}

impl Listing<'_> {
    pub fn plain(ends: (usize, usize), weight: f64) -> Self {
        Self { ends, weight, interval: None, loadings: &[], last_digit: None }
    }

    pub fn add_to(&self, graph: &mut Graph) -> Result<()> {
        let edge = graph.add_edge(self.ends.0, self.ends.1, self.weight)?;
        if let Some((low, high)) = self.interval {
            graph.set_interval(edge, low, high)?;
        }
        self.loadings.iter().try_for_each(|&(factor, value)| graph.add_loading(factor, edge, value))
    }
}

/// The first listing of a pair. The limits keep nodes, edges and factors within 32 bits.
struct FirstListing {
    edge: u32,
    line: u32,
    loading_count: u32,
    descends: bool,
    was_reversed: bool,
}

#[derive(Default)]
pub struct Builder {
    pub graph: Graph,
    pub notes: Notes,
    /// With a rule for repeats, the edges wait here until the last is read.
    combined: Option<Combined>,
    pairs: HashMap<(u32, u32), FirstListing>,
    loops: usize,
    reversals: usize,
    repeats: usize,
    averaged: usize,
}

impl Builder {
    pub fn new(graph: Graph, repeats: Option<Repeats>) -> Self {
        Self { graph, combined: repeats.map(Combined::new), ..Self::default() }
    }

    /// Nodes named 1 to `nodes`, as the `header` of a file of `file_length` bytes promises.
    pub fn numbered(
        header: Line,
        nodes: usize,
        edges: usize,
        file_length: usize,
        repeats: Option<Repeats>,
    ) -> Result<Self> {
        /// Isolated nodes take no room in a file, so a short one may have this many.
        const ALWAYS_PLAUSIBLE: usize = 1_000_000;
        const BYTES_PER_NAME: f64 = 56.0;
        let check = || {
            ensure_within(nodes, MAX_NODES, "the number of nodes")?;
            ensure_within(edges, MAX_EDGES, "the number of edges")?;
            if nodes > file_length.max(ALWAYS_PLAUSIBLE) {
                let cause = format!(
                    "{nodes} nodes are too many for a file of {file_length} bytes; correct this line, or \
                     remove it and give the edges as an edge list"
                );
                return Err(Error::new(ErrorKind::TooLarge, cause));
            }
            ensure_memory(BYTES_PER_NAME * nodes as f64, || format!("a graph of {nodes} nodes"))
        };
        check().map_err(|error| header.locate(error))?;
        Ok(Self::new(Graph::with_nodes((1..=nodes).map(|node| node.to_string())), repeats))
    }

    /// The node that `field` gives by its number, counted from 1.
    pub fn numbered_node(&self, line: Line, field: &str) -> Result<usize> {
        let count = self.graph.node_count();
        let way_out = match parse_count(field) {
            Some(0) => "add 1 to every node, or remove the header and give the edges as an edge list",
            Some(number) if number <= count => return Ok(number - 1),
            _ => "correct this line or the header",
        };
        Err(line.error(format_args!("{} is not a node from 1 to {count}; {way_out}", Quoted(field))))
    }

    pub fn add(&mut self, line: Line, listing: Listing) -> Result<()> {
        self.insert(line.number, listing).map_err(|error| blame(line, error))
    }

    fn insert(&mut self, line: usize, listing: Listing) -> Result<()> {
        let (source, target) = listing.ends;
        if source == target {
            self.loops += 1;
            return Ok(());
        }
        if self.pairs.len() == self.pairs.capacity() {
            /// The table of pairs and the list of edges both double.
            const BYTES_PER_EDGE: f64 = 140.0;
            let copies = if self.combined.is_some() { 2 } else { 1 };
            ensure_memory(BYTES_PER_EDGE * (copies * self.pairs.len()) as f64, || {
                "reading more edges".to_owned()
            })?;
        }
        let edge = self.pairs.len();
        let first = match self.pairs.entry((source.min(target) as u32, source.max(target) as u32)) {
            Entry::Occupied(place) => place.into_mut(),
            Entry::Vacant(place) => {
                place.insert(FirstListing {
                    edge: edge as u32,
                    line: line.try_into().unwrap_or(u32::MAX),
                    loading_count: listing.loadings.len() as u32,
                    descends: source > target,
                    was_reversed: false,
                });
                return match &mut self.combined {
                    Some(combined) => combined.add(edge, line, &listing),
                    None => listing.add_to(&mut self.graph),
                };
            }
        };
        if first.descends != (source > target) && !first.was_reversed {
            first.was_reversed = true;
            self.reversals += 1;
        } else {
            self.repeats += 1;
        }
        let edge = first.edge as usize;
        if let Some(combined) = &mut self.combined {
            return combined.add(edge, line, &listing);
        }
        let earlier = self.graph.edges()[edge].weight;
        let weight = listing.weight;
        if earlier != weight
            && listing.last_digit.is_some_and(|digit| differ_by_rounding(earlier, weight, digit, 0.0))
        {
            self.averaged += 1;
            self.graph.set_weight(edge, earlier.midpoint(weight));
            return Ok(());
        }
        first.ensure_same(&self.graph, &listing)
    }

    /// The number of different pairs.
    pub fn edge_count(&self) -> usize {
        self.pairs.len()
    }

    /// How many edges were listed in one direction only.
    pub fn one_way_count(&self) -> usize {
        self.edge_count() - self.reversals
    }

    pub fn finish(mut self, format: GraphFormat) -> Result<GraphFile> {
        let notes = &mut self.notes;
        match self.combined {
            Some(combined) => combined.add_to(&mut self.graph, notes)?,
            None => {
                notes.count("merged", self.reversals, "edge", " listed in both directions: each counts once");
                let detail = " of an earlier edge: weights were not added up, as --repeats sum would";
                notes.count("merged", self.repeats, "repeat", detail);
                notes.count("averaged", self.averaged, "edge", " whose two weights differ by rounding");
            }
        }
        notes.count("ignored", self.loops, "loop", ": no cut holds an edge from a node to itself");
        Ok(GraphFile { graph: self.graph, format, notes: self.notes.0 })
    }
}

impl FirstListing {
    fn ensure_same(&self, graph: &Graph, listing: &Listing) -> Result<()> {
        let edge = graph.edges()[self.edge as usize];
        // Loadings were added in the order of their edges.
        let has_loading = |&(factor, value): &(usize, f64)| {
            let loadings = &graph.factors()[factor].loadings;
            let place = loadings.binary_search_by_key(&(self.edge as usize), |loading| loading.0);
            place.is_ok_and(|place| loadings[place].1 == value)
        };
        let difference = if edge.weight != listing.weight {
            format!("weight {} here and {}", listing.weight, edge.weight)
        } else if (edge.lower, edge.upper) != listing.interval.unwrap_or((edge.weight, edge.weight)) {
            "another interval than".to_owned()
        } else if listing.loadings.len() != self.loading_count as usize
            || !listing.loadings.iter().all(has_loading)
        {
            "other loadings than".to_owned()
        } else {
            return Ok(());
        };
        let (source, target) = (Quoted(graph.name(edge.source)), Quoted(graph.name(edge.target)));
        Err(invalid_file(format!(
            "the edge between {source} and {target} has {difference} on line {}; edges have no direction, \
             so list the pair once, or say how to combine them with --repeats sum, mean or max",
            self.line
        )))
    }
}

/// What a graph refuses as a wrong model is, here, a fault of the file.
pub fn blame(line: Line, error: Error) -> Error {
    if error.kind() == ErrorKind::InvalidModel { line.error(error) } else { line.locate(error) }
}

/// The error for a file whose `last` line ends `found` edges, where the `header` has another count.
pub fn wrong_edge_count(header: Line, promised: usize, last: Line, found: usize) -> Error {
    let header = header.number;
    last.error(match found < promised {
        true => format!(
            "the file is cut short: it ends after {found} of the {promised} edges that line {header} \
             promises; get the whole file or, if it is whole, change that count to {found}"
        ),
        false => format!(
            "the file lists {found} edges, but line {header} promises {promised}; remove the extra lines, \
             or change that count to {found}"
        ),
    })
}

//! A graph whose edge weights are uncertain.

use crate::limits::{MAX_EDGES, MAX_NODES, MAX_PARAMETERS, ensure_within};
use crate::{Error, Result};

/// An undirected graph with named nodes and uncertain weights.
///
/// An edge weighs something from its own `lower` to its `upper`, plus its loading times each factor.
/// Factors are parameters that edges share. Nodes, edges and factors are numbered from 0 in the
/// order added.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Graph {
    names: Vec<String>,
    edges: Vec<Edge>,
    factors: Vec<Factor>,
}

/// An edge of a [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Edge {
    /// One end.
    pub source: usize,
    /// The other end.
    pub target: usize,
    /// The nominal weight, before factors.
    pub weight: f64,
    /// The least weight, before factors.
    pub lower: f64,
    /// The greatest weight, before factors.
    pub upper: f64,
    has_interval: bool,
}

/// A parameter that moves the weights of several edges together. Its nominal value is the centre
/// of its range.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Factor {
    /// Its name.
    pub name: String,
    /// Its least value.
    pub lower: f64,
    /// Its greatest value.
    pub upper: f64,
    /// Pairs of an edge and the weight that it gains for each unit of the factor.
    pub loadings: Vec<(usize, f64)>,
}

impl Graph {
    /// A graph with no nodes.
    pub fn new() -> Self {
        Self::default()
    }

    /// A graph with these nodes and no edges.
    pub fn with_nodes(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { names: names.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// Adds a node, and returns its number.
    pub fn add_node(&mut self, name: impl Into<String>) -> usize {
        self.names.push(name.into());
        self.names.len() - 1
    }

    /// Adds an edge between two different nodes, and returns its number. Parallel edges add up.
    pub fn add_edge(&mut self, source: usize, target: usize, weight: f64) -> Result<usize> {
        ensure_within(self.names.len(), MAX_NODES, "the number of nodes")?;
        ensure_within(self.edges.len() + 1, MAX_EDGES, "the number of edges")?;
        ensure_exists(source.max(target), self.names.len(), "node")?;
        if source == target {
            return Err(Error::invalid(format!(
                "the edge joins node `{}` to itself, and no cut can hold it",
                self.names[source]
            )));
        }
        ensure_usable(weight, "a weight")?;
        self.edges.push(Edge { source, target, weight, lower: weight, upper: weight, has_interval: false });
        Ok(self.edges.len() - 1)
    }

    /// Replaces the weight of an edge that has no interval.
    pub(crate) fn set_weight(&mut self, edge: usize, weight: f64) {
        let edge = &mut self.edges[edge];
        (edge.weight, edge.lower, edge.upper) = (weight, weight, weight);
    }

    /// Lets an edge's weight be anywhere from `lower` to `upper`, whatever the other edges do.
    pub fn set_interval(&mut self, edge: usize, lower: f64, upper: f64) -> Result<()> {
        ensure_exists(edge, self.edges.len(), "edge")?;
        ensure_range(lower, upper, "the interval")?;
        let edge = &mut self.edges[edge];
        if !(lower..=upper).contains(&edge.weight) {
            return Err(Error::invalid(format!(
                "the weight {} is outside its own interval [{lower}, {upper}]",
                edge.weight
            )));
        }
        (edge.lower, edge.upper, edge.has_interval) = (lower, upper, true);
        Ok(())
    }

    /// Lets each edge with no interval of its own move by this share of its weight, either way.
    /// Returns the number of such edges.
    pub fn set_deviation(&mut self, share: f64) -> Result<usize> {
        if !(0.0..=1e6).contains(&share) {
            return Err(Error::invalid(format!(
                "the deviation is {share}, but must be a share of the weight, such as 0.2"
            )));
        }
        let plain = self.edges.iter_mut().filter(|edge| !edge.has_interval);
        Ok(plain
            .map(|edge| {
                (edge.lower, edge.upper) =
                    (edge.weight - share * edge.weight.abs(), edge.weight + share * edge.weight.abs())
            })
            .count())
    }

    /// Adds a factor that may be anywhere from `lower` to `upper`, and returns its number.
    pub fn add_factor(&mut self, name: impl Into<String>, lower: f64, upper: f64) -> Result<usize> {
        let name = name.into();
        ensure_within(self.factors.len() + 1, MAX_PARAMETERS, "the number of factors")?;
        ensure_range(lower, upper, &format!("the range of factor `{name}`"))?;
        self.factors.push(Factor { name, lower, upper, loadings: Vec::new() });
        Ok(self.factors.len() - 1)
    }

    /// Adds `value` times a factor to the weight of an edge.
    pub fn add_loading(&mut self, factor: usize, edge: usize, value: f64) -> Result<()> {
        ensure_exists(factor, self.factors.len(), "factor")?;
        ensure_exists(edge, self.edges.len(), "edge")?;
        ensure_usable(value, "a loading")?;
        self.factors[factor].loadings.extend((value != 0.0).then_some((edge, value)));
        Ok(())
    }

    /// Changes the range of the factor with this name.
    pub fn set_factor_range(&mut self, name: &str, lower: f64, upper: f64) -> Result<()> {
        ensure_range(lower, upper, &format!("the range of factor `{name}`"))?;
        let Some(position) = self.factors.iter().position(|factor| factor.name == name) else {
            return Err(Error::unknown_name(
                "the graph",
                "factor",
                name,
                self.factors.iter().map(|factor| &*factor.name).collect(),
            ));
        };
        (self.factors[position].lower, self.factors[position].upper) = (lower, upper);
        Ok(())
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.names.len()
    }

    /// The number of edges.
    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// The name of a node. Panics if there is no such node.
    pub fn name(&self, node: usize) -> &str {
        &self.names[node]
    }

    /// The edges.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// The factors.
    pub fn factors(&self) -> &[Factor] {
        &self.factors
    }

    /// Whether every weight is known exactly.
    pub fn is_certain(&self) -> bool {
        self.edges.iter().all(|edge| edge.lower == edge.upper)
            && self.factors.iter().all(|factor| factor.lower == factor.upper || factor.loadings.is_empty())
    }
}

fn ensure_exists(number: usize, count: usize, what: &str) -> Result<()> {
    match number < count {
        true => Ok(()),
        false => Err(Error::invalid(format!(
            "there is no {what} {number}: the graph has {count}, numbered from 0"
        ))),
    }
}

/// Sums and squares of numbers within the limit cannot overflow.
fn ensure_usable(value: f64, what: &str) -> Result<()> {
    const LARGEST: f64 = 1e60;
    match value.abs() <= LARGEST {
        true => Ok(()),
        false => Err(Error::invalid(format!(
            "{what} holds {value:e}, but numbers must be finite and of size at most {LARGEST:e}"
        ))),
    }
}

fn ensure_range(lower: f64, upper: f64, what: &str) -> Result<()> {
    ensure_usable(lower, what).and(ensure_usable(upper, what))?;
    match lower <= upper {
        true => Ok(()),
        false => {
            Err(Error::invalid(format!("{what} is [{lower}, {upper}], with its lower end above its upper")))
        }
    }
}

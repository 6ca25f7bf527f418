//! Combines all the listings of a pair of nodes by the user's rule.

use std::collections::BTreeMap;

use super::Repeats;
use super::builder::{Listing, blame};
use crate::Result;
use crate::formats::notes::Notes;
use crate::formats::text::{Line, invalid_file};
use crate::problems::maxcut::Graph;

/// The sum or the maximum of the listings of a pair so far.
struct Total {
    ends: (usize, usize),
    first_line: usize,
    count: usize,
    /// The weight, and the ends of its interval.
    values: [f64; 3],
    has_interval: bool,
    loadings: BTreeMap<usize, f64>,
}

pub struct Combined {
    rule: Repeats,
    edges: Vec<Total>,
}

impl Combined {
    pub fn new(rule: Repeats) -> Self {
        Self { rule, edges: Vec::new() }
    }

    /// Edges are numbered in the order of their first listings.
    pub fn add(&mut self, edge: usize, line: usize, listing: &Listing) -> Result<()> {
        let &Listing { ends, weight, interval, loadings, .. } = listing;
        let (low, high) = interval.unwrap_or((weight, weight));
        // A sum could hide this fault.
        if !(low..=high).contains(&weight) {
            return Err(invalid_file(format!(
                "the weight {weight} is outside its own interval [{low}, {high}]"
            )));
        }
        let values = [weight, low, high];
        let has_interval = interval.is_some();
        let Some(total) = self.edges.get_mut(edge) else {
            let loadings = loadings.iter().copied().collect();
            self.edges.push(Total { ends, first_line: line, count: 1, values, has_interval, loadings });
            return Ok(());
        };
        total.count += 1;
        total.has_interval |= has_interval;
        if self.rule != Repeats::Max {
            total.values = std::array::from_fn(|place| total.values[place] + values[place]);
            loadings.iter().for_each(|&(factor, value)| *total.loadings.entry(factor).or_default() += value);
        } else if total.loadings.iter().eq(loadings.iter().map(|(factor, value)| (factor, value))) {
            total.values = std::array::from_fn(|place| total.values[place].max(values[place]));
        } else {
            return Err(invalid_file(format!(
                "the pair has other loadings on line {}, so neither listing is the larger in every scenario; use \
                 --repeats sum or mean",
                total.first_line
            )));
        }
        Ok(())
    }

    pub fn add_to(self, graph: &mut Graph, notes: &mut Notes) -> Result<()> {
        let repeated = self.edges.iter().filter(|total| total.count > 1).count();
        notes.count("combined", repeated, "edge", &format!(" listed more than once, by the {}", self.rule));
        for total in self.edges {
            let divisor = if self.rule == Repeats::Mean { total.count as f64 } else { 1.0 };
            let [weight, low, high] = total.values.map(|value| value / divisor);
            let loadings: Vec<_> =
                total.loadings.iter().map(|(&factor, value)| (factor, value / divisor)).collect();
            let interval = total.has_interval.then_some((low, high));
            Listing { interval, loadings: &loadings, ..Listing::plain(total.ends, weight) }
                .add_to(graph)
                .map_err(|error| blame(Line { number: total.first_line, text: "" }, error))?;
        }
        Ok(())
    }
}

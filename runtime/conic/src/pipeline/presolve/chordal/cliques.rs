//! The cliques of a sparse pattern, after the fill-in of a Cholesky factorization has made it chordal.

use linalg::packed;
use linalg::sparse_cholesky::minimum_degree_order;

/// Each clique comes before its parent.
pub(super) struct CliqueTree {
    pub order: usize,
    pub cliques: Vec<Clique>,
}

pub(super) struct Clique {
    /// First those that it shares with its parent, and then its own. Both parts rise.
    pub nodes: Vec<usize>,
    pub shared: usize,
    pub parent: Option<usize>,
}

impl Clique {
    pub fn order(&self) -> usize {
        self.nodes.len()
    }

    /// The two nodes of each packed entry, and whether the parent has it too.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, bool)> + '_ {
        (0..self.order())
            .flat_map(move |j| (0..=j).map(move |i| (self.nodes[i], self.nodes[j], j < self.shared)))
    }

    /// The packed entry of two of its nodes.
    pub fn position(&self, i: usize, j: usize) -> usize {
        let (shared, unshared) = self.nodes.split_at(self.shared);
        let place = |node| {
            shared
                .binary_search(&node)
                .unwrap_or_else(|_| self.shared + unshared.partition_point(|&other| other < node))
        };
        packed::index(place(i), place(j))
    }
}

/// About the seconds that a clique adds to an iteration of a sparse interior-point solver.
fn clique_seconds(order: usize) -> f64 {
    let entries = packed::length(order) as f64;
    entries.powi(3) / 5e9 + 1e-6 * entries + 3e-6
}

/// The same for a connected part, in the dense solver.
fn dense_seconds(order: usize) -> f64 {
    4e-10 * (order as f64).powi(3)
}

impl CliqueTree {
    /// For the pattern whose packed entries are `used`. `None` unless it makes a solve far quicker.
    pub fn new(order: usize, is_used: impl Fn(usize) -> bool) -> Option<Self> {
        /// Decomposed problems are degenerate, so a small gain is not worth their lost digits.
        const LEAST_GAIN: f64 = 10.0;
        let budget = dense_seconds(order) / LEAST_GAIN;
        let widest = (1..order).take_while(|&size| clique_seconds(size) < budget).last()?;
        let mut starts = vec![0];
        let mut rows = Vec::new();
        for j in 0..order {
            rows.extend((0..j).filter(|&i| is_used(packed::index(i, j))));
            starts.push(rows.len());
            if rows.len() > widest * order {
                return None;
            }
        }
        let [nodes, turns] = minimum_degree_order(&starts, &rows)?;
        let mut later = vec![Vec::new(); order];
        for j in 0..order {
            rows[starts[j]..starts[j + 1]]
                .iter()
                .for_each(|&i| later[turns[i].min(turns[j])].push(turns[i].max(turns[j])));
        }
        let (cliques, parts) = eliminate(later, &nodes, widest)?;
        let whole: f64 = parts.into_iter().map(dense_seconds).sum();
        (LEAST_GAIN * cliques.iter().map(|clique| clique_seconds(clique.order())).sum::<f64>() < whole)
            .then_some(Self { order, cliques })
    }

    pub fn entry_count(&self) -> usize {
        self.cliques.iter().map(|clique| packed::length(clique.order())).sum()
    }
}

/// Eliminates the `nodes` in turn, given the `later` turns of each one's neighbours. Gives the cliques and the
/// orders of the connected parts, unless a clique is above the `widest`.
fn eliminate(
    mut later: Vec<Vec<usize>>,
    nodes: &[usize],
    widest: usize,
) -> Option<(Vec<Clique>, Vec<usize>)> {
    let count = nodes.len();
    let mut children = vec![Vec::<usize>::new(); count];
    let mut sizes = vec![1; count];
    let mut parts = Vec::new();
    // The turns that each clique eliminates. A clique that is merged into its parent has none.
    let mut absorbed: Vec<Vec<usize>> = (0..count).map(|turn| vec![turn]).collect();
    for turn in 0..count {
        later[turn].sort_unstable();
        later[turn].dedup();
        if later[turn].len() >= widest {
            return None;
        }
        for child in std::mem::take(&mut children[turn]) {
            let order = |turn: usize| absorbed[turn].len() + later[turn].len();
            if clique_seconds(order(turn) + absorbed[child].len())
                <= clique_seconds(order(turn)) + clique_seconds(order(child))
            {
                let merged = std::mem::take(&mut absorbed[child]);
                absorbed[turn].extend(merged);
            }
        }
        match later[turn].clone().split_first() {
            Some((&parent, rest)) => {
                later[parent].extend(rest);
                children[parent].push(turn);
                sizes[parent] += sizes[turn];
            }
            None => parts.push(sizes[turn]),
        }
    }
    let kept: Vec<usize> = (0..count).filter(|&turn| !absorbed[turn].is_empty()).collect();
    let mut holders = vec![0; count];
    kept.iter()
        .enumerate()
        .for_each(|(k, &turn)| absorbed[turn].iter().for_each(|&member| holders[member] = k));
    let sorted = |turns: &[usize]| {
        let mut found: Vec<usize> = turns.iter().map(|&turn| nodes[turn]).collect();
        found.sort_unstable();
        found
    };
    let clique = |&turn: &usize| Clique {
        nodes: [sorted(&later[turn]), sorted(&absorbed[turn])].concat(),
        shared: later[turn].len(),
        parent: later[turn].first().map(|&parent| holders[parent]),
    };
    Some((kept.iter().map(clique).collect(), parts))
}

//! The semidefinite matrix of largest determinant that has given blocks on the cliques of a tree.
//!
//! From the root down, a clique's own nodes N depend on the earlier ones D only through its shared
//! nodes S: `Y[D, N] = Y[D, S] Y[S, S]⁻¹ Y[S, N]`.

use linalg::{Mat, dense, packed};

use super::cliques::{Clique, CliqueTree};
use crate::cones::Cone;

/// Appends the packed matrix to `out`, given the packed `blocks` one after the other.
pub(super) fn complete(tree: &CliqueTree, mut blocks: &[f64], out: &mut Vec<f64>) {
    /// The diagonal grows by at least this share, so that a block of low rank can be inverted.
    const LEAST_SHIFT: f64 = 1e-12;
    let size = dense::max_abs(blocks);
    // Nodes are placed in the order in which they are completed, so that D is a leading part.
    let mut places = vec![0; tree.order];
    let own_nodes = tree.cliques.iter().rev().flat_map(|clique| &clique.nodes[clique.shared..]);
    own_nodes.enumerate().for_each(|(place, &node)| places[node] = place);
    let mut matrix = Mat::zeros(tree.order, tree.order);
    for clique in &tree.cliques {
        let given;
        (given, blocks) = blocks.split_at(packed::length(clique.order()));
        for ((i, j, _), value) in clique.entries().zip(given).filter(|(entry, _)| !entry.2) {
            let value = value * packed::inverse_weight(i, j);
            (matrix[(places[i], places[j])], matrix[(places[j], places[i])]) = (value, value);
        }
    }
    // Overlapping blocks agree only to the solver's accuracy, which can leave them a little indefinite.
    let violation = |clique: &Clique| {
        let entry = |(i, j, _): (usize, usize, bool)| matrix[(places[i], places[j])] * packed::weight(i, j);
        Cone::Psd(clique.order()).violation(&clique.entries().map(entry).collect::<Vec<_>>())
    };
    let shift = 1.5 * tree.cliques.iter().map(violation).fold(0.0, f64::max) + LEAST_SHIFT * size;
    (0..tree.order).for_each(|i| matrix[(i, i)] += shift);

    let mut done = 0;
    for clique in tree.cliques.iter().rev() {
        let shared: Vec<usize> = clique.nodes[..clique.shared].iter().map(|&node| places[node]).collect();
        let count = clique.order() - clique.shared;
        let overlap = Mat::from_fn(shared.len(), shared.len(), |i, j| matrix[(shared[i], shared[j])]);
        if let Some(factor) = (!shared.is_empty()).then(|| linalg::cholesky(overlap.as_ref())).flatten() {
            let weights = linalg::cholesky_solve(
                &factor,
                Mat::from_fn(shared.len(), count, |i, k| matrix[(shared[i], done + k)]),
            );
            let filled =
                linalg::product(Mat::from_fn(done, shared.len(), |i, k| matrix[(i, shared[k])]), weights);
            for i in 0..done {
                (0..count).for_each(|k| {
                    (matrix[(i, done + k)], matrix[(done + k, i)]) = (filled[(i, k)], filled[(i, k)])
                });
            }
        }
        done += count;
    }
    for j in 0..tree.order {
        let column = matrix.col_as_slice(places[j]);
        out.extend((0..=j).map(|i| column[places[i]] * packed::weight(i, j)));
    }
}

//! What is left of a graph once some nodes are tied together, as functions of the matrix X of the relaxation.

/// Where a node of the graph has gone: twice its row of X, plus 1 if it is on the opposite side.
pub(super) type Signed = u16;

pub(super) fn row(node: Signed) -> usize {
    usize::from(node / 2)
}

pub(super) fn sign(node: Signed) -> f64 {
    if node.is_multiple_of(2) { 1.0 } else { -1.0 }
}

/// Row `gone` joins row `kept`, which is lower, on the same side or the opposite one.
#[derive(Clone, Copy)]
pub(super) struct Merge {
    pub kept: usize,
    pub gone: usize,
    pub is_opposite: bool,
}

impl Merge {
    pub fn apply(self, node: Signed) -> Signed {
        match row(node).cmp(&self.gone) {
            std::cmp::Ordering::Less => node,
            std::cmp::Ordering::Equal => {
                (2 * self.kept as Signed + node % 2) ^ Signed::from(self.is_opposite)
            }
            std::cmp::Ordering::Greater => node - 2,
        }
    }
}

/// `constant + sum of factor * X[i, j]`, with i above j.
#[derive(Default)]
pub(super) struct Affine {
    pub constant: f64,
    pub terms: Vec<(u16, u16, f64)>,
}

impl Affine {
    /// The weight of the edges that are cut. Each is cut by the share `(1 - X[i, j]) / 2`.
    pub fn of_edges(edges: impl Iterator<Item = ((u32, u32), f64)>, places: &[Signed]) -> Self {
        let mut affine = Self::default();
        for ((u, v), weight) in edges.filter(|edge| edge.1 != 0.0) {
            let (a, b) = (places[u as usize], places[v as usize]);
            let factor = -0.5 * weight * sign(a) * sign(b);
            affine.constant += 0.5 * weight;
            match a / 2 == b / 2 {
                true => affine.constant += factor,
                false => affine.terms.push(((a / 2).max(b / 2), (a / 2).min(b / 2), factor)),
            }
        }
        affine
    }

    pub fn squared_length(&self) -> f64 {
        self.terms.iter().map(|term| term.2 * term.2).sum()
    }

    /// The sum of the sizes of all that it adds up.
    pub fn size(&self) -> f64 {
        self.constant.abs() + self.terms.iter().map(|term| term.2.abs()).sum::<f64>()
    }
}

/// Maximize the least of `base + sum of scenario * slopes`, with no requirement below 0.
pub(super) struct Subgraph {
    pub order: usize,
    pub base: Affine,
    pub slopes: Vec<Affine>,
    pub requirements: Vec<Affine>,
}

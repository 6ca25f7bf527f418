//! The bound that given multipliers prove, in double precision and confirmed by a factorization.
//!
//! With the multipliers priced in, every cut is worth at most `constant + <M, X>`. If `Diag(y) - M` has a Cholesky
//! factor, that is at most `constant + sum(y)`.

use linalg::definite::is_definite;
use linalg::{dense, packed};

use super::cliques::Clique;
use super::lagrangian::Multipliers;
use super::subgraph::{Subgraph, row, sign};

pub(super) struct Proof {
    order: usize,
    /// M, by rows, with a zero diagonal.
    matrix: Vec<f64>,
    constant: f64,
    /// More than all the rounding errors in the sums and in the factorization.
    rounding: f64,
    /// y.
    diagonal: Vec<f64>,
}

impl Proof {
    /// With y from the `radial` pulls on the vectors. Those, and the multipliers of the cliques, are in this `unit`.
    pub fn of_iterate(
        subgraph: &Subgraph,
        cliques: &[Clique],
        multipliers: &Multipliers,
        unit: f64,
        radial: &[f32],
    ) -> Self {
        let diagonal = radial.iter().map(|&radial| 0.5 * unit * f64::from(radial)).collect();
        Self { diagonal, ..Self::priced(subgraph, cliques, multipliers, unit, |_| true) }
    }

    /// With the y that makes the bound the value of the cut with these `signs`, and only the cliques that it meets
    /// exactly. Where the relaxation is tight, this proves the last digits, which single precision lacks.
    pub fn of_cut(
        subgraph: &Subgraph,
        cliques: &[Clique],
        multipliers: &Multipliers,
        unit: f64,
        signs: &[f64],
    ) -> Self {
        let is_tight = |clique: &Clique| {
            clique.members().iter().map(|&member| sign(member) * signs[row(member)]).sum::<f64>().abs() == 1.0
        };
        let proof = Self::priced(subgraph, cliques, multipliers, unit, is_tight);
        let diagonal = proof
            .matrix
            .chunks(proof.order)
            .zip(signs)
            .map(|(row, sign)| sign * dense::dot(row, signs))
            .collect();
        Self { diagonal, ..proof }
    }

    fn priced(
        subgraph: &Subgraph,
        cliques: &[Clique],
        multipliers: &Multipliers,
        unit: f64,
        is_kept: impl Fn(&Clique) -> bool,
    ) -> Self {
        let order = subgraph.order;
        let mut matrix = vec![0.0; order * order];
        let mut constant = 0.0;
        let mut size = 0.0;
        let mut add = |i: usize, j: usize, value: f64| {
            matrix[i * order + j] += value;
            matrix[j * order + i] += value;
        };
        let prices = [1.0]
            .into_iter()
            .chain(multipliers.scenario.values())
            .chain(multipliers.requirements.iter().copied());
        for (affine, price) in
            [&subgraph.base].into_iter().chain(&subgraph.slopes).chain(&subgraph.requirements).zip(prices)
        {
            affine.terms.iter().for_each(|&(i, j, factor)| add(i.into(), j.into(), 0.5 * price * factor));
            (constant, size) = (constant + price * affine.constant, size + price.abs() * affine.size());
        }
        for (clique, &multiplier) in
            cliques.iter().zip(&multipliers.cliques).filter(|(clique, _)| is_kept(clique))
        {
            let members = clique.members();
            let price = unit * f64::from(multiplier);
            for (place, &a) in members.iter().enumerate() {
                for &b in &members[..place] {
                    let value = price * sign(a) * sign(b);
                    if row(a) == row(b) { constant += 2.0 * value } else { add(row(a), row(b), value) }
                }
            }
            (constant, size) =
                (constant + price * (members.len() - 1) as f64, size + price * members.len().pow(2) as f64);
        }
        Self {
            order,
            matrix,
            constant,
            rounding: 4.0 * f64::EPSILON * (order * order) as f64 * size,
            diagonal: Vec::new(),
        }
    }

    fn unconfirmed(&self) -> f64 {
        self.constant + self.diagonal.iter().sum::<f64>() + self.rounding
    }

    /// Whether no cut is worth more than `bound`. Its distance from the sum is spread over the diagonal.
    pub fn confirms(&self, bound: f64) -> bool {
        let order = self.order;
        let shift = (bound - self.unconfirmed()) / self.order as f64;
        if shift.is_nan() {
            return false;
        }
        let entry = |(i, j): (usize, usize)| {
            if i == j { self.diagonal[i] + shift } else { -self.matrix[j * order + i] * packed::weight(i, j) }
        };
        let slack: Vec<_> = (0..order).flat_map(|j| (0..=j).map(move |i| (i, j))).map(entry).collect();
        is_definite(&slack, order, 0.0)
    }

    /// A confirmed bound below `known`, tried upwards from `margin` above the sum.
    pub fn least_bound(&self, margin: f64, known: f64) -> Option<f64> {
        let margins =
            std::iter::successors(Some(margin.max(self.rounding).max(f64::MIN_POSITIVE)), |margin| {
                Some(3.0 * margin)
            });
        margins
            .take(30)
            .map(|margin| self.unconfirmed() + margin)
            .take_while(|&bound| bound < known)
            .find(|&bound| self.confirms(bound))
    }
}

//! Finds `A = P Q'` with few columns, for a constraint matrix of low rank.

/// Wider factors save too little to be worth the search.
const WIDEST: usize = 8;

/// The columns of P and of Q, each as long as the matrix's order.
pub(crate) struct LowRank {
    pub left: Vec<f64>,
    pub right: Vec<f64>,
    pub width: usize,
}

/// Factors of at most half the order's width, exact but for rounding. `entries` is one triangle.
pub(crate) fn low_rank(
    order: usize,
    entries: impl Iterator<Item = (usize, usize, f64)> + Clone,
) -> Option<LowRank> {
    /// A corner this large that has high rank spares the search of the whole.
    const CORNER: usize = 3 * WIDEST;
    let corner = |size: usize| {
        let mut matrix = vec![0.0; size * size];
        for (i, j, value) in entries.clone().take_while(|entry| entry.1 < size) {
            (matrix[i * size + j], matrix[j * size + i]) = (value, value);
        }
        eliminate(matrix, size)
    };
    if order > 2 * CORNER {
        corner(CORNER)?;
    }
    corner(order)
}

/// Gaussian elimination with complete pivoting, which removes one rank a step.
fn eliminate(mut matrix: Vec<f64>, order: usize) -> Option<LowRank> {
    let largest = |matrix: &[f64]| {
        matrix
            .iter()
            .enumerate()
            .fold((0, 0.0), |best, (k, value)| if value.abs() > best.1 { (k, value.abs()) } else { best })
    };
    let noise = 4.0 * f64::EPSILON * largest(&matrix).1;
    let mut factors = LowRank { left: Vec::new(), right: Vec::new(), width: 0 };
    loop {
        let (pivot, size) = largest(&matrix);
        if size <= noise {
            return Some(factors);
        }
        if factors.width == WIDEST.min(order / 2) {
            return None;
        }
        let start = factors.left.len();
        factors.left.extend_from_slice(&matrix[pivot / order * order..][..order]);
        factors.right.extend((0..order).map(|j| matrix[j * order + pivot % order] / matrix[pivot]));
        for (column, weight) in matrix.chunks_mut(order).zip(&factors.right[start..]) {
            linalg::simd::add_scaled(column, -weight, &factors.left[start..]);
        }
        factors.width += 1;
    }
}

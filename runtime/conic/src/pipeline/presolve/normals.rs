//! An orthonormal basis of very many equalities on a small face, from their Gram matrix.

use linalg::kernels::{Part, matmul_triangle};
use linalg::{Accum, Mat, SparseRows, dense, spectra};

use crate::Result;
use crate::cones::face::Faces;
use crate::limits::ensure_memory;
use crate::solvers::Request;

pub(super) enum Normals {
    /// The equalities leave no freedom.
    Full,
    /// As columns.
    Basis(Mat<f64>),
    TooLarge,
}

/// The span of `equalities` in the coordinates of `faces`, without directions in which they change by less than
/// `noise`. The last coordinate is known, and counts as in the span.
pub(super) fn normals(
    equalities: &SparseRows,
    faces: &Faces,
    noise: f64,
    flops: f64,
    request: &Request,
) -> Result<Normals> {
    /// The entries of one batch of rows.
    const BATCH_ENTRIES: usize = 1 << 18;
    let dimension = faces.dimension();
    let count = equalities.row_count();
    let size = dimension as f64;
    if 10.0 * size.powi(3) > flops || ensure_memory(40.0 * size * size, String::new).is_err() {
        return Ok(Normals::TooLarge);
    }
    // Each batch is spread over all the rows, so that the first few can show a unique optimum.
    let batches = count.div_ceil((BATCH_ENTRIES / dimension).max(dimension)).max(1);
    let mut gram = Mat::zeros(dimension, dimension);
    for batch in 0..batches {
        request.proceed()?;
        if (batch * count / batches) as f64 * size * size > flops {
            return Ok(Normals::TooLarge);
        }
        let columns = faces.restrict_each(equalities, &(batch..count).step_by(batches).collect::<Vec<_>>());
        let lower = (gram.as_mut(), Part::TriangularLower);
        matmul_triangle(lower, Accum::Add, [columns.as_ref(); 2], 1.0, dense::threads_for(dimension));
        if (batch + 1).is_power_of_two() {
            let mut shifted = gram.get(..dimension - 1, ..dimension - 1).to_owned();
            // The square loses half the digits.
            (0..dimension - 1)
                .for_each(|i| shifted[(i, i)] -= (noise * noise).max(1e3 * f64::EPSILON * gram[(i, i)]));
            if dimension == 1 || linalg::cholesky(shifted.as_ref()).is_some() {
                return Ok(Normals::Full);
            }
        }
    }
    gram.row_mut(dimension - 1).fill(0.0);
    gram[(dimension - 1, dimension - 1)] = 1.0;
    let Some((values, vectors)) = spectra::eigen(gram.as_ref()) else { return Ok(Normals::TooLarge) };
    let least = (noise * noise).max(100.0 * f64::EPSILON * values[dimension - 1]);
    Ok(match values.partition_point(|&value| value <= least) {
        0 => Normals::Full,
        free => Normals::Basis(vectors.get(.., free..).to_owned()),
    })
}

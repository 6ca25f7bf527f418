//! Dense products and factorizations, which take their threads from the size of the work.

use faer::Conj;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::householder::{
    apply_block_householder_sequence_on_the_left_in_place_scratch as reflections_scratch,
    apply_block_householder_sequence_on_the_left_in_place_with_conj as apply_reflections,
};
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::linalg::qr::{col_pivoting, no_pivoting};

use crate::dense::threads_for;
use crate::kernels::{CholeskyWorkspace, matmul};
use crate::mat::AsMatRef;
use crate::{Accum, ColRef, Mat, MatMut, MatRef, Par, kernels};

/// A `Mat<f64>` or a view of one.
pub trait Matrix: AsMatRef<T = f64, Rows = usize, Cols = usize> {}

impl<M: AsMatRef<T = f64, Rows = usize, Cols = usize>> Matrix for M {}

/// Threads for `a * b * c` multiplications.
fn threads(a: usize, b: usize, c: usize) -> Par {
    threads_for((a as f64 * b as f64 * c as f64).cbrt() as usize)
}

pub fn product(left: impl Matrix, right: impl Matrix) -> Mat<f64> {
    fn of_views(left: MatRef<'_, f64>, right: MatRef<'_, f64>) -> Mat<f64> {
        let mut result = Mat::zeros(left.nrows(), right.ncols());
        let par = threads(left.nrows(), left.ncols(), right.ncols());
        matmul(result.as_mut(), Accum::Replace, left, right, 1.0, par);
        result
    }
    of_views(left.as_mat_ref(), right.as_mat_ref())
}

/// `outer * inner * outer'`.
pub fn congruence(outer: impl Matrix, inner: impl Matrix) -> Mat<f64> {
    product(product(&outer, inner), outer.as_mat_ref().transpose())
}

pub fn as_column(values: &[f64]) -> MatRef<'_, f64> {
    ColRef::from_slice(values).as_mat()
}

/// `matrix * vector`.
pub fn image(matrix: impl Matrix, vector: &[f64]) -> Vec<f64> {
    product(matrix, as_column(vector)).col_as_slice(0).to_vec()
}

/// L with `L L'` the matrix that has this `lower` triangle. `None` if that is not positive definite.
pub fn cholesky(lower: MatRef<'_, f64>) -> Option<Mat<f64>> {
    let (order, par) = (lower.nrows(), threads_for(lower.nrows()));
    let mut factor = Mat::zeros(order, order);
    factor.copy_from_triangular_lower(lower);
    CholeskyWorkspace::new(order).factor(factor.as_mut(), par).ok()?;
    (1..order).for_each(|j| factor.col_as_slice_mut(j)[..j].fill(0.0));
    Some(factor)
}

/// Replaces `right` by `lower⁻¹ right`.
pub fn solve_lower(lower: MatRef<'_, f64>, right: MatMut<'_, f64>) {
    let par = threads(lower.nrows(), lower.nrows(), right.ncols());
    kernels::solve_lower(lower, right, par);
}

/// `(L L')⁻¹ right`, for a [`cholesky`] `factor` L.
pub fn cholesky_solve(factor: &Mat<f64>, mut right: Mat<f64>) -> Mat<f64> {
    let par = threads(factor.nrows(), factor.nrows(), right.ncols());
    solve_lower(factor.as_ref(), right.as_mut());
    kernels::solve_upper(factor.transpose(), right.as_mut(), par);
    right
}

/// `P A = L U`, with partial pivoting.
pub struct Lu {
    triangles: Mat<f64>,
    /// The row of A that each row of the factors comes from.
    rows: Vec<usize>,
}

impl Lu {
    pub fn new(mut matrix: Mat<f64>) -> Self {
        let (order, par) = (matrix.nrows(), threads_for(matrix.nrows()));
        let (mut rows, mut places) = (vec![0; order], vec![0; order]);
        let scratch = lu_in_place_scratch::<usize, f64>(order, order, par, Default::default());
        let mut memory = MemBuffer::new(scratch);
        let stack = MemStack::new(&mut memory);
        lu_in_place(matrix.as_mut(), &mut rows, &mut places, par, stack, Default::default());
        Self { triangles: matrix, rows }
    }

    /// `A⁻¹ right`.
    pub fn solve(&self, right: MatRef<'_, f64>) -> Mat<f64> {
        let par = threads(right.nrows(), right.nrows(), right.ncols());
        let mut solution = Mat::from_fn(right.nrows(), right.ncols(), |i, j| right[(self.rows[i], j)]);
        kernels::solve_unit_lower(self.triangles.as_ref(), solution.as_mut(), par);
        kernels::solve_upper(self.triangles.as_ref(), solution.as_mut(), par);
        solution
    }
}

/// `A = Q R`, with Q as Householder reflections.
pub struct Qr {
    /// R on and above the diagonal, and the reflections below it.
    packed: Mat<f64>,
    coefficients: Mat<f64>,
}

impl Qr {
    pub fn new(mut matrix: Mat<f64>) -> Self {
        let (rows, columns) = matrix.shape();
        let par = threads(rows, columns, rows.min(columns));
        let block = no_pivoting::factor::recommended_block_size::<f64>(rows, columns);
        let mut coefficients = Mat::zeros(block, rows.min(columns));
        let scratch =
            no_pivoting::factor::qr_in_place_scratch::<f64>(rows, columns, block, par, Default::default());
        let mut memory = MemBuffer::new(scratch);
        let stack = MemStack::new(&mut memory);
        no_pivoting::factor::qr_in_place(
            matrix.as_mut(),
            coefficients.as_mut(),
            par,
            stack,
            Default::default(),
        );
        Self { packed: matrix, coefficients }
    }

    fn rank(&self) -> usize {
        self.coefficients.ncols()
    }

    /// R, without its rows of zeros.
    pub fn triangle(&self) -> Mat<f64> {
        Mat::from_fn(self.rank(), self.packed.ncols(), |i, j| if i <= j { self.packed[(i, j)] } else { 0.0 })
    }

    /// The columns of Q that go with [`triangle`](Self::triangle).
    pub fn basis(&self) -> Mat<f64> {
        self.columns(0..self.rank())
    }

    /// The other columns of Q.
    pub fn complement(&self) -> Mat<f64> {
        self.columns(self.rank()..self.packed.nrows())
    }

    fn columns(&self, wanted: std::ops::Range<usize>) -> Mat<f64> {
        let rows = self.packed.nrows();
        let par = threads(self.packed.nrows(), self.rank(), wanted.len());
        let mut columns = Mat::from_fn(rows, wanted.len(), |i, k| f64::from(i == wanted.start + k));
        let mut memory =
            MemBuffer::new(reflections_scratch::<f64>(rows, self.coefficients.nrows(), wanted.len()));
        let reflections = self.packed.subcols(0, self.rank());
        let stack = MemStack::new(&mut memory);
        apply_reflections(reflections, self.coefficients.as_ref(), Conj::No, columns.as_mut(), par, stack);
        columns
    }
}

/// Columns whose span is within `tolerance` of all the others, by QR factorization with pivoting.
pub fn independent_columns(matrix: MatRef<'_, f64>, tolerance: f64) -> Vec<usize> {
    let (rows, columns) = matrix.shape();
    let rank = rows.min(columns);
    if rank == 0 {
        return Vec::new();
    }
    let par = threads(rows, columns, rank);
    let block = no_pivoting::factor::recommended_block_size::<f64>(rows, columns);
    let mut packed = matrix.to_owned();
    let mut coefficients = Mat::zeros(block, rank);
    let (mut order, mut places) = (vec![0; columns], vec![0; columns]);
    let scratch = col_pivoting::factor::qr_in_place_scratch::<usize, f64>(
        rows,
        columns,
        block,
        par,
        Default::default(),
    );
    col_pivoting::factor::qr_in_place(
        packed.as_mut(),
        coefficients.as_mut(),
        &mut order,
        &mut places,
        par,
        MemStack::new(&mut MemBuffer::new(scratch)),
        Default::default(),
    );
    order.truncate((0..rank).take_while(|&k| packed[(k, k)].abs() > tolerance).count());
    order
}

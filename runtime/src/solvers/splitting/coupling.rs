//! The projection on the pairs (x, z) with `z = A x + b`.
//!
//! It solves `(I + A'A) x = p + A'(q - b)`. Rows with one entry add to a diagonal D, and the others, B,
//! make the quasidefinite system `[D, B'; B, -I]`, which is factored once.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{
    LdltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side};

use crate::conic::SparseRows;
use crate::limits::ensure_memory;
use crate::solvers::Request;
use crate::{Error, Result};

pub(super) struct Coupling {
    short_rows: Vec<ShortRow>,
    /// The variables that only short rows hold, each with one over its entry of D.
    lone: Vec<(u32, f64)>,
    /// The variables of B, each with its entry of D.
    linked: Vec<(u32, f64)>,
    /// B on those variables, and for each of its rows the place in z and the offset.
    long: SparseRows,
    long_rows: Vec<(usize, f64)>,
    factors: Option<Factors>,
    /// The last solution. Each solve only corrects it, so that rounding in the factors does not last.
    solution: Vec<f64>,
    correction: Vec<f64>,
}

struct ShortRow {
    row: u32,
    variable: u32,
    coefficient: f64,
    offset: f64,
}

struct Factors {
    symbolic: SymbolicCholesky<usize>,
    values: Vec<f64>,
    scratch: MemBuffer,
}

impl Coupling {
    pub fn new(matrix: &SparseRows, offset: &[f64], variables: usize, request: &Request) -> Result<Self> {
        let (mut diagonal, mut places) = (vec![1.0; variables], vec![None; variables]);
        let (mut short_rows, mut long_rows) = (Vec::new(), Vec::new());
        for (row, &offset) in offset.iter().enumerate() {
            if let (&[variable], &[coefficient]) = matrix.row_slices(row) {
                diagonal[variable as usize] += coefficient * coefficient;
                short_rows.push(ShortRow { row: row as u32, variable, coefficient, offset });
            } else {
                matrix.row(row).for_each(|(variable, _)| places[variable] = Some(0));
                long_rows.push((row, offset));
            }
        }
        let (mut lone, mut linked) = (Vec::new(), Vec::new());
        for (variable, (place, &diagonal)) in (0..).zip(places.iter_mut().zip(&diagonal)) {
            if let Some(place) = place {
                *place = linked.len();
                linked.push((variable, diagonal));
            } else if diagonal != 1.0 {
                lone.push((variable, 1.0 / diagonal));
            }
        }
        let mut long = SparseRows::new();
        for &(row, _) in &long_rows {
            long.push_row(matrix.row(row).filter_map(|(variable, value)| Some((places[variable]?, value))));
        }
        let order = linked.len() + long_rows.len();
        let factors = (order > 0).then(|| Factors::new(&linked, &long, request)).transpose()?;
        let (solution, correction) = (vec![0.0; order], vec![0.0; order]);
        Ok(Self { short_rows, lone, linked, long, long_rows, factors, solution, correction })
    }

    /// Projects (x, z), in place.
    pub fn project(&mut self, x: &mut [f64], z: &mut [f64]) {
        for own in &self.short_rows {
            x[own.variable as usize] += own.coefficient * (z[own.row as usize] - own.offset);
        }
        self.lone.iter().for_each(|&(variable, inverse)| x[variable as usize] *= inverse);
        if let Some(Factors { symbolic, values, scratch }) = &mut self.factors {
            let (last_x, last_rows) = self.solution.split_at(self.linked.len());
            let (top, bottom) = self.correction.split_at_mut(self.linked.len());
            for ((top, &(variable, diagonal)), last) in top.iter_mut().zip(&self.linked).zip(last_x) {
                *top = x[variable as usize] - diagonal * last;
            }
            self.long.add_transposed_product(top, -1.0, last_rows);
            for (k, &(row, offset)) in self.long_rows.iter().enumerate() {
                bottom[k] = z[row] - offset - self.long.row_dot(k, last_x) + last_rows[k];
            }
            let right = MatMut::from_column_major_slice_mut(&mut self.correction, self.solution.len(), 1);
            LdltRef::new(symbolic, values).solve_in_place_with_conj(
                Conj::No,
                right,
                Par::Seq,
                MemStack::new(scratch),
            );
            crate::conic::dense::add_scaled(&mut self.solution, 1.0, &self.correction);
            let (new_x, new_rows) = self.solution.split_at(self.linked.len());
            self.linked.iter().zip(new_x).for_each(|(&(variable, _), &value)| x[variable as usize] = value);
            self.long_rows.iter().zip(new_rows).for_each(|(&(row, _), change)| z[row] += change);
        }
        for own in &self.short_rows {
            z[own.row as usize] = own.coefficient * x[own.variable as usize] + own.offset;
        }
    }
}

impl Factors {
    fn new(linked: &[(u32, f64)], long: &SparseRows, request: &Request) -> Result<Self> {
        // The upper triangle, by columns.
        let (mut starts, mut rows): (Vec<usize>, Vec<usize>) =
            ((0..=linked.len()).collect(), (0..linked.len()).collect());
        let mut entries: Vec<f64> = linked.iter().map(|own| own.1).collect();
        for k in 0..long.row_count() {
            for (row, value) in long.row(k).chain([(linked.len() + k, -1.0)]) {
                rows.push(row);
                entries.push(value);
            }
            starts.push(rows.len());
        }
        // Fill-in can make this far longer than the size suggests, and nothing stops it.
        request.abandon_on_stop(1e-6 * entries.len() as f64, move || {
            let order = starts.len() - 1;
            let pattern = SymbolicSparseColMatRef::new_checked(order, order, &starts, None, &rows);
            Self::of(SparseColMatRef::new(pattern, &entries))
        })?
    }

    fn of(upper: SparseColMatRef<'_, usize, f64>) -> Result<Self> {
        let failed = |cause: &dyn std::fmt::Debug| {
            Error::numerical(format!("the rows could not be factored: {cause:?}"))
        };
        let symbolic = factorize_symbolic_cholesky(
            upper.symbolic(),
            Side::Upper,
            SymmetricOrdering::Amd,
            Default::default(),
        )
        .map_err(|cause| failed(&cause))?;
        ensure_memory(16.0 * symbolic.len_val() as f64, || "factoring the rows of this model".to_owned())?;
        let (mut values, par) = (
            vec![0.0; symbolic.len_val()],
            crate::conic::dense::threads_for(symbolic.len_val() / upper.nrows()),
        );
        let mut memory =
            MemBuffer::new(symbolic.factorize_numeric_ldlt_scratch::<f64>(par, Default::default()));
        let stack = MemStack::new(&mut memory);
        symbolic
            .factorize_numeric_ldlt(
                &mut values,
                upper,
                Side::Upper,
                Default::default(),
                par,
                stack,
                Default::default(),
            )
            .map_err(|cause| failed(&cause))?;
        let scratch = MemBuffer::new(symbolic.solve_in_place_scratch::<f64>(1, Par::Seq));
        Ok(Self { symbolic, values, scratch })
    }
}

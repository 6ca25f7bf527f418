//! The projection on the pairs (x, z) with `z = A x + b`.
//!
//! It solves `(I + A'A) x = p + A'(q - b)`. Rows with one entry add to a diagonal D, and the others, B,
//! make the quasidefinite system `[D, B'; B, -I]`, which is factored once.

use linalg::SparseRows;
use linalg::sparse_cholesky::Ldlt;

use crate::Result;
use crate::problem::quasidefinite::Quasidefinite;
use crate::solvers::Request;

pub(super) struct Coupling {
    short_rows: Vec<ShortRow>,
    /// The variables that only short rows hold, each with one over its entry of D.
    lone: Vec<(u32, f64)>,
    /// The variables of B, each with its entry of D.
    linked: Vec<(u32, f64)>,
    /// B on those variables, and for each of its rows the place in z and the offset.
    long: SparseRows,
    long_rows: Vec<(usize, f64)>,
    factors: Option<Ldlt>,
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
        let system = Quasidefinite::new(linked.iter().map(|link| link.1).collect(), &long, 1.0);
        let factors = (order > 0)
            .then(|| request.abandon_on_stop(system.seconds(), || system.factor())?)
            .transpose()?;
        let (solution, correction) = (vec![0.0; order], vec![0.0; order]);
        Ok(Self { short_rows, lone, linked, long, long_rows, factors, solution, correction })
    }

    /// Projects (x, z), in place.
    pub fn project(&mut self, x: &mut [f64], z: &mut [f64]) {
        for link in &self.short_rows {
            x[link.variable as usize] += link.coefficient * (z[link.row as usize] - link.offset);
        }
        self.lone.iter().for_each(|&(variable, inverse)| x[variable as usize] *= inverse);
        if let Some(factors) = &mut self.factors {
            let (last_x, last_rows) = self.solution.split_at(self.linked.len());
            let (top, bottom) = self.correction.split_at_mut(self.linked.len());
            for ((top, &(variable, diagonal)), last) in top.iter_mut().zip(&self.linked).zip(last_x) {
                *top = x[variable as usize] - diagonal * last;
            }
            self.long.add_transposed_product(top, -1.0, last_rows);
            for (k, &(row, offset)) in self.long_rows.iter().enumerate() {
                bottom[k] = z[row] - offset - self.long.row_dot(k, last_x) + last_rows[k];
            }
            factors.solve(&mut self.correction);
            linalg::dense::add_scaled(&mut self.solution, 1.0, &self.correction);
            let (new_x, new_rows) = self.solution.split_at(self.linked.len());
            self.linked.iter().zip(new_x).for_each(|(&(variable, _), &value)| x[variable as usize] = value);
            self.long_rows.iter().zip(new_rows).for_each(|(&(row, _), change)| z[row] += change);
        }
        for link in &self.short_rows {
            z[link.row as usize] = link.coefficient * x[link.variable as usize] + link.offset;
        }
    }
}

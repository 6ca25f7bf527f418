//! Makes a face exact. An interior-point answer shows it to about five digits, which is too few.
//!
//! Newton's method solves `A x = b` and `z(y) ⟂ x`, with x on a face of fixed rank that may rotate.
//! For a matrix `X = V W V'`, the rotation that makes `Z V = 0` changes X by `-H(Z)`, where
//! `H(Z) = Z⁺ Z X + X Z Z⁺`. Eliminating it leaves, with F the rows of A on the face and E the
//! face's coordinates,
//!
//! ```text
//! [ A H A'  F ] [ dy ]   [ b - A x + A H(z) ]
//! [ F'      0 ] [ dw ] = [ E'z              ]
//! ```
//!
//! The matrix is singular whenever either solution is not unique, so steps are least-squares steps.

use linalg::{Lu, Mat, Qr, as_column, dense, image, product};

use super::rotation::{Rotation, add_coupling};
use crate::Result;
use crate::cones::face::{ConeFace, Faces};
use crate::problem::compact::Compact;
use crate::problem::schur::Assembler;
use crate::problem::standard::StandardForm;
use crate::solvers::Request;

/// Convergence is only linear without strict complementarity.
const MOST_STEPS: usize = 40;

const ROUNDING_LEVEL: f64 = 4e-15;

/// A point on a face, with multipliers.
#[derive(Clone)]
pub(super) struct Polished {
    pub faces: Faces,
    pub weights: Vec<f64>,
    pub y: Vec<f64>,
    /// The relative error in `A x = b`.
    pub primal_error: f64,
    /// The relative error in `z ⟂ x`.
    pub dual_error: f64,
}

impl Polished {
    fn error(&self) -> f64 {
        self.primal_error.max(self.dual_error)
    }

    /// Measures the errors, and returns `b - A x` and z.
    fn measure(&mut self, form: &StandardForm) -> (Vec<f64>, Vec<f64>) {
        let x = self.faces.point(&self.weights);
        let z = form.reduced_costs(&self.y);
        let mut residual = form.b.clone();
        dense::add_scaled(&mut residual, -1.0, &form.a.multiply(&x));
        let overlap = |face: &ConeFace| {
            let mut values = vec![0.0; face.overlap_count()];
            face.overlap(z[face.range.clone()].iter().copied().enumerate(), &mut values);
            dense::max_abs(&values)
        };
        let is_finite = x.iter().chain(&z).all(|value| value.is_finite());
        self.primal_error =
            if is_finite { dense::max_abs(&residual) / dense::max_abs(&x).max(1.0) } else { f64::INFINITY };
        self.dual_error =
            self.faces.0.iter().map(overlap).fold(0.0, f64::max) / dense::max_abs(&self.y).max(1.0);
        (residual, z)
    }
}

/// The best point that Newton's method reaches from (x, y) on `faces`.
pub(super) fn polish(
    form: &StandardForm,
    faces: Faces,
    x: &[f64],
    y: &[f64],
    request: &Request,
) -> Result<Polished> {
    let compact = Compact::new(form, false);
    let rotates =
        |start: usize| faces.0[faces.0.partition_point(|face| face.range.end <= start)].can_rotate();
    let assembler = Assembler::new(&compact, |block| rotates(compact.blocks[block].origin.start));
    let mut current =
        Polished { weights: faces.coordinates(x), faces, y: y.to_vec(), primal_error: 0.0, dual_error: 0.0 };
    let (mut residual, mut z) = current.measure(form);
    let mut best = current.clone();
    let mut system = None;
    let mut stalls = 0;
    for step in 0..MOST_STEPS {
        request.proceed()?;
        let before = current.error();
        if before <= ROUNDING_LEVEL || before > 1.0 || stalls == 3 {
            break;
        }
        let is_fresh = system.is_none();
        system.get_or_insert_with(|| NewtonSystem::new(form, (&compact, &assembler), &current, &z)).step(
            form,
            &mut current,
            residual,
            &z,
        );
        (residual, z) = current.measure(form);
        request.log(format_args!(
            "polish {step:2}  primal {:.1e}  dual {:.1e}",
            current.primal_error, current.dual_error
        ));
        // An old factorization serves as long as it gains a digit a step.
        let is_slow = current.error() > 0.1 * before;
        if is_slow {
            system = None;
        }
        stalls = if current.error() < 0.7 * best.error() { 0 } else { stalls + usize::from(is_fresh) };
        if current.error() < best.error() {
            best = current.clone();
        }
        if is_slow && best.error() <= 10.0 * ROUNDING_LEVEL {
            break;
        }
    }
    Ok(best)
}

struct NewtonSystem {
    rotations: Vec<Rotation>,
    matrix: Mat<f64>,
    factors: Lu,
    /// Where the face has more coordinates than there are rows: a basis of those that matter.
    compression: Option<Mat<f64>>,
}

impl NewtonSystem {
    fn new(form: &StandardForm, schur: (&Compact, &Assembler<'_>), point: &Polished, z: &[f64]) -> Self {
        let damping = point.error().clamp(1e-9, 1e-7);
        let m = form.b.len();
        let mut restricted = point.faces.restrict_rows(&form.a);
        let mut compression = None;
        if restricted.nrows() > m {
            let qr = Qr::new(restricted);
            (restricted, compression) = (qr.triangle(), Some(qr.basis()));
        }
        let order = m + restricted.nrows();
        let mut matrix = Mat::zeros(order, order);
        matrix.get_mut(m.., ..m).copy_from(&restricted);
        matrix.get_mut(..m, m..).copy_from(restricted.transpose());
        let rotations: Vec<Rotation> =
            point.faces.0.iter().map(|face| Rotation::new(face, &z[face.range.clone()], damping)).collect();
        add_coupling(form, schur, &point.faces, &rotations, &point.weights, &mut matrix);
        let mut damped = matrix.clone();
        (0..order).for_each(|i| damped[(i, i)] += if i < m { damping } else { -damping });
        Self { rotations, factors: Lu::new(damped), matrix, compression }
    }

    fn step(&self, form: &StandardForm, point: &mut Polished, mut residual: Vec<f64>, z: &[f64]) {
        let m = form.b.len();
        let mut rotated = vec![0.0; z.len()];
        for ((face, span), rotation) in point.faces.spans().zip(&self.rotations) {
            rotation.write_change(
                face,
                &point.weights[span],
                &z[face.range.clone()],
                &mut rotated[face.range.clone()],
            );
        }
        dense::add_scaled(&mut residual, -1.0, &form.a.multiply(&rotated));
        let mut on_face = point.faces.coordinates(z);
        if let Some(basis) = &self.compression {
            on_face = image(basis.transpose(), &on_face);
        }
        let right = [residual, on_face].concat();
        // K⁺ ≈ D⁻¹ K D⁻¹ for the damped D: unlike D⁻¹ alone, it ignores what no step can mend.
        let step = self.factors.solve(product(&self.matrix, self.factors.solve(as_column(&right))).as_ref());
        let step = step.col_as_slice(0);
        let change = match &self.compression {
            Some(basis) => image(basis, &step[m..]),
            None => step[m..].to_vec(),
        };
        point.y.iter_mut().zip(step.iter()).for_each(|(y, change)| *y += change);
        point.weights.iter_mut().zip(change.iter()).for_each(|(weight, change)| *weight += change);
        let mut dz = vec![0.0; z.len()];
        form.a.add_transposed_product(&mut dz, -1.0, &step[..m]);
        let spans: Vec<_> = point.faces.spans().map(|(_, span)| span).collect();
        for ((face, span), rotation) in point.faces.0.iter_mut().zip(spans).zip(&self.rotations) {
            rotation.apply([&z[face.range.clone()], &dz[face.range.clone()]], face, &mut point.weights[span]);
        }
    }
}

//! Random convex expressions with their variables fixed: the solver's value against plain arithmetic.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use robust_sdp::nalgebra::{DMatrix, DVector};
use robust_sdp::{Domain, Expr, ModelBuilder, Status};
use robust_sdp_tests::{assert_close, random_matrix};

const LENGTH: usize = 3;

/// A vector expression, and its value.
type Pair = (Expr, DVector<f64>);

struct Grower {
    builder: ModelBuilder,
    x: Pair,
    rng: ChaCha8Rng,
}

impl Grower {
    fn affine(&mut self) -> Pair {
        let (slopes, shift) =
            (random_matrix(LENGTH, LENGTH, &mut self.rng) / 3.0, self.rng.random_range(-0.5..0.5));
        (Expr::eye(LENGTH) * &slopes * &self.x.0 + shift, (slopes * &self.x.1).add_scalar(shift))
    }

    /// Moved so that its least entry is 1/2.
    fn positive((e, value): Pair) -> Pair {
        let shift = 0.5 - value.min();
        (e + shift, value.add_scalar(shift))
    }

    /// A scalar beside an affine vector.
    fn spread(&mut self, e: Expr, value: f64) -> Pair {
        let (base, own) = self.affine();
        (base + 0.5 * e, own.add_scalar(0.5 * value))
    }

    fn symmetric(&mut self) -> (Expr, DMatrix<f64>) {
        let ((e, value), mixing) = (
            Self::positive(self.affine()),
            DMatrix::identity(LENGTH, LENGTH) + random_matrix(LENGTH, LENGTH, &mut self.rng) / 4.0,
        );
        (
            (e.diag() * &mixing).transpose() * &mixing,
            mixing.transpose() * DMatrix::from_diagonal(&value) * mixing,
        )
    }

    /// Convex, and known never to be negative.
    fn nonneg(&mut self, depth: usize) -> Pair {
        let ((e, v), is_affine) =
            if depth == 0 { (self.affine(), true) } else { (self.convex(depth - 1), false) };
        match self.rng.random_range(0..if is_affine { 5 } else { 2 }) {
            0 => (self.builder.pos(e), v.map(|own| own.max(0.0))),
            1 => (self.builder.logistic(e), v.map(|own| (1.0 + own.exp()).ln())),
            2 => (self.builder.abs(e), v.abs()),
            3 => (self.builder.power(e, 2), v.map(|own| own * own)),
            _ => (
                self.builder.huber(e, 0.3),
                v.abs().map(|own| if own < 0.3 { own * own } else { 0.6 * own - 0.09 }),
            ),
        }
    }

    fn convex(&mut self, depth: usize) -> Pair {
        let Some(below) = depth.checked_sub(1) else { return self.affine() };
        let choice = self.rng.random_range(0..18);
        let (e, v) = match choice {
            0..5 => self.convex(below),
            5..11 => self.nonneg(below),
            11..14 => Self::positive(self.concave(below)),
            _ => self.affine(),
        };
        let (other, (matrix, entries)) = (self.affine(), self.symmetric());
        let builder = &mut self.builder;
        let (scalar, value) = match choice {
            0 => return (builder.exp(e / 3.0), v.map(|own| (own / 3.0).exp())),
            1 => return (builder.maximum([e, other.0]), v.sup(&other.1)),
            2 => (builder.max(e), v.max()),
            3 => (builder.log_sum_exp(e), v.map(f64::exp).sum().ln()),
            4 => (builder.sum_largest(e, 2), v.sum() - v.min()),
            5 => return (builder.power(e, 1.5), v.map(|own| own.powf(1.5))),
            6 => (builder.norm(e), v.norm()),
            7 => (builder.norm1(e), v.sum()),
            8 => (builder.norm_inf(e), v.max()),
            9 => (builder.sum_squares(e / 2.0), v.norm_squared() / 4.0),
            10 => (builder.quad_over_lin(e, other.0.at(0) + 9.0), v.norm_squared() / (other.1[0] + 9.0)),
            11 => return (builder.inv_pos(e), v.map(f64::recip)),
            12 => return (builder.power(e, -0.7), v.map(|own| own.powf(-0.7))),
            13 => {
                let (top, own) = Self::positive(other);
                return (builder.rel_entr(top, e), own.zip_map(&v, |x, y| x * (x / y).ln()));
            }
            14 => (builder.lambda_max(matrix), entries.symmetric_eigenvalues().max()),
            15 => (builder.sigma_max(matrix.entry(.., ..2)), entries.columns(0, 2).singular_values().max()),
            16 => (builder.norm_nuclear(matrix.entry(..2, ..)), entries.rows(0, 2).singular_values().sum()),
            _ => (
                builder.matrix_frac(e, matrix + Expr::eye(LENGTH)),
                v.dot(&((entries + DMatrix::identity(LENGTH, LENGTH)).try_inverse().unwrap() * &v)),
            ),
        };
        self.spread(scalar, value)
    }

    fn concave(&mut self, depth: usize) -> Pair {
        let Some(below) = depth.checked_sub(1) else { return self.affine() };
        let ((e, v), other, (matrix, entries)) =
            (Self::positive(self.concave(below)), Self::positive(self.affine()), self.symmetric());
        let builder = &mut self.builder;
        let (scalar, value) = match self.rng.random_range(0..9) {
            0 => return (builder.sqrt(e), v.map(f64::sqrt)),
            1 => return (builder.log(e), v.map(f64::ln)),
            2 => return (builder.power(e, 0.3), v.map(|own| own.powf(0.3))),
            3 => return (builder.minimum([e, other.0]), v.inf(&other.1)),
            4 => return (builder.entr(other.0), other.1.map(|own| -own * own.ln())),
            5 => (builder.geo_mean(e), v.product().cbrt()),
            6 => (builder.min(e), v.min()),
            7 => (builder.lambda_min(matrix), entries.symmetric_eigenvalues().min()),
            _ => (
                builder.log_det(matrix + Expr::eye(LENGTH)),
                (entries + DMatrix::identity(LENGTH, LENGTH)).determinant().ln(),
            ),
        };
        self.spread(scalar, value)
    }
}

#[test]
fn the_solver_meets_direct_evaluation() {
    for seed in 0..std::env::var("ROBUST_SDP_SEEDS").map_or(150, |count| count.parse().unwrap()) {
        let (mut builder, mut rng) = (ModelBuilder::new(), ChaCha8Rng::seed_from_u64(seed));
        let (x, at) = (
            builder.variable("x", Domain::real(LENGTH)).unwrap(),
            random_matrix(LENGTH, 1, &mut rng).column(0).into_owned(),
        );
        builder.constrain(x.equals(&at)).unwrap();
        let mut grower = Grower { builder, x: (x, at), rng };
        let (convex, concave) = (grower.convex(3), grower.concave(2));
        grower.builder.minimize((convex.0 - concave.0).sum()).unwrap();
        let best =
            grower.builder.build().unwrap().solve().unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        assert_eq!(best.status(), Status::Optimal, "seed {seed}: {best}");
        // The bound comes from the conic forms, and the value from the functions themselves.
        [best.bound(), best.worst_case_value()]
            .into_iter()
            .for_each(|found| assert_close(found, (&convex.1 - &concave.1).sum(), 1e-6));
    }
}

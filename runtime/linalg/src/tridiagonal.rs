//! The small tridiagonal matrix of a Lanczos process, and its least eigenvalue.

pub struct Tridiagonal {
    diagonal: Vec<f64>,
    /// Entry k joins rows k and k + 1; the last is the length of the next Lanczos vector.
    off_diagonal: Vec<f64>,
    vector: Vec<f64>,
    pivots: Vec<f64>,
}

impl Tridiagonal {
    pub fn with_capacity(steps: usize) -> Self {
        let [diagonal, off_diagonal, vector, pivots] = std::array::from_fn(|_| Vec::with_capacity(steps));
        Self { diagonal, off_diagonal, vector, pivots }
    }

    pub fn clear(&mut self) {
        self.diagonal.clear();
        self.off_diagonal.clear();
    }

    pub fn push(&mut self, diagonal: f64, off_diagonal: f64) {
        self.diagonal.push(diagonal);
        self.off_diagonal.push(off_diagonal);
    }

    /// A lower estimate of the least eigenvalue, to a relative `accuracy`, and the residual of its
    /// Ritz vector.
    pub fn least(&mut self, accuracy: f64) -> (f64, f64) {
        let size = self.diagonal.len();
        let reach =
            |k: usize| self.off_diagonal[k.saturating_sub(1)..(k + 1).min(size - 1)].iter().sum::<f64>();
        let mut low = (0..size).map(|k| self.diagonal[k] - reach(k)).fold(f64::INFINITY, f64::min);
        let mut high = self.diagonal.iter().copied().fold(f64::INFINITY, f64::min);
        low -= 1e-12 * (low.abs() + high.abs()) + f64::MIN_POSITIVE;
        for _ in 0..100 {
            if high - low <= accuracy * low.abs().min(high.abs()) {
                break;
            }
            let middle = 0.5 * (low + high);
            if self.factor(middle) { low = middle } else { high = middle }
        }
        // Inverse iteration with the definite matrix just below the eigenvalue.
        self.vector.clear();
        self.vector.extend((0..size).map(|k| if k % 2 == 0 { 1.0 } else { -1.0 }));
        if self.factor(low) {
            (0..3).for_each(|_| self.solve());
        }
        (low, (self.off_diagonal[size - 1] * self.vector[size - 1]).abs())
    }

    /// The eigenvector that `least` found.
    pub fn ritz_coefficients(&self) -> &[f64] {
        &self.vector
    }

    /// Whether the matrix minus `shift` is definite. If so, `pivots` holds its factorization.
    fn factor(&mut self, shift: f64) -> bool {
        self.pivots.clear();
        let mut carried = 0.0;
        for (diagonal, off_diagonal) in self.diagonal.iter().zip(&self.off_diagonal) {
            let pivot = diagonal - shift - carried;
            if pivot.is_nan() || pivot <= 0.0 {
                return false;
            }
            self.pivots.push(pivot);
            carried = off_diagonal * off_diagonal / pivot;
        }
        true
    }

    fn solve(&mut self) {
        let v = &mut self.vector;
        let size = self.diagonal.len();
        (1..size).for_each(|k| v[k] -= self.off_diagonal[k - 1] / self.pivots[k - 1] * v[k - 1]);
        v[size - 1] /= self.pivots[size - 1];
        (0..size - 1).rev().for_each(|k| v[k] = (v[k] - self.off_diagonal[k] * v[k + 1]) / self.pivots[k]);
        let length = super::dense::norm(v);
        v.iter_mut().for_each(|value| *value /= length);
    }
}

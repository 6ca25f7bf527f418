//! Vector kernels, with instructions chosen for the processor at run time.
//!
//! Each is plain Rust that the compiler vectorizes once for every instruction set, provided that it
//! is inlined into [`vectorized`].
//!
//! faer's own dispatcher would do, but turning on its AVX-512 compiles all of faer's kernels once more.

use multiversion::multiversion;

/// Runs `kernel` compiled for the widest vectors that this processor has. Mark the closure
/// `#[inline(always)]`.
#[multiversion(targets(
    "x86_64+avx512f+avx512bw+avx512cd+avx512dq+avx512vl+bmi1+bmi2+lzcnt",
    "x86_64+avx2+fma+bmi1+bmi2+lzcnt"
))]
pub fn vectorized<R>(kernel: impl FnOnce() -> R) -> R {
    kernel()
}

/// Separate partial sums let the additions run side by side.
#[inline(always)]
pub fn dot<T: Copy + Into<f64>>(a: &[T], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..length].as_chunks::<16>(), b[..length].as_chunks::<16>());
    let mut total = 0.0;
    if !a.is_empty() {
        let mut sums = [0.0; 16];
        for (a, b) in a.iter().zip(b) {
            for lane in 0..16 {
                sums[lane] += a[lane].into() * b[lane];
            }
        }
        let eights: [f64; 8] = std::array::from_fn(|lane| sums[lane] + sums[lane + 8]);
        let fours: [f64; 4] = std::array::from_fn(|lane| eights[lane] + eights[lane + 4]);
        total = (fours[0] + fours[2]) + (fours[1] + fours[3]);
    }
    for (&a, b) in a_rest.iter().zip(b_rest) {
        total += a.into() * b;
    }
    total
}

/// `target += factor * values`.
#[inline(always)]
pub fn add_scaled(target: &mut [f64], factor: f64, values: &[f64]) {
    for (target, value) in target.iter_mut().zip(values) {
        *target += factor * value;
    }
}

/// The sum of `value * entry(column)`.
#[inline(always)]
pub fn sparse_dot(columns: &[u32], values: &[f64], entry: impl Fn(usize) -> f64) -> f64 {
    let (columns, last_columns) = columns.as_chunks::<4>();
    let (values, last_values) = values.as_chunks::<4>();
    let mut sums = [0.0; 4];
    for (columns, values) in columns.iter().zip(values) {
        (0..4).for_each(|lane| sums[lane] += values[lane] * entry(columns[lane] as usize));
    }
    let rest = last_columns.iter().zip(last_values).map(|(&column, value)| value * entry(column as usize));
    rest.fold((sums[0] + sums[1]) + (sums[2] + sums[3]), |total, term| total + term)
}

//! Robust semidefinite programs with known answers, shared by the tests and the benchmarks.

mod case;
mod planted;
mod scenarios;

pub use case::{Case, MatrixSolution};
pub use planted::{Plant, random_matrix, random_symmetric};
pub use scenarios::{assert_exact, corners, sample, sines};

/// Whether Clarabel has semidefinite cones, which it lacks where it cannot link BLAS.
pub const CLARABEL_TAKES_PSD: bool = !cfg!(any(windows, target_family = "wasm", robust_sdp_no_blas));

/// Asserts that two numbers agree to `tolerance`, relative to the larger of 1 and the expected one.
#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance * expected.abs().max(1.0),
        "found {found}, expected {expected}"
    );
}

/// Runs the code of the manual as tests.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../../docs/extending.md")]
    struct Extending;
    #[doc = include_str!("../../docs/formats.md")]
    struct Formats;
    #[doc = include_str!("../../docs/functions.md")]
    struct Functions;
    #[doc = include_str!("../../docs/integers.md")]
    struct Integers;
    #[doc = include_str!("../../docs/language.md")]
    struct Language;
    #[doc = include_str!("../../docs/maxcut.md")]
    struct MaxCut;
    #[doc = include_str!("../../docs/migrating.md")]
    struct Migrating;
    #[doc = include_str!("../../docs/seeing.md")]
    struct Seeing;
    #[doc = include_str!("../../docs/sets.md")]
    struct Sets;
    #[doc = include_str!("../../docs/solving.md")]
    struct Solving;
    #[doc = include_str!("../../docs/uncertainty.md")]
    struct Uncertainty;
    #[doc = include_str!("../../docs/tutorial.md")]
    struct Tutorial;
}

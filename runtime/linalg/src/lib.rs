//! The linear algebra of robust-sdp. It has no stable interface: depend on `robust-sdp` instead.
//!
//! faer's routines are generic, so every crate that calls one compiles it again. This is the only crate that
//! depends on faer, and it wraps each routine in a function that is not generic.
//!
//! faer's products and factorizations as operators or methods of `Mat` read a global setting for their threads, and
//! panic if a program has disabled it. So use the functions here.

#![allow(missing_docs, reason = "only the crates of this workspace use it")]

mod bisection;
pub mod definite;
pub mod dense;
mod factorizations;
pub mod kernels;
pub mod packed;
pub mod parallel;
pub mod simd;
mod sort;
pub mod sparse_cholesky;
mod sparse_rows;
pub mod spectra;
pub mod tridiagonal;
mod union_find;

pub use faer::{Accum, Col, ColRef, Mat, MatMut, MatRef, Par, Side, mat, reborrow};

pub use self::bisection::bisect;
pub use self::dense::power_of_two;
pub use self::factorizations::{
    Lu, Qr, as_column, cholesky, cholesky_solve, congruence, image, independent_columns, product, solve_lower,
};
pub use self::sort::sort_by_number;
pub use self::sparse_rows::SparseRows;
pub use self::union_find::UnionFind;

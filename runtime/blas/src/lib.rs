//! The BLAS and LAPACK routines that Clarabel links for its semidefinite cones, written with faer.
//!
//! `use robust_sdp_blas as _;` links them. They have the Fortran names and conventions, with 32-bit
//! integers, in single and double precision: `gemm`, `gemv`, `symv`, `syrk`, `syr2k`, `potrf`,
//! `potrs`, `gesv`, `syevr`, `gesdd` and `gesvd`.
//!
//! The symbols are global, so other code in the program may call them too. The `system` feature
//! leaves them all out, for programs that link another BLAS.

#![cfg(not(feature = "system"))]
#![deny(unsafe_code)]

mod arguments;
mod dense;
#[allow(unsafe_code)]
mod ffi;
mod linear_systems;
mod precision;
mod products;
mod spectra;

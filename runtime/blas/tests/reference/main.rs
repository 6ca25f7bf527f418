//! Calls the exported symbols through the bindings that Clarabel uses, and compares the results with
//! plain loops and closed forms.
//!
//! Foreign calls are unsafe. Each is sound because a [`stored::Stored`] array has the size it states.

#![cfg(not(feature = "system"))]

use robust_sdp_blas as _;

mod linear_systems;
mod products;
mod refusals;
mod spectra;
mod stored;

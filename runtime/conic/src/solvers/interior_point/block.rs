//! What the iteration needs from a cone.
//!
//! Linearized complementarity reads `dx = t z⁻¹ - x - H(dz) - s` in every cone, for a target t and
//! a second-order term s. A block holds its own x and dx. Vectors that pass through this interface
//! are on the block's columns of the compact form.

use linalg::MatRef;

/// Which terms of dx a response includes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Terms {
    /// `-x - H(dz)`.
    Predictor,
    /// All of them, with this target.
    Corrector(f64),
    /// `-H(dz)` alone.
    Correction,
}

/// What becomes of a response.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Use {
    /// It is needed only where A has entries.
    Probe,
    /// It becomes dx or, if it is a correction, is added to dx.
    Keep,
}

/// A pair of a primal and a dual thing.
#[derive(Clone, Copy)]
pub(super) struct Sides<T> {
    pub primal: T,
    pub dual: T,
}

pub(super) trait Block: Send + Sync {
    /// `<x, z>` over the barrier parameter, on the central path.
    fn degree(&self) -> usize;

    /// Sets x to `size` times the identity, and writes the identity.
    fn start(&mut self, size: f64, identity: &mut [f64]);

    /// Adds `step * dx` to x, takes `z` as the dual slack, and leaves x in the output. Says which
    /// of the two are strictly inside the cone.
    fn advance(&mut self, step: f64, z: &[f64]) -> Sides<bool>;

    /// Leaves in the output the dx that answers `dz`; after a kept correction, the whole new dx.
    fn respond(&mut self, dz: &[f64], terms: Terms, usage: Use);

    /// Takes out of `dy` the rows whose share of dz the block will add by itself, until the next call.
    fn hold_back(&mut self, _dy: &mut [f64]) {}

    /// Forms the second-order term from the present dx and `dz`.
    fn remember_predictor(&mut self, dz: &[f64]);

    /// The longest steps along dx and `dz` that stay in the cone, to a relative `accuracy`.
    fn longest_steps(&mut self, dz: &[f64], accuracy: f64) -> Sides<f64>;

    fn output(&self) -> &[f64];

    /// Writes x into the entries of the standard form's cone.
    fn write_point(&self, nodes: &[usize], entries: &mut [f64]);

    /// X and Z⁻¹ of a semidefinite block, from which the Schur assembler forms `A H A'`.
    fn matrices(&self) -> Option<[MatRef<'_, f64>; 2]> {
        None
    }

    /// Adds `A H A'` of any other block to the lower triangle of a matrix of this order.
    fn add_schur(&mut self, _matrix: &mut [f64], _order: usize) {}
}

//! Faces that a solve shows: the optimal face, and the smallest face that holds the feasible set.
//!
//! `spectrum` reads a face off a solution, `polish` makes it exact, and `candidates` joins the two.
//! `optimal` and `facial_reduction` are their two uses. `complementary` stands in for `optimal` after
//! the splitting solver.

mod candidates;
mod complementary;
mod facial_reduction;
mod optimal;
mod polish;
mod rotation;
mod spectrum;

pub(super) use self::complementary::identify_complementary;
pub(super) use self::facial_reduction::{Interior, find_interior};
pub(super) use self::optimal::{Identification, identify};

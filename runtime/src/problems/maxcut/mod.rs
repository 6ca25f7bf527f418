//! Robust MAX CUT: split the nodes of a graph in two, so that the edges between the sides weigh
//! most in the worst case.
//!
//! There are three answers. The [`Relaxation`] gives an upper bound. The best [`Cut`] is for a
//! choice that is made once and is known before the weights are. The best [`Lottery`] is for a
//! choice that can be drawn at random: with nonnegative weights, it alone is sure to reach 0.878
//! of the bound. [`RobustMaxCut::exact`] proves the best cut by branch and bound.
//!
//! ```
//! use robust_sdp::problems::ProblemClass;
//! use robust_sdp::problems::maxcut::{Graph, RobustMaxCut};
//!
//! let mut graph = Graph::new();
//! let [a, b, c] = ["a", "b", "c"].map(|name| graph.add_node(name));
//! let demand = graph.add_factor("demand", -1.0, 1.0)?;
//! for (source, target, weight, loading) in [(a, b, 4.0, 2.0), (a, c, 4.0, 2.0), (b, c, 3.0, 1.0)] {
//!     let edge = graph.add_edge(source, target, weight)?;
//!     graph.add_loading(demand, edge, loading)?;
//! }
//!
//! // Every cut is worth 4 in the worst case. Only the one around a is worth 8 at nominal demand.
//! let answer = RobustMaxCut::new(&graph).solve()?;
//! assert_eq!(answer.cut.side().collect::<Vec<_>>(), [a]);
//! assert_eq!((answer.cut.performance().worst_case_value, answer.cut.performance().nominal_value), (4.0, 8.0));
//! # Ok::<(), robust_sdp::Error>(())
//! ```

mod cut;
mod enumeration;
mod exact;
#[cfg(feature = "petgraph")]
mod from_petgraph;
mod graph;
mod landscape;
mod lottery;
mod problem;
mod relaxation;
mod risk;
mod rounding;
mod search;
mod weights;

pub use self::cut::{Cut, Performance};
pub use self::graph::{Edge, Factor, Graph};
pub use self::lottery::Lottery;
pub use self::problem::{MaxCutSolution, RobustMaxCut};
pub use self::relaxation::Relaxation;

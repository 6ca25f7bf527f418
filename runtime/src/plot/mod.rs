//! Pictures of results, as SVG text. Needs the feature `plot`.
//!
//! Names stay text, and the viewer supplies the font.

mod canvas;
mod curves;
mod graph;
mod sweep;

pub use self::curves::{frontier, scenarios};
pub use self::graph::{MAX_NODES, cut, ensure_drawable};

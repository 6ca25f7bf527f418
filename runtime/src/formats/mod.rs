//! Problems in files.
//!
//! Readers take UTF-8, UTF-16 and Windows-1252 text with any line ending, plain or packed by gzip.
//! A fault in a file is an error that names the line and the cause.
//!
//! ```
//! use robust_sdp::formats::{parse_sdpa, write_sdpa};
//!
//! // Minimize x, with [x 1; 1 x] positive semidefinite.
//! let model = parse_sdpa(b"1\n1\n2\n1.0\n0 1 1 2 -1\n1 1 1 1 1\n1 1 2 2 1\n")?;
//! assert!((model.solve()?.worst_case_value() - 1.0).abs() < 1e-6);
//!
//! let mut file = Vec::new();
//! write_sdpa(&model.counterpart()?, &mut file)?;
//! # Ok::<(), robust_sdp::Error>(())
//! ```

mod cbf;
mod foreign;
mod graph;
mod gzip;
mod matrix;
mod notes;
mod problem;
mod sdpa;
mod table;
mod text;
mod unscale;

pub use self::cbf::{parse_cbf, read_cbf, write_cbf};
pub use self::graph::{
    GraphFile, GraphFormat, GraphOptions, Repeats, parse_graph, parse_graph_with, read_graph, read_graph_with,
};
pub use self::matrix::{MatrixFile, parse_matrix, parse_matrix_file, read_matrix, read_matrix_file};
pub use self::problem::{parse_problem, read_problem};
pub use self::sdpa::{parse_sdpa, read_sdpa, write_sdpa};
pub use self::text::{decode as decode_text, read_stream};

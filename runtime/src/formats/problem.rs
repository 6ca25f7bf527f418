//! Reads a conic program whose format is told by its content.

use std::path::Path;

use robust_sdp_conic::problem::Problem;

use super::notes::Notes;
use super::{cbf, sdpa, text};
use crate::{Model, Result};

/// Reads a CBF or SDPA file, as [`parse_problem`] does. Errors name the file.
pub fn read_problem(path: impl AsRef<Path>) -> Result<Model> {
    text::parse_file(path.as_ref(), parse_problem)
}

/// Reads contents that start with a `#` comment or a CBF keyword as [`parse_cbf`](super::parse_cbf)
/// does, and any others as [`parse_sdpa`](super::parse_sdpa) does.
pub fn parse_problem(bytes: &[u8]) -> Result<Model> {
    let text = text::decode(bytes)?;
    model(&text, if cbf::is_cbf(&text) { cbf::parse } else { sdpa::parse })
}

/// The model that `parse` finds in `text`, with its notes.
pub(super) fn model(text: &str, parse: fn(&str, &mut Notes) -> Result<Problem>) -> Result<Model> {
    let mut notes = Notes::default();
    let problem = parse(text, &mut notes)?;
    Ok(Model::from_conic(&problem.into())?.with_notes(notes.0))
}

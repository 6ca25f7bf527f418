//! A matrix as a graph: the entry in row u and column v weighs the edge between them.

use super::Repeats;
use super::builder::{Builder, Listing};
use crate::Result;
use crate::formats::matrix::market::Header;
use crate::formats::matrix::{Entry, Grid};
use crate::problems::maxcut::Graph;

pub fn parse_market(text: &str, repeats: Option<Repeats>) -> Result<Builder> {
    let header = Header::parse(text)?;
    let mut builder = Builder::numbered(header.line, header.order, header.entries, text.len(), repeats)?;
    // An array has no other way to say that there is no edge.
    header.for_each_entry(text, |entry| {
        if header.is_array && entry.value == 0.0 { Ok(()) } else { add(&mut builder, entry) }
    })?;
    if !header.is_symmetric && repeats.is_none() {
        note_one_way(&mut builder);
    }
    Ok(builder)
}

pub fn parse_grid(text: &str, repeats: Option<Repeats>) -> Result<Builder> {
    let grid = Grid::find(text)?;
    let mut blanks = 0;
    let mut builder = match grid.labels()? {
        Some(labels) => Builder::new(Graph::with_nodes(labels), repeats),
        None => Builder::numbered(grid.line, grid.order, 0, text.len(), repeats)?,
    };
    builder.notes = grid.notes.clone();
    grid.for_each_entry(|entry| {
        blanks += usize::from(entry.is_blank());
        if entry.is_blank() || entry.value == 0.0 { Ok(()) } else { add(&mut builder, entry) }
    })?;
    builder.notes.count("read", blanks, "blank cell", " as no edge");
    if repeats.is_none() {
        note_one_way(&mut builder);
    }
    Ok(builder)
}

fn add(builder: &mut Builder, entry: Entry) -> Result<()> {
    let listing = Listing::plain((entry.row, entry.column), entry.value);
    builder.add(entry.line, Listing { last_digit: Some(entry.last_digit()), ..listing })
}

fn note_one_way(builder: &mut Builder) {
    let count = builder.one_way_count();
    builder.notes.count("read", count, "edge", " given in one triangle only as if the other agreed");
}

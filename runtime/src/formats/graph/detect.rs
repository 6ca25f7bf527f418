//! Tells the formats of graphs apart by content. The rules are those of `docs/formats.md`, in its order.

use super::header::names_its_columns;
use super::{GraphFormat, GraphOptions, dimacs, rudy, separator};
use crate::Result;
use crate::formats::foreign;
use crate::formats::matrix::{Grid, market};
use crate::formats::table::leading_words;
use crate::formats::text::parse_count;

/// A table of edges with no header has at most this many columns.
const EDGE_COLUMNS: usize = 3;

/// The format, and a note if another one is possible too.
pub fn format_of(text: &str, options: &GraphOptions) -> Result<(GraphFormat, Option<String>)> {
    if market::has_banner(text) {
        return Ok((GraphFormat::MatrixMarket, None));
    }
    foreign::refuse_text(text, "the edges")?;
    let table = || if separator::is_csv(text) { GraphFormat::Csv } else { GraphFormat::EdgeList };
    Ok(if options.header.is_some() || options.weight.is_some() {
        (table(), None)
    } else if dimacs::is_dimacs(text) {
        (GraphFormat::Dimacs, None)
    } else if is_rudy(text)? {
        (GraphFormat::Rudy, None)
    } else if let Some(grid) =
        Grid::find(text).ok().filter(|grid| grid.order > 1 && !names_its_columns(text, grid.separator))
    {
        adjacency_or_edges(&grid, table())?
    } else {
        (table(), None)
    })
}

/// A square table is a matrix, or by chance has as many edges as columns. Those would be in `format`.
fn adjacency_or_edges(grid: &Grid, format: GraphFormat) -> Result<(GraphFormat, Option<String>)> {
    let adjacency = (GraphFormat::Adjacency, None);
    if grid.names_rows_and_columns {
        return Ok(adjacency);
    }
    if grid.order > EDGE_COLUMNS {
        return refuse_wide_edges(grid).map(|()| adjacency);
    }
    let mut values = Vec::new();
    let mut has_zero_diagonal = true;
    let read = grid.for_each_entry(|entry| {
        has_zero_diagonal &= entry.row != entry.column || entry.value == 0.0 || entry.is_blank();
        values.push(entry);
        Ok(())
    });
    if read.is_err() {
        return Ok((format, None));
    }
    let at = |row, column| {
        values.iter().find(|entry| (entry.row, entry.column) == (row, column)).map(|entry| entry.value)
    };
    let is_symmetric = values
        .iter()
        .all(|entry| entry.row == entry.column || at(entry.column, entry.row) == Some(entry.value));
    let has_whole_ends = values.iter().all(|entry| entry.column == 2 || entry.value.fract() == 0.0);
    let has_no_loops = has_zero_diagonal && grid.order == EDGE_COLUMNS;
    let edges = format!("a list of edges (--format {format})");
    let matrix = "an adjacency matrix (--format adjacency)";
    let note = |taken: &str, other: &str| {
        Some(format!("read the square table as {taken}; it could also be {other}"))
    };
    match (has_no_loops, is_symmetric, has_whole_ends) {
        (true, _, false) | (_, true, false) => Ok(adjacency),
        (true, true, true) => Ok((GraphFormat::Adjacency, note(matrix, &edges))),
        (true, false, true) => {
            Err(grid.line.error(format_args!("this square table is either {matrix} or {edges}; choose one")))
        }
        (false, true, true) => Ok((format, note(&edges, matrix))),
        (false, false, _) => Ok((format, None)),
    }
}

/// A wide square table that has loops and is not symmetric is more likely edges with further columns. Symmetry is
/// judged by the sums of rows and columns, which takes no copy of the table.
fn refuse_wide_edges(grid: &Grid) -> Result<()> {
    const MOST_IMBALANCE: f64 = 1e-3;
    let mut balances = vec![0.0; grid.order];
    let mut size = 0.0;
    let mut has_loop = false;
    let read = grid.for_each_entry(|entry| {
        if !entry.is_blank() {
            balances[entry.row] += entry.value;
            balances[entry.column] -= entry.value;
            size += entry.value.abs();
            has_loop |= entry.row == entry.column && entry.value != 0.0;
        }
        Ok(())
    });
    let imbalance: f64 = balances.iter().map(|balance| balance.abs()).sum();
    if read.is_ok() && has_loop && imbalance > MOST_IMBALANCE * size {
        return Err(grid.line.error(
            "this square table is either an adjacency matrix that is not symmetric (--format adjacency), or a \
             list of edges whose columns need a header such as source, target, weight",
        ));
    }
    Ok(())
}

/// Two whole numbers on the first line are a rudy header, or an edge with no weight.
fn is_rudy(text: &str) -> Result<bool> {
    let Some(header) = rudy::Header::find(text) else { return Ok(false) };
    let (nodes, edges) = (header.nodes, header.edges);
    let mut count = 0;
    let mut has_node_zero = false;
    let mut largest = 0;
    for line in header.edge_lines(text) {
        let [source, target, weight] = leading_words(line.text);
        let Some((source, target)) = source.and_then(parse_count).zip(target.and_then(parse_count)) else {
            return Ok(false);
        };
        // In an edge list, the first edge would have a weight too. The counts are checked later.
        if let Some(weight) = weight {
            return Ok(count == 0 && !weight.starts_with('{'));
        }
        (count, largest) = (count + 1, largest.max(source).max(target));
        has_node_zero |= source == 0 || target == 0;
        if largest.saturating_add(has_node_zero.into()) > nodes {
            return Ok(false);
        }
    }
    // As an edge, the line would be a loop, or lead to a node that is above all the others.
    if count == edges && (edges >= nodes || edges == 0) && !has_node_zero {
        return Ok(true);
    }
    let is_possible = edges <= nodes.saturating_mul(nodes.saturating_sub(1)) / 2;
    let ends_before_first_weight = count == 0 || count == 1 && !text.ends_with(['\n', '\r']);
    // An edge from node n to node n + 1 is too usual to doubt.
    let is_odd_edge = edges.checked_sub(nodes).is_some_and(|excess| excess != 1);
    let may_be_cut_short = count < edges && is_possible && (ends_before_first_weight || is_odd_edge);
    if count != edges && !may_be_cut_short {
        return Ok(false);
    }
    Err(header.line.error(format_args!(
        "this is either an edge, or the header of a rudy file with {nodes} nodes and {edges} edges{}; choose \
         the format `edge-list` or `rudy` with --format",
        if may_be_cut_short { format!(" that is cut short after {count}") } else { String::new() }
    )))
}

//! The rows of a table of edges: a sample of the first, which tells what the table is, and then all.

use crate::Result;
use crate::formats::table;
use crate::formats::table::numbers::is_number;
use crate::formats::table::{Fields, MOST_TITLE_LINES, SAMPLE_ROWS, Separator, Splitter, is_comment};
use crate::formats::text::{Line, lines};

pub struct Row<'a> {
    pub line: Line<'a>,
    /// The number of its last line.
    pub end: usize,
    /// With no blank ones at the end.
    pub fields: Fields<'a>,
}

impl<'a> Row<'a> {
    /// A fault is left for the reading of the edges to report, since a title may hold anything.
    fn split(line: Line<'a>, more: impl Iterator<Item = Line<'a>>, splitter: &mut Splitter) -> Self {
        let mut fields = Vec::new();
        let mut end = line.number;
        let mut more = more.take(MOST_TITLE_LINES).inspect(|line| end = line.number);
        if splitter.split(line, &mut more, &mut fields).is_err() {
            return Self { line, end: line.number, fields: vec![line.text.into()] };
        }
        fields.truncate(table::filled_length(&fields));
        Self { line, end, fields }
    }

    pub fn has_number_at(&self, place: usize) -> bool {
        self.fields.get(place).is_some_and(|field| is_number(field))
    }

    pub fn has_numbered_ends(&self) -> bool {
        self.has_number_at(0) && self.has_number_at(1)
    }

    pub fn shares_a_node_with(&self, rows: &[Row]) -> bool {
        let others = rows.iter().filter(|row| row.fields != self.fields);
        let is_own = |node: &_| self.fields.iter().take(2).any(|end| end == node && !end.is_empty());
        others.flat_map(|row| row.fields.iter().take(2)).any(is_own)
    }

    /// Whether this row is too unlike the `rest` to be one of their edges.
    pub fn is_title_of(&self, rest: &[Row]) -> bool {
        // Further lines of the title may come first.
        let body = &rest[rest.len() / 2..];
        let ends_in_data = |row: &Row| row.has_number_at(2) || row.has_number_at(3) || row.has_dictionary();
        let is_unlike = self.fields.len() == 1
            || (!self.has_number_at(1)
                || self.fields.len() != body.first().map_or(0, |row| row.fields.len()))
                && body.iter().all(Row::has_numbered_ends)
            || self.fields.len() > 2
                && !self.has_number_at(2)
                && !self.has_dictionary()
                && body.iter().all(ends_in_data);
        !body.is_empty() && is_unlike && !self.has_number_at(0) && !self.shares_a_node_with(rest)
    }

    pub fn has_dictionary(&self) -> bool {
        self.fields.len() > 2 && self.fields.last().is_some_and(|last| table::python::is_dictionary(last))
    }
}

pub struct Sample<'a> {
    /// The last comment above the rows, without its mark: it may be a header.
    pub comment: Option<Row<'a>>,
    pub rows: Vec<Row<'a>>,
}

impl<'a> Sample<'a> {
    pub fn new(text: &'a str, separator: Separator) -> Self {
        let mut comment = None;
        let mut rows = Vec::<Row>::new();
        let mut splitter = Splitter::new(separator);
        let mut rest = lines(text);
        while rows.len() < SAMPLE_ROWS
            && let Some(line) = rest.next()
        {
            if rows.last().is_some_and(|row| line.number <= row.end) {
                continue;
            }
            if !is_comment(line.text) {
                let row = Row::split(line, rest.clone(), &mut splitter);
                rows.extend((!table::is_empty(&row.fields)).then_some(row));
            } else if rows.is_empty() {
                comment = Some(Line { text: table::uncommented(line.text), ..line });
            }
        }
        Self { comment: comment.map(|line| Row::split(line, std::iter::empty(), &mut splitter)), rows }
    }
}

/// Whether a line among the edges is a comment. In CSV, `#rust,#go` is an edge.
pub fn is_skipped(line: &str, separator: Separator) -> bool {
    is_comment(line)
        && match separator {
            Separator::Spaces => true,
            Separator::Mark(mark) => !line.contains(mark as char) || line.trim_start().starts_with("# "),
        }
}

/// What stood among the edges.
#[derive(Default)]
pub struct Met {
    pub comments: usize,
    pub headers: usize,
}

/// Hands to `visit` each row after `skipped` lines that is not empty, a comment or the `header` again.
pub fn for_each_row<'a>(
    text: &'a str,
    skipped: usize,
    separator: Separator,
    header: Option<&Fields<'a>>,
    mut visit: impl FnMut(Line<'a>, &mut Fields<'a>) -> Result<()>,
) -> Result<Met> {
    let mut met = Met::default();
    let mut fields = Vec::new();
    let mut splitter = Splitter::new(separator);
    let mut rest = lines(text).skip(skipped);
    while let Some(line) = rest.next() {
        if is_skipped(line.text, separator) {
            met.comments += 1;
            continue;
        }
        splitter.split(line, &mut rest, &mut fields)?;
        if header.is_some_and(|header| fields[..table::filled_length(&fields)] == header[..]) {
            met.headers += 1;
        } else if !table::is_empty(&fields) {
            visit(line, &mut fields)?;
        }
    }
    Ok(met)
}

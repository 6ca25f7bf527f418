//! A square table of numbers, as CSV or plain text: where its entries are, and what labels them.

use std::borrow::Cow;

use super::Entry;
use super::labels::Labels;
use super::survey::{Survey, is_blank, last_filled, rows_of, separator_of, wrong_length};
use crate::Result;
use crate::formats::notes::Notes;
use crate::formats::table;
use crate::formats::table::numbers::{Numbers, is_number};
use crate::formats::table::{Fields, Separator, Splitter, is_comment};
use crate::formats::text::{Line, Quoted, invalid_file, lines};

pub struct Grid<'a> {
    text: &'a str,
    pub separator: Separator,
    pub order: usize,
    /// The header, or else the first row.
    pub line: Line<'a>,
    /// The number of the line of the first row.
    start: usize,
    /// The field of a row that holds its first entry.
    first_field: usize,
    labels: Labels<'a>,
    pub names_rows_and_columns: bool,
    pub notes: Notes,
}

impl<'a> Grid<'a> {
    /// Reads no further than a square table would go.
    pub fn find(text: &'a str) -> Result<Self> {
        let separator = separator_of(text);
        let mut survey = Survey::new(text, separator)?;
        let (has_numeric_header, has_row_labels) = survey.layout()?;
        let order = survey.width - usize::from(has_row_labels);
        let rows = if has_row_labels { survey.first_column(has_numeric_header.into()) } else { Vec::new() };
        let fits = |(_, fields): &mut (Line, Fields)| {
            (order..=survey.width).contains(&table::filled_length(fields))
                && last_filled(fields, order).iter().all(|label| !label.is_empty())
        };
        let header = match has_numeric_header {
            true => Some((survey.rows.remove(0).line, survey.first)),
            false => survey.above.pop_if(fits),
        };
        let first = survey.rows[0].line;
        let mut notes = Notes::default();
        // `numpy.savetxt` writes its header as a comment. With spaces, any comment could have as many words.
        let header = header.or_else(|| {
            let line = lines(text)
                .nth(first.number.checked_sub(2)?)
                .filter(|line| is_comment(line.text) && rows.is_empty())?;
            let line = Line { text: table::uncommented(line.text), ..line };
            let mut fields = Vec::new();
            Splitter::new(separator).split(line, &mut std::iter::empty(), &mut fields).ok()?;
            let is_distinct =
                fields.iter().filter(|field| !field.is_empty()).collect::<foldhash::HashSet<_>>().len()
                    == order;
            (fields.len() == order && is_distinct).then_some((line, fields))
        });
        let has_blank_corner =
            header.as_ref().is_some_and(|(_, fields)| fields.first().is_some_and(|first| first.is_empty()));
        let columns = header.as_ref().map_or_else(Vec::new, |(_, fields)| last_filled(fields, order));
        let labels = Labels { rows, columns };
        let line = header.map_or(first, |(line, _)| line);
        notes.title(&survey.above.iter().map(|&(line, _)| line).collect::<Vec<_>>());
        if labels.rows.is_empty()
            && !labels.columns.is_empty()
            && (has_numeric_header || separator == Separator::Spaces)
        {
            notes.add(format!(
                "read line {}, {}, as the labels of the columns",
                line.number,
                Quoted(line.text.trim())
            ));
        }
        if labels.columns.is_empty() && labels.rows.first().is_some_and(|label| is_number(label)) {
            notes.add("read the first column as the numbers of the rows");
        }
        let first_field = survey.margin + usize::from(has_row_labels);
        let names_rows_and_columns = labels.are_names(has_blank_corner);
        Ok(Self {
            text,
            separator,
            order,
            line,
            start: first.number,
            first_field,
            labels,
            names_rows_and_columns,
            notes,
        })
    }

    pub fn labels(&self) -> Result<Option<Vec<String>>> {
        self.labels.common(self.line)
    }

    /// Hands every cell to `visit`, blank ones too. Columns are put in the order of the rows' labels.
    pub fn for_each_entry(&self, mut visit: impl FnMut(Entry<'a>) -> Result<()>) -> Result<()> {
        let mut rest = rows_of(self.text, self.separator, self.start - 1);
        let mut numbers = Numbers::default();
        let places = self.labels.places(self.order);
        let width = self.first_field + self.order;
        for row in 0..self.order {
            let line = rest.advance()?.ok_or_else(|| invalid_file("the file is cut short"))?;
            let Some(cells) = rest.fields.get(self.first_field..width) else {
                return Err(wrong_length(line, rest.fields.len(), self.line.number, width));
            };
            let margin = self.first_field - usize::from(!self.labels.rows.is_empty());
            if let Some(stray) = rest.fields[..margin].iter().find(|field| !field.is_empty()) {
                return Err(line.error(format_args!("{} stands to the left of the table", Quoted(stray))));
            }
            for (place, (cell, &column)) in cells.iter().zip(&places).enumerate() {
                let value = match is_blank(cell) {
                    true => f64::NAN,
                    false => numbers.read(line, cell, format_args!("entry ({}, {})", row + 1, place + 1))?,
                };
                let text = if let Cow::Borrowed(text) = cell { text } else { "" };
                visit(Entry { line, row, column, value, text })?;
            }
        }
        numbers.finish(self.separator.suggests_decimal_commas())
    }
}

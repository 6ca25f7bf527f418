//! A first look at a table of numbers: its separator, its title, and whether labels frame it.

use std::borrow::Cow;

use super::labels::Labels;
use crate::Result;
use crate::formats::table;
use crate::formats::table::numbers::is_number;
use crate::formats::table::{Fields, MOST_TITLE_LINES, Separator, Splitter, counting_stem, is_comment};
use crate::formats::text::{Line, Quoted, invalid_file, lines};
use crate::words::counted;

/// So many rows hold any title, the header and some entries.
const FIRST_ROWS: usize = MOST_TITLE_LINES + 4;

/// R and pandas write a missing value in these ways.
pub fn is_blank(field: &str) -> bool {
    matches!(field, "" | "NA" | "NaN" | "nan")
}

/// The rows that are neither empty nor comments.
pub struct Rows<'a, L> {
    lines: L,
    splitter: Splitter,
    pub fields: Fields<'a>,
}

pub fn rows_of<'a>(
    text: &'a str,
    separator: Separator,
    skipped: usize,
) -> Rows<'a, impl Iterator<Item = Line<'a>>> {
    Rows { lines: lines(text).skip(skipped), splitter: Splitter::new(separator), fields: Vec::new() }
}

impl<'a, L: Iterator<Item = Line<'a>>> Rows<'a, L> {
    /// Moves on, and gives the line whose `fields` are now held.
    pub fn advance(&mut self) -> Result<Option<Line<'a>>> {
        while let Some(line) = self.lines.next() {
            if !is_comment(line.text) {
                self.splitter.split(line, &mut self.lines, &mut self.fields)?;
                if !table::is_empty(&self.fields) {
                    return Ok(Some(line));
                }
            }
        }
        Ok(None)
    }
}

/// The separator that leaves the most numbers, and the least else, after the first field of the first rows.
pub fn separator_of(text: &str) -> Separator {
    let score = |&separator: &Separator| {
        let mut splitter = Splitter::new(separator);
        let mut fields = Vec::new();
        let mut score = 0;
        for line in
            lines(text).filter(|line| !line.text.trim().is_empty() && !is_comment(line.text)).take(FIRST_ROWS)
        {
            if splitter.split(line, &mut std::iter::empty(), &mut fields).is_ok() {
                let numbers = fields.iter().filter(|field| is_number(field)).count();
                let others =
                    fields.iter().skip(1).filter(|field| !is_blank(field) && !is_number(field)).count();
                score += numbers.saturating_sub(others);
            }
        }
        score
    };
    // The last of the best wins.
    let all = [Separator::Spaces].into_iter().chain(Separator::MARKS.into_iter().rev().map(Separator::Mark));
    all.max_by_key(score).unwrap_or(Separator::Spaces)
}

/// What is kept of a row while the shape of the table is found.
pub struct Outline<'a> {
    pub line: Line<'a>,
    first: Cow<'a, str>,
    /// The number of fields, with and without the blank ones at the end.
    length: usize,
    filled: usize,
}

/// The rows of numbers, and the rows of text above them.
pub struct Survey<'a> {
    pub above: Vec<(Line<'a>, Fields<'a>)>,
    pub rows: Vec<Outline<'a>>,
    /// The first row of numbers, which may be a header.
    pub first: Fields<'a>,
    /// How many columns on the left are blank. No field here includes them.
    pub margin: usize,
    pub width: usize,
}

impl<'a> Survey<'a> {
    pub fn new(text: &'a str, separator: Separator) -> Result<Self> {
        let mut rest = rows_of(text, separator, 0);
        let mut above = Vec::new();
        while above.len() < FIRST_ROWS
            && let Some(line) = rest.advance()?
        {
            above.push((line, std::mem::take(&mut rest.fields)));
        }
        let (_, last) = above.last().ok_or_else(|| invalid_file("the file is empty"))?;
        // A header is indented by its corner, and a row of an upper triangle by its blanks.
        let widest = above.iter().map(|(_, fields)| table::filled_length(fields)).max();
        let full_rows = above.iter().filter(|(_, fields)| Some(table::filled_length(fields)) == widest);
        let margin = full_rows.fold(indent(last), |least, (_, fields)| least.min(indent(fields)));
        let start = first_data_row(&above, last, margin)?;
        above.iter_mut().for_each(|(_, fields)| drop(fields.drain(..margin.min(fields.len()))));
        let outline = |line, fields: &[Cow<'a, str>]| Outline {
            line,
            first: fields.first().cloned().unwrap_or_default(),
            length: fields.len(),
            filled: fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1),
        };
        let data = above.split_off(start);
        let mut rows: Vec<_> = data.iter().map(|(line, fields)| outline(*line, fields)).collect();
        // Past this, the table cannot be square.
        let most = rows[0].length + 2;
        while rows.len() <= most
            && let Some(line) = rest.advance()?
        {
            rows.push(outline(line, rest.fields.get(margin..).unwrap_or_default()));
        }
        let header = above
            .last()
            .map(|(_, fields)| table::filled_length(fields))
            .filter(|&filled| filled == rows[0].length);
        let width = rows.iter().map(|row| row.filled).chain(header).max().unwrap_or(0);
        let first = data.into_iter().next().map(|(_, fields)| fields).unwrap_or_default();
        Ok(Self { above, rows, first, margin, width })
    }

    pub fn first_column(&self, skipped: usize) -> Vec<Cow<'a, str>> {
        self.rows[skipped..].iter().map(|row| row.first.clone()).collect()
    }

    /// Whether the first row of numbers is a header, and whether the first column holds labels. The rules are
    /// those of `docs/formats.md`, in its order.
    pub fn layout(&self) -> Result<(bool, bool)> {
        let count = self.rows.len();
        let width = self.width;
        let is_text = |row: &Outline| !is_blank(&row.first) && !is_number(&row.first);
        let has_names = self.rows[count.min(2) - 1..].iter().all(is_text);
        let corner_is_empty = |fields: &Fields| {
            table::filled_length(fields) + 1 == width || fields.first().is_some_and(|first| !is_number(first))
        };
        let labels_agree = |fields: &Fields<'a>, skipped| {
            Labels { rows: self.first_column(skipped), columns: last_filled(fields, width - 1) }.agree()
        };
        let header = self.above.last().map(|(_, fields)| fields);
        let has_corner = |fields: &Fields<'a>| {
            table::filled_length(fields) + 1 == width
                || table::filled_length(fields) == width && (fields[0].is_empty() || labels_agree(fields, 0))
        };
        let first_counts = counting_stem(&self.first[..table::filled_length(&self.first)]) == Some("");
        let has_text_header = header.is_some_and(|fields| table::filled_length(fields) == width);
        let has_row_labels = || {
            has_names
                || header.is_some_and(has_corner)
                || count > 1 && counting_stem(&self.first_column(0)) == Some("")
        };
        let first_is_header = || {
            let is_distinct = self.first.iter().collect::<foldhash::HashSet<_>>().len() >= width;
            let has_named_corner = is_text(&self.rows[0]) && !has_names && is_distinct;
            // A blank diagonal would leave the last row short.
            let has_blank_corner = self.rows[0].first.is_empty()
                && (has_names || self.rows[1..].iter().all(|row| row.filled == width));
            corner_is_empty(&self.first)
                && (labels_agree(&self.first, 1) || has_named_corner || has_blank_corner)
        };
        match () {
            () if count + 1 == width && has_row_labels() => Ok((false, true)),
            () if count == width && count > 1 && first_is_header() => Ok((true, true)),
            () if count == width && !has_names => Ok((false, false)),
            () if count == width + 1 && first_counts && !has_names && !has_text_header => Ok((true, false)),
            () => {
                let columns = width - usize::from(has_names);
                let longest = self.rows.iter().find(|row| row.filled == width);
                if let Some((short, longest)) =
                    self.rows.iter().skip(1).find(|row| row.length < width).zip(longest)
                {
                    return Err(wrong_length(short.line, short.length, longest.line.number, width));
                }
                let rows = if count > columns + 1 { "more rows".to_owned() } else { counted(count, "row") };
                let hint = if count < columns { "; is the file cut short?" } else { "" };
                Err(self.rows[0].line.error(format_args!(
                    "from here the table has {} of numbers and {rows}, but a matrix must be square{hint}",
                    counted(columns, "column")
                )))
            }
        }
    }
}

fn indent(fields: &Fields) -> usize {
    fields.iter().take_while(|field| field.is_empty()).count()
}

/// The place of the first row of numbers among the rows `above`, which end with `last`.
fn first_data_row(above: &[(Line, Fields)], last: &Fields, margin: usize) -> Result<usize> {
    let is_data = |fields: &Fields| {
        let numbers = fields.iter().filter(|field| is_number(field)).count();
        let others =
            fields.iter().skip(margin + 1).filter(|field| !is_blank(field) && !is_number(field)).count();
        // As `Year,2024` is, or the order on a line of its own.
        let is_title = fields.len() + 1 < last.len() && !is_number(&fields[0])
            || fields.len() == 1 && last.len() > 1
            || indent(fields) < margin;
        numbers > others && !is_title
    };
    // A spreadsheet pads such a title to the full width. A header follows it, and not a row with a label.
    let is_padded_title = |place: usize| {
        let is_header = |(_, next): &(Line, Fields)| {
            !is_data(next) || next.get(margin).is_some_and(|first| first.is_empty())
        };
        let fields = &above[place].1;
        table::filled_length(fields) < fields.len()
            && fields.get(margin).is_some_and(|first| !is_blank(first) && !is_number(first))
            && above.get(place + 1).is_some_and(is_header)
    };
    let starts_data = |&place: &usize| is_data(&above[place].1) && !is_padded_title(place);
    let Some(start) = (0..above.len().min(MOST_TITLE_LINES + 1)).find(starts_data) else {
        let (line, _) = above[0];
        return Err(line.error(format_args!(
            "expected a square table of numbers or a `%%MatrixMarket` banner, found {}",
            Quoted(line.text)
        )));
    };
    // A row may have a label and few numbers. The header then holds that label.
    let is_labelled_row = |place: usize| {
        let fields = &above[place].1;
        let label = fields.get(margin).filter(|label| !label.is_empty());
        label.is_some_and(|label| {
            above[..place].iter().any(|(_, header)| header.len() > 2 && header[1..].contains(label))
        })
    };
    Ok(start - (0..start).rev().take_while(|&place| is_labelled_row(place)).count())
}

/// The last `count` fields, not counting blank ones at the end.
pub fn last_filled<'a>(fields: &Fields<'a>, count: usize) -> Fields<'a> {
    let end = table::filled_length(fields);
    fields[end.saturating_sub(count)..end].to_vec()
}

pub fn wrong_length(line: Line, found: usize, other_line: usize, width: usize) -> crate::Error {
    line.error(format_args!(
        "this row has {}, but line {other_line} has {width}; complete the row or remove it, and quote a label \
         that holds the separator",
        counted(found, "field")
    ))
}

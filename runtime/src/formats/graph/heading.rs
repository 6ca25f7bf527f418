//! What stands above the edges of a table, and the columns that follow from it.

use super::GraphOptions;
use super::attributes::Attributes;
use super::columns::{Columns, Names};
use super::header::{Candidate, Reading, starts_with_row_numbers};
use super::rows::{Row, Sample, for_each_row};
use crate::Result;
use crate::formats::table;
use crate::formats::table::numbers::is_number;
use crate::formats::table::{Fields, MOST_TITLE_LINES, Separator, Splitter, counting_stem};
use crate::formats::text::{Line, Quoted, invalid_file, lines};

pub struct Heading<'a> {
    pub title: Vec<Line<'a>>,
    /// The names of the columns. Empty if they go by place.
    pub names: Fields<'a>,
    /// The header as written, which joined files repeat. `None` if an edge could look the same.
    pub repeatable: Option<Fields<'a>>,
    pub attributes: Option<Attributes>,
    pub columns: Columns,
    /// The note on a first edge that may be a header, and so the cause of an error further down.
    pub doubt: Option<String>,
    /// The line that set the columns: the header, or else the first edge.
    pub line: Line<'a>,
    /// How many lines come before the first edge.
    pub length: usize,
}

impl<'a> Heading<'a> {
    pub fn parse(text: &'a str, separator: Separator, options: &GraphOptions) -> Result<Self> {
        let sample = Sample::new(text, separator);
        match Candidate::find(&sample, separator, options.header) {
            Some((header, reading)) => Self::with_header(text, separator, options, &header, reading),
            None if options.header == Some(true) => Err(invalid_file(
                "no row has as many fields as the edges below it, so none can be the header",
            )),
            None => Self::without_header(text, separator, options, &sample.rows),
        }
    }

    fn new(title: &[Row<'a>], line: Line<'a>, length: usize) -> Self {
        let title = title.iter().map(|row| row.line).collect();
        Self {
            title,
            names: Vec::new(),
            repeatable: None,
            attributes: None,
            doubt: None,
            columns: Columns::default(),
            line,
            length,
        }
    }

    fn with_header(
        text: &'a str,
        separator: Separator,
        options: &GraphOptions,
        header: &Candidate<'_, 'a>,
        reading: Reading,
    ) -> Result<Self> {
        let &Candidate { above, row, below, .. } = header;
        let could_be_edge = row.has_numbered_ends() && options.header.is_some();
        let repeatable = (!could_be_edge).then(|| row.fields.clone());
        let mut heading = Self { names: header.names(), repeatable, ..Self::new(above, row.line, row.end) };
        heading.read_names(text, separator, options, below)?;
        if reading == Reading::LikelyHeader {
            heading.note_reading("a header; if it is an edge, give --header no");
        }
        let is_edge = |other: &&Row| {
            other.fields.len() == row.fields.len()
                && (heading.columns.weight)
                    .map_or(other.has_numbered_ends() || other.shares_a_node_with(below), |place| {
                        other.has_number_at(place)
                    })
        };
        if let Some(edge) = above.iter().find(is_edge) {
            let header = row.line.number;
            return Err(edge
                .line
                .error(format_args!("this edge is above the header; move line {header} to the top")));
        }
        Ok(heading)
    }

    /// Sets the columns from their names, and from the keys of dictionaries if the last column holds them.
    fn read_names(
        &mut self,
        text: &'a str,
        separator: Separator,
        options: &GraphOptions,
        edges: &[Row],
    ) -> Result<()> {
        if edges.iter().any(Row::has_dictionary) && self.names.len() > 2 {
            self.names.pop();
            let mut attributes = Attributes::in_column(self.names.len());
            for_each_row(text, self.length, separator, self.repeatable.as_ref(), |line, fields| {
                attributes.gather(line, fields)
            })?;
            self.attributes = Some(attributes);
        }
        let own_count = self.names.len();
        let mut holds_numbers: Vec<_> =
            (0..own_count).map(|place| edges.iter().any(|row| row.has_number_at(place))).collect();
        for (key, has_number) in self.attributes.iter().flat_map(|attributes| &attributes.keys) {
            self.names.push(key.clone().into());
            holds_numbers.push(*has_number);
        }
        let weight = options.weight.as_deref();
        self.columns = Columns::by_name(&Names {
            line: self.line,
            names: &self.names,
            holds_numbers: &holds_numbers,
            own_count,
            weight,
        })?;
        Ok(())
    }

    fn without_header(
        text: &'a str,
        separator: Separator,
        options: &GraphOptions,
        rows: &[Row<'a>],
    ) -> Result<Self> {
        let is_title = |&place: &usize| rows[place].is_title_of(&rows[place + 1..]);
        let (title, edges) =
            rows.split_at((0..rows.len().min(MOST_TITLE_LINES)).take_while(is_title).count());
        let first = edges.first().ok_or_else(|| invalid_file("the file holds no edges"))?;
        let line = first.line;
        let mut fields = Vec::new();
        let mut heading = Self::new(title, line, line.number - 1);
        if edges.iter().any(Row::has_dictionary) {
            heading.names = ["source", "target", "attributes"].map(Into::into).into();
            heading.read_names(text, separator, options, edges)?;
            return Ok(heading);
        }
        if options.weight.is_some() {
            return Err(line.error("--weight names a column, but the table has no header; if this line is one, give --header yes"));
        }
        Splitter::new(separator).split(line, &mut lines(text).skip(line.number), &mut fields)?;
        let width = table::filled_length(&fields);
        let ends_in_names = || edges.iter().all(|row| row.fields.len() == 3 && !is_number(&row.fields[2]));
        let has_row_numbers = (width == 4 || ends_in_names()) && starts_with_row_numbers(edges, false);
        heading.columns = Columns::by_place(line, width, has_row_numbers.into())?;
        let is_unweighted = heading.columns.weight.is_none();
        if is_unweighted && fields.len() > width {
            heading.columns.notes.push("gave every edge the weight 1: the third column is blank".to_owned());
        }
        // An edge list that starts with `0 1` is too usual to doubt.
        let is_csv = separator != Separator::Spaces;
        let is_like_pandas =
            first.fields[0] == "0" && counting_stem(&first.fields).is_some() && (is_csv || !is_unweighted);
        let is_like_names = is_csv && title.is_empty() && is_unweighted && !first.has_numbered_ends();
        let is_apart = first.has_numbered_ends()
            && edges.len() > 1
            && !edges[1..].iter().any(|row| row.has_number_at(0) || row.has_number_at(1));
        if has_row_numbers {
            heading.columns.notes.push("read the first column as the numbers of the rows".to_owned());
        } else if options.header.is_none() && (is_like_pandas || is_like_names || is_apart) {
            heading.note_reading("an edge; if it is a header, give --header yes");
            heading.doubt = heading.columns.notes.last().filter(|_| is_like_pandas).cloned();
        }
        Ok(heading)
    }

    fn note_reading(&mut self, reading: &str) {
        self.columns.notes.push(format!(
            "read line {}, {}, as {reading}",
            self.line.number,
            Quoted(self.line.text)
        ));
    }
}

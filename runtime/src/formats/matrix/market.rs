//! The entries of a square real matrix in Matrix Market format, diagonal included.

use super::Entry;
use crate::formats::table::MOST_TITLE_LINES;
use crate::formats::text::{Line, Quoted, invalid_file, lines, parse_count, parse_number, words};
use crate::{Error, ErrorKind, Result};

/// What a file says before its entries.
#[derive(Clone, Copy)]
pub struct Header<'a> {
    /// The line that gives the sizes.
    pub line: Line<'a>,
    pub order: usize,
    /// How many entries follow.
    pub entries: usize,
    /// Every entry is listed, by columns and with no indices.
    pub is_array: bool,
    /// Entries have no values, and stand for ones.
    pub is_pattern: bool,
    /// An entry off the diagonal stands for both triangles.
    pub is_symmetric: bool,
}

/// Whether a banner is among the first lines.
pub fn has_banner(text: &str) -> bool {
    lines(text)
        .filter(|line| !line.text.trim().is_empty())
        .take(MOST_TITLE_LINES)
        .any(|line| is_banner(line.text))
}

fn is_banner(line: &str) -> bool {
    line.trim_start().strip_prefix('%').is_some_and(|rest| {
        words(rest.trim_start_matches('%'))
            .next()
            .is_some_and(|word| word.eq_ignore_ascii_case("MatrixMarket"))
    })
}

fn is_data(line: &Line) -> bool {
    words(line.text).next().is_some_and(|word| !word.starts_with('%'))
}

impl<'a> Header<'a> {
    /// Allocates nothing, so that the caller can refuse the sizes.
    pub fn parse(text: &'a str) -> Result<Self> {
        let mut rest = lines(text).skip_while(|line| line.text.trim().is_empty());
        let banner = rest.next().ok_or_else(|| invalid_file("the file is empty"))?;
        let (is_array, is_pattern, is_symmetric) = parse_banner(banner)?;
        let line =
            rest.find(is_data).ok_or_else(|| banner.error("the file is cut short: no sizes follow"))?;
        let sizes: Option<Vec<_>> = words(line.text).take(4).map(parse_count).collect();
        let (order, columns, entries) = match (sizes.as_deref(), is_array) {
            (Some(&[rows, columns, entries]), false) => (rows, columns, entries),
            (Some(&[rows, columns]), true) if is_symmetric => {
                (rows, columns, rows.saturating_mul(rows.saturating_add(1)) / 2)
            }
            (Some(&[rows, columns]), true) => (rows, columns, rows.saturating_mul(columns)),
            _ => {
                let expected = if is_array { "rows columns" } else { "rows columns entries" };
                return Err(line.error(format_args!("expected `{expected}`, found {}", Quoted(line.text))));
            }
        };
        if order != columns {
            return Err(unsupported(line, format!("the matrix is {order} by {columns}, but must be square")));
        }
        Ok(Self { line, order, entries, is_array, is_pattern, is_symmetric })
    }

    /// Hands each entry of `text` to `visit`, and checks their number.
    pub fn for_each_entry(self, text: &'a str, mut visit: impl FnMut(Entry<'a>) -> Result<()>) -> Result<()> {
        let (mut count, mut row, mut column) = (0, 0, 0);
        let mut last = self.line;
        for line in lines(text).skip(self.line.number).filter(is_data) {
            if count == self.entries {
                return Err(line.error(format_args!(
                    "this entry is past the {count} that line {} promises; correct that line",
                    self.line.number
                )));
            }
            visit(self.parse_entry(line, (row, column))?)?;
            (count, row, last) = (count + 1, row + 1, line);
            if row == self.order {
                column += 1;
                row = if self.is_symmetric { column } else { 0 };
            }
        }
        if count < self.entries {
            return Err(last.error(format_args!(
                "the file is cut short: it ends after {count} of the {} entries that line {} promises; \
                 get the whole file, or correct that line",
                self.entries, self.line.number
            )));
        }
        Ok(())
    }

    fn parse_entry(self, line: Line<'a>, place_in_array: (usize, usize)) -> Result<Entry<'a>> {
        let index = |field| match parse_count(field) {
            Some(index) if (1..=self.order).contains(&index) => Ok(index - 1),
            _ => Err(line.error(format_args!("{} is not an index from 1 to {}", Quoted(field), self.order))),
        };
        let number = |field| {
            let value = parse_number(field).filter(|value| value.is_finite());
            value.ok_or_else(|| {
                line.error(format_args!("{} is not a finite number such as 2.5", Quoted(field)))
            })
        };
        let mut fields = words(line.text).take_while(|word| !word.starts_with('%'));
        let ((row, column), text) = match (std::array::from_fn::<_, 4, _>(|_| fields.next()), self.shape()) {
            ([Some(value), None, ..], VALUE) => (place_in_array, value),
            ([Some(row), Some(column), None, _], PLACE) => ((index(row)?, index(column)?), "1"),
            ([Some(row), Some(column), Some(value), None], PLACE_AND_VALUE) => {
                ((index(row)?, index(column)?), value)
            }
            (_, shape) => {
                let found = Quoted(line.text);
                return Err(line.error(format_args!("the banner calls for `{shape}`, but here is {found}")));
            }
        };
        Ok(Entry { line, row, column, value: number(text)?, text })
    }

    fn shape(self) -> &'static str {
        match (self.is_array, self.is_pattern) {
            (true, _) => VALUE,
            (false, true) => PLACE,
            (false, false) => PLACE_AND_VALUE,
        }
    }
}

const VALUE: &str = "value";
const PLACE: &str = "row column";
const PLACE_AND_VALUE: &str = "row column value";

/// Whether the matrix is an array, a pattern, and symmetric.
fn parse_banner(line: Line) -> Result<(bool, bool, bool)> {
    let lowercase = line.text.to_ascii_lowercase();
    let fields: Vec<_> =
        words(&lowercase).skip_while(|word| !word.ends_with("matrixmarket")).take(6).collect();
    match fields[..] {
        [_, _, _, "complex", _] | [_, _, _, _, "hermitian"] => {
            Err(unsupported(line, "the matrix is complex; save its real part or its magnitudes".into()))
        }
        [.., "skew-symmetric"] => {
            Err(unsupported(line, "the matrix is skew-symmetric, but must be symmetric".into()))
        }
        [
            _,
            "matrix",
            layout @ ("coordinate" | "array"),
            values @ ("real" | "double" | "integer" | "pattern"),
            symmetry @ ("general" | "symmetric"),
        ] if (layout, values) != ("array", "pattern") => {
            Ok((layout == "array", values == "pattern", symmetry == "symmetric"))
        }
        _ => Err(line.error(
            "expected a banner such as `%%MatrixMarket matrix coordinate real symmetric`: coordinate or \
             array; real, integer or (for coordinate) pattern; symmetric or general",
        )),
    }
}

fn unsupported(line: Line, cause: String) -> Error {
    line.locate(Error::new(ErrorKind::Unsupported, cause))
}

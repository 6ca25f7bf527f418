//! Numbers as people write them. A file has one decimal mark, and it is never guessed.

use std::fmt::Display;

use crate::Result;
use crate::formats::text::{Line, Quoted, parse_number};

/// How a file uses a point, or a comma, in its numbers.
struct MarkUse<'a> {
    line: Line<'a>,
    first: String,
    /// Some number cannot be read with the mark as a thousands separator.
    is_decimal: bool,
}

#[derive(Default)]
pub struct Numbers<'a> {
    point: Option<MarkUse<'a>>,
    comma: Option<MarkUse<'a>>,
}

impl<'a> Numbers<'a> {
    /// Reads `field`, which holds `what`, such as "the weight".
    pub fn read(&mut self, line: Line<'a>, field: &str, what: impl Display) -> Result<f64> {
        let Some(value) = lenient_number(field).filter(|value| value.is_finite()) else {
            return Err(line.error(format_args!(
                "{what} is {}; write a finite number such as 1234.5, with no unit or thousands separator",
                if field.is_empty() { "blank".to_owned() } else { Quoted(field).to_string() }
            )));
        };
        if let Some(place) = field.bytes().position(|byte| byte == b'.' || byte == b',') {
            let mark = if field.as_bytes()[place] == b'.' { &mut self.point } else { &mut self.comma };
            let mark =
                mark.get_or_insert_with(|| MarkUse { line, first: field.to_owned(), is_decimal: false });
            mark.is_decimal = mark.is_decimal || !may_be_thousands(&field[..place], &field[place + 1..]);
        }
        Ok(value)
    }

    /// Refuses numbers that could be read in two ways.
    pub fn finish(self, has_semicolons: bool) -> Result<()> {
        let doubtful = match (self.point, self.comma) {
            (Some(point), Some(comma)) => {
                return Err(comma.line.error(format_args!(
                    "{} has a comma, but {} on line {} has a point; use one decimal mark, and no thousands \
                     separators",
                    Quoted(&comma.first),
                    Quoted(&point.first),
                    point.line.number
                )));
            }
            (Some(point), None) if has_semicolons && !point.is_decimal => point,
            (None, Some(comma)) if !has_semicolons && !comma.is_decimal => comma,
            _ => return Ok(()),
        };
        let number = &doubtful.first;
        let whole = doubtful.first.replace(['.', ','], "");
        Err(doubtful.line.error(format_args!(
            "`{number}` is ambiguous: if it means {whole}, remove the thousands separators; if it is a \
             decimal, write `{number}0`"
        )))
    }
}

fn may_be_thousands(before: &str, after: &str) -> bool {
    let before = before.trim_start_matches(['+', '-', '\u{2212}']);
    (1..=3).contains(&before.len())
        && !before.starts_with('0')
        && after.len() == 3
        && after.bytes().all(|byte| byte.is_ascii_digit())
}

/// Also takes a decimal comma, and the minus sign of word processors.
fn lenient_number(field: &str) -> Option<f64> {
    parse_number(field).or_else(|| {
        let mut buffer = [0; 128];
        let unsigned = field.strip_prefix('\u{2212}').filter(|rest| !rest.starts_with(['+', '-']));
        let digits = unsigned.unwrap_or(field);
        let copy = buffer.get_mut(..digits.len())?;
        for (place, byte) in copy.iter_mut().zip(digits.bytes()) {
            *place = if byte == b',' { b'.' } else { byte };
        }
        let value = parse_number(std::str::from_utf8(copy).ok()?)?;
        Some(if unsigned.is_some() { -value } else { value })
    })
}

/// Whether `field` is a number in digits, unlike the words `inf` and `Nan`.
pub fn is_number(field: &str) -> bool {
    field.bytes().any(|byte| byte.is_ascii_digit()) && lenient_number(field).is_some()
}

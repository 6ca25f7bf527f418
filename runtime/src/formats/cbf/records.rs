//! The lines of a CBF file that hold something, and the numbers on them.

use crate::Result;
use crate::formats::text;
use crate::formats::text::{Line, Quoted};

/// The trimmed lines, without comments and blank ones.
pub(super) fn records(text: &str) -> impl Iterator<Item = Line<'_>> {
    text::lines(text)
        .map(|line| Line {
            text: line.text.split_once('#').map_or(line.text, |parts| parts.0).trim(),
            ..line
        })
        .filter(|line| !line.text.is_empty())
}

/// The lines that follow a keyword.
pub(super) struct Section<'a, 'r> {
    pub keyword: Line<'a>,
    pub rest: &'r mut dyn Iterator<Item = Line<'a>>,
}

impl<'a> Section<'a, '_> {
    /// The next line, and its `count` fields at the start of the array.
    pub fn fields(&mut self, count: usize) -> Result<(Line<'a>, [&'a str; 5])> {
        let name = self.keyword.text;
        let Some(line) = self.rest.next() else {
            return Err(self
                .keyword
                .error(format_args!("the file is cut short: it ends inside this {name} section")));
        };
        if super::read::is_keyword(line.text) {
            return Err(line.error(format_args!(
                "{} comes too early: the {name} section on line {} has fewer lines than it promises",
                line.text, self.keyword.number
            )));
        }
        let mut fields = [""; 5];
        let mut found = 0;
        for word in text::words(line.text) {
            if let Some(field) = fields.get_mut(found) {
                *field = word;
            }
            found += 1;
        }
        if found != count {
            let text = Quoted(line.text);
            let plural = if count == 1 { "" } else { "s" };
            return Err(
                line.error(format_args!("{name} needs {count} field{plural} here, but {text} has {found}"))
            );
        }
        Ok((line, fields))
    }

    /// The next line, which is one count.
    pub fn count(&mut self) -> Result<(Line<'a>, usize)> {
        let (line, [field, ..]) = self.fields(1)?;
        Ok((line, count(line, field)?))
    }
}

pub(super) fn count(line: Line<'_>, field: &str) -> Result<usize> {
    text::parse_count(field)
        .ok_or_else(|| line.error(format_args!("{} is not a whole number from 0 up", Quoted(field))))
}

/// A position among `length` things of the kind `what`.
pub(super) fn index(line: Line<'_>, field: &str, length: usize, what: &str) -> Result<usize> {
    match count(line, field)? {
        index if index < length => Ok(index),
        _ => Err(line.error(format_args!(
            "there is no {what} {}: the file has declared {length}, counted from 0",
            Quoted(field)
        ))),
    }
}

/// A number times `weight`.
pub(super) fn weighted_value(line: Line<'_>, field: &str, weight: f64) -> Result<f64> {
    match text::parse_number(field) {
        Some(value) if (value * weight).is_finite() => Ok(value * weight),
        Some(value) if value.is_finite() => {
            Err(line.error(format_args!("the value {} is too large", Quoted(field))))
        }
        _ => Err(line.error(format_args!("{} is not a finite number", Quoted(field)))),
    }
}

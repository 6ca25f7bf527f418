//! Divides a row into its fields.

use std::borrow::Cow;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use super::python;
use crate::Result;
use crate::formats::text::Line;

/// The fields of a row, trimmed. Only one with an escaped quote or a line break is copied from the text.
pub type Fields<'a> = Vec<Cow<'a, str>>;

#[derive(Clone, Copy, PartialEq)]
pub enum Separator {
    Spaces,
    Mark(u8),
}

impl Separator {
    /// Commas come last, because the others leave them free for names and decimals.
    pub const MARKS: [u8; 4] = *b"\t;|,";

    /// Semicolons between fields are the sign of a country that writes decimal commas.
    pub fn suggests_decimal_commas(self) -> bool {
        self == Self::Mark(b';')
    }
}

pub struct Splitter {
    pub separator: Separator,
    /// Built for the first quoted field, since that takes longer than to read a small file.
    quoted: Option<Reader>,
    unquoted: Vec<u8>,
}

impl Splitter {
    pub fn new(separator: Separator) -> Self {
        Self { separator, quoted: None, unquoted: Vec::new() }
    }

    /// Replaces `fields` by those of the row that starts on `line`. A quoted field may run on into `more`.
    /// A Python tuple or dictionary is one field.
    pub fn split<'a>(
        &mut self,
        line: Line<'a>,
        more: &mut impl Iterator<Item = Line<'a>>,
        fields: &mut Fields<'a>,
    ) -> Result<()> {
        fields.clear();
        match self.separator {
            Separator::Spaces => split_at_spaces(line, fields),
            Separator::Mark(mark) => self.split_at_mark(line, more, mark, fields),
        }
    }

    fn split_at_mark<'a>(
        &mut self,
        line: Line<'a>,
        more: &mut impl Iterator<Item = Line<'a>>,
        mark: u8,
        fields: &mut Fields<'a>,
    ) -> Result<()> {
        // A row of a Markdown table has a bar at each end.
        let framed = line.text.trim().strip_prefix('|').and_then(|row| row.strip_suffix('|'));
        let framed = framed.filter(|row| mark == b'|' && row.starts_with([' ', ':', '-']));
        let mut rest = framed.or(Some(line.text));
        let mut literals = python::Literals::default();
        while let Some(text) = rest {
            let text =
                text.trim_start_matches(|letter: char| letter != mark as char && letter.is_whitespace());
            let field;
            (field, rest) = if text.starts_with('"') {
                self.unquote(line, text, more, mark)?
            } else {
                let ends_field = |after: &str| {
                    after.trim_start_matches(' ').bytes().next().is_none_or(|next| next == mark)
                };
                let literal = literals.length(text, ends_field);
                let end = text[literal..]
                    .bytes()
                    .position(|byte| byte == mark)
                    .map_or(text.len(), |end| literal + end);
                (text[..end].trim().into(), text.get(end + 1..))
            };
            fields.push(field);
        }
        Ok(())
    }

    /// The quoted field that `text` starts with, and the rest of its row if there is any.
    fn unquote<'a>(
        &mut self,
        line: Line,
        mut text: &'a str,
        more: &mut impl Iterator<Item = Line<'a>>,
        mark: u8,
    ) -> Result<(Cow<'a, str>, Option<&'a str>)> {
        let reader = self.quoted.get_or_insert_with(|| ReaderBuilder::new().delimiter(mark).build());
        reader.reset();
        let first = text;
        let mut length = 0;
        let buffer = &mut self.unquoted;
        let (raw, rest) = loop {
            if buffer.len() < length + text.len() + 2 {
                buffer.resize(length + text.len() + 2, 0);
            }
            let mut feed = |input: &str| {
                let (result, read, written) = reader.read_field(input.as_bytes(), &mut buffer[length..]);
                length += written;
                matches!(result, ReadFieldResult::Field { .. }).then_some(read)
            };
            // To the reader, empty input is the end of the file.
            if !text.is_empty()
                && let Some(read) = feed(text)
            {
                break (&text[..read - 1], Some(&text[read..]));
            }
            if feed("\n").is_some() {
                break (text, None);
            }
            text = more
                .next()
                .ok_or_else(|| line.error("a quote is never closed; close it, or get the whole file"))?
                .text;
        };
        // The reader lets anything follow a closing quote.
        let field = String::from_utf8_lossy(&buffer[..length]);
        let inside = raw.trim_end().strip_suffix('"').map(|inside| match std::ptr::eq(first, text) {
            true => inside.get(1..).unwrap_or_default(),
            false => inside,
        });
        match inside.filter(|inside| inside.split("\"\"").all(|part| !part.contains('"'))) {
            Some(inside) if inside.trim() == field.trim() => Ok((inside.trim().into(), rest)),
            Some(_) => Ok((field.trim().to_owned().into(), rest)),
            None => Err(line.error("text follows a closing quote; write a quote inside a name as \"\"")),
        }
    }
}

/// A name with spaces is in double quotes.
fn split_at_spaces<'a>(line: Line<'a>, fields: &mut Fields<'a>) -> Result<()> {
    let mut rest = line.text.trim();
    let mut literals = python::Literals::default();
    // Before the third field, `#` is part of a name.
    while !rest.is_empty() && (fields.len() < 2 || !rest.starts_with('#')) {
        let (field, after) = match rest.strip_prefix('"') {
            Some(inside) => inside.split_once('"').ok_or_else(|| line.error("a quote is never closed"))?,
            None => match literals.length(rest, |after| after.chars().next().is_none_or(char::is_whitespace))
            {
                0 => rest.split_once(char::is_whitespace).unwrap_or((rest, "")),
                length => rest.split_at(length),
            },
        };
        fields.push(Cow::Borrowed(field.trim()));
        rest = after.trim_start();
    }
    Ok(())
}

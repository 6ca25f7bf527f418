//! Lines of an SDPA file, and the fields on them.

use crate::formats::text::{Line, Quoted, lines, parse_integer, parse_number};
use crate::{Error, ErrorKind, Result};

const COMMENT_MARKS: [char; 2] = ['*', '"'];

fn is_separator(character: char) -> bool {
    character.is_whitespace() || matches!(character, ',' | '{' | '}' | '(' | ')' | '=')
}

/// The fields of a line, up to any comment.
pub(super) fn fields(line: Line<'_>) -> impl Iterator<Item = &str> {
    line.text
        .split(is_separator)
        .filter(|field| !field.is_empty())
        .take_while(|field| !field.starts_with(COMMENT_MARKS))
}

/// The text of a line that is blank or a comment.
pub(super) fn as_remark(line: Line<'_>) -> Option<&str> {
    Some(line.text.trim_start_matches(is_separator))
        .filter(|content| content.is_empty() || content.starts_with(COMMENT_MARKS))
}

/// The lines that are neither blank nor comments.
pub(super) fn data_lines(text: &str) -> impl Iterator<Item = Result<Line<'_>>> + Clone {
    let mut is_past_title = false;
    lines(text).filter_map(move |line| {
        let Some(remark) = as_remark(line) else {
            is_past_title = true;
            return Some(Ok(line));
        };
        let message = "the *RANK1 section declares blocks of rank one, which are not supported; remove \
            it to solve the relaxation";
        section_body(remark, "RANK1", is_past_title)
            .map(|_| Err(line.locate(Error::new(ErrorKind::Unsupported, message))))
    })
}

/// What follows the name, if a comment opens this section. Such a comment changes the problem.
pub(super) fn section_body<'a>(remark: &'a str, name: &str, is_past_title: bool) -> Option<&'a str> {
    let words =
        remark.strip_prefix('*')?.trim_matches(|character| character == '*' || is_separator(character));
    if [Some(words), words.strip_suffix(['S', 's'])]
        .into_iter()
        .flatten()
        .any(|word| word.eq_ignore_ascii_case(name))
    {
        return Some("");
    }
    // A title may well start with the word "INTEGER".
    words.strip_prefix(name).map(|rest| rest.strip_prefix('S').unwrap_or(rest)).filter(|_| is_past_title)
}

pub(super) fn integer(line: Line<'_>, field: &str, what: &str) -> Result<i64> {
    parse_integer(field)
        .ok_or_else(|| line.error(format_args!("{what} must be a whole number, not {}", Quoted(field))))
}

pub(super) fn finite_number(line: Line<'_>, field: &str, what: &str) -> Result<f64> {
    parse_number(field)
        .filter(|number| number.is_finite())
        .ok_or_else(|| line.error(format_args!("{what} must be a finite number, not {}", Quoted(field))))
}

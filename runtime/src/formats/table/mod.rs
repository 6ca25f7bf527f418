//! Text in rows and fields, as edge lists and matrices have it.

pub mod numbers;
pub mod python;
mod split;

pub use self::split::{Fields, Separator, Splitter};

pub const MOST_TITLE_LINES: usize = 20;
/// How many rows are looked at to tell what a file is.
pub const SAMPLE_ROWS: usize = 60;

/// The fence that comes with a block copied from Markdown counts as one.
pub fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with(['#', '%']) || line.starts_with("//") || line.starts_with("```")
}

/// The text of a comment, which may be a header.
pub fn uncommented(line: &str) -> &str {
    line.trim_start().trim_start_matches(['#', '%', '/'])
}

/// Whether a row holds nothing. The rule under the header of a Markdown table counts as empty.
pub fn is_empty(fields: &Fields) -> bool {
    let is_rule = |field: &str| field.contains("--") && field.bytes().all(|byte| b"-:".contains(&byte));
    fields.iter().all(|field| field.is_empty() || is_rule(field))
}

/// The number of fields, without blank ones at the end.
pub fn filled_length(fields: &Fields) -> usize {
    fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1)
}

/// The first words of a line, up to any comment.
pub fn leading_words<const N: usize>(line: &str) -> [Option<&str>; N] {
    let mut words = line.split_whitespace().take_while(|word| !word.starts_with('#')).fuse();
    std::array::from_fn(|_| words.next())
}

/// A name such as `V1` or `col_0`, as its stem and its number.
pub fn stem_and_number(name: &str) -> Option<(&str, usize)> {
    let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
    Some((stem, name[stem.len()..].parse().ok()?))
}

/// The stem of names that count up from 0 or 1, as tools make them: `V1, V2, V3` or `0, 1, 2`.
pub fn counting_stem<S: AsRef<str>>(names: &[S]) -> Option<&str> {
    let (stem, first) = stem_and_number(names.first()?.as_ref()).filter(|&(_, first)| first <= 1)?;
    let is_next = |(name, number): (&S, usize)| stem_and_number(name.as_ref()) == Some((stem, number));
    names.iter().zip(first..).all(is_next).then_some(stem)
}

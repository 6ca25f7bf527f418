//! Which separator divides the fields of a table of edges.

use super::header::has_header;
use crate::formats::table::numbers::is_number;
use crate::formats::table::{SAMPLE_ROWS, Separator, is_comment, python};
use crate::formats::text::{lines, words};

/// The mark of a file that is known to be CSV.
pub fn csv_mark(text: &str) -> u8 {
    mark_of(text, &sample(text)).unwrap_or(b',')
}

pub fn is_csv(text: &str) -> bool {
    let sample = sample(text);
    mark_of(text, &sample).is_some_and(|mark| {
        has_header(text, Separator::Mark(mark)) && (mark != b'\t' || !is_aligned_with_tabs(&sample))
            || !sample.iter().all(|line| reads_well_with_spaces(line, mark))
                && !has_header(text, Separator::Spaces)
    })
}

fn sample(text: &str) -> Vec<String> {
    let data = lines(text).map(|line| line.text).filter(|line| !line.trim().is_empty() && !is_comment(line));
    data.take(SAMPLE_ROWS).map(python::masked).collect()
}

/// The mark that divides a header, or else half of the lines.
fn mark_of(text: &str, sample: &[String]) -> Option<u8> {
    let divides_half = |&mark: &u8| {
        let is_divided =
            |line: &&String| line.trim().split('"').step_by(2).any(|part| part.contains(mark as char));
        2 * sample.iter().filter(is_divided).count() >= sample.len().max(1)
    };
    let with_header = Separator::MARKS.into_iter().find(|&mark| has_header(text, Separator::Mark(mark)));
    with_header.or_else(|| Separator::MARKS.into_iter().find(divides_half))
}

/// Tabs that only stand for spaces: no name holds a space, no cell is blank, and yet rows differ.
fn is_aligned_with_tabs(sample: &[String]) -> bool {
    let widths: Vec<_> =
        sample.iter().map(|line| (words(line).count(), line.matches('\t').count())).collect();
    widths.windows(2).all(|pair| pair[0].0 == pair[1].0)
        && widths.windows(2).any(|pair| pair[0].1 != pair[1].1)
}

fn reads_well_with_spaces(line: &str, mark: u8) -> bool {
    match mark {
        b'\t' if !line.contains('\t') => true,
        b'\t' => line.split('\t').all(|field| words(field).count() < 2 || words(field).all(is_number)),
        // As in `1 2 0,5`.
        b',' => {
            words(line).enumerate().all(|(place, word)| !word.contains(',') || place > 1 && is_number(word))
        }
        _ => false,
    }
}

//! SDPA's dense form: every number of `F_0` to `F_m`, block by block and row by row. A diagonal block is a list.

use super::Block;
use super::entry::Entry;
use super::fields::{fields, finite_number};
use crate::Result;
use crate::formats::text::{Line, invalid_file};

/// The number of fields in an entry of the sparse form.
const SPARSE_FIELDS: usize = 5;

fn number_count(variable_count: usize, blocks: &[(Block, usize)]) -> usize {
    let size =
        |(block, _): &(Block, usize)| if block.is_diagonal { block.order } else { block.order * block.order };
    blocks.iter().map(size).sum::<usize>().saturating_mul(variable_count + 1)
}

/// Whether `lines` that are not sparse entries are dense matrices, or else a damaged sparse file.
pub(super) fn is_dense<'a>(
    lines: impl Iterator<Item = Result<Line<'a>>>,
    variable_count: usize,
    blocks: &[(Block, usize)],
) -> bool {
    let mut lines = lines.flatten().peekable();
    let has_braces = lines.peek().is_some_and(|line| line.text.contains(['{', '}']));
    let (mut count, mut line_count, mut sparse_count) = (0, 0, 0);
    for length in lines.map(|line| fields(line).count()) {
        (count, line_count) = (count + length, line_count + 1);
        sparse_count += usize::from(length == SPARSE_FIELDS);
    }
    let could_be_sparse = sparse_count > 0 && blocks.iter().all(|(block, _)| block.order != SPARSE_FIELDS)
        || line_count == 1 && count < SPARSE_FIELDS;
    has_braces && 2 * sparse_count < line_count
        || count == number_count(variable_count, blocks) && (has_braces || !could_be_sparse)
}

pub(super) fn read<'a>(
    lines: impl Iterator<Item = Result<Line<'a>>>,
    variable_count: usize,
    blocks: &[(Block, usize)],
) -> Result<Vec<Entry>> {
    let lines = lines.collect::<Result<Vec<_>>>()?;
    let mut numbers = lines.iter().flat_map(|&line| fields(line).map(move |field| (line, field)));
    let expected = number_count(variable_count, blocks);
    let (mut entries, mut values) = (Vec::new(), Vec::new());
    for matrix in 0..=variable_count {
        for (number, &placed @ (Block { order, is_diagonal }, _)) in blocks.iter().enumerate() {
            values.clear();
            for place in 0..if is_diagonal { order } else { order * order } {
                let (line, field) = numbers.next().ok_or_else(|| {
                    invalid_file(format!(
                        "line {}: the file is cut short: the dense form needs {expected} numbers, and ends in block {} of matrix {matrix}",
                        lines.last().map_or(0, |line| line.number),
                        number + 1
                    ))
                })?;
                let value = finite_number(line, field, "an entry of a dense matrix")?;
                let (i, j) = if is_diagonal { (place, place) } else { (place / order, place % order) };
                values.push(value);
                if i > j && value != values[j * order + i] {
                    return Err(line.error(format_args!(
                        "block {} of dense matrix {matrix} is not symmetric: entry {:?} is {value}, but its mirror image is {}",
                        number + 1,
                        (i + 1, j + 1),
                        values[j * order + i]
                    )));
                }
                if i <= j && value != 0.0 {
                    entries.push(Entry::new(line, matrix, placed, (i, j), value)?);
                }
            }
        }
    }
    match numbers.next() {
        Some((line, _)) => Err(line.error(format_args!(
            "the dense form needs {expected} numbers after the objective, but more follow"
        ))),
        None => Ok(entries),
    }
}

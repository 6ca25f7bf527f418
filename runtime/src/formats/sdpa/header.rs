//! The four items that open an SDPA file: two counts, the block sizes and the objective.

use robust_sdp_conic::cones::Cone;

use super::Block;
use super::fields::{fields, finite_number, integer};
use crate::Result;
use crate::formats::text::{Line, Quoted, invalid_file, parse_number};
use crate::limits::{MAX_ENTRIES, MAX_ORDER, ensure_memory, ensure_within};

/// Blocks of up to this total order are cheap, so they are accepted however short the file is.
const SMALL_ORDER: usize = 1024;

/// A row's start and offset, in the conic program and in the model made from it.
const BYTES_PER_ROW: f64 = 32.0;

pub(super) struct Header {
    pub blocks: Vec<Block>,
    pub objective: Vec<f64>,
}

impl Block {
    pub fn cone(self) -> Cone {
        if self.is_diagonal || self.order == 1 { Cone::Nonneg(self.order) } else { Cone::Psd(self.order) }
    }
}

/// Reads the header of a file of `length` bytes, and leaves `lines` at the first entry.
pub(super) fn read<'a>(lines: &mut impl Iterator<Item = Result<Line<'a>>>, length: usize) -> Result<Header> {
    let variable_count = read_count(lines, "the number of variables", length)?;
    let block_count = read_count(lines, "the number of blocks", length)?;
    let blocks = read_blocks(lines, block_count, length)?;
    let objective = read_list(lines, variable_count, "the objective", |line, field| {
        finite_number(line, field, "an objective coefficient")
    })?;
    Ok(Header { blocks, objective })
}

fn read_count<'a>(
    lines: &mut impl Iterator<Item = Result<Line<'a>>>,
    what: &str,
    length: usize,
) -> Result<usize> {
    let counts = read_list(lines, 1, what, |line, field| {
        let count = integer(line, field, what)?;
        if count < 1 {
            return Err(line.error(format_args!("{what} must be at least 1, not {count}")));
        }
        let count = usize::try_from(count).unwrap_or(usize::MAX);
        ensure_within(count, MAX_ENTRIES, what).map_err(|error| line.locate(error))?;
        // Each has a number of its own in the header: a digit and a separator at least.
        if count > length / 2 {
            return Err(line.error(format_args!(
                "{what} is {count}, more than {length} bytes can hold; is the file cut short?"
            )));
        }
        Ok(count)
    })?;
    Ok(counts[0])
}

fn read_blocks<'a>(
    lines: &mut impl Iterator<Item = Result<Line<'a>>>,
    count: usize,
    length: usize,
) -> Result<Vec<Block>> {
    let (mut total_order, mut rows) = (0_usize, 0_usize);
    let blocks = read_list(lines, count, "the list of block sizes", |line, field| {
        let size = integer(line, field, "a block size")?;
        if size == 0 {
            return Err(line.error("a block size must not be 0"));
        }
        let block = Block {
            order: usize::try_from(size.unsigned_abs()).unwrap_or(usize::MAX),
            is_diagonal: size < 0,
        };
        if !block.is_diagonal {
            ensure_within(block.order, MAX_ORDER, "the order of a block")
                .map_err(|error| line.locate(error))?;
        }
        rows = rows.saturating_add(block.cone().dimension());
        ensure_within(rows, MAX_ENTRIES, "the number of entries in the blocks")
            .map_err(|error| line.locate(error))?;
        total_order += block.order;
        if total_order > length.max(SMALL_ORDER) {
            let cause = format!(
                "the blocks have {total_order} rows, more than {length} bytes can fill; is the file cut \
                 short?"
            );
            return Err(line.error(cause));
        }
        Ok(block)
    })?;
    ensure_memory(rows as f64 * BYTES_PER_ROW, || format!("a problem with {rows} entries in its blocks"))?;
    Ok(blocks)
}

/// Reads `count` numbers that start on a new line and may run over several. Text after the last,
/// as in `2 =mdim`, is a remark; one more number is a fault.
fn read_list<'a, T>(
    lines: &mut impl Iterator<Item = Result<Line<'a>>>,
    count: usize,
    what: &str,
    mut parse: impl FnMut(Line<'a>, &'a str) -> Result<T>,
) -> Result<Vec<T>> {
    let mut items = Vec::new();
    let mut first_line = None;
    while items.len() < count {
        let Some(line) = lines.next().transpose()? else {
            return Err(match first_line {
                None => invalid_file(format!("the file is empty or cut short: it ends before {what}")),
                Some(first) => Line::error(
                    first,
                    format_args!("the file is cut short: {what} has {} of its {count} numbers", items.len()),
                ),
            });
        };
        let first = *first_line.get_or_insert(line);
        let earlier = items.len();
        let mut rest = fields(line);
        for field in rest.by_ref().take(count - earlier) {
            items.push(parse(line, field)?);
        }
        if let Some(extra) = rest.next().filter(|field| parse_number(field).is_some()) {
            let expected = if count == 1 { "one number".to_owned() } else { format!("{count} numbers") };
            return Err(first.error(match earlier {
                0 => format!("{what} should be {expected}, but {} follows", Quoted(extra)),
                _ => format!(
                    "{what} should be {expected}, but has {earlier} before line {} and too many with it",
                    line.number
                ),
            }));
        }
    }
    Ok(items)
}

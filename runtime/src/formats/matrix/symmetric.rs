//! Gathers the entries of a file into a symmetric sparse matrix.

use nalgebra_sparse::CsrMatrix;
use prefetch_index::prefetch_index;

use super::entry::EXACT;
use super::market::Header;
use super::{Entry, Grid, differ_by_rounding};
use crate::formats::notes::Notes;
use crate::formats::text::invalid_file;
use crate::limits::{MAX_EDGES, MAX_NODES, ensure_memory, ensure_within};
use crate::{Error, ErrorKind, Result};

/// What a file gives of a matrix.
#[derive(Clone, Copy, PartialEq)]
enum Given {
    /// An entry off the diagonal stands for both triangles.
    Triangle,
    /// Both triangles. The text is the advice for an entry that has no mirror image.
    Both(&'static str),
}

pub fn from_market(text: &str, notes: &mut Notes) -> Result<CsrMatrix<f64>> {
    let header = Header::parse(text)?;
    // An entry takes a digit and a line ending at least, whatever the header promises.
    let most_entries = header.entries.min(text.len() / 2);
    check_sizes(header.order, header.entries, text.len()).map_err(|error| header.line.locate(error))?;
    let given = match header.is_symmetric {
        true => Given::Triangle,
        false => {
            Given::Both("if one triangle stands for both, change `general` to `symmetric` in the banner")
        }
    };
    let mut listings = Vec::with_capacity(if header.is_array { 0 } else { most_entries });
    header.for_each_entry(text, |entry| {
        if !header.is_array || entry.value != 0.0 {
            listings.push(Listing::new(entry, given));
        }
        Ok(())
    })?;
    assemble(listings, header.order, given, notes)
}

/// Spreadsheets leave one triangle of a covariance matrix blank.
pub fn from_grid(grid: &Grid, notes: &mut Notes) -> Result<CsrMatrix<f64>> {
    let order = grid.order;
    check_sizes(order, order.saturating_mul(order), usize::MAX).map_err(|error| grid.line.locate(error))?;
    let both = Given::Both("if one triangle stands for both, leave the other blank");
    let mut listings = Vec::new();
    let mut first_blank = None;
    let mut blanks = [0; 3];
    grid.for_each_entry(|entry| {
        if entry.is_blank() {
            first_blank.get_or_insert(entry);
            blanks[(entry.row.cmp(&entry.column) as isize + 1) as usize] += 1;
        } else if entry.value != 0.0 {
            listings.push(Listing::new(entry, both));
        }
        Ok(())
    })?;
    let (Some(Entry { line, row, column, .. }), triangle) = (first_blank, order * (order - 1) / 2) else {
        return assemble(listings, order, both, notes);
    };
    if blanks != [triangle, 0, 0] && blanks != [0, 0, triangle] {
        let place = (row + 1, column + 1);
        return Err(line.error(format_args!(
            "entry {place:?} is missing; give every entry, or all of one triangle and the diagonal"
        )));
    }
    notes.add("read the blank triangle as the mirror image of the other");
    assemble(listings, order, Given::Triangle, notes)
}

fn assemble(listings: Vec<Listing>, order: usize, given: Given, notes: &mut Notes) -> Result<CsrMatrix<f64>> {
    /// A computed product such as `B' D B` is symmetric only to about this relative error. It needs no note.
    const DOUBLE_PRECISION: f64 = 1e-10;
    let mut roots = vec![0.0; if given == Given::Triangle { 0 } else { order }];
    for listing in listings.iter().filter(|listing| listing.row == listing.column && given != Given::Triangle)
    {
        roots[listing.row as usize] = listing.value.abs().sqrt();
    }
    let mut triangle = Vec::with_capacity(listings.len());
    let mut averaged = 0;
    let mut largest = 0.0_f64;
    for pair in sorted(listings, order).chunk_by(|a, b| (a.row, a.column) == (b.row, b.column)) {
        let first = pair[0];
        let mirror = mirror_of(pair, given)?;
        let (row, column, mut value) = (first.row as usize, first.column as usize, first.value);
        if let Given::Both(advice) = given
            && row != column
        {
            // In a covariance matrix, this bounds the size of an entry and of the terms that it sums.
            let scale = roots[row] * roots[column];
            let (other, digit) =
                mirror.map_or((0.0, first.last_digit), |mirror| (mirror.value, finer(first, mirror)));
            if !differ_by_rounding(value, other, digit, scale) {
                return Err(not_symmetric(first, mirror, advice));
            }
            if (value - other).abs() > DOUBLE_PRECISION * scale.max(value.abs()) {
                (averaged, largest) = (averaged + 1, largest.max((value - other).abs()));
            }
            value = value.midpoint(other);
        }
        triangle.extend((value != 0.0).then_some((row, column, value)));
    }
    notes.count(
        "averaged",
        averaged,
        "pair",
        &format!(" of mirror entries that differ by rounding, by {largest:.1e} at most"),
    );
    mirrored(&triangle, order)
}

fn check_sizes(order: usize, entries: usize, file_length: usize) -> Result<()> {
    /// Empty rows take no room in a file, and a parameter may touch few rows of a large matrix.
    const ALWAYS_PLAUSIBLE: usize = 10_000_000;
    const BYTES_PER_ROW: f64 = 24.0;
    const BYTES_PER_ENTRY: f64 = 56.0;
    if order == 0 {
        return Err(invalid_file("the matrix has no rows"));
    }
    ensure_within(order, MAX_NODES, "the order of the matrix")?;
    ensure_within(entries, MAX_EDGES, "the number of entries")?;
    if order > file_length.max(ALWAYS_PLAUSIBLE) {
        let cause = format!("{order} rows are too many for a file of {file_length} bytes; correct this line");
        return Err(Error::new(ErrorKind::TooLarge, cause));
    }
    let bytes = BYTES_PER_ROW * order as f64 + BYTES_PER_ENTRY * entries.min(file_length / 2) as f64;
    ensure_memory(bytes, || "reading the matrix".to_owned())
}

/// An entry of the file, moved to the lower triangle.
#[derive(Clone, Copy, Default)]
struct Listing {
    row: u32,
    column: u32,
    line: u32,
    was_upper: bool,
    last_digit: i16,
    value: f64,
}

impl Listing {
    fn new(entry: Entry, given: Given) -> Self {
        let Entry { line, row, column, value, .. } = entry;
        // The limit on the order keeps indices within 32 bits.
        Self {
            row: row.max(column) as u32,
            column: row.min(column) as u32,
            line: line.number.try_into().unwrap_or(u32::MAX),
            was_upper: row < column,
            last_digit: if given == Given::Triangle { 0 } else { entry.last_digit() },
            value,
        }
    }

    /// The row and column as the file gives them.
    fn place(self) -> (u32, u32) {
        let (row, column) = (self.row + 1, self.column + 1);
        if self.was_upper { (column, row) } else { (row, column) }
    }

    fn error(self, cause: String) -> Error {
        invalid_file(format!("line {}: {cause}", self.line))
    }
}

/// Where each row starts, and the last one ends, if entries in these `rows` are stored by rows.
fn row_offsets(rows: impl Iterator<Item = usize>, order: usize) -> Vec<usize> {
    let mut offsets = vec![0; order + 1];
    rows.for_each(|row| offsets[row + 1] += 1);
    for row in 0..order {
        offsets[row + 1] += offsets[row];
    }
    offsets
}

/// By row, column and line. Rows are sorted by counting, which leaves only short runs to compare.
fn sorted(listings: Vec<Listing>, order: usize) -> Vec<Listing> {
    let mut next = row_offsets(listings.iter().map(|listing| listing.row as usize), order);
    let mut by_row = vec![Listing::default(); listings.len()];
    for listing in listings {
        let place = &mut next[listing.row as usize];
        by_row[*place] = listing;
        *place += 1;
    }
    for row in by_row.chunk_by_mut(|a, b| a.row == b.row) {
        row.sort_unstable_by_key(|listing| (listing.column, listing.line));
    }
    by_row
}

/// The mirror image of the first of the `listings` of an entry. Any other is a repeat.
fn mirror_of(listings: &[Listing], given: Given) -> Result<Option<Listing>> {
    let first = listings[0];
    let mut mirror = None;
    for &listing in &listings[1..] {
        let earlier = if given == Given::Triangle || listing.was_upper == first.was_upper {
            Some(first)
        } else {
            mirror
        };
        if let Some(earlier) = earlier {
            return Err(repeated(earlier, listing));
        }
        mirror = Some(listing);
    }
    Ok(mirror)
}

/// Tools drop zeros at the end, so the longer of two numbers shows how many digits were printed.
fn finer(a: Listing, b: Listing) -> i16 {
    [a, b]
        .map(|listing| listing.last_digit)
        .into_iter()
        .filter(|&digit| digit != EXACT)
        .min()
        .unwrap_or(EXACT)
}

fn not_symmetric(first: Listing, mirror: Option<Listing>, advice: &str) -> Error {
    let ((row, column), value) = (first.place(), first.value);
    let (found, advice) = match mirror {
        Some(mirror) => (format!("{:?} on line {}", mirror.value, mirror.line), "save (A + A') / 2 instead"),
        None => ("0".to_owned(), advice),
    };
    first.error(format!(
        "the matrix is not symmetric: entry ({row}, {column}) is {value:?}, but entry ({column}, {row}) is \
         {found}; {advice}"
    ))
}

fn repeated(earlier: Listing, later: Listing) -> Error {
    let advice = match earlier.was_upper == later.was_upper {
        true => "keep one, or give their sum",
        false => "a `symmetric` file lists one triangle, so keep one, or change the banner to `general`",
    };
    let place = later.place();
    let line = earlier.line;
    later.error(format!("entry {place:?} repeats entry {:?} on line {line}; {advice}", earlier.place()))
}

/// The whole matrix from its lower `triangle`. That is sorted, so each row fills from left to right.
fn mirrored(triangle: &[(usize, usize, f64)], order: usize) -> Result<CsrMatrix<f64>> {
    const AHEAD: usize = 16;
    let both_ways = |&(row, column, value): &(usize, usize, f64)| {
        std::iter::once((row, column, value)).chain((row != column).then_some((column, row, value)))
    };
    let offsets = row_offsets(triangle.iter().flat_map(both_ways).map(|(row, ..)| row), order);
    let (mut columns, mut values) = (vec![0; offsets[order]], vec![0.0; offsets[order]]);
    let mut next = offsets.clone();
    for (at, entry) in triangle.iter().enumerate() {
        // Mirror images land all over a large matrix, so their places are asked for early.
        if let Some([near, .., far]) = triangle.get(at + AHEAD..at + 2 * AHEAD) {
            prefetch_index(&next, far.1);
            prefetch_index(&columns, next[near.1]);
            prefetch_index(&values, next[near.1]);
        }
        both_ways(entry).for_each(|(row, column, value)| {
            (columns[next[row]], values[next[row]]) = (column, value);
            next[row] += 1;
        });
    }
    CsrMatrix::try_from_csr_data(order, order, offsets, columns, values)
        .map_err(|error| invalid_file(error.to_string()))
}

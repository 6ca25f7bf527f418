//! The labels of the rows and of the columns of a square table, which must name the same things.

use std::borrow::Cow;

use foldhash::HashMap;

use crate::Result;
use crate::formats::table::counting_stem;
use crate::formats::table::numbers::is_number;
use crate::formats::text::{Line, Quoted};

/// Either list is empty if the table has none.
pub struct Labels<'a> {
    pub rows: Vec<Cow<'a, str>>,
    pub columns: Vec<Cow<'a, str>>,
}

/// What is left of a name after R has made it a column's: `2019 Q1` becomes `X2019.Q1`.
fn essence(label: &str) -> String {
    let mut letters = label.to_lowercase();
    letters.retain(char::is_alphanumeric);
    letters.trim_start_matches('x').to_owned()
}

/// Whether the labels only count, as `0, 1, 2`, `V1, V2, V3` and R's `[1,], [2,]` do.
fn only_count(labels: &[Cow<str>]) -> bool {
    let bare: Vec<_> = labels.iter().map(|label| label.trim_matches(['[', ']', ','])).collect();
    counting_stem(&bare).is_some_and(|stem| matches!(stem, "" | "V" | "X" | "Column" | "col_"))
}

impl Labels<'_> {
    /// The row that each column belongs to, if the two lists name the same things.
    fn matching(&self) -> Option<Vec<usize>> {
        if self.rows.len() != self.columns.len() {
            return None;
        }
        if self.rows.iter().zip(&self.columns).all(|(row, column)| essence(row) == essence(column)) {
            return Some((0..self.rows.len()).collect());
        }
        let mut places: HashMap<_, _> = self.rows.iter().zip(0..).collect();
        self.columns.iter().map(|label| places.remove(label)).collect()
    }

    pub fn agree(&self) -> bool {
        !self.rows.is_empty() && self.matching().is_some()
    }

    /// Whether rows and columns have the same names, which are more than numbers. Under a blank corner any
    /// names will do, since a column of nodes would have a heading.
    pub fn are_names(&self, has_blank_corner: bool) -> bool {
        self.agree() && counting_stem(&self.columns) != Some("")
            || has_blank_corner && self.rows.first().is_some_and(|label| !is_number(label))
    }

    /// The row that each of `order` columns belongs to.
    pub fn places(&self, order: usize) -> Vec<usize> {
        self.matching().filter(|places| !places.is_empty()).unwrap_or_else(|| (0..order).collect())
    }

    /// The one list for both. `line` is that of the columns' labels.
    pub fn common(&self, line: Line) -> Result<Option<Vec<String>>> {
        let Self { rows, columns } = self;
        let are_numbers = |labels: &[Cow<str>]| labels.iter().all(|label| label.parse::<u64>().is_ok());
        let chosen = match () {
            () if columns.is_empty() || self.agree() => rows,
            () if rows.is_empty() || only_count(rows) && !are_numbers(columns) => columns,
            () if only_count(columns) && !are_numbers(rows) => rows,
            () => {
                let place = rows
                    .iter()
                    .zip(columns)
                    .position(|(row, column)| essence(row) != essence(column))
                    .unwrap_or(0);
                return Err(line.error(format_args!(
                    "column {} is labelled {}, but that row is {}; rows and columns must have the same labels",
                    place + 1,
                    Quoted(&columns[place]),
                    Quoted(&rows[place])
                )));
            }
        };
        let mut seen = HashMap::default();
        for (place, label) in chosen.iter().enumerate() {
            if label.is_empty() {
                return Err(line.error(format_args!("label {} is blank", place + 1)));
            }
            if let Some(first) = seen.insert(label, place) {
                return Err(line.error(format_args!(
                    "labels {} and {} are both {}",
                    first + 1,
                    place + 1,
                    Quoted(label)
                )));
            }
        }
        let is_printed_by_r =
            chosen.first().is_some_and(|label| label.starts_with('[')) && only_count(chosen);
        Ok((!chosen.is_empty() && !is_printed_by_r)
            .then(|| chosen.iter().map(|label| label.to_string()).collect()))
    }
}

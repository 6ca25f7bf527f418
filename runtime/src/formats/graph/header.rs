//! Which row of a table of edges is its header.

use super::columns::{Evidence, header_evidence};
use super::rows::{Row, Sample};
use crate::formats::table::numbers::is_number;
use crate::formats::table::{Fields, MOST_TITLE_LINES, Separator, counting_stem, stem_and_number};
use crate::formats::text::{parse_count, parse_integer};

/// What a row is taken for.
#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    Header,
    /// A header that could be an edge. A note says so.
    LikelyHeader,
}

/// A test of a row, and what it is if it passes.
type Rule = (fn(&Candidate) -> bool, Reading);

/// The first rule that holds decides. `docs/formats.md` has the same table.
const RULES: [Rule; 4] = [
    (|row| row.evidence == Evidence::Strong && (row.fits() || !row.must_fit), Reading::Header),
    (|row| row.is_first() && (row.leaves_ends_unnamed() || row.heads_row_numbers()), Reading::Header),
    (
        |row| row.evidence == Evidence::Weak && row.is_first() && !row.row.shares_a_node_with(row.below),
        Reading::LikelyHeader,
    ),
    (|row| row.is_first() && row.counts_unlike_the_nodes(), Reading::LikelyHeader),
];

pub struct Candidate<'r, 'a> {
    pub above: &'r [Row<'a>],
    pub row: &'r Row<'a>,
    pub below: &'r [Row<'a>],
    pub evidence: Evidence,
    /// Prose, such as "from here to there", can look like a header once it is split into words.
    must_fit: bool,
}

impl<'r, 'a> Candidate<'r, 'a> {
    /// Each of the first rows, and then the last comment above them.
    fn all(sample: &'r Sample<'a>, separator: Separator) -> impl Iterator<Item = Self> {
        let rows = &sample.rows[..];
        let new = |above, row: &'r Row<'a>, below, must_fit| Self {
            above,
            row,
            below,
            evidence: header_evidence(&row.fields),
            must_fit,
        };
        (0..rows.len().min(MOST_TITLE_LINES))
            .map(move |place| {
                new(&rows[..place], &rows[place], &rows[place + 1..], separator == Separator::Spaces)
            })
            .chain(sample.comment.iter().map(move |row| new(&[], row, rows, true)))
    }

    /// The header, by the rules or by the user's word on whether there is one.
    pub fn find(
        sample: &'r Sample<'a>,
        separator: Separator,
        has_header: Option<bool>,
    ) -> Option<(Self, Reading)> {
        let by_rules = Self::all(sample, separator).find_map(|row| {
            let (_, reading) = RULES.iter().find(|(holds, _)| holds(&row))?;
            Some((row, *reading))
        });
        match has_header {
            None => by_rules,
            Some(false) => None,
            Some(true) => {
                let first =
                    || Self::all(sample, separator).find(|row| row.row.fields.len() > 1 && row.fits());
                by_rules.map(|(row, _)| row).or_else(first).map(|row| (row, Reading::Header))
            }
        }
    }

    /// R and pandas may leave out the name of the column of row numbers, and its separator too.
    fn lacks_first_name(&self) -> bool {
        let is_indented = self.row.line.text.starts_with(' ');
        let widest = self.below.iter().map(|row| row.fields.len()).max();
        widest == Some(self.row.fields.len() + 1) && starts_with_row_numbers(self.below, is_indented)
    }

    /// A name for each column.
    pub fn names(&self) -> Fields<'a> {
        if self.leaves_ends_unnamed() {
            return vec!["source".into(), "target".into(), self.row.fields[2].clone()];
        }
        self.lacks_first_name()
            .then(Default::default)
            .into_iter()
            .chain(self.row.fields.iter().cloned())
            .collect()
    }

    fn fits(&self) -> bool {
        self.below.first().is_none_or(|next| next.fields.len() == self.row.fields.len())
            || self.lacks_first_name()
    }

    /// Whether only a title is above it, and edges as wide are below.
    fn is_first(&self) -> bool {
        !self.below.is_empty() && self.fits() && self.above.iter().all(|row| row.is_title_of(self.below))
    }

    /// As pandas writes a stacked matrix.
    fn leaves_ends_unnamed(&self) -> bool {
        matches!(&self.row.fields[..], [a, b, _] if a.is_empty() && b.is_empty())
    }

    /// Whether the first column numbers the rows, and its name is blank or stands before `0,1,2`.
    fn heads_row_numbers(&self) -> bool {
        let names = self.names();
        let [first, rest @ ..] = &names[..] else { return false };
        let are_names = rest.strip_suffix(&["0".into()]).unwrap_or(rest).iter().all(|name| !is_number(name));
        let counts =
            counting_stem(rest).is_some() && (first.is_empty() || !is_number(first) && rest[0] == "0");
        rest.len() > 1
            && (counts || first.is_empty() && are_names)
            && starts_with_row_numbers(self.below, true)
    }

    /// Whether its names count up, as in `0,1,2` or `hero1,hero2`, and no node is named that way.
    fn counts_unlike_the_nodes(&self) -> bool {
        let names = &self.row.fields;
        let Some(stem) = names.get(..2).and_then(counting_stem) else { return false };
        let others = self.below.iter().filter(|row| row.fields != *names);
        let mut nodes = others.clone().flat_map(|row| row.fields.iter().take(2));
        if stem.is_empty() {
            // pandas writes every number of a column of floats with a decimal mark, even `3.0`.
            let has_floats = |place: usize| {
                let mut column = others.clone().map(|row| row.fields.get(place).map_or("", |field| field));
                column.clone().all(|field| field.contains(['.', ',']))
                    && column.any(|field| parse_integer(&field.replace(',', ".")).is_some())
            };
            let has_other_values = has_floats(0)
                || names[0] == "0"
                    && names.len() == 3
                    && (has_floats(2) || others.clone().all(Row::has_dictionary));
            return counting_stem(names).is_some()
                && others.clone().next().is_some()
                && (has_other_values || nodes.all(|node| !is_number(node)));
        }
        let is_pair =
            |row: &Row| row.fields.get(..2).and_then(counting_stem).is_some_and(|stem| !stem.is_empty());
        (stem.len() > 1 || "VXvx".contains(stem))
            && !self.row.has_dictionary()
            && names[2..].iter().all(|name| name == "0" || !is_number(name))
            && !nodes.any(|node| stem_and_number(node).is_some_and(|(node_stem, _)| node_stem == stem))
            && !others.clone().any(is_pair)
    }
}

/// Whether the first fields are different whole numbers, and no nodes. Unless that is `expected`, they must stand
/// apart from the nodes: in quotes, as R writes them, or before a name.
pub fn starts_with_row_numbers(rows: &[Row], expected: bool) -> bool {
    let mut seen = foldhash::HashSet::default();
    rows.iter().all(|row| {
        let stands_apart = row.line.text.starts_with('"') || !row.has_number_at(1);
        parse_count(&row.fields[0]).is_some_and(|number| seen.insert(number)) && (expected || stands_apart)
    })
}

pub fn has_header(text: &str, separator: Separator) -> bool {
    Candidate::find(&Sample::new(text, separator), separator, None).is_some()
}

/// Whether a header names the ends or the weight, which the labels of a matrix would not.
pub fn names_its_columns(text: &str, separator: Separator) -> bool {
    Candidate::find(&Sample::new(text, separator), separator, None)
        .is_some_and(|(row, _)| row.evidence == Evidence::Strong)
}

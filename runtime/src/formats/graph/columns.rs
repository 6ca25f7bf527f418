//! What each column of a table holds, going by its name.

use std::borrow::Cow;

use foldhash::HashSet;

use crate::Result;
use crate::formats::table::counting_stem;
use crate::formats::table::numbers::is_number;
use crate::formats::text::{Line, Quoted};

/// Names of the two ends, as `simplify` leaves them. The earlier pair wins.
const END_NAMES: [(&str, &str); 19] = [
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("source", "destination"),
    ("source", "dest"),
    ("source", "sink"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("tail", "head"),
    ("start", "end"),
    ("first", "second"),
    ("row", "col"),
    ("row", "column"),
    ("1", "2"),
    ("u", "v"),
    ("i", "j"),
    ("a", "b"),
];
const OTHER_WEIGHT_NAMES: [&str; 12] = [
    "weights", "w", "wt", "nominal", "value", "cost", "capacity", "strength", "count", "length", "distance",
    "score",
];
/// These mean a weight only where no name above does, and only over numbers. `0` is an unnamed pandas series.
const LAST_WEIGHT_NAMES: [&str; 22] = [
    "freq",
    "frequency",
    "counts",
    "n",
    "num",
    "number",
    "size",
    "total",
    "sum",
    "amount",
    "quantity",
    "volume",
    "flow",
    "similarity",
    "correlation",
    "corr",
    "proportion",
    "dist",
    "val",
    "data",
    "x",
    "0",
];
const LOW_NAMES: [&str; 6] = ["low", "lo", "lower", "lowerbound", "min", "minimum"];
const HIGH_NAMES: [&str; 6] = ["high", "hi", "upper", "upperbound", "max", "maximum"];
/// Columns of numbers that are plainly not weights.
const LABEL_NAMES: [&str; 12] =
    ["", "unnamed0", "id", "index", "key", "label", "name", "type", "time", "timestamp", "date", "year"];

/// Stands for the name of any factor column. No other name simplifies to it.
const FACTOR: &str = "factor:";

/// The places of the columns in a row.
#[derive(Default)]
pub struct Columns {
    pub ends: (usize, usize),
    pub weight: Option<usize>,
    pub interval: Option<(usize, usize)>,
    pub factors: Vec<(usize, String)>,
    pub unused: Vec<usize>,
    pub width: usize,
    /// Choices that the user should know of.
    pub notes: Vec<String>,
}

/// `Source Node ID` becomes `source`, `node_1` becomes `1`, and `Edge weight (kg)` becomes `weight`.
fn simplify(name: &str) -> String {
    let before_unit = name.split(['(', '[']).next().unwrap_or_default();
    let mut simple = before_unit.to_lowercase();
    simple.retain(char::is_alphanumeric);
    for filler in ["node", "vertex", "edge", "id", "name", "weight"] {
        let rest = simple.strip_prefix(filler).or(simple.strip_suffix(filler));
        if let Some(rest) = rest.filter(|rest| !matches!(*rest, "" | "s")) {
            simple = rest.to_owned();
        }
    }
    simple.strip_suffix("node").filter(|rest| !rest.is_empty()).map(str::to_owned).unwrap_or(simple)
}

/// R and databases turn the colon of `factor:NAME` into a point or an underscore.
fn factor_name(name: &str) -> Option<&str> {
    let (start, rest) = name.split_at_checked("factor".len())?;
    let rest = rest.trim_start().strip_prefix(':').or(rest.strip_prefix(['.', '_', ' ']))?;
    start.eq_ignore_ascii_case("factor").then_some(rest.trim())
}

fn simplify_all(names: &[Cow<str>]) -> Vec<String> {
    let simple = |name: &Cow<str>| match &**name {
        _ if factor_name(name).is_some() => FACTOR.to_owned(),
        // Unlike `node_a` and `node_b`, these are most often nodes.
        "a" | "b" | "A" | "B" => format!("column {name}"),
        _ => simplify(name),
    };
    names.iter().map(simple).collect()
}

fn named_ends(simple: &[String]) -> Option<(usize, usize)> {
    let place = |wanted| simple.iter().position(|name| name == wanted);
    END_NAMES.iter().find_map(|&(source, target)| place(source).zip(place(target)))
}

/// How surely a row names columns, rather than nodes.
#[derive(PartialEq)]
pub enum Evidence {
    None,
    /// Such as `u v` or `node1 node2`, which may well be an edge.
    Weak,
    Strong,
}

pub fn header_evidence(row: &[Cow<str>]) -> Evidence {
    // Under the wrong separator, pieces of a dictionary or of quoted fields can look like names.
    if row.iter().any(|field| {
        ["{'", "{\"", "':", "\",\""].iter().any(|piece| field.contains(piece)) || field.starts_with(",\"")
    }) {
        return Evidence::None;
    }
    let simple = simplify_all(row);
    let names_values = |name: &String| name == "weight" || name == FACTOR;
    match (row.iter().position(|field| is_number(field)), named_ends(&simple)) {
        (Some(place), Some(_)) if place + 1 == row.len() && row[place] == "0" => Evidence::Weak,
        (Some(_), _) => Evidence::None,
        (_, Some((source, _))) if row.len() == 2 && simple[source].len() == 1 => Evidence::Weak,
        (_, Some(_)) => Evidence::Strong,
        (_, None) if row.len() > 2 && simple.iter().any(names_values) => Evidence::Strong,
        (_, None) if row.len() == 2 && simple.iter().any(names_values) => Evidence::Weak,
        (_, None) => Evidence::None,
    }
}

/// The names of the columns, and what else is known of them.
pub struct Names<'n, 'a> {
    pub line: Line<'a>,
    pub names: &'n [Cow<'a, str>],
    pub holds_numbers: &'n [bool],
    /// The columns past this many are NetworkX attributes, and hold no end.
    pub own_count: usize,
    /// The name that the user gave for the weight.
    pub weight: Option<&'n str>,
}

impl Names<'_, '_> {
    fn quoted(&self, place: usize) -> Quoted<'_> {
        Quoted(&self.names[place])
    }

    /// The one of `places`, if there is any. `way_out` says what to do about two.
    fn only(&self, mut places: impl Iterator<Item = usize>, way_out: &str) -> Result<Option<usize>> {
        match (places.next(), places.next()) {
            (Some(first), Some(second)) => Err(self.line.error(format_args!(
                "the columns {} and {} could hold the same thing; {way_out}",
                self.quoted(first),
                self.quoted(second)
            ))),
            (place, _) => Ok(place),
        }
    }

    fn chosen_weight(&self, wanted: &str) -> Result<usize> {
        let named = |is_same: fn(&str, &str) -> bool| {
            self.only((0..self.names.len()).filter(|&place| is_same(&self.names[place], wanted)), "keep one")
        };
        let place = named(|a, b| a == b)?
            .map_or_else(|| named(str::eq_ignore_ascii_case), |place| Ok(Some(place)))?;
        place.ok_or_else(|| {
            self.line.error(format_args!("--weight names {}, but no column has that name", Quoted(wanted)))
        })
    }
}

impl Columns {
    /// Two ends and perhaps a weight, after `skipped` columns, in a table with no header.
    pub fn by_place(line: Line, width: usize, skipped: usize) -> Result<Self> {
        if !(2..=3).contains(&(width - skipped)) {
            let advice = match width {
                ..2 => "divide the fields by spaces, commas, semicolons, tabs or bars",
                _ => {
                    "a name that holds the separator needs quotes, and other columns, such as row numbers, need a \
                      header that names them: source, target, weight, low, high"
                }
            };
            let found = Quoted(line.text);
            return Err(
                line.error(format_args!("expected two nodes and perhaps a weight, found {found}; {advice}"))
            );
        }
        let weight = (width - skipped == 3).then_some(width - 1);
        Ok(Self { ends: (skipped, skipped + 1), weight, width, ..Self::default() })
    }

    /// The columns that a header names.
    pub fn by_name(header: &Names) -> Result<Self> {
        const CHOOSE: &str = "choose the weight with --weight NAME";
        const RENAME: &str = "keep one, or name the right ones source, target, weight, low and high";
        let &Names { line, names, holds_numbers, own_count, .. } = header;
        let simple = &simplify_all(names);
        let width = names.len();
        let named =
            |wanted: &'static [&str]| (0..width).filter(move |&place| wanted.contains(&&*simple[place]));
        let mut columns = Self { width, factors: factors(line, names)?, ..Self::default() };
        let (low, high) = (header.only(named(&LOW_NAMES), RENAME)?, header.only(named(&HIGH_NAMES), RENAME)?);
        if low.is_some() != high.is_some() {
            return Err(line.error("an interval needs both a `low` and a `high` column; add the other"));
        }
        columns.interval = low.zip(high);
        let stated = match header.weight {
            Some(wanted) => Some(header.chosen_weight(wanted)?),
            None => header.only(named(&["weight"]), RENAME)?,
        };
        let mut weight = stated
            .map_or_else(|| header.only(named(&OTHER_WEIGHT_NAMES), CHOOSE), |place| Ok(Some(place)))?;

        let is_free = |&place: &usize| simple[place] != FACTOR && ![weight, low, high].contains(&Some(place));
        let mut free: Vec<_> = (0..width).filter(is_free).collect();
        let is_label = |place: usize| LABEL_NAMES.contains(&&*simple[place]);
        let unknown: Vec<_> =
            free.iter().copied().filter(|&place| place < own_count && !is_label(place)).collect();
        let is_generated =
            counting_stem(&unknown.iter().map(|&place| &names[place]).collect::<Vec<_>>()).is_some();
        let ends = named_ends(&simple[..own_count]).filter(|_| !is_generated || unknown.len() < 3);
        columns.ends = match (ends, &unknown[..]) {
            (Some((source, target)), _) if weight != Some(source) && weight != Some(target) => {
                for end in [source, target] {
                    header.only((0..own_count).filter(|&place| simple[place] == simple[end]), RENAME)?;
                }
                (source, target)
            }
            (None, &[source, target, ref third @ ..])
                if third.is_empty()
                    || weight.is_none() && matches!(third, &[last] if holds_numbers[last]) =>
            {
                let (first, second) = (header.quoted(source), header.quoted(target));
                columns.notes.push(format!("read the columns {first} and {second} as the two ends"));
                weight = weight.or(third.first().copied());
                (source, target)
            }
            _ => return Err(line.error("name the columns of the two ends `source` and `target`")),
        };
        free.retain(|&place| place != columns.ends.0 && place != columns.ends.1);

        let mut numeric = free.iter().copied().filter(|&place| !is_label(place) && holds_numbers[place]);
        if weight.is_none() {
            weight = header.only(
                numeric.clone().filter(|&place| LAST_WEIGHT_NAMES.contains(&&*simple[place])),
                CHOOSE,
            )?;
        }
        match (weight, numeric.next()) {
            (Some(place), _) if stated.is_none() => {
                columns.notes.push(format!("read the column {} as the weight", header.quoted(place)));
            }
            (None, Some(place)) => {
                return Err(line.error(format_args!(
                    "no column is named `weight`, but {} holds numbers; if it is the weight, say so with \
                     --weight NAME, and otherwise remove it",
                    header.quoted(place)
                )));
            }
            _ => {}
        }
        free.retain(|&place| Some(place) != weight);
        Ok(Self { weight, unused: free, ..columns })
    }
}

fn factors(line: Line, names: &[Cow<str>]) -> Result<Vec<(usize, String)>> {
    let mut seen = HashSet::default();
    let named = names.iter().enumerate().filter_map(|(place, name)| Some((place, factor_name(name)?)));
    named
        .map(|(place, name)| match !name.is_empty() && seen.insert(name) {
            true => Ok((place, name.to_owned())),
            false => Err(line.error(format_args!(
                "column {}, {}, needs a name of its own, as in `factor:demand`",
                place + 1,
                Quoted(&names[place])
            ))),
        })
        .collect()
}

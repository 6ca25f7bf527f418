//! NetworkX ends each edge with a dictionary. Its keys are read as further columns of the table.

use std::borrow::Cow;

use foldhash::HashMap;

use super::columns::Columns;
use crate::Result;
use crate::formats::table;
use crate::formats::table::numbers::is_number;
use crate::formats::table::{Fields, python};
use crate::formats::text::{Line, Quoted};
use crate::limits::ensure_within;

/// Every row gets a field for each key, so this keeps the time linear.
const MOST_KEYS: usize = 256;

#[derive(Default)]
pub struct Attributes {
    /// The column of the dictionary, which is the last.
    place: usize,
    numbers: HashMap<String, usize>,
    /// Each key, in the order of its first use, and whether it ever has a number.
    pub keys: Vec<(String, bool)>,
    /// How many edges lacked the weight that others have.
    pub unweighted: usize,
}

impl Attributes {
    pub fn in_column(place: usize) -> Self {
        Self { place, ..Self::default() }
    }

    /// A plain number in place of the dictionary is a weight.
    fn items<'f>(&self, line: Line, fields: &'f Fields) -> Result<Vec<(&'f str, &'f str)>> {
        let found = Quoted(line.text);
        match fields[..table::filled_length(fields)].get(self.place..) {
            Some([last]) if python::is_dictionary(last) => python::items(last).ok_or_else(|| {
                line.error(format_args!("{} is not a whole dictionary such as {{'weight': 2.5}}", Quoted(last)))
            }),
            Some([last]) => Ok(vec![("weight", last)]),
            _ => Err(line.error(format_args!(
                "expected two nodes and a whole dictionary, found {found}; row numbers need a header, and names that \
                 hold the separator need another delimiter"
            ))),
        }
    }

    /// The first pass learns the keys.
    pub fn gather(&mut self, line: Line, fields: &Fields) -> Result<()> {
        for (key, value) in self.items(line, fields)? {
            if !self.numbers.contains_key(key) {
                ensure_within(self.keys.len() + 1, MOST_KEYS, "the number of attribute names")
                    .map_err(|error| line.locate(error))?;
                self.numbers.insert(key.to_owned(), self.keys.len());
                self.keys.push((key.to_owned(), false));
            }
            self.keys[self.numbers[key]].1 |= is_number(value);
        }
        Ok(())
    }

    /// The second replaces the dictionary of a row by a field for each key.
    pub fn spread(&mut self, line: Line, fields: &mut Fields, columns: &Columns) -> Result<()> {
        let mut values = vec![Cow::Borrowed(""); self.keys.len()];
        for (key, value) in self.items(line, fields)? {
            values[self.numbers[key]] = value.to_owned().into();
        }
        fields.truncate(self.place);
        fields.append(&mut values);
        let has_interval = columns.interval.is_some_and(|(low, _)| !fields[low].is_empty());
        if let Some(place) =
            columns.weight.filter(|&place| place >= self.place && fields[place].is_empty() && !has_interval)
        {
            fields[place] = "1".into();
            self.unweighted += 1;
        }
        Ok(())
    }
}

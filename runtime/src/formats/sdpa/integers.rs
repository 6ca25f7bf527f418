//! The `*INTEGER` section of SCIP-SDP: after that line, a line `*k` for each integer variable.

use super::fields::{as_remark, fields, integer, section_body};
use crate::Result;
use crate::formats::text::{Line, Quoted, lines};

/// The integer variables, counted from 0 and in rising order.
pub(super) fn read(text: &str, variable_count: usize) -> Result<Vec<usize>> {
    let mut integers = Vec::new();
    let mut is_past_title = false;
    let mut is_open = false;
    for line in lines(text) {
        let Some(remark) = as_remark(line) else {
            is_past_title = true;
            continue;
        };
        let listed = match section_body(remark, "INTEGER", is_past_title) {
            Some(rest) => {
                is_open = true;
                rest
            }
            None => match remark.strip_prefix('*').map(str::trim_start) {
                Some(rest)
                    if is_open && rest.starts_with(|c: char| c.is_ascii_digit() || "+-".contains(c)) =>
                {
                    rest
                }
                _ => continue,
            },
        };
        for field in fields(Line { text: listed, ..line }) {
            match usize::try_from(integer(line, field, "an integer variable's number")?) {
                Ok(number) if (1..=variable_count).contains(&number) => integers.push(number - 1),
                _ => {
                    return Err(line.error(format_args!(
                        "integer variable {} is outside the range 1 to {variable_count}",
                        Quoted(field)
                    )));
                }
            }
        }
    }
    integers.sort_unstable();
    integers.dedup();
    Ok(integers)
}

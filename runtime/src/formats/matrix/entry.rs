//! An entry of a matrix in a file, and how far rounding may take it from its mirror image.

use crate::formats::text::Line;

/// Indices count from 0.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub line: Line<'a>,
    pub row: usize,
    pub column: usize,
    /// NaN for a blank cell of a table.
    pub value: f64,
    /// The value as written.
    pub text: &'a str,
}

impl Entry<'_> {
    pub fn is_blank(self) -> bool {
        self.value.is_nan()
    }

    /// The power of ten of the last digit written: -2 for `1.25`. [`EXACT`] for a number with no decimals.
    pub fn last_digit(self) -> i16 {
        let Some((_, rest)) = self.text.split_once(['.', ',']) else { return EXACT };
        let (decimals, exponent) = rest.split_once(['e', 'E', 'd', 'D']).unwrap_or((rest, "0"));
        let digit = exponent.parse::<i16>().ok().zip(i16::try_from(decimals.len()).ok());
        digit
            .filter(|_| self.value.fract() != 0.0)
            .map_or(EXACT, |(exponent, count)| exponent.saturating_sub(count))
    }
}

pub const EXACT: i16 = i16::MIN;

/// Whether `a` and `b` can be one number, computed in single precision or printed to `last_digit`. Errors of
/// a sum of products are relative to the size of its terms, for which `scale` may stand.
pub fn differ_by_rounding(a: f64, b: f64, last_digit: i16, scale: f64) -> bool {
    /// About eight units in the last place of single precision.
    const SINGLE: f64 = 1e-6;
    /// A step in the last digit that is a larger share than this is no rounding: think of 0.1 and 0.2.
    const COARSEST: f64 = 0.01;
    let difference = (a - b).abs();
    let scale = scale.max(a.abs()).max(b.abs());
    let step = 10f64.powi(last_digit.into());
    difference <= SINGLE * scale + if step <= COARSEST * scale { step } else { 0.0 }
}

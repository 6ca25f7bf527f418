//! Numbers and ranges in arguments.

pub fn parse_finite(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

/// Splits `NAME=LOW..HIGH`. Text of another shape gives the error `expected`.
pub fn parse_named<'a>(text: &'a str, expected: &'static str) -> Result<(&'a str, f64, f64), &'static str> {
    let parse = || {
        let (name, range) = text.rsplit_once('=')?;
        // `0...5` could end at 5 or at .5.
        let (lower, upper) = range.split_once("..").filter(|(_, upper)| !upper.starts_with('.'))?;
        Some((name, parse_finite(lower)?, parse_finite(upper)?))
    };
    match parse() {
        Some((_, lower, upper)) if lower > upper => Err("the low end is above the high end"),
        range => range.ok_or(expected),
    }
}

/// A share such as `20%` or `0.2`.
pub fn parse_share(text: &str) -> Result<f64, String> {
    let percent = text.trim().strip_suffix('%');
    match parse_finite(percent.unwrap_or(text)).filter(|&number| number >= 0.0) {
        Some(number) if percent.is_some() => Ok(number / 100.0),
        Some(number) if number < 1.0 => Ok(number),
        Some(number) => Err(format!("this is ambiguous: write {number}% or {}%", 100.0 * number)),
        None => Err("expected a share, such as 20% or 0.2".to_owned()),
    }
}

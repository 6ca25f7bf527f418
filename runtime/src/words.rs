//! Numbers and counts in text for people.

/// Seven significant digits, with no trailing zeros.
pub(crate) fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.6e}").parse().unwrap_or(value);
    match rounded.abs() {
        0.0 => "0".to_owned(),
        1e-4..1e12 => rounded.to_string(),
        _ => format!("{rounded:e}"),
    }
}

pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first few items, and the number of the others.
pub(crate) fn listed(items: &[String], separator: &str) -> String {
    const MOST_LISTED: usize = 12;
    let shown = items[..items.len().min(MOST_LISTED)].join(separator);
    match items.len().saturating_sub(MOST_LISTED) {
        0 => shown,
        more => format!("{shown}{separator}and {more} more"),
    }
}

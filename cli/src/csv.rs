//! Tables whose first column holds names, written so that a spreadsheet leaves those as they are.

/// Each row is a name, and the rest of its line.
pub fn table<'a>(header: &str, rows: impl Iterator<Item = (&'a str, String)>) -> String {
    let rows: String = rows.map(|(name, rest)| format!("{},{rest}\n", cell(name))).collect();
    // Without the mark, Excel reads UTF-8 as the local code page.
    format!("{}{header}\n{rows}", if rows.is_ascii() { "" } else { "\u{feff}" })
}

fn cell(name: &str) -> String {
    let guarded = if survives_a_spreadsheet(name) { name.to_owned() } else { format!("'{name}") };
    match guarded.contains([',', ';', '\t', '"', '\n', '\r']) {
        true => format!("\"{}\"", guarded.replace('"', "\"\"")),
        false => guarded,
    }
}

/// Formulas, numbers, dates and times start with something other than a letter, or with a month.
fn survives_a_spreadsheet(name: &str) -> bool {
    /// Longer numbers are shown, and saved, with an exponent.
    const MOST_DIGITS: usize = 11;
    const MONTHS: &str =
        "january february march april may june july august september october november december";
    if name.bytes().all(|byte| byte.is_ascii_digit()) {
        return name == "0" || !name.starts_with('0') && name.len() <= MOST_DIGITS;
    }
    let (word, rest) = name.split_at(name.find(|letter: char| !letter.is_alphabetic()).unwrap_or(name.len()));
    let word = word.to_lowercase();
    let is_month = word.len() >= 3 && MONTHS.split(' ').any(|month| month.starts_with(&word));
    let is_date = is_month && rest.contains(|letter: char| letter.is_ascii_digit());
    let is_truth_value = rest.is_empty() && (word == "true" || word == "false");
    !(word.is_empty() || is_date || is_truth_value)
}

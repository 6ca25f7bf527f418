//! Guesses which keyword a wrong word was meant to be.

/// A keyword, and the words that other modelling tools use for it.
pub type Synonyms = (&'static str, &'static [&'static str]);

pub const STATEMENTS: &[Synonyms] = &[
    ("var", &["variable", "variables", "sdpvar", "decision"]),
    ("uncertain", &["param", "parameter", "random", "rvar"]),
    ("let", &["expr", "expression", "define", "const"]),
    ("maximize", &["max", "maximum"]),
    ("minimize", &["min", "minimum"]),
    ("subject to", &["s", "st", "subject", "such", "suchthat", "constraint", "constraints", "where"]),
    ("solution", &[]),
];

pub const DOMAINS: &[Synonyms] = &[
    ("real", &["f64", "f32", "float", "free", "scalar", "vector", "matrix", "continuous"]),
    ("nonneg", &["nonnegative", "non_negative", "positive", "pos"]),
    ("binary", &["bin", "bool", "boolean", "binvar"]),
    ("integer", &["int", "intvar", "i32", "i64"]),
    ("symmetric", &["sym", "symm"]),
    ("psd", &["sdp", "semidefinite", "spd"]),
];

/// The keyword that `word` is a synonym or a slight misspelling of.
pub fn suggest(word: &str, keywords: &[Synonyms]) -> Option<&'static str> {
    let word = word.to_lowercase();
    if let Some((keyword, _)) = keywords.iter().find(|(_, synonyms)| synonyms.contains(&word.as_str())) {
        return Some(keyword);
    }
    let distances = keywords.iter().map(|&(keyword, _)| (strsim::levenshtein(&word, keyword), keyword));
    distances
        .filter(|&(distance, keyword)| distance <= keyword.len().div_ceil(3).min(2))
        .min()
        .map(|(_, keyword)| keyword)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_keyword_wins() {
        assert_eq!(suggest("maximise", STATEMENTS), Some("maximize"));
        assert_eq!(suggest("Minimise", STATEMENTS), Some("minimize"));
        assert_eq!(suggest("subject_to", STATEMENTS), Some("subject to"));
        assert_eq!(suggest("symetric", DOMAINS), Some("symmetric"));
    }

    #[test]
    fn an_unrelated_word_gets_no_suggestion() {
        assert_eq!(suggest("budget", STATEMENTS), None);
        assert_eq!(suggest("x", STATEMENTS), None);
    }
}

//! Tuples and dictionaries as Python prints them. NetworkX writes them with no quotes around them.

/// The characters of `text` outside strings, each with its place and the number of brackets open after it.
fn with_depth(text: &str) -> impl Iterator<Item = (usize, u8, isize)> {
    let mut depth = 0;
    let mut quote = None;
    let mut is_escaped = false;
    text.bytes().enumerate().filter_map(move |(place, byte)| {
        match (quote, byte) {
            (Some(_), _) if is_escaped => is_escaped = false,
            (Some(_), b'\\') => is_escaped = true,
            (Some(open), _) => quote = (open != byte).then_some(open),
            (None, b'\'' | b'"') => quote = Some(byte),
            (None, _) => {
                depth += isize::from(b"([{".contains(&byte)) - isize::from(b")]}".contains(&byte));
                return Some((place, byte, depth));
            }
        }
        None
    })
}

/// Finds the tuples and dictionaries of one line.
#[derive(Default)]
pub struct Literals {
    /// After a bracket that starts none, the line is plain text. That keeps the time linear.
    is_plain: bool,
}

impl Literals {
    /// The length of the literal that `text` starts with, or 0. `ends_field` judges what follows it.
    pub fn length(&mut self, text: &str, ends_field: impl Fn(&str) -> bool) -> usize {
        if self.is_plain || !text.starts_with(['(', '{']) {
            return 0;
        }
        let end = with_depth(text).find(|&(.., depth)| depth == 0).map(|(place, ..)| place + 1);
        let length = end.filter(|&end| ends_field(&text[end..]));
        self.is_plain = length.is_none();
        length.unwrap_or(0)
    }
}

/// The line with `_` for all but the spaces of each literal, so that their commas do not count as separators.
pub fn masked(line: &str) -> String {
    let divides = |letter: char| letter.is_whitespace() || ",;|".contains(letter);
    let mut rest = line;
    let mut masked = String::new();
    let mut literals = Literals::default();
    while !rest.is_empty() {
        let literal = literals.length(rest, |after| after.chars().next().is_none_or(divides));
        let plain = rest[literal..].split_inclusive(divides).next().unwrap_or_default();
        masked.extend(
            rest[..literal]
                .chars()
                .map(|letter| if letter == ' ' { letter } else { '_' })
                .chain(plain.chars()),
        );
        rest = &rest[literal + plain.len()..];
    }
    masked
}

pub fn is_dictionary(field: &str) -> bool {
    field.starts_with('{')
}

/// The keys and values of a dictionary, without quotes and wrappers. `None` if it is not one.
pub fn items(dictionary: &str) -> Option<Vec<(&str, &str)>> {
    let mut items = Vec::new();
    let mut start = 1;
    let mut colon = None;
    for (place, byte, depth) in with_depth(dictionary) {
        match (byte, depth) {
            (b':', 1) if colon.is_none() => colon = Some(place),
            (b',', 1) | (_, 0) => {
                match colon.take() {
                    Some(colon) => {
                        items.push((bare(&dictionary[start..colon]), bare(&dictionary[colon + 1..place])))
                    }
                    None if dictionary.get(start..place)?.trim().is_empty() => {}
                    None => return None,
                }
                start = place + 1;
                if depth == 0 {
                    return (byte == b'}' && start == dictionary.len()).then_some(items);
                }
            }
            _ => {}
        }
    }
    None
}

/// `np.float64(2.5)`, `Decimal('2.5')` and `'2.5'` all become `2.5`.
fn bare(value: &str) -> &str {
    let is_type = |name: &str| {
        !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._".contains(&byte))
    };
    let call = value
        .trim()
        .strip_suffix(')')
        .and_then(|call| call.split_once('('))
        .filter(|(name, _)| is_type(name));
    call.map_or(value, |(_, argument)| argument).trim().trim_matches(['\'', '"'])
}

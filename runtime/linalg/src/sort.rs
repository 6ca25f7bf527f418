//! One sort for the lists that are not on a hot path.
//!
//! The standard library compiles its sort again for each type and closure, which is a twentieth of a first build.

/// Sorts by a number, in the order of [`f64::total_cmp`]. Items with equal keys keep their order.
pub fn sort_by_number<T>(items: &mut [T], key: impl Fn(&T) -> f64) {
    if items.len() < 2 {
        return;
    }
    let mut keyed = Vec::with_capacity(items.len());
    for (position, item) in items.iter().enumerate() {
        keyed.push((key(item), position));
    }
    for (place, source) in sorting_swaps(keyed).into_iter().enumerate() {
        items.swap(place, source);
    }
}

/// For each place in turn, the position that it must be swapped with.
#[inline(never)]
fn sorting_swaps(mut keyed: Vec<(f64, usize)>) -> Vec<usize> {
    keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
    // Where each item is now, and which item is at each position.
    let mut positions: Vec<usize> = (0..keyed.len()).collect();
    let mut items = positions.clone();
    let swap = |(place, (_, item)): (usize, (f64, usize))| {
        let source = positions[item];
        positions[items[place]] = source;
        items[source] = items[place];
        source
    };
    keyed.into_iter().enumerate().map(swap).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_agrees_with_the_stable_sort() {
        for count in 0..60 {
            let mut found: Vec<_> = (0..count).map(|k| (f64::from(k * k * 7 % 11) - 5.0, k)).collect();
            let mut expected = found.clone();
            expected.sort_by(|a, b| b.0.total_cmp(&a.0));
            super::sort_by_number(&mut found, |item| -item.0);
            assert_eq!(found, expected);
        }
    }
}

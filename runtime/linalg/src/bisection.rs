//! Bisection on a monotone condition.

/// Narrows an interval around the point from which `is_beyond` holds. It stops early once its ends are adjacent.
pub fn bisect(
    [mut low, mut high]: [f64; 2],
    halvings: usize,
    mut is_beyond: impl FnMut(f64) -> bool,
) -> [f64; 2] {
    for _ in 0..halvings {
        let middle = low.midpoint(high);
        if middle <= low || middle >= high {
            break;
        }
        if is_beyond(middle) { high = middle } else { low = middle }
    }
    [low, high]
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_ends_with_adjacent_numbers_around_the_root() {
        let [low, high] = super::bisect([0.0, 2.0], 1000, |x| x * x > 2.0);
        assert_eq!([low.next_up(), high], [std::f64::consts::SQRT_2; 2]);
    }
}

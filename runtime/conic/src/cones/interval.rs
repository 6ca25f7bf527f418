//! Intervals of the entries of a point, and the steps by which a cone narrows them.

/// The least and the largest value.
pub(crate) type Interval = (f64, f64);

pub(crate) const UNLIMITED: Interval = (f64::NEG_INFINITY, f64::INFINITY);

/// The least size in an interval.
pub(super) fn nearest((low, high): Interval) -> f64 {
    low.max(-high).max(0.0)
}

/// A bound that is not a number, as from 0 times infinity, says nothing.
pub(super) fn at_least(entry: &mut Interval, low: f64) {
    /// What an overflow counts as. Sums and products of it stay finite.
    const HUGE: f64 = 1e150;
    if !low.is_nan() {
        entry.0 = entry.0.max(low.min(HUGE));
    }
}

pub(super) fn within(entry: &mut Interval, size: f64) {
    *entry = (entry.0.max(-size), entry.1.min(size));
}

/// The least Euclidean length of a vector in these intervals.
pub(super) fn least_length(entries: &[Interval]) -> f64 {
    entries.iter().fold(0.0, |length, &entry| nearest(entry).hypot(length))
}

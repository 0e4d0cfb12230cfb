//! Counts equal items.

use std::collections::BTreeMap;

/// How often each item occurs. The map is ordered, so that a tie is broken in the same way in every build.
pub(super) fn tally<T: Ord>(items: impl IntoIterator<Item = T>) -> BTreeMap<T, usize> {
    let mut counts = BTreeMap::new();
    for item in items {
        *counts.entry(item).or_default() += 1;
    }
    counts
}

//! Picks the item with the greatest or the least score, where scores are floats.
//!
//! It is one plain loop that scores an item once. std's `max_by` scores it twice, and
//! comes to ten functions to compile for each closure.

use std::cmp::Ordering;

/// What `max_by_key` and `min_by_key` would do for floats, in the order of [`f64::total_cmp`].
pub(crate) trait Ranking: Iterator + Sized {
    /// The item with the greatest score, and of several the last.
    #[inline]
    fn greatest_by(self, score: impl FnMut(&Self::Item) -> f64) -> Option<Self::Item> {
        best(self, score, Ordering::is_ge)
    }

    /// The item with the least score, and of several the first.
    #[inline]
    fn least_by(self, score: impl FnMut(&Self::Item) -> f64) -> Option<Self::Item> {
        best(self, score, Ordering::is_lt)
    }
}

impl<I: Iterator> Ranking for I {}

/// An item takes the lead if `wins` accepts how its score compares with the leader's.
#[inline]
fn best<T>(
    items: impl Iterator<Item = T>,
    mut score: impl FnMut(&T) -> f64,
    wins: impl Fn(Ordering) -> bool,
) -> Option<T> {
    let (mut leader, mut to_beat) = (None, 0.0);
    for item in items {
        let own = score(&item);
        if leader.is_none() || wins(own.total_cmp(&to_beat)) {
            (leader, to_beat) = (Some(item), own);
        }
    }
    leader
}

#[cfg(test)]
mod tests {
    use super::Ranking;

    #[test]
    fn the_choice_is_that_of_std_also_among_ties_and_nans() {
        let values = [f64::NEG_INFINITY, -0.0, 0.0, 1.0, f64::NAN, -f64::NAN];
        for length in 0..5 {
            for code in 0..values.len().pow(length) {
                let score = |&at: &u32| values[code / values.len().pow(at) % values.len()];
                let compare = |a: &u32, b: &u32| score(a).total_cmp(&score(b));
                assert_eq!((0..length).greatest_by(score), (0..length).max_by(compare));
                assert_eq!((0..length).least_by(score), (0..length).min_by(compare));
            }
        }
    }
}
